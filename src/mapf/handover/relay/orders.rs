//! Good stops for a group too large to solve exactly, by iterated local search over the order of parties.
//!
//! An order fixes the carrier's best route, and a route fixes each party's nearest place on it and so an
//! order. Neither step lengthens the plan, so they alternate until it stops shrinking. A random change to
//! the best order then starts the next descent.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::region::{self, Costs, Place, Region};
use super::{Party, Stop};
use crate::mapf::Budget;
use crate::mapf::budget::Spent;

/// No descent starts once costs have been spread over this many places.
const MAX_PLACES_SPREAD: usize = 20_000_000;

/// On a small floor the search has nothing left to find long before it has spread that many.
const MAX_DESCENTS_PER_PARTY: usize = 20;

struct Plan {
    length: u64,
    stops: Vec<Stop>,
}

struct Search<'a> {
    region: &'a Region,
    parties: &'a [Party],
    /// The order routed last.
    order: Vec<usize>,
    /// For each prefix of that order: the least length that has met it and has the carrier at each place.
    chain: Vec<Costs>,
    places_spread: usize,
}

/// There must be at least two parties. Their own order is the first one tried.
pub(super) fn stops(
    region: &Region,
    parties: &[Party],
    seed: u64,
    budget: &mut Budget,
) -> Result<Vec<Stop>, Spent> {
    let chain = vec![region.distances_from(region.start, budget)?];
    let mut search = Search { region, parties, order: Vec::new(), chain, places_spread: 0 };
    let mut best = search.plan((0..parties.len()).collect(), budget)?;
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let mut order = best.order();
    for _ in 0..MAX_DESCENTS_PER_PARTY * parties.len() {
        let Ok(plan) = search.descend(order, budget) else { break };
        if plan.length <= best.length {
            best = plan;
        }
        if search.places_spread >= MAX_PLACES_SPREAD {
            break;
        }
        order = best.order();
        shake(&mut order, &mut random);
    }
    Ok(best.stops)
}

/// Reverses a stretch of the order, or swaps two stretches that touch.
fn shake(order: &mut [usize], random: &mut ChaCha8Rng) {
    let length = random.random_range(2..=order.len());
    let first = random.random_range(0..=order.len() - length);
    let stretch = &mut order[first..first + length];
    if random.random() {
        stretch.reverse();
    } else {
        stretch.rotate_left(random.random_range(1..length));
    }
}

impl Plan {
    fn order(&self) -> Vec<usize> {
        self.stops.iter().map(|stop| stop.party).collect()
    }
}

impl Search<'_> {
    fn descend(&mut self, order: Vec<usize>, budget: &mut Budget) -> Result<Plan, Spent> {
        let mut plan = self.plan(order, budget)?;
        loop {
            match self.plan(plan.order(), budget) {
                Ok(next) if next.length < plan.length => plan = next,
                _ => return Ok(plan),
            }
        }
    }

    /// The best route for an order, with each party then sent to its nearest place on it.
    fn plan(&mut self, order: Vec<usize>, budget: &mut Budget) -> Result<Plan, Spent> {
        let route = self.route(order, budget)?;
        let nearest =
            |party: &Party| (0..route.len()).min_by_key(|&step| party.costs[route[step]]).unwrap_or(0);
        let mut stops: Vec<Stop> = Vec::new();
        let mut steps: Vec<(usize, usize)> =
            self.order.iter().map(|&party| (nearest(&self.parties[party]), party)).collect();
        steps.sort_by_key(|&(step, _)| step);
        let mut length = route.len() as u64 - 1;
        for (step, party) in steps {
            length += u64::from(self.parties[party].costs[route[step]]);
            stops.push(Stop { party, place: route[step] });
        }
        Ok(Plan { length, stops })
    }

    /// The carrier's places from its start to the goal in the shortest plan that keeps to an order.
    fn route(&mut self, order: Vec<usize>, budget: &mut Budget) -> Result<Vec<Place>, Spent> {
        let unchanged = self.order.iter().zip(&order).take_while(|(old, new)| old == new).count();
        self.order.truncate(unchanged);
        self.chain.truncate(unchanged + 1);
        for &party in &order[unchanged..] {
            let just_met = region::sum(&self.chain[self.order.len()], &self.parties[party].costs);
            self.chain.push(self.region.spread(&just_met, budget)?);
            self.order.push(party);
            self.places_spread += self.region.len();
        }
        let mut route = vec![self.region.goal];
        for costs in self.chain.iter().rev() {
            while let Some(before) = self.region.before(route[route.len() - 1], costs) {
                route.push(before);
            }
        }
        route.reverse();
        Ok(route)
    }
}
