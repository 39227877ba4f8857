//! One robot's cheapest plan round the reservations: safe-interval path planning (Phillips and Likhachev, 2011)
//! over straight runs from rest to rest.
//!
//! A run grows a cell at a time, and carries the window of departures that keep it clear of all others.
//! Waiting costs more in some cells than in others, so a state may be reached several times, sooner or more
//! cheaply. The estimate is weighted and near ties are dropped, so a plan is not always the cheapest.
//!
//! A successor gets its priority first, and is worked out only if its turn comes.

mod leg;
mod nodes;
mod runs;

use rustc_hash::FxHashMap;

use self::leg::Leg;
use self::nodes::{NONE, Node, Nodes, Passage, Stop};
use super::parking::Parking;
use super::plan::{Plan, Run};
use super::profile::{FOREVER, Profile, Time, scaled};
use super::query::{PlanQuery, Scene};
use super::reservations::Openings;
use super::traffic::Cost;
use super::tuning::*;
use crate::floor::{Grid, Port, ZoneId};

/// The buffers of one search after another.
pub(super) struct Search {
    nodes: Nodes,
    parking: Parking,
    pub(super) searches: u64,
    /// Nodes expanded since the start.
    pub(super) work: u64,
}

/// A way to end the plan at a stop.
#[derive(Clone, Copy)]
struct Ending {
    stop: Stop,
    until: Time,
}

/// One search under way.
struct Sipp<'a> {
    nodes: &'a mut Nodes,
    parking: &'a mut Parking,
    scene: Scene<'a>,
    grid: &'a Grid,
    query: &'a PlanQuery,
    /// By stage. There are no more than three.
    legs: &'a [Leg<'a>; 4],
    /// No plan that costs this much is wanted.
    bound: Cost,
    tolerance: Time,
    /// Those of the zones that it has come to.
    openings: FxHashMap<ZoneId, Openings>,
    best: Option<Ending>,
    best_priority: Cost,
}

impl Search {
    pub(super) fn new(grid: &Grid, ports: &[Port]) -> Self {
        Self { nodes: Nodes::new(grid), parking: Parking::new(grid, ports), searches: 0, work: 0 }
    }

    /// A plan that costs less than `bound`, for a robot that has been unbooked. After `most_work` it makes do
    /// with the best that it has, and after a fifth more it gives up.
    pub(super) fn plan(
        &mut self,
        scene: Scene,
        query: &PlanQuery,
        bound: Cost,
        most_work: u64,
    ) -> Option<Plan> {
        self.nodes.clear();
        self.searches += 1;
        let mut sipp = Sipp {
            nodes: &mut self.nodes,
            parking: &mut self.parking,
            scene,
            grid: &scene.table.grid,
            query,
            legs: &std::array::from_fn(|stage| Leg::new(scene, query, stage)),
            bound,
            tolerance: scaled(scene.table.profiles[query.stages[0].profile].cell, DOMINANCE_CELLS),
            openings: FxHashMap::default(),
            best: None,
            best_priority: Cost::INFINITY,
        };
        sipp.start();
        let mut work = 0;
        while work < if sipp.best.is_some() { most_work } else { most_work + most_work / 5 }
            && let Some((priority, node)) =
                sipp.nodes.pop().filter(|&(priority, _)| priority < sipp.best_priority)
        {
            work += 1;
            sipp.expand(priority, node);
        }
        self.work += work;
        sipp.best.map(|ending| sipp.trace(ending))
    }
}

impl<'a> Sipp<'a> {
    #[inline(always)]
    fn leg(&self, stage: u8) -> &'a Leg<'a> {
        &self.legs[usize::from(stage) % 4]
    }

