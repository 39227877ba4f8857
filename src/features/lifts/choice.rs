//! Which lift a robot takes: the one with which it is soonest at its stop, counting the drive, the queue and the ride.

use bevy_ecs::prelude::*;
use rustc_hash::FxHashMap;

use super::car::{Car, Cars};
use super::keys::Rule;
use crate::floor::{Cell, DistanceTable, Levels, MobilityClass, Ride};
use crate::scenario::Scenario;
use crate::sim::model::{Body, Clock, Fixed, Job, RobotId, Route, Site, Tables};
use crate::sim::routing::{Forecast, next_step};

/// A robot that has chosen looks again after so long, and changes only if that saves this share of its time and a ride.
const LOOK_AGAIN_S: f64 = 5.0;
const WORTH_CHANGING: f64 = 0.2;

/// A robot's way to a lift.
#[derive(Clone, Copy, Debug)]
pub(super) struct Journey {
    pub(super) ride: Ride,
    /// The number of the step that it is for, and that step's level.
    step: (u64, Option<usize>),
    /// When it is expected on the landing.
    pub(super) due_s: f64,
    pub(super) is_in_line: bool,
    chosen_s: f64,
}

#[derive(Resource, Debug)]
pub(super) struct Journeys {
    /// By robot.
    pub(super) all: Vec<Option<Journey>>,
    rides: FxHashMap<MobilityClass, Vec<Ride>>,
}

impl Journeys {
    pub(super) fn new(scenario: &Scenario) -> Self {
        let (grid, mut rides) = (&scenario.floor.grid, FxHashMap::default());
        for class in scenario.classes().chain([MobilityClass::UNRESTRICTED]) {
            rides.entry(class).or_insert_with(|| {
                grid.levels().into_iter().flat_map(|levels| levels.rides(grid, class)).collect()
            });
        }
        Self { all: vec![None; scenario.settings.fleet.robots], rides }
    }

    /// The wait of a robot that comes to a lift at a time, behind the others that are bound for it.
    fn wait_s(&self, car: &Car, ride: Ride, robot: Option<RobotId>, [now_s, due_s]: [f64; 2]) -> f64 {
        let Car { lift, control, .. } = car;
        let others = self
            .all
            .iter()
            .enumerate()
            .filter(|&(other, _)| robot.is_none_or(|robot| robot.index() != other));
        let mut ahead: Vec<Journey> = others
            .filter_map(|(_, journey)| {
                journey.filter(|other| other.ride.lift == ride.lift && other.due_s <= due_s)
            })
            .collect();
        ahead.sort_by(|a, b| a.due_s.total_cmp(&b.due_s));
        let (places, fetch_s) = (control.places as f64, |at, from| {
            lift.travel_s(at, from) + if at == from { 0.0 } else { 2.0 * lift.door_s }
        });
        let unloading_s = control
            .riders
            .first()
            .map_or(0.0, |rider| lift.travel_s(control.at, rider.to) + lift.door_s + lift.transfer_s);
        let (mut free_s, mut at) = (
            car.free_s.max(now_s) + unloading_s,
            control.riders.first().map_or(control.at, |rider| rider.to),
        );
        for Journey { ride: Ride { from, to, .. }, due_s, .. } in ahead {
            // A collective car takes those who go the other way as it comes back.
            let is_on_its_way = control.rule == Rule::Collective && (to > from) != (ride.to > ride.from);
            let moving_s = fetch_s(at, from) + lift.travel_s(from, to) + 2.0 * lift.door_s;
            free_s = free_s.max(due_s)
                + 2.0 * lift.transfer_s
                + if is_on_its_way { 0.0 } else { moving_s / places };
            at = if is_on_its_way { at } else { to };
        }
        (free_s - due_s).max(0.0) + lift.travel_s(at, ride.from)
    }
}

