//! The world at time 0, and the systems that will move it.

use std::sync::Arc;

use bevy_ecs::bundle::NoBundleEffect;
use bevy_ecs::prelude::*;
use rand::seq::SliceRandom;

use super::metrics::Gauges;
use super::model::{
    Attitude, Attitudes, Body, Cargo, Clock, Course, Courses, Dwell, Events, Fleet, Halt, HeldOrders, Job,
    OrderBook, Pause, Place, Places, Pose, Position, QueueState, RobotId, Route, Rules, Site, Stream, Stride,
    Tables, Timesheet,
};
use super::routing::{Briefed, Forecast};
use super::schedule::{Phase, Schedules, Setup, Systems};
use super::{contacts, demand, dispatch, drive, gridlock, lull, metrics, pass_through, routing, service};
use crate::floor::{Cell, Grid, PortId};
use crate::planning::Planners;
use crate::scenario::{InputError, Scenario};

pub(super) fn build(
    scenario: &Scenario,
    planners: &Planners,
    add_features: fn(&mut Setup),
) -> Result<(World, Schedules), InputError> {
    let starts = scenario.starts.clone().map_or_else(|| scatter(scenario), Ok)?;
    let builds = scenario.settings.fleet.roster().zip(scenario.classes());
    let bodies: Vec<Body> =
        builds.map(|(build, class)| Body::new(build, class, &scenario.settings)).collect();
    let mut world = world(scenario, &starts, &bodies);
    if let Some(network) = scenario.floor.grid.network() {
        let stances = scenario.stances(network, &starts)?;
        let each = || bodies.iter().map(|body| network.roadmap(body.kind)).zip(stances.iter().copied());
        world.insert_resource(Courses(each().map(|(map, stance)| Course::at(map, Some(stance))).collect()));
        world.insert_resource(Attitudes(each().map(|(map, stance)| Attitude::at(map, stance)).collect()));
        for (mut pose, (map, stance)) in world.query::<&mut Pose>().iter_mut(&mut world).zip(each()) {
            pose.heading = map.stance(stance).placement.heading.heading();
        }
    }
    world.insert_resource(Clock::new(
        &scenario.settings,
        &bodies,
        routing::is_timed(scenario, planners, &bodies),
    ));
    let mut whole = Setup { scenario, world, rules: Rules::default(), systems: Systems::default() };
    let setup = &mut whole;

    // Features go first, since the rules that they set shape the core.
    add_features(setup);
    let of_features = std::mem::take(&mut setup.systems);
    setup.world.insert_resource(setup.rules);

    setup.systems.add(Phase::Release, routing::start_stopwatch);
    demand::install(setup);
    dispatch::install(setup, planners, &bodies);
    routing::install(setup, planners, &starts, &bodies)?;
    lull::install(setup);
    match &scenario.pass_through {
        None => {
            routing::add_systems(setup);
            drive::install(setup, &starts, &bodies);
            contacts::install(setup, &starts, &bodies);
        }
        Some(turns) => pass_through::install(setup, turns),
    }
    service::install(setup);
    setup.systems.add(Phase::Record, |mut clock: ResMut<Clock>| clock.advance());
    metrics::install(setup, &bodies);
    if scenario.pass_through.is_none() {
        gridlock::install(setup, &bodies);
        routing::foresee_holdups(setup);
    }
    let mut robots = whole.world.query::<&RobotId>();
    let table = robots.contiguous_iter(&whole.world).ok().and_then(|mut tables| tables.next());
    assert!(
        table.is_some_and(|ids| ids.len() == starts.len() && ids.is_sorted()),
        "the robots are one table, in order"
    );
    let schedules = whole.systems.into_schedules(of_features, &mut whole.world);
    Ok((whole.world, schedules))
}

fn world(scenario: &Scenario, starts: &[Cell], bodies: &[Body]) -> World {
    let (Scenario { settings, floor, .. }, mut world) = (scenario, World::new());
    let robots = (0..)
        .zip(starts)
        .zip(bodies)
        .map(|((id, &start), &body)| robot(&floor.grid, RobotId(id), start, body));
    let fleet = Fleet(world.spawn_batch(robots).collect());
    let usual_s = |build| settings.port_times_s(&build).map(|time_s| settings.motion.in_whole_steps(time_s));
    let usual_s = settings.fleet.builds().into_iter().map(usual_s).collect();
    let place = |port: PortId| Place {
        cells: floor.cells_of(port).to_vec(),
        servers: floor.servers(port),
        own_time: scenario.own_time(port),
    };
    let entities = world.spawn_batch(floor.port_ids().map(place)).collect();
    world.insert_resource(fleet);
    world.insert_resource(Places { entities, usual_s, seed: settings.seed });
    world.insert_resource(Site(Arc::clone(floor)));
    world.init_resource::<Tables>();
    world.init_resource::<Events>();
    world.init_resource::<Halt>();
    world.init_resource::<Gauges>();
    world.insert_resource(OrderBook::new(scenario));
    world
}

/// Starts drawn from the seed, off the ports while there is room. A larger fleet adds to a smaller one's.
fn scatter(scenario @ Scenario { settings, floor, .. }: &Scenario) -> Result<Vec<Cell>, InputError> {
    let mut cells: Vec<Cell> = floor.grid.floor_cells().collect();
    cells.shuffle(&mut Stream::Placement.of(settings.seed));
    let (on_ports, elsewhere): (Vec<Cell>, Vec<Cell>) =
        cells.iter().partition(|&&cell| floor.port_at(cell).is_some());
    scenario.seat([elsewhere, on_ports].concat())
}

/// It faces east, and has nothing to do.
fn robot(grid: &Grid, id: RobotId, cell: Cell, body: Body) -> impl Bundle<Effect: NoBundleEffect> {
    type Blank = (Job, HeldOrders, Cargo, Briefed, Dwell, Forecast, QueueState, Pause, Timesheet, Stride);
    let (pose, route) = (Pose { cell, ..Pose::default() }, Route { end: cell, ..Route::default() });
    (id, body, Position(grid.point(cell)), pose, route, Blank::default())
}
