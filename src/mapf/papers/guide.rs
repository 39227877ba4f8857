//! The low level's estimates of what is left. Equation numbers are those of the CBS-CIOCA paper.

use std::f64::consts::SQRT_2;

use crate::floor::{Cell, Grid};
use crate::mapf::spacetime::State;
use crate::mapf::{Agent, Heuristic, Problem, Step};

/// An estimate. All but the last never overestimate, so they lead to a cheapest route.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Guide {
    Exact,
    Manhattan,
    /// See [`improved_diagonal`].
    Diagonal,
    /// See [`weighted`].
    Weighted,
}

impl From<Heuristic> for Guide {
    fn from(heuristic: Heuristic) -> Self {
        match heuristic {
            Heuristic::Exact => Self::Exact,
            Heuristic::Manhattan => Self::Manhattan,
        }
    }
}

impl Guide {
    /// The steps left from a state, given the `exact` count on an empty floor. Geometry stands in for
    /// the present leg only.
    pub(super) fn steps_left(self, problem: &Problem, agent: &Agent, state: State, exact: Step) -> f64 {
        let (grid, done) = (problem.grid, usize::from(state.leg));
        let Some(leg) = agent.legs.get(done) else { return exact.into() };
        // A search ends at the window's edge. Judged by geometry there, an agent would stay behind a wall.
        let at_edge = problem.window.is_some_and(|window| state.time >= window);
        let to_goal = offset(grid, state.cell, leg.goal());
        let moves = match self {
            Self::Manhattan if !at_edge => manhattan(to_goal),
            Self::Diagonal if !at_edge => improved_diagonal(to_goal),
            Self::Weighted => {
                let origin = agent.legs[..done].last().map_or(agent.start, |before| before.goal());
                let trip = offset(grid, origin, leg.goal());
                match at_edge {
                    true => weighted(leg.table.distance(state.cell).into(), trip, [0.0; 2]),
                    false => weighted(improved_diagonal(to_goal), trip, to_goal),
                }
            }
            _ => return exact.into(),
        };
        let later_legs = agent.legs[done..].windows(2);
        let later =
            later_legs.map(|pair| pair[1].table.distance(pair[0].goal()) * pair[1].pace + pair[1].dwell);
        // Geometry knows nothing of turns, so where their time is known it is added as it is.
        let rest = match leg.travel {
            Some(_) => exact - leg.table.distance(state.cell) * leg.pace,
            None => leg.dwell + later.sum::<Step>(),
        };
        moves * f64::from(leg.pace) + f64::from(rest)
    }
}

fn offset(grid: &Grid, from: Cell, to: Cell) -> [f64; 2] {
    <[i32; 2]>::from(grid.displacement(from, to)).map(f64::from)
}

/// Equation 3.
fn manhattan([dx, dy]: [f64; 2]) -> f64 {
    dx.abs() + dy.abs()
}

/// Equation 6, in which `k * max(dx, dy)` comes to `|dx - dy|`. It equals the Manhattan distance on a
/// diagonal and is less everywhere else.
fn improved_diagonal([dx, dy]: [f64; 2]) -> f64 {
    manhattan([dx, dy]) + (SQRT_2 - 2.0) * (dx.abs() - dy.abs()).abs()
}

/// Equations 7, 9 and 10: the `distance` to the goal, raised for straying from the straight line of the
/// `trip`, under a weight that falls from about 2 at the start to 1 at the goal.
fn weighted(distance: f64, trip: [f64; 2], to_goal: [f64; 2]) -> f64 {
    let length = manhattan(trip);
    if length == 0.0 {
        return distance;
    }
    let cross = (trip[0] * to_goal[1] - trip[1] * to_goal[0]).abs();
    (1.0 + distance / length) * (distance + cross * distance / length)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_improved_diagonal_distance_follows_equation_6() {
        let k = 1.0 - 2.0 / 8.0;
        assert!((improved_diagonal([-8.0, 2.0]) - (10.0 + k * (SQRT_2 - 2.0) * 8.0)).abs() < 1e-9);
        assert_eq!(improved_diagonal([3.0, -3.0]), 6.0);
        assert_eq!(improved_diagonal([0.0, 0.0]), 0.0);
    }

    #[test]
    fn the_weight_falls_towards_the_goal_and_straying_costs_the_cross_product() {
        assert_eq!(weighted(8.0, [4.0, 4.0], [4.0, 4.0]), 2.0 * 8.0);
        assert_eq!(weighted(2.0, [4.0, 4.0], [1.0, 1.0]), 1.25 * 2.0);
        assert_eq!(weighted(4.0, [8.0, 0.0], [2.0, -2.0]), 1.5 * (4.0 + 16.0 * 4.0 / 8.0));
        assert_eq!(weighted(2.0, [0.0, 0.0], [1.0, 1.0]), 2.0);
    }
}