/// The rides from a level that bring a robot nearer to the table's goal. Each leads to the goal's level, or to one whose best
/// landing is nearer than this one's, so no robot rides in a circle.
fn useful<'a>(
    levels: &'a Levels,
    rides: &'a [Ride],
    [level, goal_level]: [Option<usize>; 2],
    table: &'a DistanceTable,
) -> impl Iterator<Item = Ride> + 'a {
    let from_here =
        move || rides.iter().copied().filter(move |&ride| Some(levels.ends(ride).1[0].level) == level);
    let nearest = from_here().map(|ride| table.distance(levels.ends(ride).1[0].landing)).min().unwrap_or(0);
    from_here().filter(move |&ride| {
        let (_, [_, to]) = levels.ends(ride);
        table.distance(to.car)
            < if Some(to.level) == goal_level { DistanceTable::UNREACHABLE } else { nearest }
    })
}

type Traveller = (&'static RobotId, &'static Body, &'static mut Job, &'static Forecast, &'static Route);

pub(super) fn choose_lifts(
    (mut journeys, mut cars, mut tables): (ResMut<Journeys>, ResMut<Cars>, ResMut<Tables>),
    (site, clock): (Fixed<Site>, Res<Clock>),
    mut robots: Query<Traveller>,
) {
    let (grid, now_s, tables) = (&site.grid, clock.now_s(), &mut tables.0);
    let Some(levels) = grid.levels() else { return };
    for (&robot, body, mut job, forecast, route) in &mut robots {
        let (level, old) = (grid.level_of(route.end), journeys.all[robot.index()]);
        let is_getting_in = cars.0.iter().any(|car| car.boarding() == Some(robot));
        let next = next_step(&job, forecast)
            .filter(|(step, _)| level.is_some() && !is_getting_in && grid.level_of(step.cell) != level);
        let journey = next.and_then(|(step, number)| {
            let (laden, key) = (step.is_laden, (number, grid.level_of(step.cell)));
            let kept = old.filter(|old| old.step == key && Some(levels.ends(old.ride).1[0].level) == level);
            if kept.is_some_and(|kept| now_s < kept.chosen_s + LOOK_AGAIN_S) {
                return kept;
            }
            let (onward, gait) = (tables.for_robot(grid, step.cell, laden, body.class), body.gait(laden));
            let mut offer = |ride: Ride| {
                let (lift, [from, to]) = levels.ends(ride);
                let own = kept.filter(|kept| kept.ride == ride && kept.is_in_line);
                let moves = tables.for_robot(grid, from.landing, laden, body.class).distance(route.end);
                let due_s =
                    own.map_or(now_s + forecast.busy_s + f64::from(moves) / gait.speed, |own| own.due_s);
                let wait_s = journeys.wait_s(&cars.0[ride.lift], ride, Some(robot), [now_s, due_s]);
                let time_s = due_s - now_s
                    + wait_s
                    + lift.ride_s(ride.from, ride.to)
                    + f64::from(onward.distance(to.car)) / gait.speed;
                let is_change = kept.is_some_and(|kept| kept.ride != ride);
                let cost_s = if is_change {
                    (1.0 + WORTH_CHANGING) * time_s + lift.ride_s(ride.from, ride.to)
                } else {
                    time_s
                };
                (cost_s, Journey { ride, step: key, due_s, is_in_line: own.is_some(), chosen_s: now_s })
            };
            let offers =
                useful(levels, &journeys.rides[&body.class], [level, key.1], &onward).map(&mut offer);
            offers.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, journey)| journey)
        });
        if let Some(old) = old.filter(|old| old.is_in_line && journey.is_none_or(|new| !new.is_in_line)) {
            cars.0[old.ride.lift].control.calls.retain(|call| call.robot != robot);
        }
        let laden = job.is_laden_after(forecast.steps_covered);
        let landing = |journey: Journey| -> Cell { levels.ends(journey.ride).1[0].landing };
        if journey.is_some() || job.via(0).or(job.via(forecast.steps_covered)).is_some() {
            job.go_via(journey.map(|journey| {
                (journey.step.0, tables.for_robot(grid, landing(journey), laden, body.class))
            }));
        }
        journeys.all[robot.index()] = journey;
    }

    tables.lift_queues.clear();
    for &ride in &journeys.rides[&MobilityClass::UNRESTRICTED] {
        let moves = (journeys.wait_s(&cars.0[ride.lift], ride, None, [now_s; 2]) / levels.move_s) as u32;
        let least = tables.lift_queues.entry(levels.ends(ride).1.map(|stop| stop.level)).or_insert(moves);
        *least = moves.min(*least);
    }
}
