//! Clears a way for one vehicle: each that is in it drives to a place that is not, and so does each that is in the way of that.
//!
//! This is the *push* of Push and Swap (Luna and Bekris, 2011), with outlines in place of nodes. Where the one in the way is shut in
//! by the one that it is to make way for, that backs off first. The search has a budget and is not complete, so the caller tries
//! each vehicle of a standoff, and tries again with more work and other choices.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::fleet::Fleet;
use super::search::Search;
use crate::floor::ZoneId;
use crate::floor::network::{AreaId, MoveId, StanceId};

/// In seconds: what it costs to have another vehicle moved, to stand on a station, and to make way at all.
const PUSH_S: f32 = 8.0;
const ON_STATION_S: f32 = 15.0;
const BOTHER_S: f32 = 1.0;

/// The time of a vehicle that has been on its way for this long counts double. So none gives way for ever.
const URGENT_S: f64 = 120.0;

/// The stances that one try may look at. Each failure doubles that, so many times at most.
const WORK: i64 = 4000;
const MOST_DOUBLINGS: u32 = 6;

/// Each way that is being cleared has a bit.
type Ways = u64;

/// What one vehicle asks of the others.
#[derive(Clone, Copy, Debug)]
pub(in crate::planning) struct Demand<'a> {
    pub(in crate::planning) robot: usize,
    /// The moves after its route's end that nobody is to be moved onto.
    pub(in crate::planning) way: &'a [MoveId],
    /// How many of them are to be cleared, and how many of those it is then given.
    pub(in crate::planning) cleared: usize,
    pub(in crate::planning) released: usize,
    /// If only this one is to be moved from there.
    pub(in crate::planning) only: Option<usize>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Note {
    time_s: f32,
    /// By how much it keeps the asker waiting so far.
    late_s: f32,
    is_wide: bool,
    blocker: Option<u32>,
}

pub(in crate::planning) struct Marshal {
    search: Search<Note>,
    rng: ChaCha8Rng,
    /// By a stance's area: the ways that it is in, and when the asker would be there.
    ways: Vec<Ways>,
    due_s: Vec<f32>,
    /// The capped zones that those ways enter, each with the way's bit.
    zones: Vec<(ZoneId, Ways)>,
    /// The vehicles whose ways are being cleared.
    askers: Vec<usize>,
    /// The asker, while it may be moved itself.
    backs_off: Option<usize>,
    work: i64,
    /// The most by which chance raises a cost, after failures.
    noise: f32,
    /// After many, it no longer minds what only looks like a wedge, as on a graph that is too small to get away on.
    risks_wedge: bool,
    cost_s: f32,
    pub(in crate::planning) moved: u64,
}

impl Marshal {
    pub(in crate::planning) fn new(fleet: &Fleet, seed: u64) -> Self {
        let stands = fleet.network.areas.of_stances();
        Self {
            search: Search::default(),
            rng: ChaCha8Rng::seed_from_u64(seed),
            ways: vec![0; stands],
            due_s: vec![0.0; stands],
            zones: Vec::new(),
            askers: Vec::new(),
            backs_off: None,
            work: 0,
            noise: 0.0,
            risks_wedge: false,
            cost_s: 0.0,
            moved: 0,
        }
    }

    /// Meets the demand that costs the others least, and returns whether any can be met. The vehicles that have been given moves
    /// are then off course. `is_wanted` tells whether a vehicle would stand in the way of traffic in an area.
    pub(in crate::planning) fn meet_one(
        &mut self,
        fleet: &mut Fleet,
        demands: &[Demand],
        failures: u32,
        is_wanted: &dyn Fn(usize, AreaId) -> bool,
    ) -> bool {
        let (kept, mut best) = (fleet.releases.len(), None);
        self.noise = failures.saturating_sub(1).min(MOST_DOUBLINGS) as f32 * PUSH_S;
        self.risks_wedge = failures > MOST_DOUBLINGS;
        for backs_off in [false, true] {
            // One with a way of its own may be the asker instead, which is tried first.
            for demand in demands.iter().filter(|demand| !backs_off || demand.only.is_some() || failures > 0)
            {
                (self.work, self.cost_s) = (WORK << failures.min(MOST_DOUBLINGS), 0.0);
                self.backs_off = backs_off.then_some(demand.robot);
                let is_met = self.meet(fleet, demand, is_wanted);
                let is_wedged = |fleet: &Fleet, robot: usize| {
                    fleet.vehicles[robot]
                        .report
                        .end
                        .is_some_and(|(stance, _)| fleet.holds_in(&[], robot, stance).is_some())
                };
                let moved = fleet.releases[kept..]
                    .iter()
                    .map(|release| release.robot)
                    .filter(|_| is_met && !self.risks_wedge);
                let wedged: Vec<usize> = moved.filter(|&robot| is_wedged(fleet, robot)).collect();
                let releases = fleet.take_back(kept);
                let is_wedged = wedged.into_iter().any(|robot| !is_wedged(fleet, robot));
                if is_met
                    && !is_wedged
                    && !releases.is_empty()
                    && best.as_ref().is_none_or(|&(cost_s, _)| self.cost_s < cost_s)
                {
                    best = Some((self.cost_s, releases));
                }
            }
            let Some((_, releases)) = best else { continue };
            for release in releases {
                fleet.release(
                    release.robot,
                    &Vec::from_iter(release.moves.iter().map(|&(number, _)| number)),
                    false,
                );
                fleet.vehicles[release.robot].is_off_course = true;
                self.moved += 1;
            }
            return true;
        }
        false
    }

