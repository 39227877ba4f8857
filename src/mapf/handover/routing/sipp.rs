//! Safe interval path planning (Phillips and Likhachev, 2011) through a row of stops.
//!
//! A state is a cell, one of its safe intervals and the next stop. It keeps every arrival that no other beats
//! in both time and moves, so either can be minimised, with the other breaking ties.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::reservations::{Party, ReservationTable};
use crate::floor::{Cell, DistanceTable, Grid};
use crate::mapf::budget::Spent;
use crate::mapf::{Budget, Path, SearchStats, Step};

/// The wear of a move. Crossing a robot's start adds 1, so that among equally short paths the search takes one
/// that leaves robots yet to be routed in peace.
const MOVE: u64 = 1 << 16;

/// What a path has least of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Objective {
    Time,
    Moves,
}

/// A way to be found from a cell, by way of each stop, to the party's cell.
pub(super) struct SegmentQuery<'a> {
    pub(super) party: Party,
    pub(super) from: Cell,
    pub(super) step: Step,
    /// Steps to wait before setting off, as far as that is safe.
    pub(super) delay: Step,
    /// The last leads to the party's cell.
    pub(super) stops: &'a [&'a DistanceTable],
    /// The robot must be free to stay on the last stop until this step.
    pub(super) until: Step,
}

/// A path from the query's first step, and the last step to which its robot may stay at its end.
pub(super) struct Segment {
    pub(super) path: Path,
    pub(super) safe_until: Step,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct State {
    cell: Cell,
    safe_until: Step,
    stop: usize,
}

#[derive(Clone, Copy)]
struct Node {
    state: State,
    arrival: Step,
    wear: u64,
    parent: Option<usize>,
}

/// The floor as a search sees it.
pub(super) struct Sipp<'a> {
    pub(super) grid: &'a Grid,
    pub(super) reservations: ReservationTable,
    /// For each cell, whether a robot starts there.
    pub(super) is_start: Vec<bool>,
    pub(super) objective: Objective,
}

impl Sipp<'_> {
    /// The best path for the query, if the bookings leave one.
    pub(super) fn find(
        &self,
        query: &SegmentQuery,
        budget: &mut Budget,
        stats: &mut SearchStats,
    ) -> Result<Option<Segment>, Spent> {
        let (reservations, party) = (&self.reservations, query.party);
        let lasting = reservations.safe_intervals(party, party.cell).find(|safe| safe.last >= query.until);
        let mut frontier = Frontier::new(query, self.objective, lasting.map_or(0, |safe| safe.first));
        let safe_until = reservations.safe_until(party, query.from, query.step);
        let state = State { cell: query.from, safe_until, stop: 0 };
        frontier.offer(Node {
            state,
            arrival: safe_until.min(query.step + query.delay),
            wear: 0,
            parent: None,
        });
        while let Some((index, node)) = frontier.pop() {
            budget.charge(1)?;
            stats.low_level_nodes += 1;
            let State { cell, safe_until, stop } = node.state;
            if stop + 1 == query.stops.len() && cell == party.cell && safe_until >= query.until {
                return Ok(Some(Segment { path: frontier.path_to(node), safe_until }));
            }
            let latest = safe_until.saturating_add(1);
            for next in self.grid.successors(cell) {
                let wear = node.wear + MOVE + u64::from(self.is_start[next.index()]);
                for safe in reservations.safe_intervals(party, next).take_while(|safe| safe.first <= latest) {
                    let mut steps = safe.first.max(node.arrival + 1)..=safe.last.min(latest);
                    if let Some(arrival) = steps.find(|&step| !reservations.is_swap(cell, next, step)) {
                        let state = State { cell: next, safe_until: safe.last, stop };
                        frontier.offer(Node { state, arrival, wear, parent: Some(index) });
                    }
                }
            }
        }
        Ok(None)
    }
}

/// The objective's estimate, the other measure's, the moves left, and the node.
type Rank = (u64, u64, u32, usize);

struct Frontier<'a> {
    query: &'a SegmentQuery<'a>,
    objective: Objective,
    /// No path ends before this step.
    earliest_end: Step,
    nodes: Vec<Node>,
    open: BinaryHeap<Reverse<Rank>>,
    /// The step and wear of each arrival.
    arrivals: FxHashMap<State, SmallVec<[(Step, u64); 1]>>,
}

impl<'a> Frontier<'a> {
    fn new(query: &'a SegmentQuery, objective: Objective, earliest_end: Step) -> Self {
        let (nodes, open, arrivals) = Default::default();
        Self { query, objective, earliest_end, nodes, open, arrivals }
    }

    fn offer(&mut self, mut node: Node) {
        let (stops, state) = (self.query.stops, &mut node.state);
        while state.stop + 1 < stops.len() && stops[state.stop].goal() == state.cell {
            state.stop += 1;
        }
        let onward = stops[state.stop..].windows(2).map(|pair| pair[1].distance(pair[0].goal()));
        let left = stops[state.stop].distance(state.cell) + onward.sum::<u32>();
        let rivals = self.arrivals.entry(*state).or_default();
        let is_beaten = rivals.iter().any(|&(arrival, wear)| arrival <= node.arrival && wear <= node.wear);
        if is_beaten || left >= DistanceTable::UNREACHABLE {
            return;
        }
        rivals.push((node.arrival, node.wear));
        let time = u64::from((node.arrival + left).max(self.earliest_end));
        let wear = node.wear + MOVE * u64::from(left);
        let (first, second) = match self.objective {
            Objective::Time => (time, wear),
            Objective::Moves => (wear, time),
        };
        self.open.push(Reverse((first, second, left, self.nodes.len())));
        self.nodes.push(node);
    }

    fn pop(&mut self) -> Option<(usize, Node)> {
        self.open.pop().map(|Reverse((.., index))| (index, self.nodes[index]))
    }

    fn path_to(&self, end: Node) -> Path {
        let mut path = vec![self.query.from; (end.arrival - self.query.step) as usize + 1];
        let mut left_at = path.len();
        for node in std::iter::successors(Some(end), |node| node.parent.map(|parent| self.nodes[parent])) {
            let reached_at = (node.arrival - self.query.step) as usize;
            path[reached_at..left_at].fill(node.state.cell);
            left_at = reached_at;
        }
        path
    }
}
