//! Who charges where and when.
//!
//! The queue for the chargers is one for all, and the robot with the least charge is first. It waits wherever it has
//! parked, and sets off in time to arrive as a charger comes free, so no crowd stands about one for half an hour.

use bevy_ecs::prelude::*;
use bevy_ecs::query::QueryData;
use bevy_ecs::system::SystemParam;

use super::duty::{Duty, Policies, Policy};
use super::energy::Battery;
use super::keys::BatterySettings;
use crate::floor::{Cell, PortId, PortKind};
use crate::scenario::{Scenario, Source, Types};
use crate::sim::model::{
    Activity, Berth, Body, Clock, Departure, Dwell, Event, Events, Fixed, Fleet, HeldOrders, Job, JobStep,
    OrderBook, Pose, RobotId, Site, Tables, Timesheet, Work,
};
use crate::sim::service::{FinishedStep, FinishedSteps};

/// A robot allows this multiple of its unhindered time to reach a charger, and the time of so many moves more.
const ALLOWANCE: [f64; 2] = [1.1, 4.0];

#[derive(Resource, Debug)]
pub(super) struct Chargers {
    all: Vec<Charger>,
    /// Whether there is always an order for a robot that is free.
    is_saturated: bool,
}

#[derive(Debug)]
struct Charger {
    port: PortId,
    cell: Cell,
    /// The robot that has it, and perhaps the next.
    users: Vec<RobotId>,
    /// Those that may use it.
    types: Types,
}

impl Chargers {
    pub(super) fn new(
        scenario @ Scenario { settings, floor, .. }: &Scenario,
        battery: &BatterySettings,
    ) -> Self {
        let by_type: Vec<_> = settings
            .fleet
            .builds()
            .iter()
            .map(|build| (Types::only(build.kind), battery.chargers_of(scenario, build.kind)))
            .collect();
        let charger = |port: PortId| {
            let types = by_type
                .iter()
                .filter(|(_, own)| own.contains(&port))
                .fold(0, |types, (kind, _)| types | kind.0);
            Charger { port, cell: floor.ports[port.0].cell, users: Vec::new(), types: Types(types) }
        };
        Self {
            all: floor.ports_of(PortKind::Charging).map(charger).collect(),
            is_saturated: settings.tasks.source == Source::Saturated,
        }
    }

    pub(super) fn count(&self) -> usize {
        self.all.len()
    }
}

#[derive(QueryData)]
#[query_data(mutable)]
pub(super) struct User {
    id: &'static RobotId,
    body: &'static Body,
    pose: &'static Pose,
    timesheet: &'static Timesheet,
    battery: &'static mut Battery,
    duty: &'static mut Duty,
    job: &'static mut Job,
    dwell: &'static mut Dwell,
    held: &'static mut HeldOrders,
}

#[derive(SystemParam)]
pub(super) struct Users<'w, 's> {
    policies: Fixed<'s, Policies>,
    clock: Res<'w, Clock>,
    fleet: Fixed<'s, Fleet>,
    robots: Query<'w, 's, User>,
}

