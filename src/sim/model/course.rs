//! On a network: the moves that the commands of a [`Route`](super::Route) stand for, and how each vehicle lies on the floor.

use std::collections::VecDeque;

use bevy_ecs::prelude::*;
use smallvec::SmallVec;

use super::robot::RobotId;
use crate::floor::Point;
use crate::floor::network::{AreaId, MoveId, Roadmap, StanceId};

/// By [`RobotId`].
#[derive(Resource, Debug)]
pub(crate) struct Courses(pub(crate) Vec<Course>);

#[derive(Clone, Debug, Default)]
pub(crate) struct Course {
    /// The last that it has reached. It means nothing on a lift's seat.
    pub(crate) stance: StanceId,
    /// One for each command of its route.
    pub(crate) passages: VecDeque<Passage>,
    /// As in [`crate::planning::Report`].
    pub(crate) end: Option<(StanceId, AreaId)>,
}

impl Course {
    /// With nothing to do on a stance, or on a seat.
    pub(crate) fn at(map: &Roadmap, stance: Option<StanceId>) -> Self {
        let end = stance.map(|stance| (stance, map.stance(stance).areas[0]));
        Self { stance: stance.unwrap_or(0), passages: VecDeque::new(), end }
    }
}

/// A move, and the vehicles that must be out of its way first.
#[derive(Clone, Debug)]
pub(crate) struct Passage {
    pub(crate) number: MoveId,
    pub(crate) after: SmallVec<[Precedence; 2]>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Precedence {
    pub(crate) robot: RobotId,
    /// Its [`Pose::moves`](super::Pose::moves) once it is out of the way.
    pub(crate) moves: u32,
    /// If it drives ahead in a straight line: its moves from which it does, and how far along that line it is when the follower
    /// may begin.
    pub(crate) leads: Option<(u32, f64)>,
}

/// By [`RobotId`]. With its position, this is all that a collision depends on.
#[derive(Resource, Debug)]
pub(crate) struct Attitudes(pub(crate) Vec<Attitude>);

#[derive(Clone, Debug, Default)]
pub(crate) struct Attitude {
    /// The unit vector along which it points.
    pub(crate) heading: Point,
    /// The line under a train, from its turning point back.
    pub(crate) trail: Vec<Point>,
}

impl Attitude {
    pub(crate) fn at(map: &Roadmap, stance: StanceId) -> Self {
        Self { heading: map.stance(stance).placement.heading, trail: map.trail(stance, None) }
    }
}
