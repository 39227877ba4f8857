//! One robot's cheapest plan round the reservations: safe-interval path planning (Phillips and Likhachev, 2011)
//! over straight runs from rest to rest.
//!
//! A run grows a cell at a time, and carries the window of departures that keep it clear of all others.
//! Waiting costs more in some cells than in others, so a state may be reached several times, sooner or more
//! cheaply. The estimate is weighted and near ties are dropped, so a plan is not always the cheapest.

mod nodes;
mod runs;

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use self::nodes::{NONE, Node, Nodes, Passage, Stop};
use super::parking::Parking;
use super::plan::{Plan, Run};
use super::profile::{FOREVER, Profile, Time, scaled};
use super::query::{PlanQuery, Scene, Stage};
use super::reservations::Openings;
use super::traffic::Cost;
use super::tuning::*;
use crate::floor::{Cell, Grid, Port, ZoneId};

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
    priority: Cost,
}

/// One search under way.
struct Sipp<'a> {
    nodes: &'a mut Nodes,
    parking: &'a mut Parking,
    scene: Scene<'a>,
    grid: &'a Grid,
    query: &'a PlanQuery,
    /// No plan that costs this much is wanted.
    bound: Cost,
    tolerance: Time,
    /// The soonest that the robot can have reached its bottleneck, for those before it there.
    slot: Time,
    /// Those of the zones that it has come to.
    openings: FxHashMap<ZoneId, Openings>,
    best: Option<Ending>,
}

impl Search {
    pub(super) fn new(grid: &Grid, ports: &[Port]) -> Self {
        Self { nodes: Nodes::new(grid), parking: Parking::new(grid, ports), searches: 0, work: 0 }
    }

    /// A plan that costs less than `bound`, for a robot that has been unbooked. After `most_work` it makes do
    /// with the best that it has, and after as much again it gives up.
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
            bound,
            tolerance: scaled(scene.table.profiles[query.stages[0].profile].cell, DOMINANCE_CELLS),
            slot: first_slot(scene, query).unwrap_or(0),
            openings: FxHashMap::default(),
            best: None,
        };
        sipp.start();
        for work in 0..2 * most_work {
            let Some((priority, node)) = sipp.nodes.pop() else { break };
            if sipp.best.is_some_and(|best| best.priority <= priority || work >= most_work) {
                break;
            }
            self.work += 1;
            sipp.expand(node);
        }
        sipp.best.map(|ending| sipp.trace(ending))
    }
}

fn first_slot(scene: Scene, query: &PlanQuery) -> Option<Time> {
    let (bottleneck, profile) = (query.bottleneck.as_ref()?, &scene.table.profiles[query.stages[0].profile]);
    let soonest = query.ready - profile.stop + bottleneck.time_from(query.start, profile)?;
    let mut intervals = scene.table.safe_intervals(bottleneck.cell, soonest + bottleneck.passage, FOREVER);
    let free = intervals.find(|free| free.from + bottleneck.passage <= free.until)?;
    Some(
        free.from
            + if bottleneck.beyond == 0 { profile.arrival(1) - profile.claim(1) } else { bottleneck.passage },
    )
}

