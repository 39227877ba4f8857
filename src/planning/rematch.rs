//! `rematch`: robots that have not yet picked up are matched afresh, to short and old tasks first.
//!
//! A few are matched exactly, and many by exchange. There a robot takes the cheapest open task, or one that another robot is on its way to if the two gain by it
//! together. The other then chooses in the same way. Robots on their way take turns to choose afresh.

use rustc_hash::FxHashMap;

use super::assignment::{Match, cheapest_matches};
use crate::floor::{Cell, DistanceTable, DistanceTables, Grid};

/// In moves of approach: what each move of a task's length costs, and what each second of its wait is worth.
const LENGTH: f32 = 0.2;
const WAITED: f32 = 0.02;

/// What a change of task costs, for turning about. The task's wait adds to it, so none is passed on for ever.
const CHANGE: f32 = 2.0;

/// What each robot that is coming to a pickup adds to it.
const CROWDING: f32 = 1.0;

/// Up to this many pairs of a robot and a task, an exact matching takes little longer.
const FEW_PAIRS: usize = 40_000;

/// A robot on its way chooses afresh once in this many rounds.
const TURNS: usize = 16;

/// How many of the tasks that others hold a robot considers.
const RIVALS: usize = 4;

/// What it costs to leave a robot without a task.
const IDLE: f32 = 1e6;

/// A task that no robot has picked up.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Offer {
    pub(crate) pickup: Cell,
    /// The moves from its pickup to its end.
    pub(crate) length: u32,
    pub(crate) waited_s: f64,
}

impl Offer {
    /// In moves of approach. Short tasks go first, but waiting outweighs any length in the end.
    fn surcharge(&self) -> f32 {
        LENGTH * self.length as f32 - WAITED * self.waited_s as f32
    }

    /// The moves to the pickup, less the cost of a change for the robot that came with this task.
    fn approach(&self, table: &DistanceTable, from: Cell, is_own: bool) -> f32 {
        table.distance(from) as f32 - if is_own { CHANGE + WAITED * self.waited_s as f32 } else { 0.0 }
    }
}

/// The open tasks at one pickup, the cheapest last.
struct Pile {
    xy: (u32, u32),
    /// What the cheapest adds to the approach.
    cheapest: f32,
    /// The robots on their way here.
    coming: u32,
    tasks: Vec<usize>,
}

impl Pile {
    /// A pickup serves one robot at a time, so each that is coming delays the next.
    fn crowding(&self) -> f32 {
        CROWDING * self.coming as f32
    }

    fn reprice(&mut self, offers: &[Offer]) {
        self.cheapest =
            self.tasks.last().map_or(f32::INFINITY, |&task| offers[task].surcharge() + self.crowding());
    }
}

struct Holding {
    task: usize,
    xy: (u32, u32),
    approach: f32,
}

struct Market<'a> {
    grid: &'a Grid,
    tables: &'a mut DistanceTables,
    robots: &'a [Cell],
    offers: &'a [Offer],
    /// Robot `i` came with task `i` if `i` is below this.
    held: usize,
    piles: Vec<Pile>,
    pile_at: FxHashMap<Cell, usize>,
    holdings: Vec<Option<Holding>>,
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
        return cheapest_matches(robots.len(), offers.len(), |Match { robot, pickup }| {
            let approach =
                offers[pickup].approach(&tables[pickup], robots[robot], robot == pickup && robot < held);
            (100.0 * (approach + offers[pickup].surcharge())) as i64
        });
    }
    let holdings = robots.iter().map(|_| None).collect();
    let mut market = Market {
        grid,
        tables,
        robots,
        offers,
        held,
        piles: Vec::new(),
        pile_at: FxHashMap::default(),
        holdings,
    };
    (0..offers.len()).for_each(|task| market.open(task, false));
    (0..held).for_each(|robot| market.take(robot, robot));
    for robot in (held..robots.len()).chain((round % TURNS..held).step_by(TURNS)) {
        let mut chooser = Some(robot);
        while let Some(robot) = chooser {
            chooser = market.choose(robot);
        }
    }
    let holdings = market.holdings.into_iter().enumerate();
    holdings.filter_map(|(robot, holding)| Some(Match { robot, pickup: holding?.task })).collect()
}

fn beeline(a: (u32, u32), b: (u32, u32)) -> f32 {
    (a.0.abs_diff(b.0) + a.1.abs_diff(b.1)) as f32
}

