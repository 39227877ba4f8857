//! The places in capped zones, which are booked for a time as cells are.
//!
//! A zone's stays are kept in the order of entry. A robot may enter once so few of those before it have yet to leave that
//! there is a place. So however plans slip in time, nobody takes a place that an earlier robot counts on.

use smallvec::SmallVec;

use super::{Reservations, SafeInterval};
use crate::floor::{Cell, Grid, ZoneId};
use crate::planning::flow::timed::plan::{Visit, VisitNumber};
use crate::planning::flow::timed::profile::{FOREVER, Profile, Time};

pub(in crate::planning::flow::timed) type Openings = SmallVec<[SafeInterval; 4]>;

/// One robot's visits to a zone's cells, from entering to leaving.
#[derive(Clone, Copy, Debug)]
struct Stay {
    robot: usize,
    first: VisitNumber,
    last: VisitNumber,
    from: Time,
    /// When the next robot may claim its first cell. Never, if the plan ends inside: nobody may count on its leaving.
    until: Time,
}

pub(super) struct Bookings {
    places: usize,
    /// From one robot's claim of a cell outside to the next one's claim of a cell inside.
    handover: Time,
    /// The committed entries come first.
    stays: Vec<Stay>,
}

impl Bookings {
    /// By zone. Empty if none is capped.
    pub(super) fn of_all(grid: &Grid, profiles: &[Profile]) -> Vec<Self> {
        let zones = grid.zones().filter(|zones| zones.has_capped()).into_iter().flat_map(|zones| &zones.list);
        let handover = Profile::mean(profiles, |profile| profile.claim(1)) as Time;
        zones
            .map(|zone| Self { places: zone.max_robots.unwrap_or(0) as usize, handover, stays: Vec::new() })
            .collect()
    }

    /// When the stays before this one leave it a place.
    fn turn(&self, at: usize) -> Time {
        let mut ends: SmallVec<[Time; 16]> = self.stays[..at].iter().map(|stay| stay.until).collect();
        ends.sort_unstable();
        at.checked_sub(self.places).map_or(-FOREVER, |awaited| ends[awaited])
    }

    fn entry(&self, robot: usize, visit: VisitNumber) -> Option<usize> {
        self.stays.iter().position(|stay| (stay.robot, stay.first) == (robot, visit))
    }
}

impl Reservations {
    #[inline]
    fn bookings(&self, cell: Cell) -> Option<&Bookings> {
        self.zones.get(self.grid.rules_at(cell).capped?.index())
    }

    fn has_entered(&self, stay: &Stay) -> bool {
        stay.first <= self.committed[stay.robot]
    }

    fn has_left(&self, stay: &Stay) -> bool {
        stay.last < self.committed[stay.robot]
    }

    /// The other robots' stays that take a place from this one. If it is inside, those that have left are behind it.
    fn rivals<'a>(&'a self, bookings: &'a Bookings, robot: usize) -> impl Iterator<Item = &'a Stay> {
        let is_own = move |stay: &Stay| stay.robot == robot && self.has_entered(stay) && !self.has_left(stay);
        let is_inside = bookings.stays.iter().any(is_own);
        bookings.stays.iter().filter(move |stay| stay.robot != robot && !(is_inside && self.has_left(stay)))
    }

    /// The times in which a robot that has been unbooked may hold cells of a zone, in order.
    pub(crate) fn openings(&self, robot: usize, zone: ZoneId) -> Openings {
        let bookings = &self.zones[zone.index()];
        let ends = self.rivals(bookings, robot).flat_map(|stay| {
            [(if self.has_entered(stay) { -FOREVER } else { stay.from }, 1), (stay.until, -1)]
        });
        let mut changes: SmallVec<[(Time, isize); 32]> = ends.filter(|&(time, _)| time < FOREVER).collect();
        changes.sort_unstable();
        let (mut openings, mut from, mut spare) = (Openings::new(), -FOREVER, bookings.places as isize);
        for (time, change) in changes {
            spare -= change;
            let until = time - bookings.handover;
            match (spare, change) {
                (0, 1) if from < until => openings.push(SafeInterval { from, until }),
                (1, -1) => from = time,
                _ => {}
            }
        }
        openings.extend((spare > 0).then_some(SafeInterval { from, until: FOREVER }));
        openings
    }

    /// The robots that must give up their plans, for this one to have a place in the zone on a cell for all of a time.
    pub(crate) fn zone_blockers(
        &self,
        robot: usize,
        cell: Cell,
        SafeInterval { from, until }: SafeInterval,
    ) -> impl Iterator<Item = usize> {
        let is_full = |&zone: &ZoneId| {
            !self.openings(robot, zone).iter().any(|opening| opening.from <= from && until <= opening.until)
        };
        let full = self.grid.rules_at(cell).capped.filter(is_full).map(|zone| &self.zones[zone.index()]);
        let rivals = full.into_iter().flat_map(move |bookings| self.rivals(bookings, robot));
        rivals
            .filter(move |stay| !self.has_left(stay) && stay.from < until && from < stay.until)
            .map(|stay| stay.robot)
    }