impl<'a> Sipp<'a> {
    #[inline]
    fn stage(&self, stage: u8) -> &'a Stage {
        &self.query.stages[usize::from(stage)]
    }

    #[inline]
    fn profile(&self, profile: usize) -> &'a Profile {
        &self.scene.table.profiles[profile]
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

    /// The priority of a node, unless it can only lead to plans that are not wanted.
    #[inline]
    fn priority(&self, stage: u8, cost: Cost, to_go: Cost) -> Option<Cost> {
        let cost = cost + self.stage(stage).beyond;
        let priority = (cost + if stage == 0 { ESTIMATE_WEIGHT * to_go } else { to_go }).max(0.0);
        (cost + to_go < self.bound && self.best.is_none_or(|best| priority < best.priority))
            .then_some(priority)
    }

    /// What the queue behind must lose at least, if the robot is in a cell at a time and has yet to pass the
    /// bottleneck.
    #[inline]
    fn queueing(&self, stage: u8, cell: Cell, time: Time) -> Cost {
        let Some(bottleneck) = self.query.bottleneck.as_ref().filter(|_| stage == 0) else { return 0.0 };
        let Some(driving) = bottleneck.time_from(cell, self.profile(self.stage(0).profile)) else {
            return 0.0;
        };
        bottleneck.rate * ((time + driving).max(self.slot) - self.query.ready) as Cost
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
        let Some(run) = table.committed_run(query.robot) else { return self.add_stop(stop) };
        let (profile, cells) = (self.profile(run.profile), committed - run.first);
        let lost = run.lost(profile, cells);
        let passage = Passage {
            cell: query.start,
            way: run.way,
            stage: 0,
            profile: run.profile as u32,
            cells,
            lost,
            earliest: run.departure,
            latest: run.departure,
            free_until,
            cost: (run.departure + lost - now) as Cost,
            waiting: 0.0,
            origin: NONE,
        };
        let stop = Stop { passage: self.nodes.passages.add(passage), ..stop };
        self.add_stop(stop);
        let has_time = run.departure + lost + profile.brake(cells) >= now
            && run.departure + lost + profile.lost_in_half(query.start) + profile.clear(cells) <= free_until;
        if run.last() > committed || (run.dwell == 0 && query.heading == run.way && has_time) {
            self.drive_on(&passage);
        }
    }

    fn expand(&mut self, node: Node) {
        match node {
            Node::Stop(Reverse(number)) => {
                let Some(stop) = self.nodes.stops.get(number) else { return };
                self.try_ending(&stop);
                self.set_off(number, &stop);
            }
            Node::Passage(Reverse(number)) => {
                let Some(passage) = self.nodes.passages.get(number) else { return };
                self.drive_on(&passage);
            }
        }
    }

    /// A plan ends by parking, or by standing from the horizon on for long enough to be extended.
    fn try_ending(&mut self, stop: &Stop) {
        if !self.may_end_at(stop) {
            return;
        }
        let (query, stage) = (self.query, self.stage(stop.stage));
        let to_go = stage.resting(self.grid, stop.cell, stop.heading);
        if stage.may_park()
            && stop.free_until >= FOREVER
            && let Some(priority) =
                self.priority(stop.stage, stop.cost + query.parking(self.scene, stop.cell), to_go)
            && (query.is_own_place(self.grid, stop.cell) || self.parking.allows(self.scene.table, stop.cell))
        {
            self.best = Some(Ending { stop: *stop, until: FOREVER, priority });
        }
        // A robot that is left where nobody can pass may shut others in, so it must see its way on for longer.
        let end =
            stop.ready.max(stop.horizon + if self.grid.has_bridge(stop.cell) { query.horizon } else { 0 });
        let lingering = query.lingering(self.scene, stage, stop.cell, end - stop.ready);
        let cost = stop.cost + lingering + self.queueing(stop.stage, stop.cell, end);
        if end + query.grace <= stop.free_until
            && let Some(priority) = self.priority(stop.stage, cost, to_go)
        {
            self.best = Some(Ending { stop: *stop, until: end + query.grace, priority });
        }
    }

    /// The committed part of the old plan, and the runs that lead on from it.
    fn trace(&self, ending: Ending) -> Plan {
        let (table, robot) = (self.scene.table, self.query.robot);
        let mut plan = table.plan(robot).cut(self.grid, table.committed(robot), ending.until);
        let (mut runs, mut end) = (Vec::new(), ending.stop);
        while let Some(passage) = self.nodes.passages.get(end.passage) {
            let dwell = if end.stage == passage.stage { 0 } else { self.stage(passage.stage).dwell };
            let Some(origin) = self.nodes.stops.get(passage.origin) else {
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
