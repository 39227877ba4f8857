//! The cells that a group can use, numbered densely, and costs spread across them.

use crate::floor::{Bfs, Cell, Grid};
use crate::mapf::Budget;
use crate::mapf::budget::Spent;
use crate::mapf::handover::Group;

/// A cell's number in a [`Region`].
pub(super) type Place = usize;

/// A number of moves for each [`Place`].
pub(super) type Costs = Vec<u32>;

/// Above every real cost, with room for one more move.
pub(super) const FAR: u32 = u32::MAX - 1;

/// Spreading a cost over this many places takes about as long as one low-level node.
const PLACES_PER_WORK: usize = 8;

/// The cells with a way to the group's goal and a way back. No way between two of them leaves the region.
pub(super) struct Region {
    cells: Vec<Cell>,
    /// Neighbours are padded with the place itself, so that loops over them have a fixed length.
    exits: Vec<[u32; 4]>,
    entries: Vec<[u32; 4]>,
    pub(super) start: Place,
    pub(super) goal: Place,
}

impl Region {
    pub(super) fn new(grid: &Grid, group: &Group) -> Self {
        let (mut to_goal, mut from_goal) = (Bfs::new(grid), Bfs::new(grid));
        to_goal.reach(group.goal, |cell| grid.predecessors(cell)).len();
        from_goal.reach(group.goal, |cell| grid.successors(cell)).len();
        let cells: Vec<Cell> =
            grid.free_cells().filter(|&cell| to_goal.has_seen(cell) && from_goal.has_seen(cell)).collect();
        let mut places = vec![None; grid.cell_count()];
        for (place, cell) in (0_u32..).zip(&cells) {
            places[cell.index()] = Some(place);
        }
        let padded = |own: u32, neighbours: &mut dyn Iterator<Item = Cell>| {
            [(); 4].map(|()| neighbours.next().and_then(|cell| places[cell.index()]).unwrap_or(own))
        };
        let (exits, entries) = (0..)
            .zip(&cells)
            .map(|(own, &cell)| {
                (padded(own, &mut grid.successors(cell)), padded(own, &mut grid.predecessors(cell)))
            })
            .unzip();
        let region = Self { cells, exits, entries, start: 0, goal: 0 };
        Self { start: region.place(group.carrier_start), goal: region.place(group.goal), ..region }
    }

    pub(super) fn len(&self) -> usize {
        self.cells.len()
    }

    pub(super) fn cell(&self, place: Place) -> Cell {
        self.cells[place]
    }

    pub(super) fn place(&self, cell: Cell) -> Place {
        self.cells.binary_search(&cell).expect("each cell of a group can reach each other")
    }

    pub(super) fn distances_from(&self, place: Place, budget: &mut Budget) -> Result<Costs, Spent> {
        let mut costs = vec![FAR; self.len()];
        costs[place] = 0;
        self.spread(&costs, budget)
    }

    /// The least cost of being at each place, if one may begin anywhere at the given cost and then move.
    ///
    /// Only places that no neighbour undercuts can be sources. They are few, so sorting them is cheap, and
    /// they join a breadth-first search as it reaches their level.
    pub(super) fn spread(&self, given: &[u32], budget: &mut Budget) -> Result<Costs, Spent> {
        budget.charge(self.len().div_ceil(PLACES_PER_WORK))?;
        let mut sources: Vec<(u32, u32)> = (0..)
            .zip(given.iter().zip(&self.entries))
            .filter(|&(_, (&cost, entries))| {
                entries.iter().fold(FAR - 1, |least, &entry| least.min(given[entry as usize])) >= cost
            })
            .map(|(place, (&cost, _))| (cost, place))
            .collect();
        sources.sort_unstable();
        let mut sources = sources.into_iter().peekable();

        let mut costs = vec![FAR; self.len()];
        // The spare slot lets a place be written before it is known to be new, which saves a branch.
        let mut queue = vec![0; self.len() + 1];
        let (mut head, mut tail) = (0, 0);
        let mut level = sources.peek().map_or(FAR, |&(cost, _)| cost);
        loop {
            while let Some((_, place)) = sources.next_if(|&(cost, _)| cost == level) {
                if costs[place as usize] == FAR {
                    (costs[place as usize], queue[tail]) = (level, place);
                    tail += 1;
                }
            }
            if head == tail {
                return Ok(costs);
            }
            level += 1;
            let frontier = std::mem::replace(&mut head, tail)..tail;
            for index in frontier {
                for next in self.exits[queue[index] as usize] {
                    let known = costs[next as usize];
                    (costs[next as usize], queue[tail]) = (known.min(level), next);
                    tail += usize::from(known == FAR);
                }
            }
        }
    }

    /// The place from which spread costs came to this one, unless it was a source.
    pub(super) fn before(&self, place: Place, costs: &[u32]) -> Option<Place> {
        self.entries[place].iter().map(|&entry| entry as Place).find(|&entry| costs[entry] < costs[place])
    }
}

pub(super) fn sum(a: &[u32], b: &[u32]) -> Costs {
    a.iter().zip(b).map(|(a, b)| a.saturating_add(*b).min(FAR - 1)).collect()
}
