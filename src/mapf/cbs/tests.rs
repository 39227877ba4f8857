use std::time::{Duration, Instant};

use rand::seq::IteratorRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::Cbs;
use crate::floor::{Cell, Grid};
use crate::mapf::testing::benchmarks::benchmarks;
use crate::mapf::testing::{
    assert_used, brute_force, classic, one_shot, path, random_grid, random_workers, shuffled_cells, windowed,
    worker,
};
use crate::mapf::{Agent, Budget, Outcome, Problem, SearchStats, Solution, solve};

const ROUNDS: usize = 1500;

fn attempt(solver: &mut Cbs, problem: &Problem, stats: &mut SearchStats) -> Outcome {
    solve(solver, problem, &mut Budget::new(100_000, None), stats)
}

fn solved(problem: &Problem) -> Solution {
    match attempt(&mut Cbs::default(), problem, &mut SearchStats::default()) {
        Outcome::Solved(solution) => solution,
        other => panic!("{other:?}"),
    }
}

#[test]
fn one_shot_costs_equal_brute_force() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let (mut solver, mut stats, mut compared) = (Cbs::default(), SearchStats::default(), 0);
    for round in 0..ROUNDS {
        let (count, side) = [(2, 8), (3, 6), (3, 5), (4, 4)][round % 4];
        let grid = random_grid(&mut rng, side);
        let (starts, goals) = (shuffled_cells(&mut rng, &grid), shuffled_cells(&mut rng, &grid));
        let agents: Vec<_> = (0..count).map(|agent| classic(&grid, starts[agent], goals[agent])).collect();
        let problem = one_shot(&grid, &agents);
        let cost = match attempt(&mut solver, &problem, &mut stats) {
            Outcome::Solved(solution) => Some(solution.sum_of_costs()),
            Outcome::Unsolvable => None,
            Outcome::OutOfBudget => continue,
        };
        assert_eq!(cost, brute_force::one_shot_cost(&problem), "round {round}");
        compared += 1;
    }
    assert!(compared > ROUNDS * 8 / 10, "only {compared} were compared");
    assert_used(&stats, &["target_splits", "corridor_splits", "mutex_splits", "bypasses"]);
}

#[test]
fn crossing_streams_cost_what_brute_force_finds() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    let (mut solver, mut stats) = (Cbs::default(), SearchStats::default());
    for round in 0..ROUNDS / 3 {
        // Starts near one corner and goals near the other put the agents in step.
        let grid = Grid::new(6, 6, |x, y| !(4..8).contains(&(x + y)) || !rng.random_bool(0.15));
        let mut corner = |diagonals: std::ops::Range<u32>| {
            let cells = shuffled_cells(&mut rng, &grid).into_iter();
            cells.filter(|cell| diagonals.contains(&(cell % 6 + cell / 6))).take(3).collect::<Vec<_>>()
        };
        let trips = corner(2..4).into_iter().zip(corner(8..10));
        let agents: Vec<_> = trips.map(|(start, goal)| classic(&grid, start, goal)).collect();
        let problem = one_shot(&grid, &agents);
        if let Outcome::Solved(solution) = attempt(&mut solver, &problem, &mut stats) {
            assert_eq!(Some(solution.sum_of_costs()), brute_force::one_shot_cost(&problem), "round {round}");
        }
    }
    assert_used(&stats, &["rectangle_splits", "mutex_splits"]);
}

#[test]
fn windowed_costs_equal_brute_force() {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    let (mut solver, mut stats, mut compared) = (Cbs::default(), SearchStats::default(), 0);
    for round in 0..ROUNDS {
        let (count, side, window) = [(2, 5, 9), (2, 4, 10), (3, 3, 5)][round % 3];
        let grid = random_grid(&mut rng, side);
        let starts = shuffled_cells(&mut rng, &grid);
        let agents = random_workers(&mut rng, &grid, &starts[..count]);
        let (steps, has_fixed) = (rng.random_range(1..14), rng.random_bool(0.3));
        let wander = |&cell: &Cell| grid.successors(cell).chain([cell]).choose(&mut rng);
        let fixed = [std::iter::successors(Some(Cell(starts[count])), wander).take(steps).collect()];
        let problem = Problem { fixed: &fixed[..usize::from(has_fixed)], ..windowed(&grid, &agents, window) };
        let cost = match attempt(&mut solver, &problem, &mut stats) {
            _ if !agents.iter().all(Agent::can_reach_goals) => continue,
            Outcome::Solved(solution) => Some(brute_force::cost_in_window(&problem, &solution)),
            Outcome::Unsolvable => None,
            Outcome::OutOfBudget => continue,
        };
        assert_eq!(cost, brute_force::windowed_cost(&problem), "round {round}");
        compared += 1;
    }
    assert!(compared > ROUNDS * 7 / 10, "only {compared} were compared");
    assert_used(&stats, &["hold_splits", "corridor_splits"]);
}

