//! Keeps each robot supplied with charts, and the tolls up with the traffic.

use std::time::Instant;

use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use super::driver::{Driver, STAGES, Stage};
use super::router::{Routers, Trip};
use super::traffic::Traffic;
use super::tuning::Tuning;
use crate::floor::{Cell, Grid};
use crate::mapf::{Agent, Step};
use crate::planning::Part;
use crate::planning::progress::Progress;
use crate::planning::{PlannerSetup, Request};

/// Made-up trips for each robot, or for each cell along the floor's side if those are fewer.
const REHEARSALS: usize = 20;

/// On a huge floor there are fewer: no more than could search this many cells.
const MOST_CELLS_REHEARSED: usize = 1 << 31;

/// A robot that has got no nearer for this many moves' time is routed again, once its chart is stale.
const STUCK_MOVES: Step = 6;
const STALE_MOVES: Step = 20;

/// In one plan step, about one robot in this many may be routed again for being stuck.
const ROBOTS_PER_REROUTE: usize = 200;

/// For how many waiting robots one counts that will not move within the window, at most.
const WORST_HOLDUP: f32 = 12.0;

pub(super) struct Guidance {
    traffic: Traffic,
    routers: Routers,
    /// The tolls are set again after this many routes.
    batch: usize,
    routes_since_tolls: usize,
    steps_since_tolls: Step,
    window: Step,
    margin: u32,
    heeds_jams: bool,
    pub(super) charts: u64,
    pub(super) reroutes: u64,
}

/// Why a chart is wanted, the most pressing first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Need {
    NewGoal,
    /// The robot is off its chart, or near the end of one that stops short of the goal.
    Lost,
    /// With the step in which its chart was made.
    Stuck(u64),
}

struct Order {
    need: Need,
    robot: usize,
    stage: usize,
    trip: Trip,
}

impl Guidance {
    pub(super) fn new(setup: &PlannerSetup, tuning: &Tuning, rng: &mut ChaCha8Rng) -> Self {
        let side = setup.grid.free_cells().count().isqrt();
        let mut guidance = Self {
            traffic: Traffic::new(setup, tuning, setup.robots.max(4 * side)),
            routers: Routers::default(),
            batch: (side / 4).max(1),
            routes_since_tolls: 0,
            steps_since_tolls: 0,
            window: tuning.window,
            margin: tuning.margin,
            heeds_jams: setup.uses(Part::Jams),
            charts: 0,
            reroutes: 0,
        };
        if setup.uses(Part::Rehearsal) && setup.uses(Part::Lanes) {
            let trips =
                (REHEARSALS * side.min(setup.robots)).min(MOST_CELLS_REHEARSED / setup.grid.cell_count());
            guidance.rehearse(setup, trips, rng);
        }
        guidance
    }

    /// No task is known yet, so the first lanes are worn by trips between random cells.
    fn rehearse(
        &mut self,
        &PlannerSetup { grid, pace, turn, .. }: &PlannerSetup,
        trips: usize,
        rng: &mut ChaCha8Rng,
    ) {
        let cells: Vec<Cell> = grid.free_cells().collect();
        for _ in 0..trips / self.batch {
            let mut cell = || *cells.choose(rng).expect("a floor has a free cell");
            let trips: Vec<Trip> = (0..self.batch).map(|_| Trip::new(cell(), cell(), turn, pace)).collect();
            let routes =
                self.routers.map(grid, &trips, |router, &trip| router.route(grid, &self.traffic.tolls, trip));
            routes.iter().for_each(|route| self.count(grid, route));
        }
    }

    /// Takes note of a robot's plan step.
    pub(super) fn watch(&mut self, agent: &Agent, is_held_up: bool) {
        if self.heeds_jams && (is_held_up || agent.ready > self.window) {
            let severity = (agent.ready as f32 / self.window as f32).clamp(1.0, WORST_HOLDUP);
            self.traffic.note_holdup(agent.start, severity);
        }
    }

    /// With a deadline, robots that are left without a chart wait for the next step.
    pub(super) fn update(
        &mut self,
        request: &Request,
        progress: &[Progress],
        drivers: &mut [Driver],
        deadline: Option<Instant>,
    ) {
        let grid = request.grid;
        let robots = request.agents.iter().zip(&mut *drivers).enumerate();
        let orders = robots.filter_map(|(robot, (agent, driver))| {
            driver.brief(agent);
            self.order(request, robot, driver, &progress[robot])
        });
        let mut orders: Vec<Order> = orders.collect();
        orders.sort_by_key(|order| order.need);
        let pressing = orders.partition_point(|order| order.need <= Need::Lost);
        orders.truncate(pressing + drivers.len().div_ceil(ROBOTS_PER_REROUTE) + 1);
        self.steps_since_tolls = self.steps_since_tolls.saturating_add(1);
        // In a jam few trips begin, and the tolls must still show it.
        if orders.len() > pressing && self.steps_since_tolls > self.window {
            self.set_tolls(grid);
        }
        for orders in orders.chunks(self.batch) {
            let charts = self.routers.map(grid, orders, |router, order| {
                // A trip counts as traffic once, however often it is routed again.
                let wants_route = order.need == Need::NewGoal;
                router.chart(grid, &self.traffic.tolls, order.trip, self.margin, wants_route)
            });
            for (order, (chart, route)) in orders.iter().zip(charts) {
                let leg = &request.agents[order.robot].legs[order.stage];
                drivers[order.robot].set_stage(order.stage, Stage::new(leg, chart, request.step));
                self.charts += 1;
                self.reroutes += u64::from(order.need > Need::Lost);
                if let Some(route) = route {
                    self.count(grid, &route);
                }
            }
            if deadline.is_some_and(|deadline| Instant::now() > deadline) {
                break;
            }
        }
    }

    /// The chart that a robot needs most, if any.
    fn order(&self, request: &Request, robot: usize, driver: &Driver, progress: &Progress) -> Option<Order> {
        let (grid, agent) = (request.grid, &request.agents[robot]);
        let order = |need, stage: usize, from| {
            Some(Order {
                need,
                robot,
                stage,
                trip: Trip::towards(grid, from, agent.legs.get(stage)?, agent.turn),
            })
        };
        let Some(&Stage { goal, ref chart, charted, pace, .. }) = driver.stages.first() else {
            return order(Need::NewGoal, 0, agent.start);
        };
        let is_ending = grid.manhattan(agent.start, chart.target) <= self.window / pace + 1;
        let is_stuck = self.heeds_jams && progress.stuck >= STUCK_MOVES * pace;
        if (is_ending && chart.target != goal)
            || (agent.start != goal && chart.at(grid, agent.start).is_none())
        {
            order(Need::Lost, 0, agent.start)
        } else if is_stuck && request.step - charted >= u64::from(STALE_MOVES * pace) {
            order(Need::Stuck(charted), 0, agent.start)
        } else if is_ending && driver.stages.len() < STAGES {
            order(Need::NewGoal, 1, goal)
        } else {
            None
        }
    }

    fn count(&mut self, grid: &Grid, route: &[Cell]) {
        self.traffic.count(grid, route);
        self.routes_since_tolls += 1;
        if self.routes_since_tolls >= self.batch {
            self.set_tolls(grid);
        }
    }

    fn set_tolls(&mut self, grid: &Grid) {
        self.traffic.set_tolls(grid, std::mem::take(&mut self.steps_since_tolls));
        self.routes_since_tolls = 0;
    }
}