impl<'s> Users<'_, 's> {
    fn get(&self, robot: RobotId) -> UserReadOnlyItem<'_, 's> {
        self.robots.get(self.fleet.0[robot.index()]).expect("every robot has these components")
    }

    fn get_mut(&mut self, robot: RobotId) -> UserItem<'_, 's> {
        self.robots.get_mut(self.fleet.0[robot.index()]).expect("every robot has these components")
    }

    fn policy(&self, robot: RobotId) -> &Policy {
        self.policies.of(self.get(robot).body)
    }

    fn left_j(&self, user: &UserReadOnlyItem) -> f64 {
        user.battery.account(&self.policies.of(user.body).settings, user.timesheet).left_j
    }

    /// How long a robot would charge for, from now.
    fn charging_s(&self, robot: RobotId) -> f64 {
        let policy = self.policy(robot);
        let time_s = (policy.full_j - self.left_j(&self.get(robot))) / policy.settings.charge_w;
        self.clock.in_whole_steps(time_s.max(self.clock.tick_s))
    }

    /// How long until a robot is through with its charger, if nobody is before it.
    fn through_s(&self, robot: RobotId) -> f64 {
        let UserReadOnlyItem { job, pose, body, dwell, .. } = self.get(robot);
        match (dwell, job.steps().front()) {
            (&Dwell::Lasting { left_s }, _) => left_s,
            (_, step) => step.map_or(0.0, |step| {
                f64::from(step.table.distance(pose.cell)) / body.unladen_speed + step.dwell_s
            }),
        }
    }

    /// The robots that have no step left and are wanted, from the lowest.
    fn idle(&self, is_wanted: impl Fn(&UserReadOnlyItem) -> bool) -> Vec<RobotId> {
        let idle = self.robots.iter().filter(|user| user.job.steps().is_empty() && is_wanted(user));
        let mut idle: Vec<(f64, RobotId)> = idle.map(|user| (self.left_j(&user), *user.id)).collect();
        idle.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        idle.into_iter().map(|(_, robot)| robot).collect()
    }

    fn is_there_by_choice(&self, robot: RobotId) -> bool {
        *self.get(robot).duty == Duty::Charging { is_by_choice: true }
    }

    /// Ends a robot's charging, or its way there.
    fn call_back(&mut self, robot: RobotId) {
        let mut user = self.get_mut(robot);
        if let Dwell::Lasting { left_s } = *user.dwell {
            let charged_s = user.job.steps()[0].dwell_s - left_s;
            user.job.begin(charged_s.max(f64::MIN_POSITIVE), 0.0);
            *user.dwell = Dwell::Lasting { left_s: 0.0 };
        } else {
            user.job.clear();
            (*user.duty, user.job.off_duty) = (Duty::Working, None);
        }
    }
}

pub(super) fn send_and_recall(
    mut chargers: ResMut<Chargers>,
    mut users: Users,
    mut tables: ResMut<Tables>,
    (book, site): (Res<OrderBook>, Fixed<Site>),
) {
    let Chargers { all, is_saturated } = &mut *chargers;
    let has_backlog = *is_saturated || book.undrawn + book.withheld.for_robots > 0;
    let has_work =
        |body: &Body| has_backlog || book.open.iter().any(|order| order.types.has(body.kind.into()));
    // One at each step, so that it has its order before the next is called.
    let may_go = |&robot: &RobotId| {
        users.is_there_by_choice(robot) || users.left_j(&users.get(robot)) >= users.policy(robot).recall_j()
    };
    let present = all
        .iter()
        .flat_map(|charger| &charger.users)
        .copied()
        .filter(|&robot| has_work(users.get(robot).body));
    let charging =
        present.filter(|&robot| matches!(users.get(robot).duty, Duty::Charging { .. })).filter(may_go);
    if let Some(robot) =
        charging.max_by(|&a, &b| users.left_j(&users.get(a)).total_cmp(&users.left_j(&users.get(b))))
    {
        users.call_back(robot);
    }
    all.iter_mut().for_each(|charger| {
        charger.users.retain(|&robot| matches!(users.get(robot).duty, Duty::Charging { .. }))
    });

    let low = users.idle(|user| *user.duty == Duty::Low);
    let in_need =
        Types(low.iter().fold(0, |types, &robot| types | Types::only(users.get(robot).body.kind.into()).0));
    let is_spare = |charger: &Charger| charger.users.is_empty() && !charger.types.meets(in_need);
    let tops_up = |user: &UserReadOnlyItem| {
        let policy = users.policies.of(user.body);
        *user.duty == Duty::Working
            && policy.settings.when_idle
            && !has_work(user.body)
            && users.left_j(user) < policy.top_up_j()
    };
    let by_choice =
        if users.policies.top_up() && all.iter().any(is_spare) { users.idle(tops_up) } else { Vec::new() };
    let mut open: Vec<&mut Charger> = all.iter_mut().filter(|charger| charger.users.len() < 2).collect();
    for (robot, is_by_choice) in
        low.into_iter().map(|robot| (robot, false)).chain(by_choice.into_iter().map(|robot| (robot, true)))
    {
        let UserReadOnlyItem { pose, body, .. } = users.get(robot);
        let its = open.iter().enumerate().filter(|(_, charger)| {
            charger.types.has(body.kind.into()) && (!is_by_choice || is_spare(charger))
        });
        let times = its.map(|(place, charger)| {
            let moves = f64::from(tables.0.to(&site.grid, charger.cell).distance(pose.cell));
            let kept = charger.users.iter().filter(|&&other| !users.is_there_by_choice(other));
            let free_s = kept.map(|&other| users.through_s(other)).sum::<f64>();
            ((ALLOWANCE[0] * moves + ALLOWANCE[1]) / body.unladen_speed, free_s, place)
        });
        let start_s = |&(arrival_s, free_s, _): &(f64, f64, usize)| arrival_s.max(free_s);
        let Some((arrival_s, free_s, place)) = times.min_by(|a, b| start_s(a).total_cmp(&start_s(b))) else {
            continue;
        };
        // It has a claim on that charger even if it is too soon to go.
        let charger = open.remove(place);
        if free_s <= arrival_s {
            let makes_way = charger.users.first().copied().filter(|&other| users.is_there_by_choice(other));
            makes_way.into_iter().for_each(|other| users.call_back(other));
            charger.users.push(robot);
            send(&mut users, robot, charger, (&site, &mut tables), is_by_choice);
        }
    }
}

