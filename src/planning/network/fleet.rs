//! Where the vehicles' routes end, who is in whose way, and the moves that have been released in this plan step.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::floor::network::{AreaId, Costs, Drive, Move, MoveId, Network, Roadmap, StanceId};
use crate::floor::{Cell, ZoneId, Zones};
use crate::planning::{LiftRank, Release, Report};
use crate::planning::{PlannerSetup, Request};

const NOBODY: u32 = u32::MAX;

/// A vehicle that must stand for longer than this is given no moves to make way: those behind would wait with it. Nor is one
/// sent aside that has this much driving still to do.
const LONGEST_STAY_S: f64 = 20.0;

#[derive(Clone, Debug)]
pub(in crate::planning) struct Vehicle {
    pub(in crate::planning) kind: u16,
    /// Unladen and laden.
    pub(in crate::planning) drives: [Drive; 2],
    pub(in crate::planning) report: Report,
    pub(in crate::planning) is_laden: bool,
    pub(in crate::planning) has_work: bool,
    /// Its next goal, and the cost from each stance to there.
    pub(in crate::planning) goal: Option<(Cell, Costs)>,
    /// When it got that goal.
    pub(in crate::planning) set_off_s: f64,
    /// It has a new goal, or its route has not gone as its planner meant.
    pub(in crate::planning) is_off_course: bool,
    /// Its route has reached its goal in this step, and what follows is not yet known.
    has_arrived: bool,
}

impl Vehicle {
    pub(in crate::planning) fn drive(&self) -> &Drive {
        &self.drives[usize::from(self.is_laden)]
    }

    pub(in crate::planning) fn is_due(&self) -> bool {
        self.report.short_s > 0.0
    }

    pub(in crate::planning) fn is_movable(&self) -> bool {
        self.report.busy_s <= LONGEST_STAY_S && !self.has_arrived
    }
}

pub(in crate::planning) struct Fleet {
    pub(in crate::planning) network: Arc<Network>,
    /// If any has a cap.
    zones: Option<Arc<Zones>>,
    pub(in crate::planning) vehicles: Vec<Vehicle>,
    pub(in crate::planning) now_s: f64,
    step_s: f64,
    /// By a stance's area, the vehicle whose route ends in it.
    holders: Vec<u32>,
    /// By capped zone, those whose routes end in it, from the first to come.
    inside: Vec<Vec<usize>>,
    pub(in crate::planning) releases: Vec<Release>,
    /// For each release, how its vehicle was before.
    before: Vec<Report>,
    /// By type, stance and whether it is wide: the areas of the stances that lie in the way of a vehicle's escape.
    escapes: FxHashMap<(u16, StanceId, bool), Box<[AreaId]>>,
}

impl Fleet {
    pub(in crate::planning) fn new(setup: &PlannerSetup, network: &Arc<Network>) -> Self {
        let vehicle = |&(kind, drives): &(u16, [Drive; 2])| Vehicle {
            kind,
            drives,
            report: Report::default(),
            is_laden: false,
            has_work: false,
            goal: None,
            set_off_s: 0.0,
            is_off_course: false,
            has_arrived: false,
        };
        let zones = setup.grid.zones().filter(|zones| zones.has_capped());
        Self {
            network: Arc::clone(network),
            inside: vec![Vec::new(); zones.map_or(0, |zones| zones.list.len())],
            zones: zones.cloned(),
            vehicles: setup.vehicles.iter().map(vehicle).collect(),
            now_s: 0.0,
            step_s: setup.dynamics[0].step_s,
            holders: vec![NOBODY; network.areas.of_stances()],
            releases: Vec::new(),
            before: Vec::new(),
            escapes: FxHashMap::default(),
        }
    }

    /// Takes in a plan step's reports and goals.
    pub(in crate::planning) fn brief(&mut self, request: &Request) {
        self.now_s = request.step as f64 * self.step_s;
        self.releases.clear();
        self.before.clear();
        for (robot, (agent, &report)) in request.agents.iter().zip(request.reports).enumerate() {
            let has_jumped = self.vehicles[robot].report.end != report.end;
            self.put(robot, report);
            let vehicle = &mut self.vehicles[robot];
            let goal = agent.legs.first().filter(|_| report.end.is_some()).map(|leg| leg.goal());
            (vehicle.has_work, vehicle.has_arrived) = (agent.has_work, false);
            vehicle.is_off_course |= has_jumped;
            if goal != vehicle.goal.as_ref().map(|(cell, _)| *cell) || vehicle.is_laden != agent.is_laden {
                (vehicle.is_laden, vehicle.is_off_course, vehicle.set_off_s) =
                    (agent.is_laden, true, self.now_s);
                vehicle.goal =
                    goal.map(|goal| (goal, self.network.costs_to(vehicle.kind, goal, vehicle.drive())));
            }
        }
    }

