//! The successors of a node: a run sets off from a stop, grows by a cell, or ends in a stop.

use std::cmp::Reverse;

use super::Sipp;
use super::nodes::{Node, Passage, Stop};
use crate::floor::Cell;
use crate::planning::flow::timed::profile::FOREVER;
use crate::planning::flow::timed::query::setting_off;
use crate::planning::flow::timed::reservations::SafeInterval;
use crate::planning::flow::timed::traffic::Cost;

impl Sipp<'_> {
    pub(super) fn set_off(&mut self, origin: u32, stop: &Stop) {
        let stage = self.stage(stop.stage);
        let (profile, standing) = (self.profile(stage.profile), self.scene.traffic.at(stop.cell).standing);
        for (way, _) in self.grid.exits(stop.cell) {
            let turn = profile.turn(stop.heading, way);
            let (earliest, latest) =
                (stop.ready + turn, stop.free_until - profile.clear(0) - profile.lost_in_half(stop.cell));
            if earliest <= latest {
                self.drive_on(&Passage {
                    cell: stop.cell,
                    way,
                    stage: stop.stage,
                    profile: stage.profile as u32,
                    cells: 0,
                    lost: 0,
                    earliest,
                    latest,
                    free_until: stop.free_until,
                    cost: stop.cost + setting_off(profile, turn, standing),
                    waiting: stage.waiting_cost() + standing,
                    origin,
                });
            }
        }
    }

    /// Extends a run by a cell, in each of that cell's safe intervals.
    pub(super) fn drive_on(&mut self, from: &Passage) {
        let Some(cell) = self.grid.step(from.cell, from.way) else { return };
        let (stage, scene) = (self.stage(from.stage), self.scene);
        let is_closed = || stage.closed.is_some() && scene.gates.at(cell) == stage.closed;
        if !stage.admits(self.grid, cell) || (stage.is_held && (stage.goal() == Some(cell) || is_closed())) {
            return;
        }
        match self.grid.rules_at(cell).capped {
            None => self.enter(from, cell, SafeInterval::ALWAYS),
            Some(zone) => self.openings(zone).into_iter().for_each(|opening| self.enter(from, cell, opening)),
        }
    }

    /// In those that lie within an opening of the cell's zone.
    #[inline]
    fn enter(&mut self, from: &Passage, cell: Cell, opening: SafeInterval) {
        let scene = self.scene;
        let (profile, cells) = (self.profile(from.profile as usize), from.cells + 1);
        let (half, entered) = (profile.lost_in_half(cell), from.lost + profile.lost_in_half(from.cell));
        let lost = entered + half;
        let (claim, clear) = (profile.claim(cells) + entered, profile.clear(cells) + lost + half);
        let cost =
            from.cost + scene.traffic.at(cell).entering[from.way as usize] + (lost - from.lost) as Cost;
        for free in scene.table.safe_intervals(cell, from.earliest + clear, from.latest + claim) {
            let free =
                SafeInterval { from: free.from.max(opening.from), until: free.until.min(opening.until) };
            let (earliest, latest) =
                (from.earliest.max(free.from - claim), from.latest.min(free.until - clear));
            if earliest <= latest {
                let cost = cost + (earliest - from.earliest) as Cost * from.waiting;
                self.add_passage(Passage {
                    cell,
                    cells,
                    lost,
                    earliest,
                    latest,
                    free_until: free.until,
                    cost,
                    ..*from
                });
            }
        }
    }

    /// Adds the run's passage through its last cell, and its stop there.
    fn add_passage(&mut self, mut passage: Passage) {
        let Passage { cell, way, cells, free_until, .. } = passage;
        let earliest = passage.earliest + passage.lost;
        let (stage, profile) = (self.stage(passage.stage), self.profile(passage.profile as usize));
        if let Some(bottleneck) =
            self.query.bottleneck.as_ref().filter(|at| at.cell == cell && passage.stage == 0)
        {
            passage.cost +=
                bottleneck.rate * (earliest + bottleneck.reached(profile, cells) - self.query.ready) as Cost;
        }
        let cost =
            self.cost_so_far(&passage) + self.queueing(passage.stage, cell, earliest + profile.clear(cells));
        let to_go = stage.cruising(self.grid, cell, way).max(profile.stop as Cost);
        let Some(priority) = self.priority(passage.stage, cost, to_go) else { return };
        let (number, is_goal) = (self.nodes.passages.add(passage), stage.goal() == Some(cell));
        // With no time lost in stopping, runs of one cell make every plan.
        if !is_goal && profile.stop > 0 && !self.is_outrun(&passage) {
            self.nodes.passages.list(number, cell);
            self.nodes.push(priority, Node::Passage(Reverse(number)));
        }

        let busy = profile.arrival(cells) + if is_goal { stage.dwell } else { 0 };
        let ready = earliest + busy;
        if ready + profile.clear(0) + profile.lost_in_half(cell) > free_until {
            return;
        }
        let horizon = match self.nodes.stops.get(passage.origin) {
            _ if is_goal && passage.stage == 0 => ready + self.query.exit,
            Some(origin) => origin.horizon,
            None => self.scene.now + self.query.horizon,
        };
        let (stage, cost) = (passage.stage + u8::from(is_goal), passage.cost + busy as Cost);
        self.add_stop(Stop { cell, heading: way, stage, ready, free_until, horizon, cost, passage: number });
    }

    /// With the time of the run, less what its start and its stop will have added once it ends.
    #[inline]
    fn cost_so_far(&self, passage: &Passage) -> Cost {
        let profile = self.profile(passage.profile as usize);
        passage.cost + (profile.arrival(passage.cells) - profile.stop) as Cost
    }

    /// Whether another run passes this cell as soon, as late and as cheaply.
    fn is_outrun(&self, passage: &Passage) -> bool {
        let window = |run: &Passage| {
            let clear = self.profile(run.profile as usize).clear(run.cells) + run.lost;
            (run.earliest + clear, (run.latest + clear).min(FOREVER / 2))
        };
        let ((soonest, latest), waiting_cost) = (window(passage), self.stage(passage.stage).waiting_cost());
        let most = self.cost_so_far(passage) + self.tolerance as Cost;
        let state = |run: &Passage| (run.way, run.stage, run.free_until);
        self.nodes.passages.listed(passage.cell).filter(|other| state(other) == state(passage)).any(|other| {
            let (others_soonest, others_latest) = window(other);
            let wait = soonest - others_soonest;
            wait >= -self.tolerance
                && others_latest >= latest
                && self.cost_so_far(other) + wait.max(0) as Cost * waiting_cost <= most
        })
    }

    /// Adds a stop, unless the robot could be as ready and as cheaply by turning and waiting at one found before.
    pub(super) fn add_stop(&mut self, stop: Stop) {
        let stage = self.stage(stop.stage);
        let (profile, standing) = (self.profile(stage.profile), self.scene.traffic.at(stop.cell).standing);
        let cost = stop.cost + self.queueing(stop.stage, stop.cell, stop.ready + profile.stop / 2);
        let to_go = stage.resting(self.grid, stop.cell, stop.heading);
        let Some(priority) = self.priority(stop.stage, cost, to_go) else { return };
        let is_as_good = |other: &Stop| {
            let turn = profile.turn(other.heading, stop.heading);
            let wait = stop.ready - other.ready - turn;
            let cost = other.cost
                + turn as Cost * (1.0 + standing)
                + wait.max(0) as Cost * (stage.waiting_cost() + standing);
            wait >= -self.tolerance && cost <= stop.cost + self.tolerance as Cost
        };
        let is_rival = |other: &&Stop| (other.stage, other.free_until) == (stop.stage, stop.free_until);
        if !self.nodes.stops.listed(stop.cell).filter(is_rival).any(is_as_good) {
            let number = self.nodes.stops.add(stop);
            self.nodes.stops.list(number, stop.cell);
            self.nodes.push(priority, Node::Stop(Reverse(number)));
        }
    }
}
