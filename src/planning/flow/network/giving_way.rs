//! When vehicles ask others to make way, and how much of their way they ask for.

use std::sync::Arc;

use super::tuning::*;
use super::{Notes, OnNetwork};

use crate::floor::network::MoveId;
use crate::planning::LiftRank;
use crate::planning::network::{Demand, Wait, standoffs};

/// When something may next be tried, and how often in a row it has failed.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Retry {
    pub(super) at_s: f64,
    failures: u32,
}

/// How often a vehicle has given way since it last got nearer its goal.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Setbacks {
    /// The trip, by when it began, and the least cost that has been left of it.
    set_off_s: f64,
    nearest: f32,
    count: u32,
}

impl Notes {
    fn retry(&mut self, plea: Plea) -> &mut Retry {
        if plea == Plea::Standoff { &mut self.in_standoff } else { &mut self.asking }
    }
}

/// Why vehicles ask others to make way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Plea {
    /// This one is going nowhere.
    Idle(usize),
    /// Two are in each other's stretch.
    HeadOn,
    /// They wait for each other in a circle. The one that wins is given its way up to the first that it waited for.
    Standoff,
    /// One is given its whole stretch: it has waited for too long, or keeps being set back.
    Starving,
}

impl OnNetwork {
    pub(super) fn undo_standoffs(&mut self) {
        for mut circle in standoffs(&self.waits) {
            let Retry { at_s: retry_s, failures } = self.notes[circle[0]].in_standoff;
            if self.fleet.now_s >= retry_s && circle.iter().all(|&robot| self.waits[robot].is_some()) {
                let skipped = failures as usize * MOST_TRIED % circle.len();
                circle[1..].rotate_left(skipped.saturating_sub(1));
                circle.truncate(MOST_TRIED);
                self.standoffs += 1;
                self.make_way(&circle, Plea::Standoff);
            }
        }
    }

    /// Steps aside can go back and forth for ever. So a vehicle that gets nowhere is given a long way at once, which nobody can take back.
    pub(super) fn let_one_through(&mut self) {
        let Some(robot) = self.starving().or_else(|| self.set_back()) else { return };
        let to_goal = self.intents.ways[robot].to_goal();
        if self.notes[robot].setbacks.count >= MOST_SETBACKS {
            self.intents.measure_stretch(&self.fleet, robot, to_goal.clamp(1, SET_BACK_REACH) - 1);
        }
        self.starved += 1;
        self.make_way(&[robot], Plea::Starving);
        if self.notes[robot].asking.failures == 0 {
            self.notes[robot].setbacks.count = 0;
        }
    }

    /// Of those that have given way too often, the one that set off first.
    fn set_back(&self) -> Option<usize> {
        let is_set_back = |&robot: &usize| {
            let (Notes { setbacks, asking, .. }, vehicle) = (&self.notes[robot], &self.fleet.vehicles[robot]);
            setbacks.count >= MOST_SETBACKS
                && setbacks.set_off_s == vehicle.set_off_s
                && self.fleet.now_s >= asking.at_s
                && vehicle.report.lift != LiftRank::Later
                && self.intents.ways[robot].to_goal() > 0
        };
        (0..self.notes.len())
            .filter(is_set_back)
            .min_by_key(|&robot| self.notes[robot].setbacks.set_off_s.to_bits())
    }

    /// For a vehicle that has been moved, beginning with this move.
    fn count_setback(&mut self, robot: usize, first: MoveId) {
        let (vehicle, known) = (&self.fleet.vehicles[robot], &mut self.notes[robot].setbacks);
        let Some((_, costs)) = &vehicle.goal else { return };
        let left = costs[self.fleet.map(robot).get(first).from as usize];
        if known.set_off_s != vehicle.set_off_s || known.count == 0 || left < known.nearest {
            *known = Setbacks { set_off_s: vehicle.set_off_s, nearest: left, count: 0 };
        }
        known.count += 1;
    }

