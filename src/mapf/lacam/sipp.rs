//! Safe-interval path planning (Phillips and Likhachev, ICRA 2011) for a one-shot agent.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::reservation_table::ReservationTable;
use crate::floor::{Cell, Grid};
use crate::mapf::budget::Spent;
use crate::mapf::{Agent, Budget, Path, SearchStats, Step};

/// A node looks through several intervals, and takes about as long as this many units of work.
const WORK_PER_NODE: usize = 6;

/// Distance only breaks ties, so it may saturate.
const DISTANCE_BITS: u32 = 12;

const UNSEEN: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Node {
    cell: Cell,
    arrival: Step,
    /// The first step at which somebody else has the cell.
    end: Step,
    /// The interval's place in [`Sipp::arrivals`].
    slot: u32,
    parent: u32,
}

/// The search's buffers.
pub(super) struct Sipp {
    nodes: Vec<Node>,
    /// By estimated cost, then nearest the goal, with the node's index in the low 32 bits.
    open: BinaryHeap<Reverse<u64>>,
    /// For each cell that the search has touched, the slot of its first interval and its distance.
    cells: Vec<(u32, u32)>,
    touched: Vec<Cell>,
    /// The earliest known arrival in each interval.
    arrivals: Vec<Step>,
}

impl Sipp {
    pub(super) fn new(grid: &Grid) -> Self {
        let cells = vec![(UNSEEN, 0); grid.cell_count()];
        Self { nodes: Vec::new(), open: BinaryHeap::new(), cells, touched: Vec::new(), arrivals: Vec::new() }
    }

    /// The agent's cheapest path round those in the reservation table, if it costs at most `limit`.
    pub(super) fn route(
        &mut self,
        grid: &Grid,
        agent: &Agent,
        reservations: &ReservationTable,
        limit: Step,
        budget: &mut Budget,
        stats: &mut SearchStats,
    ) -> Result<Option<Path>, Spent> {
        let goal = agent.legs[0].goal();
        let vacated = reservations.visits(goal).iter().nth_back(1).map_or(0, |visit| visit.end);
        let least = super::shortest(agent).max(vacated);
        if least > limit {
            return Ok(None);
        }
        self.reset();
        let (slot, _) = self.touch(agent, reservations, agent.start);
        let end = reservations.visits(agent.start)[0].from;
        self.add(Node { cell: agent.start, arrival: 0, end, slot, parent: 0 }, 0, 0);
        while let Some(Reverse(priority)) = self.open.pop() {
            let parent = priority as u32;
            let node = self.nodes[parent as usize];
            if node.arrival > self.arrivals[node.slot as usize] {
                continue;
            }
            if node.cell == goal && node.arrival >= vacated {
                return Ok(Some(self.trace(node)));
            }
            stats.low_level_nodes += 1;
            budget.charge(WORK_PER_NODE)?;
            for cell in grid.successors(node.cell) {
                let (first_slot, distance) = self.touch(agent, reservations, cell);
                let latest = node.end.min(limit.saturating_sub(distance));
                if latest <= node.arrival {
                    continue;
                }
                let visits = reservations.visits(cell);
                for gap in visits.partition_point(|visit| visit.from <= node.arrival + 1)..visits.len() {
                    let before = gap.checked_sub(1).map(|index| visits[index]);
                    let arrival = before.map_or(0, |visit| visit.end).max(node.arrival + 1);
                    if arrival > latest {
                        break;
                    }
                    let swaps = before.is_some_and(|visit| visit.end == arrival && visit.next == node.cell);
                    let (end, slot) = (visits[gap].from, first_slot + gap as u32);
                    if arrival < end && !swaps && arrival < self.arrivals[slot as usize] {
                        let excess = (arrival + distance).saturating_sub(least);
                        self.add(Node { cell, arrival, end, slot, parent }, excess, distance);
                    }
                }
            }
        }
        Ok(None)
    }

    fn reset(&mut self) {
        for cell in self.touched.drain(..) {
            self.cells[cell.index()].0 = UNSEEN;
        }
        self.nodes.clear();
        self.arrivals.clear();
        self.open.clear();
    }

    #[inline]
    fn touch(&mut self, agent: &Agent, reservations: &ReservationTable, cell: Cell) -> (u32, u32) {
        let known = &mut self.cells[cell.index()];
        if known.0 == UNSEEN {
            *known = (self.arrivals.len() as u32, agent.legs[0].table.distance(cell));
            self.arrivals.resize(self.arrivals.len() + reservations.visits(cell).len(), Step::MAX);
            self.touched.push(cell);
        }
        *known
    }

    #[inline]
    fn add(&mut self, node: Node, excess: Step, distance: u32) {
        self.arrivals[node.slot as usize] = node.arrival;
        let rank = excess << DISTANCE_BITS | distance.min((1 << DISTANCE_BITS) - 1);
        self.open.push(Reverse(u64::from(rank) << 32 | self.nodes.len() as u64));
        self.nodes.push(node);
    }

    fn trace(&self, mut node: Node) -> Path {
        let mut path = vec![node.cell; node.arrival as usize + 1];
        while node.arrival > 0 {
            let parent = self.nodes[node.parent as usize];
            path[parent.arrival as usize..node.arrival as usize].fill(parent.cell);
            node = parent;
        }
        path
    }
}
