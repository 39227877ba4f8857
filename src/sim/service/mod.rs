//! Serve: work that has ended moves loads, and may finish an order.

mod free_flow;
mod servers;

use bevy_ecs::prelude::*;
use bevy_ecs::system::SystemParam;

use self::free_flow::FreeFlow;
use crate::floor::Cell;
use crate::sim::model::{
    Activity, Body, Cargo, Clock, Dwell, Event, Events, Fixed, Fleet, HeldOrder, HeldOrders, Job, JobStep,
    Load, Package, Place, Pose, RobotId, Site, StepLog, StepTimes, Timesheet, Work, columns,
};
use crate::sim::schedule::{Phase, Setup};

pub(crate) fn install(Setup { scenario, world, systems, .. }: &mut Setup) {
    world.insert_resource(FreeFlow::new(&scenario.floor.grid));
    world.init_resource::<FinishedSteps>();
    world.init_resource::<StepLog>();
    if scenario.pass_through.is_none() && world.query::<&Place>().iter(world).any(Place::is_short_of_servers)
    {
        systems.add_if(Phase::Prepare, is_any_at_gate, servers::begin_service);
    }
    systems.add_if(Phase::Serve, has_step_ended, finish_steps);
}

/// The condition of systems that begin a dwell: a robot stands on a gated step and waits for that. Like the next, it also
/// holds for one tick more, in which they forget what is over.
pub(crate) fn is_any_at_gate(mut was: Local<bool>, robots: Query<(&Job, &Pose, &Dwell)>) -> bool {
    let (jobs, poses, dwells) = columns(&robots);
    let is = jobs.iter().zip(poses).zip(dwells).any(|((job, pose), dwell)| {
        job.step_under(0, pose).is_some_and(|step| matches!(dwell, Dwell::NotBegun) && step.is_gated)
    });
    std::mem::replace(&mut *was, is) || is
}

/// The condition of systems that read the [`FinishedSteps`] or the [`StepLog`].
pub(crate) fn has_step_ended(mut had: Local<bool>, dwells: Query<&Dwell>) -> bool {
    let has = columns(&dwells).iter().any(|dwell| matches!(dwell, Dwell::Ended(_)));
    std::mem::replace(&mut *had, has) || has
}

/// The errands, and the steps of features' own work, that have ended in this tick.
#[derive(Resource, Debug, Default)]
pub(crate) struct FinishedSteps(pub(crate) Vec<FinishedStep>);

#[derive(Debug)]
pub(crate) struct FinishedStep {
    pub(crate) robot: RobotId,
    pub(crate) step: JobStep,
    /// If the step was its order's last, the feature must take the order, and see to its load.
    pub(crate) order: Option<HeldOrder>,
}

#[derive(SystemParam)]
struct Handling<'w, 's> {
    events: ResMut<'w, Events>,
    finished: ResMut<'w, FinishedSteps>,
    loads: Query<'w, 's, &'static mut Load>,
    commands: Commands<'w, 's>,
}

impl Handling<'_, '_> {
    /// Does what a step that ended at `at_s` was for.
    fn apply(&mut self, robot: RobotId, step: JobStep, held: &mut HeldOrders, cargo: &mut Cargo, at_s: f64) {
        match (&step.work, held.orders[0].order.load) {
            (Work::Pick, Some(load)) => cargo.take_on(robot, load, &mut self.loads),
            (Work::Drop, Some(load)) if held.aboard > 1 => {
                cargo.0.retain(|other| *other != load);
                self.commands.entity(load).despawn();
            }
            (Work::Drop, _) => cargo.0.drain(..).for_each(|load| self.commands.entity(load).despawn()),
            _ => {}
        }
        held.aboard = held.aboard + usize::from(step.index == 0) - usize::from(step.is_last);
        let order = held.orders.pop_front_if(|_| step.is_last);
        if matches!(step.work, Work::Feature(_)) {
            self.finished.0.push(FinishedStep { robot, step, order });
        } else if let Some(order) = order {
            self.deliver(robot, order, step.cell, at_s);
        }
    }