    fn put(&mut self, robot: usize, report: Report) {
        let old = std::mem::replace(&mut self.vehicles[robot].report, report).end;
        if old == report.end {
            return;
        }
        // Vehicles in cars share the area that is empty.
        if let Some((_, area)) = old.filter(|&(_, area)| self.holders[area as usize] == robot as u32) {
            self.holders[area as usize] = NOBODY;
        }
        report.end.into_iter().for_each(|(_, area)| self.holders[area as usize] = robot as u32);
        let [left, entered] = [old, report.end].map(|end| self.zone_at(self.map(robot).stance(end?.0).cell));
        if left != entered {
            left.into_iter().for_each(|zone| self.inside[zone.index()].retain(|&other| other != robot));
            entered.into_iter().for_each(|zone| self.inside[zone.index()].push(robot));
        }
    }

    #[inline]
    pub(in crate::planning) fn map(&self, robot: usize) -> &Roadmap {
        self.network.roadmap(self.vehicles[robot].kind)
    }

    /// Whether it has no goal, or its route ends on that.
    pub(in crate::planning) fn is_settled(&self, robot: usize) -> bool {
        let Vehicle { goal, report, .. } = &self.vehicles[robot];
        goal.as_ref()
            .zip(report.end)
            .is_none_or(|((goal, _), (stance, _))| self.map(robot).stance(stance).cell == *goal)
    }

    /// Whether another vehicle is going nowhere, and must make way for this one. One that waits for a lift need not for one that
    /// comes after it, unless that `is_urged` by the first in line.
    pub(in crate::planning) fn may_send_aside(&self, robot: usize, other: usize, is_urged: bool) -> bool {
        let waits_first =
            self.vehicles[other].has_work && self.vehicles[robot].report.lift == LiftRank::Later && !is_urged;
        self.is_settled(other)
            && self.vehicles[other].is_movable()
            && !self.vehicles[other].is_off_course
            && !waits_first
            && self.vehicles[other].report.short_s > -LONGEST_STAY_S
    }

    /// How long a vehicle would be held up from a stance on, by one that stays in the only lane that leads on from there.
    pub(super) fn shut_in_s(&self, robot: usize, stance: StanceId) -> f32 {
        const SIGHT: usize = 40;
        let map = self.map(robot);
        let only_exit = |stance: StanceId| {
            Some(&map.stance(stance).exits).filter(|exits| exits.len() == 1).map(|exits| map.get(exits.start))
        };
        let lane = std::iter::successors(only_exit(stance), |made| only_exit(made.to)).take(SIGHT);
        let others = lane.flat_map(|made| self.holders_in(made.areas[0])).filter(|&other| other != robot);
        others
            .map(|other| self.vehicles[other].report.busy_s)
            .find(|&busy_s| busy_s > LONGEST_STAY_S)
            .unwrap_or(0.0) as f32
    }

    /// The capped zone that a cell is in.
    #[inline]
    pub(super) fn zone_at(&self, cell: Cell) -> Option<ZoneId> {
        self.zones.as_ref()?.at(cell).capped
    }

    #[inline]
    pub(super) fn zone_entered(&self, map: &Roadmap, made: &Move) -> Option<ZoneId> {
        self.zones.as_ref()?.capped_entered(map.stance(made.from).cell, map.stance(made.to).cell)
    }

    /// The others whose routes end in the way of a move that claims an area. Of those that fill a zone, it is the first to come.
    #[inline]
    pub(in crate::planning) fn blockers(
        &self,
        robot: usize,
        made: &Move,
        area: AreaId,
    ) -> impl Iterator<Item = usize> {
        let holders = self.holders_in(area).filter(move |&other| other != robot);
        let filler =
            self.zones.as_ref().zip(self.zone_entered(self.map(robot), made)).and_then(|(zones, zone)| {
                let mut others = self.inside[zone.index()].iter().copied().filter(|&other| other != robot);
                others.clone().nth(zones.max_robots(zone) as usize - 1).and_then(|_| others.next())
            });
        holders.chain(filler)
    }

    /// Whether the way by which a vehicle gets away from a stance on an empty floor is free. Then nobody wedges it in there.
    pub(in crate::planning) fn has_free_escape(&mut self, robot: usize, stance: StanceId) -> bool {
        let (kind, is_wide) = (self.vehicles[robot].kind, self.vehicles[robot].report.is_wide);
        let stands = self.escapes.entry((kind, stance, is_wide)).or_insert_with(|| {
            let mut stands = BTreeSet::<AreaId>::new();
            self.network.gets_away((kind, stance), |made| {
                stands.extend(self.network.areas.stands_in(made.areas[usize::from(is_wide)]));
                false
            });
            stands.into_iter().collect()
        });
        stands.iter().all(|&stand| [NOBODY, robot as u32].contains(&self.holders[stand as usize]))
    }

