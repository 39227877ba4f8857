//! A robot's round. Its job is a call at each stop. What it drops and picks there is decided as it arrives.

use bevy_ecs::prelude::*;

use super::keys::{MilkRun, MilkRunList};
use crate::floor::PortId;
use crate::scenario::Scenario;
use crate::sim::dispatch::{Jobs, Worker};
use crate::sim::model::{
    Berth, Dwell, Fixed, Fleet, INSTANT_S, JobStep, Lull, Order, OrderBook, RobotId, Work,
};

#[derive(Resource, Debug)]
pub(super) struct Rounds {
    pub(super) runs: Vec<Run>,
    pub(super) trains: Vec<Train>,
    warmup_s: f64,
}

#[derive(Debug)]
pub(super) struct Run {
    pub(super) keys: MilkRun,
    /// When the next robot sets off, if one is free.
    next_s: f64,
    pub(super) tally: Tally,
}

/// Since the warm-up.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Tally {
    pub(super) rounds: u64,
    pub(super) total_s: f64,
    pub(super) longest_s: f64,
    pub(super) loads: u64,
    pub(super) most_aboard: usize,
    pub(super) left_behind: u64,
    /// The times of the timetable at which no robot was free.
    pub(super) late_starts: u64,
}

#[derive(Debug)]
pub(super) struct Train {
    pub(super) robot: RobotId,
    pub(super) run: usize,
    /// When it came to the first stop of the round that it is on.
    began_s: Option<f64>,
    /// It has broken off a round to charge, and has begun none since.
    has_broken_off: bool,
}

impl Rounds {
    pub(super) fn new(Scenario { settings, .. }: &Scenario, runs: &MilkRunList) -> Self {
        let train = |(robot, run)| Train { robot: RobotId(robot), run, began_s: None, has_broken_off: false };
        Self {
            runs: runs
                .0
                .iter()
                .map(|keys| Run { keys: keys.clone(), next_s: keys.first_s, tally: Tally::default() })
                .collect(),
            trains: runs.drivers(settings).into_iter().map(train).collect(),
            warmup_s: settings.warmup_s,
        }
    }
}

/// Adds calls at the end of a robot's job. Those whose numbers run on past the last stop only drop loads.
fn add_calls(jobs: &mut Jobs, robot: RobotId, run: &MilkRun, numbers: std::ops::Range<usize>) {
    let class = jobs.of(robot).body.class;
    for index in numbers {
        let port = run.ports[index % run.ports.len()];
        let table = jobs.tables.0.for_robot(&jobs.site.grid, jobs.site.ports[port.0].cell, true, class);
        // A stay that takes no time would have no place in the port's queue.
        let dwell_s = jobs.clock.in_whole_steps(run.stop_s.max(1e3 * INSTANT_S));
        jobs.job_mut(robot).0.add(JobStep {
            index,
            ..JobStep::at_berth(Work::Call, table, Berth { port, index: 0 }, dwell_s)
        });
    }
}

pub(super) fn set_off(mut rounds: ResMut<Rounds>, mut jobs: Jobs) {
    let (Rounds { runs, trains, warmup_s }, now_s) = (&mut *rounds, jobs.clock.now_s());
    for train in trains {
        let (Run { keys, next_s, tally }, job) = (&mut runs[train.run], jobs.of(train.robot).job);
        if !job.steps().is_empty() || job.off_duty.is_some() || now_s + INSTANT_S < *next_s {
            continue;
        }
        if let Some(every_s) = keys.every_s {
            // Times that have passed are not made up for.
            let passed = ((now_s + INSTANT_S - *next_s) / every_s).floor();
            let is_late = now_s - *next_s - passed * every_s > jobs.clock.plan_step_s + jobs.clock.tick_s;
            tally.late_starts += if now_s > *warmup_s { passed as u64 + u64::from(is_late) } else { 0 };
            *next_s += (passed + 1.0) * every_s;
        }
        train.began_s = None;
        add_calls(&mut jobs, train.robot, keys, 0..keys.ports.len());
    }
}

pub(super) fn expect_departure(mut lull: ResMut<Lull>, rounds: Res<Rounds>) {
    rounds.trains.iter().for_each(|train| lull.end_by(rounds.runs[train.run].next_s));
}