    fn deliver(&mut self, robot: RobotId, held: HeldOrder, to: Cell, delivered_s: f64) {
        let HeldOrder { order, assigned_s, loaded, spent_s, ideal_s, riders } = held;
        let (loaded_s, loaded_on) = loaded.unwrap_or((delivered_s, order.origin()));
        self.events.push(Event::Delivered(Package {
            order: order.id.0,
            robot: robot.index(),
            from: order.origin(),
            loaded_on,
            to,
            released_s: order.released_s,
            assigned_s,
            loaded_s,
            delivered_s,
            spent_s,
            ideal_s,
            due_s: order.due_s,
            priority: order.priority,
        }));
        riders.into_iter().for_each(|rider| self.deliver(robot, rider, to, delivered_s));
    }
}

type Worker = (
    &'static RobotId,
    &'static Body,
    &'static mut Dwell,
    &'static mut Job,
    &'static mut HeldOrders,
    &'static mut Cargo,
    &'static Timesheet,
);

fn finish_steps(
    mut handling: Handling,
    (mut free_flow, mut log): (ResMut<FreeFlow>, ResMut<StepLog>),
    (clock, site, fleet): (Res<Clock>, Fixed<Site>, Fixed<Fleet>),
    mut robots: Query<Worker>,
) {
    handling.finished.0.clear();
    log.0.clear();
    let ended = robots.iter().filter_map(|(&robot, _, dwell, ..)| match *dwell {
        Dwell::Ended(departure) => Some((robot, departure)),
        _ => None,
    });
    for (robot, departure) in Vec::from_iter(ended) {
        let Ok((_, body, mut dwell, mut job, held, mut cargo, timesheet)) =
            robots.get_mut(fleet.0[robot.index()])
        else {
            continue;
        };
        let held = held.into_inner();
        let Some(step) = job.finish_step() else { continue };
        debug_assert_eq!(step.is_laden, !cargo.0.is_empty(), "a job foresees what its robot carries");
        let (set_off, at_s) = (std::mem::replace(&mut held.departure, departure), departure.at_s);
        *dwell = Dwell::NotBegun;
        let booked_s = [Activity::AtPort, Activity::Queueing, Activity::Stalled]
            .map(|activity| timesheet.time_s(activity));
        let before_s = std::mem::replace(&mut held.booked_s, booked_s);
        if step.is_errand() {
            handling.finished.0.push(FinishedStep { robot, step, order: None });
            continue;
        }

        let shortest_s = if clock.is_discrete { clock.tick_s } else { 0.0 };
        let (spent_s, ideal_s) =
            (at_s - set_off.at_s, free_flow.time_s(&site.grid, body, set_off, &step).max(shortest_s));
        let [served_s, queued_s, stalled_s] = std::array::from_fn(|at| booked_s[at] - before_s[at]);
        // It may also have stalled before it had this order.
        let free_s = (ideal_s - step.dwell_s + step.driving_s + stalled_s).min(spent_s - served_s - queued_s);
        log.0.push(StepTimes {
            robot,
            order: step.order,
            berth: step.berth,
            is_last: step.is_last,
            follows: step.follows,
            at_s,
            spent_s,
            free_s,
            served_s,
            queued_s,
            waited_s: queued_s.min(booked_s[1] - timesheet.queued_by_ride_s),
        });
        let [spent_s, ideal_s] = [spent_s + held.calls_s[0], ideal_s + held.calls_s[1]];
        held.calls_s = if step.is_call() { [spent_s, ideal_s] } else { [0.0; 2] };
        let Some(current) = held.orders.front_mut().filter(|_| !step.is_call()) else {
            held.follow(&job);
            continue;
        };
        current.spent_s += spent_s;
        current.ideal_s += ideal_s;
        current.loaded.get_or_insert((at_s, step.cell));
        handling.events.push(Event::StopServed {
            order: current.order.id.0,
            robot: robot.index(),
            index: step.index,
            port: step.berth.map(|berth| berth.port.0),
            dwell_s: step.dwell_s,
            at_s,
        });
        handling.apply(robot, step, held, &mut cargo, at_s);
        held.follow(&job);
    }
}
