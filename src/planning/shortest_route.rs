//! `shortest-route`: a plain fleet manager, as openTCS and most suppliers have.
//!
//! Each vehicle takes the shortest way, whatever the traffic. It locks one edge after another together with the node at its end,
//! and frees them when it has reached the next node. Nobody follows along an edge. Whatever else its outline would touch is
//! locked too, so there are no blocks to draw for safety. An idle vehicle that is in the way is sent aside.
//!
//! Nothing keeps deadlock out. When one has lasted for a while it is cleared, as an operator would, and counted as a fallback.

use std::collections::BTreeMap;

use super::network::{Demand, Fleet, Marshal, Wait, is_urged, standoffs};
use super::{Action, Capabilities, Effort, Planner, PlannerError, PlannerSetup, Release, Request};
use crate::floor::Gait;
use crate::floor::network::{Drive, MoveId};

pub(super) const CAPABILITIES: Capabilities = Capabilities { engine: None, ..Capabilities::ON_A_NETWORK };

/// How long a deadlock lasts before it is cleared, and how soon that is tried again.
const DEADLOCK_S: f64 = 60.0;
const RETRY_S: f64 = 5.0;

/// So slow that no speed limit binds, and a turn only decides between ways of one length.
const BY_LENGTH: Gait = Gait { speed: 0.02, acceleration: f64::INFINITY, quarter_turn_s: 1.0 };

pub(super) struct ShortestRoute {
    fleet: Fleet,
    marshal: Marshal,
    /// By vehicle: the moves to its goal that it has not locked, from the last.
    ways: Vec<Vec<MoveId>>,
    waits: Vec<Option<Wait>>,
    /// When it last tried in vain to have its way cleared, and how often in a row.
    failures: Vec<(f64, u32)>,
    deadlocks: u64,
    is_deadlocked: bool,
}

impl ShortestRoute {
    pub(super) fn new(setup: &PlannerSetup) -> Self {
        let fleet = Fleet::new(
            setup,
            setup.grid.network().expect("a scenario that names this planner has a network"),
        );
        Self {
            marshal: Marshal::new(&fleet, setup.seed),
            fleet,
            ways: vec![Vec::new(); setup.robots],
            waits: vec![None; setup.robots],
            failures: vec![(f64::MIN, 0); setup.robots],
            deadlocks: 0,
            is_deadlocked: false,
        }
    }

    fn route(&mut self, robot: usize) {
        if !std::mem::take(&mut self.fleet.vehicles[robot].is_off_course) {
            return;
        }
        let (vehicle, way) = (&self.fleet.vehicles[robot], &mut self.ways[robot]);
        way.clear();
        if let Some(((goal, _), (start, _))) = vehicle.goal.as_ref().zip(vehicle.report.end) {
            let drive = Drive {
                gait: BY_LENGTH,
                reverse_speed: BY_LENGTH.speed * vehicle.drive().reverse_share(),
                is_laden: vehicle.is_laden,
            };
            way.extend(self.fleet.map(robot).descend(
                &self.fleet.network.costs_to(vehicle.kind, *goal, &drive),
                &drive,
                start,
            ));
            way.reverse();
        }
        self.waits[robot] = None;
    }

    /// Its whole way in order, and how many of its moves lead to the next node.
    fn way_of(&self, robot: usize, most_edges: usize) -> (Vec<MoveId>, usize) {
        let (map, places) = (self.fleet.map(robot), &self.fleet.network.tracks.places);
        let ends_edge = |number: &MoveId| {
            !map.get(*number).is_turn() && places[map.stance(map.get(*number).to).place as usize].is_node
        };
        let (mut way, mut edges) = (Vec::new(), Vec::new());
        for number in self.ways[robot].iter().rev() {
            way.push(*number);
            edges.extend(ends_edge(number).then_some(way.len()));
            if edges.len() == most_edges {
                break;
            }
        }
        let first = edges.first().copied().unwrap_or(way.len());
        (way, first)
    }