impl Market<'_> {
    fn approach(&mut self, robot: usize, task: usize) -> f32 {
        let offer = self.offers[task];
        offer.approach(
            &self.tables.to(self.grid, offer.pickup),
            self.robots[robot],
            robot == task && robot < self.held,
        )
    }

    fn hold(&mut self, robot: usize, task: usize) {
        let (xy, approach) = (self.grid.xy(self.offers[task].pickup), self.approach(robot, task));
        self.holdings[robot] = Some(Holding { task, xy, approach });
    }

    fn open(&mut self, task: usize, was_held: bool) {
        let offer = self.offers[task];
        let pile = *self.pile_at.entry(offer.pickup).or_insert_with(|| {
            self.piles.push(Pile {
                xy: self.grid.xy(offer.pickup),
                cheapest: f32::INFINITY,
                coming: 0,
                tasks: Vec::new(),
            });
            self.piles.len() - 1
        });
        let pile = &mut self.piles[pile];
        let place = pile.tasks.partition_point(|&other| self.offers[other].surcharge() > offer.surcharge());
        pile.tasks.insert(place, task);
        pile.coming -= u32::from(was_held);
        pile.reprice(self.offers);
    }

    fn take(&mut self, robot: usize, task: usize) {
        let pile = &mut self.piles[self.pile_at[&self.offers[task].pickup]];
        pile.tasks.retain(|&other| other != task);
        pile.coming += 1;
        pile.reprice(self.offers);
        self.hold(robot, task);
    }

    /// The robot's cheapest open task, and its cost.
    fn best_open(&mut self, robot: usize) -> (f32, Option<usize>) {
        let xy = self.grid.xy(self.robots[robot]);
        let at_least = |pile: &Pile| beeline(xy, pile.xy) + pile.cheapest;
        // With the likeliest pile first, few others need their true distance.
        let likeliest = (0..self.piles.len())
            .min_by(|&a, &b| at_least(&self.piles[a]).total_cmp(&at_least(&self.piles[b])));
        let mut best = (IDLE, None);
        for pile in likeliest.into_iter().chain(0..self.piles.len()) {
            let pile = &self.piles[pile];
            if let Some(&task) = pile.tasks.last().filter(|_| at_least(pile) < best.0) {
                let cost = pile.cheapest + self.approach(robot, task);
                best = if cost < best.0 { (cost, Some(task)) } else { best };
            }
        }
        best
    }

    /// Gives a robot its best task. Returns the robot that had it.
    fn choose(&mut self, robot: usize) -> Option<usize> {
        let own = self.holdings[robot].take();
        own.iter().for_each(|own| self.open(own.task, true));
        let own = own.map(|Holding { task, approach, .. }| {
            let offer = self.offers[task];
            (approach + offer.surcharge() + self.piles[self.pile_at[&offer.pickup]].crowding(), Some(task))
        });
        let open = self.best_open(robot);
        let (mut least, task) = own.filter(|own| own.0 <= open.0).unwrap_or(open);

        let xy = self.grid.xy(self.robots[robot]);
        let mut rivals: Vec<(f32, usize, usize, f32)> = Vec::new();
        for (rival, holding) in self.holdings.iter().enumerate() {
            let Some(holding) = holding else { continue };
            let farther = beeline(xy, holding.xy) - holding.approach;
            if farther < 0.0 {
                rivals.push((farther + beeline(xy, holding.xy), rival, holding.task, holding.approach));
            }
        }
        rivals.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut loser = None;
        for &(_, rival, task, approach) in rivals.iter().take(RIVALS) {
            let cost = self.approach(robot, task) - approach + self.best_open(rival).0;
            // Each exchange must gain a whole move, so the chain of them ends.
            if cost + 1.0 <= least {
                (least, loser) = (cost, Some((rival, task)));
            }
        }
        let Some((rival, task)) = loser else {
            task.into_iter().for_each(|task| self.take(robot, task));
            return None;
        };
        self.holdings[rival] = None;
        self.hold(robot, task);
        Some(rival)
    }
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
            let offer = |length, waited_s| Offer { pickup: Cell(2), length, waited_s };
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
            let offers: Vec<Offer> =
                pickups.iter().map(|&pickup| Offer { pickup, length: 0, waited_s: 0.0 }).collect();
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
