//! Whose plans lead through each capped zone.
//!
//! A robot may plan to take a place that is free, or that of a robot which is inside and has planned its way out. So the
//! order of entries cannot change as plans slip in time.

use smallvec::SmallVec;

use super::Reservations;
use crate::floor::ZoneId;
use crate::planning::flow::timed::plan::VisitNumber;
use crate::planning::flow::timed::profile::{FOREVER, Time};

#[derive(Clone, Copy)]
struct Stay {
    robot: usize,
    first: VisitNumber,
    last: VisitNumber,
}

#[derive(Clone, Default)]
pub(in crate::planning::flow::timed) struct Permits {
    planned: Vec<Stay>,
    /// The robots that may plan to enter next, in order.
    pub(in crate::planning::flow::timed) promised: Vec<usize>,
}

impl Reservations {
    pub(super) fn note_zones(&mut self, robot: usize) {
        if self.permits.is_empty() {
            return;
        }
        self.permits.iter_mut().for_each(|permits| permits.planned.retain(|stay| stay.robot != robot));
        self.plans[robot].visits(&self.grid, &self.profiles, |visit| {
            if let Some(zone) =
                self.grid.rules_at(visit.cell).capped.filter(|_| visit.number >= self.committed[robot])
            {
                let planned = &mut self.permits[zone.index()].planned;
                let first =
                    planned.pop_if(|stay| stay.robot == robot).map_or(visit.number, |stay| stay.first);
                planned.push(Stay { robot, first, last: visit.number });
            }
        });
    }

    /// Those of robots whose committed moves end in the zone, or whose plans lead on into it.
    fn stays(&self, zone: ZoneId) -> impl Iterator<Item = &Stay> {
        self.permits[zone.index()].planned.iter().filter(|stay| stay.last >= self.committed[stay.robot])
    }

    pub(in crate::planning::flow::timed) fn has_stay(&self, robot: usize, zone: ZoneId) -> bool {
        self.stays(zone).any(|stay| stay.robot == robot)
    }

    /// When the next robot may claim its first cell, if this one is inside and has planned its way out.
    fn handover(&self, &Stay { robot, first, last }: &Stay) -> Option<Time> {
        let plan = &self.plans[robot];
        let run = plan.runs[plan.run_into(last + 1).filter(|_| first <= self.committed[robot])?];
        let profile = &self.profiles[run.profile];
        Some(run.departure + run.claim(profile, last + 1 - run.first) + profile.cell)
    }

    fn max_robots(&self, zone: ZoneId) -> usize {
        self.grid.zones().map_or(0, |zones| zones.max_robots(zone) as usize)
    }

    pub(in crate::planning::flow::timed) fn spare_permits(&self, zone: ZoneId) -> usize {
        self.max_robots(zone)
            .saturating_sub(self.stays(zone).filter(|stay| self.handover(stay).is_none()).count())
    }

    /// From when a robot may claim a cell of the zone, if at all.
    pub(in crate::planning::flow::timed) fn permit(&self, robot: usize, zone: ZoneId) -> Option<Time> {
        let others = || self.stays(zone).filter(|stay| stay.robot != robot);
        let promised = self.permits[zone.index()].promised.iter().filter(|_| !self.has_stay(robot, zone));
        let before =
            promised.take_while(|&&other| other != robot).filter(|&&other| !self.has_stay(other, zone));
        let Some(awaited) = (others().count() + before.count()).checked_sub(self.max_robots(zone)) else {
            return Some(-FOREVER);
        };
        let mut handovers: SmallVec<[Time; 4]> = others().filter_map(|stay| self.handover(stay)).collect();
        handovers.sort_unstable();
        handovers.get(awaited).copied()
    }
}
