//! How long robots with work stand still, and why. A long stand is named, since the means of a run would hide it.

use bevy_ecs::prelude::*;

use super::row::Summary;
use super::zones::ZoneLog;
use crate::floor::{Cell, Floor, Point, PortId, ZoneId};
use crate::planning::Admission;
use crate::scenario::{BreakSettings, Scenario};
use crate::sim::model::{
    Activity, Body, Bottleneck, Clock, Dwell, Fixed, Job, Pause, Pose, Position, QueueState, RobotId, Site,
    Timesheet, columns,
};
use crate::words::{duration, rounded};

/// A stand is long after this time, and no sooner than the slowest robot makes so many moves.
const LONG_S: f64 = 120.0;
const LONG_MOVES: f64 = 60.0;

/// Queueing at a port or a lift that is at work is an everyday matter, until it takes this many times as long.
const LONG_AT_A_PORT: f64 = 5.0;

/// The cause is looked for once this share of a long stand has passed.
const WATCHED_SHARE: f64 = 0.1;

/// Where standstills take this share of the fleet's time, they are the verdict and the fleet's size is not.
const TELLING_SHARE: f64 = 0.02;

/// The activities in which a robot has a reason of its own to stand.
const EXCUSES: [Activity; 6] = [
    Activity::AtPort,
    Activity::Stalled,
    Activity::Idle,
    Activity::Charging,
    Activity::AwaitingCharger,
    Activity::Riding,
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Cause {
    Traffic,
    Zone(ZoneId),
    Passage,
    Port(PortId),
    Lift(u8),
    Break,
    Repair,
    /// A partner, or a lane of pallets.
    Other,
}

#[derive(Clone, Debug, Default)]
struct Watch {
    at: Point,
    /// Its time with an excuse, as of the last tick. Not a number, and so equal to none, if it moved then or had no work.
    excused_s: f64,
    stand_s: f64,
    /// Sorted.
    causes_s: Vec<(Cause, f64)>,
}

#[derive(Clone, Copy, Debug)]
struct Standstill {
    robot: RobotId,
    cell: Cell,
    from_s: f64,
    length_s: f64,
    cause: Cause,
    /// Its length over that from which such a stand is long.
    excess: f64,
}

#[derive(Resource, Debug, Default)]
pub(super) struct Stands {
    long_s: f64,
    /// By port.
    breaks: Vec<Vec<BreakSettings>>,
    by_robot: Vec<Watch>,
    longest_s: f64,
    worst: Option<Standstill>,
    /// The time of all long stands that were for traffic or a zone.
    jammed_s: f64,
}

impl Stands {
    pub(super) fn new(scenario: &Scenario, bodies: &[Body]) -> Self {
        let move_s =
            bodies.iter().map(|body| body.laden_speed.min(body.unladen_speed).recip()).fold(0.0, f64::max);
        Self {
            long_s: LONG_S.max(LONG_MOVES * move_s),
            breaks: scenario.breaks_by_port(),
            by_robot: vec![Watch::default(); bodies.len()],
            ..Self::default()
        }
    }

    fn note(&mut self, robot: RobotId, cell: Cell, cause: Cause, clock: &Clock) {
        let Watch { stand_s, causes_s, .. } = &mut self.by_robot[robot.index()];
        let place = causes_s.partition_point(|&(other, _)| other < cause);
        if causes_s.get(place).is_none_or(|&(other, _)| other != cause) {
            causes_s.insert(place, (cause, 0.0));
        }
        causes_s[place].1 += clock.tick_s;
        if *stand_s < self.long_s {
            return;
        }
        // A break is in the scenario, and so no news.
        let breaks_s: f64 =
            causes_s.iter().filter(|(cause, _)| *cause == Cause::Break).map(|(_, time_s)| time_s).sum();
        let (length_s, causes) =
            (*stand_s - breaks_s, causes_s.iter().filter(|(cause, _)| *cause != Cause::Break));
        let Some(&(cause, _)) = causes.max_by(|a, b| a.1.total_cmp(&b.1)) else { return };
        let long_s =
            self.long_s * if matches!(cause, Cause::Port(_) | Cause::Lift(_)) { LONG_AT_A_PORT } else { 1.0 };
        let excess = length_s / long_s;
        if excess < 1.0 {
            return;
        }
        if matches!(cause, Cause::Traffic | Cause::Zone(_) | Cause::Passage) {
            self.jammed_s += if length_s - clock.tick_s < long_s { length_s } else { clock.tick_s };
        }
        if self.worst.is_none_or(|worst| excess > worst.excess) {
            let (from_s, length_s) = (clock.now_s() - *stand_s, *stand_s);
            self.worst = Some(Standstill { robot, cell, from_s, length_s, cause, excess });
        }
    }

    /// Once the summary has its verdict.
    pub(super) fn judge(&self, floor: &Floor, summary: &mut Summary) {
        summary.longest_stand_s = rounded(self.longest_s);
        let Some(Standstill { robot: RobotId(robot), cell, from_s, length_s, cause, .. }) = self.worst else {
            return;
        };
        let (place, length, from) = (floor.grid.label(cell), duration(length_s), duration(from_s));
        summary.standstill = format!(
            "Robot {robot} stood at {place} for {length}, from {from} into the run: {}.",
            cause.words(floor)
        );
        let share = self.jammed_s / (summary.sim_time_s * summary.robots as f64);
        if summary.bottleneck == Bottleneck::FleetSize && share >= TELLING_SHARE {
            summary.bottleneck =
                if matches!(cause, Cause::Zone(_)) { Bottleneck::Zone } else { Bottleneck::Congestion };
            summary.close_second = Some(Bottleneck::FleetSize);
            summary.verdict = format!(
                "{}: robots spent {:.0}% of their time in standstills, the worst at {place}; mend that before you add robots",
                summary.bottleneck.name(),
                100.0 * share
            );
        }
    }
}

impl Cause {
    fn words(self, floor: &Floor) -> String {
        match (self, floor.grid.zones()) {
            (Self::Zone(zone), Some(zones)) => {
                format!("it waited for its turn at `{}`", zones.list[zone.index()].name)
            }
            (Self::Port(port), _) => format!("it queued for the port `{}`", floor.port_name(port)),
            (Self::Lift(lift), _) if let Some(levels) = floor.grid.levels() => {
                format!("it queued for the lift `{}`", levels.lifts[usize::from(lift)].name)
            }
            (Self::Passage, _) => "it waited for its turn at a narrow passage".to_owned(),
            (Self::Repair, _) => "a robot ahead of it was out of order".to_owned(),
            (Self::Other, _) => "it waited for a partner, or for a lane of pallets".to_owned(),
            _ => "other robots were in its way".to_owned(),
        }
    }
}

type Worker = (&'static Pose, &'static Job, &'static Dwell, &'static Pause, &'static QueueState);

/// Returns whether any robot has stood for so long that the cause is wanted.
pub(super) fn time_stands(
    stands: ResMut<Stands>,
    clock: Res<Clock>,
    robots: Query<(&Position, &Job, &Timesheet)>,
) -> bool {
    let (Stands { by_robot, longest_s, long_s, .. }, mut most_s) = (stands.into_inner(), 0.0);
    let (positions, jobs, timesheets) = columns(&robots);
    for (((&Position(at), job), timesheet), watch) in positions.iter().zip(jobs).zip(timesheets).zip(by_robot)
    {
        let is_still = std::mem::replace(&mut watch.at, at) == at && !job.steps().is_empty();
        let excused_s = match is_still {
            true => EXCUSES.into_iter().fold(0.0, |sum_s, activity| sum_s + timesheet.time_s(activity)),
            false => f64::NAN,
        };
        if std::mem::replace(&mut watch.excused_s, excused_s) != excused_s {
            watch.stand_s = 0.0;
            watch.causes_s.clear();
        } else {
            // The tick that began the watch was a part of the stand.
            watch.stand_s += if watch.stand_s > 0.0 { clock.tick_s } else { 2.0 * clock.tick_s };
            most_s = if watch.stand_s > most_s { watch.stand_s } else { most_s };
        }
    }
    *longest_s = longest_s.max(most_s);
    most_s >= WATCHED_SHARE * *long_s
}

pub(super) fn explain_stands(
    stands: ResMut<Stands>,
    (clock, site, zones): (Res<Clock>, Fixed<Site>, Option<Res<ZoneLog>>),
    workers: Query<Worker>,
) {
    let stands = stands.into_inner();
    let port_of = |job: &Job| Some(job.steps().front()?.berth?.port);
    // By port, whether a robot is on it. Few ticks need that.
    let mut at_work: Option<Vec<bool>> = None;
    let ports_at_work = || {
        let mut at_work = vec![false; site.ports.len()];
        let served = workers.iter().filter(|(_, _, dwell, ..)| matches!(dwell, Dwell::Lasting { .. }));
        served.filter_map(|(_, job, ..)| port_of(job)).for_each(|port| at_work[port.0] = true);
        at_work
    };
    let (poses, jobs, _, pauses, queue_states) = columns(&workers);
    for at in 0..poses.len() {
        if stands.by_robot[at].stand_s < WATCHED_SHARE * stands.long_s {
            continue;
        }
        let (robot, pose, job, pause, queue_state) =
            (RobotId(at as u32), &poses[at], &jobs[at], &pauses[at], &queue_states[at]);
        let is_on = |rest: &BreakSettings| rest.end_s(clock.now_s()).is_some();
        let is_at_door = queue_state.admission == Admission::HeldForDoor;
        let cause = match (port_of(job), zones.as_ref().and_then(|zones| zones.awaited(robot, is_at_door))) {
            _ if let Some(turn) = queue_state.lift.filter(|turn| turn.is_at_work) => Cause::Lift(turn.lift),
            (Some(port), _) if stands.breaks[port.0].iter().any(is_on) => Cause::Break,
            _ if pause.holdup_s > 0.0 => Cause::Repair,
            _ if queue_state.awaits_other => Cause::Other,
            (_, Some(zone)) => Cause::Zone(zone),
            _ if is_at_door => Cause::Passage,
            (Some(port), _) if at_work.get_or_insert_with(ports_at_work)[port.0] => Cause::Port(port),
            _ => Cause::Traffic,
        };
        stands.note(robot, pose.cell, cause, &clock);
    }
}
