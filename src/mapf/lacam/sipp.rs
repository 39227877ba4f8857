//! Safe-interval path planning (Phillips and Likhachev, ICRA 2011) for a one-shot agent.

use super::timetable::Timetable;
use crate::floor::{Cell, Grid};
use crate::mapf::budget::Spent;
use crate::mapf::{Agent, Budget, Path, SearchStats, Step};

/// A node looks through several intervals, and takes about as long as this many units of work.
const WORK_PER_NODE: usize = 6;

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
    /// Open nodes by how much their estimate exceeds the start's. Taking the newest first dives for the goal.
    open: Vec<Vec<u32>>,
    /// For each cell that the search has touched, the slot of its first interval and its distance.
    cells: Vec<(u32, u32)>,
    touched: Vec<Cell>,
    /// The earliest known arrival in each interval.
    arrivals: Vec<Step>,
}

impl Sipp {
    pub(super) fn new(grid: &Grid) -> Self {
        let cells = vec![(UNSEEN, 0); grid.cell_count()];
        Self { nodes: Vec::new(), open: Vec::new(), cells, touched: Vec::new(), arrivals: Vec::new() }
    }

    /// The agent's cheapest path round those in the timetable, if it costs at most `limit`.
    pub(super) fn route(
        &mut self,
        grid: &Grid,
        agent: &Agent,
        timetable: &Timetable,
        limit: Step,
        budget: &mut Budget,
        stats: &mut SearchStats,
    ) -> Result<Option<Path>, Spent> {
        let goal = agent.legs[0].goal();
        let vacated = timetable.visits(goal).iter().nth_back(1).map_or(0, |visit| visit.end);
        let least = super::shortest(agent).max(vacated);
        let Some(slack) = limit.checked_sub(least).map(|slack| slack as usize) else { return Ok(None) };
        self.reset(slack);
        let (slot, _) = self.touch(agent, timetable, agent.start);
        let end = timetable.visits(agent.start)[0].from;
        self.add(Node { cell: agent.start, arrival: 0, end, slot, parent: 0 }, 0);
        for level in 0..=slack {
            while let Some(parent) = self.open[level].pop() {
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
                    let (first_slot, distance) = self.touch(agent, timetable, cell);
                    let latest = node.end.min(limit.saturating_sub(distance));
                    if latest <= node.arrival {
                        continue;
                    }
                    let visits = timetable.visits(cell);
                    for gap in visits.partition_point(|visit| visit.from <= node.arrival + 1)..visits.len() {
                        let before = gap.checked_sub(1).map(|index| visits[index]);
                        let arrival = before.map_or(0, |visit| visit.end).max(node.arrival + 1);
                        if arrival > latest {
                            break;
                        }
                        let swaps =
                            before.is_some_and(|visit| visit.end == arrival && visit.next == node.cell);
                        let (end, slot) = (visits[gap].from, first_slot + gap as u32);
                        if arrival < end && !swaps && arrival < self.arrivals[slot as usize] {
                            let excess = (arrival + distance).saturating_sub(least);
                            self.add(Node { cell, arrival, end, slot, parent }, excess as usize);
                        }
                    }
                }
            }
        }
        Ok(None)
    }

    fn reset(&mut self, slack: usize) {
        for cell in self.touched.drain(..) {
            self.cells[cell.index()].0 = UNSEEN;
        }
        self.nodes.clear();
        self.arrivals.clear();
        self.open.resize_with(self.open.len().max(slack + 1), Vec::new);
        self.open[..=slack].iter_mut().for_each(Vec::clear);
    }

    #[inline]
    fn touch(&mut self, agent: &Agent, timetable: &Timetable, cell: Cell) -> (u32, u32) {
        let known = &mut self.cells[cell.index()];
        if known.0 == UNSEEN {
            *known = (self.arrivals.len() as u32, agent.legs[0].table.distance(cell));
            self.arrivals.resize(self.arrivals.len() + timetable.visits(cell).len(), Step::MAX);
            self.touched.push(cell);
        }
        *known
    }

    #[inline]
    fn add(&mut self, node: Node, level: usize) {
        self.arrivals[node.slot as usize] = node.arrival;
        self.open[level].push(self.nodes.len() as u32);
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
