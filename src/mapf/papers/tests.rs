use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::ENTRIES;
use crate::floor::Grid;
use crate::mapf::testing::{brute_force, classic, one_shot, path, random_grid, shuffled_cells, worker};
use crate::mapf::{Agent, Budget, Heuristic, Outcome, Problem, SearchStats, Solution, SolverOptions, solve};

const ROUNDS: usize = 150;

/// Each solver with each heuristic that it heeds, and whether it is optimal.
const CONTENDERS: [(&str, Heuristic, bool); 7] = [
    ("cbs-basic", Heuristic::Exact, true),
    ("cbs-basic", Heuristic::Manhattan, true),
    ("idcbs", Heuristic::Exact, true),
    ("overlap-cbs", Heuristic::Exact, false),
    ("overlap-cbs", Heuristic::Manhattan, false),
    ("dwcbs", Heuristic::Exact, false),
    ("cioca", Heuristic::Exact, false),
];

pub(super) fn attempt(name: &str, heuristic: Heuristic, problem: &Problem) -> (Outcome, SearchStats) {
    let entry = ENTRIES.iter().find(|entry| entry.name == name).unwrap();
    let mut solver = (entry.build)(&SolverOptions { heuristic, ..SolverOptions::default() });
    let mut stats = SearchStats::default();
    (solve(&mut *solver, problem, &mut Budget::new(10_000, None), &mut stats), stats)
}

pub(super) fn solved(name: &str, problem: &Problem) -> Solution {
    match attempt(name, Heuristic::Exact, problem).0 {
        Outcome::Solved(solution) => solution,
        other => panic!("{name}: {other:?}"),
    }
}

/// Checks every contender against the least cost, and returns how many gave an answer.
fn compare(problem: &Problem, least: Option<u64>, cost_of: impl Fn(&Solution) -> u64) -> usize {
    let answers = CONTENDERS.iter().filter(|&&(name, heuristic, is_optimal)| {
        let cost = match attempt(name, heuristic, problem).0 {
            Outcome::Solved(solution) => Some(cost_of(&solution)),
            Outcome::Unsolvable => None,
            Outcome::OutOfBudget => return false,
        };
        assert!(cost == least || (!is_optimal && cost > least), "{name}: {cost:?} for {least:?}");
        true
    });
    answers.count()
}

fn random_worker(rng: &mut ChaCha8Rng, grid: &Grid, start: u32) -> Agent {
    let goals = shuffled_cells(rng, grid);
    let legs: Vec<_> = (0..rng.random_range(0..3))
        .map(|leg| (goals[leg], rng.random_range(1..4), rng.random_range(0..3)))
        .collect();
    let mut agent = Agent { ready: rng.random_range(0..3), ..worker(grid, start, &legs) };
    agent.legs.iter_mut().for_each(|leg| leg.laden = leg.pace == 3);
    agent
}

#[test]
fn one_shot_costs_of_the_optimal_solvers_equal_brute_force() {
    let (mut rng, mut answers) = (ChaCha8Rng::seed_from_u64(1), 0);
    for _ in 0..ROUNDS {
        let grid = random_grid(&mut rng, 5);
        let (starts, goals) = (shuffled_cells(&mut rng, &grid), shuffled_cells(&mut rng, &grid));
        let agents = [0, 1, 2].map(|agent| classic(&grid, starts[agent], goals[agent]));
        let problem = one_shot(&grid, &agents);
        answers += compare(&problem, brute_force::one_shot_cost(&problem), Solution::sum_of_costs);
    }
    assert!(answers > ROUNDS * CONTENDERS.len() * 2 / 3, "only {answers} were compared");
}

#[test]
fn windowed_costs_of_the_optimal_solvers_equal_brute_force() {
    let (mut rng, mut answers) = (ChaCha8Rng::seed_from_u64(2), 0);
    for _ in 0..ROUNDS {
        let grid = random_grid(&mut rng, 4);
        let starts = shuffled_cells(&mut rng, &grid);
        let agents = [0, 1].map(|agent| random_worker(&mut rng, &grid, starts[agent]));
        if agents.iter().all(Agent::can_reach_goals) {
            let fixed = [path(&[starts[2]; 3])];
            let problem = Problem { grid: &grid, agents: &agents, window: Some(6), fixed: &fixed };
            let cost_of = |solution: &Solution| brute_force::cost_in_window(&problem, solution);
            answers += compare(&problem, brute_force::windowed_cost(&problem), cost_of);
        }
    }
    assert!(answers > ROUNDS * CONTENDERS.len() / 2, "only {answers} were compared");
}