    /// One that a vehicle would be wedged in by, were its route to end on a stance: it could not get away, even after those in its
    /// way had. `None` also if it is no better off where its route ends now.
    pub(in crate::planning) fn wedged_by(&self, robot: usize, stance: StanceId) -> Option<usize> {
        let other = self.holds_in(&[], robot, stance)?;
        self.vehicles[robot]
            .report
            .end
            .is_none_or(|(end, _)| self.holds_in(&[], robot, end).is_none())
            .then_some(other)
    }

    /// The first that keeps a vehicle from getting away from a stance, while those that `wait` for it stand on theirs.
    pub(super) fn holds_in(
        &self,
        waiting: &[(usize, StanceId)],
        robot: usize,
        stance: StanceId,
    ) -> Option<usize> {
        /// A queue of more vehicles than this is taken to move on.
        const DEEPEST: usize = 3;
        let (vehicle, areas) = (&self.vehicles[robot], &self.network.areas);
        let waiting: SmallVec<[_; 4]> = waiting.iter().copied().chain([(robot, stance)]).collect();
        let (mut leaves, mut holder) = (SmallVec::<[(usize, bool); 4]>::new(), None);
        let is_barred = |made: &Move| {
            let area = made.areas[usize::from(vehicle.report.is_wide)];
            let stands_in = |&&(other, stance): &&(usize, StanceId)| {
                let stand =
                    self.map(other).stance(stance).areas[usize::from(self.vehicles[other].report.is_wide)];
                other != robot && areas.stands_in(area).binary_search(&stand).is_ok()
            };
            let mut stays = |&other: &usize| {
                let known = leaves.iter().find(|known| known.0 == other).map(|known| known.1);
                !known.unwrap_or_else(|| {
                    let end = self.vehicles[other].report.end.filter(|_| waiting.len() <= DEEPEST);
                    leaves.push((
                        other,
                        end.is_none_or(|(end, _)| self.holds_in(&waiting, other, end).is_none()),
                    ));
                    leaves[leaves.len() - 1].1
                })
            };
            let mut others = self.holders_in(area).filter(|other| waiting.iter().all(|own| own.0 != *other));
            let barring = waiting.iter().find(stands_in).map(|own| own.0).or_else(|| others.find(&mut stays));
            holder = holder.or(barring);
            barring.is_some()
        };
        if self.network.gets_away((vehicle.kind, stance), is_barred) { None } else { holder }
    }

    #[inline]
    fn holders_in(&self, area: AreaId) -> impl Iterator<Item = usize> {
        let holders = self.network.areas.stands_in(area).iter().map(|&stand| self.holders[stand as usize]);
        holders.filter(|&other| other != NOBODY).map(|other| other as usize)
    }

    /// Whether a vehicle claims its laden outline once it has come to a stance, if it did before or not.
    #[inline]
    pub(super) fn widens(&self, map: &Roadmap, stance: StanceId, was_wide: bool) -> bool {
        was_wide || self.network.is_station[map.stance(stance).place as usize]
    }

    /// Each of the moves that are to follow the end of a vehicle's route, with what it would claim.
    pub(in crate::planning) fn claims<'a>(
        &'a self,
        robot: usize,
        way: &'a [MoveId],
    ) -> impl Iterator<Item = (&'a Move, AreaId)> {
        let (map, mut is_wide) = (self.map(robot), self.vehicles[robot].report.is_wide);
        way.iter().map(move |&number| {
            let made = map.get(number);
            is_wide = self.widens(map, made.to, is_wide);
            (made, made.areas[usize::from(is_wide)])
        })
    }

    /// The first vehicle that is in the way of those moves.
    pub(in crate::planning) fn first_blocker(&self, robot: usize, way: &[MoveId]) -> Option<usize> {
        self.claims(robot, way).find_map(|(made, area)| self.blockers(robot, made, area).next())
    }

    /// Adds moves to a vehicle's route. Nobody may be in their way.
    pub(in crate::planning) fn release(&mut self, robot: usize, way: &[MoveId], is_locked: bool) {
        let (vehicle, map) = (&self.vehicles[robot], self.map(robot));
        let (mut report, mut moves) = (vehicle.report, SmallVec::new());
        for &number in way {
            let made = map.get(number);
            report.is_wide = self.widens(map, made.to, report.is_wide);
            report.end = Some((made.to, map.stance(made.to).areas[usize::from(report.is_wide)]));
            report.short_s -= made.time_s(vehicle.drive()) - f64::from(made.door_s);
            moves.push((number, report.is_wide));
        }
        self.before.push(vehicle.report);
        self.put(robot, report);
        self.vehicles[robot].has_arrived = self.vehicles[robot].goal.is_some() && self.is_settled(robot);
        self.releases.push(Release { robot, moves, is_locked });
    }

    /// Takes back all but so many of this step's releases, and returns them in order.
    pub(super) fn take_back(&mut self, kept: usize) -> Vec<Release> {
        let taken = self.releases.split_off(kept);
        for (release, report) in taken.iter().zip(self.before.split_off(kept)).rev() {
            self.put(release.robot, report);
            self.vehicles[release.robot].has_arrived = false;
        }
        taken
    }
}
