//! Queue and plan: from each robot's job to the moves of its route.

mod berths;
mod claims;
mod dependency_graph;
mod forecast;
mod holdups;
mod line;
mod overtime;
mod planner_setup;
mod queues;
mod relocation;
mod replan;
mod telemetry;
mod zones;

use bevy_ecs::prelude::*;

use self::dependency_graph::Actions;
pub(crate) use self::dependency_graph::DependencyGraph;
pub(crate) use self::forecast::{Forecast, next_step};
pub(crate) use self::planner_setup::is_timed;
pub(crate) use self::queues::{Queue, Queues, reach};
pub(crate) use self::relocation::Relocator;
pub(crate) use self::replan::{Briefed, PlannerInput, PlannerTally, Planning, Replanner, start_stopwatch};
use crate::floor::Cell;
use crate::mapf::Agent;
use crate::planning::{Action, Planners};
use crate::scenario::{Controller, InputError};
use crate::sim::model::{Body, Clock};
use crate::sim::schedule::{Phase, Setup};

/// A ring of robots that all move at once comes within √½ cells at its corners.
const WIDEST_RADIUS_FOR_RINGS: f64 = 0.35;

pub(crate) fn install(
    Setup { scenario, world, rules, .. }: &mut Setup,
    planners: &Planners,
    starts: &[Cell],
    bodies: &[Body],
) -> Result<(), InputError> {
    let (floor, clock, widest) = (&scenario.floor, world.resource::<Clock>(), Body::widest_radius(bodies));
    let rings = (clock.is_discrete && rules.seen_every_s.is_none()) || widest < WIDEST_RADIUS_FOR_RINGS;
    let planning = planner_setup::start(scenario, planners, clock, bodies, rings)?;
    let agent = |(&start, body): (&Cell, &Body)| Agent {
        turn: clock.turn(body),
        idle_pace: clock.pace(body, false),
        class: body.class,
        ..Agent::idle(start)
    };
    let input = PlannerInput {
        agents: starts.iter().zip(bodies).map(agent).collect(),
        telemetry: Vec::new(),
        reports: Vec::new(),
    };
    let graph =
        DependencyGraph::new(&floor.grid, starts, bodies.iter().map(|body| body.class).collect(), rings);
    world.insert_resource(planning);
    world.insert_resource(input);
    world.insert_resource(graph);
    world.insert_resource(Actions(vec![Action::Wait; starts.len()]));
    world.init_resource::<PlannerTally>();
    queues::install(world, floor);
    if let Some(network) = floor.grid.network() {
        world.insert_resource(claims::Claims::new(network, world.resource()));
    }
    Ok(())
}

/// Brings the planner's input up to date outside a plan step. No order is released or assigned, so no figure changes.
#[cfg(feature = "python")]
pub(crate) fn brief_afresh(world: &mut World) {
    const INSTALLED: &str = "every run with a planner has what these systems read";
    world.run_system_cached(forecast::look_ahead).expect(INSTALLED);
    world.run_system_cached(replan::brief_planner).expect(INSTALLED);
}

/// After any rescue, which may lead robots behind one that is paused.
pub(crate) fn foresee_holdups(Setup { scenario, rules, systems, .. }: &mut Setup) {
    if rules.may_pause_robots && scenario.settings.controller.name == Controller::Strict {
        systems.add(Phase::Foresee, holdups::pass_back);
    }
}

pub(crate) fn add_systems(Setup { scenario, world, rules, systems }: &mut Setup) {
    let (floor, leaves_queues) = (&scenario.floor, world.resource::<Planning>().leaves_queues());
    systems.add(Phase::Queue, forecast::look_ahead);
    if floor.berths().count() > floor.ports.len() {
        systems.add(Phase::Queue, berths::choose_berths);
    }
    // With no port and no idle robot, nobody waits.
    if !floor.ports.is_empty() || !rules.has_own_demand {
        systems.add(Phase::Queue, queues::join_queues);
        if leaves_queues {
            systems.add(Phase::Queue, line::call_forward);
            systems.add(Phase::LookAhead, queues::await_empty_queues);
        }
    }
    systems.add(Phase::Brief, replan::brief_planner);
    if floor.grid.network().is_some() {
        systems.add(Phase::Plan, claims::report);
        systems.add(Phase::Plan, replan::plan);
        return systems.add(Phase::Plan, claims::release_moves);
    }
    if leaves_queues {
        systems.add(Phase::Plan, replan::plan);
    } else {
        systems.add(Phase::Plan, telemetry::report);
        systems.add(Phase::Plan, replan::plan);
        systems.add(Phase::Plan, replan::note_admissions);
    }
    if floor.grid.zones().is_some() {
        systems.add(Phase::Plan, zones::enforce);
    }
    systems.add(Phase::Plan, dependency_graph::release_waypoints);
}
