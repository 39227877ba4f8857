//! `flow` on a network: on a route graph, or for vehicles with a shape.
//!
//! Each vehicle has a way to its goal ([`routing`]), and all know where the others mean to pass ([`intents`]). A place is *clear* for
//! a vehicle if only those that would follow it mean to pass there, and its *stretch* is its way up to the next such place. On a
//! one-way lane that is one move. It also holds a crossing, or a whole single lane, or the way into a dead end and out again.
//!
//! A vehicle is given its moves as late as it can be. It is not given one that would close a circle of vehicles, each standing
//! in the stretch of the one before ([`admission`]). While there is no such circle, they have an order in which each can drive its
//! stretch. That is the banker's rule, by which [`capacity`](crate::floor::capacity) keeps capped zones from deadlock.
//!
//! A new goal gives a vehicle a new stretch, in which another may stand already. Then the one that loses less makes way.

mod admission;
mod intents;
mod routing;
mod tuning;

use std::collections::BTreeMap;
use std::sync::Arc;

use self::admission::Verdict;
use self::intents::Intents;
use self::routing::Delays;
use self::tuning::*;
use crate::floor::network::Network;
use crate::floor::{Cell, Point};
use crate::planning::network::{Demand, Fleet, Marshal, Release, Search, Wait, standoffs};
use crate::planning::{Action, Capabilities, Effort, Planner, PlannerError, PlannerSetup, Request};

/// What the planner keeps in mind about one vehicle.
#[derive(Clone, Copy, Debug, Default)]
struct Notes {
    /// Where it will probably go after its goal, and whether laden.
    onward: Option<(Cell, bool)>,
    last_pickup: Option<Cell>,
    routed_s: f64,
    /// When it may next ask others to make way, and how often in a row that has failed.
    retry_s: f64,
    failures: u32,
    /// The last plan step in which it was looked at, plus one.
    seen: u64,
}

pub(super) struct OnNetwork {
    fleet: Fleet,
    intents: Intents,
    delays: Delays,
    search: Search<routing::Note>,
    marshal: Marshal,
    /// By vehicle.
    notes: Vec<Notes>,
    waits: Vec<Option<Wait>>,
    step: u64,
    refreshed_s: f64,
    routes: u64,
    work: u64,
    standoffs: u64,
}

impl OnNetwork {
    pub(super) fn new(setup: &PlannerSetup, network: &Arc<Network>) -> Self {
        let fleet = Fleet::new(setup, network);
        Self {
            intents: Intents::new(network, setup.robots),
            delays: Delays::new(network.areas.len()),
            search: Search::default(),
            marshal: Marshal::new(&fleet, setup.seed),
            fleet,
            notes: vec![Notes::default(); setup.robots],
            waits: vec![None; setup.robots],
            step: 0,
            refreshed_s: 0.0,
            routes: 0,
            work: 0,
            standoffs: 0,
        }
    }

    /// Brings ways and stretches up to date.
    fn take_stock(&mut self, request: &Request) {
        let (now_s, robots) = (self.fleet.now_s, 0..self.notes.len());
        let is_due = now_s >= self.refreshed_s + REFRESH_S;
        if is_due {
            self.refreshed_s = now_s;
            self.delays.refresh(&self.fleet, &self.waits);
        }
        for (robot, agent) in request.agents.iter().enumerate() {
            let (notes, vehicle) = (&mut self.notes[robot], &self.fleet.vehicles[robot]);
            if vehicle.is_off_course {
                let leg = agent.legs.first().filter(|leg| leg.dwell > 0);
                notes.last_pickup = leg.filter(|leg| !leg.laden).map(|leg| leg.goal()).or(notes.last_pickup);
                let guess =
                    leg.and(notes.last_pickup).filter(|&cell| request.grid.are_level(cell, agent.start));
                notes.onward =
                    agent.legs.get(1).map(|leg| (leg.goal(), leg.laden)).or(guess.map(|cell| (cell, false)));
            }
            let is_stuck =
                self.waits[robot].is_some_and(|wait| now_s >= wait.since_s.max(notes.routed_s) + REROUTE_S);
            if vehicle.is_off_course || is_stuck {
                self.route(robot);
            }
        }
        for robot in robots.filter(|_| is_due) {
            self.intents.measure_stretch(&self.fleet, robot, 0);
        }
    }

