//! A car's round: it travels, opens, lets robots out and in, and closes.
//!
//! Each phase begins at the very time that the last one ended, so no time is lost to ticks. A transfer takes its time, or longer
//! if the robot needs that.

use bevy_ecs::prelude::*;
use bevy_ecs::system::SystemParam;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::control::{Call, Control, Rider};
use super::keys::LiftSettings;
use super::laying::level_named;
use crate::floor::{Direction, Grid, Lift};
use crate::scenario::{HOUR_S, Scenario};
use crate::sim::metrics::Waits;
use crate::sim::model::{
    Activity, Body, Clock, Fixed, Fleet, INSTANT_S, Job, Pause, Pose, Position, RobotId, Site, Stream,
    Timesheet,
};
use crate::sim::routing::Relocator;
use crate::words::ratio;

/// A rider is paused for this long at a time, until it is known when it gets out.
const SEATED_S: f64 = 60.0;

#[derive(Resource, Debug)]
pub(super) struct Cars(pub(super) Vec<Car>);

#[derive(Clone, Copy, Debug)]
enum State {
    /// Also while it is being repaired.
    Shut,
    Travelling,
    /// Since a time, unless a robot has got in or out since.
    Open {
        since_s: Option<f64>,
    },
    /// Until the robot has left the car's cell.
    Alighting(RobotId),
    /// It drives from the landing in so long a time.
    Boarding {
        rider: Rider,
        drive_s: f64,
    },
}

#[derive(Debug)]
pub(super) struct Car {
    pub(super) lift: Lift,
    pub(super) control: Control,
    state: State,
    /// When what it is doing ends, or when it last had anything to do.
    pub(super) free_s: f64,
    /// By stop, whether robots get out over the landing.
    pub(super) shares_landing: Vec<bool>,
    rng: ChaCha8Rng,
    mean_working_s: f64,
    repair_s: f64,
    fails_s: f64,
    warmup_s: f64,
    /// Since the warm-up. The time at rest is up to `free_s`.
    pub(super) waits: Waits,
    rested_s: f64,
    pub(super) breakdowns: u64,
}

#[derive(SystemParam)]
pub(super) struct Robots<'w, 's> {
    floor: Relocator<'w, 's>,
    parts: Query<'w, 's, (&'static Body, &'static Job, &'static mut Pause, &'static mut Timesheet)>,
    fleet: Fixed<'s, Fleet>,
    site: Fixed<'s, Site>,
    clock: Res<'w, Clock>,
}

impl Robots<'_, '_> {
    fn get(&mut self, robot: RobotId) -> (&Body, &Job, &mut Pause, &mut Timesheet) {
        let (body, job, pause, timesheet) =
            self.parts.get_mut(self.fleet.0[robot.index()]).expect("every robot has these components");
        (body, job, pause.into_inner(), timesheet.into_inner())
    }

    /// For the one cell between a landing and a car.
    fn drive_s(&mut self, robot: RobotId) -> f64 {
        let (body, job, ..) = self.get(robot);
        body.gait(job.is_laden_now()).straight_s(1.0)
    }

    fn hold_until(&mut self, robot: RobotId, time_s: f64) {
        let left_s = self.clock.in_whole_steps((time_s - self.clock.now_s() - INSTANT_S).max(0.0));
        let pause = self.get(robot).2;
        (pause.left_s, pause.is_riding) = (left_s, left_s > 0.0);
    }
}

fn way_in(grid: &Grid, lift: &Lift, stop: usize) -> Direction {
    (grid.point(lift.stops[stop].car) - grid.point(lift.stops[stop].landing)).heading()
}