    fn meet(
        &mut self,
        fleet: &mut Fleet,
        demand: &Demand,
        is_wanted: &dyn Fn(usize, AreaId) -> bool,
    ) -> bool {
        let &Demand { robot, way, cleared, released, only } = demand;
        let mut marked = self.mark(fleet, robot, way);
        let is_met = match only.or_else(|| self.backs_off.and(fleet.first_blocker(robot, &way[..cleared]))) {
            Some(other) if self.backs_off.is_some() => {
                self.swap(fleet, [robot, other], &mut marked, is_wanted)
            }
            Some(other) => self.push(fleet, other, Ways::MAX, is_wanted),
            None => self.clear(fleet, robot, &way[..cleared], Ways::MAX, is_wanted),
        };
        self.unmark(&marked);
        if is_met && released > 0 && self.backs_off.is_none() {
            fleet.release(robot, &way[..released], false);
        }
        is_met
    }

    /// Moves another out past the asker. Where that has backed off to, its way begins sooner, and another that is going nowhere must
    /// leave that part too.
    fn swap(
        &mut self,
        fleet: &mut Fleet,
        [robot, other]: [usize; 2],
        marked: &mut Vec<AreaId>,
        is_wanted: &dyn Fn(usize, AreaId) -> bool,
    ) -> bool {
        let (kept, cost_s) = (fleet.releases.len(), self.cost_s);
        while self.push(fleet, other, Ways::MAX, is_wanted) {
            let vehicle = &fleet.vehicles[robot];
            let way = vehicle
                .goal
                .iter()
                .zip(vehicle.report.end)
                .flat_map(|((_, costs), (end, _))| fleet.map(robot).descend(costs, vehicle.drive(), end));
            let way: Vec<MoveId> = way.collect();
            if !fleet.is_settled(other)
                || !fleet
                    .claims(robot, &way)
                    .any(|(made, area)| fleet.blockers(robot, made, area).any(|blocker| blocker == other))
            {
                return true;
            }
            self.askers.pop();
            let more = self.mark(fleet, robot, &way);
            fleet.take_back(kept);
            self.cost_s = cost_s;
            if more.is_empty() {
                break;
            }
            marked.extend(more);
        }
        false
    }

    /// Returns the stances' areas that are in the way.
    fn mark(&mut self, fleet: &Fleet, robot: usize, way: &[MoveId]) -> Vec<AreaId> {
        let (bit, vehicle, mut marked) = (1 << self.askers.len(), &fleet.vehicles[robot], Vec::new());
        let mut time_s = -vehicle.report.short_s.min(0.0) as f32;
        for (made, area) in fleet.claims(robot, way) {
            for &stand in fleet.network.areas.stands_in(area) {
                if self.ways[stand as usize] & bit == 0 {
                    self.ways[stand as usize] |= bit;
                    self.due_s[stand as usize] = if bit == 1 { time_s } else { self.due_s[stand as usize] };
                    marked.push(stand);
                }
            }
            self.zones.extend(fleet.zone_entered(fleet.map(robot), made).map(|zone| (zone, bit)));
            time_s += made.time_s(vehicle.drive()) as f32;
        }
        self.askers.push(robot);
        marked
    }

    fn unmark(&mut self, marked: &[AreaId]) {
        self.askers.pop();
        let bit = 1 << self.askers.len();
        marked.iter().for_each(|&stand| self.ways[stand as usize] &= !bit);
        self.zones.retain(|&(_, way)| way != bit);
    }

    /// Moves everyone out of the way of these moves, to places that are in none of the `ways`.
    fn clear(
        &mut self,
        fleet: &mut Fleet,
        robot: usize,
        way: &[MoveId],
        ways: Ways,
        is_wanted: &dyn Fn(usize, AreaId) -> bool,
    ) -> bool {
        while let Some(other) = fleet.first_blocker(robot, way) {
            if !self.push(fleet, other, ways, is_wanted) {
                return false;
            }
        }
        true
    }

    fn is_pinned(&self, fleet: &Fleet, robot: usize) -> bool {
        let askers = &self.askers[usize::from(self.backs_off.is_some())..];
        askers.contains(&robot) || !fleet.vehicles[robot].is_movable()
    }