fn send(
    users: &mut Users,
    robot: RobotId,
    charger: &Charger,
    (site, tables): (&Site, &mut Tables),
    is_by_choice: bool,
) {
    let (dwell_s, now_s) = (users.charging_s(robot), users.clock.now_s());
    let mut user = users.get_mut(robot);
    user.held.departure = Departure::from_idling(now_s, user.pose, user.body);
    (*user.duty, user.job.off_duty) = (Duty::Charging { is_by_choice }, Some(Activity::AwaitingCharger));
    let (table, berth) = (tables.0.to(&site.grid, charger.cell), Berth { port: charger.port, index: 0 });
    user.job.add(JobStep {
        is_last: true,
        ..JobStep::at_berth(Work::Errand(Activity::Charging), table, berth, dwell_s)
    });
}

pub(super) fn plug_in(chargers: Res<Chargers>, mut users: Users) {
    for Charger { users: robots, .. } in &chargers.all {
        let is_charging = |&robot: &RobotId| matches!(users.get(robot).dwell, Dwell::Lasting { .. });
        let has_arrived = |&robot: &RobotId| {
            let UserReadOnlyItem { job, pose, .. } = users.get(robot);
            job.step_under(0, pose).is_some_and(JobStep::is_errand)
        };
        if !robots.iter().any(is_charging)
            && let Some(robot) = robots.iter().copied().find(has_arrived)
        {
            let dwell_s = users.charging_s(robot);
            let mut user = users.get_mut(robot);
            *user.dwell = user.job.begin(dwell_s, 0.0);
        }
    }
}

pub(super) fn unplug(
    mut chargers: ResMut<Chargers>,
    mut users: Users,
    finished: Res<FinishedSteps>,
    mut events: ResMut<Events>,
) {
    for FinishedStep { robot, step, .. } in finished.0.iter().filter(|finished| finished.step.is_errand()) {
        let Some(charger) = chargers.all.iter_mut().find(|charger| charger.cell == step.cell) else {
            continue;
        };
        charger.users.retain(|other| other != robot);
        let settings = users.policy(*robot).settings.clone();
        let mut user = users.get_mut(*robot);
        user.battery.settle(&settings, user.timesheet, 0.0);
        user.battery.charges += 1;
        (*user.duty, user.job.off_duty) = (Duty::Working, None);
        let at_s = user.held.departure.at_s;
        events.push(Event::Charged {
            robot: robot.index(),
            port: charger.port.0,
            dwell_s: step.dwell_s,
            at_s,
        });
    }
}
