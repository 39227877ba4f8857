use std::time::{Duration, Instant};

use rand::RngExt;

use super::*;
use crate::floor::{Cell, Direction, Grid};
use crate::mapf::solve;
use crate::mapf::testing::brute_force::{cost_in_window, one_shot_cost, windowed_cost};
use crate::mapf::testing::{classic, one_shot, path, random_grid, shuffled_cells, worker};

fn run_within(problem: &Problem, mut budget: Budget) -> (Outcome, SearchStats) {
    let mut stats = SearchStats::default();
    (solve(&mut Lacam::new(1), problem, &mut budget, &mut stats), stats)
}

fn run(problem: &Problem) -> Outcome {
    run_within(problem, Budget::new(u64::MAX, None)).0
}

fn plan(problem: &Problem) -> Solution {
    match run(problem) {
        Outcome::Solved(solution) => solution,
        outcome => panic!("{outcome:?}"),
    }
}

fn random_agents(rng: &mut ChaCha8Rng, grid: &Grid, count: usize) -> Vec<Agent> {
    let routes = shuffled_cells(rng, grid).into_iter().zip(shuffled_cells(rng, grid));
    routes.take(count).map(|(start, goal)| classic(grid, start, goal)).collect()
}

/// Sixty agents among shelves.
fn crowd() -> (Grid, Vec<Agent>) {
    let grid = Grid::new(17, 11, |x, y| y % 3 != 1 || x % 5 == 0);
    let agents = random_agents(&mut ChaCha8Rng::seed_from_u64(3), &grid, 60);
    (grid, agents)
}

#[test]
fn a_one_shot_problem_is_solved_exactly_when_brute_force_solves_it() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for round in 0..200 {
        let grid = random_grid(&mut rng, 4);
        let agents = random_agents(&mut rng, &grid, 2 + round % 2);
        let problem = one_shot(&grid, &agents);
        let least = agents.iter().all(Agent::can_reach_goals).then(|| one_shot_cost(&problem)).flatten();
        match (run(&problem), least) {
            (Outcome::Solved(plan), Some(least)) => assert!(plan.sum_of_costs() >= least, "round {round}"),
            (Outcome::Unsolvable, None) => {}
            answers => panic!("round {round}: {answers:?}"),
        }
    }
}

#[test]
fn a_window_is_solved_exactly_when_brute_force_solves_it() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    for round in 0..150 {
        let grid = random_grid(&mut rng, 3);
        let cells = shuffled_cells(&mut rng, &grid);
        let mut agent = |&start: &u32| {
            let legs: Vec<_> = (0..rng.random_range(0..3))
                .map(|_| (cells[rng.random_range(0..4)], rng.random_range(1..3), rng.random_range(0..3)))
                .collect();
            Agent { ready: rng.random_range(0..3), ..worker(&grid, start, &legs) }
        };
        let mut agents: Vec<Agent> = cells[..2].iter().map(&mut agent).collect();
        if !agents.iter().all(Agent::can_reach_goals) {
            continue;
        }
        let wander = |&cell: &Cell| grid.successors(cell).chain([cell; 4]).nth(rng.random_range(0..3));
        let fixed = [std::iter::successors(Some(Cell(cells[2])), wander).take(round % 7).collect()];
        let problem = Problem { window: Some(4), fixed: &fixed, ..one_shot(&grid, &agents) };
        match (run(&problem), windowed_cost(&problem)) {
            (Outcome::Solved(plan), Some(least)) => assert!(cost_in_window(&problem, &plan) >= least),
            (Outcome::Unsolvable, None) => {}
            answers => panic!("round {round}: {answers:?}"),
        }
        // With no fixed path in the way, standing still is a solution however slow the turns.
        agents.iter_mut().for_each(|agent| agent.turn = 1);
        plan(&Problem { window: Some(8), ..one_shot(&grid, &agents) });
    }
}

#[test]
fn a_swap_in_a_closed_corridor_is_unsolvable() {
    let grid = Grid::new(30, 1, |_, _| true);
    let agents = [classic(&grid, 0, 29), classic(&grid, 29, 0)];
    // `solve` would answer this without asking the solver.
    let (mut budget, mut stats) = (Budget::new(u64::MAX, None), SearchStats::default());
    assert_eq!(Lacam::new(1).search(&one_shot(&grid, &agents), &mut budget, &mut stats), Outcome::Unsolvable);
}

