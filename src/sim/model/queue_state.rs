//! What a robot is waiting for, and where.

use std::sync::Arc;

use bevy_ecs::prelude::*;

use super::place::Berth;
use super::robot::RobotId;
use crate::floor::{Cell, DistanceTable, DistanceTables, Floor, WaitingSpots};
use crate::planning::Admission;

/// Whether a robot may head for its next stop.
#[derive(Component, Clone, Debug, Default)]
pub(crate) struct QueueState {
    /// The queue that it is in, and the number of the step that it is there for.
    pub(crate) ticket: Option<(Berth, u64)>,
    pub(crate) hold: Hold,
    /// A feature has it wait for something other than a port, and sets its hold.
    pub(crate) awaits_other: bool,
    /// The robot that a feature has it wait for.
    pub(crate) partner: Option<RobotId>,
    pub(crate) admission: Admission,
    /// If it is in line for a lift. That feature then sets its hold.
    pub(crate) lift: Option<LiftTurn>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct LiftTurn {
    pub(crate) lift: u8,
    /// The car is moving, working its doors or being repaired, and so waits for no robot.
    pub(crate) is_at_work: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) enum Hold {
    /// It may go on.
    #[default]
    None,
    /// It waits on the table's goal.
    OnSpot(Arc<DistanceTable>),
    /// It drives to the table's goal, to be beside its partner or to take its place in a lane.
    Visiting(Arc<DistanceTable>),
    /// It has no spot, and stops once it is this near its stop.
    StandingOff(u32),
}

impl QueueState {
    pub(crate) fn is_queueing(&self) -> bool {
        self.ticket.is_some() || self.awaits_other || self.lift.is_some()
    }

    #[inline]
    pub(crate) fn lift_hold(&mut self, spots: &mut WaitingSpots) {
        if !matches!(self.hold, Hold::None)
            && let Hold::OnSpot(table) = std::mem::take(&mut self.hold)
        {
            spots.release(table.goal());
        }
    }

    /// Holds the robot on `spot`, or else at a distance.
    pub(crate) fn hold_at(
        &mut self,
        spot: Option<Cell>,
        distance: u32,
        floor: &Floor,
        tables: &mut DistanceTables,
    ) {
        self.hold =
            spot.map_or(Hold::StandingOff(distance), |spot| Hold::OnSpot(tables.to(&floor.grid, spot)));
    }
}