impl Car {
    pub(super) fn new(
        Scenario { settings, floor, .. }: &Scenario,
        number: usize,
        keys: &LiftSettings,
    ) -> Self {
        let lift = floor.grid.levels().expect("a floor with a lift has levels").lifts[number].clone();
        let stop_on = |level: usize| lift.stops.iter().position(|stop| stop.level == level);
        let home = keys.returns_to.as_ref().and_then(|name| stop_on(level_named(&floor.grid, name).ok()?));
        let mut rng = Stream::Lifts.of(settings.seed);
        rng.set_word_pos((number as u128) << 48);
        let shares =
            lift.stops.iter().map(|stop| floor.grid.onward(stop.car).any(|exit| exit == stop.landing));
        let mut car = Self {
            control: Control::new(keys.control, lift.seats.len(), home.or(stop_on(0)).unwrap_or(0), home),
            state: State::Shut,
            free_s: 0.0,
            shares_landing: shares.collect(),
            rng,
            mean_working_s: HOUR_S / keys.breakdowns_per_hour,
            repair_s: keys.repair_s,
            fails_s: 0.0,
            warmup_s: settings.warmup_s,
            waits: Waits::default(),
            rested_s: 0.0,
            breakdowns: 0,
            lift,
        };
        car.draw_failure();
        car
    }

    fn draw_failure(&mut self) {
        self.fails_s =
            self.free_s - self.mean_working_s * (1.0 - self.rng.random::<f64>()).ln().min(-INSTANT_S);
    }

    /// Before this time it has nothing to do, unless it is called.
    pub(super) fn rests_until_s(&self) -> f64 {
        let Control { calls, riders, .. } = &self.control;
        let is_at_rest = matches!(self.state, State::Shut)
            && calls.is_empty()
            && riders.is_empty()
            && self.control.is_home();
        if is_at_rest { self.fails_s } else { 0.0 }
    }

    /// Whether it waits for no robot.
    pub(super) fn is_at_work(&self, now_s: f64) -> bool {
        self.free_s > now_s
    }

    /// Of the time since the warm-up.
    pub(super) fn utilisation(&self, now_s: f64) -> f64 {
        let resting_s = if matches!(self.state, State::Shut) { self.rest_s(now_s) } else { 0.0 };
        ratio(now_s - self.warmup_s - self.rested_s - resting_s, now_s - self.warmup_s)
    }

    fn rest_s(&self, until_s: f64) -> f64 {
        (until_s - self.free_s.max(self.warmup_s)).max(0.0)
    }

    /// The robot that is driving in, if one is.
    pub(super) fn boarding(&self) -> Option<RobotId> {
        if let State::Boarding { rider, .. } = self.state { Some(rider.robot) } else { None }
    }

    fn work(&mut self, robots: &mut Robots) {
        let now_s = robots.clock.now_s();
        for call in &mut self.control.calls {
            let pose = robots.floor.pose(call.robot);
            let stands =
                pose.cell == self.lift.stops[call.from].landing && pose.along == 0.0 && pose.speed == 0.0;
            call.landed_s = stands.then(|| call.landed_s.unwrap_or(now_s));
        }
        if let State::Alighting(robot) = self.state {
            self.see_out(robot, robots);
        }
        while self.free_s <= now_s + INSTANT_S && self.go_on(robots) {}
        for rider in self.control.riders.iter().filter(|rider| Some(rider.robot) != self.boarding()) {
            let pause = robots.get(rider.robot).2;
            match rider.out_s {
                None => (pause.left_s, pause.is_riding) = (SEATED_S, true),
                Some([_, drives_s]) => pause.is_riding = now_s + INSTANT_S < drives_s,
            }
        }
    }

