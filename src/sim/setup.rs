//! The world at time 0.

use std::sync::Arc;
use std::time::{Duration, Instant};

use bevy_ecs::prelude::*;
use rand::Rng;
use rand::seq::SliceRandom;
use smallvec::SmallVec;

use super::assign::Dispatcher;
use super::chance::Stream;
use super::clock::Clock;
use super::collisions::Contacts;
use super::demand::{Board, Demand};
use super::drive::free::FreeDriving;
use super::drive::lockstep::Backlog;
use super::drive::strict::Odometers;
use super::events::Events;
use super::job::{Job, Logbook, Stay};
use super::ledger::Ledger;
use super::metrics::{Recorder, Traffic};
use super::outlook::Outlook;
use super::progress::Progress;
use super::queues::{Queues, Standing};
use super::replan::{Actions, Briefed, Briefing, PlannerTally, Planning};
use super::rescue::Rescues;
use super::robot::{Body, Fleet, Halt, Pose, Position, RobotId, Route, Site, Tables, Timesheet};
use super::serve::Yardstick;
use super::stalls::{Mishaps, Stall};
use super::telemetry;
use crate::floor::{Cell, Direction, Grid, QuickestRoutes};
use crate::mapf::{Agent, SolverOptions, Step};
use crate::planning::{Action, PlannerSetup, Planners, Program};
use crate::scenario::{Build, Controller, InputError, Model, Scenario, Settings};

/// A ring of robots that all move at once comes within √½ cells at its corners.
const WIDEST_RADIUS_FOR_RINGS: f64 = 0.35;

/// A search's memory grows with its window.
const LONGEST_WINDOW: Step = 2000;

pub(super) fn world(scenario: &Scenario, planners: &Planners) -> Result<World, InputError> {
    let Scenario { settings, floor, .. } = scenario;
    let grid = &floor.grid;
    let starts = scenario.starts.clone().unwrap_or_else(|| scatter(scenario));
    let bodies: Vec<Body> = settings.fleet.roster().map(|build| body(build, settings)).collect();
    let clock = Clock::new(settings, &bodies);
    let widest = bodies.iter().map(|body| body.radius).fold(0.0, f64::max);

    let mut world = World::new();
    let robots =
        (0..).zip(&starts).zip(&bodies).map(|((id, &start), &body)| robot(grid, RobotId(id), start, body));
    let fleet = Fleet(world.spawn_batch(robots).collect());
    let agent = |(&start, body): (&Cell, &Body)| Agent {
        turn: clock.turn(body),
        idle_pace: clock.pace(body, false),
        ..Agent::idle(start)
    };
    let planning = planning(scenario, planners, &clock, &bodies, widest)?;
    world.insert_resource(Rescues::new(settings, planning.planner.accepts_rescue(), starts.len()));
    world.insert_resource(planning);
    world.insert_resource(Briefing {
        agents: starts.iter().zip(&bodies).map(agent).collect(),
        telemetry: Vec::new(),
    });
    world.insert_resource(Actions(vec![Action::Wait; starts.len()]));
    world.insert_resource(Demand::new(scenario));
    world.insert_resource(Dispatcher::new(scenario));
    world.insert_resource(Queues::new(floor));
    world.insert_resource(Ledger::new(grid, &starts, clock.is_discrete || widest < WIDEST_RADIUS_FOR_RINGS));
    world.insert_resource(Mishaps::new(settings, &clock));
    world.insert_resource(Odometers::new(starts.len(), widest));
    if let Some(driving) = FreeDriving::new(settings, grid, &starts) {
        world.insert_resource(driving);
    }
    world.insert_resource(Contacts::new(grid, &starts));
    world.insert_resource(Yardstick(QuickestRoutes::new(grid)));
    world.insert_resource(Recorder::new(scenario));
    world.insert_resource(Traffic::new(scenario));
    world.insert_resource(Progress::new(settings, grid, &bodies));
    world.insert_resource(Site(Arc::clone(floor)));
    world.insert_resource(fleet);
    world.insert_resource(clock);
    world.init_resource::<Backlog>();
    world.init_resource::<Board>();
    world.init_resource::<Tables>();
    world.init_resource::<Events>();
    world.init_resource::<PlannerTally>();
    world.init_resource::<Halt>();
    Ok(world)
}

