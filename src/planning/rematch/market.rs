//! Matching by exchange, for more robots and tasks than can be matched exactly.
//!
//! A robot takes the cheapest open task, or one that another robot is on its way to if the two gain by it
//! together. The other then chooses in the same way. Robots on their way take turns to choose afresh.

use std::cell::{OnceCell, RefCell};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Offer;
use super::price_tree::PriceTree;
use crate::floor::{Cell, DistanceTable, DistanceTables, Grid};
use crate::planning::assignment::Match;

/// What each robot that is coming to a pickup adds to it.
const CROWDING: f32 = 1.0;

/// A robot on its way chooses afresh once in this many rounds.
const TURNS: usize = 16;

/// Or less often, so that no more than this many do in one round. Each change of task costs the planner a new route.
const MOST_CHOOSING_AFRESH: usize = 64;

/// How many of the tasks that others hold a robot considers.
const RIVALS: usize = 4;

/// What it costs to leave a robot without a task.
const IDLE: f32 = 1e6;

/// The tasks at one pickup.
struct Pile {
    pickup: Cell,
    /// Those that are open, the cheapest last.
    tasks: Vec<usize>,
    /// The robots on their way here.
    coming: Vec<usize>,
    /// Held once it has been needed. On a large floor it would otherwise be dropped and built again many times.
    table: OnceCell<Arc<DistanceTable>>,
}

impl Pile {
    /// A pickup serves one robot at a time, so each that is coming delays the next.
    fn crowding(&self) -> f32 {
        CROWDING * self.coming.len() as f32
    }
}

#[derive(Clone, Copy)]
struct Holding {
    robot: usize,
    task: usize,
    approach: f32,
}

struct Market<'a> {
    grid: &'a Grid,
    tables: RefCell<&'a mut DistanceTables>,
    robots: &'a [Cell],
    offers: &'a [Offer],
    /// Robot `i` came with task `i` if `i` is below this.
    held: usize,
    piles: Vec<Pile>,
    /// By task.
    pile_of: Vec<usize>,
    /// The piles, by what their cheapest open task adds to the approach, and by minus the longest approach of those coming.
    by_surcharge: PriceTree,
    by_approach: PriceTree,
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
    let (mut piles, mut pile_at) = (Vec::new(), FxHashMap::default());
    let mut pile_of = |&Offer { pickup, .. }: &Offer| {
        *pile_at.entry(pickup).or_insert_with(|| {
            piles.push(Pile { pickup, tasks: Vec::new(), coming: Vec::new(), table: OnceCell::new() });
            piles.len() - 1
        })
    };
    let pile_of = offers.iter().map(&mut pile_of).collect();
    let by_surcharge = PriceTree::new(piles.iter().map(|pile| grid.xy(pile.pickup)).collect());
    let (by_approach, tables, holdings) =
        (by_surcharge.clone(), RefCell::new(tables), vec![None; robots.len()]);
    let mut market =
        Market { grid, tables, robots, offers, held, piles, pile_of, by_surcharge, by_approach, holdings };
    (held..offers.len()).for_each(|task| market.open(task));
    (0..held).for_each(|robot| market.take(robot, robot));
    let turns = TURNS.max(held.div_ceil(MOST_CHOOSING_AFRESH));
    for robot in (held..robots.len()).chain((round % turns..held).step_by(turns)) {
        let mut chooser = Some(robot);
        while let Some(robot) = chooser {
            chooser = market.choose(robot);
        }
    }
    market
        .holdings
        .into_iter()
        .flatten()
        .map(|Holding { robot, task, .. }| Match { robot, pickup: task })
        .collect()
}

