//! The rules of a cooperative plan, checked.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Problem;
use crate::floor::Cell;
use crate::mapf::{Path, Solution};

/// The first rule that a solution breaks.
pub(super) fn validate(problem: &Problem, Solution { paths }: &Solution) -> Result<(), String> {
    // For each robot, its group and whether it is the carrier.
    let mut roles = Vec::new();
    for (number, group) in problem.groups.iter().enumerate() {
        let members = paths.get(roles.len()..=roles.len() + group.helpers.len()).unwrap_or_default();
        let (carrier, helpers) = members.split_last().ok_or(format!("group {number} lacks paths"))?;
        if (carrier.first(), carrier.last()) != (Some(&group.carrier_start), Some(&group.goal)) {
            return Err(format!("the carrier of group {number} misses its start or its goal"));
        }
        for (helper, path) in group.helpers.iter().zip(helpers) {
            let laden_from =
                path.iter().position(|&cell| cell == helper.pickup).filter(|_| path[0] == helper.start);
            let meets = |(own, carriers): (&Cell, &Cell)| own == carriers && Some(own) == path.last();
            if !laden_from.is_some_and(|step| path.iter().zip(carrier).skip(step).any(meets)) {
                return Err(format!(
                    "a helper of group {number} misses its start, its pickup or its carrier"
                ));
            }
        }
        roles.extend((0..members.len()).map(|member| (number, member == helpers.len())));
    }
    let may_share = |a: usize, b: usize, cell: Cell| {
        roles[a].0 == roles[b].0
            && [a, b].iter().all(|&robot| roles[robot].1 || paths[robot].last() == Some(&cell))
    };
    (0..paths.iter().map(Path::len).max().unwrap_or(0)).try_for_each(|step| {
        let (mut holders, mut moves) = (FxHashMap::default(), FxHashSet::default());
        for (robot, path) in paths.iter().enumerate().filter(|(_, path)| step < path.len()) {
            let (from, to) = (path[step.saturating_sub(1)], path[step]);
            if from != to && (problem.grid.direction(from, to).is_none() || moves.contains(&(to, from))) {
                return Err(format!("robot {robot} jumps or swaps at step {step}"));
            }
            moves.insert((from, to));
            if let Some(other) = holders.insert(to, robot).filter(|&other| !may_share(other, robot, to)) {
                return Err(format!("robots {other} and {robot} share a cell at step {step}"));
            }
        }
        Ok(())
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::floor::Grid;
    use crate::mapf::handover::{Group, Helper};

    #[test]
    fn a_handover_needs_the_pickup_first_and_one_cell_for_both() {
        let groups = [Group {
            helpers: vec![Helper { start: Cell(1), pickup: Cell(0) }],
            carrier_start: Cell(3),
            goal: Cell(3),
        }];
        let is_valid = |helper: &[u32], carrier: &[u32]| {
            let paths = [helper, carrier].map(|path| path.iter().copied().map(Cell).collect()).into();
            validate(&Problem { grid: &Grid::drawn("...."), groups: &groups }, &Solution { paths }).is_ok()
        };
        assert!(is_valid(&[1, 0, 1], &[3, 2, 1, 2, 3]));
        assert!(!is_valid(&[1, 2], &[3, 2, 3]));
        assert!(!is_valid(&[1, 0, 1], &[3, 2, 2, 3]));
        assert!(!is_valid(&[1, 0, 1, 2], &[3, 2, 1, 2, 3]));
    }
}
