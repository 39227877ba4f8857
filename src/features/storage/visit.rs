//! A robot's visit to a lane: it turns to face it, drives in up to the stacks, handles a pallet, and backs out.
//!
//! To the core all that is one dwell at the lane's mouth. Here the robot's position follows it, so collisions and traces
//! see the robot inside.

use bevy_ecs::prelude::*;

use super::backlog::Kind;
use super::choice::Chooser;
use super::dispatch::{Office, PalletMove, PalletMoves};
use super::stock::{Pallet, Stock};
use crate::floor::{Gait, Point};
use crate::scenario::Sku;
use crate::sim::model::{
    Activity, Body, Clock, Dwell, Event, Fixed, HeldOrders, Job, LoadAction, LoadMove, OrderId,
    PassableWalls, Pose, Position, RobotId, Route, Site, Timesheet,
};

#[derive(Resource, Debug, Default)]
pub(super) struct Visits {
    /// By when they began.
    under_way: Vec<Visit>,
    /// Those whose pallet changes hands in this tick.
    handling: Vec<Visit>,
    put_away: u64,
}

#[derive(Clone, Debug)]
struct Visit {
    robot: (RobotId, Entity),
    order: OrderId,
    lane: usize,
    /// The centre of its mouth, and a cell's way into it.
    mouth: Point,
    inwards: Point,
    /// That of the pallet, or of the room for it.
    place: usize,
    /// How far it drives in, and how it drives in and out.
    cells: f64,
    gaits: [Gait; 2],
    /// When its turn, its way in, its handling and its way out end, from the start.
    ends_s: [f64; 4],
    elapsed_s: f64,
}

impl Visit {
    /// How far in the robot is.
    fn depth(&self, elapsed_s: f64) -> f64 {
        let [turned_s, _, handled_s, _] = self.ends_s;
        self.gaits[0].covered(self.cells, elapsed_s - turned_s)
            - self.gaits[1].covered(self.cells, elapsed_s - handled_s)
    }

    /// The core has booked all the time since the last tick as handling, and some was driving.
    fn rebook(&self, elapsed_s: f64, was_laden: bool, timesheet: &mut Timesheet) {
        let [turned_s, inside_s, handled_s, out_s] = self.ends_s;
        for (laden, from_s, until_s) in [(was_laden, 0.0, inside_s), (!was_laden, handled_s, out_s)] {
            let driving_s = (elapsed_s.min(until_s) - self.elapsed_s.max(from_s)).max(0.0);
            timesheet.book(Activity::AtPort, -driving_s);
            timesheet.book(if laden { Activity::DrivingLaden } else { Activity::DrivingUnladen }, driving_s);
        }
        let driven = |time_s: f64| {
            self.gaits[0].covered(self.cells, time_s - turned_s)
                + self.gaits[1].covered(self.cells, time_s - handled_s)
        };
        timesheet.distance += driven(elapsed_s) - driven(self.elapsed_s);
    }
}

type Visitor = (
    &'static Body,
    &'static HeldOrders,
    &'static mut Job,
    &'static mut Pose,
    &'static mut Route,
    &'static mut Dwell,
);

pub(super) fn begin(
    mut visits: ResMut<Visits>,
    (trips, stock, chooser): (Res<PalletMoves>, Res<Stock>, Res<Chooser>),
    (clock, site): (Res<Clock>, Fixed<Site>),
    mut robots: Query<(Entity, &RobotId, Visitor)>,
) {
    let has_arrived = |job: &Job, pose: &Pose, dwell: &Dwell| {
        job.step_under(0, pose).is_some_and(|step| step.is_begun_by_feature() && step.order != OrderId::NONE)
            && matches!(dwell, Dwell::NotBegun)
    };
    let arrived = robots.iter().filter(|(.., (_, _, job, pose, _, dwell))| has_arrived(job, pose, dwell));
    for robot in Vec::from_iter(arrived.map(|(entity, &robot, _)| (robot, entity))) {
        let Ok((.., (body, held, mut job, mut pose, mut route, mut dwell))) = robots.get_mut(robot.1) else {
            continue;
        };
        let order = held.orders[0].order.id;
        let PalletMove { kind, lane: number, .. } = trips.by_order[&order];
        // Only robots that pass through each other can share a mouth.
        if visits.under_way.iter().any(|visit| visit.lane == number) {
            continue;
        }
        let lane = &stock.lanes[number];
        let (place, front, shifts, level) = match kind {
            Kind::Retrieval(sku) => {
                let place = lane.find(sku, chooser.take, 0).expect("a pallet has been promised");
                (place, lane.pallets().len() - 1, lane.shifts_for(place), lane.rack_level(place))
            }
            _ => (lane.pallets().len(), lane.pallets().len(), 0, lane.free_rack_level(0)),
        };
        let (cells, is_laden) = (f64::from(lane.shape.cells_before(front)), job.is_laden_now());
        let at_mouth = site.grid.rules_at(lane.shape.mouth);
        let gaits = [is_laden, !is_laden]
            .map(|laden| Gait { speed: at_mouth.limit(body.speed(laden)), ..body.gait(laden) });
        let handling_s = clock.in_whole_steps(chooser.handling_s(body.kind, shifts, level));
        // On a network it stays as it has arrived: there may be no room to turn.
        let way = if site.grid.network().is_some() { pose.heading } else { lane.shape.way };
        let mut total_s = 0.0;
        let ends_s = [
            body.turn_s(pose.heading, way),
            gaits[0].straight_s(cells),
            handling_s,
            gaits[1].straight_s(cells),
        ]
        .map(|time_s| {
            total_s += time_s;
            total_s
        });
        pose.heading = way;
        if route.commands.is_empty() {
            route.end_heading = way;
        }
        *dwell = job.begin(total_s, total_s - handling_s);
        let (mouth, (dx, dy)) = (site.grid.point(lane.shape.mouth), lane.shape.way.delta());
        let inwards = Point { x: f64::from(dx), y: f64::from(dy) };
        let visit =
            Visit { robot, order, lane: number, mouth, inwards, place, cells, gaits, ends_s, elapsed_s: 0.0 };
        visits.under_way.push(visit);
    }
}

