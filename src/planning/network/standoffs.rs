//! Vehicles that wait for each other in a circle.

use super::fleet::Fleet;
use crate::planning::LiftRank;

/// Why a vehicle that needs a move has been given none.
#[derive(Clone, Copy, Debug)]
pub(in crate::planning) struct Wait {
    pub(in crate::planning) on: usize,
    pub(in crate::planning) since_s: f64,
}

/// Each circle of waits, with its vehicles in the order in which they wait for each other. `waits` are by vehicle.
pub(in crate::planning) fn standoffs(waits: &[Option<Wait>]) -> Vec<Vec<usize>> {
    let mut circles = Vec::new();
    if waits.iter().flatten().all(|wait| waits[wait.on].is_none()) {
        return circles;
    }
    // By vehicle, the first of the walk that came upon it.
    let mut walks = vec![usize::MAX; waits.len()];
    let next = |robot: &usize| waits[*robot].map(|wait| wait.on);
    for first in 0..waits.len() {
        let mut walk = std::iter::successors(Some(first), next);
        let met = walk.find(|&robot| {
            let is_known = walks[robot] != usize::MAX;
            walks[robot] = walks[robot].min(first);
            is_known
        });
        if let Some(met) = met.filter(|&met| walks[met] == first) {
            circles.push(
                std::iter::successors(Some(met), |robot| next(robot).filter(|&other| other != met)).collect(),
            );
        }
    }
    circles
}

/// Whether a vehicle is bound for a lift, and the first in line for one waits for it, through any others.
pub(in crate::planning) fn is_urged(fleet: &Fleet, waits: &[Option<Wait>], robot: usize) -> bool {
    let mut firsts = (0..waits.len()).filter(|&first| fleet.vehicles[first].report.lift == LiftRank::First);
    let awaited = |first: usize| std::iter::successors(waits[first], |wait| waits[wait.on]).take(waits.len());
    fleet.vehicles[robot].report.lift == LiftRank::Later
        && firsts.any(|first| awaited(first).any(|wait| wait.on == robot))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_those_in_a_circle_are_in_a_standoff() {
        let waits = [Some(1), Some(2), Some(3), Some(1), None, Some(4), Some(7), Some(6)];
        assert_eq!(
            standoffs(&waits.map(|on| on.map(|on| Wait { on, since_s: 0.0 }))),
            [vec![1, 2, 3], vec![6, 7]]
        );
    }
}