    /// Begins the next phase, and returns whether there is one yet.
    fn go_on(&mut self, robots: &mut Robots) -> bool {
        let (now_s, at) = (robots.clock.now_s(), self.control.at);
        // What it finds now has come about in the last tick.
        let start_s = self.free_s.max(now_s - robots.clock.tick_s);
        let alighter = self.control.riders.iter().position(|rider| rider.to == at);
        match self.state {
            State::Shut => return self.set_off(start_s, robots),
            State::Travelling if alighter.is_some() => self.open(self.free_s),
            State::Travelling => self.state = State::Shut,
            State::Open { .. } if let Some(rider) = alighter => {
                self.make_ready(rider, self.free_s, robots);
                self.state = State::Alighting(self.control.riders[rider].robot);
                self.free_s += self.lift.transfer_s;
            }
            State::Open { since_s } if let Some(&first) = self.control.boarder(now_s) => {
                // In a narrow passage another may be ahead of the first.
                let is_ready =
                    |call: &&Call| call.from == at && call.is_up() == first.is_up() && call.can_come;
                let Some(&call) =
                    self.control.calls.iter().filter(is_ready).find(|call| call.landed_s.is_some())
                else {
                    return false;
                };
                self.let_in(call, (since_s.unwrap_or(self.free_s), start_s), robots);
            }
            State::Open { .. } => (self.state, self.free_s) = (State::Shut, start_s + self.lift.door_s),
            State::Alighting(_) => return false,
            State::Boarding { rider, .. } => {
                let heading = way_in(&robots.site.grid, &self.lift, at);
                robots.floor.relocate(rider.robot, self.lift.seats[rider.seat], heading);
                self.state = State::Open { since_s: None };
            }
        }
        true
    }

    fn open(&mut self, time_s: f64) {
        (self.state, self.free_s) = (State::Open { since_s: Some(time_s) }, time_s + self.lift.door_s);
    }

    /// With the door shut, no sooner than a time. It breaks down only then.
    fn set_off(&mut self, soonest_s: f64, robots: &mut Robots) -> bool {
        let (now_s, control) = (robots.clock.now_s(), &self.control);
        let is_busy = !control.riders.is_empty() || !control.is_home();
        let wanted_s = if is_busy {
            Some(soonest_s)
        } else {
            control.due(now_s).next().map(|call| call.due_s.max(soonest_s))
        };
        if self.fails_s <= wanted_s.unwrap_or(now_s) {
            self.rested_s += self.rest_s(self.fails_s);
            self.free_s = self.free_s.max(self.fails_s) + self.repair_s;
            self.breakdowns += u64::from(now_s > self.warmup_s);
            self.draw_failure();
            return true;
        }
        let Some(start_s) = wanted_s else { return false };
        let (has_boarder, from) = (control.boarder(now_s).is_some(), control.at);
        // A car that has just closed on a rider does not open again for one who is late.
        let to = control
            .next_stop(now_s)
            .filter(|_| !has_boarder || control.riders.iter().any(|rider| rider.from == from));
        if to.is_none() && !has_boarder {
            return false;
        }
        self.rested_s += self.rest_s(start_s);
        let Some(to) = to else {
            self.open(start_s);
            return true;
        };
        self.control.depart(to, now_s);
        (self.state, self.free_s) = (State::Travelling, start_s + self.lift.travel_s(from, to));
        if let Some(rider) = self.control.riders.iter().position(|rider| rider.to == to) {
            self.make_ready(rider, self.free_s + self.lift.door_s, robots);
        }
        true
    }

    /// Puts a rider on the car's cell at its stop, from where it is planned, unless it is there. It drives so as to be out when
    /// its time ends. But if another transfer follows over the same cells, it makes room at once.
    fn make_ready(&mut self, place: usize, turn_s: f64, robots: &mut Robots) {
        let Rider { robot, to, out_s: None, .. } = self.control.riders[place] else { return };
        let is_followed = self
            .control
            .riders
            .iter()
            .any(|other| other.to == to && other.robot != robot && other.out_s.is_none())
            || (self.shares_landing[to] && self.control.calls.iter().any(|call| call.from == to));
        let drives_s =
            turn_s + if is_followed { 0.0 } else { (self.lift.transfer_s - robots.drive_s(robot)).max(0.0) };
        self.control.riders[place].out_s = Some([turn_s, drives_s]);

        let (car, way) =
            (self.lift.stops[to].car, robots.get(robot).1.steps().front().map(|step| step.table.clone()));
        let exit =
            robots.site.grid.exits(car).min_by_key(|&(_, exit)| way.as_ref().map(|way| way.distance(exit)));
        robots.floor.relocate(robot, car, exit.map_or(Direction::default(), |(heading, _)| heading));
        robots.hold_until(robot, drives_s);
    }