#[test]
fn turning_agents_get_the_same_valid_plans_from_a_used_solver_as_from_a_new_one() {
    let mut rng = ChaCha8Rng::seed_from_u64(4);
    let (mut used, mut stats, mut plans) = (Cbs::default(), SearchStats::default(), 0);
    for _ in 0..ROUNDS / 10 {
        let grid = random_grid(&mut rng, 7);
        let starts = shuffled_cells(&mut rng, &grid);
        let mut agents = random_workers(&mut rng, &grid, &starts[..3]);
        agents.iter_mut().for_each(|agent| agent.turn = rng.random_range(1..3));
        let problem = windowed(&grid, &agents, 16);
        let outcome = attempt(&mut used, &problem, &mut stats);
        assert_eq!(outcome, attempt(&mut Cbs::default(), &problem, &mut stats));
        plans += usize::from(matches!(outcome, Outcome::Solved(_)));
    }
    assert!(plans > ROUNDS / 20, "only {plans} were solved");
}

#[test]
fn a_path_spells_out_readiness_paces_dwells_and_turns() {
    let grid = Grid::drawn(".. @.");
    let agents = [Agent { ready: 1, turn: 1, ..worker(&grid, 0, &[(1, 2, 1), (3, 3, 0), (1, 1, 0)]) }];
    // Ready at 1. Arrives at 2, holds to 3, dwells to 4, turns to 5. Arrives at 6, holds to 8, turns to 10.
    assert_eq!(solved(&windowed(&grid, &agents, 12)).paths, [path(&[0, 0, 1, 1, 1, 1, 3, 3, 3, 3, 3, 1, 1])]);
}

#[test]
fn an_agent_drives_up_to_an_obstacle_and_waits_there() {
    let grid = Grid::drawn("..... .....");
    let agents = [worker(&grid, 0, &[(3, 1, 0)])];
    let problem = Problem { fixed: &[path(&[3; 6])], ..windowed(&grid, &agents, 7) };
    assert_eq!(solved(&problem).paths, [path(&[0, 1, 2, 2, 2, 2, 3, 3])]);
}

#[test]
fn an_idle_agent_moves_only_if_it_must() {
    let grid = Grid::drawn("... ...");
    let moves_of_idler = |goal| {
        let agents = [worker(&grid, 0, &[(goal, 1, 0)]), worker(&grid, 1, &[])];
        solved(&windowed(&grid, &agents, 6)).paths[1].chunk_by(Cell::eq).count() - 1
    };
    assert_eq!(moves_of_idler(5), 0);
    assert_eq!(moves_of_idler(2), 1);
}

#[test]
fn an_agent_on_its_goal_steps_aside_and_returns() {
    let grid = Grid::drawn("..... @@.@@");
    let solution = solved(&one_shot(&grid, &[classic(&grid, 0, 4), classic(&grid, 2, 2)]));
    assert_eq!((solution.sum_of_costs(), solution.makespan()), (4 + 3, 4));
    assert!(solution.paths[1].contains(&Cell(7)));
}

#[test]
fn an_agent_whose_goal_is_on_the_only_route_waits_without_shuttling() {
    let grid = Grid::drawn("....... @@@@@.@");
    let solution = solved(&one_shot(&grid, &[classic(&grid, 0, 6), classic(&grid, 12, 5)]));
    assert_eq!(solution.paths[1], path(&[12, 12, 12, 12, 12, 12, 5]));
}

#[test]
fn an_unreachable_goal_is_unsolvable_without_search() {
    let grid = Grid::drawn(".@.");
    let mut stats = SearchStats::default();
    let outcome = attempt(&mut Cbs::default(), &one_shot(&grid, &[classic(&grid, 0, 2)]), &mut stats);
    assert_eq!((outcome, stats), (Outcome::Unsolvable, SearchStats::default()));
}

#[test]
fn a_swap_in_a_closed_corridor_ends_on_work_or_on_time() {
    let grid = Grid::drawn(".....");
    let agents = [classic(&grid, 0, 4), classic(&grid, 4, 0)];
    let deadline = Instant::now() + Duration::from_millis(50);
    for mut budget in [Budget::new(u64::MAX, Some(deadline)), Budget::new(100_000, None)] {
        let outcome = crate::mapf::Solver::search(
            &mut Cbs::default(),
            &one_shot(&grid, &agents),
            &mut budget,
            &mut SearchStats::default(),
        );
        assert!(matches!(outcome, Outcome::Unsolvable | Outcome::OutOfBudget));
    }
}

#[test]
#[ignore = "needs the MovingAI maps and the peer's costs in ../shared"]
fn benchmark_costs_equal_the_peers() {
    let mut total = Duration::ZERO;
    for benchmark in benchmarks() {
        let (mut stats, started) = (SearchStats::default(), Instant::now());
        let problem = one_shot(&benchmark.grid, &benchmark.agents);
        let outcome = solve(&mut Cbs::default(), &problem, &mut Budget::new(100_000_000, None), &mut stats);
        total += started.elapsed();
        println!("{:.4} s  {}  {stats:?}", started.elapsed().as_secs_f64(), benchmark.name);
        let Outcome::Solved(solution) = outcome else { panic!("{}: {outcome:?}", benchmark.name) };
        assert_eq!(solution.sum_of_costs(), benchmark.optimal_cost, "{}", benchmark.name);
    }
    println!("{:.4} s  in all", total.as_secs_f64());
}
