//! Who may take an order, who must go and charge, and who has run flat.

use std::sync::Arc;

use bevy_ecs::prelude::*;
use smallvec::SmallVec;

use super::energy::Battery;
use super::keys::BatterySettings;
use super::longest_job::LongestJob;
use crate::floor::Grid;
use crate::scenario::{BreakSettings, HOUR_S, Scenario};
use crate::sim::model::{
    Activity, Body, Clock, Dwell, Event, Events, Fixed, Halt, HeldOrders, Job, JobStep, Lull, Order,
    OrderBook, Pause, Pose, RobotId, Site, Status, Timesheet,
};

/// A robot keeps this multiple of the longest trip in hand, for traffic.
const MARGIN: f64 = 1.3;

/// An idle robot tops up once it has used this share of what lies between its two levels.
const WORTH_TOPPING_UP: f64 = 0.2;

/// A robot that stays flat is paused for this long at a time, which planners take for a long repair.
const FLAT_S: f64 = 2.0 * HOUR_S;

/// By type.
#[derive(Resource, Clone, Debug)]
pub(super) struct Policies(Arc<[Policy]>);

impl Policies {
    pub(super) fn new(scenario: &Scenario, settings: &BatterySettings) -> Self {
        let fleet = &scenario.settings.fleet;
        Self(
            fleet
                .builds()
                .iter()
                .map(|build| Policy::new(scenario, settings.of_type(fleet, build.kind).0, build.kind))
                .collect(),
        )
    }

    /// Whether any type charges when it is idle.
    pub(super) fn top_up(&self) -> bool {
        self.0.iter().any(|policy| policy.settings.when_idle)
    }

    #[inline]
    pub(super) fn of(&self, body: &Body) -> &Policy {
        &self.0[usize::from(body.kind)]
    }
}

/// A type's levels, in joules.
#[derive(Clone, Debug)]
pub(super) struct Policy {
    pub(super) settings: BatterySettings,
    /// With less, a robot could not be sure to finish another job and reach a charger.
    reserve_j: f64,
    /// It goes to charge below the one, and charges to the other.
    pub(super) low_j: f64,
    pub(super) full_j: f64,
    breaks: Vec<BreakSettings>,
    /// Those in which no order can be done, and that are long enough to call for a charge.
    closures: Vec<BreakSettings>,
    /// A robot that takes an order so long before a break may have to stand through it.
    notice_s: f64,
}

impl Policy {
    fn new(scenario: &Scenario, settings: BatterySettings, kind: u32) -> Self {
        let trip = LongestJob::of(scenario, &settings, kind);
        let (capacity_j, trip_j) = (settings.capacity_wh * HOUR_S, trip.energy_wh * HOUR_S);
        let full_j = settings.charge_to * capacity_j;
        let reserve_j = (MARGIN * trip_j).min(trip_j.midpoint(full_j));
        let low_j = reserve_j.max(settings.charge_below * capacity_j);
        let is_closure = |rest: &&BreakSettings| {
            settings.idle_w * rest.for_s > WORTH_TOPPING_UP * (full_j - low_j)
                && scenario.stops_all_work(rest)
        };
        Self {
            closures: scenario.settings.ports.breaks.iter().filter(is_closure).cloned().collect(),
            settings,
            reserve_j,
            low_j,
            full_j,
            breaks: scenario.settings.ports.breaks.clone(),
            notice_s: MARGIN * trip.time_s,
        }
    }

    /// The reserve, and what a robot would draw in a break that is on or near.
    fn safe_j(&self, now_s: f64) -> f64 {
        let left_s = |rest: &BreakSettings| match rest.end_s(now_s) {
            _ if rest.next_s(now_s) <= now_s + self.notice_s => rest.for_s,
            end_s => end_s.map_or(0.0, |end_s| end_s - now_s),
        };
        self.reserve_j + self.settings.idle_w * self.breaks.iter().map(left_s).fold(0.0, f64::max)
    }

    /// Whether the site will be closed for longer than a robot needs to get to its first port.
    fn is_closed(&self, now_s: f64) -> bool {
        self.closures.iter().any(|rest| rest.end_s(now_s).is_some_and(|end_s| end_s > now_s + self.notice_s))
    }

    /// Above this, a charge would not be worth the way.
    fn nearly_full_j(&self) -> f64 {
        self.full_j - WORTH_TOPPING_UP * (self.full_j - self.low_j)
    }

    /// Below this, an idle robot takes a charger that nobody needs.
    pub(super) fn top_up_j(&self) -> f64 {
        if self.settings.when_idle { self.nearly_full_j() } else { self.low_j }
    }

