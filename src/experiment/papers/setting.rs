//! The seeded instances of the two CBS studies.

use std::sync::Arc;

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::floor::{Cell, DistanceTable, Grid, Layout};
use crate::mapf::{Agent, Leg, Problem, Solution, Step};
use crate::scenario::InputError;

/// Steps a cell. In the CBS-CIOCA paper an unladen robot is 1.5 times as fast as a laden one.
const UNLADEN_PACE: Step = 2;
const LADEN_PACE: Step = 3;

/// Where the agents go, and how fast.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Endpoints {
    /// Between random cells, at a cell a step.
    Random,
    /// The first agent goes from the top left corner to the bottom right.
    Corners,
    /// Every other agent is laden. Only a problem with a window has speeds.
    MixedSpeeds,
    /// The same with every agent unladen, which tells the effect of the speeds from that of the window.
    EqualSpeeds,
}

/// A floor, a number of agents and their trips.
#[derive(Clone, Copy, Debug)]
pub(super) struct Setting {
    pub(super) layout: Layout,
    pub(super) size: (u32, u32),
    pub(super) agents: usize,
    pub(super) trips: Endpoints,
}

pub(super) struct Instance {
    grid: Grid,
    agents: Vec<Agent>,
    window: Option<Step>,
}

impl Setting {
    /// The headings of [`Self::cells`].
    pub(super) const COLUMNS: &str = "Floor|Agents";

    /// Random trips on the layout at its usual size.
    pub(super) fn new(layout: Layout, agents: usize) -> Self {
        Self { layout, size: layout.default_size(), agents, trips: Endpoints::Random }
    }

    /// A random floor is from 10% to 30% obstacles.
    pub(super) fn instance(self, seed: u64) -> Result<Instance, InputError> {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let drawing = self.layout.draw(self.size.0, self.size.1, rng.random(), rng.random_range(0.1..0.3));
        let grid = drawing.map_err(|cause| InputError::new(cause, "report this fault of the study"))?.grid;
        let [mut starts, mut goals] = [(); 2].map(|()| {
            let mut cells: Vec<Cell> = grid.free_cells().collect();
            cells.shuffle(&mut rng);
            cells
        });
        if self.trips == Endpoints::Corners {
            let from_top_left = |&cell: &Cell| grid.manhattan(Cell(0), cell);
            starts.sort_by_key(from_top_left);
            goals.sort_by_key(|cell| std::cmp::Reverse(from_top_left(cell)));
        }
        let routes = starts.into_iter().zip(goals).take(self.agents).enumerate();
        let agents: Vec<Agent> = routes
            .map(|(number, (start, goal))| {
                self.agent(number, start, Arc::new(DistanceTable::new(&grid, goal)))
            })
            .collect();
        // Half as long again as the longest trip when laden, which leaves time for waits and detours.
        let longest = agents.iter().map(|agent| agent.legs[0].table().distance(agent.start)).max();
        let window = longest.filter(|_| self.has_speeds()).map(|moves| 1 + moves * LADEN_PACE * 3 / 2);
        Ok(Instance { grid, agents, window })
    }

    pub(super) fn cells(self) -> Vec<String> {
        let trips = match self.trips {
            Endpoints::Random => "",
            Endpoints::Corners => ", corner to corner",
            Endpoints::MixedSpeeds => ", mixed speeds",
            Endpoints::EqualSpeeds => ", equal speeds",
        };
        vec![
            format!("{} {}×{}{trips}", self.layout.name(), self.size.0, self.size.1),
            self.agents.to_string(),
        ]
    }

    fn has_speeds(self) -> bool {
        matches!(self.trips, Endpoints::MixedSpeeds | Endpoints::EqualSpeeds)
    }

    fn agent(self, number: usize, start: Cell, table: Arc<DistanceTable>) -> Agent {
        if !self.has_speeds() {
            return Agent::classic(start, table);
        }
        let laden = self.trips == Endpoints::MixedSpeeds && number % 2 == 1;
        let leg = Leg::new(table, if laden { LADEN_PACE } else { UNLADEN_PACE }, 0, laden);
        Agent { legs: vec![leg], idle_pace: UNLADEN_PACE, ..Agent::idle(start) }
    }
}

impl Instance {
    pub(super) fn problem(&self) -> Problem<'_> {
        Problem { grid: &self.grid, agents: &self.agents, window: self.window, fixed: &[] }
    }

    /// The sum of costs, if every agent arrives. A plan in a window is valid even if some do not, and a greedy
    /// search can end by waiting for the window's edge.
    pub(super) fn cost(&self, solution: &Solution) -> Option<u64> {
        if self.window.is_none() {
            return Some(solution.sum_of_costs());
        }
        let cost = |(agent, path): (&Agent, &Vec<Cell>)| {
            let leg = &agent.legs[0];
            let arrival = path.iter().position(|&cell| cell == leg.goal())? as u64;
            // An agent holds a cell from the step after it sets off for it.
            Some(arrival.checked_sub(1).map_or(0, |sets_off| sets_off + u64::from(leg.pace)))
        };
        self.agents.iter().zip(&solution.paths).map(cost).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_trip_between_the_corners_of_an_open_floor_has_the_38_steps_of_the_papers_table_2() {
        let setting = Setting { layout: Layout::Empty, size: (20, 20), agents: 1, trips: Endpoints::Corners };
        let agent = &setting.instance(1).unwrap().agents[0];
        assert_eq!((agent.start, agent.legs[0].table().distance(agent.start)), (Cell(0), 38));
    }

    #[test]
    fn in_a_window_a_trip_costs_its_moves_and_waits_and_must_end() {
        let (grid, setting) =
            (Grid::drawn("..."), Setting { trips: Endpoints::MixedSpeeds, ..Setting::new(Layout::Empty, 1) });
        let laden = setting.agent(1, Cell(0), Arc::new(DistanceTable::new(&grid, Cell(2))));
        let instance = Instance { grid, agents: vec![laden], window: Some(7) };
        let cost = |path: [u32; 8]| instance.cost(&Solution { paths: vec![path.map(Cell).into()] });
        assert_eq!(cost([0, 1, 1, 1, 2, 2, 2, 1]), Some(3 + 3));
        assert_eq!(cost([0, 0, 1, 1, 1, 2, 2, 2]), Some(1 + 3 + 3));
        assert_eq!(cost([0, 1, 1, 1, 1, 1, 1, 1]), None);
    }
}
