//! Breadth-first searches that usually end early, and so must not pay for the whole grid.

use std::ops::ControlFlow;

use super::{Cell, Grid};

/// Buffers for breadth-first searches on one grid.
#[derive(Debug)]
pub(crate) struct Bfs {
    seen: Vec<bool>,
    queue: Vec<(Cell, u32)>,
}

impl Bfs {
    pub(crate) fn new(grid: &Grid) -> Self {
        Self { seen: vec![false; grid.cell_count()], queue: Vec::new() }
    }

    /// Shows `visit` each cell with its distance, nearest first, until it breaks with an answer.
    pub(crate) fn search<T, I: Iterator<Item = Cell>>(
        &mut self,
        from: Cell,
        neighbours: impl Fn(Cell) -> I,
        mut visit: impl FnMut(Cell, u32) -> ControlFlow<T>,
    ) -> Option<T> {
        for (cell, _) in self.queue.drain(..) {
            self.seen[cell.index()] = false;
        }
        self.seen[from.index()] = true;
        self.queue.push((from, 0));
        let mut head = 0;
        while let Some(&(cell, distance)) = self.queue.get(head) {
            head += 1;
            if let ControlFlow::Break(answer) = visit(cell, distance) {
                return Some(answer);
            }
            for next in neighbours(cell) {
                if !std::mem::replace(&mut self.seen[next.index()], true) {
                    self.queue.push((next, distance + 1));
                }
            }
        }
        None
    }

    /// Whether the last search came upon the cell.
    pub(crate) fn has_seen(&self, cell: Cell) -> bool {
        self.seen[cell.index()]
    }

    /// Whether it came upon the cell at this distance.
    pub(crate) fn has_seen_at(&self, cell: Cell, distance: u32) -> bool {
        let layer = &self.queue[self.queue.partition_point(|&(_, nearer)| nearer < distance)..];
        self.has_seen(cell) && layer.iter().take_while(|seen| seen.1 == distance).any(|seen| seen.0 == cell)
    }

    /// Every cell that `neighbours` leads to from `from`, itself included.
    pub(crate) fn reach<I: Iterator<Item = Cell>>(
        &mut self,
        from: Cell,
        neighbours: impl Fn(Cell) -> I,
    ) -> impl ExactSizeIterator<Item = Cell> {
        self.search(from, neighbours, |_, _| ControlFlow::<()>::Continue(()));
        self.queue.iter().map(|&(cell, _)| cell)
    }

    /// What `neighbours` leads to from each of the `firsts`, but for those that are in an earlier region.
    pub(crate) fn regions<I: Iterator<Item = Cell>>(
        &mut self,
        firsts: impl Iterator<Item = Cell>,
        neighbours: impl Fn(Cell) -> I,
    ) -> impl Iterator<Item = Vec<Cell>> {
        let mut is_taken = vec![false; self.seen.len()];
        firsts.filter_map(move |first| {
            let cells: Vec<Cell> =
                (!is_taken[first.index()]).then(|| self.reach(first, &neighbours).collect())?;
            cells.iter().for_each(|cell| is_taken[cell.index()] = true);
            Some(cells)
        })
    }

    /// The groups of cells that are `is_member` and linked, with or against the lanes. Each begins with its lowest cell.
    pub(crate) fn components(&mut self, grid: &Grid, is_member: impl Fn(Cell) -> bool) -> Vec<Vec<Cell>> {
        let members = grid.free_cells().filter(|&cell| is_member(cell));
        self.regions(members, |cell| grid.neighbours(cell).filter(|&next| is_member(next))).collect()
    }
}
