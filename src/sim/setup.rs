//! The world at time 0, and the systems that will move it.

use std::sync::Arc;

use bevy_ecs::prelude::*;
use rand::seq::SliceRandom;
use smallvec::SmallVec;

use super::metrics::Gauges;
use super::model::{
    Body, Cargo, Clock, Dwell, Events, Fleet, Halt, HeldOrders, Job, OrderBook, Pause, Place, Places, Pose,
    Position, QueueState, RobotId, Route, Rules, ServiceTimes, Site, Stream, Tables, Timesheet,
};
use super::plugins::PLUGINS;
use super::routing::{Briefed, Forecast};
use super::schedule::{Phase, Schedules, Setup, Systems};
use super::{
    contacts, demand, dispatch, drive, gridlock, lull, metrics, model, pass_through, routing, service,
};
use crate::floor::{Cell, Direction, Grid, MobilityClass, PortId};
use crate::planning::Planners;
use crate::scenario::{Build, InputError, Model, Scenario, Settings};

pub(super) fn build(scenario: &Scenario, planners: &Planners) -> Result<(World, Schedules), InputError> {
    let starts = scenario.starts.clone().map_or_else(|| scatter(scenario), Ok)?;
    let bodies: Vec<Body> = scenario
        .settings
        .fleet
        .roster()
        .zip(scenario.classes())
        .map(|(build, class)| body(build, class, &scenario.settings))
        .collect();
    let world = world(scenario, &starts, &bodies);
    let mut whole = Setup { scenario, world, rules: Rules::default(), systems: Systems::default() };
    let setup = &mut whole;

    // Plugins go first, since the rules that they set shape the core.
    PLUGINS.iter().for_each(|plugin| plugin(setup));
    let of_plugins = std::mem::take(&mut setup.systems);
    setup.world.insert_resource(setup.rules);

    setup.systems.add(Phase::Release, routing::start_stopwatch);
    demand::install(setup);
    dispatch::install(setup, &bodies);
    routing::install(setup, planners, &starts, &bodies)?;
    lull::install(setup);
    match &scenario.pass_through {
        None => {
            routing::add_systems(setup);
            drive::install(setup, &starts, &bodies);
            contacts::install(setup, &starts);
        }
        Some(changeover_s) => pass_through::install(setup, changeover_s),
    }
    service::install(setup);
    setup.systems.add(Phase::Record, model::advance);
    metrics::install(setup, &bodies);
    if scenario.pass_through.is_none() {
        gridlock::install(setup, &bodies);
        routing::foresee_holdups(setup);
    }
    Ok((whole.world, whole.systems.into_schedules(of_plugins)))
}

fn world(scenario: &Scenario, starts: &[Cell], bodies: &[Body]) -> World {
    let (Scenario { settings, floor, port_times, .. }, mut world) = (scenario, World::new());
    let robots = (0..)
        .zip(starts)
        .zip(bodies)
        .map(|((id, &start), &body)| robot(&floor.grid, RobotId(id), start, body));
    let fleet = Fleet(world.spawn_batch(robots).collect());
    let [pick_s, drop_s] =
        [settings.ports.load_s, settings.ports.unload_s].map(|time_s| settings.motion.in_whole_steps(time_s));
    let service = ServiceTimes { pick_s, drop_s };
    let place = |port: PortId| Place {
        cells: floor.cells_of(port).to_vec(),
        servers: floor.servers(port),
        service,
        own_time: port_times.get(port.0).copied().flatten(),
    };
    let entities = world.spawn_batch((0..floor.ports.len()).map(PortId).map(place)).collect();
    world.insert_resource(fleet);
    world.insert_resource(Places { entities, elsewhere: service, seed: settings.seed });
    world.insert_resource(Site(Arc::clone(floor)));
    world.insert_resource(Clock::new(settings, bodies));
    world.init_resource::<Tables>();
    world.init_resource::<Events>();
    world.init_resource::<Halt>();
    world.init_resource::<Gauges>();
    world.insert_resource(OrderBook::new(scenario));
    world
}

/// Starts drawn from the seed, off the ports while there is room. A larger fleet adds to a smaller one's.
fn scatter(scenario @ Scenario { settings, floor, .. }: &Scenario) -> Result<Vec<Cell>, InputError> {
    let mut cells: Vec<Cell> = floor.grid.free_cells().collect();
    cells.shuffle(&mut Stream::Placement.of(settings.seed));
    let (on_ports, elsewhere): (Vec<Cell>, Vec<Cell>) =
        cells.iter().partition(|&&cell| floor.port_at(cell).is_some());
    scenario.seat([elsewhere, on_ports].concat())
}

fn body(build: Build, class: MobilityClass, settings @ Settings { floor, motion, .. }: &Settings) -> Body {
    match motion.model {
        Model::Grid => Body {
            radius: 0.5,
            unladen_speed: settings.action_s().recip(),
            laden_speed: settings.action_s().recip(),
            acceleration: f64::INFINITY,
            quarter_turn_s: f64::from(motion.turning) * settings.action_s(),
            class,
        },
        Model::Continuous => Body {
            radius: build.radius_m / floor.cell_m,
            unladen_speed: build.unladen_mps / floor.cell_m,
            laden_speed: build.laden_mps / floor.cell_m,
            acceleration: build.accel_mps2.unwrap_or(f64::INFINITY) / floor.cell_m,
            quarter_turn_s: build.turn_s,
            class,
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
            HeldOrders::default(),
            Cargo::default(),
            Briefed::default(),
            Dwell::default(),
            Forecast::default(),
            QueueState::default(),
            Pause::default(),
        ),
        Timesheet::default(),
    )
}
