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
//! A new goal gives a vehicle a new stretch, in which another may stand already. Then the one that loses less makes way
//! ([`giving_way`]).

mod admission;
mod giving_way;
mod intents;
mod routing;
mod tuning;

use std::collections::BTreeMap;
use std::sync::Arc;

use self::admission::Verdict;
use self::giving_way::{Plea, Retry, Setbacks};
use self::intents::Intents;
use self::routing::Delays;
use self::tuning::*;
use crate::floor::Cell;
use crate::floor::network::Network;
use crate::planning::network::{Fleet, Marshal, Search, Wait};
use crate::planning::{Action, Capabilities, Effort, Planner, PlannerError, PlannerSetup, Release, Request};

/// What the planner keeps in mind about one vehicle.
#[derive(Clone, Copy, Debug, Default)]
struct Notes {
    /// Where it will probably go after its goal, and whether laden.
    onward: Option<(Cell, bool)>,
    last_pickup: Option<Cell>,
    routed_s: f64,
    /// For asking others to make way as it drives, and for doing so in a standoff.
    asking: Retry,
    in_standoff: Retry,
    setbacks: Setbacks,
    /// Whether the others have been told that it will charge.
    is_charging_known: bool,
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
    starved: u64,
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
            starved: 0,
        }
    }

    /// Brings ways and stretches up to date.
    fn take_stock(&mut self, request: &Request) {
        let (now_s, robots) = (self.fleet.now_s, 0..self.notes.len());
        let is_due = now_s >= self.refreshed_s + REFRESH_S;
        if is_due {
            self.refreshed_s = now_s;
            self.delays.refresh(&self.fleet, &self.waits);
            self.turn_away_from_chargers();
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
        let mut may_ask = self.fleet.now_s >= self.notes[robot].asking.at_s;
        // A long stretch takes long to look through, and seldom empties.
        let is_long = self.intents.ways[robot].stretch() > LONG_STRETCH;
        if is_long
            && self.refreshed_s < self.fleet.now_s
            && self.waits[robot].is_some_and(|wait| self.fleet.now_s > wait.since_s + REFRESH_S)
        {
            return;
        }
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
                    self.make_way(&[robot], Plea::Idle(other));
                    may_ask = false;
                }
                Verdict::MeetsHeadOn(other) => {
                    self.make_way(&[robot, other], Plea::HeadOn);
                    may_ask = false;
                }
            }
        }
        self.waits[robot] = None;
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
        self.undo_standoffs();
        self.let_one_through();
        Ok(Effort::Replanned)
    }

    fn counters(&self) -> BTreeMap<String, u64> {
        let counters = [
            ("reroutes", self.routes),
            ("work", self.work),
            ("standoffs", self.standoffs),
            ("starved", self.starved),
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
