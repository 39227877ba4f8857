//! What a planner is told before the first step.

use std::time::{Duration, Instant};

use rand::Rng;

use super::overtime::Overtime;
use super::replan::Planning;
use super::telemetry;
use crate::mapf::{SolverOptions, Step};
use crate::planning::{PlannerSetup, Planners, Program};
use crate::scenario::{Controller, InputError, Model, Scenario, Settings};
use crate::sim::model::{Body, Clock, Stream};

/// A search's memory grows with its window.
const LONGEST_WINDOW: Step = 2000;

/// Whether robots drive at their own pace along their waypoints, so that a planner may plan with their real times.
fn keeps_time(settings: &Settings) -> bool {
    settings.motion.model == Model::Continuous && settings.controller.name == Controller::Strict
}

/// Whether the planner does.
pub(crate) fn is_timed(
    scenario @ Scenario { settings, floor, .. }: &Scenario,
    planners: &Planners,
    bodies: &[Body],
) -> bool {
    let is_instant = bodies.iter().all(|body| body.acceleration.is_infinite() && body.quarter_turn_s == 0.0);
    keeps_time(settings)
        && scenario.pass_through.is_none()
        && planners.is_timed(
            &settings.planner.name,
            &floor.grid,
            &Vec::from_iter(floor.berths()),
            bodies.len(),
            is_instant,
        )
}

pub(super) fn start(
    scenario: &Scenario,
    planners: &Planners,
    clock: &Clock,
    bodies: &[Body],
    rings: bool,
) -> Result<Planning, InputError> {
    let Settings { planner: settings, fleet, seed, .. } = &scenario.settings;
    let steps = |duration_s: Option<f64>| clock.steps(duration_s.unwrap_or(0.0)).clamp(1, LONGEST_WINDOW);
    let time_limit = settings.step_time_limit_s.map(Duration::from_secs_f64);
    let paces = bodies.iter().flat_map(|body| [false, true].map(|laden| clock.pace(body, laden)));
    let dynamics: Vec<_> = bodies
        .iter()
        .filter(|_| keeps_time(&scenario.settings))
        .map(|body| telemetry::dynamics(body, clock))
        .collect();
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
        acts_late: scenario.settings.tasks.source == crate::scenario::Source::Lorr2026,
        program: &Program {
            command: settings.command.clone(),
            folder: settings.folder.clone().unwrap_or_default().into(),
            patience: Duration::from_secs_f64(settings.patience_s),
        },
        rings,
        replan: settings.replan,
        radius: Body::widest_radius(bodies),
        ports: &scenario.floor.berths().collect::<Vec<_>>(),
        dynamics: &dynamics,
        vehicles: &Vec::from_iter(
            bodies
                .iter()
                .filter(|_| scenario.floor.grid.network().is_some())
                .map(|body| (body.kind, [false, true].map(|laden| body.drive(laden)))),
        ),
        budget: settings.budget.unwrap_or_default(),
        solver: &SolverOptions {
            seed: *seed,
            suboptimality: settings.suboptimality,
            heuristic: settings.heuristic,
        },
    };
    scenario.settings.check_planner(planners)?;
    let planner = planners.build(&settings.name, &setup).expect("the planner has been checked");
    let capabilities = planner.capabilities();
    if scenario.floor.grid.network().is_some() && !capabilities.drives_networks {
        return Err(scenario.settings.planner_needs_cells());
    }
    if !capabilities.heeds_unladen_only_cells {
        scenario.settings.sections().try_for_each(|section| section.check_planner(&scenario.settings))?;
    }
    Ok(Planning {
        planner,
        time_limit,
        step_began: Instant::now(),
        overtime: Overtime::new(&scenario.settings, time_limit),
        late_steps: (time_limit.is_some() || capabilities.counts_late_steps).then_some(0),
        rescued: Vec::new(),
        answered_step: None,
    })
}