    fn push(
        &mut self,
        fleet: &mut Fleet,
        robot: usize,
        ways: Ways,
        is_wanted: &dyn Fn(usize, AreaId) -> bool,
    ) -> bool {
        /// So many places are tried for one vehicle.
        const TRIES: usize = 3;
        // An asker that backs off need not leave its own way, and nor need those behind it.
        let ways = if self.backs_off == Some(robot) { ways & !1 } else { ways };
        if self.is_pinned(fleet, robot) || self.askers.len() == Ways::BITS as usize {
            return false;
        }
        let (kept, cost_s, mut failed) = (fleet.releases.len(), self.cost_s, Vec::new());
        for _ in 0..TRIES {
            let Some((way, lost_s)) = self.way_aside(fleet, robot, (ways, &failed), is_wanted) else {
                return false;
            };
            let (marked, first) = (self.mark(fleet, robot, &way), fleet.first_blocker(robot, &way));
            let is_clear = self.clear(fleet, robot, &way, ways, is_wanted);
            self.unmark(&marked);
            if is_clear {
                let urgency = (fleet.now_s - fleet.vehicles[robot].set_off_s) / URGENT_S;
                let weight = if fleet.is_settled(robot) { 1.0 } else { 1.0 + (urgency * urgency) as f32 };
                self.cost_s += weight * (lost_s + BOTHER_S);
                fleet.release(robot, &way, false);
                return true;
            }
            fleet.take_back(kept);
            self.cost_s = cost_s;
            failed.extend(first);
        }
        false
    }

    /// The cheapest way to a place that is in none of the `ways`, past none of the vehicles that have `failed` to make room. With it
    /// comes the time that it costs.
    fn way_aside(
        &mut self,
        fleet: &Fleet,
        robot: usize,
        (ways, failed): (Ways, &[usize]),
        is_wanted: &dyn Fn(usize, AreaId) -> bool,
    ) -> Option<(Vec<MoveId>, f32)> {
        let (vehicle, map) = (&fleet.vehicles[robot], fleet.map(robot));
        let ((start, _), goal) =
            (vehicle.report.end?, vehicle.goal.as_ref().filter(|_| !fleet.is_settled(robot)));
        let left = |stance: StanceId| goal.map_or(0.0, |(_, costs)| costs[stance as usize]);
        let time_s = -vehicle.report.short_s.min(0.0) as f32;
        self.search.begin(map, start, Note { time_s, is_wide: vehicle.report.is_wide, ..Note::default() });
        let mut best: Option<(f32, StanceId)> = None;
        while let Some((stance, cost, note)) = self.search.next() {
            self.work -= 1;
            if self.work < 0 || best.is_some_and(|(least, _)| least <= cost + left(stance)) {
                break;
            }
            let own = map.stance(stance);
            let (area, is_goal) =
                (own.areas[usize::from(note.is_wide)], goal.is_some_and(|(cell, _)| *cell == own.cell));
            let is_in_zone = |zone| self.zones.iter().any(|&(other, way)| other == zone && way & ways != 0);
            if stance != start
                && self.ways[area as usize] & ways == 0
                && !fleet.zone_at(own.cell).is_some_and(is_in_zone)
            {
                let is_station = !is_goal && fleet.network.is_station[own.place as usize];
                let nuisance_s = if is_station && goal.is_none() { ON_STATION_S } else { 0.0 }
                    + if goal.is_none() && is_wanted(robot, area) { PUSH_S } else { 0.0 }
                    + if self.noise > 0.0 { self.rng.random_range(0.0..self.noise) } else { 0.0 };
                let mut total = cost + left(stance) + nuisance_s;
                if best.is_none_or(|(least, _)| total < least) {
                    total += fleet.shut_in_s(robot, stance);
                }
                let is_best = best.is_none_or(|(least, _)| total < least)
                    && (self.risks_wedge
                        || fleet.wedged_by(robot, stance).is_none_or(|other| {
                            !self.is_pinned(fleet, other)
                                && fleet.first_blocker(robot, &self.search.way_to(map, stance)).is_some()
                        }));
                best = if is_best { Some((total, stance)) } else { best };
            }
            // It would be served on its goal, and what it carries then is not known here.
            for number in own.exits.clone().filter(|_| !is_goal) {
                let made = map.get(number);
                let (move_s, is_wide) =
                    (made.cost(vehicle.drive()), fleet.widens(map, made.to, note.is_wide));
                if !self.search.is_better(made.to, cost + move_s) {
                    continue;
                }
                let (mut blocker, mut is_barred) = (None, false);
                for other in fleet.blockers(robot, made, made.areas[usize::from(is_wide)]) {
                    is_barred |= self.is_pinned(fleet, other) || failed.contains(&other);
                    blocker = blocker.filter(|&known| Some(known) != note.blocker).or(Some(other as u32));
                }
                if is_barred {
                    continue;
                }
                let time_s = note.time_s + move_s;
                let late_s = if self.ways[area as usize] & 1 == 1 {
                    note.late_s.max(time_s - self.due_s[area as usize])
                } else {
                    note.late_s
                };
                let push_s = if blocker.is_some() && blocker != note.blocker { PUSH_S } else { 0.0 };
                let cost = cost + move_s + push_s + late_s - note.late_s;
                self.search.reach(
                    (number, made.to),
                    [cost, left(made.to)],
                    Note { time_s, late_s, is_wide, blocker },
                );
            }
        }
        best.map(|(total, stance)| (self.search.way_to(map, stance), (total - left(start)).max(0.0)))
    }
}
