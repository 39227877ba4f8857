//! The phases of a tick, in order, and how systems join them. Headless runs and the window both run this and
//! nothing else.

use std::any::{Any, TypeId};

use bevy_ecs::prelude::*;
use bevy_ecs::system::BoxedSystem;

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
    pub(crate) briefing: Chain,
    pub(crate) planning: Chain,
    pub(crate) tick: Chain,
    pub(crate) lull: Chain,
}

/// A run that is being put together.
pub(crate) struct Setup<'a> {
    pub(crate) scenario: &'a Scenario,
    pub(crate) world: World,
    pub(crate) rules: Rules,
    pub(crate) systems: Systems,
}

/// A system that says whether others have anything to do.
type Condition = BoxedSystem<(), bool>;

#[derive(Default)]
pub(crate) struct Systems(Vec<Entry>);

struct Entry {
    phase: Phase,
    condition: Option<(TypeId, Condition)>,
    system: BoxedSystem,
}

impl Systems {
    pub(crate) fn add<M>(&mut self, phase: Phase, system: impl IntoSystem<(), (), M>) {
        self.0.push(Entry { phase, condition: None, system: Box::new(IntoSystem::into_system(system)) });
    }

    /// The system runs only in the ticks in which the condition holds. That is asked once, just before the first system
    /// that needs it, and the answer stands for the rest of the [`Chain`].
    pub(crate) fn add_if<M, N>(
        &mut self,
        phase: Phase,
        condition: impl IntoSystem<(), bool, M> + Any,
        system: impl IntoSystem<(), (), N>,
    ) {
        let condition: (TypeId, Condition) =
            (condition.type_id(), Box::new(IntoSystem::into_system(condition)));
        self.0.push(Entry {
            phase,
            condition: Some(condition),
            system: Box::new(IntoSystem::into_system(system)),
        });
    }

    /// Within each phase, the `later` systems follow these.
    pub(crate) fn into_schedules(mut self, mut later: Self, world: &mut World) -> Schedules {
        self.0.append(&mut later.0);
        self.0.sort_by_key(|entry| entry.phase);
        let [briefing, planning, tick, lull] = [Phase::Brief, Phase::Plan, Phase::Record, Phase::CatchUp]
            .map(|last| {
                let count = self.0.partition_point(|entry| entry.phase <= last);
                Chain::new(self.0.drain(..count), world)
            });
        Schedules { briefing, planning, tick, lull }
    }
}

/// Systems that run one after another. For a small fleet, Bevy's own schedule costs more than most of them.
pub(crate) struct Chain(Vec<Link>);

/// A set of a chain's conditions, with a bit for each.
type Conditions = u32;

enum Link {
    Ask(Conditions, Condition),
    Run(Conditions, BoxedSystem),
}

impl Chain {
    fn new(entries: impl Iterator<Item = Entry>, world: &mut World) -> Self {
        let (mut links, mut asked) = (Vec::new(), Vec::new());
        for Entry { condition, mut system, .. } in entries {
            let needs = condition.map_or(0, |(id, mut condition)| {
                if let Some(place) = asked.iter().position(|&other| other == id) {
                    return 1 << place;
                }
                let bit = 1 << asked.len();
                asked.push(id);
                condition.initialize(world);
                links.push(Link::Ask(bit, condition));
                bit
            });
            system.initialize(world);
            links.push(Link::Run(needs, system));
        }
        Self(links)
    }

    pub(crate) fn run(&mut self, world: &mut World) {
        const INSTALLED: &str = "a system is added only with what it reads";
        let mut unmet: Conditions = 0;
        for link in &mut self.0 {
            match link {
                Link::Ask(bit, condition) => {
                    unmet |= if condition.run((), world).expect(INSTALLED) { 0 } else { *bit }
                }
                Link::Run(needs, system) if *needs & unmet == 0 => system.run((), world).expect(INSTALLED),
                Link::Run(..) => {}
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[derive(Resource, Default)]
    struct Log(String);

    fn write(letter: char) -> impl Fn(ResMut<Log>) {
        move |mut log| log.0.push(letter)
    }

    #[test]
    fn systems_run_by_phase_and_a_condition_is_asked_once_before_its_first_system() {
        let is_short = |log: Res<Log>| log.0.len() < 2;
        let (mut world, mut core, mut features) = (World::new(), Systems::default(), Systems::default());
        features.add_if(Phase::Record, is_short, write('d'));
        features.add(Phase::Drive, write('c'));
        core.add_if(Phase::Drive, is_short, write('b'));
        core.add(Phase::Prepare, write('a'));
        world.init_resource::<Log>();
        let mut tick = core.into_schedules(features, &mut world).tick;
        (0..2).for_each(|_| tick.run(&mut world));
        assert_eq!(world.resource::<Log>().0, "abcdac");
    }
}
