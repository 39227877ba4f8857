//! Turning an order into the steps of a robot's job, and taking it back.

use bevy_ecs::prelude::*;
use bevy_ecs::system::SystemParam;

use super::{Dispatcher, FreeRobot, last_cell};
use crate::sim::model::{
    Availability, Berth, Body, Clock, Departure, Event, Events, Fixed, Fleet, HeldOrder, HeldOrders, Job,
    JobStep, Order, Place, Places, Pose, QueueState, RobotId, Route, Site, Stop, Tables, Timesheet, Work,
};

type Assignee = (&'static RobotId, &'static mut Job, &'static Route, &'static Body);

#[derive(SystemParam)]
pub(super) struct Jobs<'w, 's> {
    pub(super) tables: ResMut<'w, Tables>,
    pub(super) site: Fixed<'s, Site>,
    pub(super) clock: Res<'w, Clock>,
    events: ResMut<'w, Events>,
    pub(super) fleet: Fixed<'s, Fleet>,
    register: Fixed<'s, Places>,
    places: Query<'w, 's, &'static Place>,
    robots: Query<'w, 's, Assignee>,
    details: Query<'w, 's, (&'static mut HeldOrders, &'static Pose, &'static QueueState)>,
    timesheets: Query<'w, 's, &'static mut Timesheet>,
}

impl Jobs<'_, '_> {
    pub(super) fn free_robots(&self, dispatcher: &Dispatcher) -> Vec<FreeRobot> {
        dispatcher.free_robots(self.robots.iter())
    }

    /// The robots that hold one order and are still some way from its pickup, with their cells and orders.
    pub(super) fn robots_on_their_way(&self, dispatcher: &Dispatcher) -> (Vec<FreeRobot>, Vec<Order>) {
        let robots = self.robots.iter().zip(&self.details);
        let on_their_way = robots.filter_map(|((&robot, job, route, body), (held, pose, queue_state))| {
            let pickup = job.steps().front().filter(|step| step.index == 0 && held.orders.len() == 1)?.cell;
            let is_bound = queue_state.is_queueing()
                || job.off_duty.is_some()
                || job.availability == Availability::Bound
                || route.cells(pose).any(|cell| cell == pickup)
                || dispatcher.wants_order(job, route, body);
            (!is_bound).then(|| ((robot, route.end), held.orders[0].order.clone()))
        });
        on_their_way.unzip()
    }

    /// Books this plan step as one in which they could have had a task.
    pub(super) fn hold_idle_robots_back(&mut self) {
        for (robot, ..) in self.robots.iter().filter(|(_, job, ..)| job.steps().is_empty()) {
            if let Ok(mut timesheet) = self.timesheets.get_mut(self.fleet.0[robot.index()]) {
                timesheet.held_back_s += self.clock.plan_step_s;
            }
        }
    }

    pub(super) fn take_back(&mut self, robot: RobotId) {
        let entity = self.fleet.0[robot.index()];
        if let (Ok((_, mut job, ..)), Ok((mut held, ..))) =
            (self.robots.get_mut(entity), self.details.get_mut(entity))
        {
            job.clear();
            let (robot, at_s) = (robot.index(), self.clock.now_s());
            for HeldOrder { order, .. } in held.orders.drain(..) {
                self.events.push(Event::OrderTakenBack { order: order.id.0, robot, at_s });
            }
        }
    }

    pub(super) fn give(&mut self, robot: RobotId, order: Order) {
        let entity = self.fleet.0[robot.index()];
        let (Ok((_, mut job, route, body)), Ok((mut held, pose, _))) =
            (self.robots.get_mut(entity), self.details.get_mut(entity))
        else {
            return;
        };
        let (at_s, grid, tables) = (self.clock.now_s(), &self.site.grid, &mut self.tables.0);
        if job.steps().is_empty() {
            held.departure = Departure::from_idling(at_s, pose, body);
        }
        for (index, Stop { cell, work, likely_s }) in order.stops.iter().enumerate() {
            let (is_last, is_features) = (index + 1 == order.stops.len(), matches!(work, Work::Feature(_)));
            let port = self.site.port_at(*cell).filter(|_| !is_features && likely_s.is_none());
            let place = port.and_then(|port| self.places.get(self.register.of(port)).ok());
            // The nearest berth, until the robot is on its way there and the others are known.
            let berths =
                place.map(|place| &place.cells).filter(|cells| cells.len() > 1).into_iter().flatten();
            let nearest = berths
                .zip(0..)
                .min_by_key(|&(&cell, _)| tables.to(grid, cell).distance(last_cell(&job, route)));
            let (&cell, berth) = nearest.unwrap_or((cell, 0));
            let dwell_s = match (work, place.and_then(|place| place.own_time)) {
                (Work::Feature(work), _) => work.duration_s(),
                _ if let Some(likely_s) = *likely_s => likely_s,
                (_, Some(time)) => self.clock.in_whole_steps(self.register.draw_s(time, order.id, index)),
                _ if is_last => self.register.drop_s,
                _ => self.register.pick_s,
            };
            let table = tables.for_robot(grid, cell, job.is_laden_after(job.steps().len()), body.class);
            job.add(JobStep {
                work: work.clone(),
                cell,
                table,
                berth: port.map(|port| Berth { port, index: berth }),
                dwell_s,
                driving_s: 0.0,
                index,
                is_last,
                is_tentative: is_features,
                is_gated: is_features
                    || likely_s.is_some()
                    || (dwell_s > 0.0 && place.is_some_and(Place::is_short_of_servers)),
                is_laden: false,
            });
        }
        self.events.push(Event::OrderAssigned { order: order.id.0, robot: robot.index(), at_s });
        held.orders.push_back(HeldOrder { order, assigned_s: at_s, ..HeldOrder::default() });
    }
}
