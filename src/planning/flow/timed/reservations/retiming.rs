//! Moves plans in time, and keeps the order of visits to each cell.

use std::collections::BinaryHeap;

use super::{Reservations, find};
use crate::planning::flow::timed::plan::{Visit, VisitNumber};
use crate::planning::flow::timed::profile::Time;
use crate::planning::flow::timed::tuning::*;

impl Reservations {
    /// Makes a robot's next run depart later, or else holds its last cell until then, and puts off all that must
    /// come after. Tells `delayed` of each robot and its delay.
    ///
    /// Every order of visits stays, and no robot is put off by more than the first.
    pub(crate) fn postpone(&mut self, robot: usize, time: Time, mut delayed: impl FnMut(usize, Time)) {
        let plan = &mut self.plans[robot];
        match plan.runs.first() {
            Some(run) => {
                let delay = time - run.departure;
                plan.delay(&self.profiles, 0, delay);
                delayed(robot, delay);
            }
            None => plan.until = plan.until.max(time),
        }
        // The largest overlap first, as in Dijkstra's search, so that few robots are put off twice.
        let mut overlaps = BinaryHeap::new();
        self.retime(robot, &mut overlaps);
        for _ in 0..MOST_DELAYS_EACH * self.plans.len() {
            let Some((_, robot, visit, from)) = overlaps.pop() else { return };
            let plan = &mut self.plans[robot];
            let Some(at) = plan.run_into(visit) else { continue };
            let run = plan.runs[at];
            let delay = from - (run.departure + run.claim(&self.profiles[run.profile], visit - run.first));
            if delay > 0 {
                plan.delay(&self.profiles, at, delay);
                delayed(robot, delay);
                self.retime(robot, &mut overlaps);
            }
        }
    }

    /// Makes each run that a robot has not begun depart as soon as the visits before it allow. `ready` is the soonest
    /// for its first run, unless it has begun that. Returns the time by which the last run gains.
    pub(crate) fn bring_forward(&mut self, robot: usize, ready: Option<Time>) -> Time {
        let (mut gain, mut has_changed) = (0, false);
        for at in 0..self.plans[robot].runs.len() {
            let runs = &self.plans[robot].runs;
            let (run, profile) = (runs[at], &self.profiles[runs[at].profile]);
            let before = runs[..at].last().map(|before| before.ready(&self.profiles, run.way));
            let mut departure = before.or(ready).unwrap_or(run.departure);
            for visit in run.first + 1..=run.last() {
                if departure >= run.departure {
                    break;
                }
                let cell = run.cell(&self.grid, visit);
                let free = self
                    .before(robot, cell, visit)
                    .map(|before| before.until)
                    .max(self.turn_in_zone(robot, cell, visit));
                departure = departure
                    .max(free.map_or(departure, |free| free - run.claim(profile, visit - run.first)));
            }
            gain = (run.departure - departure).max(0);
            has_changed |= gain > 0;
            self.plans[robot].runs[at].departure -= gain;
        }
        if has_changed {
            if !self.plans[robot].is_parked() {
                self.plans[robot].until -= gain;
            }
            self.retime(robot, &mut BinaryHeap::new());
        }
        gain
    }

    /// Brings a robot's reservations into line with its plan, and lists the visits that must then begin later.
    fn retime(&mut self, robot: usize, overlaps: &mut BinaryHeap<(Time, usize, VisitNumber, Time)>) {
        let reached = self.reached[robot];
        self.plans[robot].visits(&self.grid, &self.profiles, |Visit { number, cell, from, until }| {
            let list = &mut self.cells[cell.index()];
            let Some(at) = (number >= reached).then(|| find(list, robot, number)).flatten() else { return };
            if number > reached {
                list[at].from = from;
            }
            list[at].until = until;
            if let Some(next) = list.get(at + 1).filter(|next| next.from < until) {
                overlaps.push((until - next.from, next.robot as usize, next.visit, until));
            }
        });
        self.note_stays(robot).into_iter().for_each(|zone| overlaps.extend(self.late_entries(zone)));
    }
}