pub(super) fn call_at_stops(
    (mut rounds, mut book): (ResMut<Rounds>, ResMut<OrderBook>),
    mut jobs: Jobs,
    (fleet, mut dwells): (Fixed<Fleet>, Query<&mut Dwell>),
) {
    let (Rounds { runs, trains, warmup_s }, now_s) = (&mut *rounds, jobs.clock.now_s());
    for train in trains {
        let (Worker { job, pose, .. }, Ok(mut dwell)) =
            (jobs.of(train.robot), dwells.get_mut(fleet.0[train.robot.index()]))
        else {
            continue;
        };
        let arrived =
            job.step_under(0, pose).filter(|step| step.is_call() && matches!(*dwell, Dwell::NotBegun));
        let Some(&JobStep { index, dwell_s, .. }) = arrived else { continue };
        let (Run { keys, tally, .. }, mut unmeasured) = (&mut runs[train.run], Tally::default());
        *dwell = jobs.job_mut(train.robot).0.begin(dwell_s, 0.0);
        train.call(
            index,
            (keys, if now_s > *warmup_s { tally } else { &mut unmeasured }),
            &mut book,
            &mut jobs,
        );
    }
}

impl Train {
    fn call(
        &mut self,
        mut index: usize,
        (run, tally): (&MilkRun, &mut Tally),
        book: &mut OrderBook,
        jobs: &mut Jobs,
    ) {
        let (robot, stops, now_s) = (self.robot, run.ports.len(), jobs.clock.now_s());
        let is_off_duty = jobs.of(robot).job.off_duty.is_some();
        if index.is_multiple_of(stops)
            && let Some(began_s) = self.began_s.take()
        {
            (tally.rounds, tally.total_s) = (tally.rounds + 1, tally.total_s + now_s - began_s);
            tally.longest_s = tally.longest_s.max(now_s - began_s);
        }
        // One whose charge would not last the round goes to charge first, but not twice running.
        if index == 0 {
            self.has_broken_off = is_off_duty && !self.has_broken_off;
            if self.has_broken_off {
                let (job, held) = jobs.job_mut(robot);
                job.retain(|_, _| false, held.aboard);
                index = stops;
            } else {
                self.began_s = Some(now_s);
            }
        }
        let staying = self.exchange_loads(index, (run, tally), book, jobs);

        let has_load_for = |&next: &usize| staying.iter().any(|&port| port == run.ports[next % stops]);
        match index + 1 {
            next if next < stops => {}
            next if next == stops && run.every_s.is_none() && !is_off_duty => {
                add_calls(jobs, robot, run, 0..stops)
            }
            next if next == stops => add_calls(jobs, robot, run, stops..stops + 1),
            next => (next..2 * stops)
                .find(has_load_for)
                .into_iter()
                .for_each(|next| add_calls(jobs, robot, run, next..next + 1)),
        }
    }

    /// Adds the steps for the loads at a stop, and returns the ports that those on the robot are then for.
    fn exchange_loads(
        &self,
        index: usize,
        (run, tally): (&MilkRun, &mut Tally),
        book: &mut OrderBook,
        jobs: &mut Jobs,
    ) -> Vec<PortId> {
        let (robot, port, floor) = (self.robot, run.ports[index % run.ports.len()], jobs.site.0.clone());
        let Worker { body: &body, held, .. } = jobs.of(robot);
        let is_here = |cell| floor.port_at(cell) == Some(port);
        let (drops, mut aboard): (Vec<Order>, Vec<Order>) =
            held.orders.iter().map(|own| own.order.clone()).partition(|order| is_here(order.destination()));
        let mut places = 1..;
        drops.iter().zip(&mut places).for_each(|(order, at)| jobs.insert(robot, (order, 1), at));

        let waits = |order: &Order| {
            index < run.ports.len()
                && order.types.has(run.kind)
                && is_here(order.origin())
                && run.has_stop(&floor, order.destination())
        };
        while aboard.len() < body.capacity.into()
            && let Some(order) = book.open.iter().position(waits).and_then(|place| book.open.remove(place))
        {
            jobs.insert(robot, (&order, 0), places.next().unwrap_or_default());
            aboard.push(order.clone());
            jobs.hold(robot, order);
        }
        tally.loads += drops.len() as u64;
        tally.most_aboard = tally.most_aboard.max(aboard.len());
        tally.left_behind += book.open.iter().filter(|order| waits(order)).count() as u64;
        aboard.iter().filter_map(|order| floor.port_at(order.destination())).collect()
    }
}