    /// From this, an order may call back a robot that had to charge.
    pub(super) fn recall_j(&self) -> f64 {
        let level_j = self
            .settings
            .recall_from
            .map_or(f64::INFINITY, |share| share * self.settings.capacity_wh * HOUR_S);
        level_j.max(MARGIN * self.reserve_j)
    }

    /// What the steps that a robot holds will take.
    fn needed_j(&self, grid: &Grid, job: &Job, pose: &Pose, body: &Body) -> f64 {
        let mut from = pose.cell;
        let steps = job.steps().iter().map(|step| {
            let (from, gait) = (std::mem::replace(&mut from, step.cell), body.gait(step.is_laden));
            let driving_s = gait.straight_s(step.table.distance(from).into())
                + grid.lost_to_zones_s(from, &step.table, gait.speed);
            let draw_w = if step.is_laden { self.settings.laden_w } else { self.settings.unladen_w };
            draw_w * driving_s + self.settings.idle_w * step.dwell_s
        });
        MARGIN * steps.sum::<f64>()
    }
}

#[derive(Component, Clone, Copy, Debug, PartialEq)]
pub(super) enum Duty {
    Working,
    /// It finishes the orders that it has, and waits for a charger.
    Low,
    /// It takes no order, and keeps itself charged: the site is closed, or no charge would last through a break that is near.
    Resting,
    /// On its way to a charger, or on it. One that has gone by choice is called back whenever it is wanted.
    Charging {
        is_by_choice: bool,
    },
    /// Until its battery is changed, if ever.
    Flat {
        until_s: f64,
    },
}