    /// The first robot that has planned to enter the zone on a cell, and could not if this one stayed there.
    pub(crate) fn successor_in_zone(&self, robot: usize, cell: Cell) -> Option<usize> {
        let (bookings, zone) = (self.bookings(cell)?, self.grid.rules_at(cell).capped?);
        let opening = self.openings(robot, zone).first().copied().filter(|opening| opening.from == -FOREVER);
        let full_from = opening.map_or(-FOREVER, |opening| opening.until);
        let mut rivals = self.rivals(bookings, robot);
        rivals.find(|stay| !self.has_entered(stay) && stay.from >= full_from).map(|stay| stay.robot)
    }

    /// When a robot has planned to enter the zone on a cell, if that is not committed.
    pub(crate) fn zone_booking(&self, robot: usize, cell: Cell) -> Option<Time> {
        let mut stays = self.bookings(cell)?.stays.iter();
        stays.find(|stay| stay.robot == robot && !self.has_entered(stay)).map(|stay| stay.from)
    }

    /// Whether a robot's plan takes it through the zone on a cell and out again, and it has yet to leave.
    pub(crate) fn has_passage(&self, robot: usize, cell: Cell) -> bool {
        let mut stays = self.bookings(cell).into_iter().flat_map(|bookings| &bookings.stays);
        stays.any(|stay| stay.robot == robot && !self.has_left(stay) && stay.until < FOREVER)
    }

    /// The soonest that a robot may claim a cell, if it enters a zone with that visit.
    pub(super) fn turn_in_zone(&self, robot: usize, cell: Cell, visit: VisitNumber) -> Option<Time> {
        let bookings = self.bookings(cell)?;
        Some(bookings.turn(bookings.entry(robot, visit)?))
    }

    /// Whether a robot's next move, into a cell, has to wait for a place.
    pub(super) fn awaits_place(&self, robot: usize, cell: Cell) -> bool {
        self.bookings(cell).is_some_and(|bookings| {
            let before = &bookings.stays[..bookings.entry(robot, self.committed[robot] + 1).unwrap_or(0)];
            before.iter().filter(|stay| !self.has_left(stay)).count() >= bookings.places
        })
    }

    /// Puts the committed entries first, and the others in order of time.
    pub(super) fn sort_stays(&mut self, cell: Cell) {
        if let Some(zone) = self.grid.rules_at(cell).capped {
            let key = |stay: &Stay| (stay.first > self.committed[stay.robot]).then_some(stay.from);
            self.zones[zone.index()].stays.sort_by_key(key);
        }
    }

    /// Brings a robot's stays into line with its plan. Returns the zones that it leads through.
    pub(super) fn note_stays(&mut self, robot: usize) -> SmallVec<[ZoneId; 4]> {
        let (mut zones, mut entrances) = (SmallVec::new(), SmallVec::<[Cell; 4]>::new());
        if self.zones.is_empty() {
            return zones;
        }
        let (plan, reached) = (&self.plans[robot], self.reached[robot]);
        plan.visits(&self.grid, &self.profiles, |Visit { number, cell, from, until }| {
            let Some(zone) = self.grid.rules_at(cell).capped.filter(|_| number >= reached) else { return };
            let Bookings { handover, stays, .. } = &mut self.zones[zone.index()];
            let until = if number == plan.last { FOREVER } else { until + *handover };
            match stays
                .iter_mut()
                .find(|stay| stay.robot == robot && (stay.first..=stay.last + 1).contains(&number))
            {
                Some(stay) => {
                    stay.from = if number == stay.first && number > reached { from } else { stay.from };
                    if number >= stay.last {
                        (stay.last, stay.until) = (number, until);
                    }
                }
                None => {
                    stays.push(Stay { robot, first: number, last: number, from, until });
                    entrances.push(cell);
                }
            }
            zones.extend((zones.last() != Some(&zone)).then_some(zone));
        });
        entrances.into_iter().for_each(|cell| self.sort_stays(cell));
        zones
    }

    /// The entries into a zone that must begin later than planned: by how much, whose, which visit, and when.
    pub(super) fn late_entries(
        &self,
        zone: ZoneId,
    ) -> impl Iterator<Item = (Time, usize, VisitNumber, Time)> {
        let bookings = &self.zones[zone.index()];
        bookings.stays.iter().enumerate().filter_map(|(at, stay)| {
            let turn = (stay.first > self.reached[stay.robot]).then(|| bookings.turn(at))?;
            (stay.from < turn && turn < FOREVER).then_some((turn - stay.from, stay.robot, stay.first, turn))
        })
    }

    /// Takes out the stays that are not committed. One that is under way lasts no later than `until`.
    pub(super) fn cut_stays(&mut self, robot: usize, until: Time) {
        let committed = self.committed[robot];
        for Bookings { handover, stays, .. } in &mut self.zones {
            stays.retain(|stay| stay.robot != robot || stay.first <= committed);
            for stay in stays.iter_mut().filter(|stay| stay.robot == robot && stay.last >= committed) {
                (stay.last, stay.until) = (committed, stay.until.min(until + *handover));
            }
        }
    }

    /// Forgets those that are over before a visit.
    pub(super) fn drop_stays(&mut self, robot: usize, cell: Cell, visit: VisitNumber) {
        if let Some(zone) = self.grid.rules_at(cell).capped {
            self.zones[zone.index()].stays.retain(|stay| stay.robot != robot || stay.last >= visit);
        }
    }
}
