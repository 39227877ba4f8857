//! Turning an order into the steps of a robot's job, and taking it back.

use bevy_ecs::prelude::*;
use bevy_ecs::system::SystemParam;

use super::{Dispatcher, FreeRobot, last_cell};
use crate::floor::{Cell, PortId};
use crate::sim::model::{
    Availability, Berth, Body, Clock, Departure, Event, Events, Fixed, Fleet, HeldOrder, HeldOrders, Job,
    JobStep, Order, Place, Places, Pose, QueueState, RobotId, Route, Site, Stop, Tables, Timesheet, Work,
};

type Assignee = (&'static RobotId, &'static mut Job, &'static Route, &'static Body);

/// A robot, as whoever gives it work sees it.
#[derive(Clone, Copy)]
pub(crate) struct Worker<'a> {
    pub(crate) job: &'a Job,
    pub(crate) route: &'a Route,
    pub(crate) body: &'a Body,
    pub(crate) held: &'a HeldOrders,
    pub(crate) pose: &'a Pose,
}

#[derive(SystemParam)]
pub(crate) struct Jobs<'w, 's> {
    pub(crate) tables: ResMut<'w, Tables>,
    pub(crate) site: Fixed<'s, Site>,
    pub(crate) clock: Res<'w, Clock>,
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
                || matches!(job.availability, Availability::Bound | Availability::Reserved)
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

    pub(crate) fn of(&self, robot: RobotId) -> Worker<'_> {
        const WHOLE: &str = "every robot has these components";
        let entity = self.fleet.0[robot.index()];
        let ((_, job, route, body), (held, pose, _)) =
            (self.robots.get(entity).expect(WHOLE), self.details.get(entity).expect(WHOLE));
        Worker { job, route, body, held, pose }
    }

    /// A robot that had nothing to do sets off now.
    pub(crate) fn job_mut(&mut self, robot: RobotId) -> (&mut Job, &mut HeldOrders) {
        const WHOLE: &str = "every robot has these components";
        let entity = self.fleet.0[robot.index()];
        let ((_, job, _, body), (mut held, pose, _)) =
            (self.robots.get_mut(entity).expect(WHOLE), self.details.get_mut(entity).expect(WHOLE));
        if job.steps().is_empty() {
            held.departure = Departure::from_idling(self.clock.now_s(), pose, body);
        }
        (job.into_inner(), held.into_inner())
    }

    /// After all that the robot has to do.
    pub(super) fn give(&mut self, robot: RobotId, order: Order) {
        for index in 0..order.stops.len() {
            let Worker { job, route, .. } = self.of(robot);
            let step = self.step(
                robot,
                (&order, index),
                last_cell(job, route),
                job.is_laden_after(job.steps().len()),
            );
            self.job_mut(robot).0.add(step);
        }
        self.hold(robot, order).joined = 0;
    }

    /// The order is the robot's from now on. [`Self::insert`] adds its steps.
    pub(crate) fn hold(&mut self, robot: RobotId, order: Order) -> &mut HeldOrders {
        let at_s = self.clock.now_s();
        self.events.push(Event::OrderAssigned { order: order.id.0, robot: robot.index(), at_s });
        let held = self.job_mut(robot).1;
        held.orders.push_back(HeldOrder { order, assigned_s: at_s, ..HeldOrder::default() });
        held.joined += 1;
        held
    }

    /// Puts the step for one of an order's stops at a place among the robot's, after the first.
    pub(crate) fn insert(&mut self, robot: RobotId, stop: (&Order, usize), at: usize) {
        let step = self.step(robot, stop, self.of(robot).job.steps()[at - 1].cell, true);
        let (job, held) = self.job_mut(robot);
        job.insert(at, step, held.aboard);
    }

    /// How long a robot stays for one of an order's stops, as far as is known beforehand.
    pub(crate) fn dwell_s(&self, body: &Body, order: &Order, index: usize) -> f64 {
        let stop @ Stop { work, likely_s, .. } = &order.stops[index];
        match (work, self.place(stop).and_then(|(_, place)| place.own_time)) {
            (Work::Feature(work), _) => work.duration_s(),
            _ if let Some(likely_s) = *likely_s => likely_s,
            (_, Some(time)) => self.clock.in_whole_steps(self.register.draw_s(time, order.id, index)),
            _ => self.register.usual_s[usize::from(body.kind)][usize::from(index + 1 == order.stops.len())],
        }
    }

    /// The port that serves a stop, unless a feature does.
    fn place(&self, Stop { cell, work, likely_s }: &Stop) -> Option<(PortId, &Place)> {
        let port =
            self.site.port_at(*cell).filter(|_| !matches!(work, Work::Feature(_)) && likely_s.is_none())?;
        Some((port, self.places.get(self.register.of(port)).ok()?))
    }

    /// For a robot that comes to it from a cell.
    fn step(
        &mut self,
        robot: RobotId,
        (order, index): (&Order, usize),
        from: Cell,
        is_laden: bool,
    ) -> JobStep {
        let (stop @ Stop { work, likely_s, .. }, body) = (&order.stops[index], *self.of(robot).body);
        let (dwell_s, is_features) = (self.dwell_s(&body, order, index), matches!(work, Work::Feature(_)));
        let (port, awaits_server) = self
            .place(stop)
            .map(|(port, place)| (port, dwell_s > 0.0 && place.is_short_of_servers()))
            .unzip();
        let (grid, tables) = (&self.site.grid, &mut self.tables.0);
        // The nearest berth, until the robot is on its way there and the others are known.
        let berths =
            port.map(|port| self.site.cells_of(port)).filter(|cells| cells.len() > 1).into_iter().flatten();
        let nearest = berths.zip(0..).min_by_key(|&(&cell, _)| tables.to(grid, cell).distance(from));
        let (&cell, berth) = nearest.unwrap_or((&stop.cell, 0));
        JobStep {
            work: work.clone(),
            cell,
            table: tables.for_robot(grid, cell, is_laden, body.class),
            berth: port.map(|port| Berth { port, index: berth }),
            dwell_s,
            driving_s: 0.0,
            order: order.id,
            index,
            is_last: index + 1 == order.stops.len(),
            is_tentative: is_features,
            is_gated: is_features || likely_s.is_some() || awaits_server == Some(true),
            is_laden: false,
            follows: false,
        }
    }
}