    fn see_out(&mut self, robot: RobotId, robots: &mut Robots) {
        let at = self.control.at;
        if robots.floor.pose(robot).cell == self.lift.stops[at].car {
            return;
        }
        robots.get(robot).2.is_riding = false;
        self.control.riders.retain(|rider| rider.robot != robot);
        (self.state, self.free_s) =
            (State::Open { since_s: None }, self.free_s.max(robots.clock.now_s() - robots.clock.tick_s));
        if let Some(next) = self.control.riders.iter().position(|rider| rider.to == at) {
            self.make_ready(next, self.free_s.max(robots.clock.now_s()), robots);
        }
    }

    /// The car has been at the robot's service from `turn_s`. It can drive in from `start_s`, and has turned while it waited.
    fn let_in(&mut self, call: Call, (turn_s, start_s): (f64, f64), robots: &mut Robots) {
        let (robot, now_s, tick_s) = (call.robot, robots.clock.now_s(), robots.clock.tick_s);
        let (heading, way) =
            (robots.floor.pose(robot).heading, way_in(&robots.site.grid, &self.lift, call.from));
        let turned_s = call.landed_s.unwrap_or(now_s) - tick_s + robots.get(robot).0.turn_s(heading, way);
        let drive_s = robots.drive_s(robot);
        self.free_s = (self.free_s + self.lift.transfer_s)
            .max(start_s.max(turned_s) + drive_s)
            .max(now_s + 2.0 * INSTANT_S);
        if now_s > self.warmup_s {
            self.waits.add((turn_s - call.due_s).max(0.0));
        }
        robots.hold_until(robot, self.free_s + tick_s);
        let timesheet = robots.get(robot).3;
        timesheet.distance += 1.0;
        timesheet.queued_by_ride_s = timesheet.time_s(Activity::Queueing);
        self.state =
            State::Boarding { rider: self.control.board(call), drive_s: drive_s.min(self.free_s - now_s) };
    }
}

pub(super) fn work(mut cars: ResMut<Cars>, mut robots: Robots) {
    cars.0.iter_mut().for_each(|car| car.work(&mut robots));
}

/// To planners, a robot that drives in is still on the landing, and the next to get out is at its stop already. This puts them where
/// they really are.
pub(super) fn carry_riders(
    cars: Res<Cars>,
    (clock, site, fleet): (Res<Clock>, Fixed<Site>, Fixed<Fleet>),
    mut positions: Query<&mut Position>,
    poses: Query<&Pose>,
) {
    let (grid, time_s) = (&site.grid, clock.now_s() + clock.tick_s);
    let mut put = |robot: RobotId, point| {
        positions.get_mut(fleet.0[robot.index()]).into_iter().for_each(|mut position| position.0 = point)
    };
    for Car { lift, control, state, free_s, .. } in &cars.0 {
        // On a network a rider claims no room until it drives, so it is not on the floor before.
        let stands_in_car = |robot: RobotId| {
            grid.network().is_some()
                && poses
                    .get(fleet.0[robot.index()])
                    .is_ok_and(|pose| pose.along == 0.0 && grid.is_in_lift(pose.cell))
        };
        let early = control.riders.iter().filter(|rider| {
            rider.out_s.is_some_and(|[turn_s, _]| time_s < turn_s || stands_in_car(rider.robot))
        });
        early.for_each(|rider| put(rider.robot, grid.centre(lift.seats[rider.seat])));
        if let &State::Boarding { rider, drive_s } = state {
            let [landing, car] =
                [lift.stops[rider.from].landing, lift.stops[rider.from].car].map(|cell| grid.point(cell));
            put(rider.robot, car + (landing - car) * ((free_s - time_s) / drive_s).clamp(0.0, 1.0));
        }
    }
}
