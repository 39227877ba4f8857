//! The phases of a tick, in order, and how systems join them. Headless runs and the window both run this and
//! nothing else.

use bevy_ecs::prelude::*;
use bevy_ecs::schedule::{LogLevel, ScheduleBuildSettings, ScheduleConfigs, SingleThreadedExecutor};
use bevy_ecs::system::ScheduleSystem;

use super::model::Rules;
use crate::scenario::Scenario;

/// Within a phase the core's systems come first, and then each feature's in the order of registration.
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
    /// The fleet is described as the planner will see it.
    Brief,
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
    /// The last three are no part of a tick, and run only in a lull. Each system that acts at a time of its own ends the
    /// `Lull` by then.
    LookAhead,
    /// The clock goes to its end.
    Skip,
    /// Whatever adds up tick by tick takes in all of them at once.
    CatchUp,
}

/// What a run does at each tick, and to pass over a lull.
pub(crate) struct Schedules {
    /// These two come first, if a plan step is due. A learning environment pauses between them.
    pub(crate) briefing: Schedule,
    pub(crate) planning: Schedule,
    pub(crate) tick: Schedule,
    pub(crate) lull: Schedule,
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

/// The systems of one call of [`Systems::add`].
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Slot(usize);

impl Systems {
    /// The systems run in the order given.
    pub(crate) fn add<M>(&mut self, phase: Phase, systems: impl IntoScheduleConfigs<ScheduleSystem, M>) {
        self.0.push((phase, systems.chain()));
    }

    /// Within each phase, the `later` systems follow these.
    pub(crate) fn into_schedules(mut self, mut later: Self) -> Schedules {
        self.0.append(&mut later.0);
        self.0.sort_by_key(|&(phase, _)| phase);
        let [briefing, planning, tick, lull] = [Phase::Brief, Phase::Plan, Phase::Record, Phase::CatchUp]
            .map(|last| {
                let count = self.0.partition_point(|&(phase, _)| phase <= last);
                in_one_chain(self.0.drain(..count).map(|(_, systems)| systems))
            });
        Schedules { briefing, planning, tick, lull }
    }
}

fn in_one_chain(slots: impl Iterator<Item = ScheduleConfigs<ScheduleSystem>>) -> Schedule {
    let mut schedule = Schedule::default();
    // Threads would only add the cost of waking them.
    schedule.set_executor(SingleThreadedExecutor::new());
    schedule.set_build_settings(ScheduleBuildSettings {
        ambiguity_detection: LogLevel::Error,
        ..Default::default()
    });
    for (slot, systems) in slots.enumerate() {
        schedule.configure_sets(Slot(slot).before(Slot(slot + 1)));
        schedule.add_systems(systems.in_set(Slot(slot)));
    }
    schedule
}
