//! Chooses a vehicle's way: the quickest, where oncoming traffic and standing vehicles count as lost time.

use super::OnNetwork;
use super::tuning::*;
use crate::floor::Cell;
use crate::floor::network::{AreaId, MoveId, StanceId};
use crate::planning::network::{Fleet, Wait};

/// What vehicles that stand cost those that would pass them.
pub(super) struct Delays {
    /// By area: the time that is lost there whenever one comes, and that until which a stay or a repair keeps it shut.
    by_area: Vec<Delay>,
    touched: Vec<AreaId>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Delay {
    robot: u32,
    lost_s: f32,
    shut_s: f32,
}

impl Delays {
    pub(super) fn new(areas: usize) -> Self {
        Self { by_area: vec![Delay::default(); areas], touched: Vec::new() }
    }

    pub(super) fn refresh(&mut self, fleet: &Fleet, waits: &[Option<Wait>]) {
        self.touched.drain(..).for_each(|area| self.by_area[area as usize] = Delay::default());
        for (robot, vehicle) in fleet.vehicles.iter().enumerate() {
            let lost_s = match waits[robot] {
                Some(wait) => WAITING_S + WAITING_SHARE * (fleet.now_s - wait.since_s) as f32,
                None if vehicle.goal.is_none() => IDLE_S,
                None => 0.0,
            };
            let [lost_s, shut_s] =
                [lost_s, vehicle.report.busy_s as f32].map(|time_s| time_s.min(LONGEST_DELAY_S));
            if let Some((_, stand)) = vehicle.report.end.filter(|_| lost_s + shut_s > 0.0) {
                self.add(fleet, stand, Delay { robot: robot as u32, lost_s, shut_s });
            }
            for stand in charging_stands(fleet, robot) {
                self.add(fleet, stand, Delay { robot: robot as u32, lost_s: LONGEST_DELAY_S, shut_s: 0.0 });
            }
        }
    }

    fn add(&mut self, fleet: &Fleet, stand: AreaId, delay: Delay) {
        for &area in fleet.network.areas.conflicts(stand) {
            let known = &mut self.by_area[area as usize];
            if delay.lost_s + delay.shut_s > known.lost_s + known.shut_s {
                *known = delay;
                self.touched.push(area);
            }
        }
    }
}

/// What a vehicle may claim on the charger that it is bound for. That may be on a through lane.
fn charging_stands(fleet: &Fleet, robot: usize) -> impl Iterator<Item = AreaId> {
    let (vehicle, map) = (&fleet.vehicles[robot], fleet.map(robot));
    let stances =
        vehicle.report.charger.into_iter().flat_map(|cell| fleet.network.stances_on(vehicle.kind, cell));
    stances.map(|stance| map.stance(stance).areas[0])
}

/// For a stance that the search has reached: when, and the last vehicle whose delay has been counted.
pub(super) type Note = (f32, u32);

impl OnNetwork {
    /// Those that meant to pass a charger look for another way when a vehicle sets off for it.
    pub(super) fn turn_away_from_chargers(&mut self) {
        for robot in 0..self.notes.len() {
            let is_bound = self.fleet.vehicles[robot].report.charger.is_some();
            if !std::mem::replace(&mut self.notes[robot].is_charging_known, is_bound) {
                let passers = charging_stands(&self.fleet, robot)
                    .flat_map(|stand| self.intents.passers_of(&self.fleet.network, robot, stand));
                for passer in Vec::from_iter(passers) {
                    self.fleet.vehicles[passer.robot].is_off_course = true;
                }
            }
        }
    }

    pub(super) fn route(&mut self, robot: usize) {
        self.intents.clear(self.fleet.map(robot), robot);
        self.fleet.vehicles[robot].is_off_course = false;
        self.notes[robot].routed_s = self.fleet.now_s;
        let Some(way) = self.quickest_way(robot).filter(|way| !way.is_empty()) else {
            self.waits[robot] = None;
            return;
        };
        self.routes += 1;
        let (map, is_laden) = (self.fleet.map(robot), self.fleet.vehicles[robot].is_laden);
        let claim =
            |is_laden: bool| move |number: MoveId| (number, map.get(number).areas[usize::from(is_laden)]);
        let exit = self.exit(robot, map.get(way[way.len() - 1]).to);
        let moves = way.iter().copied().map(claim(is_laden)).chain(exit.into_iter().map(claim(true)));
        self.intents.set(map, robot, moves.collect(), way.len());
        self.intents.measure_stretch(&self.fleet, robot, 0);
    }

    fn quickest_way(&mut self, robot: usize) -> Option<Vec<MoveId>> {
        let (vehicle, map) = (&self.fleet.vehicles[robot], self.fleet.map(robot));
        let ((goal, costs), (start, _)) = (vehicle.goal.as_ref()?, vehicle.report.end?);
        self.search.begin(map, start, (vehicle.report.busy_s as f32, robot as u32));
        while let Some((stance, cost, (time_s, counted))) = self.search.next() {
            self.work += 1;
            if map.stance(stance).cell == *goal {
                return Some(self.search.way_to(map, stance));
            }
            for number in map.stance(stance).exits.clone() {
                let made = map.get(number);
                let (move_s, delay) = (
                    made.cost(vehicle.drive()),
                    self.delays.by_area[made.areas[usize::from(vehicle.is_laden)] as usize],
                );
                let ways = |track: u32| self.intents.traffic.get(track as usize).copied().unwrap_or(0);
                let toll = AGAINST * f32::from(ways(made.track ^ 1).min(MOST_AGAINST))
                    + ALONG * f32::from(ways(made.track));
                let is_new = delay.robot != counted
                    && delay.robot != robot as u32
                    && delay.lost_s + delay.shut_s > 0.0;
                let delay_s = if is_new { delay.lost_s + (delay.shut_s - time_s).max(0.0) } else { 0.0 };
                let note = (time_s + move_s + delay_s, if is_new { delay.robot } else { counted });
                self.search.reach(
                    (number, made.to),
                    [cost + move_s * (1.0 + toll) + delay_s, ESTIMATE_WEIGHT * costs[made.to as usize]],
                    note,
                );
            }
        }
        None
    }

    /// How a vehicle will probably leave its goal: towards the next, or else back towards the last.
    fn exit(&self, robot: usize, from: StanceId) -> Vec<MoveId> {
        let (vehicle, map, network) =
            (&self.fleet.vehicles[robot], self.fleet.map(robot), &self.fleet.network);
        let onward: Option<(Cell, bool)> = self.notes[robot].onward;
        let Some((goal, is_laden)) = onward else { return Vec::new() };
        let drive = &vehicle.drives[usize::from(is_laden)];
        let (costs, mut left) = (network.costs_to(vehicle.kind, goal, drive), LONGEST_EXIT);
        let is_needed = |&number: &MoveId| {
            let is_junction = network.tracks.degree(map.stance(map.get(number).from).place) > 2;
            left = if is_junction { left.min(PAST_JUNCTION + 1) } else { left } - 1;
            left > 0
        };
        map.descend(&costs, drive, from).take_while(is_needed).collect()
    }
}
