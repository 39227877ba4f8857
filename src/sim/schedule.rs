//! The phases of a tick, in order, and how systems join them. Headless runs and the window both run this and
//! nothing else.

use bevy_ecs::prelude::*;
use bevy_ecs::schedule::{LogLevel, ScheduleBuildSettings, ScheduleConfigs, SingleThreadedExecutor};
use bevy_ecs::system::ScheduleSystem;

use super::model::{Clock, Rules};
use crate::scenario::Scenario;

/// Within a phase the core's systems come first, and then each plugin's in the order of registration.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Phase {
    /// Orders enter the book. From here to [`Self::Plan`], phases run only when a plan step is due.
    Release,
    /// Orders become the steps of robots' jobs.
    Assign,
    /// Whatever will change how soon robots are through with their routes.
    Foresee,
    /// Who may head for the next step, and who waits where.
    Queue,
    /// The planner's moves join the routes.
    Plan,
    /// Pauses and work begin.
    Prepare,
    Drive,
    DetectCollisions,
    /// Finished work moves loads, and ends orders.
    Serve,
    /// The clock moves on, and figures are taken.
    Record,
}

/// A run that is being put together.
pub(crate) struct Setup<'a> {
    pub(crate) scenario: &'a Scenario,
    pub(crate) world: World,
    pub(crate) rules: Rules,
    pub(crate) systems: Systems,
}

#[derive(Default)]
pub(crate) struct Systems(Vec<(Phase, ScheduleConfigs<ScheduleSystem>)>);

#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Set {
    PlanStep,
    /// The systems of one call of [`Systems::add`].
    Slot(usize),
}

impl Systems {
    /// The systems run in the order given.
    pub(crate) fn add<M>(&mut self, phase: Phase, systems: impl IntoScheduleConfigs<ScheduleSystem, M>) {
        self.0.push((phase, systems.chain()));
    }

    /// Within each phase, the `later` systems follow these.
    pub(crate) fn into_schedule(mut self, mut later: Self) -> Schedule {
        let mut schedule = Schedule::default();
        // The systems form one chain, so threads would only add the cost of waking them.
        schedule.set_executor(SingleThreadedExecutor::new());
        schedule.set_build_settings(ScheduleBuildSettings {
            ambiguity_detection: LogLevel::Error,
            ..Default::default()
        });
        schedule.configure_sets(Set::PlanStep.run_if(|clock: Res<Clock>| clock.is_plan_due()));
        self.0.append(&mut later.0);
        self.0.sort_by_key(|&(phase, _)| phase);
        for (slot, (phase, systems)) in self.0.into_iter().enumerate() {
            let systems = if phase <= Phase::Plan { systems.in_set(Set::PlanStep) } else { systems };
            schedule.configure_sets(Set::Slot(slot).before(Set::Slot(slot + 1)));
            schedule.add_systems(systems.in_set(Set::Slot(slot)));
        }
        schedule
    }
}
