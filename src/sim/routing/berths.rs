//! Which cell of a place with several a robot heads for.
//!
//! Each berth has a queue of its own, so no planner needs to know of places. A robot takes the berth that costs the fleet
//! least time, and changes only to one that nobody else will want before it is through. Changing more readily loses
//! more in crossing paths than it gains.

use bevy_ecs::prelude::*;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::forecast::{Forecast, next_step};
use crate::floor::Cell;
use crate::sim::model::{Berth, Body, Fixed, Fleet, Job, JobStep, Pose, RobotId, Route, Site, Tables};

/// The moves that a change of robots takes at a berth. A change of berth must gain more than that too.
const CHANGEOVER_MOVES: f64 = 2.0;

/// A second of driving counts for this many of waiting, since the robot also gets in the way of others.
const DRIVING_WEIGHT: f64 = 4.0;

/// The robots that are bound for one berth.
#[derive(Debug, Default)]
struct Line {
    /// When those whose routes reach it are through.
    free_s: f64,
    /// Of the others, from the first to arrive: when, and for how long it will keep the berth.
    visits: SmallVec<[[f64; 2]; 3]>,
}

impl Line {
    fn add(&mut self, visit: [f64; 2]) {
        self.visits.insert(self.visits.partition_point(|other| other[0] <= visit[0]), visit);
    }

    /// How long one more robot would wait, and by how much it would put off those that arrive after it.
    fn cost_s(&self, [arrival_s, stay_s]: [f64; 2]) -> [f64; 2] {
        let (earlier, later) =
            self.visits.split_at(self.visits.partition_point(|other| other[0] <= arrival_s));
        let mut without_s = earlier.iter().fold(self.free_s, |free_s, visit| free_s.max(visit[0]) + visit[1]);
        let start_s = without_s.max(arrival_s);
        let (mut with_s, mut delay_s) = (start_s + stay_s, 0.0);
        for &[arrival_s, stay_s] in later {
            (without_s, with_s) = (without_s.max(arrival_s) + stay_s, with_s.max(arrival_s) + stay_s);
            delay_s += with_s - without_s;
        }
        [start_s - arrival_s, delay_s]
    }
}

type Member =
    (&'static RobotId, &'static mut Job, &'static Forecast, &'static Route, &'static Pose, &'static Body);

/// What is kept from one plan step to the next. All but the first only spare allocations.
#[derive(Default)]
pub(super) struct Notes {
    /// By robot, the number of the last step for which it has chosen.
    chosen: Vec<Option<u64>>,
    callers: Vec<Caller>,
    lines: FxHashMap<Cell, Line>,
    /// When the first robot that is bound for each berth can be there.
    wanted_s: FxHashMap<Cell, f64>,
}

/// A robot whose next step beyond its route is at a place with several berths.
struct Caller {
    /// It has not chosen yet, and goes after all that have.
    is_new: bool,
    arrival_s: f64,
    robot: RobotId,
    berth: Berth,
}

pub(super) fn choose_berths(
    mut notes: Local<Notes>,
    (site, fleet, mut tables): (Fixed<Site>, Fixed<Fleet>, ResMut<Tables>),
    mut robots: Query<Member>,
) {
    let (Notes { chosen, callers, lines, wanted_s }, tables) = (&mut *notes, &mut tables.0);
    let cells_of = |berth: Berth| site.cells_of(berth.port);
    chosen.resize(fleet.0.len(), None);
    lines.clear();
    wanted_s.clear();
    for (&robot, job, forecast, route, _, body) in &robots {
        for step in (0..forecast.steps_covered).map(|step| &job.steps()[step]) {
            lines.entry(step.cell).or_default().free_s =
                forecast.busy_s + CHANGEOVER_MOVES / body.speed(step.is_laden);
        }
        let Some((step, number)) = next_step(job, forecast) else { continue };
        callers.extend(step.berth.filter(|&berth| cells_of(berth).len() > 1).map(|berth| Caller {
            is_new: chosen[robot.index()].replace(number) != Some(number),
            arrival_s: forecast.busy_s
                + f64::from(step.table.distance(route.end)) / body.speed(step.is_laden),
            robot,
            berth,
        }));
    }
    callers.sort_by(|a, b| a.is_new.cmp(&b.is_new).then(a.arrival_s.total_cmp(&b.arrival_s)));
    for Caller { arrival_s, berth, .. } in callers.iter().filter(|caller| !caller.is_new) {
        wanted_s.entry(cells_of(*berth)[berth.index]).or_insert(*arrival_s);
    }

    for Caller { is_new, arrival_s, robot, berth } in callers.drain(..) {
        let Ok((_, mut job, forecast, route, pose, body)) = robots.get_mut(fleet.0[robot.index()]) else {
            continue;
        };
        let JobStep { cell: own, dwell_s, is_laden, .. } = job.steps()[forecast.steps_covered];
        let move_s = 1.0 / body.speed(is_laden);
        let changeover_s = CHANGEOVER_MOVES * move_s + body.quarter_turn_s;
        let stay_s = dwell_s + changeover_s;
        let costs_s = |cell: Cell, arrival_s: f64| {
            lines.get(&cell).map_or([0.0; 2], |line| line.cost_s([arrival_s, stay_s]))
        };
        let [own_wait_s, own_delay_s] = costs_s(own, arrival_s);
        let own_s = DRIVING_WEIGHT * arrival_s + own_wait_s + own_delay_s;
        let others = cells_of(berth).iter().zip(0..).filter(|&(&cell, _)| is_new || cell != own).filter_map(
            |(&cell, index)| {
                let arrival_s =
                    forecast.busy_s + f64::from(tables.distance(&site.grid, route.end, cell)) * move_s;
                if DRIVING_WEIGHT * arrival_s >= own_s {
                    return None;
                }
                let [wait_s, delay_s] = costs_s(cell, arrival_s);
                let cost_s = DRIVING_WEIGHT * arrival_s + wait_s + delay_s;
                let is_unwanted = || {
                    wait_s == 0.0 && wanted_s.get(&cell).is_none_or(|&wanted_s| arrival_s + stay_s < wanted_s)
                };
                let pays =
                    if is_new { cost_s < own_s } else { cost_s + changeover_s < own_s && is_unwanted() };
                // It could not brake for a cell that its route leads through.
                (pays && route.cells(pose).all(|ahead| ahead != cell))
                    .then_some((cost_s, arrival_s, cell, index))
            },
        );
        let best = others.min_by(|a, b| a.0.total_cmp(&b.0));
        if let Some((.., cell, index)) = best {
            job.redirect(forecast.steps_covered, tables.to(&site.grid, cell), Some(Berth { index, ..berth }));
            wanted_s.insert(cell, 0.0);
        }
        let (arrival_s, cell) = best.map_or((arrival_s, own), |(_, arrival_s, cell, _)| (arrival_s, cell));
        lines.entry(cell).or_default().add([arrival_s, stay_s]);
    }
}
