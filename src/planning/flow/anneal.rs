//! Simulated annealing over one copy of the timetable.

use rand::{Rng, RngExt};
use rand_chacha::ChaCha8Rng;

use super::chain::{Attempt, Chain};
use super::chart::MOVE;
use super::search::Scene;
use super::timetable::Timetable;
use super::tuning::{Part, Tuning};
use crate::planning::PlannerSetup;

/// Robots are drawn from this many neighbours at a time, whose cells then stay in cache.
const NEIGHBOURS: usize = 128;

/// What picking a robot counts for, in search nodes. It keeps a fleet with nothing to gain from taking long.
const WORK_OF_A_PICK: u64 = 12;

/// The usual loss that is accepted at the start of a plan step and at its end, in steps.
const HEAT: [f32; 2] = [0.5, 0.08];

/// The share of changes that keep a random part of the window. They are cheaper, and mend its new end.
const PARTIAL_SHARE: f32 = 0.8;

/// An eviction is fined at random, up to this many steps, so that both bold and timid plans are tried.
const HIGHEST_FINE: f32 = 0.5;

pub(super) struct Annealer {
    pub(super) table: Timetable,
    pub(super) chain: Chain,
    rng: ChaCha8Rng,
    /// Its place in the list of robots.
    cursor: usize,
    is_warm: bool,
    evicts: bool,
    picks: u64,
}

impl Annealer {
    pub(super) fn new(setup: &PlannerSetup, tuning: &Tuning, cursor: usize, rng: ChaCha8Rng) -> Self {
        Self {
            table: Timetable::new(setup.grid, setup.robots, tuning.window as usize),
            chain: Chain::new(setup.robots),
            rng,
            cursor,
            is_warm: setup.uses(Part::Annealing),
            evicts: setup.uses(Part::Evictions),
            picks: 0,
        }
    }

    /// All that it has done so far, in search nodes.
    pub(super) fn work(&self) -> u64 {
        self.chain.nodes() + WORK_OF_A_PICK * self.picks
    }

    /// Replans the whole window of each robot that has a new chart.
    pub(super) fn redirect(&mut self, scene: Scene) {
        for (robot, _) in (0..).zip(scene.drivers).filter(|(_, driver)| driver.is_redirected) {
            self.chain.pull(
                scene,
                &mut self.table,
                Attempt { robot, cut: 0, tolerance: 0.0, fine: f32::INFINITY },
            );
        }
    }

    /// Tries to better one robot's plan, and returns whether any has changed. `robots` lists the fleet with
    /// neighbours together. `progress` runs from 0 to 1 over the plan step, and cools the search.
    pub(super) fn pick(&mut self, scene: Scene, robots: &[u32], progress: f32) -> bool {
        let rng = &mut self.rng;
        self.picks += 1;
        self.cursor = (self.cursor + 1) % robots.len();
        let robot = robots[(self.cursor + rng.next_u32() as usize % NEIGHBOURS) % robots.len()];
        let cut =
            if rng.random::<f32>() < PARTIAL_SHARE { rng.random_range(0..self.table.window) } else { 0 };
        if self.table.plan(robot)[cut..].iter().all(|beat| beat.cost == 0) {
            return false;
        }
        // In a jam all robots count for much, and the search must not freeze there.
        let step = MOVE as f32 * scene.drivers[robot as usize].weight;
        let heat = if self.is_warm { step * (HEAT[0] + (HEAT[1] - HEAT[0]) * progress) } else { 0.0 };
        // Close to the exponential law without a logarithm, whose last digit differs between machines.
        let share: f32 = rng.random();
        let tolerance = heat * 0.7 * share / (1.0 - 0.85 * share);
        let fine = if self.evicts { step * HIGHEST_FINE * rng.random::<f32>() } else { f32::INFINITY };
        self.chain.pull(scene, &mut self.table, Attempt { robot, cut, tolerance, fine })
    }
}