#[test]
fn plans_for_crowds_that_take_time_to_turn_pass_the_validator() {
    let (mut rng, grid) = (ChaCha8Rng::seed_from_u64(3), Grid::drawn("...... .@..@. ...... .@..@."));
    for entry in ENTRIES {
        let solves = |_: &usize| {
            let starts = shuffled_cells(&mut rng, &grid);
            let agents =
                [0, 1, 2, 3, 4].map(|at| Agent { turn: 1, ..random_worker(&mut rng, &grid, starts[at]) });
            let problem = Problem { window: Some(10), ..one_shot(&grid, &agents) };
            matches!(attempt(entry.name, Heuristic::Exact, &problem).0, Outcome::Solved(_))
        };
        assert!((0..20).filter(solves).count() > 10, "{}", entry.name);
    }
}

#[test]
fn an_agent_parked_on_the_only_route_steps_aside_and_returns() {
    let grid = Grid::drawn("..... @@.@@");
    let agents = [classic(&grid, 0, 4), classic(&grid, 2, 2)];
    for entry in ENTRIES {
        let paths = solved(entry.name, &one_shot(&grid, &agents)).paths;
        assert_eq!(paths[0], path(&[0, 1, 2, 3, 4]), "{}", entry.name);
        assert!([path(&[2, 7, 7, 2]), path(&[2, 2, 7, 2])].contains(&paths[1]), "{}", entry.name);
    }
}

#[test]
fn without_tidying_a_search_keeps_its_own_cost_and_expands_no_node_after_it() {
    let (mut rng, grid) = (ChaCha8Rng::seed_from_u64(4), Grid::drawn("...... .@..@. ...... .@..@."));
    let (mut spared, mut dearer) = (0, 0);
    for entry in ENTRIES.iter().cycle().take(ROUNDS) {
        let (starts, goals) = (shuffled_cells(&mut rng, &grid), shuffled_cells(&mut rng, &grid));
        let agents = [0, 1, 2, 3].map(|agent| classic(&grid, starts[agent], goals[agent]));
        let problem = one_shot(&grid, &agents);
        let (Outcome::Solved(tidied), in_all) = attempt(entry.name, Heuristic::Exact, &problem) else {
            continue;
        };
        let (mut budget, mut alone) = (Budget::new(10_000, None).without_tidying(), SearchStats::default());
        let outcome =
            solve(&mut *(entry.build)(&SolverOptions::default()), &problem, &mut budget, &mut alone);
        let Outcome::Solved(found) = outcome else { panic!("{}: {outcome:?}", entry.name) };
        let saved = in_all.counters.get("steps_saved_by_tidying").copied().unwrap_or(0);
        assert_eq!(found.sum_of_costs(), tidied.sum_of_costs() + saved, "{}", entry.name);
        assert_eq!(alone.high_level_nodes, in_all.high_level_nodes, "{}", entry.name);
        spared += in_all.low_level_nodes - alone.low_level_nodes;
        dearer += saved;
    }
    assert!(spared > 0 && dearer > 0, "{spared} nodes and {dearer} steps");
}

#[test]
fn an_unladen_robot_catches_a_laden_one_and_then_keeps_behind_it() {
    let grid = Grid::drawn("........");
    let mut agents = [worker(&grid, 0, &[(6, 2, 0)]), worker(&grid, 1, &[(7, 3, 0)])];
    agents[1].legs[0].laden = true;
    let problem = Problem { window: Some(9), ..one_shot(&grid, &agents) };
    assert!(attempt("cioca", Heuristic::Exact, &problem).1.counters.contains_key("pursuit_edge_conflicts"));
    assert_eq!(solved("cioca", &problem).paths[1], path(&[1, 2, 2, 2, 3, 3, 3, 4, 4, 4]));
}
