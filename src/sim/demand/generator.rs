//! Packages and their times, from the seed alone: the `k`th is the same whatever the fleet and the planner.

use bevy_ecs::prelude::*;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use crate::floor::{Cell, PortKind};
use crate::scenario::{Between, Scenario, Settings};
use crate::sim::model::Stream;

#[derive(Resource, Debug)]
pub(super) struct Generator {
    rng: ChaCha8Rng,
    origins: Choices,
    destinations: Choices,
    pub(super) items: usize,
}

/// Cells to draw from.
#[derive(Debug)]
struct Choices {
    cells: Vec<Cell>,
    /// The running total of their weights; empty if all are alike.
    totals: Vec<f64>,
}

impl Choices {
    fn new(Scenario { settings, floor, port_weights, .. }: &Scenario, kind: PortKind) -> Self {
        if settings.tasks.between == Some(Between::Cells) {
            return Self { cells: floor.grid.free_cells().collect(), totals: Vec::new() };
        }
        let weights = floor.ports.iter().zip(port_weights).filter(|(port, _)| port.kind == kind);
        // Relative to the largest, so that the sum is never too small to draw from.
        let largest = weights.clone().map(|(_, &weight)| weight).fold(0.0, f64::max);
        let totals = weights.scan(0.0, |total, (_, weight)| {
            *total += weight / largest;
            Some(*total)
        });
        Self { cells: floor.port_cells(kind), totals: totals.collect() }
    }

    fn draw(&self, rng: &mut ChaCha8Rng) -> Cell {
        let Some(&sum) = self.totals.last() else { return self.cells[rng.random_range(0..self.cells.len())] };
        let mark = rng.random_range(0.0..sum);
        self.cells[self.totals.partition_point(|&total| total <= mark)]
    }
}

impl Generator {
    pub(super) fn new(scenario: &Scenario) -> Self {
        let (origins, destinations) =
            (Choices::new(scenario, PortKind::Loading), Choices::new(scenario, PortKind::Unloading));
        let tasks = &scenario.settings.tasks;
        Self { rng: Stream::Tasks.of(scenario.settings.seed), origins, destinations, items: tasks.items }
    }

    /// The pickups of the next order, and its destination.
    pub(super) fn next(&mut self) -> (Vec<Cell>, Cell) {
        let pickups: Vec<Cell> = (0..self.items).map(|_| self.origins.draw(&mut self.rng)).collect();
        loop {
            let destination = self.destinations.draw(&mut self.rng);
            if destination != pickups[0] {
                return (pickups, destination);
            }
        }
    }
}

/// The times of orders, as a Poisson process.
#[derive(Debug)]
pub(super) struct Arrivals {
    rng: ChaCha8Rng,
    mean_gap_s: f64,
    next_s: f64,
}

impl Arrivals {
    pub(super) fn new(settings: &Settings) -> Self {
        let mean_gap_s = 60.0 * settings.tasks.items as f64 / settings.tasks.per_minute.unwrap_or(1.0);
        let mut arrivals = Self { rng: Stream::Arrivals.of(settings.seed), mean_gap_s, next_s: 0.0 };
        arrivals.next_by(0.0);
        arrivals
    }

    /// The next time, if it has come.
    pub(super) fn next_by(&mut self, now_s: f64) -> Option<f64> {
        let at_s = Some(self.next_s).filter(|&at_s| at_s <= now_s)?;
        self.next_s -= self.mean_gap_s * (1.0 - self.rng.random::<f64>()).ln();
        Some(at_s)
    }
}
