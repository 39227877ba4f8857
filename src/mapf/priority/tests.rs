use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{ENTRIES, LayeredAStar, Pbs};
use crate::floor::{Cell, Direction, Grid};
use crate::mapf::testing::{
    brute_force, classic, one_shot, path, random_grid, random_workers, shuffled_cells, windowed, worker,
};
use crate::mapf::{Agent, Budget, Outcome, Problem, SearchStats, Solution, Solver, SolverOptions, solve};

const ROUNDS: usize = 300;

fn both() -> impl Iterator<Item = Box<dyn Solver>> {
    ENTRIES.iter().map(|entry| (entry.build)(&SolverOptions::default()))
}

fn attempt(solver: &mut dyn Solver, problem: &Problem) -> Outcome {
    solve(solver, problem, &mut Budget::new(100_000, None), &mut SearchStats::default())
}

fn solved(solver: &mut dyn Solver, problem: &Problem) -> Solution {
    match attempt(solver, problem) {
        Outcome::Solved(solution) => solution,
        other => panic!("{other:?}"),
    }
}

#[test]
fn an_agent_on_its_goal_steps_aside_and_returns_whichever_is_listed_first() {
    let grid = Grid::drawn("..... @@.@@");
    let mut agents = [classic(&grid, 0, 4), classic(&grid, 2, 2)];
    for mut solver in both() {
        for _ in 0..2 {
            assert_eq!(solved(&mut *solver, &one_shot(&grid, &agents)).sum_of_costs(), 4 + 3);
            agents.reverse();
        }
    }
}

#[test]
fn an_agent_whose_goal_is_on_the_only_route_waits_without_shuttling() {
    let grid = Grid::drawn("....... @@@@@.@");
    let agents = [classic(&grid, 12, 5), classic(&grid, 0, 6)];
    for mut solver in both() {
        let solution = solved(&mut *solver, &one_shot(&grid, &agents));
        assert_eq!(solution.paths[0], path(&[12, 12, 12, 12, 12, 12, 5]));
    }
}

#[test]
fn layered_astar_keeps_the_listed_order_where_pbs_finds_the_cheaper_one() {
    // Both cross cell 4 at step 1. The first would dwell there for 5 steps; the second only passes.
    let grid = Grid::drawn("@.@ ... @.@");
    let agents = [worker(&grid, 1, &[(4, 1, 5), (7, 1, 0)]), worker(&grid, 3, &[(5, 1, 0)])];
    let problem = windowed(&grid, &agents, 12);
    let cost = |solver: &mut dyn Solver| brute_force::cost_in_window(&problem, &solved(solver, &problem));
    assert_eq!(cost(&mut LayeredAStar::default()), 7 + 8);
    assert_eq!(cost(&mut Pbs::default()), 8 + 2);
}

#[test]
fn nobody_is_routed_over_an_agent_that_is_not_ready() {
    let grid = Grid::drawn("... @.@");
    let agents = [worker(&grid, 0, &[(2, 1, 0)]), Agent { ready: 3, ..worker(&grid, 1, &[(4, 1, 0)]) }];
    for mut solver in both() {
        assert_eq!(solved(&mut *solver, &windowed(&grid, &agents, 5)).paths[0], path(&[0, 0, 0, 0, 1, 2]));
    }
}

#[test]
fn running_out_of_orders_proves_nothing() {
    // One must wait while the other steps aside, which neither does when it ranks first.
    let grid = Grid::drawn("... @.@");
    let agents = [classic(&grid, 0, 2), classic(&grid, 2, 0)];
    assert!(brute_force::one_shot_cost(&one_shot(&grid, &agents)).is_some());
    for mut solver in both() {
        assert_eq!(attempt(&mut *solver, &one_shot(&grid, &agents)), Outcome::OutOfBudget);
    }
}

#[test]
fn a_used_solver_gives_the_same_valid_plans_as_a_new_one() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let mut used: Vec<_> = both().collect();
    let mut plans = 0;
    for round in 0..ROUNDS {
        let grid = random_grid(&mut rng, 7);
        let (starts, goals) = (shuffled_cells(&mut rng, &grid), shuffled_cells(&mut rng, &grid));
        let count = (starts.len() / 4).max(2);
        let travellers: Vec<_> =
            (0..count).map(|agent| classic(&grid, starts[agent], goals[agent])).collect();
        let mut workers = random_workers(&mut rng, &grid, &starts[..count]);
        workers.iter_mut().for_each(|agent| agent.turn = rng.random_range(0..2));
        let fixed = [vec![Cell(starts[count]); 5]];
        for problem in
            [one_shot(&grid, &travellers), Problem { fixed: &fixed, ..windowed(&grid, &workers, 10) }]
        {
            for (used, mut new) in used.iter_mut().zip(both()) {
                let outcome = attempt(&mut **used, &problem);
                assert_eq!(outcome, attempt(&mut *new, &problem), "round {round}");
                plans += usize::from(matches!(outcome, Outcome::Solved(_)));
            }
        }
    }
    assert!(plans > 4 * ROUNDS / 2, "only {plans} were solved");
}

#[test]
fn of_two_that_face_each_other_and_turn_slowly_one_is_given_the_time_to_back_off() {
    let grid = Grid::drawn("........ @.@@@@@@");
    let facing = |start, heading, goal| Agent { heading, turn: 3, ..worker(&grid, start, &[(goal, 1, 0)]) };
    let agents = [facing(3, Direction::East, 7), facing(4, Direction::West, 0)];
    let paths = solved(&mut Pbs::default(), &windowed(&grid, &agents, 40)).paths;
    assert!(paths[0].contains(&Cell(9)) && paths[1].contains(&Cell(0)), "{paths:?}");
}
