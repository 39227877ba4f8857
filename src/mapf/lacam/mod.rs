//! LaCAM: lazy constraints addition search (Okumura, AAAI 2023), with the swap operation (Okumura,
//! "Improving LaCAM for Scalable Eventually Optimal Multi-Agent Pathfinding", IJCAI 2023) and with guide
//! paths and refinement (Okumura, "Engineering LaCAM*", AAMAS 2024).
//!
//! It is complete: given the budget and memory, it finds a plan or proves that there is none. It is
//! anytime: a quick first plan is followed by restarts along [`guide`]s, and the best plan is refined
//! until that stops paying. A window is searched to its depth and then refined briefly.
//!
//! Departures from the papers:
//! - There is no LaCAM* rewiring, so no promise of reaching the optimum. Beyond a few agents the search
//!   hardly ever meets a configuration twice, and the effort does more good in refinement.
//! - A guide covers the whole floor and is priced by opposing traffic, not by collisions in time, so it
//!   still holds for an agent that has been delayed or pushed aside.
//! - One thread does everything, so a seed and a budget of work fix the plan.

mod generator;
mod guide;
mod refine;
mod reservation_table;
mod rules;
mod search;
mod sipp;
mod straighten;
mod swap;
#[cfg(test)]
mod tests;
mod window;

use std::time::Instant;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use self::guide::Guides;
use self::rules::Rules;
use self::search::Search;
use super::solver::SolverEntry;
use super::tree::{Context, Workspace};
use super::{Agent, Budget, Outcome, Problem, SearchStats, Solution, Solver};

pub(super) const ENTRIES: &[SolverEntry] = &[SolverEntry {
    name: "lacam",
    about: "complete and anytime: a quick plan for thousands of agents, then refinement",
    build: |options| Box::new(Lacam::new(options.seed)),
}];

/// Guides hardly change after every agent has been routed this many times.
const RESTARTS: usize = 4;

struct Lacam {
    rng: ChaCha8Rng,
    workspace: Workspace,
}

impl Solver for Lacam {
    fn search(&mut self, problem: &Problem, budget: &mut Budget, stats: &mut SearchStats) -> Outcome {
        let rules = Rules { problem: *problem, guides: None };
        let outcome = Search::new(rules, &mut self.rng).run(usize::MAX, budget, stats);
        let Outcome::Solved(mut plan) = outcome else { return outcome };
        stats.first_solution = Some(Instant::now());
        if problem.window.is_some() {
            let mut context = Context::new(*problem, budget, stats, &mut self.workspace);
            window::refine(&mut plan.paths, &mut context, &mut self.rng);
        } else {
            self.restart(problem, &mut plan, budget, stats);
            // Running out of budget leaves the best plan so far in place.
            let _ = refine::refine(problem, &mut plan.paths, &mut self.rng, budget, stats);
            straighten::straighten(problem.grid.cell_count(), &mut plan.paths);
        }
        Outcome::Solved(plan)
    }
}

impl Lacam {
    fn new(seed: u64) -> Self {
        Self { rng: ChaCha8Rng::seed_from_u64(seed), workspace: Workspace::default() }
    }

    /// Searches again along ever better guides, and keeps the cheapest plan.
    fn restart(
        &mut self,
        problem: &Problem,
        best: &mut Solution,
        budget: &mut Budget,
        stats: &mut SearchStats,
    ) {
        let lower_bound: u64 = problem.agents.iter().map(|agent| u64::from(shortest(agent))).sum();
        // Delays of under a tenth are no jam, and refinement removes them sooner.
        if best.sum_of_costs() * 10 <= lower_bound * 11 {
            return;
        }
        let Some(mut guides) = Guides::new(problem) else { return };
        // A search that takes far longer than the plan to beat is stuck.
        let attempts = 4 * best.makespan() as usize;
        for _ in 0..RESTARTS {
            if guides.reroute(problem, budget).is_err() {
                return;
            }
            stats.count("restarts");
            let rules = Rules { problem: *problem, guides: Some(&guides) };
            if let Outcome::Solved(plan) = Search::new(rules, &mut self.rng).run(attempts, budget, stats)
                && plan.sum_of_costs() < best.sum_of_costs()
            {
                *best = plan;
            }
        }
    }
}

/// Whether a one-shot problem has so few configurations that all can be visited, and none is the goal. A search of
/// constraints or priorities cannot prove that, and would spend its whole budget.
pub(crate) fn is_small_and_unsolvable(problem: &Problem, budget: &mut Budget) -> bool {
    const MOST_CONFIGURATIONS: usize = 200_000;
    const MOST_ATTEMPTS: usize = 1_000_000;
    let (agents, cells) =
        (problem.agents.len(), problem.grid.free_cells().take(MOST_CONFIGURATIONS + 1).count());
    let configurations = (0..agents).fold(1_usize, |count, placed| count.saturating_mul(cells - placed));
    let (rules, mut rng) = (Rules { problem: *problem, guides: None }, ChaCha8Rng::seed_from_u64(0));
    configurations <= MOST_CONFIGURATIONS
        && problem.agents.iter().all(Agent::can_reach_goals)
        && Search::new(rules, &mut rng).run(MOST_ATTEMPTS, budget, &mut SearchStats::default())
            == Outcome::Unsolvable
}

/// The cost of a one-shot agent on an empty floor.
fn shortest(agent: &Agent) -> u32 {
    agent.legs[0].table.distance(agent.start)
}
