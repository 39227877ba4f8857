//! The cheapest route under the edge costs, and a heuristic table for the strip of floor round it.

use std::hint::select_unpredictable;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::bucket_queue::BucketQueue;
use super::heuristic::{BARRED, HeuristicTable, MOVE, Regrets, Strip, facing};
use super::traffic::{EdgeCosts, HIGHEST, PLAIN};
use super::tuning::*;
use crate::floor::{Cell, Direction, Grid};
use crate::mapf::{Leg, Step};

/// A turn counts for no more than this, so that the regrets of turning round fit their bytes.
const DEAREST_TURN: u32 = 6 * MOVE;

const FAR: u32 = u32::MAX / 2;

/// A route that is asked for, from one cell to another.
#[derive(Clone, Copy)]
pub(super) struct RouteQuery {
    pub(super) from: Cell,
    to: Cell,
    /// As in [`HeuristicTable`].
    turn: u32,
}

impl RouteQuery {
    /// For a robot that takes these steps for a quarter turn and for a move. Turning to and fro costs a
    /// little more than waiting, or a robot that is held up would do that.
    pub(super) fn new(from: Cell, to: Cell, turn: Step, pace: Step) -> Self {
        Self { from, to, turn: ((MOVE + 1) * turn).div_ceil(pace).min(DEAREST_TURN) }
    }

    /// To the leg's goal, or else to the cell `reach` moves along the most direct shortest way there.
    pub(super) fn towards(grid: &Grid, from: Cell, leg: &Leg, turn: Step, reach: u32) -> Self {
        let (goal_x, goal_y) = grid.xy(leg.goal());
        let beeline = |&next: &Cell| {
            let (x, y) = grid.xy(next);
            x.abs_diff(goal_x).pow(2) + y.abs_diff(goal_y).pow(2)
        };
        let nearer = |&cell: &Cell| leg.table.downhill(grid, cell).map(|(_, next)| next).min_by_key(beeline);
        let is_far = leg.table.distance(from) > reach;
        let on_the_way = is_far.then(|| std::iter::successors(Some(from), nearer).nth(reach as usize));
        Self::new(from, on_the_way.flatten().unwrap_or(leg.goal()), turn, leg.pace)
    }

    fn turn_cost(&self, edge_costs: &EdgeCosts) -> u32 {
        (edge_costs.turning * (self.turn * edge_costs.wait / MOVE) as f32) as u32
    }
}

/// A router for each thread.
#[derive(Default)]
pub(super) struct Routers(Vec<Router>);

impl Routers {
    /// A router keeps nothing from one job to the next, so the results do not depend on the number of threads.
    pub(super) fn map<J: Sync, R: Send>(
        &mut self,
        grid: &Grid,
        jobs: &[J],
        start: impl Fn(&J) -> Cell,
        work: impl Fn(&mut Router, &J) -> R + Sync,
    ) -> Vec<R> {
        let is_worth_threads = jobs.len() * grid.cell_count() > CELLS_WORTH_A_THREAD;
        let threads = if is_worth_threads { rayon::current_num_threads().min(jobs.len()) } else { 1 };
        self.0.resize_with(self.0.len().max(threads), || Router::new(grid));
        // Neighbours search much the same cells, which then stay in cache.
        let mut order: Vec<usize> = (0..jobs.len()).collect();
        order.sort_by_cached_key(|&number| grid.place_in_bands(start(&jobs[number])));
        // One trip may take a hundred times as long as another, so each thread takes the next when it is free.
        let taken = AtomicUsize::new(0);
        let share = |router: &mut Router| -> Vec<(usize, R)> {
            let numbers = std::iter::from_fn(|| order.get(taken.fetch_add(1, Ordering::Relaxed)));
            numbers.map(|&number| (number, work(router, &jobs[number]))).collect()
        };
        let mut results: Vec<(usize, R)> = match threads {
            1 => share(&mut self.0[0]),
            _ => self.0.par_iter_mut().flat_map_iter(share).collect(),
        };
        results.sort_by_key(|&(number, _)| number);
        results.into_iter().map(|(_, result)| result).collect()
    }
}

/// Buffers for one thread's searches. Two routers share no cache line, since each writes to its queue at every node.
#[repr(align(128))]
pub(super) struct Router {
    open: BucketQueue,
    /// The least cost found from each cell in the search for a route; [`FAR`] between searches.
    costs: Vec<u32>,
    /// The cost of leaving each cell of the strip in each direction. Outside it 0, which nothing improves on.
    leaving: Vec<[u32; 4]>,
    /// Whether a cell has improved since it last came up.
    has_improved: Vec<bool>,
}

impl Router {
    fn new(grid: &Grid) -> Self {
        Self {
            open: BucketQueue::new(),
            costs: vec![FAR; grid.cell_count()],
            leaving: vec![[0; 4]; grid.cell_count()],
            has_improved: vec![false; grid.cell_count()],
        }
    }

