//! The cells that a search may use, as a directed graph.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::Predicament;
use crate::floor::{Cell, Grid, MobilityClass, Vacancies, ZoneId};

/// A cell's place in [`Region::cells`].
pub(super) type Vertex = usize;

/// For each vertex, its neighbours one way.
pub(super) type Arcs = Vec<SmallVec<[Vertex; 4]>>;

pub(super) struct Region {
    /// Nearest first, so the stuck robot starts on vertex 0.
    pub(super) cells: Vec<Cell>,
    pub(super) exits: Arcs,
    pub(super) entrances: Arcs,
    /// By vertex, its capped zone.
    zones: Vec<Option<ZoneId>>,
    /// The robots in capped zones beyond the region, which keep their places.
    outside: Vec<Cell>,
    /// Whether components meet elsewhere than at the two vertices that are cut out.
    pub(super) has_borders: bool,
    pub(super) is_whole_floor: bool,
}

/// The strongly connected components of a region's zones and of the rest, with two vertices cut out as components of their own.
pub(super) struct Components {
    pub(super) of: Vec<u32>,
    pub(super) count: usize,
}

impl Region {
    /// The cells within `radius` moves of the stuck robot, with or against the lanes.
    pub(super) fn around(&Predicament { grid, start, is_taken, .. }: &Predicament, radius: u32) -> Self {
        let (mut cells, mut vertices) = (vec![start], FxHashMap::from_iter([(start, 0)]));
        let mut rim = 0..1;
        for _ in 0..radius {
            for vertex in rim.clone() {
                for next in grid.successors(cells[vertex]).chain(grid.predecessors(cells[vertex])) {
                    vertices.entry(next).or_insert_with(|| {
                        cells.push(next);
                        cells.len() - 1
                    });
                }
            }
            rim = rim.end..cells.len();
        }
        let inside = |cell: Cell| vertices.get(&cell).copied();
        let outside = grid.capped_cells().filter(|&cell| inside(cell).is_none() && is_taken(cell)).collect();
        let zones: Vec<_> = cells.iter().map(|&cell| grid.rules_at(cell).capped).collect();
        Self {
            exits: cells.iter().map(|&cell| grid.successors(cell).filter_map(inside).collect()).collect(),
            entrances: cells
                .iter()
                .map(|&cell| grid.predecessors(cell).filter_map(inside).collect())
                .collect(),
            has_borders: cells.iter().any(|&cell| !grid.is_two_way(cell))
                || zones.iter().any(Option::is_some),
            zones,
            outside,
            is_whole_floor: rim.is_empty(),
            cells,
        }
    }

    /// Whether the zones have room for a robot to move along each arc of a path at once.
    pub(super) fn has_room(&self, grid: &Grid, path: &[Vertex], is_taken: &[bool]) -> bool {
        let inside =
            self.cells.iter().zip(is_taken).filter_map(|(&cell, &is_taken)| is_taken.then_some(cell));
        let moves =
            path.windows(2).map(|arc| (MobilityClass::UNRESTRICTED, self.cells[arc[0]], self.cells[arc[1]]));
        path.windows(2).all(|arc| self.is_in_one_zone(arc[0], arc[1]) || self.zones[arc[1]].is_none())
            || Vacancies::new(grid, inside.chain(self.outside.iter().copied()))
                .is_none_or(|mut left| left.make(moves))
    }

    /// Or both in none.
    pub(super) fn is_in_one_zone(&self, one: Vertex, other: Vertex) -> bool {
        self.zones[one] == self.zones[other]
    }

    /// By Kosaraju's two passes.
    pub(super) fn components_without(&self, cut: [Vertex; 2]) -> Components {
        const UNSET: u32 = u32::MAX;
        let mut of = vec![UNSET; self.cells.len()];
        (of[cut[0]], of[cut[1]]) = (0, 1);
        let mut count = cut.len();
        let mut stack = Vec::new();
        for root in self.finishing_order(cut).into_iter().rev() {
            if of[root] != UNSET {
                continue;
            }
            stack.push(root);
            while let Some(vertex) = stack.pop() {
                of[vertex] = count as u32;
                let is_new = |&&before: &&Vertex| of[before] == UNSET && self.is_in_one_zone(before, vertex);
                stack.extend(self.entrances[vertex].iter().filter(is_new));
            }
            count += 1;
        }
        Components { of, count }
    }

    /// The vertices in the order in which a depth-first search is done with them.
    fn finishing_order(&self, cut: [Vertex; 2]) -> Vec<Vertex> {
        let mut is_seen = vec![false; self.cells.len()];
        (is_seen[cut[0]], is_seen[cut[1]]) = (true, true);
        let (mut order, mut stack) = (Vec::new(), Vec::new());
        for root in 0..self.cells.len() {
            if !std::mem::replace(&mut is_seen[root], true) {
                stack.push(root);
            }
            while let Some(&vertex) = stack.last() {
                match self.exits[vertex]
                    .iter()
                    .find(|&&next| !is_seen[next] && self.is_in_one_zone(vertex, next))
                {
                    Some(&next) => {
                        is_seen[next] = true;
                        stack.push(next);
                    }
                    None => order.extend(stack.pop()),
                }
            }
        }
        order
    }
}

/// A shortest path from `from` to a vertex that `is_end`, over vertices that are `is_open`. Adds its work to `spent`.
pub(super) fn shortest_path(
    arcs: &Arcs,
    from: Vertex,
    is_open: impl Fn(Vertex) -> bool,
    is_end: impl Fn(Vertex) -> bool,
    spent: &mut u64,
) -> Option<Vec<Vertex>> {
    // Each vertex, with the place in the queue of the one before it.
    let mut queue: Vec<(Vertex, Option<usize>)> = vec![(from, None)];
    let mut seen = FxHashSet::from_iter([from]);
    let mut head = 0;
    while !is_end(queue.get(head)?.0) {
        let onward = arcs[queue[head].0].iter().filter(|&&next| is_open(next) && seen.insert(next));
        queue.extend(onward.map(|&next| (next, Some(head))));
        head += 1;
        *spent += 4;
    }
    let mut path: Vec<Vertex> =
        std::iter::successors(Some(head), |&place| queue[place].1).map(|place| queue[place].0).collect();
    path.reverse();
    Some(path)
}
