//! Loads: what robots carry.

use bevy_ecs::prelude::*;
use smallvec::SmallVec;

use super::order_id::OrderId;
use super::robot::RobotId;
use crate::floor::Cell;

/// An entity from its order's release to its delivery.
#[derive(Component, Clone, Copy, Debug)]
pub(crate) struct Load {
    pub(crate) order: OrderId,
    pub(crate) whereabouts: Whereabouts,
}

/// Where a load is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Whereabouts {
    /// Waiting on this cell, or at the port that the cell belongs to.
    At(Cell),
    /// On the robot with this number.
    On(usize),
}

/// By cell: the walls of the grid that a robot may be in, because they are shelving with no load on it.
#[derive(Resource, Debug)]
pub(crate) struct PassableWalls(pub(crate) Vec<bool>);

/// The loads on a robot.
#[derive(Component, Clone, Debug, Default)]
pub(crate) struct Cargo(pub(crate) SmallVec<[Entity; 2]>);

impl Cargo {
    pub(crate) fn take_on(&mut self, robot: RobotId, load: Entity, loads: &mut Query<&mut Load>) {
        self.0.push(load);
        if let Ok(mut load) = loads.get_mut(load) {
            load.whereabouts = Whereabouts::On(robot.index());
        }
    }
}