    /// A* over cells. It keeps one heading a cell, so it may miss the best route by a turn here and there.
    pub(super) fn route(&mut self, grid: &Grid, edge_costs: &EdgeCosts, query: RouteQuery) -> Vec<Cell> {
        const BUCKET: u32 = PLAIN / 4;
        const _: () = assert!(2 * HIGHEST / BUCKET < BucketQueue::COUNT);
        // It runs backwards, as the edge costs are listed. A cost is kept above the way on from the cell.
        let (turn, (start_x, start_y)) = (query.turn_cost(edge_costs), grid.xy(query.from));
        self.start(query.to, grid.manhattan(query.from, query.to) * edge_costs.usual / BUCKET);
        while let Some(cell) = self.next().filter(|&cell| cell != query.from) {
            let (here, (x, y)) = (self.costs[cell.index()], grid.xy(cell));
            // Nothing improves on what is left, so a cell comes up only once.
            self.costs[cell.index()] = here % 4;
            edge_costs.each_entrance(
                grid,
                cell,
                #[inline(always)]
                |way, before, edge_cost| {
                    let cost =
                        here / 4 + edge_cost + turn * u32::from(way as u32 != here % 4 && cell != query.to);
                    let known = &mut self.costs[before.index()];
                    let is_better = edge_cost > 0 && cost < *known / 4;
                    *known = select_unpredictable(is_better, 4 * cost + way as u32, *known);
                    let (dx, dy) = way.opposite().delta();
                    let left =
                        (x as i32 + dx).abs_diff(start_x as i32) + (y as i32 + dy).abs_diff(start_y as i32);
                    self.note(is_better, (cost + left * edge_costs.usual) / BUCKET, before);
                },
            );
        }
        let onward = |&cell: &Cell| {
            let cost = self.costs[cell.index()];
            (cell != query.to && cost != FAR).then(|| grid.shifted(cell, Direction::ALL[cost as usize % 4]))
        };
        let route = std::iter::successors(Some(query.from), onward).collect();
        self.forget();
        route
    }

    fn start(&mut self, goal: Cell, bucket: u32) {
        (self.costs[goal.index()], self.has_improved[goal.index()]) = (0, true);
        self.open.restart(bucket, goal);
    }

    #[inline(always)]
    fn note(&mut self, is_better: bool, bucket: u32, cell: Cell) {
        self.has_improved[cell.index()] |= is_better;
        self.open.push_if(is_better, bucket, cell);
    }

    #[inline(always)]
    fn next(&mut self) -> Option<Cell> {
        std::iter::from_fn(|| self.open.pop())
            .find(|cell| std::mem::take(&mut self.has_improved[cell.index()]))
    }

    fn forget(&mut self) {
        for cell in self.open.history() {
            (self.costs[cell.index()], self.has_improved[cell.index()]) = (FAR, false);
        }
    }

    /// The query's heuristic table, which reaches `margin` cells from its route, and that route if it is wanted.
    pub(super) fn heuristic(
        &mut self,
        grid: &Grid,
        edge_costs: &EdgeCosts,
        query: RouteQuery,
        margin: u32,
        wants_route: bool,
    ) -> (HeuristicTable, Option<Vec<Cell>>) {
        let strip = Strip::round(grid, &self.route(grid, edge_costs, query), margin);
        strip.rows(grid).for_each(|row| self.leaving[row].fill([FAR; 4]));
        if query.turn > 0 {
            self.spread::<true>(grid, edge_costs, query)
        } else {
            self.spread::<false>(grid, edge_costs, query)
        }
        let route = wants_route.then(|| self.descend(grid, edge_costs, query));
        let scale = MOVE as f32 / edge_costs.wait as f32;
        let mut regrets = Vec::with_capacity(strip.rows(grid).map(|row| row.len()).sum());
        for row in strip.rows(grid) {
            regrets.extend(
                self.leaving[row].iter_mut().map(|leaving| regrets_of(std::mem::take(leaving), scale)),
            );
        }
        (HeuristicTable { target: query.to, turn: query.turn, strip, regrets }, route)
    }

    /// Dijkstra's search backwards from the goal. A cell comes up again for each heading that improves.
    fn spread<const TURNS: bool>(&mut self, grid: &Grid, edge_costs: &EdgeCosts, query: RouteQuery) {
        let turn = if TURNS { query.turn_cost(edge_costs) } else { 0 };
        self.start(query.to, 0);
        while let Some(cell) = self.next() {
            let leaving = if cell == query.to { [0; 4] } else { self.leaving[cell.index()] };
            edge_costs.each_entrance(
                grid,
                cell,
                #[inline(always)]
                |way, before, edge_cost| {
                    let cost = select_unpredictable(
                        edge_cost > 0,
                        facing(leaving, way as usize, turn) + edge_cost,
                        FAR,
                    );
                    let known = &mut self.leaving[before.index()];
                    let is_better = cost < facing(*known, way as usize, turn);
                    known[way as usize] = known[way as usize].min(cost);
                    self.note(is_better, cost / PLAIN, before);
                },
            );
        }
        self.costs[query.to.index()] = FAR;
    }

    /// The cheapest route, once the costs have spread.
    fn descend(&self, grid: &Grid, edge_costs: &EdgeCosts, query: RouteQuery) -> Vec<Cell> {
        let mut heading: Option<Direction> = None;
        let next = |&cell: &Cell| {
            let leaving = self.leaving[cell.index()];
            let cost = |way: Direction| {
                leaving[way as usize]
                    + heading.map_or(0, |heading| heading.turns_to(way)) * query.turn_cost(edge_costs)
            };
            let (way, next) = grid.exits(cell).min_by_key(|&(way, _)| cost(way))?;
            heading = Some(way);
            (cell != query.to && (1..FAR).contains(&leaving[way as usize])).then_some(next)
        };
        std::iter::successors(Some(query.from), next).collect()
    }
}

/// Rounds up, so that only the best move has no regret.
fn regrets_of(leaving: [u32; 4], scale: f32) -> Regrets {
    let best = facing(leaving, 0, 0);
    let regret = |cost: u32| (((cost - best) as f32 * scale + 0.99) as u8).min(BARRED - 1);
    leaving.map(|cost| if cost == FAR { BARRED } else { regret(cost) })
}