    /// Gives a vehicle the moves that it needs and may have. One that it waits for has its turn first.
    fn advance(&mut self, robot: usize, depth: usize) {
        /// The queue of a large plant must not overflow the stack.
        const DEEPEST: usize = 64;
        self.notes[robot].seen = self.step + 1;
        let mut may_ask = self.fleet.now_s >= self.notes[robot].retry_s;
        while self.fleet.vehicles[robot].is_due() && self.intents.ways[robot].to_goal() > 0 {
            match self.judge(robot, may_ask) {
                Verdict::Go => {
                    let next = self.intents.pop(self.fleet.map(robot), robot);
                    self.fleet.release(robot, next.as_slice(), false);
                    self.waits[robot] = None;
                }
                Verdict::WaitFor(other) if self.notes[other].seen <= self.step && depth < DEEPEST => {
                    self.advance(other, depth + 1)
                }
                Verdict::WaitFor(other) => {
                    let since_s = self.waits[robot].map_or(self.fleet.now_s, |wait| wait.since_s);
                    self.waits[robot] = Some(Wait { on: other, since_s });
                    return;
                }
                Verdict::SendAside(other) => {
                    self.make_way(&[robot], Some(other), false);
                    may_ask = false;
                }
                Verdict::MeetsHeadOn(other) => {
                    self.make_way(&[robot, other], None, false);
                    may_ask = false;
                }
            }
        }
        self.waits[robot] = None;
    }

    /// Clears the way of one of these vehicles: of all who stand in its stretch, or of `only` one. In a standoff it is given that
    /// much of its way at once, since the usual rule has kept it waiting.
    fn make_way(&mut self, robots: &[usize], only: Option<usize>, is_standoff: bool) {
        let failures = self.notes[robots[0]].failures;
        let ways = robots.iter().filter(|&&robot| self.intents.ways[robot].to_goal() > 0).map(|&robot| {
            let way = &self.intents.ways[robot];
            let stretch = way.stretch().clamp(1, way.to_goal());
            let blockers = self.intents.blockers(
                &self.fleet,
                robot,
                0..if only.is_some() { way.to_goal() } else { stretch },
            );
            let first = blockers.iter().find(|&&(other, _)| only.is_none_or(|only| only == other));
            let is_followed = |&(other, _): &(usize, usize)| self.follows(robot, other);
            (robot, way.numbers(), first.map_or(0, |&(_, at)| at) + 1, first.is_none_or(is_followed))
        });
        let ways: Vec<_> = ways.collect();
        let (kept, intents, network) =
            (self.fleet.releases.len(), &self.intents, Arc::clone(&self.fleet.network));
        let is_wanted = |robot, stand| !intents.passers(&network, robot, stand, Point::default()).is_empty();
        // One that drives ahead need only move on a little. Any other should leave the whole way, if it can.
        let is_met = [true, false].into_iter().any(|is_first| {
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
            (self.notes[robot].failures, self.notes[robot].retry_s) =
                (failures, self.fleet.now_s + RETRY_S * f64::from(failures.min(MOST_RETRIES)));
        }
        for robot in Vec::from_iter(self.fleet.releases[kept..].iter().map(|release| release.robot)) {
            self.waits[robot] = None;
            if self.fleet.vehicles[robot].is_off_course {
                self.route(robot);
            }
        }
    }

    /// Whether one vehicle means to go the same way as another, where that stands.
    fn follows(&self, robot: usize, other: usize) -> bool {
        let way = &self.intents.ways[other];
        self.fleet.vehicles[other].report.end.filter(|_| !way.moves.is_empty()).is_some_and(|(_, stand)| {
            let passers = self.intents.passers(
                &self.fleet.network,
                other,
                stand,
                way.direction(self.fleet.map(other), 0),
            );
            passers.iter().any(|passer| passer.robot == robot && passer.follows())
        })
    }
}

impl Planner for OnNetwork {
    fn plan(&mut self, request: &Request, _: &mut [Action]) -> Result<Effort, PlannerError> {
        self.step = request.step;
        self.fleet.brief(request);
        self.take_stock(request);
        let mut waiting: Vec<(f64, usize)> = self
            .waits
            .iter()
            .zip(0..)
            .filter_map(|(wait, robot)| Some((wait.as_ref()?.since_s, robot)))
            .collect();
        waiting.sort_by(|a, b| a.0.total_cmp(&b.0));
        for robot in waiting.into_iter().map(|(_, robot)| robot).chain(0..self.notes.len()) {
            if self.notes[robot].seen <= self.step {
                self.advance(robot, 0);
            }
        }
        for mut circle in standoffs(&self.waits) {
            let Notes { retry_s, failures, .. } = self.notes[circle[0]];
            if self.fleet.now_s >= retry_s && circle.iter().all(|&robot| self.waits[robot].is_some()) {
                let skipped = failures as usize * MOST_TRIED % circle.len();
                circle[1..].rotate_left(skipped.saturating_sub(1));
                circle.truncate(MOST_TRIED);
                self.standoffs += 1;
                self.make_way(&circle, None, true);
            }
        }
        Ok(Effort::Replanned)
    }

    fn counters(&self) -> BTreeMap<String, u64> {
        let counters = [
            ("reroutes", self.routes),
            ("work", self.work),
            ("standoffs", self.standoffs),
            ("evictions", self.marshal.moved),
        ];
        counters.map(|(name, count)| (name.to_owned(), count)).into()
    }

    fn capabilities(&self) -> Capabilities {
        Capabilities::ON_A_NETWORK
    }

    fn releases(&self) -> &[Release] {
        &self.fleet.releases
    }
}
