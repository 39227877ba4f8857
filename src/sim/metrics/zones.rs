//! How long capped zones and doors are taken, and how long robots wait for them.
//!
//! A place in a zone is taken from when a robot's released route leads into it until that robot has left, and while a
//! robot that has waited for it comes to take it over. Planners keep waiting robots anywhere on the floor, so a wait is
//! told by its cause and not by its place: the robot makes no headway while the next such zone on its way is full.

use std::sync::Arc;

use bevy_ecs::prelude::*;

use super::load::longest_changeover_s;
use super::resources::{ResourceUse, Waits};
use crate::floor::{Cell, DistanceTable, Grid, ZoneId, Zones};
use crate::scenario::Scenario;
use crate::sim::model::{
    Activity, Body, Clock, Dwell, Fixed, Job, Lull, Pose, RobotId, Route, Site, Timesheet, columns,
};
use crate::words::ratio;

#[derive(Resource, Debug)]
pub(super) struct ZoneLog {
    zones: Arc<Zones>,
    warmup_s: f64,
    /// A longer gap between two robots is the fault of traffic elsewhere.
    longest_changeover_s: f64,
    /// Since the warm-up.
    ticks: u64,
    by_zone: Vec<Tally>,
    by_robot: Vec<Approach>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Tally {
    /// The robots that have a place now, and the sum of that over the ticks.
    holders: u32,
    held_ticks: u64,
    /// When it last had no place free.
    full_at_s: Option<f64>,
    waits: Waits,
}

/// A robot's way to the next zone.
#[derive(Clone, Copy, Debug, Default)]
struct Approach {
    /// The zones that it is in.
    inside: [Option<ZoneId>; 2],
    /// Its job's steps done, its redirections and its goal, when `ahead` was found.
    leg: Option<(u64, u32, Cell)>,
    ahead: Option<ZoneId>,
    /// The nearest that it has been to that goal, in moves.
    nearest: u32,
    /// Whether it is farther than that, and its moves and its job's revision when that was found.
    is_set_back: bool,
    seen: Option<(u32, u32)>,
    /// All its waiting so far, and the part that it will lay on the zone which it enters next.
    stood_s: f64,
    wait_s: f64,
}

/// One zone may be both.
fn zones_on(zones: &Zones, cell: Cell) -> [Option<ZoneId>; 2] {
    let rules = zones.at(cell);
    [rules.capped, rules.door.filter(|&door| rules.capped != Some(door))]
}

impl Approach {
    fn enters(&self, zones: &Zones, cell: Cell) -> Option<ZoneId> {
        zones_on(zones, cell).into_iter().flatten().find(|&zone| !self.inside.contains(&Some(zone)))
    }

    fn follow(&mut self, (grid, zones): (&Grid, &Zones), job: &Job, way: &DistanceTable, cell: Cell) {
        let (leg, distance) = (Some((job.steps_done(), job.redirections(), way.goal())), way.distance(cell));
        if std::mem::replace(&mut self.leg, leg) != leg {
            self.ahead = way.descend(grid, cell).find_map(|cell| self.enters(zones, cell));
            (self.nearest, self.wait_s) = (distance, 0.0);
        }
        self.nearest = self.nearest.min(distance);
        self.is_set_back = distance > self.nearest;
    }
}

impl ZoneLog {
    /// `None` if robots take turns at no zone.
    pub(super) fn new(Scenario { settings, floor, .. }: &Scenario, bodies: &[Body]) -> Option<Self> {
        let zones =
            floor.grid.zones().filter(|zones| zones.list.iter().any(|zone| zone.places().is_some()))?;
        Some(Self {
            zones: Arc::clone(zones),
            warmup_s: settings.warmup_s,
            longest_changeover_s: longest_changeover_s(bodies, 0),
            ticks: 0,
            by_zone: vec![Tally::default(); zones.list.len()],
            by_robot: vec![Approach::default(); settings.fleet.robots],
        })
    }

    fn add_ticks(&mut self, ticks: u64, clock: &Clock) {
        if clock.now_s() > self.warmup_s {
            self.ticks += ticks;
            for (tally, zone) in self.by_zone.iter_mut().zip(&self.zones.list) {
                tally.held_ticks += ticks * u64::from(tally.holders.min(zone.places().unwrap_or(0)));
            }
        }
    }

    pub(super) fn rows(&self) -> impl Iterator<Item = ResourceUse> {
        self.zones.list.iter().zip(&self.by_zone).filter_map(|(zone, tally)| {
            let utilisation = ratio(tally.held_ticks as f64, self.ticks as f64 * f64::from(zone.places()?));
            let kind = if zone.max_robots.is_some() { "zone" } else { "door" };
            Some(tally.waits.row(&zone.name, kind, utilisation))
        })
    }