    #[inline(always)]
    fn profile(&self, profile: u32) -> &'a Profile {
        &self.scene.table.profiles[profile as usize]
    }

    fn openings(&mut self, zone: ZoneId) -> Openings {
        self.openings.entry(zone).or_insert_with(|| self.scene.table.openings(self.query.robot, zone)).clone()
    }

    /// A robot goes into a section only with its way out planned, unless that takes no other place. And it stays in a
    /// zone only where nobody counts on its leaving.
    fn may_end_at(&mut self, stop: &Stop) -> bool {
        let (rules, Some(zones)) = (self.grid.rules_at(stop.cell), self.grid.zones()) else { return true };
        let is_inside = zones.at(self.query.start).section.is_some();
        let is_free_for_good = |openings: Openings| {
            openings.last().is_some_and(|last| last.from <= stop.ready && last.until >= FOREVER)
        };
        rules.section.is_none_or(|section| is_inside || !zones.sections.is_chained(section))
            && rules.capped.is_none_or(|zone| is_free_for_good(self.openings(zone)))
    }

    /// Whether a node of this [`Leg::rank`] may lead to a plan that is wanted.
    #[inline(always)]
    fn is_wanted(&self, [least, priority]: [Cost; 2]) -> bool {
        (least < self.bound) & (priority < self.best_priority)
    }

    #[inline(always)]
    fn offer(&mut self, rank: [Cost; 2], node: Node) {
        if self.is_wanted(rank) {
            self.nodes.push(rank[1], node);
        }
    }

    /// The robot may stop where its committed moves end, and if it has not begun to brake it may drive on.
    fn start(&mut self) {
        let (Scene { table, now, .. }, query) = (self.scene, self.query);
        let committed = table.committed(query.robot);
        let in_zone = self.grid.rules_at(query.start).capped.map_or(FOREVER, |zone| {
            self.openings(zone)
                .first()
                .filter(|first| first.from == -FOREVER)
                .map_or(-FOREVER, |first| first.until)
        });
        let free_until = table.next_comer(query.start).map_or(FOREVER, |next| next.from).min(in_zone);
        let stop = Stop {
            cell: query.start,
            heading: query.heading,
            stage: 0,
            ready: query.ready,
            free_until,
            horizon: now + query.horizon,
            cost: (query.ready - now) as Cost,
            passage: NONE,
        };
        let Some(run) = table.committed_run(query.robot) else { return self.stop(stop) };
        let (profile, cells) = (self.profile(run.profile as u32), committed - run.first);
        let lost = run.lost(profile, cells);
        let passage = Passage {
            cell: query.start,
            way: run.way,
            stage: 0,
            profile: run.profile as u32,
            cells,
            lost,
            clear: 0,
            earliest: run.departure,
            latest: run.departure,
            free_until,
            cost: (run.departure + lost - now) as Cost,
            cost_so_far: 0.0,
            waiting: 0.0,
            origin: NONE,
        };
        let stop = Stop { passage: self.nodes.passages.add(passage), ..stop };
        self.stop(stop);
        let has_time = run.departure + lost + profile.brake(cells) >= now
            && run.departure + lost + profile.lost_in_half(query.start) + profile.clear(cells) <= free_until;
        if run.last() > committed || (run.dwell == 0 && query.heading == run.way && has_time) {
            self.drive_on(&passage);
        }
    }

    #[inline(always)]
    fn expand(&mut self, priority: Cost, node: Node) -> Option<()> {
        match node {
            Node::Stopping(number) => self.stop(self.end_of(number, self.nodes.passages.get(number)?)),
            Node::Passing(number) => {
                let passage = *self.nodes.passages.get(number)?;
                self.offer_stop(number, &passage);
                self.drive_on(&passage);
            }
            Node::SettingOff(number, way) => {
                self.drive_on(&self.run_from(number, self.nodes.stops.get(number)?, way))
            }
            Node::Parking(number) => {
                let stop = *self.nodes.stops.get(number)?;
                if self.query.is_own_place(self.grid, stop.cell)
                    || self.parking.allows(self.scene.table, stop.cell)
                {
                    (self.best, self.best_priority) = (Some(Ending { stop, until: FOREVER }), priority);
                }
            }
        }
        Some(())
    }

    /// A plan ends by parking, or by standing from the horizon on for long enough to be extended.
    fn try_ending(&mut self, number: u32, stop: &Stop) {
        if !self.may_end_at(stop) {
            return;
        }
        let (query, leg) = (self.query, self.leg(stop.stage));
        let to_go = leg.resting(self.grid, stop.cell, stop.heading);
        if leg.may_park && stop.free_until >= FOREVER {
            self.offer(
                leg.rank(stop.cost + query.parking(self.scene, stop.cell), stop.ready, to_go, None),
                Node::Parking(number),
            );
        }
        // A robot that is left where nobody can pass may shut others in, so it must see its way on for longer.
        let end =
            stop.ready.max(stop.horizon + if self.grid.has_bridge(stop.cell) { query.horizon } else { 0 });
        let lingering = query.lingering(self.scene, leg.stage, stop.cell, end - stop.ready);
        let rank =
            leg.rank(stop.cost + lingering, end, to_go, leg.time_to_queue(stop.cell).map(|time| end + time));
        if end + query.grace <= stop.free_until && self.is_wanted(rank) {
            (self.best, self.best_priority) =
                (Some(Ending { stop: *stop, until: end + query.grace }), rank[1]);
        }
    }

    /// The committed part of the old plan, and the runs that lead on from it.
    fn trace(&self, ending: Ending) -> Plan {
        let (table, robot) = (self.scene.table, self.query.robot);
        let mut plan = table.plan(robot).cut(self.grid, table.committed(robot), ending.until);
        let (mut runs, mut end) = (Vec::new(), ending.stop);
        while let Some(&passage) = self.nodes.passages.get(end.passage) {
            let dwell = if end.stage == passage.stage { 0 } else { self.leg(passage.stage).stage.dwell };
            let Some(&origin) = self.nodes.stops.get(passage.origin) else {
                if let Some(run) = plan.runs.last_mut().filter(|run| run.length < passage.cells) {
                    (run.length, run.dwell) = (passage.cells, dwell);
                    plan.last = run.last();
                }
                break;
            };
            let Passage { way, cells: length, earliest: departure, profile, .. } = passage;
            runs.push(Run {
                first: 0,
                from: origin.cell,
                way,
                length,
                departure,
                dwell,
                profile: profile as usize,
            });
            end = origin;
        }
        for run in runs.into_iter().rev() {
            plan.runs.push(Run { first: plan.last, ..run });
            plan.last += run.length;
        }
        Plan { end: ending.stop.cell, ..plan }
    }
}