impl Market<'_> {
    fn approach(&self, robot: usize, task: usize) -> f32 {
        let pile = &self.piles[self.pile_of[task]];
        let table = pile.table.get_or_init(|| self.tables.borrow_mut().to(self.grid, pile.pickup));
        table.distance(self.robots[robot]) as f32
            - self.offers[task].loyalty(robot == task && robot < self.held)
    }

    fn coming(&self, pile: usize) -> impl Iterator<Item = Holding> {
        self.piles[pile].coming.iter().filter_map(|&robot| self.holdings[robot])
    }

    fn reprice(&mut self, number: usize) {
        let pile = &self.piles[number];
        let cheapest =
            pile.tasks.last().map_or(f32::INFINITY, |&task| self.offers[task].surcharge() + pile.crowding());
        self.by_surcharge.set_price(number, cheapest);
        self.by_approach.set_price(
            number,
            self.coming(number).map(|holding| -holding.approach).fold(f32::INFINITY, f32::min),
        );
    }

    fn open(&mut self, task: usize) {
        let tasks = &mut self.piles[self.pile_of[task]].tasks;
        tasks.insert(
            tasks.partition_point(|&other| self.offers[other].surcharge() > self.offers[task].surcharge()),
            task,
        );
        self.reprice(self.pile_of[task]);
    }

    fn take(&mut self, robot: usize, task: usize) {
        self.holdings[robot] = Some(Holding { robot, task, approach: self.approach(robot, task) });
        let pile = &mut self.piles[self.pile_of[task]];
        pile.tasks.retain(|&other| other != task);
        pile.coming.push(robot);
        self.reprice(self.pile_of[task]);
    }

    /// Its task is open again.
    fn give_up(&mut self, robot: usize) -> Option<Holding> {
        let holding = self.holdings[robot].take()?;
        self.piles[self.pile_of[holding.task]].coming.retain(|&other| other != robot);
        self.open(holding.task);
        Some(holding)
    }

    /// The robot's cheapest open task, and its cost. Few piles need their true distance, since none is nearer than a beeline.
    fn best_open(&self, robot: usize) -> (f32, Option<usize>) {
        let mut best = (IDLE, None);
        for (at_least, pile) in self.by_surcharge.nearest(self.grid.xy(self.robots[robot]), 1.0, IDLE) {
            let Some(&task) = self.piles[pile].tasks.last().filter(|_| at_least < best.0) else { break };
            let cost = self.by_surcharge.price(pile) + self.approach(robot, task);
            best = if cost < best.0 { (cost, Some(task)) } else { best };
        }
        best
    }

    /// Gives a robot its best task. Returns the robot that had it.
    fn choose(&mut self, robot: usize) -> Option<usize> {
        let own = self.give_up(robot).map(|Holding { task, approach, .. }| {
            (approach + self.offers[task].surcharge() + self.piles[self.pile_of[task]].crowding(), Some(task))
        });
        let open = self.best_open(robot);
        let (least, task) = own.filter(|own| own.0 <= open.0).unwrap_or(open);
        let loser = self.best_exchange(robot, least).and_then(|rival| self.give_up(rival.robot));
        loser.map(|loser| loser.task).or(task).into_iter().for_each(|task| self.take(robot, task));
        loser.map(|loser| loser.robot)
    }

    /// Of the robots that are farther from their tasks than this one, those with most to gain and a pickup near it.
    fn rivals(&self, robot: usize) -> Vec<(f32, Holding)> {
        let (from, mut rivals) = (self.robots[robot], Vec::<(f32, Holding)>::new());
        for (at_least, pile) in self.by_approach.nearest(self.grid.xy(from), 2.0, 0.0) {
            if rivals.get(RIVALS - 1).is_some_and(|&(rank, _)| rank <= at_least) {
                break;
            }
            let beeline = self.grid.manhattan(from, self.piles[pile].pickup) as f32;
            rivals.extend(
                self.coming(pile)
                    .filter(|rival| rival.approach > beeline)
                    .map(|rival| (2.0 * beeline - rival.approach, rival)),
            );
            rivals.sort_by(|a, b| a.0.total_cmp(&b.0));
            rivals.truncate(RIVALS);
        }
        rivals
    }

    /// The rival whose task it pays most to take, if that costs the two of them less than `least`.
    fn best_exchange(&self, robot: usize, mut least: f32) -> Option<Holding> {
        let mut best = None;
        for (_, rival) in self.rivals(robot) {
            let cost = self.approach(robot, rival.task) - rival.approach + self.best_open(rival.robot).0;
            // Each exchange must gain a whole move, so the chain of them ends.
            if cost + 1.0 <= least {
                (least, best) = (cost, Some(rival));
            }
        }
        best
    }
}
