use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::{Eecbs, Tolerance};
use crate::floor::Grid;
use crate::mapf::testing::benchmarks::benchmarks;
use crate::mapf::testing::{
    assert_used, brute_force, classic, one_shot, path, random_grid, random_workers, shuffled_cells, windowed,
};
use crate::mapf::{Agent, Budget, Outcome, Problem, SearchStats, Solution, solve};

const ROUNDS: usize = 600;
const PERCENTS: [u64; 4] = [100, 110, 120, 200];

fn attempt(percent: u64, problem: &Problem, stats: &mut SearchStats) -> Outcome {
    let mut solver = Eecbs::new(Tolerance(percent as f64 / 100.0));
    solve(&mut solver, problem, &mut Budget::new(20_000, None), stats)
}

/// Checks an outcome against the least cost, and tells whether there was anything to check.
fn check_bound(
    outcome: Outcome,
    percent: u64,
    cost: impl Fn(&Solution) -> u64,
    least: impl Fn() -> Option<u64>,
) -> bool {
    match outcome {
        Outcome::Solved(solution) => {
            let (cost, least) = (cost(&solution), least().unwrap());
            assert!(cost * 100 <= least * percent, "{cost} is over {percent}% of {least}");
        }
        Outcome::Unsolvable => assert_eq!(least(), None),
        Outcome::OutOfBudget => return false,
    }
    true
}

#[test]
fn one_shot_costs_are_within_the_factor_of_brute_force() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let (mut stats, mut compared) = (SearchStats::default(), 0);
    for percent in PERCENTS.into_iter().cycle().take(ROUNDS) {
        let grid = random_grid(&mut rng, 5);
        let (starts, goals) = (shuffled_cells(&mut rng, &grid), shuffled_cells(&mut rng, &grid));
        let agents: Vec<_> = (0..3).map(|agent| classic(&grid, starts[agent], goals[agent])).collect();
        let problem = one_shot(&grid, &agents);
        let outcome = attempt(percent, &problem, &mut stats);
        compared += usize::from(check_bound(outcome, percent, Solution::sum_of_costs, || {
            brute_force::one_shot_cost(&problem)
        }));
    }
    assert!(compared > ROUNDS * 7 / 10, "only {compared} were compared");
    assert_used(&stats, &["chosen_from_focal", "chosen_from_cleanup", "target_splits", "bypasses"]);
}

#[test]
fn windowed_costs_are_within_the_factor_of_brute_force() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    let mut compared = 0;
    for percent in PERCENTS.into_iter().cycle().take(ROUNDS) {
        let grid = random_grid(&mut rng, 4);
        let starts = shuffled_cells(&mut rng, &grid);
        let agents = random_workers(&mut rng, &grid, &starts[..2]);
        let fixed = [path(&[starts[2]; 4])];
        let problem = Problem { fixed: &fixed, ..windowed(&grid, &agents, 8) };
        if agents.iter().all(Agent::can_reach_goals) {
            let outcome = attempt(percent, &problem, &mut SearchStats::default());
            let cost = |solution: &Solution| brute_force::cost_in_window(&problem, solution);
            compared +=
                usize::from(check_bound(outcome, percent, cost, || brute_force::windowed_cost(&problem)));
        }
    }
    assert!(compared > ROUNDS * 7 / 10, "only {compared} were compared");
}

#[test]
fn an_agent_whose_goal_is_on_the_only_route_waits_without_shuttling() {
    let grid = Grid::drawn("....... @@@@@.@");
    let agents = [classic(&grid, 0, 6), classic(&grid, 12, 5)];
    let paths = vec![path(&[0, 1, 2, 3, 4, 5, 6]), path(&[12, 12, 12, 12, 12, 12, 5])];
    let outcome = attempt(120, &one_shot(&grid, &agents), &mut SearchStats::default());
    assert_eq!(outcome, Outcome::Solved(Solution { paths }));
}

#[test]
#[ignore = "needs the MovingAI maps and the peer's costs in ../shared"]
fn benchmark_costs_are_within_the_factor_of_the_peers() {
    for benchmark in benchmarks() {
        let problem = one_shot(&benchmark.grid, &benchmark.agents);
        let mut budget = Budget::new(100_000_000, None);
        let outcome =
            solve(&mut Eecbs::new(Tolerance(1.2)), &problem, &mut budget, &mut SearchStats::default());
        assert!(
            check_bound(outcome, 120, Solution::sum_of_costs, || Some(benchmark.optimal_cost)),
            "{}",
            benchmark.name
        );
    }
}
