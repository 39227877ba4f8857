//! A robot's steps with their likely times, and where one more order fits among them.

use std::sync::Arc;

use crate::floor::{Cell, DistanceTable, PortId};
use crate::sim::dispatch::{Jobs, Worker};
use crate::sim::model::{Availability, Body, Order, Work};

/// Driving is taken to need this multiple of its time on an empty floor, and so many quarter turns a leg.
const TRAFFIC: f64 = 1.2;
const TURNS: f64 = 2.0;

/// Where a robot stops.
#[derive(Clone)]
struct Place {
    table: Arc<DistanceTable>,
    port: Option<PortId>,
    dwell_s: f64,
}

impl Place {
    fn cell(&self) -> Cell {
        self.table.goal()
    }
}

struct Visit {
    place: Place,
    /// When it ends, and the loads on the robot then.
    end_s: f64,
    loads: u8,
    /// By how much it and all later ones can be put off, before an order that is on time becomes late.
    slack_s: f64,
}

pub(super) struct Tour {
    body: Body,
    visits: Vec<Visit>,
    /// So many at the front stay first: the robot is on its way there, or its route leads there.
    fixed: usize,
    /// When it must have ended.
    latest_s: f64,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Insertion {
    /// Before which of the steps as they are now.
    pub(super) pick: usize,
    pub(super) drop: usize,
    /// Against a trip of its own.
    pub(super) saved_s: f64,
}

impl Tour {
    /// `None` if the robot takes on nothing now. At the stock, it handles one load at a time.
    pub(super) fn of(Worker { job, route, body, held, pose }: Worker, now_s: f64) -> Option<Self> {
        let is_plain = job
            .steps()
            .iter()
            .all(|step| matches!(step.work, Work::Pick | Work::Drop) && !step.is_begun_by_feature());
        let first = job
            .steps()
            .front()
            .filter(|_| is_plain && job.off_duty.is_none() && job.availability == Availability::Seen)?;
        let covered =
            job.steps().iter().take_while(|step| route.cells(pose).any(|cell| cell == step.cell)).count();
        let mut tour = Self {
            body: *body,
            visits: Vec::new(),
            fixed: covered.max(1),
            latest_s: now_s + held.endurance_s.unwrap_or(f64::INFINITY),
        };
        let (mut end_s, mut loads) =
            (now_s + tour.driving_s(first.table.distance(pose.cell)), held.aboard as u8);
        for step in job.steps() {
            let place = Place {
                table: Arc::clone(&step.table),
                port: step.berth.map(|berth| berth.port),
                dwell_s: step.dwell_s,
            };
            end_s += tour.visits.last().map_or(place.dwell_s, |last| tour.leg_s(&last.place, &place));
            loads = if step.is_last { loads.saturating_sub(1) } else { loads + 1 };
            let due_s = held
                .orders
                .iter()
                .find(|own| step.is_last && own.order.id == step.order)
                .and_then(|own| own.order.due_s);
            let slack_s =
                due_s.map(|due_s| due_s - end_s).filter(|&slack_s| slack_s >= 0.0).unwrap_or(f64::INFINITY);
            tour.visits.push(Visit { place, end_s, loads, slack_s });
        }
        (1..tour.visits.len()).rev().for_each(|at| {
            tour.visits[at - 1].slack_s = tour.visits[at - 1].slack_s.min(tour.visits[at].slack_s)
        });
        Some(tour)
    }

    pub(super) fn may_take(order: &Order) -> bool {
        order.stops.len() == 2
            && order
                .stops
                .iter()
                .all(|stop| matches!(stop.work, Work::Pick | Work::Drop) && stop.likely_s.is_none())
    }

    fn driving_s(&self, moves: u32) -> f64 {
        match moves {
            0 => 0.0,
            _ => TRAFFIC * self.body.gait(true).straight_s(moves.into()) + TURNS * self.body.quarter_turn_s,
        }
    }

    /// From the end of the work at one place to the end of that at the next.
    fn leg_s(&self, from: &Place, to: &Place) -> f64 {
        let is_same_port = from.port.is_some() && from.port == to.port;
        to.dwell_s + if is_same_port { 0.0 } else { self.driving_s(to.table.distance(from.cell())) }
    }

    /// What these places add, between the visit at `at` and the one before it.
    fn detour_s(&self, at: usize, places: &[&Place]) -> f64 {
        let (before, after) = (&self.visits[at - 1].place, self.visits.get(at).map(|visit| &visit.place));
        let way = || [before].into_iter().chain(places.iter().copied()).chain(after);
        let legs_s: f64 = way().zip(way().skip(1)).map(|(from, to)| self.leg_s(from, to)).sum();
        legs_s - after.map_or(0.0, |after| self.leg_s(before, after))
    }

    /// `None` if it fits nowhere, or would cost no less than a trip of its own after the last.
    pub(super) fn cheapest(&self, order: &Order, jobs: &mut Jobs) -> Option<Insertion> {
        let [pick, drop] = [0, 1].map(|index| {
            let (cell, dwell_s) = (order.stops[index].cell, jobs.dwell_s(&self.body, order, index));
            Place {
                table: jobs.tables.0.for_robot(&jobs.site.grid, cell, true, self.body.class),
                port: jobs.site.port_at(cell),
                dwell_s,
            }
        });
        let (visits, last) = (&self.visits, self.visits.len());
        let alone_s = self.detour_s(last, &[&pick, &drop]);
        // One that would be late anyway may be, but no later.
        let due_s = order.due_s.unwrap_or(f64::INFINITY).max(visits[last - 1].end_s + alone_s);
        let slack_s = |at: usize| visits.get(at).map_or(f64::INFINITY, |visit| visit.slack_s);
        let drops_s: Vec<f64> = (self.fixed..=last).map(|at| self.detour_s(at, &[&drop])).collect();

        let mut best: Option<(f64, [usize; 2])> = None;
        for first in self.fixed..last {
            let picking_s = self.detour_s(first, &[&pick]);
            for second in (first..=last).take_while(|&at| visits[at - 1].loads < self.body.capacity) {
                let before = &visits[second - 1];
                let (added_s, delivered_s) = match second == first {
                    true => (
                        self.detour_s(first, &[&pick, &drop]),
                        before.end_s + self.leg_s(&before.place, &pick) + self.leg_s(&pick, &drop),
                    ),
                    false => (
                        picking_s + drops_s[second - self.fixed],
                        before.end_s + picking_s + self.leg_s(&before.place, &drop),
                    ),
                };
                let is_in_time =
                    picking_s <= slack_s(first) && added_s <= slack_s(second) && delivered_s <= due_s;
                if is_in_time && added_s < best.map_or(alone_s, |(least_s, _)| least_s) - 1e-6 {
                    best = Some((added_s, [first, second]));
                }
            }
        }
        let own_s = pick.dwell_s + self.leg_s(&pick, &drop);
        let best = best.filter(|(added_s, _)| visits[last - 1].end_s + added_s <= self.latest_s);
        best.map(|(added_s, [pick, drop])| Insertion { pick, drop, saved_s: own_s - added_s })
    }
}
