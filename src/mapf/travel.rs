//! The time left to an agent's goals on an empty floor, with every turn counted.
//!
//! A distance table counts moves. Where a turn takes as long as several of them, it prefers a zigzag to a
//! straight road, and a search that it guides must rule out every way of wasting the time that it overlooks.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::problem::{TravelTable, UNREACHABLE};
use super::{Agent, Step};
use crate::floor::{Cell, Direction, Grid, MobilityClass};

/// The tables in use take at most this, and those kept for later as much again.
const MAX_BYTES: usize = 128 << 20;

/// All that a table depends on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct TableKey {
    goal: Cell,
    pace: Step,
    turn: Step,
    /// For each heading on arrival, how much longer the later legs take than from the best.
    surcharge: [Step; 4],
}

impl TravelTable {
    /// Dijkstra's algorithm, backwards from the goal.
    fn new(grid: &Grid, TableKey { goal, pace, turn, surcharge }: TableKey) -> Self {
        let mut steps = vec![[UNREACHABLE; 4]; grid.cell_count()].into_boxed_slice();
        steps[goal.index()] = surcharge;
        let mut open: BinaryHeap<_> = (0..4).map(|way| Reverse((surcharge[way], goal, way as u8))).collect();
        let mut longest = 0;
        while let Some(Reverse((left, cell, way))) = open.pop() {
            if left > steps[cell.index()][usize::from(way)] {
                continue;
            }
            longest = left;
            let way = Direction::ALL[usize::from(way)];
            let behind = grid.beside(cell, way.opposite());
            // An agent is served as it enters its goal, so no way there leads through it.
            let Some(from) = behind.filter(|&from| from != goal && grid.step(from, way).is_some()) else {
                continue;
            };
            for heading in Direction::ALL {
                let total = left.saturating_add(pace + heading.turns_to(way) * turn).min(UNREACHABLE - 1);
                let best = &mut steps[from.index()][heading as usize];
                if total < *best {
                    *best = total;
                    open.push(Reverse((total, from, heading as u8)));
                }
            }
        }
        Self { steps, longest }
    }
}

/// The tables of one floor, kept from one replan to the next.
#[derive(Debug, Default)]
pub(crate) struct TravelTables(FxHashMap<TableKey, Arc<TravelTable>>);

impl TravelTables {
    /// Whether the tables of this fleet are sure to fit in memory.
    pub(crate) fn fit(grid: &Grid, fleet: &[Agent]) -> bool {
        // One table serves all who have the goal, so it cannot leave out the cells that are closed to some.
        fleet.iter().map(|agent| agent.legs.len()).sum::<usize>() <= Self::capacity(grid)
            && fleet.iter().all(|agent| agent.class == MobilityClass::UNRESTRICTED)
    }

    fn capacity(grid: &Grid) -> usize {
        MAX_BYTES / (grid.cell_count() * size_of::<[Step; 4]>())
    }

    /// Gives each leg its table, if the agent takes time to turn.
    pub(crate) fn attach(&mut self, grid: &Grid, agent: &mut Agent) {
        if agent.turn == 0 {
            return;
        }
        if self.0.len() > 2 * Self::capacity(grid) {
            self.0.clear();
        }
        let mut later: Option<Arc<TravelTable>> = None;
        for leg in agent.legs.iter_mut().rev() {
            let goal = leg.goal();
            let surcharge = later
                .map_or([0; 4], |later| later.steps[goal.index()].map(|steps| steps - later.least(goal)));
            let key = TableKey { goal, pace: leg.pace, turn: agent.turn, surcharge };
            let table = self.0.entry(key).or_insert_with(|| Arc::new(TravelTable::new(grid, key)));
            leg.travel = Some(Arc::clone(table));
            later = leg.travel.clone();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::floor::Direction::{East, South, West};
    use crate::mapf::testing::worker;

    fn tables(grid: &Grid, goals: &[u32]) -> Vec<Arc<TravelTable>> {
        let legs: Vec<_> = goals.iter().map(|&goal| (goal, 1, 0)).collect();
        let mut agent = Agent { turn: 10, ..worker(grid, 0, &legs) };
        TravelTables::default().attach(grid, &mut agent);
        agent.legs.into_iter().filter_map(|leg| leg.travel).collect()
    }

    #[test]
    fn a_longer_way_with_fewer_turns_is_quicker() {
        // The stairs take 6 moves and 5 turns, and the way round 10 moves and 2 turns.
        let grid = Grid::drawn("...... @..@@. @@..@. @@@...");
        let table = &tables(&grid, &[21])[0];
        assert_eq!(table.steps(Cell(0), East), Some(10 + 2 * 10));
        assert_eq!(table.steps(Cell(0), West), Some(10 + 4 * 10));
        assert_eq!(table.steps(Cell(6), East), None);
    }

    #[test]
    fn the_heading_on_arrival_counts_towards_the_next_leg() {
        let tables = tables(&Grid::drawn("...."), &[3, 0]);
        // It arrives facing east, and must turn about.
        assert_eq!(tables[0].steps(Cell(0), East), Some(3 + 2 * 10));
        assert_eq!((tables[1].least(Cell(3)), tables[1].steps(Cell(3), South)), (3, Some(3 + 10)));
    }
}
