//! Matching by exchange, for more robots and tasks than can be matched exactly.
//!
//! A robot takes the cheapest open task, or one that another robot is on its way to if the two gain by it
//! together. The other then chooses in the same way. Robots on their way take turns to choose afresh.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Offer;
use crate::floor::{Cell, DistanceTable, DistanceTables, Grid};
use crate::planning::assignment::Match;

/// What each robot that is coming to a pickup adds to it.
const CROWDING: f32 = 1.0;

/// A robot on its way chooses afresh once in this many rounds.
const TURNS: usize = 16;

/// How many of the tasks that others hold a robot considers.
const RIVALS: usize = 4;

/// What it costs to leave a robot without a task.
const IDLE: f32 = 1e6;

/// The open tasks at one pickup, the cheapest last.
struct Pile {
    xy: (u32, u32),
    /// What the cheapest adds to the approach.
    cheapest: f32,
    /// The robots on their way here.
    coming: u32,
    tasks: Vec<usize>,
    /// Held once it has been needed. On a large floor it would otherwise be dropped and built again many times.
    table: Option<Arc<DistanceTable>>,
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

/// A robot that is farther from its task than the one that is choosing.
struct Rival {
    robot: usize,
    task: usize,
    approach: f32,
    /// The lowest are considered: those with much to gain, and a pickup near the chooser.
    rank: f32,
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

/// Takes the arguments of [`super::rematch`].
pub(super) fn exchange(
    grid: &Grid,
    tables: &mut DistanceTables,
    robots: &[Cell],
    offers: &[Offer],
    held: usize,
    round: usize,
) -> Vec<Match> {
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
        let table = &mut self.piles[self.pile_at[&offer.pickup]].table;
        offer.approach(
            table.get_or_insert_with(|| self.tables.to(self.grid, offer.pickup)),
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
                table: None,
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
        let (least, task) = own.filter(|own| own.0 <= open.0).unwrap_or(open);
        let Some(Rival { robot: loser, task, .. }) = self.best_exchange(robot, least) else {
            task.into_iter().for_each(|task| self.take(robot, task));
            return None;
        };
        self.holdings[loser] = None;
        self.hold(robot, task);
        Some(loser)
    }

    /// The rival whose task it pays most to take, if that costs the two of them less than `least`.
    fn best_exchange(&mut self, robot: usize, mut least: f32) -> Option<Rival> {
        let xy = self.grid.xy(self.robots[robot]);
        let mut rivals = Vec::new();
        for (rival, holding) in self.holdings.iter().enumerate() {
            let &Some(Holding { task, xy: pickup, approach }) = holding else { continue };
            let farther = beeline(xy, pickup) - approach;
            if farther < 0.0 {
                rivals.push(Rival { robot: rival, task, approach, rank: farther + beeline(xy, pickup) });
            }
        }
        rivals.sort_by(|a, b| a.rank.total_cmp(&b.rank));
        let mut best = None;
        for rival in rivals.into_iter().take(RIVALS) {
            let cost = self.approach(robot, rival.task) - rival.approach + self.best_open(rival.robot).0;
            // Each exchange must gain a whole move, so the chain of them ends.
            if cost + 1.0 <= least {
                (least, best) = (cost, Some(rival));
            }
        }
        best
    }
}
