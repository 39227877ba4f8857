//! `rematch`: robots that have not yet picked up are matched afresh, to short and old tasks first.
//!
//! A few are matched exactly, and many by exchange.

mod market;
mod price_tree;

use super::Planner;
use super::assignment::{Match, cheapest_matches};
use crate::floor::{Cell, DistanceTables, Grid};

/// In moves of approach: what each move of a task's length costs, and what each second of its wait is worth.
const LENGTH: f32 = 0.2;
const WAITED: f32 = 0.02;

/// What a change of task costs, for turning about. The task's wait adds to it, so none is passed on for ever.
const CHANGE: f32 = 2.0;

/// Up to this many pairs of a robot and a task, an exact matching takes little longer.
const FEW_PAIRS: usize = 40_000;

/// A task that no robot has picked up.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Offer {
    pub(crate) pickup: Cell,
    /// The stop after that, or the pickup again.
    pub(crate) next: Cell,
    /// The moves from its pickup to its end.
    pub(crate) length: u32,
    pub(crate) waited_s: f64,
}

impl Offer {
    /// In moves of approach. Short tasks go first, but waiting outweighs any length in the end.
    fn surcharge(&self) -> f32 {
        LENGTH * self.length as f32 - WAITED * self.waited_s as f32
    }

    /// What a change would cost the robot that came with this task.
    fn loyalty(&self, is_own: bool) -> f32 {
        if is_own { CHANGE + WAITED * self.waited_s as f32 } else { 0.0 }
    }
}

/// As [`rematch`], with the planner's own costs of approach, if it has any and the pairs are few. Each robot comes with
/// its number, and each offer with the stop after its pickup.
pub(crate) fn rematch_by_planner(
    grid: &Grid,
    tables: &mut DistanceTables,
    planner: &mut dyn Planner,
    robots: &[(usize, Cell)],
    offers: &[Offer],
    held: usize,
) -> Option<Vec<Match>> {
    if robots.len() * offers.len() > FEW_PAIRS || !planner.capabilities().prices_approaches {
        return None;
    }
    let mut costs = Vec::new();
    for offer in offers {
        let [pickup, next] = [offer.pickup, offer.next].map(|stop| tables.to(grid, stop));
        costs.extend(planner.approach_costs([&pickup, &next], robots)?);
    }
    Some(exactly(robots.len(), offers, held, |robot, offer| costs[offer * robots.len() + robot]))
}

/// `approach` tells the moves that a robot takes to an offer's pickup.
fn exactly(
    robots: usize,
    offers: &[Offer],
    held: usize,
    approach: impl Fn(usize, usize) -> f32,
) -> Vec<Match> {
    cheapest_matches(robots, offers.len(), |Match { robot, pickup }| {
        let (offer, is_own) = (&offers[pickup], robot == pickup && robot < held);
        (100.0 * (approach(robot, pickup) - offer.loyalty(is_own) + offer.surcharge())) as i64
    })
}

/// The first `held` robots are on their way to the first `held` offers. `round` counts the calls.
pub(crate) fn rematch(
    grid: &Grid,
    tables: &mut DistanceTables,
    robots: &[Cell],
    offers: &[Offer],
    held: usize,
    round: usize,
) -> Vec<Match> {
    if robots.len() * offers.len() <= FEW_PAIRS {
        let tables: Vec<_> = offers.iter().map(|offer| tables.to(grid, offer.pickup)).collect();
        let approach = |robot: usize, offer: usize| tables[offer].distance(robots[robot]) as f32;
        return exactly(robots.len(), offers, held, approach);
    }
    market::exchange(grid, tables, robots, offers, held, round)
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::planning::assignment::optimal;

    #[test]
    fn a_short_task_goes_first_until_a_long_one_has_waited_enough() {
        let grid = Grid::drawn("...");
        let choice = |waited_s| {
            let offer = |length, waited_s| Offer { pickup: Cell(2), next: Cell(2), length, waited_s };
            rematch(
                &grid,
                &mut DistanceTables::default(),
                &[Cell(0)],
                &[offer(10, 0.0), offer(110, waited_s)],
                0,
                0,
            )[0]
            .pickup
        };
        // A hundred moves of length cost 20, which 1,000 s of waiting make up for.
        assert_eq!([choice(990.0), choice(1010.0)], [0, 1]);
    }

    #[test]
    fn exchange_gives_each_robot_its_own_task_and_comes_near_the_exact_matching() {
        let (grid, mut rng) =
            (Grid::new(60, 60, |x, y| x % 3 > 0 || y % 3 > 0), ChaCha8Rng::seed_from_u64(1));
        let (free, tables): (Vec<Cell>, _) = (grid.free_cells().collect(), &mut DistanceTables::default());
        for (robots, pickups) in [(200, 300), (300, 200)] {
            let mut cells =
                |count| (0..count).map(|_| free[rng.random_range(0..free.len())]).collect::<Vec<_>>();
            let (robots, pickups) = (cells(robots), cells(pickups));
            assert!(robots.len() * pickups.len() > FEW_PAIRS);
            let offers: Vec<Offer> = pickups
                .iter()
                .map(|&pickup| Offer { pickup, next: pickup, length: 0, waited_s: 0.0 })
                .collect();
            let (ours, exact) = (
                rematch(&grid, tables, &robots, &offers, 0, 0),
                optimal(&grid, tables, &robots, &pickups, 0),
            );
            let mut taken: Vec<usize> = ours.iter().map(|pair| pair.pickup).collect();
            taken.sort_unstable();
            taken.dedup();
            assert_eq!((ours.len(), taken.len()), (200, 200));
            let [ours, exact] = [ours, exact].map(|pairs| {
                pairs
                    .iter()
                    .map(|pair| tables.to(&grid, pickups[pair.pickup]).distance(robots[pair.robot]))
                    .sum::<u32>()
            });
            assert!(f64::from(ours) < 1.25 * f64::from(exact), "{ours} against {exact}");
        }
    }
}
