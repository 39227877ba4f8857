//! Keeps each robot supplied with heuristic tables, and the edge costs up with the traffic.

use std::time::Instant;

use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use super::action_model::{ActionModel, STAGES, Stage};
use super::heuristic::warm_tables_ahead;
use super::pacing::Pacing;
use super::router::{RouteQuery, Routers};
use super::traffic::Traffic;
use super::tuning::*;
use crate::floor::{Cell, Grid};
use crate::mapf::{Agent, Step};
use crate::planning::progress::Progress;
use crate::planning::{Part, PlannerSetup, Request};

pub(super) struct Guidance {
    pub(super) traffic: Traffic,
    routers: Routers,
    pacing: Pacing,
    /// The edge costs are set again after this many routes.
    batch: usize,
    routes_since_costing: usize,
    steps_since_costing: Step,
    pub(super) tuning: Tuning,
    /// Whether there were enough made-up trips to tell which cell is the busiest.
    pub(super) is_rehearsed: bool,
    heeds_jams: bool,

    pub(super) heuristics: u64,
    pub(super) reroutes: u64,
}

/// Why a heuristic table is wanted, the most pressing first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Need {
    NewGoal,
    /// The robot is near the end of a heuristic table that stops short of the goal.
    Onward,
    /// It is off its heuristic table.
    Lost,
    /// With the step in which its heuristic table was made.
    Stuck(u64),
}

struct HeuristicJob {
    need: Need,
    robot: usize,
    stage: usize,
    from: Cell,
}

impl Guidance {
    pub(super) fn new(setup: &PlannerSetup, tuning: &Tuning, rng: &mut ChaCha8Rng) -> Self {
        let side = setup.grid.free_cells().count().isqrt();
        let mut guidance = Self {
            traffic: Traffic::new(setup, tuning, setup.robots.max(4 * side)),
            routers: Routers::default(),
            pacing: Pacing::default(),
            batch: (side / 4).max(1) * (LONGEST_REACH / tuning.reach) as usize,
            routes_since_costing: 0,
            steps_since_costing: 0,
            tuning: *tuning,
            is_rehearsed: false,
            heeds_jams: setup.uses(Part::Jams),

            heuristics: 0,
            reroutes: 0,
        };
        if setup.uses(Part::Rehearsal) && setup.uses(Part::Lanes) {
            let (wanted, most) =
                (REHEARSALS * side.min(setup.robots), MOST_CELLS_REHEARSED / setup.grid.cell_count());
            guidance.rehearse(setup, wanted.min(most), (side / 4).max(1), rng);
            guidance.is_rehearsed = wanted <= most;
        }
        guidance
    }

    /// No task is known yet, so the first lanes are worn by trips between random cells.
    fn rehearse(
        &mut self,
        &PlannerSetup { grid, pace, turn, .. }: &PlannerSetup,
        trips: usize,
        batch: usize,
        rng: &mut ChaCha8Rng,
    ) {
        let cells: Vec<Cell> = grid.free_cells().collect();
        for _ in 0..trips / batch {
            let mut cell = || *cells.choose(rng).expect("a floor has a free cell");
            let queries: Vec<RouteQuery> =
                (0..batch).map(|_| RouteQuery::new(cell(), cell(), turn, pace)).collect();
            let routes = self.routers.map(
                grid,
                &queries,
                |query| query.from,
                |router, &query| router.route(grid, &self.traffic.edge_costs, query),
            );
            routes.iter().for_each(|route| self.traffic.count(grid, route));
            self.set_edge_costs(grid);
        }
    }

    /// Takes note of a robot's plan step.
    pub(super) fn watch(&mut self, agent: &Agent, is_held_up: bool) {
        if self.heeds_jams && (is_held_up || agent.ready > self.tuning.window) {
            let severity = (agent.ready as f32 / self.tuning.window as f32).clamp(1.0, WORST_HOLDUP);
            self.traffic.note_holdup(agent.start, severity);
        }
    }