#[test]
fn one_agent_can_push_a_line_of_thousands_on_a_small_stack() {
    const LINE: u32 = 8000;
    let grid = Grid::new(LINE + 1, 1, |_, _| true);
    let idlers = (1..LINE).map(|cell| Agent::idle(Cell(cell)));
    let agents: Vec<Agent> = [classic(&grid, 0, 1)].into_iter().chain(idlers).collect();
    let push = move || {
        let rules = Rules { problem: Problem { window: Some(1), ..one_shot(&grid, &agents) }, guides: None };
        let (mut budget, mut stats) = (Budget::new(u64::MAX, None), SearchStats::default());
        Search::new(rules, &mut ChaCha8Rng::seed_from_u64(1)).run(2, &mut budget, &mut stats)
    };
    let outcome = std::thread::Builder::new().stack_size(256 << 10).spawn(push).unwrap().join().unwrap();
    let paths = (0..LINE).map(|cell| path(&[cell, cell + 1])).collect();
    assert!(outcome == Outcome::Solved(Solution { paths }));
}

#[test]
fn a_parked_agent_steps_aside_once_and_returns() {
    let grid = Grid::drawn("...... @@@@.@");
    let agents = [classic(&grid, 4, 4), classic(&grid, 0, 5)];
    let mut plan = plan(&one_shot(&grid, &agents));
    assert_eq!(plan.sum_of_costs(), 5 + 5);
    plan.paths[0].dedup();
    assert_eq!(plan.paths[0], path(&[4, 10, 4]));
}

#[test]
fn an_excursion_that_lets_nobody_past_becomes_a_wait() {
    let mut paths = [path(&[0, 1, 0, 1, 2, 1, 2, 3]), path(&[6, 6, 6, 6, 6, 2, 6])];
    straighten::straighten(8, &mut paths);
    assert_eq!(paths[0], path(&[0, 0, 0, 1, 1, 1, 2, 3]));
}

#[test]
fn a_turning_agent_sets_off_as_soon_as_it_has_turned() {
    let grid = Grid::drawn("...");
    let agents = [Agent { turn: 1, heading: Direction::West, ..worker(&grid, 0, &[(2, 2, 0)]) }];
    let plan = plan(&Problem { window: Some(6), ..one_shot(&grid, &agents) });
    assert_eq!(plan.paths[0], path(&[0, 0, 0, 1, 1, 2, 2]));
}

#[test]
fn a_plan_at_the_lower_bound_is_not_refined() {
    let grid = Grid::drawn(".... ....");
    let agents = [classic(&grid, 0, 3), classic(&grid, 7, 4)];
    let (_, stats) = run_within(&one_shot(&grid, &agents), Budget::new(u64::MAX, None));
    assert_eq!((stats.high_level_nodes, stats.low_level_nodes), (3, 0));
}

#[test]
fn more_work_gives_a_cheaper_plan_and_equal_work_the_same() {
    let (grid, agents) = crowd();
    let plans = [400_000, 400_000, 2_000_000].map(|work| {
        match run_within(&one_shot(&grid, &agents), Budget::new(work, None)).0 {
            Outcome::Solved(plan) => plan,
            outcome => panic!("{outcome:?}"),
        }
    });
    assert_eq!(plans[0], plans[1]);
    assert!(plans[2].sum_of_costs() < plans[0].sum_of_costs());
}

#[test]
fn a_deadline_ends_the_search() {
    let (grid, agents) = crowd();
    let deadline = Instant::now() + Duration::from_millis(5);
    let mut budget = Budget::new(u64::MAX, Some(deadline));
    solve(&mut Lacam::new(1), &one_shot(&grid, &agents), &mut budget, &mut SearchStats::default());
    assert!(budget.is_spent());
    assert!(deadline.elapsed() < Duration::from_secs(1));
}

#[test]
fn guides_give_opposing_streams_an_aisle_each() {
    // The two aisles are equally long for both agents.
    let grid = Grid::new(15, 3, |x, y| y != 1 || !(2..13).contains(&x));
    let agents = [classic(&grid, 15, 29), classic(&grid, 28, 16)];
    let problem = one_shot(&grid, &agents);
    let mut guides = Guides::new(&problem).unwrap();
    guides.reroute(&problem, &mut Budget::new(u64::MAX, None)).unwrap();
    let takes_top_aisle = |agent: usize| {
        let onward = |&cell: &Cell| grid.step(cell, guides.direction(agent, cell)?);
        std::iter::successors(Some(agents[agent].start), onward).any(|cell| cell == Cell(7))
    };
    assert_ne!(takes_top_aisle(0), takes_top_aisle(1));
}
