//! Robots, ports and loads as a program outside sees them.

use bevy_ecs::prelude::*;

use super::metrics::PortUse;
use super::model::{
    Activity, Attitudes, Body, Cargo, HeldOrders, Job, Place, Places, Pose, Position, RobotId, Site,
    Timesheet, Whereabouts,
};
use super::routing::Queue;
use crate::floor::{Cell, Direction, Point, PortId, PortKind};

/// A robot at the end of a tick.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct RobotState {
    /// Its number.
    pub id: usize,
    /// Its centre, in cells: that of cell `(0, 0)` is `(0.5, 0.5)`.
    pub position: Point,
    /// The way it faces, or the nearest of the four.
    pub heading: Direction,
    /// The same in degrees, from the x axis towards the y axis. On a route graph it may be any.
    pub heading_deg: f64,
    /// Whether it carries a load.
    pub laden: bool,
    /// The order that it is working on.
    pub order: Option<u64>,
    /// The cell of that order's next stop.
    pub goal: Option<Cell>,
    /// Its type's place in `fleet.types`.
    pub robot_type: usize,
    /// How many orders' loads it carries.
    pub loads: usize,
    seconds: [f64; Activity::COUNT],
}

impl RobotState {
    pub(super) fn of(robot: EntityRef, attitudes: Option<&Attitudes>) -> Self {
        let (body, id, position, pose, cargo, job, held, timesheet) =
            robot.components::<(&Body, &RobotId, &Position, &Pose, &Cargo, &Job, &HeldOrders, &Timesheet)>();
        Self {
            id: id.index(),
            position: position.0,
            heading: pose.heading,
            heading_deg: attitudes.map_or(90.0 * f64::from(pose.heading as u8), |attitudes| {
                let Point { x, y } = attitudes.0[id.index()].heading;
                y.atan2(x).to_degrees().rem_euclid(360.0) + 0.0
            }),
            laden: if job.has_worked { job.is_laden_now() } else { !cargo.0.is_empty() },
            order: held.orders.front().map(|held| held.order.id.0),
            goal: job.steps().front().map(|step| step.cell),
            robot_type: body.kind.into(),
            loads: cargo.0.len(),
            seconds: timesheet.seconds(),
        }
    }

    /// The time that it has spent on an activity since the run began.
    pub fn time_s(&self, activity: Activity) -> f64 {
        self.seconds[activity as usize]
    }
}

/// A port at the end of a tick.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PortState {
    /// What orders call it.
    pub name: String,
    /// Whether generated packages start or end here.
    pub kind: PortKind,
    /// The cells on which it serves.
    pub cells: Vec<Cell>,
    /// How many robots it serves at once.
    pub servers: usize,
    /// The robots that are near it and have yet to be sent onto it.
    pub queue: Vec<usize>,
    /// The stops that it has served since the warm-up.
    pub served: u64,
    /// The share of its servers' time that those took.
    pub utilisation: f64,
}

impl PortState {
    pub(super) fn of(
        world: &World,
        port: PortId,
        PortUse { port: name, served, utilisation, .. }: PortUse,
    ) -> Self {
        let (place, queue) =
            world.entity(world.resource::<Places>().of(port)).components::<(&Place, &Queue)>();
        Self {
            name,
            kind: world.resource::<Site>().ports[port.0].kind,
            cells: place.cells.clone(),
            servers: place.servers,
            queue: queue.lines().flatten().map(|robot| robot.index()).collect(),
            served,
            utilisation,
        }
    }
}

/// A load between its order's release and its delivery.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct LoadState {
    /// Its order's number.
    pub order: u64,
    /// Where it is.
    pub whereabouts: Whereabouts,
}
