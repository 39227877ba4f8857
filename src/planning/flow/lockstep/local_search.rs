//! Local search over one copy of the reservation table.

use rand::{Rng, RngExt};
use rand_chacha::ChaCha8Rng;

use super::action_model::Scene;
use super::chain::{Attempt, Chain};
use super::heuristic::MOVE;
use super::reservation_table::ReservationTable;
use super::tuning::*;
use crate::planning::{Part, PlannerSetup};

/// Each thread has one, and writes to it at every node. So two share no cache line.
#[repr(align(128))]
pub(super) struct LocalSearch {
    pub(super) table: ReservationTable,
    pub(super) chain: Chain,
    rng: ChaCha8Rng,
    /// Its place in the list of robots.
    cursor: usize,
    evicts: bool,
    picks: u64,
}

impl LocalSearch {
    pub(super) fn new(setup: &PlannerSetup, tuning: &Tuning, cursor: usize, rng: ChaCha8Rng) -> Self {
        Self {
            table: ReservationTable::new(setup.grid, setup.robots, tuning.window as usize),
            chain: Chain::new(setup.robots),
            rng,
            cursor,
            evicts: setup.uses(Part::Evictions),
            picks: 0,
        }
    }

    /// All that it has done so far, in search nodes.
    pub(super) fn work(&self) -> u64 {
        self.chain.nodes() + WORK_OF_A_PICK * self.picks
    }

    /// Replans the whole window of each robot that has a new heuristic table.
    pub(super) fn redirect(&mut self, scene: Scene) {
        for (robot, _) in (0..).zip(scene.models).filter(|(_, model)| model.is_redirected) {
            self.chain.try_change(scene, &mut self.table, Attempt { robot, cut: 0, penalty: f32::INFINITY });
        }
    }

    /// Tries to better one robot's plan, and returns whether any has changed. `robots` lists the fleet with
    /// neighbours together.
    pub(super) fn pick(&mut self, scene: Scene, robots: &[u32]) -> bool {
        let rng = &mut self.rng;
        self.picks += 1;
        self.cursor = (self.cursor + 1) % robots.len();
        let robot = robots[(self.cursor + rng.next_u32() as usize % NEIGHBOURS) % robots.len()];
        let cut =
            if rng.random::<f32>() < PARTIAL_SHARE { rng.random_range(0..self.table.window) } else { 0 };
        if self.table.plan(robot)[cut..].iter().all(|timestep| timestep.cost == 0) {
            return false;
        }
        let step = MOVE as f32 * scene.models[robot as usize].weight;
        let penalty = if self.evicts { step * HIGHEST_FINE * rng.random::<f32>() } else { f32::INFINITY };
        self.chain.try_change(scene, &mut self.table, Attempt { robot, cut, penalty })
    }
}
