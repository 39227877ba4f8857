//! Agents in a corridor or a ring with no way out keep their order. A tree search would take all its budget to
//! not find that out.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Problem;
use crate::floor::{Cell, Grid};

/// Whether two agents of a one-shot problem would have to pass each other in a closed corridor or ring.
pub(super) fn needs_a_swap(&Problem { grid, agents, .. }: &Problem) -> bool {
    let mut goals: FxHashMap<Cell, Cell> =
        agents.iter().map(|agent| (agent.start, agent.legs[0].goal())).collect();
    // No corridor is walked again for each agent in it: the budget does not cover this check.
    let mut open = FxHashSet::default();
    agents.iter().any(|agent| {
        if !goals.contains_key(&agent.start) {
            return false;
        }
        let mut goal_places = |corridor: &[Cell]| -> Vec<usize> {
            let places: FxHashMap<Cell, usize> = corridor.iter().copied().zip(0..).collect();
            corridor.iter().filter_map(|cell| places.get(&goals.remove(cell)?).copied()).collect()
        };
        match walk(grid, agent.start, &open).and_then(|cells| walk(grid, cells[cells.len() - 1], &open)) {
            Ok(corridor) => !goal_places(&corridor).is_sorted(),
            // Once round a ring, goals that are in order step back just once.
            Err(ring) if ring.len() > 1 && ring.first() == ring.last() => {
                let places = goal_places(&ring[1..]);
                places.iter().zip(places.iter().cycle().skip(1)).filter(|(place, next)| place > next).count()
                    > 1
            }
            Err(cells) => {
                open.extend(cells);
                false
            }
        }
    })
}

/// The cells of a two-way corridor as far as a dead end. If it leads anywhere else, or to a cell known to be
/// `open`, the error holds the cells passed, none of which lies in a closed corridor. Those of a ring end as they begin.
fn walk(grid: &Grid, from: Cell, open: &FxHashSet<Cell>) -> Result<Vec<Cell>, Vec<Cell>> {
    let mut cells = vec![from];
    loop {
        let here = cells[cells.len() - 1];
        let is_ring = here == from && cells.len() > 1;
        if grid.degree(here) > 2 || !grid.is_two_way(here) || is_ring || open.contains(&here) {
            return Err(cells);
        }
        match grid.successors(here).find(|next| cells.iter().nth_back(1) != Some(next)) {
            Some(next) => cells.push(next),
            None => return Ok(cells),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mapf::testing::{classic, one_shot, path};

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

    #[test]
    fn agents_on_a_ring_can_only_go_round_in_order() {
        let grid = Grid::drawn("... .@. ...");
        let is_hopeless = |routes: [(u32, u32); 3]| {
            needs_a_swap(&one_shot(&grid, &routes.map(|(start, goal)| classic(&grid, start, goal))))
        };
        assert!(is_hopeless([(0, 1), (1, 0), (8, 8)]));
        assert!(!is_hopeless([(0, 1), (1, 8), (8, 0)]));
    }

    #[test]
    fn a_walk_stops_where_an_earlier_one_found_a_way_out() {
        let grid = Grid::drawn("....... @@@@@.@");
        let open = walk(&grid, Cell(2), &FxHashSet::default()).unwrap_err().into_iter().collect();
        assert_eq!(walk(&grid, Cell(0), &open), Err(path(&[0, 1, 2])));
    }
}