    /// The next zone on a robot's way, if that is taken or the robot `is_held` for it.
    pub(super) fn awaited(&self, robot: RobotId, is_held: bool) -> Option<ZoneId> {
        let is_full =
            |zone: ZoneId| self.zones.list[zone.index()].is_full(self.by_zone[zone.index()].holders);
        self.by_robot[robot.index()].ahead.filter(|&zone| is_held || is_full(zone))
    }

    /// By zone, for how long a robot has held its place on average.
    pub(super) fn passage_s(&self, tick_s: f64) -> Vec<f64> {
        let mean_s = |tally: &Tally| tally.held_ticks as f64 * tick_s / tally.waits.passages.max(1) as f64;
        self.by_zone.iter().map(mean_s).collect()
    }
}

type Traveller = (&'static Pose, &'static Route, &'static Job, &'static Dwell, &'static Timesheet);

pub(super) fn log_zones(
    mut log: ResMut<ZoneLog>,
    clock: Res<Clock>,
    site: Fixed<Site>,
    robots: Query<Traveller>,
) {
    let ZoneLog { zones, warmup_s, longest_changeover_s, by_zone, by_robot, .. } = &mut *log;
    by_zone.iter_mut().for_each(|tally| tally.holders = 0);
    let (poses, routes, jobs, dwells, timesheets) = columns(&robots);
    for (pose, route) in poses.iter().zip(routes).filter(|(pose, route)| route.may_meet_zone(pose)) {
        let mut last = [None; 2];
        for here in route.cells(pose).map(|cell| zones_on(zones, cell)) {
            let entered = here.into_iter().filter(|zone| !last.contains(zone)).flatten();
            entered.for_each(|zone| by_zone[zone.index()].holders += 1);
            last = here;
        }
    }
    for (tally, _) in by_zone.iter_mut().zip(&zones.list).filter(|(tally, zone)| zone.is_full(tally.holders))
    {
        tally.full_at_s = Some(clock.now_s());
    }
    for zone in by_robot.iter().filter(|approach| approach.wait_s > 0.0).filter_map(|approach| approach.ahead)
    {
        let tally = &mut by_zone[zone.index()];
        tally.holders +=
            u32::from(tally.full_at_s.is_some_and(|at_s| clock.now_s() - at_s <= *longest_changeover_s));
    }
    let robots = poses.iter().zip(routes).zip(jobs.iter().zip(dwells)).zip(timesheets.iter().zip(by_robot));
    for (((pose, route), (job, dwell)), (timesheet, approach)) in robots {
        let is_near = route.may_meet_zone(pose);
        if is_near && let Some(zone) = approach.enters(zones, pose.cell) {
            if clock.now_s() > *warmup_s {
                let entered =
                    zones_on(zones, pose.cell).into_iter().filter(|zone| !approach.inside.contains(zone));
                entered.flatten().for_each(|one| {
                    by_zone[one.index()].waits.add(if one == zone { approach.wait_s } else { 0.0 })
                });
            }
            (approach.leg, approach.seen, approach.wait_s) = (None, None, 0.0);
        }
        approach.inside = if is_near { zones_on(zones, pose.cell) } else { [None; 2] };
        let stood_s = timesheet.time_s(Activity::Blocked) + timesheet.time_s(Activity::Queueing);
        let stood_s = stood_s - std::mem::replace(&mut approach.stood_s, stood_s);
        if job.steps().is_empty() || !matches!(dwell, Dwell::NotBegun) {
            continue;
        }
        let seen = Some((pose.moves, job.revision()));
        if std::mem::replace(&mut approach.seen, seen) != seen
            && let Some(way) = job.way(0)
        {
            approach.follow((&site.grid, zones), job, way, pose.cell);
        }
        if !is_near && stood_s == 0.0 && !approach.is_set_back {
            continue;
        }
        let is_taken = |zone: ZoneId| {
            zones.list[zone.index()].places().is_some_and(|places| by_zone[zone.index()].holders >= places)
        };
        let faces_zone = is_near
            && route.cells(pose).nth(1).is_some_and(|next| approach.enters(zones, next).is_some())
            && route.commands.first().is_some_and(|command| command.heading == pose.heading);
        approach.wait_s += match approach.ahead.is_some_and(is_taken) {
            _ if faces_zone && pose.along == 0.0 && pose.speed == 0.0 => clock.tick_s,
            true if approach.is_set_back => clock.tick_s,
            true => stood_s,
            false => 0.0,
        };
    }
    log.add_ticks(1, &clock);
}

pub(super) fn catch_up(mut log: ResMut<ZoneLog>, lull: Res<Lull>, clock: Res<Clock>) {
    log.add_ticks(lull.ticks, &clock);
}
