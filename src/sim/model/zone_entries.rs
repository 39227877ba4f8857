//! The order in which robots enter each capped zone.
//!
//! Entries are numbered as they are released, and each may begin once enough robots have driven wholly out. Those exits
//! were released in earlier steps, so the action dependency graph gains no cycle.

use std::collections::VecDeque;

use bevy_ecs::prelude::*;

use super::robot::{Pose, RobotId};
use crate::floor::{Cell, ZoneId, Zones};

#[derive(Clone, Copy, Debug)]
struct Crossing {
    /// The robot's `Pose::moves` once it is made.
    moves: u32,
    zone: ZoneId,
    /// For an entry, how many came before it.
    entry: Option<u64>,
}

#[derive(Resource, Debug)]
pub(crate) struct ZoneEntries {
    /// By zone: the entries that have been released, and how many of them may be made by now.
    released: Vec<u64>,
    allowed: Vec<u64>,
    /// By robot, those that it has yet to make.
    crossings: Vec<VecDeque<Crossing>>,
    /// Entries that will never be made. Each passes its place on, once its turn has come.
    forfeited: Vec<(ZoneId, u64)>,
}

impl ZoneEntries {
    pub(crate) fn new(zones: &Zones, starts: &[Cell]) -> Self {
        let mut released = vec![0; zones.list.len()];
        starts.iter().filter_map(|&cell| zones.at(cell).capped).for_each(|zone| released[zone.index()] += 1);
        let allowed = zones.list.iter().map(|zone| zone.max_robots.unwrap_or(0).into()).collect();
        Self { released, allowed, crossings: vec![VecDeque::new(); starts.len()], forfeited: Vec::new() }
    }

    /// Takes note of a move that has been released, after which the robot will have made `moves`.
    pub(crate) fn book(&mut self, zones: &Zones, robot: RobotId, moves: u32, [from, to]: [Cell; 2]) {
        let crossings = &mut self.crossings[robot.index()];
        crossings.extend(zones.capped_entered(to, from).map(|zone| Crossing { moves, zone, entry: None }));
        if let Some(zone) = zones.capped_entered(from, to) {
            crossings.push_back(Crossing { moves, zone, entry: Some(self.released[zone.index()]) });
            self.released[zone.index()] += 1;
        }
    }

    /// A robot that is in no capped zone has left the floor, with the rest of its route.
    pub(crate) fn withdraw(&mut self, robot: RobotId, moves: u32) {
        let crossings = &mut self.crossings[robot.index()];
        let unmade = crossings.split_off(crossings.partition_point(|crossing| crossing.moves <= moves));
        self.forfeited
            .extend(unmade.into_iter().filter_map(|crossing| Some((crossing.zone, crossing.entry?))));
    }

    /// The robots have got so far.
    #[inline]
    pub(crate) fn advance(&mut self, poses: &[Pose]) {
        for (crossings, pose) in
            self.crossings.iter_mut().zip(poses).filter(|(crossings, _)| !crossings.is_empty())
        {
            while let Some(made) = crossings.pop_front_if(|crossing| crossing.moves <= pose.moves) {
                self.allowed[made.zone.index()] += u64::from(made.entry.is_none());
            }
        }
        self.forfeited.retain(|&(zone, entry)| {
            let is_due = entry < self.allowed[zone.index()];
            self.allowed[zone.index()] += u64::from(is_due);
            !is_due
        });
    }

    /// Whether a robot must wait before the move after which it will have made `moves`.
    pub(crate) fn bars(&self, robot: RobotId, moves: u32) -> bool {
        let is_early = |crossing: &Crossing| {
            crossing.entry.is_some_and(|entry| entry >= self.allowed[crossing.zone.index()])
        };
        self.crossings[robot.index()].iter().any(|crossing| crossing.moves == moves && is_early(crossing))
    }
}
