//! One robot's cheapest plan round the reservations: safe-interval path planning (Phillips and Likhachev, 2011)
//! over straight runs from rest to rest.
//!
//! A run grows a cell at a time, and carries the window of departures that keep it clear of all others.
//! Waiting costs more in some cells than in others, so a state may be reached several times, sooner or more
//! cheaply. The estimate is weighted and near ties are dropped, so a plan is not always the cheapest.

mod nodes;
mod runs;

use std::cmp::Reverse;

use self::nodes::{NONE, Node, Nodes, Passage, Stop};
use super::parking::Parking;
use super::plan::{Plan, Run};
use super::profile::{FOREVER, Profile, Time, scaled};
use super::traffic::Cost;
use super::trip::{Scene, Stage, Trip};
use crate::floor::{Cell, Grid, Port};

/// Of the estimate, on the way to the first goal.
const WEIGHT: Cost = 1.5;

/// A node must beat those found before it by the time of this many cells.
const TOLERANCE_CELLS: f32 = 0.7;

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

struct Query<'a> {
    nodes: &'a mut Nodes,
    parking: &'a mut Parking,
    scene: Scene<'a>,
    grid: &'a Grid,
    trip: &'a Trip,
    /// No plan that costs this much is wanted.
    bound: Cost,
    tolerance: Time,
    /// The soonest that the robot can have reached its bottleneck, for those before it there.
    slot: Time,
    best: Option<Ending>,
}

impl Search {
    pub(super) fn new(grid: &Grid, ports: &[Port]) -> Self {
        Self { nodes: Nodes::new(grid), parking: Parking::new(grid, ports), searches: 0, work: 0 }
    }

    /// A plan that costs less than `bound`, for a robot that has been unbooked. After `most_work` it makes do
    /// with the best that it has, and after as much again it gives up.
    pub(super) fn plan(&mut self, scene: Scene, trip: &Trip, bound: Cost, most_work: u64) -> Option<Plan> {
        self.nodes.clear();
        self.searches += 1;
        let mut query = Query {
            nodes: &mut self.nodes,
            parking: &mut self.parking,
            scene,
            grid: &scene.table.grid,
            trip,
            bound,
            tolerance: scaled(scene.table.profiles[trip.stages[0].profile].cell, TOLERANCE_CELLS),
            slot: first_slot(scene, trip).unwrap_or(0),
            best: None,
        };
        query.start();
        for work in 0..2 * most_work {
            let Some((priority, node)) = query.nodes.pop() else { break };
            if query.best.is_some_and(|best| best.priority <= priority || work >= most_work) {
                break;
            }
            self.work += 1;
            query.expand(node);
        }
        query.best.map(|ending| query.trace(ending))
    }
}

fn first_slot(scene: Scene, trip: &Trip) -> Option<Time> {
    let (bottleneck, profile) = (trip.bottleneck.as_ref()?, &scene.table.profiles[trip.stages[0].profile]);
    let soonest = trip.ready - profile.stop + bottleneck.time_from(trip.start, profile)?;
    let mut intervals = scene.table.safe_intervals(bottleneck.cell, soonest + bottleneck.passage, FOREVER);
    let free = intervals.find(|free| free.from + bottleneck.passage <= free.until)?;
    Some(
        free.from
            + if bottleneck.beyond == 0 { profile.arrival(1) - profile.claim(1) } else { bottleneck.passage },
    )
}

impl<'a> Query<'a> {
    #[inline]
    fn stage(&self, stage: u8) -> &'a Stage {
        &self.trip.stages[usize::from(stage)]
    }

    #[inline]
    fn profile(&self, profile: usize) -> &'a Profile {
        &self.scene.table.profiles[profile]
    }

    /// The priority of a node, unless it can only lead to plans that are not wanted.
    #[inline]
    fn priority(&self, stage: u8, cost: Cost, to_go: Cost) -> Option<Cost> {
        let cost = cost + self.stage(stage).beyond;
        let priority = (cost + if stage == 0 { WEIGHT * to_go } else { to_go }).max(0.0);
        (cost + to_go < self.bound && self.best.is_none_or(|best| priority < best.priority))
            .then_some(priority)
    }

    /// What the queue behind must lose at least, if the robot is in a cell at a time and has yet to pass the
    /// bottleneck.
    #[inline]
    fn queueing(&self, stage: u8, cell: Cell, time: Time) -> Cost {
        let Some(bottleneck) = self.trip.bottleneck.as_ref().filter(|_| stage == 0) else { return 0.0 };
        let Some(driving) = bottleneck.time_from(cell, self.profile(self.stage(0).profile)) else {
            return 0.0;
        };
        bottleneck.rate * ((time + driving).max(self.slot) - self.trip.ready) as Cost
    }

    /// The robot may stop where its committed moves end, and if it has not begun to brake it may drive on.
    fn start(&mut self) {
        let (Scene { table, now, .. }, trip) = (self.scene, self.trip);
        let committed = table.committed(trip.robot);
        let free_until = table.next_comer(trip.start).map_or(FOREVER, |next| next.from);
        let stop = Stop {
            cell: trip.start,
            heading: trip.heading,
            stage: 0,
            ready: trip.ready,
            free_until,
            horizon: now + trip.horizon,
            cost: (trip.ready - now) as Cost,
            passage: NONE,
        };
        let Some(run) = table.committed_run(trip.robot) else { return self.add_stop(stop) };
        let (profile, cells) = (self.profile(run.profile), committed - run.first);
        let lost = run.lost(profile, cells);
        let passage = Passage {
            cell: trip.start,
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
            && run.departure + lost + profile.lost_in_half(trip.start) + profile.clear(cells) <= free_until;
        if run.last() > committed || (run.dwell == 0 && trip.heading == run.way && has_time) {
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
        let (trip, stage) = (self.trip, self.stage(stop.stage));
        let to_go = stage.resting(self.grid, stop.cell, stop.heading);
        if stage.may_park()
            && stop.free_until >= FOREVER
            && let Some(priority) =
                self.priority(stop.stage, stop.cost + trip.parking(self.scene, stop.cell), to_go)
            && (trip.is_own_place(self.grid, stop.cell) || self.parking.allows(self.scene.table, stop.cell))
        {
            self.best = Some(Ending { stop: *stop, until: FOREVER, priority });
        }
        // A robot that is left where nobody can pass may shut others in, so it must see its way on for longer.
        let end =
            stop.ready.max(stop.horizon + if self.grid.has_bridge(stop.cell) { trip.horizon } else { 0 });
        let lingering = trip.lingering(self.scene, stage, stop.cell, end - stop.ready);
        let cost = stop.cost + lingering + self.queueing(stop.stage, stop.cell, end);
        if end + trip.grace <= stop.free_until
            && let Some(priority) = self.priority(stop.stage, cost, to_go)
        {
            self.best = Some(Ending { stop: *stop, until: end + trip.grace, priority });
        }
    }

    /// The committed part of the old plan, and the runs that lead on from it.
    fn trace(&self, ending: Ending) -> Plan {
        let (table, robot) = (self.scene.table, self.trip.robot);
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
