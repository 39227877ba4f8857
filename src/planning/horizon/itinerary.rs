//! What is left of one robot's plan.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use crate::floor::capacity::Admissions;
use crate::floor::{Cell, Grid};
use crate::mapf::{Agent, Leg, Path, Step};
use crate::planning::{Action, find_ring};

#[derive(Clone, Debug, Default)]
pub(super) struct Itinerary {
    goals: VecDeque<Cell>,
    /// Its cell now and after each action.
    cells: VecDeque<Cell>,
    actions: VecDeque<Action>,
}

impl Itinerary {
    /// A path shows a turn only as a wait before the move, so the turns are put back here.
    pub(super) fn new(grid: &Grid, agent: &Agent, path: Path) -> Self {
        let mut actions = vec![Action::Wait; path.len() - 1];
        let mut heading = agent.heading;
        for (step, pair) in path.windows(2).enumerate() {
            let Some(direction) = grid.direction(pair[0], pair[1]) else { continue };
            while agent.turn > 0 && heading != direction {
                let turn_starts = step.checked_sub((heading.turns_to(direction) * agent.turn) as usize);
                heading = heading.towards(direction);
                if let Some(action) =
                    turn_starts.map(|start| &mut actions[start]).filter(|action| **action == Action::Wait)
                {
                    *action = Action::Face(heading);
                }
            }
            actions[step] = Action::Move(direction);
        }
        Self {
            goals: agent.legs.iter().map(Leg::goal).collect(),
            cells: path.into(),
            actions: actions.into(),
        }
    }

    pub(super) fn steps_left(&self) -> Step {
        self.actions.len() as Step
    }

    pub(super) fn path(&self) -> Path {
        self.cells.clone().into()
    }

    pub(super) fn next_action(&mut self) -> Action {
        self.cells.pop_front();
        self.actions.pop_front().unwrap_or_default()
    }

    /// Strikes off the goals that the robot has reached, and tells whether the rest are still its goals.
    pub(super) fn still_serves(&mut self, agent: &Agent) -> bool {
        while self.goals.front() == Some(&agent.start) && self.goals.len() > agent.legs.len() {
            self.goals.pop_front();
        }
        self.goals.iter().copied().eq(agent.legs.iter().map(Leg::goal))
    }

    /// Whether an agent could get anywhere on this itinerary in time to meet it.
    pub(super) fn is_in_reach_of(&self, grid: &Grid, agent: &Agent) -> bool {
        const STRIDE: u32 = 4;
        let pace = agent.least_pace();
        let mut samples = (0..).step_by(STRIDE as usize).zip(self.cells.iter().step_by(STRIDE as usize));
        samples.any(|(step, &cell): (Step, _)| {
            grid.manhattan(agent.start, cell) <= (step + STRIDE).div_ceil(pace) + STRIDE
        })
    }

    /// By how many steps a robot that is not `ready` till then will miss its next action.
    pub(super) fn lateness(&self, ready: Step) -> Step {
        let next = self.actions.iter().position(|&action| action != Action::Wait);
        next.map_or(0, |next| ready.saturating_sub(next as Step))
    }

    /// Puts the plan off for a robot that is running late, so that it does nothing before it is `ready`.
    pub(super) fn put_off(&mut self, ready: Step) {
        for _ in 0..self.lateness(ready).min(self.steps_left()) {
            self.actions.pop_back();
            self.actions.push_front(Action::Wait);
            self.cells.pop_back();
            self.cells.push_front(self.cells[0]);
        }
    }

    fn move_at(&self, step: usize) -> Option<(Cell, Cell)> {
        Some((*self.cells.get(step)?, *self.cells.get(step + 1)?))
    }
}

/// The robots that share or swap cells within so many steps, in order.
pub(super) fn about_to_meet(itineraries: &[Itinerary], steps: Step) -> Vec<usize> {
    let mut meeting = Vec::new();
    let mut arrivals: FxHashMap<Cell, (usize, Cell)> = FxHashMap::default();
    for step in 0..steps as usize {
        arrivals.clear();
        for (robot, itinerary) in itineraries.iter().enumerate() {
            let Some((from, to)) = itinerary.move_at(step) else { continue };
            let oncoming = arrivals.get(&from).copied().filter(|&(_, others_from)| others_from == to);
            for (other, _) in arrivals.insert(to, (robot, from)).into_iter().chain(oncoming) {
                meeting.extend([other, robot]);
            }
        }
    }
    meeting.sort_unstable();
    meeting.dedup();
    meeting
}

/// Whether, in the next step, some robots each move into the next one's cell all the way round.
pub(super) fn has_ring(itineraries: &[Itinerary]) -> bool {
    find_ring(itineraries.iter().filter_map(|itinerary| itinerary.move_at(0)).filter(|(from, to)| from != to))
        .is_some()
}

/// Whether the next step would lead a robot into a zone that is full, closed to it, or that it could not leave.
pub(super) fn breaks_zone(grid: &Grid, itineraries: &[Itinerary], agents: &[Agent]) -> bool {
    Admissions::new(grid, agents.iter().map(|agent| (agent.start, agent.table()))).is_some_and(
        |mut admissions| {
            itineraries.iter().zip(agents).enumerate().any(|(robot, (itinerary, agent))| {
                let applicant = (robot, agent.class, agent.table());
                itinerary.move_at(0).is_some_and(|(from, to)| !admissions.admit(grid, applicant, from, to))
            })
        },
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    fn itineraries<const STEPS: usize>(grid: &Grid, paths: &[[u32; STEPS]]) -> Vec<Itinerary> {
        paths
            .iter()
            .map(|path| Itinerary::new(grid, &Agent::idle(Cell(path[0])), path.map(Cell).to_vec()))
            .collect()
    }

    #[test]
    fn a_convoy_is_no_ring_until_it_closes() {
        let ring = itineraries(&Grid::drawn(".. .."), &[[0, 1], [1, 3], [3, 2], [2, 0]]);
        assert!(has_ring(&ring));
        assert!(!has_ring(&ring[1..]));
    }

    #[test]
    fn a_late_leader_is_about_to_meet_its_follower_and_nobody_else() {
        let mut fleet =
            itineraries(&Grid::drawn("...... ......"), &[[0, 1, 2, 3], [6, 7, 8, 9], [2, 3, 4, 5]]);
        assert!(about_to_meet(&fleet, 3).is_empty());
        fleet[2].put_off(2);
        assert_eq!((about_to_meet(&fleet, 1), about_to_meet(&fleet, 2)), (vec![], vec![0, 2]));
    }
}
