//! What an onlooker can tell of each robot: what it is doing, for which order, and whom it is waiting for.

use bevy_ecs::prelude::*;

use super::model::{
    Activity, Attitudes, Berth, Courses, Fleet, HeldOrders, Hold, Job, OrderId, Places, Pose, Position,
    QueueState, RobotId, Route, Site, Timesheet, Visit,
};
use super::routing::{DependencyGraph, Queue, Queues};
use crate::floor::network::drawing::{along, length_of};
use crate::floor::{Direction, Grid, Point, PortId};
use crate::scenario::Xy;

/// One robot at the end of one tick.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Snapshot {
    pub(crate) position: Point,
    pub(crate) heading: Direction,
    /// On a network, exactly: from the x axis towards the y axis, from 0 to 360.
    pub(crate) heading_deg: Option<f64>,
    /// What took most of the tick.
    pub(crate) activity: Activity,
    pub(crate) laden: bool,
    pub(crate) waits_for: Option<RobotId>,
    pub(crate) order: Option<OrderView>,
    /// The port that it queues for, and how many robots are before it.
    pub(crate) queue: Option<(PortId, u32)>,
    /// The lift that it is in line for.
    pub(crate) lift: Option<u8>,
}

/// The order that a robot is working on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct OrderView {
    pub(crate) id: OrderId,
    pub(crate) from: Xy,
    pub(crate) to: Xy,
    pub(crate) next_stop: Xy,
}

/// Watches one simulation, tick by tick. It only reads.
#[derive(Debug, Default)]
pub(crate) struct Snapshotter {
    /// By robot, at the last look.
    timesheets: Vec<[f64; Activity::COUNT]>,
    snapshots: Vec<Snapshot>,
    moves: Vec<u32>,
    /// On a network. All zero for a vehicle with no trailer.
    trails: Vec<[Point; Self::TRAIL_POINTS]>,
}

type Seen = (
    &'static RobotId,
    &'static Position,
    &'static Pose,
    &'static Route,
    &'static Job,
    &'static HeldOrders,
    &'static QueueState,
    &'static Timesheet,
);

impl Snapshotter {
    /// The line under a train is kept as this many points, evenly spaced. The first lies one space behind its turning point.
    pub(crate) const TRAIL_POINTS: usize = 12;

    /// At the last look.
    pub(crate) fn robots(&self) -> &[Snapshot] {
        &self.snapshots
    }

    /// By robot, at the last look.
    pub(crate) fn trails(&self) -> &[[Point; Self::TRAIL_POINTS]] {
        &self.trails
    }

    /// The robots, in order.
    pub(super) fn look(&mut self, world: &World) -> &[Snapshot] {
        let (grid, count) = (&world.resource::<Site>().grid, world.resource::<Fleet>().0.len());
        let mut robots = world.try_query::<Seen>().expect("every run has a robot");
        self.timesheets.resize(count, [0.0; Activity::COUNT]);
        self.snapshots.resize(count, Snapshot::default());
        self.moves.resize(count, 0);
        let attitudes = world.get_resource::<Attitudes>().map_or(&[][..], |attitudes| &attitudes.0);
        self.trails.clear();
        self.trails.extend(attitudes.iter().map(|attitude| {
            let space = length_of(&attitude.trail) / Self::TRAIL_POINTS as f64;
            std::array::from_fn(|at| {
                if space > 0.0 {
                    along(&attitude.trail, (at + 1) as f64 * space).at
                } else {
                    Point::default()
                }
            })
        }));
        for (&robot, position, pose, _, job, held, queue_state, timesheet) in robots.iter(world) {
            let before = std::mem::replace(&mut self.timesheets[robot.index()], timesheet.seconds());
            let spent_s = |activity: &Activity| timesheet.time_s(*activity) - before[*activity as usize];
            let in_tick = Activity::ALL.into_iter().filter(|activity| spent_s(activity) > 0.0);
            let activity = in_tick.max_by(|a, b| spent_s(a).total_cmp(&spent_s(b)));
            self.moves[robot.index()] = pose.moves;
            self.snapshots[robot.index()] = Snapshot {
                position: position.0,
                heading: pose.heading,
                heading_deg: attitudes.get(robot.index()).map(|attitude| {
                    attitude.heading.y.atan2(attitude.heading.x).to_degrees().rem_euclid(360.0)
                }),
                activity: activity.unwrap_or_default(),
                laden: job.is_laden_now(),
                waits_for: None,
                order: order(grid, job, held),
                queue: None,
                lift: queue_state.lift.map(|turn| turn.lift),
            };
        }
        for (&robot, _, _, route, job, _, queue_state, _) in robots.iter(world) {
            if self.snapshots[robot.index()].activity.is_waiting() {
                self.snapshots[robot.index()].waits_for = self
                    .on_route(route)
                    .or_else(|| self.on_course(world.get_resource()?, robot))
                    .or(queue_state.partner)
                    .or_else(|| self.in_the_way(world.resource(), grid, robot, route, job, queue_state));
            }
        }
        for &Berth { port, index } in &world.resource::<Queues>().in_use {
            let queue = world.get::<Queue>(world.resource::<Places>().of(port));
            let line = queue.and_then(|queue| queue.lines().nth(index)).unwrap_or_default();
            for (place, robot) in line.iter().enumerate() {
                let snapshot = &mut self.snapshots[robot.index()];
                snapshot.queue = Some((port, place as u32));
                let ahead = line[..place].last().filter(|_| snapshot.activity.is_waiting());
                snapshot.waits_for = snapshot.waits_for.or(ahead.copied());
            }
        }
        &self.snapshots
    }

    fn unless_through(&self, visit: Visit) -> Option<RobotId> {
        (self.moves[visit.robot.index()] <= visit.moves).then_some(visit.robot)
    }

    /// The robot that must pass the next waypoint first.
    fn on_route(&self, route: &Route) -> Option<RobotId> {
        self.unless_through(route.commands.first()?.waypoint?.after?)
    }

    /// On a network, a vehicle that must be out of the way of the next move.
    fn on_course(&self, courses: &Courses, robot: RobotId) -> Option<RobotId> {
        let mut before = courses.0[robot.index()].passages.front()?.after.iter();
        before.find(|before| self.moves[before.robot.index()] < before.moves).map(|before| before.robot)
    }

    /// The planner gives no reasons. So for a robot that it has left standing, this is whoever has the next
    /// cell of a shortest route.
    fn in_the_way(
        &self,
        graph: &DependencyGraph,
        grid: &Grid,
        robot: RobotId,
        route: &Route,
        job: &Job,
        queue_state: &QueueState,
    ) -> Option<RobotId> {
        let table = match &queue_state.hold {
            _ if queue_state.admission.is_held_back() || grid.network().is_some() => return None,
            Hold::None => job.way(0)?,
            Hold::OnSpot(table) | Hold::Visiting(table) => table,
            Hold::StandingOff(_) => return None,
        };
        let user = |(_, cell)| graph.holder(cell).or_else(|| self.unless_through(graph.last_visit(cell)?));
        table.downhill(grid, route.end).filter_map(user).find(|&other| other != robot)
    }
}

fn order(grid: &Grid, job: &Job, held: &HeldOrders) -> Option<OrderView> {
    let (order, xy) = (&held.orders.front()?.order, |cell| grid.xy(cell).into());
    Some(OrderView {
        id: order.id,
        from: xy(order.origin()),
        to: xy(order.stops.last()?.cell),
        next_stop: xy(job.steps().front()?.cell),
    })
}
