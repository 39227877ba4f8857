//! The successors of a node: a run sets off from a stop, grows by a cell, or ends in a stop.

use super::Sipp;
use super::leg::Queue;
use super::nodes::{Node, Passage, Stop};
use crate::floor::{Cell, Direction};
use crate::planning::flow::timed::profile::{FOREVER, Time};
use crate::planning::flow::timed::query::setting_off;
use crate::planning::flow::timed::reservations::SafeInterval;
use crate::planning::flow::timed::traffic::Cost;

impl Sipp<'_> {
    /// Stops, unless the robot could be as ready and as cheaply by turning and waiting at a stop found before. From there
    /// the plan may end, or go on each way.
    pub(super) fn stop(&mut self, stop: Stop) {
        let (leg, tolerance) = (self.leg(stop.stage), self.tolerance);
        let (profile, standing) = (leg.profile, self.scene.traffic.at(stop.cell).standing);
        let is_as_good = |other: &Stop| {
            let turn = profile.turn(other.heading, stop.heading);
            let wait = stop.ready - other.ready - turn;
            let cost = || {
                other.cost
                    + turn as Cost * (1.0 + standing)
                    + wait.max(0) as Cost * (leg.waiting_cost + standing)
            };
            (other.free_until, other.stage) == (stop.free_until, stop.stage)
                && wait >= -tolerance
                && cost() <= stop.cost + tolerance as Cost
        };
        let Some(number) = self.nodes.stops.add_to(stop.cell.index(), stop, is_as_good) else { return };
        if stop.horizon + self.query.grace <= stop.free_until {
            self.try_ending(number, &stop);
        }
        let (latest, first_move) = (self.latest_departure(&stop), profile.arrival(1) - profile.stop);
        let to_queue = leg.time_to_queue(stop.cell).map(|time| time + profile.clear(1) - profile.cell);
        for (way, next) in self.grid.exits(stop.cell) {
            let turn = profile.turn(stop.heading, way);
            let departure = stop.ready + turn;
            if departure <= latest {
                let cost = stop.cost
                    + setting_off(profile, turn, standing)
                    + self.scene.traffic.at(next).entering[way as usize]
                    + first_move as Cost;
                let rank = leg.rank(
                    cost,
                    departure + first_move,
                    leg.cruising(self.grid, next, way),
                    to_queue.map(|time| departure + time),
                );
                self.offer(rank, Node::SettingOff(number, way));
            }
        }
    }

    #[inline(always)]
    fn latest_departure(&self, stop: &Stop) -> Time {
        let profile = self.leg(stop.stage).profile;
        stop.free_until - profile.clear(0) - profile.lost_in_half(stop.cell)
    }

    /// A run that has yet to leave its first cell.
    #[inline(always)]
    pub(super) fn run_from(&self, origin: u32, stop: &Stop, way: Direction) -> Passage {
        let (leg, standing) = (self.leg(stop.stage), self.scene.traffic.at(stop.cell).standing);
        let turn = leg.profile.turn(stop.heading, way);
        Passage {
            cell: stop.cell,
            way,
            stage: stop.stage,
            profile: leg.stage.profile as u32,
            cells: 0,
            lost: 0,
            clear: 0,
            earliest: stop.ready + turn,
            latest: self.latest_departure(stop),
            free_until: stop.free_until,
            cost: stop.cost + setting_off(leg.profile, turn, standing),
            cost_so_far: 0.0,
            waiting: leg.waiting_cost + standing,
            origin,
        }
    }

    /// Extends a run by a cell, in each of that cell's safe intervals.
    pub(super) fn drive_on(&mut self, from: &Passage) {
        let Some(cell) = self.grid.step(from.cell, from.way) else { return };
        let (leg, scene) = (self.leg(from.stage), self.scene);
        let is_shut_out = || {
            leg.goal == Some(cell) || (leg.stage.closed.is_some() && scene.gates.at(cell) == leg.stage.closed)
        };
        if leg.is_choosy && (!leg.stage.admits(self.grid, cell) || (leg.stage.is_held && is_shut_out())) {
            return;
        }
        match self.grid.rules_at(cell).capped {
            None => self.enter(from, cell, SafeInterval::ALWAYS),
            Some(zone) => self.openings(zone).into_iter().for_each(|opening| self.enter(from, cell, opening)),
        }
    }

    /// In those that lie within an opening of the cell's zone.
    #[inline(always)]
    fn enter(&mut self, from: &Passage, cell: Cell, opening: SafeInterval) {
        let (scene, leg, way) = (self.scene, self.leg(from.stage), from.way);
        let (profile, cells) = (self.profile(from.profile), from.cells + 1);
        let (half, entered) = (profile.lost_in_half(cell), from.lost + profile.lost_in_half(from.cell));
        let (lost, driving) = (entered + half, profile.arrival(cells) - profile.stop);
        let (claim, clear) = (profile.claim(cells) + entered, profile.clear(cells) + lost);
        let cost = from.cost + scene.traffic.at(cell).entering[way as usize] + (lost - from.lost) as Cost;
        for free in scene.table.safe_intervals(cell, from.earliest + clear + half, from.latest + claim) {
            let free_until = free.until.min(opening.until);
            let earliest = from.earliest.max(free.from.max(opening.from) - claim);
            let latest = from.latest.min(free_until - clear - half);
            if earliest > latest {
                continue;
            }
            let mut cost = cost + (earliest - from.earliest) as Cost * from.waiting;
            if let Some(Queue { bottleneck, .. }) = leg.queue
                && bottleneck.cell == cell
            {
                cost += bottleneck.rate
                    * (earliest + lost + bottleneck.reached(profile, cells) - self.query.ready) as Cost;
            }
            let cost_so_far = cost + driving as Cost;
            let due = leg.time_to_queue(cell).map(|time| earliest + clear + time);
            let rank =
                leg.rank(cost_so_far, earliest + lost + driving, leg.cruising(self.grid, cell, way), due);
            // The later intervals only cost more.
            if !self.is_wanted(rank) {
                return;
            }
            let passage = Passage {
                cell,
                cells,
                lost,
                clear,
                earliest,
                latest,
                free_until,
                cost,
                cost_so_far,
                ..*from
            };
            // With no time lost in stopping, runs of one cell make every plan.
            if leg.goal == Some(cell) || profile.stop == 0 {
                let number = self.nodes.passages.add(passage);
                self.offer_stop(number, &passage);
            } else if let Some(number) = self.add_unless_outrun(passage, leg.waiting_cost) {
                self.nodes.push(rank[1], Node::Passing(number));
            }
        }
    }

    /// A run is outrun if another passes the cell as soon, as late and as cheaply.
    #[inline(always)]
    fn add_unless_outrun(&mut self, passage: Passage, waiting_cost: Cost) -> Option<u32> {
        let (soonest, latest) =
            (passage.earliest + passage.clear, (passage.latest + passage.clear).min(FOREVER / 2));
        let (tolerance, most) = (self.tolerance, passage.cost_so_far + self.tolerance as Cost);
        self.nodes.passages.add_to(4 * passage.cell.index() + passage.way as usize, passage, |other| {
            let wait = soonest - other.earliest - other.clear;
            (other.free_until, other.stage) == (passage.free_until, passage.stage)
                && wait >= -tolerance
                && other.latest + other.clear >= latest
                && other.cost_so_far + wait.max(0) as Cost * waiting_cost <= most
        })
    }

    #[inline(always)]
    pub(super) fn offer_stop(&mut self, number: u32, passage: &Passage) {
        let (stop, profile) = (self.end_of(number, passage), self.profile(passage.profile));
        if stop.ready + profile.clear(0) + profile.lost_in_half(stop.cell) <= stop.free_until {
            let leg = self.leg(stop.stage);
            let due = leg.time_to_queue(stop.cell).map(|time| stop.ready + leg.profile.stop / 2 + time);
            self.offer(
                leg.rank(stop.cost, stop.ready, leg.resting(self.grid, stop.cell, stop.heading), due),
                Node::Stopping(number),
            );
        }
    }

    /// The stop of a run that ends at a passage.
    #[inline(always)]
    pub(super) fn end_of(&self, number: u32, passage: &Passage) -> Stop {
        let (&Passage { cell, way, cells, free_until, .. }, leg) = (passage, self.leg(passage.stage));
        let is_goal = leg.goal == Some(cell);
        let busy = self.profile(passage.profile).arrival(cells) + if is_goal { leg.stage.dwell } else { 0 };
        let ready = passage.earliest + passage.lost + busy;
        let horizon = match self.nodes.stops.get(passage.origin) {
            _ if is_goal && passage.stage == 0 => ready + self.query.exit,
            Some(origin) => origin.horizon,
            None => self.scene.now + self.query.horizon,
        };
        let (stage, cost) = (passage.stage + u8::from(is_goal), passage.cost + busy as Cost);
        Stop { cell, heading: way, stage, ready, free_until, horizon, cost, passage: number }
    }
}
