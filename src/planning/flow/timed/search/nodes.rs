//! The nodes of a search, and which of them are no better than others.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::floor::{Cell, Direction, Grid};
use crate::planning::flow::timed::profile::Time;
use crate::planning::flow::timed::traffic::Cost;

/// In place of a node's number.
pub(super) const NONE: u32 = u32::MAX;

/// The robot at rest in a cell.
#[derive(Clone, Copy)]
pub(super) struct Stop {
    pub(super) cell: Cell,
    pub(super) heading: Direction,
    pub(super) stage: u8,
    pub(super) ready: Time,
    /// The end of the safe interval.
    pub(super) free_until: Time,
    /// From when the plan may end.
    pub(super) horizon: Time,
    pub(super) cost: Cost,
    /// The end of the run that led here.
    pub(super) passage: u32,
}

/// The robot on a run, some cells into it.
#[derive(Clone, Copy)]
pub(super) struct Passage {
    pub(super) cell: Cell,
    pub(super) way: Direction,
    pub(super) stage: u8,
    pub(super) profile: u32,
    pub(super) cells: u32,
    /// What it has lost to speed limits by this cell's centre.
    pub(super) lost: Time,
    /// The run's window of departures.
    pub(super) earliest: Time,
    pub(super) latest: Time,
    pub(super) free_until: Time,
    /// Without the time of the run itself.
    pub(super) cost: Cost,
    /// What it costs to depart a unit of time later.
    pub(super) waiting: Cost,
    /// The stop at which the run begins.
    pub(super) origin: u32,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Node {
    Passage(Reverse<u32>),
    Stop(Reverse<u32>),
}

/// Nodes of one kind, with a list for each cell of those that are worth comparing others with.
pub(super) struct Store<T> {
    /// Each with the one before it in its cell's list.
    nodes: Vec<(T, u32)>,
    last_in: Vec<u32>,
    cells: Vec<Cell>,
}

impl<T: Copy> Store<T> {
    fn new(grid: &Grid) -> Self {
        Self { nodes: Vec::new(), last_in: vec![NONE; grid.cell_count()], cells: Vec::new() }
    }

    fn clear(&mut self) {
        self.nodes.clear();
        self.cells.drain(..).for_each(|cell| self.last_in[cell.index()] = NONE);
    }

    #[inline]
    pub(super) fn get(&self, number: u32) -> Option<T> {
        self.nodes.get(number as usize).map(|&(node, _)| node)
    }

    /// Stores a node that nothing is compared with, and returns its number.
    #[inline]
    pub(super) fn add(&mut self, node: T) -> u32 {
        self.nodes.push((node, NONE));
        self.nodes.len() as u32 - 1
    }

    /// Puts a stored node into its cell's list.
    #[inline]
    pub(super) fn list(&mut self, number: u32, cell: Cell) {
        let before = std::mem::replace(&mut self.last_in[cell.index()], number);
        self.nodes[number as usize].1 = before;
        self.cells.extend((before == NONE).then_some(cell));
    }

    #[inline]
    pub(super) fn listed(&self, cell: Cell) -> impl Iterator<Item = &T> {
        let last = self.nodes.get(self.last_in[cell.index()] as usize);
        std::iter::successors(last, |(_, before)| self.nodes.get(*before as usize)).map(|(node, _)| node)
    }
}

pub(super) struct Nodes {
    pub(super) stops: Store<Stop>,
    pub(super) passages: Store<Passage>,
    /// By the bits of their priority, which is never negative and so sorts as they do.
    open: BinaryHeap<(Reverse<u32>, Node)>,
}

impl Nodes {
    pub(super) fn new(grid: &Grid) -> Self {
        Self { stops: Store::new(grid), passages: Store::new(grid), open: BinaryHeap::new() }
    }

    pub(super) fn clear(&mut self) {
        self.stops.clear();
        self.passages.clear();
        self.open.clear();
    }

    #[inline]
    pub(super) fn push(&mut self, priority: Cost, node: Node) {
        self.open.push((Reverse(priority.to_bits()), node));
    }

    #[inline]
    pub(super) fn pop(&mut self) -> Option<(Cost, Node)> {
        self.open.pop().map(|(Reverse(priority), node)| (Cost::from_bits(priority), node))
    }
}
