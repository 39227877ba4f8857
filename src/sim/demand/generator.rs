//! Packages and their times, from the seed alone: the `k`th is the same whatever the fleet and the planner.

use bevy_ecs::prelude::*;
use rand::RngExt;
use rand::distr::weighted::WeightedIndex;
use rand_chacha::ChaCha8Rng;

use crate::floor::{Cell, PortKind};
use crate::scenario::{Between, Flow, HOUR_S, LONGEST_S, Scenario, Settings, Terms};
use crate::sim::model::Stream;

#[derive(Resource, Debug)]
pub(super) struct Generator {
    rng: ChaCha8Rng,
    routes: Routes,
    pub(super) items: usize,
}

#[derive(Debug)]
enum Routes {
    /// An origin and a destination, each on its own.
    Independent([Choices<Cell>; 2]),
    /// The same, with a put-away from the one and a retrieval to the other in turn.
    ThroughStock {
        ends: [Choices<Cell>; 2],
        is_inbound: bool,
    },
    Table(Choices<Flow>),
    /// Orders are picked by the unit, from loads that are chosen later.
    Lines,
}

/// Things to draw from.
#[derive(Debug)]
struct Choices<T> {
    all: Vec<T>,
    /// `None` if all are alike.
    weights: Option<WeightedIndex<f64>>,
}

impl<T: Copy> Choices<T> {
    fn new(all: Vec<T>, weights: impl Iterator<Item = f64> + Clone) -> Self {
        // Relative to the largest, so that the sum is never too small to draw from.
        let largest = weights.clone().fold(0.0, f64::max);
        Self { all, weights: WeightedIndex::new(weights.map(|weight| weight / largest)).ok() }
    }

    fn draw(&self, rng: &mut ChaCha8Rng) -> T {
        match &self.weights {
            Some(weights) => self.all[rng.sample(weights)],
            None => self.all[rng.random_range(0..self.all.len())],
        }
    }
}

impl Generator {
    pub(super) fn new(Scenario { settings, floor, port_weights, flows, .. }: &Scenario) -> Self {
        let is_no_charger =
            |&cell: &Cell| floor.port_at(cell).is_none_or(|port| !floor.ports[port.0].is_charger());
        let ends = |kind: PortKind| {
            if settings.tasks.between == Some(Between::Cells) {
                let all = floor.grid.floor_cells().filter(is_no_charger).collect();
                return Choices { all, weights: None };
            }
            let weights =
                floor.ports.iter().zip(port_weights).filter(move |(port, _)| port.kind.serves(kind));
            Choices::new(floor.port_cells(kind), weights.map(|(_, &weight)| weight))
        };
        let routes = match flows.is_empty() {
            true if settings.picks_units() => Routes::Lines,
            true if settings.stock().is_some() => {
                Routes::ThroughStock { ends: PortKind::ALL.map(ends), is_inbound: true }
            }
            true => Routes::Independent(PortKind::ALL.map(ends)),
            false => Routes::Table(Choices::new(flows.clone(), flows.iter().map(|flow| flow.per_hour))),
        };
        Self { rng: Stream::Tasks.of(settings.seed), routes, items: settings.tasks.items }
    }

    /// The pickups of the next request, its destination and its terms.
    pub(super) fn next(&mut self) -> (Vec<Cell>, Cell, Terms) {
        let [origins, destinations] = match &mut self.routes {
            Routes::Independent(ends) => ends,
            Routes::ThroughStock { ends: [inputs, outputs], is_inbound } => {
                *is_inbound = !*is_inbound;
                return match is_inbound {
                    true => (vec![inputs.draw(&mut self.rng)], Cell::UNCHOSEN, Terms::default()),
                    false => (vec![Cell::UNCHOSEN], outputs.draw(&mut self.rng), Terms::default()),
                };
            }
            Routes::Lines => return (vec![Cell::UNCHOSEN], Cell::UNCHOSEN, Terms::default()),
            Routes::Table(flows) => {
                let Flow { stops: [from, to], terms, .. } = flows.draw(&mut self.rng);
                return (vec![from], to, terms);
            }
        };
        let pickups: Vec<Cell> = (0..self.items).map(|_| origins.draw(&mut self.rng)).collect();
        loop {
            let destination = destinations.draw(&mut self.rng);
            if destination != pickups[0] {
                return (pickups, destination, Terms::default());
            }
        }
    }
}

/// The times of orders, as a Poisson process whose rate may change by the hour.
#[derive(Debug)]
pub(super) struct Arrivals {
    rng: ChaCha8Rng,
    mean_gap_s: f64,
    profile: Option<Vec<f64>>,
    pub(super) next_s: f64,
}

impl Arrivals {
    pub(super) fn new(scenario: &Scenario) -> Self {
        let Settings { seed, tasks, .. } = &scenario.settings;
        let mean_gap_s = 60.0 * tasks.items as f64 / scenario.loads_per_minute().unwrap_or(1.0);
        let mut arrivals =
            Self { rng: Stream::Arrivals.of(*seed), mean_gap_s, profile: tasks.profile.clone(), next_s: 0.0 };
        arrivals.next_by(0.0);
        arrivals
    }

    /// The next time, if it has come.
    pub(super) fn next_by(&mut self, now_s: f64) -> Option<f64> {
        let at_s = Some(self.next_s).filter(|&at_s| at_s <= now_s)?;
        let mut gap_s = -self.mean_gap_s * (1.0 - self.rng.random::<f64>()).ln();
        // The gap is one at the usual rate. An hour uses it up faster or slower, by its factor.
        while let Some(profile) = self.profile.as_ref().filter(|_| self.next_s <= LONGEST_S) {
            let hour = (self.next_s / HOUR_S).floor();
            let (factor, end_s) = (profile[hour as usize % profile.len()], (hour + 1.0) * HOUR_S);
            if gap_s < (end_s - self.next_s) * factor {
                gap_s /= factor;
                break;
            }
            (gap_s, self.next_s) = (gap_s - (end_s - self.next_s) * factor, end_s);
        }
        self.next_s += gap_s;
        Some(at_s)
    }
}
