//! Collisions between the plans of pairs, and the constraints that resolve them.

use rustc_hash::FxHashMap;

use super::pair::{Plan, Role};
use crate::floor::Cell;
use crate::mapf::Step;

/// Arriving on a cell at a step, or staying on it: from one cell only, or from anywhere.
#[derive(Clone, Copy, Debug)]
pub(super) struct Arrival {
    pub(super) step: Step,
    pub(super) from: Option<Cell>,
    pub(super) to: Cell,
}

/// A rule for one pair.
#[derive(Clone, Copy, Debug)]
pub(super) enum Constraint {
    Forbid(Role, Arrival),
    MeetAt(Cell),
}

#[derive(Clone, Copy, Debug)]
struct Robot {
    pair: usize,
    role: Role,
}

/// Two robots on one cell, or swapping cells. The arrival is that of the first.
#[derive(Clone, Copy, Debug)]
pub(super) struct Conflict {
    robots: [Robot; 2],
    arrival: Arrival,
}

impl Constraint {
    pub(super) fn meeting_cell(self) -> Option<Cell> {
        if let Self::MeetAt(cell) = self { Some(cell) } else { None }
    }
}

impl Conflict {
    /// Constraints, each with its pair, of which every solution obeys at least one.
    pub(super) fn branches(self) -> impl Iterator<Item = (usize, Constraint)> {
        let Self { robots: [first, second], arrival } = self;
        let opposite =
            arrival.from.map_or(arrival, |from| Arrival { from: Some(arrival.to), to: from, ..arrival });
        let could_be_meeting = first.pair == second.pair && arrival.from.is_none();
        [(first, arrival), (second, opposite)]
            .map(|(robot, arrival)| (robot.pair, Constraint::Forbid(robot.role, arrival)))
            .into_iter()
            .chain(could_be_meeting.then_some((first.pair, Constraint::MeetAt(arrival.to))))
    }
}

/// The conflicts among plans, earliest first.
pub(super) fn conflicts(plans: &[&Plan]) -> Vec<Conflict> {
    let path = |robot: Robot| plans[robot.pair].path(robot.role);
    let mut robots: Vec<Robot> = (0..plans.len())
        .flat_map(|pair| [Role::Helper, Role::Carrier].map(|role| Robot { pair, role }))
        .collect();
    let (mut found, mut holders, mut movers) = (Vec::new(), FxHashMap::default(), FxHashMap::default());
    let mut step = 0;
    while robots.len() > 1 {
        step += 1;
        robots.retain(|&robot| step < path(robot).len());
        holders.clear();
        movers.clear();
        for &robot in &robots {
            let (from, to) = (path(robot)[step - 1], path(robot)[step]);
            let mut report = |other, from| {
                found.push(Conflict {
                    robots: [robot, other],
                    arrival: Arrival { step: step as Step, from, to },
                });
            };
            if let Some(&other) = movers.get(&(to, from))
                && from != to
            {
                report(other, Some(from));
            }
            movers.insert((from, to), robot);
            if let Some(other) = holders.insert(to, robot)
                && (other.pair != robot.pair || plans[robot.pair].path(Role::Helper).last() != Some(&to))
            {
                report(other, None);
            }
        }
    }
    found
}