type Member = (
    (&'static mut Duty, &'static mut Battery, &'static Timesheet),
    (&'static mut Job, &'static mut HeldOrders, &'static mut Pause),
    (&'static RobotId, &'static Pose, &'static Body, &'static Dwell),
);

pub(super) fn review(
    (mut book, mut events): (ResMut<OrderBook>, ResMut<Events>),
    (policies, clock, site): (Fixed<Policies>, Res<Clock>, Fixed<Site>),
    mut robots: Query<Member>,
) {
    let (now_s, has_work) = (clock.now_s(), book.at_hand() as u64 + book.undrawn > 0);
    let by_type: SmallVec<[(f64, bool); 4]> =
        policies.0.iter().map(|policy| (policy.safe_j(now_s), policy.is_closed(now_s) && has_work)).collect();
    for ((mut duty, mut battery, timesheet), (mut job, mut held, mut pause), (robot, pose, body, dwell)) in
        &mut robots
    {
        let (policy @ Policy { settings, .. }, (safe_j, is_closed)) =
            (policies.of(body), by_type[usize::from(body.kind)]);
        let left_j = battery.account(settings, timesheet).left_j;
        if body.capacity > 1 {
            held.endurance_s = Some(
                (left_j - safe_j) / (MARGIN * settings.laden_w.max(settings.unladen_w).max(settings.idle_w)),
            );
        }
        let is_plugged_in = matches!((*duty, dwell), (Duty::Charging { .. }, Dwell::Lasting { .. }));
        let is_short = |job: &Job| {
            left_j < safe_j + policy.reserve_j * job.steps().len() as f64
                && left_j - policy.needed_j(&site.grid, job, pose, body) < safe_j
        };
        match *duty {
            Duty::Flat { until_s } if now_s >= until_s => {
                battery.settle(settings, timesheet, policy.full_j);
                (*duty, job.off_duty) = (Duty::Working, None);
            }
            Duty::Flat { until_s } => pause.left_s = pause.left_s.max((until_s - now_s).min(FLAT_S)),
            _ if left_j <= 0.0 && !is_plugged_in => {
                let until_s = now_s + settings.swap_s.unwrap_or(f64::INFINITY);
                (*duty, job.off_duty) = (Duty::Flat { until_s }, Some(Activity::Stalled));
                (battery.depleted, pause.left_s) = (battery.depleted + 1, (until_s - now_s).min(FLAT_S));
                for order in give_up_orders(&mut job, &mut held, dwell).into_iter().rev() {
                    events.push(Event::OrderTakenBack {
                        order: order.id.0,
                        robot: robot.index(),
                        at_s: now_s,
                    });
                    book.reopen(order);
                }
                book.withheld.stranded_on_robots +=
                    if settings.swap_s.is_none() { held.orders.len() as u64 } else { 0 };
            }
            Duty::Resting | Duty::Working => {
                let must_rest = is_closed || (left_j < safe_j && safe_j > policy.nearly_full_j());
                let is_low = if must_rest {
                    left_j < policy.nearly_full_j()
                } else {
                    left_j < policy.low_j || is_short(&job)
                };
                let next = match (is_low, must_rest) {
                    (true, _) => (Duty::Low, Some(Activity::AwaitingCharger)),
                    (false, true) => (Duty::Resting, Some(Activity::Idle)),
                    (false, false) => (Duty::Working, None),
                };
                if next.0 != *duty {
                    (*duty, job.off_duty) = next;
                }
            }
            Duty::Charging { is_by_choice: true } if left_j < policy.low_j => {
                *duty = Duty::Charging { is_by_choice: false }
            }
            _ => {}
        }
    }
}

/// All but those that it has begun on.
fn give_up_orders(job: &mut Job, held: &mut HeldOrders, dwell: &Dwell) -> Vec<Order> {
    let is_served = matches!(dwell, Dwell::Lasting { .. });
    let (mut given_up, is_at_first) = (Vec::new(), is_served || held.aboard > 0);
    for (place, own) in std::mem::take(&mut held.orders).into_iter().enumerate() {
        let is_next =
            place == 0 && is_at_first && job.steps().front().is_some_and(|step| step.order == own.order.id);
        if own.loaded.is_some() || is_next { held.orders.push_back(own) } else { given_up.push(own.order) }
    }
    let kept = |step: &JobStep| held.orders.iter().any(|own| own.order.id == step.order);
    // Two trips may share a number, and then the second begins after the last step of the first.
    let mut ends =
        held.orders.len() - usize::from(job.steps().front().is_some_and(|step| step.is_last && kept(step)));
    let is_kept = |_, step: &JobStep| {
        let is_kept = ends > 0 && kept(step);
        ends -= usize::from(is_kept && step.is_last);
        is_kept || step.is_call()
    };
    if held.orders.is_empty() && !job.steps().front().is_some_and(JobStep::is_call) {
        job.clear()
    } else {
        job.retain(is_kept, held.aboard)
    }
    given_up
}

/// In a lull every robot is at work, and only its standing draws on its battery.
pub(super) fn expect_low_charge(
    mut lull: ResMut<Lull>,
    (policies, clock): (Fixed<Policies>, Res<Clock>),
    robots: Query<(&Battery, &Timesheet, &Body)>,
) {
    let now_s = clock.now_s();
    for policy in &*policies.0 {
        let notices_s = policy.breaks.iter().map(|rest| {
            rest.next_s(now_s + policy.notice_s - clock.plan_step_s - clock.tick_s) - policy.notice_s
        });
        notices_s.for_each(|notice_s| lull.end_by(notice_s));
    }
    for (battery, timesheet, body) in
        robots.iter().filter(|(.., body)| policies.of(body).settings.idle_w > 0.0)
    {
        let policy = policies.of(body);
        let spare_j =
            battery.account(&policy.settings, timesheet).left_j - policy.top_up_j().max(policy.safe_j(now_s));
        lull.end_by(now_s + spare_j / policy.settings.idle_w);
    }
}

pub(super) fn is_any_flat(duties: Query<&Duty>) -> bool {
    duties.iter().any(|duty| matches!(duty, Duty::Flat { .. }))
}

/// A run that lasts until its list is done would never end, if flat robots keep the rest from it. Gridlock takes them for
/// robots under repair.
pub(super) fn end_hopeless_run(
    mut halt: ResMut<Halt>,
    // How many orders had been finished when that last changed, and when that was.
    mut progress: Local<(u64, f64)>,
    (policies, book, clock, site): (Fixed<Policies>, Res<OrderBook>, Res<Clock>, Fixed<Site>),
    robots: Query<(&RobotId, &Duty, &Pose, &HeldOrders)>,
) {
    let is_flat = |duty: &Duty| matches!(duty, Duty::Flat { .. });
    let Some((robot, _, pose, ..)) =
        robots.iter().filter(|(_, duty, ..)| is_flat(duty)).min_by_key(|(robot, ..)| **robot)
    else {
        return;
    };
    let held: u64 = robots.iter().map(|(.., held)| held.orders.len() as u64).sum();
    let finished = (book.released() - book.unassigned()).saturating_sub(held);
    let has_work = book.at_hand() > 0 || held > book.withheld.stranded_on_robots;
    if finished != progress.0 || !has_work || progress.1 == 0.0 {
        *progress = (finished, clock.now_s());
    }
    let charges_s = policies.0.iter().map(|policy| 2.0 * policy.full_j / policy.settings.charge_w);
    let patience_s = HOUR_S + charges_s.fold(0.0, f64::max);
    let flat = robots.iter().filter(|(_, duty, ..)| is_flat(duty)).count();
    if flat == robots.iter().len() || clock.now_s() - progress.1 > patience_s {
        let message = format!(
            "no more orders can be done: {flat} of {} robots have run flat, such as robot {} at {}. Add chargers, raise \
             battery.charge_below, or set battery.swap_s to have flat batteries changed",
            robots.iter().len(),
            robot.0,
            site.grid.label(pose.cell)
        );
        halt.0.get_or_insert((Status::Gridlocked, message));
    }
}
