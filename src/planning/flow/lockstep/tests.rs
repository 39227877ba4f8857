use rand::seq::IteratorRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::action_model::AgentState;
use super::heuristic::{BARRED, MOVE};
use super::reservation_table::{ReservationTable, Timestep};
use super::router::{RouteQuery, Routers};
use super::saved::SavedPlans;
use super::traffic::{EdgeCosts, PLAIN};
use crate::floor::{Cell, Direction, Grid};

/// The cost to the goal from each cell and heading, by relaxing every move and turn until nothing changes.
fn brute_force(grid: &Grid, edge_costs: &EdgeCosts, goal: Cell, turn: u32) -> Vec<[u32; 4]> {
    let mut costs = vec![[u32::MAX / 2; 4]; grid.cell_count()];
    costs[goal.index()] = [0; 4];
    loop {
        let before = costs.clone();
        for cell in grid.free_cells() {
            for (way, next) in grid.exits(cell) {
                let onward = costs[next.index()][way as usize]
                    + u32::from(edge_costs.entering[next.index()][way as usize]);
                for heading in Direction::ALL {
                    let cost = &mut costs[cell.index()][heading as usize];
                    *cost = (*cost).min(onward + turn * heading.turns_to(way));
                }
            }
        }
        if costs == before {
            return costs;
        }
    }
}

#[test]
fn a_heuristic_table_holds_the_regrets_that_brute_force_finds() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let mut compared = 0;
    for turn in (0..100).map(|round| round % 2) {
        let grid = Grid::new(7, 7, |_, _| rng.random_bool(0.8));
        // With this cost of a wait, a regret is an edge cost divided by four.
        let mut edge_costs = EdgeCosts {
            entering: vec![[0; 4]; grid.cell_count()],
            usual: PLAIN,
            wait: 4 * MOVE,
            turning: 1.0,
        };
        for (way, next) in grid.free_cells().flat_map(|cell| grid.exits(cell)) {
            edge_costs.entering[next.index()][way as usize] = PLAIN as u16 + 4 * rng.random_range(0..20);
        }
        let goal = grid.free_cells().choose(&mut rng).unwrap();
        let queries = [RouteQuery::new(goal, goal, turn, 1)];
        let (heuristic, _) = Routers::default()
            .map(
                &grid,
                &queries,
                |query| query.from,
                |router, &query| router.heuristic(&grid, &edge_costs, query, 6, false),
            )
            .remove(0);
        let costs = brute_force(&grid, &edge_costs, goal, 4 * heuristic.turn);
        for cell in grid.free_cells().filter(|&cell| cell != goal) {
            let best = costs[cell.index()].into_iter().min().unwrap();
            let expected = Direction::ALL.map(|way| {
                let Some(next) = grid.step(cell, way) else { return BARRED };
                let cost = costs[next.index()][way as usize]
                    + u32::from(edge_costs.entering[next.index()][way as usize]);
                ((cost - best) / 4).min(u32::from(BARRED) - 1) as u8
            });
            assert_eq!(
                heuristic.at(&grid, cell),
                (best < u32::MAX / 2).then_some(expected),
                "{}",
                grid.label(cell)
            );
            compared += usize::from(best < u32::MAX / 2);
        }
    }
    assert!(compared > 2000);
}

/// A reservation table in which robots go through these cells.
fn reservation_table(grid: &Grid, plans: &[&[u32]]) -> ReservationTable {
    let mut table = ReservationTable::new(grid, plans.len(), plans[0].len() - 1);
    for (robot, cells) in (0..).zip(plans) {
        for (timestep, &cell) in table.plan_mut(robot).iter_mut().zip(*cells) {
            *timestep =
                Timestep { state: AgentState::new(Cell(cell), Direction::East), ..Timestep::default() };
        }
        table.insert(robot, 0);
    }
    table
}

#[test]
fn a_halt_stops_those_behind_as_late_as_can_be() {
    let mut table = reservation_table(
        &Grid::drawn("........."),
        &[&[3, 4, 5, 6], &[1, 2, 3, 4], &[0, 1, 2, 3], &[7, 7, 7, 8]],
    );
    table.halt(0);
    let cells = |robot| table.plan(robot).iter().map(|timestep| timestep.state.cell().0).collect::<Vec<_>>();
    assert_eq!([0, 1, 2, 3].map(cells), [[3, 3, 3, 3], [1, 2, 2, 2], [0, 1, 1, 1], [7, 7, 7, 8]]);
    assert_eq!([1, 2, 3, 4].map(|cell| table.occupant(Cell(cell), 3)), [Some(2), Some(1), Some(0), None]);
}

#[test]
fn a_robot_that_is_saved_twice_holds_only_the_cells_of_its_later_plan() {
    let (grid, mut log) = (Grid::drawn("..."), SavedPlans::default());
    log.save(&reservation_table(&grid, &[&[1, 0]]), 0, 0);
    log.save(&reservation_table(&grid, &[&[1, 2]]), 0, 0);
    let mut table = reservation_table(&grid, &[&[1, 1]]);
    log.restore(&mut table, 0);
    assert_eq!([0, 1, 2].map(|cell| table.occupant(Cell(cell), 1)), [None, None, Some(0)]);
}

#[test]
fn four_robots_that_circle_are_a_ring_and_three_are_not() {
    let (grid, plans): (_, [&[u32]; 4]) = (Grid::drawn(".. .."), [&[0, 1], &[1, 3], &[3, 2], &[2, 0]]);
    assert!(reservation_table(&grid, &plans).is_in_ring(0));
    assert!(!reservation_table(&grid, &plans[..3]).is_in_ring(0));
}