/// Returns whether any pallet changes hands.
pub(super) fn carry_on(
    mut visits: ResMut<Visits>,
    mut robots: Query<(&Dwell, &mut Job, &mut Position, &mut Timesheet)>,
) -> bool {
    let Visits { under_way, handling, .. } = &mut *visits;
    under_way.retain_mut(|visit| {
        let Ok((dwell, mut job, mut position, mut timesheet)) = robots.get_mut(visit.robot.1) else {
            return false;
        };
        let [_, inside_s, handled_s, out_s] = visit.ends_s;
        let left_s = if let Dwell::Lasting { left_s } = *dwell { Some(left_s) } else { None };
        let elapsed_s = out_s - left_s.unwrap_or(0.0);
        let is_at_rest = inside_s < visit.elapsed_s && elapsed_s < handled_s;
        if !is_at_rest {
            visit.rebook(elapsed_s, job.is_laden_after(0), &mut timesheet);
        }
        visit.elapsed_s = elapsed_s;
        if elapsed_s >= handled_s && !std::mem::replace(&mut job.has_worked, true) {
            handling.push(visit.clone());
        }
        if left_s.is_some() {
            position.0 = visit.mouth + visit.inwards * visit.depth(elapsed_s);
        }
        left_s.is_some()
    });
    !handling.is_empty()
}

pub(super) fn handle_pallets(
    mut visits: ResMut<Visits>,
    mut office: Office,
    mut passable: ResMut<PassableWalls>,
) {
    let Visits { handling, put_away, .. } = &mut *visits;
    for visit in handling.drain(..) {
        office.handle(&visit, put_away);
        office.stock.lanes[visit.lane].note_passable(&office.site.grid, &mut passable);
    }
}

fn strike_off(promises: &mut Vec<Sku>, sku: Sku) {
    promises.iter().position(|&other| other == sku).map(|at| promises.remove(at));
}

impl Office<'_, '_> {
    /// `put_away` counts the pallets that have been.
    fn handle(&mut self, visit: &Visit, put_away: &mut u64) {
        let PalletMove { kind, load, .. } = self.trips.by_order[&visit.order];
        match kind {
            Kind::PutAway(sku) => {
                *put_away += 1;
                strike_off(&mut self.stock.lanes[visit.lane].incoming, sku);
                let place = self.stock.put(visit.lane, Pallet { load, sku, age: *put_away, level: 0 });
                self.log_in_lane(visit, LoadAction::Drop, place);
            }
            Kind::Retrieval(sku) => {
                strike_off(&mut self.stock.lanes[visit.lane].outgoing, sku);
                let load = self.retrieve(visit).load;
                self.trips.by_order.entry(visit.order).and_modify(|trip| trip.load = load);
            }
            Kind::Transfer => {}
        }
        let lane = &mut self.stock.lanes[visit.lane];
        if lane.incoming.is_empty() && lane.outgoing.is_empty() {
            lane.free_s = self.clock.now_s() + visit.ends_s[3] - visit.ends_s[2];
        }
        self.backlog.note_done(kind);
        let withheld = &mut self.book.withheld;
        (withheld.stranded, withheld.for_robots) =
            (self.backlog.stranded, self.backlog.queued - withheld.for_ports);
    }

    /// The pallets in the way are set down in the aisle, and so is the wanted one while they are put back.
    fn retrieve(&mut self, visit: &Visit) -> Pallet {
        let shifts = self.stock.lanes[visit.lane].shifts_for(visit.place);
        for place in (visit.place..=visit.place + shifts).rev() {
            let pallet = self.log_in_lane(visit, LoadAction::Pick, place);
            if shifts > 0 {
                self.log(visit, LoadAction::Drop, pallet, None);
            }
        }
        let wanted = self.stock.take(visit.lane, visit.place);
        for place in visit.place..visit.place + shifts {
            self.log(visit, LoadAction::Pick, self.stock.lanes[visit.lane].pallets()[place], None);
            self.log_in_lane(visit, LoadAction::Drop, place);
        }
        if shifts > 0 {
            self.log(visit, LoadAction::Pick, wanted, None);
        }
        wanted
    }

    fn log_in_lane(&mut self, visit: &Visit, action: LoadAction, place: usize) -> Pallet {
        let pallet = self.stock.lanes[visit.lane].pallets()[place];
        self.log(visit, action, pallet, Some(place));
        pallet
    }

    /// With no place, it is at the mouth.
    fn log(&mut self, visit: &Visit, action: LoadAction, pallet: Pallet, place: Option<usize>) {
        let lane = &self.stock.lanes[visit.lane];
        let cell = place.map_or(lane.shape.mouth, |place| lane.cell_of(&self.site.grid, place));
        let (at_s, level) = (self.clock.now_s() + self.clock.tick_s, place.map(|_| pallet.level));
        let moved = LoadMove::new(at_s, pallet.load, Some(visit.robot.0), action, cell);
        self.events.push(Event::LoadMoved(LoadMove { level, sku: Some(pallet.sku), ..moved }));
    }
}
