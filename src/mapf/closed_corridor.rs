//! Agents in a corridor with no way out keep their order. A tree search would take all its budget to
//! not find that out.

use rustc_hash::FxHashMap;

use super::Problem;
use crate::floor::{Cell, Grid};

/// Whether two agents of a one-shot problem would have to pass each other in a closed corridor.
pub(super) fn needs_a_swap(&Problem { grid, agents, .. }: &Problem) -> bool {
    let mut goals: FxHashMap<Cell, Cell> =
        agents.iter().map(|agent| (agent.start, agent.legs[0].goal())).collect();
    agents.iter().any(|agent| {
        let corridor = goals
            .contains_key(&agent.start)
            .then(|| closed_corridor(grid, agent.start))
            .flatten()
            .unwrap_or_default();
        let places: FxHashMap<Cell, usize> = corridor.iter().copied().zip(0..).collect();
        !corridor.iter().filter_map(|cell| places.get(&goals.remove(cell)?)).is_sorted()
    })
}

/// The cells from end to end, if `cell` lies in a two-way corridor with a dead end on each side.
fn closed_corridor(grid: &Grid, cell: Cell) -> Option<Vec<Cell>> {
    let walk = |from: Cell| {
        let mut cells = vec![from];
        loop {
            let here = cells[cells.len() - 1];
            if grid.degree(here) > 2 || !grid.is_two_way(here) || (here == from && cells.len() > 1) {
                return None;
            }
            match grid.successors(here).find(|next| cells.iter().nth_back(1) != Some(next)) {
                Some(next) => cells.push(next),
                None => return Some(cells),
            }
        }
    };
    walk(walk(cell)?.pop()?)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mapf::testing::{classic, one_shot};

    #[test]
    fn only_a_change_of_order_with_no_room_to_pass_is_hopeless() {
        let is_hopeless = |picture, routes: [(u32, u32); 2]| {
            let grid = Grid::drawn(picture);
            needs_a_swap(&one_shot(&grid, &routes.map(|(start, goal)| classic(&grid, start, goal))))
        };
        assert!(is_hopeless(".... @@@.", [(1, 7), (2, 0)]));
        assert!(!is_hopeless(".... @@@.", [(1, 3), (2, 7)]));
        assert!(!is_hopeless(".... @.@@", [(0, 3), (3, 0)]));
        assert!(!is_hopeless(".. ..", [(0, 1), (1, 0)]));
    }
}
