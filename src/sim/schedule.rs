//! One tick, in order. Headless runs and the window both run this and nothing else.

use bevy_ecs::prelude::*;
use bevy_ecs::schedule::{LogLevel, ScheduleBuildSettings, SingleThreadedExecutor};

use super::clock::{self, Clock};
use super::drive::{free, lockstep, strict};
use super::{
    assign, collisions, demand, handover, ledger, metrics, outlook, progress, queues, replan, rescue, serve,
    stalls, telemetry,
};
use crate::scenario::{Controller, Model, Scenario};

#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Phase {
    ReleaseTasks,
    Assign,
    Replan,
    ReleaseWaypoints,
    Drive,
    DetectCollisions,
    ServePorts,
    Record,
}

pub(super) fn tick(Scenario { settings, floor, .. }: &Scenario) -> Schedule {
    use Phase::*;
    // Under the League's rules no robot is ever idle.
    let may_wait = !floor.ports.is_empty() || !settings.tasks.source.is_lorr();
    let keeps_order = settings.controller.name == Controller::Strict;
    let has_handovers = settings.tasks.has_handovers();
    let mut schedule = Schedule::default();
    // The phases form one chain, so threads would only add the cost of waking them.
    schedule.set_executor(SingleThreadedExecutor::new());
    schedule.set_build_settings(ScheduleBuildSettings {
        ambiguity_detection: LogLevel::Error,
        ..Default::default()
    });
    schedule.configure_sets(
        (
            (ReleaseTasks, Assign, Replan, ReleaseWaypoints)
                .chain()
                .run_if(|clock: Res<Clock>| clock.is_plan_due()),
            Drive,
            DetectCollisions,
            ServePorts,
            Record,
        )
            .chain(),
    );
    schedule.add_systems((
        (replan::start_stopwatch, demand::release_tasks).chain().in_set(ReleaseTasks),
        assign::assign_tasks.in_set(Assign),
        (
            rescue::free_stuck_robots.run_if(rescue::is_due),
            stalls::foresee_holdups.run_if(move || keeps_order),
            outlook::look_ahead,
            (queues::join_queues, queues::call_forward.run_if(replan::leaves_queues))
                .chain()
                .run_if(move || may_wait),
            handover::arrange_meetings.run_if(move || has_handovers),
            replan::brief_planner,
            telemetry::report.run_if(not(replan::leaves_queues)),
            replan::plan,
            replan::note_admissions,
        )
            .chain()
            .in_set(Replan),
        ledger::release_waypoints.in_set(ReleaseWaypoints),
        serve::serve_ports.in_set(ServePorts),
        (
            clock::advance,
            metrics::record,
            metrics::sample_traffic,
            progress::check,
            metrics::watch_for_gridlock,
        )
            .chain()
            .in_set(Record),
    ));
    let in_order = || (strict::read_odometers, lockstep::foresee_moves, strict::drive).chain();
    let driving = match (settings.motion.model, settings.controller.name) {
        _ if lockstep::is_unbreakable(settings) => (
            lockstep::march.run_if(not(lockstep::has_backlog)),
            (in_order(), lockstep::note_backlog).chain().run_if(lockstep::has_backlog),
        )
            .chain(),
        (Model::Grid, _) => in_order(),
        (Model::Continuous, Controller::Strict) => (strict::read_odometers, strict::drive).chain(),
        (Model::Continuous, _) => (free::feel_forces, free::drive).chain(),
    };
    let detecting = match settings.motion.model {
        Model::Grid => collisions::detect_conflicts.into_configs(),
        Model::Continuous => collisions::detect_contacts.into_configs(),
    };
    schedule.add_systems((
        (stalls::stall, handover::hand_over.run_if(move || has_handovers), driving).chain().in_set(Drive),
        detecting.in_set(DetectCollisions),
    ));
    schedule
}