    /// With a deadline, robots that are left without a heuristic table wait for the next step.
    pub(super) fn update(
        &mut self,
        request: &Request,
        progress: &[Progress],
        models: &mut [ActionModel],
        deadline: Option<Instant>,
    ) {
        let (grid, started) = (request.grid, Instant::now());
        models.iter_mut().zip(request.agents).for_each(|(model, agent)| model.update(agent));
        let lookup =
            |robot: usize| Some((&models[robot].stages.first()?.heuristic, request.agents[robot].start));
        let jobs = models.iter().enumerate().filter_map(|(robot, model)| {
            warm_tables_ahead(grid, (robot, models.len()), lookup);
            self.job(request, robot, model, &progress[robot])
        });
        let mut jobs: Vec<HeuristicJob> = jobs.collect();
        jobs.sort_by_key(|job| job.need);
        let pressing = jobs.partition_point(|job| job.need <= Need::Lost);
        jobs.truncate(pressing + models.len().div_ceil(ROBOTS_PER_REROUTE) + 1);
        self.steps_since_costing = self.steps_since_costing.saturating_add(1);
        // In a jam few trips begin, and the edge costs must still show it.
        if jobs.len() > pressing && self.steps_since_costing > self.tuning.window {
            self.set_edge_costs(grid);
        }
        let mut done = 0;
        loop {
            let mut count = self.batch.min(jobs.len() - done);
            if let Some(deadline) = deadline {
                let (lacking, allowed) = (pressing.saturating_sub(done), deadline - started);
                let fewest = FEWEST_TABLES.saturating_sub(done).min(lacking).min(count);
                count = self.pacing.fitting(lacking, count, started.elapsed(), allowed).max(fewest);
            }
            if count == 0 {
                break;
            }
            let (jobs, began) = (&jobs[done..done + count], Instant::now());
            let heuristics = self.routers.map(
                grid,
                jobs,
                |job| job.from,
                |router, job| {
                    // A stretch of a trip counts as traffic once, however often it is routed again.
                    let wants_route = job.need <= Need::Onward;
                    let agent = &request.agents[job.robot];
                    let query = RouteQuery::towards(
                        grid,
                        job.from,
                        &agent.legs[job.stage],
                        agent.turn,
                        self.tuning.reach,
                    );
                    router.heuristic(grid, &self.traffic.edge_costs, query, self.tuning.margin, wants_route)
                },
            );
            for (job, (heuristic, route)) in jobs.iter().zip(heuristics) {
                let leg = &request.agents[job.robot].legs[job.stage];
                models[job.robot].set_stage(job.stage, Stage::new(leg, heuristic, request.step));
                self.heuristics += 1;
                self.reroutes += u64::from(job.need > Need::Lost);
                if let Some(route) = route {
                    self.count(grid, &route);
                }
            }
            self.pacing.note(count, began);
            done += count;
        }
        self.traffic.inflation = self.pacing.end_step(done < pressing);
    }

    /// The heuristic table that a robot needs most, if any.
    fn job(
        &self,
        request: &Request,
        robot: usize,
        model: &ActionModel,
        progress: &Progress,
    ) -> Option<HeuristicJob> {
        let (grid, agent) = (request.grid, &request.agents[robot]);
        let job = |need, stage: usize, from| {
            (stage < agent.legs.len()).then_some(HeuristicJob { need, robot, stage, from })
        };
        let Some(&Stage { goal, ref heuristic, built_at, pace, .. }) = model.stages.first() else {
            return job(Need::NewGoal, 0, agent.start);
        };
        if model.is_held {
            return None;
        }
        let is_ending = grid.manhattan(agent.start, heuristic.target) <= self.tuning.window / pace + 1;
        let is_stuck = self.heeds_jams && progress.stuck >= STUCK_MOVES * pace;
        if is_ending && heuristic.target != goal {
            job(Need::Onward, 0, agent.start)
        } else if agent.start != goal && heuristic.at(grid, agent.start).is_none() {
            job(Need::Lost, 0, agent.start)
        } else if is_stuck && request.step - built_at >= u64::from(STALE_MOVES * pace) {
            job(Need::Stuck(built_at), 0, agent.start)
        } else if is_ending && model.stages.len() < STAGES {
            job(Need::NewGoal, 1, goal)
        } else {
            None
        }
    }

    fn count(&mut self, grid: &Grid, route: &[Cell]) {
        self.traffic.count(grid, route);
        self.routes_since_costing += 1;
        if self.routes_since_costing >= self.batch {
            self.set_edge_costs(grid);
        }
    }

    fn set_edge_costs(&mut self, grid: &Grid) {
        self.traffic.set_edge_costs(grid, std::mem::take(&mut self.steps_since_costing));
        self.routes_since_costing = 0;
    }
}
