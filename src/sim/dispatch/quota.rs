//! A pool of tasks, and a floor that cannot use the whole fleet: only so many tasks are under way at once.
//!
//! A task that waits in the pool is in nobody's way, and the idle robots stand all over the floor. So the shortest tasks
//! start first, each with the robot that is nearest.

use super::Market;
use crate::floor::{Bfs, Cell, DistanceTables, Grid, Landmarks};
use crate::planning::assignment::{Match, nearest};
use crate::sim::model::Order;

/// In moves of a task's length: what a stop costs, and what each plan step of its wait is worth.
const STOP: f32 = 2.0;
const WAITED: f32 = 0.005;

/// So many tasks start in one plan step at most, since each needs distance tables and a route.
const MOST_STARTED: usize = 100;

pub(super) struct Quota {
    landmarks: Landmarks,
    bfs: Bfs,
}

impl Quota {
    pub(super) fn new(grid: &Grid) -> Self {
        Self { landmarks: Landmarks::new(grid), bfs: Bfs::new(grid) }
    }

    /// Gives tasks to `room` of the market's robots, or to those that have one if they are more.
    pub(super) fn matches(
        &mut self,
        Market { robots, orders, held }: &Market,
        room: usize,
        (grid, tables): (&Grid, &mut DistanceTables),
        waited: impl Fn(&Order) -> f64,
    ) -> Vec<Match> {
        let cost = |order: &Order| {
            let legs =
                order.stops.windows(2).map(|leg| self.landmarks.estimate(grid, leg[0].cell, leg[1].cell));
            legs.map(|moves| moves as f32 + STOP).sum::<f32>() - WAITED * waited(order) as f32
        };
        let started = room.min(orders.len()).min(robots.len()).saturating_sub(*held).min(MOST_STARTED);
        let open = (*held..orders.len()).filter(|_| started > 0);
        let mut open: Vec<(i64, usize)> = open.map(|at| ((1000.0 * cost(&orders[at])) as i64, at)).collect();
        if open.len() > started {
            open.select_nth_unstable(started);
            open.truncate(started);
        }
        open.sort_unstable();
        let chosen: Vec<usize> = (0..*held).chain(open.into_iter().map(|(_, at)| at)).collect();
        let pickups: Vec<Cell> = chosen.iter().map(|&at| orders[at].origin()).collect();
        let cells: Vec<Cell> = robots.iter().map(|&(_, cell)| cell).collect();
        let pairs = nearest(grid, tables, &mut self.bfs, &cells, &pickups).into_iter();
        pairs.map(|Match { robot, pickup }| Match { robot, pickup: chosen[pickup] }).collect()
    }
}
