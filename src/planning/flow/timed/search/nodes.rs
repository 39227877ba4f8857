//! The nodes of a search, and which of them are no better than others.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;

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
    /// What it has lost to speed limits by this cell's centre, and how long after its departure it has left the cell.
    pub(super) lost: Time,
    pub(super) clear: Time,
    /// The run's window of departures.
    pub(super) earliest: Time,
    pub(super) latest: Time,
    pub(super) free_until: Time,
    /// Without the time of the run itself. And with it, less what its start and its stop will have added once it ends.
    pub(super) cost: Cost,
    pub(super) cost_so_far: Cost,
    /// What it costs to depart a unit of time later.
    pub(super) waiting: Cost,
    /// The stop at which the run begins.
    pub(super) origin: u32,
}

/// What may be tried next. Most never are, so each is worked out only when its turn comes.
#[derive(Clone, Copy)]
pub(super) enum Node {
    /// A run ends at this passage.
    Stopping(u32),
    /// It may do that, or go on.
    Passing(u32),
    /// The plan ends at this stop, if the robot may park there. Or a run begins at it.
    Parking(u32),
    SettingOff(u32, Direction),
}

impl Node {
    const NUMBER_BITS: u32 = 29;

    /// Its place among nodes of the same priority.
    #[inline(always)]
    fn code(self) -> u32 {
        let (kind, number) = match self {
            Self::Stopping(number) => (0, number),
            Self::Passing(number) => (1, number),
            Self::Parking(number) => (2, number),
            Self::SettingOff(number, way) => (4 + way as u32, number),
        };
        kind << Self::NUMBER_BITS | number
    }

    #[inline(always)]
    fn of(code: u32) -> Self {
        let number = code & ((1 << Self::NUMBER_BITS) - 1);
        match code >> Self::NUMBER_BITS {
            0 => Self::Stopping(number),
            1 => Self::Passing(number),
            2 => Self::Parking(number),
            kind => Self::SettingOff(number, Direction::ALL[kind as usize % 4]),
        }
    }
}

/// Nodes of one kind. Those that are worth comparing with each other are in one list.
pub(super) struct Store<T> {
    /// Each with the one before it in its list. In both of these, a node is its number plus one.
    nodes: Vec<(T, u32)>,
    last_in: Vec<u32>,
    used: Vec<usize>,
}

impl<T: Copy> Store<T> {
    fn new(lists: usize) -> Self {
        Self { nodes: Vec::new(), last_in: vec![0; lists], used: Vec::new() }
    }

    fn clear(&mut self) {
        self.nodes.clear();
        self.used.drain(..).for_each(|list| self.last_in[list] = 0);
    }

    #[inline(always)]
    pub(super) fn get(&self, number: u32) -> Option<&T> {
        self.nodes.get(number as usize).map(|(node, _)| node)
    }

    /// Stores a node that nothing is compared with, and returns its number.
    #[inline(always)]
    pub(super) fn add(&mut self, node: T) -> u32 {
        self.nodes.push((node, 0));
        self.nodes.len() as u32 - 1
    }

    /// Stores a node in a list and returns its number, unless one there `is_as_good`.
    #[inline(always)]
    pub(super) fn add_to(&mut self, list: usize, node: T, is_as_good: impl Fn(&T) -> bool) -> Option<u32> {
        let last = &mut self.last_in[list];
        let mut next = *last;
        while let Some((other, before)) = self.nodes.get(next.wrapping_sub(1) as usize) {
            if is_as_good(other) {
                return None;
            }
            next = *before;
        }
        if *last == 0 {
            self.used.push(list);
        }
        self.nodes.push((node, *last));
        *last = self.nodes.len() as u32;
        Some(*last - 1)
    }
}

pub(super) struct Nodes {
    /// With a list for each cell, and for each cell and way.
    pub(super) stops: Store<Stop>,
    pub(super) passages: Store<Passage>,
    /// Each is the bits of a priority, which is never negative and so sorts as they do, above a node's code.
    open: BinaryHeap<Reverse<u64>>,
    /// The best since the last one was taken. It is mostly the next, and then never enters the heap.
    newest: Option<u64>,
}

impl Nodes {
    pub(super) fn new(grid: &Grid) -> Self {
        Self {
            stops: Store::new(grid.cell_count()),
            passages: Store::new(4 * grid.cell_count()),
            open: BinaryHeap::new(),
            newest: None,
        }
    }

    pub(super) fn clear(&mut self) {
        self.stops.clear();
        self.passages.clear();
        self.open.clear();
        self.newest = None;
    }

    #[inline(always)]
    pub(super) fn push(&mut self, priority: Cost, node: Node) {
        let key = u64::from(priority.to_bits()) << 32 | u64::from(node.code());
        if let Some(other) = self.newest.replace(self.newest.map_or(key, |other| other.min(key))) {
            self.open.push(Reverse(other.max(key)));
        }
    }

    #[inline(always)]
    pub(super) fn pop(&mut self) -> Option<(Cost, Node)> {
        let key = match (self.newest.take(), self.open.peek_mut()) {
            (Some(key), Some(mut first)) if first.0 < key => std::mem::replace(&mut first.0, key),
            (Some(key), _) => key,
            (None, first) => PeekMut::pop(first?).0,
        };
        Some((Cost::from_bits((key >> 32) as u32), Node::of(key as u32)))
    }
}
