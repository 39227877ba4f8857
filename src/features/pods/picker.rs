//! The work at a station, a unit or a bundle at a time. A pod is held only for the first part of its last pick, so the
//! next can move in while the picker finishes.

use bevy_ecs::prelude::*;

use super::Warehouse;
use super::backlog::Request;
use super::places::Task;
use super::station::Visit;
use crate::sim::model::{Clock, Dwell, Event, Events, Fixed, Fleet, INSTANT_S, Job, Lull, Package, UnitMove};

pub(super) fn work(
    mut warehouse: ResMut<Warehouse>,
    mut events: ResMut<Events>,
    (clock, fleet): (Res<Clock>, Fixed<Fleet>),
    mut robots: Query<(&mut Job, &mut Dwell)>,
) {
    let tick_s @ [now_s, _] = [clock.now_s(), clock.now_s() + clock.tick_s];
    for station in 0..warehouse.stations.len() {
        while warehouse.take_next_task(station, tick_s, &mut events) {}
        let here = &warehouse.stations[station];
        let Some(Visit { robot, pod, began_s, held_s }) = here.visit else { continue };
        let leaves_s = match warehouse.work_s(pod) {
            [0.0, _] => held_s.max(now_s),
            [_, hold_s] => here.free_s.max(now_s) + hold_s,
        };
        if let Ok((mut job, mut dwell)) = robots.get_mut(fleet.0[robot.index()]) {
            job.begin((leaves_s - began_s).max(INSTANT_S), 0.0);
            *dwell = Dwell::Lasting { left_s: leaves_s - now_s };
        }
    }
}

impl Warehouse {
    /// Ends the task in hand and begins the next, as far as that happens in this tick. Returns whether one has begun.
    fn take_next_task(&mut self, station: usize, [now_s, end_s]: [f64; 2], events: &mut Events) -> bool {
        if self.stations[station].free_s >= end_s - INSTANT_S {
            return false;
        }
        self.finish_pick(station, events);
        let here = &mut self.stations[station];
        let start_s = here.free_s.max(now_s);
        if let Some(back_s) = here.breaks.iter().find_map(|rest| rest.end_s(start_s)) {
            here.free_s = back_s;
            return false;
        }
        let Some(visit @ Visit { robot, pod, .. }) = here.visit else { return false };
        let Some(task) = self.pods.trip_mut(pod).tasks.pop_front() else { return false };
        let ([work_s, hold_s], here) = (self.times_s(task), &mut self.stations[station]);
        (here.free_s, here.visit) = (start_s + work_s, Some(Visit { held_s: start_s + hold_s, ..visit }));
        let port = Some(here.port.0);
        let (sku, units, order) = match task {
            Task::Pick(order, sku) => {
                here.in_hand = Some((order, robot));
                self.backlog.request(order).begun_s.get_or_insert(start_s + hold_s);
                self.pods.all[pod].room += 1;
                self.figures.add_work([start_s, start_s + work_s]);
                self.note_picked(sku);
                (sku, -1, Some(order.0))
            }
            Task::Refill(sku, units) => {
                self.pods.add(pod, sku, units);
                self.restock.on_order[sku.index()] -= units;
                self.backlog.add_stock(sku, units);
                self.figures.at(start_s).refilled += u64::from(units);
                (sku, units.into(), None)
            }
        };
        events.push(Event::UnitsMoved(UnitMove { at_s: end_s, pod: pod as u64, units, port, order, sku }));
        true
    }

    fn finish_pick(&mut self, station: usize, events: &mut Events) {
        let here = &mut self.stations[station];
        let Some((id, robot)) = here.in_hand.take() else { return };
        self.figures.at(here.free_s).items += 1;
        self.backlog.request(id).unpicked -= 1;
        if self.backlog.requests[&id].unpicked > 0 {
            return;
        }
        let Some(Request { order, lines, units, assigned_s, begun_s, .. }) =
            self.backlog.requests.remove(&id)
        else {
            return;
        };
        here.open.retain(|&other| other != id);
        here.has_news = true;
        self.figures.at(here.free_s).lines += lines as u64;
        let picking_s = f64::from(units) * self.settings.pick_s;
        events.push(Event::Delivered(Package {
            order: id.0,
            robot: robot.index(),
            from: here.cell,
            loaded_on: here.cell,
            to: here.cell,
            released_s: order.released_s,
            assigned_s,
            loaded_s: begun_s.unwrap_or(assigned_s),
            delivered_s: here.free_s,
            spent_s: picking_s,
            ideal_s: picking_s,
            due_s: order.due_s,
            priority: order.priority,
        }));
    }
}

pub(super) fn expect_end_of_work(mut lull: ResMut<Lull>, warehouse: Res<Warehouse>) {
    let has_work =
        warehouse.backlog.requests.len() > warehouse.backlog.short.len() || warehouse.wants_refill();
    if has_work || warehouse.has_news {
        lull.end_now();
    }
}