    /// Locks as many edges as the vehicle needs and can have. Returns whether it has got any.
    fn advance(&mut self, robot: usize) -> bool {
        self.route(robot);
        let mut has_moved = false;
        while self.fleet.vehicles[robot].is_due() && !self.ways[robot].is_empty() {
            let (edge, _) = self.way_of(robot, 1);
            let end = self.fleet.map(robot).get(edge[edge.len() - 1]).to;
            let Some(other) =
                self.fleet.first_blocker(robot, &edge).or_else(|| self.fleet.wedged_by(robot, end))
            else {
                self.fleet.release(robot, &edge, true);
                let left = self.ways[robot].len() - edge.len();
                self.ways[robot].truncate(left);
                (self.waits[robot], has_moved) = (None, true);
                continue;
            };
            let since_s = self.waits[robot].map_or(self.fleet.now_s, |wait| wait.since_s);
            self.waits[robot] = Some(Wait { on: other, since_s });
            if !self.fleet.may_send_aside(robot, other, is_urged(&self.fleet, &self.waits, robot))
                || !self.clear_one(&[robot], Some(other))
            {
                break;
            }
            self.route(robot);
        }
        has_moved
    }

    /// Clears the next edge of one of these vehicles, or has `only` one other leave its way.
    fn clear_one(&mut self, robots: &[usize], only: Option<usize>) -> bool {
        let (tried_s, failures) = self.failures[robots[0]];
        if self.fleet.now_s < tried_s + RETRY_S {
            return false;
        }
        let ways: Vec<_> = robots.iter().map(|&robot| (robot, self.way_of(robot, usize::MAX))).collect();
        let kept = self.fleet.releases.len();
        let is_met = [true, false].into_iter().any(|is_whole| {
            let demands = ways.iter().map(|&(robot, (ref way, cleared))| Demand {
                robot,
                way: if is_whole { way } else { &way[..cleared] },
                cleared,
                released: if only.is_some() { 0 } else { cleared },
                only,
            });
            self.marshal.meet_one(&mut self.fleet, &Vec::from_iter(demands), failures, &|_, _| false)
        });
        self.fleet.releases[kept..].iter_mut().for_each(|release| release.is_locked = true);
        self.failures[robots[0]] = if is_met { (f64::MIN, 0) } else { (self.fleet.now_s, failures + 1) };
        is_met
    }
}

impl Planner for ShortestRoute {
    fn plan(&mut self, request: &Request, _: &mut [Action]) -> Result<Effort, PlannerError> {
        self.fleet.brief(request);
        let mut robots: Vec<usize> = (0..self.ways.len()).collect();
        let since_s = |robot: &usize| self.waits[*robot].map_or(f64::MAX, |wait| wait.since_s);
        robots.sort_by(|a, b| since_s(a).total_cmp(&since_s(b)));
        // One that locks its next edge may free the way for the one behind it.
        while robots.iter().filter(|&&robot| self.advance(robot)).count() > 0 {
            robots.retain(|&robot| self.waits[robot].is_some());
        }
        let circles = standoffs(&self.waits);
        for circle in &circles {
            let since_s = circle
                .iter()
                .flat_map(|&robot| self.waits[robot])
                .map(|wait| wait.since_s)
                .fold(0.0, f64::max);
            let is_as_found = circle.iter().all(|&robot| !self.fleet.vehicles[robot].is_off_course);
            if self.fleet.now_s >= since_s + DEADLOCK_S && is_as_found && self.clear_one(circle, None) {
                self.deadlocks += 1;
            }
        }
        Ok(match (std::mem::replace(&mut self.is_deadlocked, !circles.is_empty()), self.is_deadlocked) {
            (_, false) => Effort::Replanned,
            (false, true) => Effort::FellBack,
            (true, true) => Effort::Followed,
        })
    }

    fn counters(&self) -> BTreeMap<String, u64> {
        [("deadlocks".to_owned(), self.deadlocks)].into()
    }

    fn capabilities(&self) -> Capabilities {
        CAPABILITIES
    }

    fn releases(&self) -> &[Release] {
        &self.fleet.releases
    }
}