    /// Clears the way of one of these vehicles.
    pub(super) fn make_way(&mut self, robots: &[usize], plea: Plea) {
        let (only, is_standoff) = (
            if let Plea::Idle(other) = plea { Some(other) } else { None },
            matches!(plea, Plea::Standoff | Plea::Starving),
        );
        let failures = self.notes[robots[0]].retry(plea).failures;
        let ways = robots.iter().filter(|&&robot| self.intents.ways[robot].to_goal() > 0).map(|&robot| {
            let way = &self.intents.ways[robot];
            let reach = match (only, is_standoff) {
                (Some(_), _) => way.to_goal(),
                (_, true) => way.stretch().clamp(1, way.to_goal()),
                _ => way.stretch(),
            };
            let blockers = self.intents.blockers(&self.fleet, robot, 0..reach);
            let is_meant =
                |other: usize| only.map_or(is_standoff || robots.contains(&other), |only| only == other);
            let first = blockers.iter().find(|&&(other, _)| is_meant(other));

            let is_behind =
                plea == Plea::Standoff && first.is_none_or(|&(other, _)| self.follows(robot, other));
            let cleared = if plea == Plea::Starving { reach } else { first.map_or(0, |&(_, at)| at) + 1 };
            (robot, way.numbers(), cleared, is_behind)
        });
        let ways: Vec<_> = ways.collect();
        let (kept, intents, network) =
            (self.fleet.releases.len(), &self.intents, Arc::clone(&self.fleet.network));
        let is_wanted = |robot, stand| !intents.passers_of(&network, robot, stand).is_empty();
        // One that drives ahead need only move on a little. Any other should leave the whole way, if it can.
        let is_met =
            [true, false].into_iter().take(1 + usize::from(is_standoff || only.is_some())).any(|is_first| {
                let demands = ways.iter().map(|&(robot, ref way, cleared, is_behind)| Demand {
                    robot,
                    way: if is_first != is_behind { way } else { &way[..cleared] },
                    cleared,
                    released: if is_standoff { cleared } else { 0 },
                    only,
                });
                self.marshal.meet_one(&mut self.fleet, &Vec::from_iter(demands), failures, &is_wanted)
            });
        let failures = if is_met { 0 } else { failures + 1 };
        for &robot in robots {
            *self.notes[robot].retry(plea) =
                Retry { at_s: self.fleet.now_s + RETRY_S * f64::from(failures.min(MOST_RETRIES)), failures };
        }
        let moved = self.fleet.releases[kept..]
            .iter()
            .filter_map(|release| Some((release.robot, release.moves.first()?.0)));
        for (robot, first) in Vec::from_iter(moved) {
            self.waits[robot] = None;
            if self.fleet.vehicles[robot].is_off_course {
                self.count_setback(robot, first);
                self.route(robot);
            }
        }
    }

    /// The vehicle that has waited longest for a stretch which is never empty, if that is too long.
    fn starving(&self) -> Option<usize> {
        let now_s = self.fleet.now_s;
        let waiting = self.waits.iter().zip(0..).filter_map(|(wait, robot)| {
            Some((wait.filter(|wait| now_s > wait.since_s + STARVING_S)?, robot))
        });
        let starving = waiting.filter(|&(wait, robot): &(Wait, usize)| {
            now_s >= self.notes[robot].asking.at_s
                && self.intents.ways[robot].stretch() > 1
                && self.fleet.vehicles[robot].report.lift != LiftRank::Later
                && now_s > wait.since_s + STARVING_S + STARVING_STRETCHES * self.stretch_s(robot)
                && !self.follows(robot, wait.on)
        });
        starving.min_by(|a, b| a.0.since_s.total_cmp(&b.0.since_s)).map(|(_, robot)| robot)
    }

    /// Whether one vehicle means to go the same way as another, where that stands.
    fn follows(&self, robot: usize, other: usize) -> bool {
        self.intents
            .passers_at_end(&self.fleet, other)
            .iter()
            .any(|passer| passer.robot == robot && passer.follows())
    }
}
