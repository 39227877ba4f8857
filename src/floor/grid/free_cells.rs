//! The free cells in a row of their own, so that a table on a floor that is mostly wall costs by them alone.

use super::{Cell, Grid};

/// The distance of a cell that cannot reach the goal.
pub(in crate::floor) const FAR: u16 = u16::MAX;

#[derive(Debug)]
pub(in crate::floor) struct FreeCells {
    /// By cell. Every wall has the number after the last free cell's.
    numbers: Vec<u32>,
    /// By number, those from which a robot can come, filled up with its own.
    predecessors: Vec<[u32; 4]>,
}

impl FreeCells {
    pub(in crate::floor) fn new(grid: &Grid) -> Self {
        let mut numbers = vec![grid.free_cells().count() as u32; grid.cell_count()];
        grid.free_cells().zip(0..).for_each(|(cell, number)| numbers[cell.index()] = number);
        let predecessors = |cell: Cell| {
            let mut before = grid.predecessors(cell);
            [(); 4].map(|()| numbers[before.next().unwrap_or(cell).index()])
        };
        Self { predecessors: grid.free_cells().map(predecessors).collect(), numbers }
    }

    pub(in crate::floor) fn count(&self) -> usize {
        self.predecessors.len()
    }

    #[inline]
    pub(in crate::floor) fn number(&self, cell: Cell) -> usize {
        self.numbers[cell.index()] as usize
    }

    /// By number. `None` if one does not fit.
    pub(in crate::floor) fn distances(&self, goal: Cell) -> Option<Box<[u16]>> {
        let (mut distances, mut queue) = (vec![FAR; self.count() + 1], vec![0; self.count() + 1]);
        let (mut head, mut tail, goal) = (0, 1, Some(self.number(goal)).filter(|&goal| goal < self.count())?);
        (distances[goal], queue[0]) = (0, goal as u32);
        while head < tail {
            let number = queue[head] as usize;
            let farther = Some(distances[number] + 1).filter(|&distance| distance < FAR)?;
            // With no branch, which would be mispredicted at a third of the cells.
            for before in self.predecessors[number] {
                let distance = &mut distances[before as usize];
                queue[tail] = before;
                tail += usize::from(*distance == FAR);
                *distance = farther.min(*distance);
            }
            head += 1;
        }
        Some(distances.into())
    }
}