/// Starts drawn from the seed, off the ports while there is room. A larger fleet adds to a smaller one's.
fn scatter(Scenario { settings, floor, .. }: &Scenario) -> Vec<Cell> {
    let mut cells: Vec<Cell> = floor.grid.free_cells().collect();
    cells.shuffle(&mut Stream::Placement.of(settings.seed));
    let (on_ports, elsewhere): (Vec<Cell>, Vec<Cell>) =
        cells.iter().partition(|&&cell| floor.port_at(cell).is_some());
    elsewhere.into_iter().chain(on_ports).take(settings.fleet.robots).collect()
}

fn body(build: Build, Settings { floor, motion, .. }: &Settings) -> Body {
    match motion.model {
        Model::Grid => Body {
            radius: 0.5,
            unladen_speed: 1.0,
            laden_speed: 1.0,
            acceleration: f64::INFINITY,
            quarter_turn_s: f64::from(motion.turning),
        },
        Model::Continuous => Body {
            radius: build.radius_m / floor.cell_m,
            unladen_speed: build.unladen_mps / floor.cell_m,
            laden_speed: build.laden_mps / floor.cell_m,
            acceleration: build.accel_mps2.unwrap_or(f64::INFINITY) / floor.cell_m,
            quarter_turn_s: build.turn_s,
        },
    }
}

fn robot(
    grid: &Grid,
    id: RobotId,
    cell: Cell,
    body: Body,
) -> impl Bundle<Effect: bevy_ecs::bundle::NoBundleEffect> {
    let heading = Direction::East;
    (
        id,
        body,
        Position(grid.centre(cell)),
        Pose { cell, heading, moves: 0, along: 0.0, speed: 0.0, turned_s: 0.0 },
        Route {
            commands: SmallVec::new(),
            end: cell,
            end_offset: [0; 2],
            end_heading: heading,
            end_moves: 0,
        },
        (
            Job::default(),
            Logbook::default(),
            Briefed::default(),
            Stay::default(),
            Outlook::default(),
            Standing::default(),
            Stall::default(),
        ),
        Timesheet::default(),
    )
}

fn planning(
    scenario: &Scenario,
    planners: &Planners,
    clock: &Clock,
    bodies: &[Body],
    radius: f64,
) -> Result<Planning, InputError> {
    let Settings { planner: settings, fleet, seed, .. } = &scenario.settings;
    let steps = |duration_s: Option<f64>| clock.steps(duration_s.unwrap_or(0.0)).clamp(1, LONGEST_WINDOW);
    let time_limit = settings.step_time_limit_s.map(Duration::from_secs_f64);
    let paces = bodies.iter().flat_map(|body| [false, true].map(|laden| clock.pace(body, laden)));
    let keeps_time = !clock.is_discrete && scenario.settings.controller.name == Controller::Strict;
    let dynamics: Vec<_> =
        bodies.iter().filter(|_| keeps_time).map(|body| telemetry::dynamics(body, clock)).collect();
    let setup = PlannerSetup {
        grid: &scenario.floor.grid,
        robots: fleet.robots,
        seed: Stream::Planner.of(*seed).next_u64(),
        window: steps(settings.window_s),
        period: steps(settings.period_s),
        effort: settings.effort,
        without: &settings.without,
        time_limit,
        pace: paces.max().unwrap_or(1),
        turn: bodies.iter().map(|body| clock.turn(body)).max().unwrap_or(0),
        program: &Program {
            command: settings.command.clone(),
            folder: settings.folder.clone().unwrap_or_default().into(),
            patience: Duration::from_secs_f64(settings.patience_s),
        },
        replan: settings.replan,
        radius,
        ports: &scenario.floor.ports,
        dynamics: &dynamics,
        budget: settings.budget.unwrap_or_default(),
        solver: &SolverOptions {
            seed: *seed,
            suboptimality: settings.suboptimality,
            heuristic: settings.heuristic,
        },
    };
    scenario.settings.check_planner(planners)?;
    let planner = planners.build(&settings.name, &setup).expect("the planner has been checked");
    Ok(Planning { planner, time_limit, step_began: Instant::now(), rescued: Vec::new() })
}
