//! Where robots wait for a lift.
//!
//! A robot joins the line as it comes near, and waits on a spot where it blocks nobody. The first in line moves up: onto the
//! landing if no rider will need that to get out, and otherwise beside it, where it turns to face the landing.

use std::ops::ControlFlow;

use bevy_ecs::prelude::*;

use super::car::{Car, Cars};
use super::choice::Journeys;
use super::control::Call;
use super::laying::is_plain;
use crate::floor::{Approach, Bfs, Cell, Floor, LiftStop};
use crate::sim::model::{
    Body, Clock, Fixed, Fleet, Hold, Job, LiftTurn, Pause, QueueState, RobotId, Route, Site, Tables,
};
use crate::sim::routing::{Forecast, Queues, reach};

/// The car does not wait for a robot that will stand for longer than this.
const LONGEST_HOLDUP_S: f64 = 10.0;

const FORECOURT_MOVES: u32 = 3;

/// The floor about one landing.
pub(super) struct Lobby {
    approach: Approach,
    /// A cell at the landing's side, if the landing has two more ways out.
    beside: Option<Cell>,
    /// A cell a few moves short of the landing. Those that are not yet in line head for it while others are, or a planner
    /// would clear the landing for them.
    forecourt: Option<Cell>,
}

impl Lobby {
    fn new(floor: &Floor, stop: &LiftStop, bfs: &mut Bfs) -> Self {
        let (grid, ports) = (&floor.grid, Vec::from_iter(floor.berths()));
        let stops =
            || grid.levels().into_iter().flat_map(|levels| &levels.lifts).flat_map(|lift| &lift.stops);
        let suits = |&cell: &Cell| {
            let (across, down) = grid.displacement(stop.car, cell);
            across != 0
                && down != 0
                && grid.successors(stop.landing).count() > 2
                && is_plain(grid, &ports, cell)
                && grid.is_two_way(cell)
                && grid.rules_at(cell).is_clear_of_sections()
                && !grid.rules_at(cell).is_restricted()
                && grid.rules_at(cell).door.is_none()
                && stops().all(|other| other.landing != cell)
                && grid.neighbours(cell).all(|next| grid.degree(next) > 1)
        };
        let is_open = |&cell: &Cell| {
            is_plain(grid, &ports, cell) && !grid.rules_at(cell).is_restricted() && !grid.is_in_lift(cell)
        };
        let forecourt = bfs.search(
            stop.landing,
            |cell| grid.predecessors(cell).filter(is_open).filter(|_| grid.network().is_none()),
            |cell, moves| {
                if moves < FORECOURT_MOVES { ControlFlow::Continue(()) } else { ControlFlow::Break(cell) }
            },
        );
        Self {
            forecourt,
            approach: Approach::new(floor, stop.landing, bfs),
            beside: grid.predecessors(stop.landing).find(suits).filter(|_| grid.network().is_none()),
        }
    }
}

/// By lift and stop.
pub(super) struct Lobbies(Vec<Vec<Lobby>>);

impl FromWorld for Lobbies {
    fn from_world(world: &mut World) -> Self {
        let floor = world.resource::<Site>();
        let (mut bfs, lifts) =
            (Bfs::new(&floor.grid), floor.grid.levels().into_iter().flat_map(|levels| &levels.lifts));
        Self(
            lifts
                .map(|lift| lift.stops.iter().map(|stop| Lobby::new(floor, stop, &mut bfs)).collect())
                .collect(),
        )
    }
}

type Member = (
    &'static RobotId,
    &'static mut QueueState,
    (&'static Job, &'static Forecast, &'static mut Route),
    &'static Body,
    &'static Pause,
);

/// Whether a robot at the front may stand on the landing.
fn may_land(car: &Car, call: &Call, now_s: f64, is_on_its_way_out: impl Fn(RobotId) -> bool) -> bool {
    let (control, stop) = (&car.control, call.from);
    let is_next = || {
        control.at == stop
            && control.boarder(now_s.max(call.due_s)).is_some_and(|next| next.robot == call.robot)
    };
    !car.shares_landing[stop]
        || (control
            .riders
            .iter()
            .all(|rider| rider.to != stop || (rider.out_s.is_some() && is_on_its_way_out(rider.robot)))
            && (control.calls.iter().all(|other| other.to != stop) || is_next()))
}

pub(super) fn keep_lines(
    (mut journeys, mut cars, mut queues, mut tables): (
        ResMut<Journeys>,
        ResMut<Cars>,
        ResMut<Queues>,
        ResMut<Tables>,
    ),
    (site, fleet, clock, lobbies): (Fixed<Site>, Fixed<Fleet>, Res<Clock>, Local<Lobbies>),
    mut robots: Query<Member>,
    // The robots that have been sent out of a car, or to a forecourt, for this plan step.
    mut sent: Local<Vec<RobotId>>,
) {
    let (grid, now_s, spots, tables) = (&site.grid, clock.now_s(), &mut queues.spots, &mut tables.0);
    for (&robot, mut queue_state, (job, forecast, route), body, _) in &mut robots {
        let journey = journeys.all[robot.index()].as_mut();
        if let Some(place) = sent.iter().position(|&other| other == robot) {
            sent.swap_remove(place);
            queue_state.lift_hold(spots);
        }
        if journey.as_ref().is_none_or(|journey| !journey.is_in_line) && queue_state.lift.take().is_some() {
            queue_state.lift_hold(spots);
        }
        let Some((journey, way)) =
            journey.filter(|journey| !journey.is_in_line).zip(job.via(forecast.steps_covered))
        else {
            continue;
        };
        let (ride, moves) = (journey.ride, way.distance(route.end));
        let control = &mut cars.0[ride.lift].control;
        let waiting = control.calls.iter().filter(|call| call.from == ride.from).count();
        let Lobby { approach, forecourt, .. } = &lobbies.0[ride.lift][ride.from];
        if forecast.steps_covered == 0 && moves <= reach(approach, waiting) {
            let gait = body.gait(job.is_laden_now());
            let drive_s = f64::from(moves) / gait.speed + 2.0 * body.braking_loss_s(gait.speed);
            (journey.is_in_line, journey.due_s) = (true, now_s + (forecast.busy_s + drive_s).max(0.0));
            control.add(Call::new(robot, [ride.from, ride.to], journey.due_s));
            queue_state.lift_hold(spots);
        } else if let Some(cell) = forecourt.filter(|_| waiting > 0 && matches!(queue_state.hold, Hold::None))
        {
            queue_state.hold = Hold::Visiting(tables.to(grid, cell));
            sent.push(robot);
        }
    }

    for (number, (car, lobbies)) in cars.0.iter_mut().zip(&lobbies.0).enumerate() {
        for call in &mut car.control.calls {
            call.can_come = robots
                .get(fleet.0[call.robot.index()])
                .is_ok_and(|(.., pause)| pause.left_s.max(pause.holdup_s) <= LONGEST_HOLDUP_S);
        }
        let turn = LiftTurn { lift: number as u8, is_at_work: car.is_at_work(now_s) };
        for (stop, Lobby { approach, beside, .. }) in lobbies.iter().enumerate() {
            let line = || car.control.calls.iter().filter(|call| call.from == stop);
            let boarder = car.control.boarder(now_s).filter(|_| car.control.at == stop);
            let mut first = boarder.or_else(|| line().find(|call| call.can_come));
            let has_left = |robot: RobotId| {
                robots
                    .get(fleet.0[robot.index()])
                    .is_ok_and(|(_, _, (.., route), ..)| !grid.is_in_lift(route.end))
            };
            let lands = first.is_some_and(|call| may_land(car, call, now_s, has_left));
            // On a network there is seldom room to pass, so whoever is in front goes first.
            if let Some(oldest) = first.filter(|_| grid.network().is_some()) {
                let way = tables.to(grid, car.lift.stops[stop].landing);
                let moves = |call: &&Call| {
                    robots
                        .get(fleet.0[call.robot.index()])
                        .map(|(_, _, (.., route), ..)| way.distance(route.end))
                        .ok()
                };
                first =
                    line().filter(|call| call.can_come && call.is_up() == oldest.is_up()).min_by_key(moves);
            }
            let (landing, reach) = (car.lift.stops[stop].landing, reach(approach, line().count()));
            for (place, call) in line().enumerate() {
                let Ok((_, mut queue_state, (.., mut route), ..)) =
                    robots.get_mut(fleet.0[call.robot.index()])
                else {
                    continue;
                };
                let is_first = first.is_some_and(|first| first.robot == call.robot);
                queue_state.lift = Some(turn);
                if is_first && (lands || beside.is_some()) {
                    queue_state.lift_hold(spots);
                    queue_state.hold = beside
                        .filter(|_| !lands)
                        .map_or(Hold::None, |cell| Hold::Visiting(tables.to(grid, cell)));
                    if *beside == Some(route.end) && route.commands.is_empty() {
                        let way = grid.centre(landing) - grid.centre(route.end);
                        route.face(way.heading());
                    }
                } else if !matches!(queue_state.hold, Hold::OnSpot(_)) {
                    let is_new = !matches!(queue_state.hold, Hold::StandingOff(_));
                    let spot = is_new.then(|| spots.claim(&site, landing, route.end, reach)).flatten();
                    queue_state.hold_at(spot, approach.length() + 2 + place as u32, &site, tables);
                }
            }
        }
        // A rider that has no reason to drive on must still leave the car.
        for rider in car.control.riders.iter().filter(|rider| rider.out_s.is_some()) {
            let Ok((_, mut queue_state, (job, forecast, route), ..)) =
                robots.get_mut(fleet.0[rider.robot.index()])
            else {
                continue;
            };
            let drives_on = match queue_state.hold {
                Hold::None => job.steps().len() > forecast.steps_covered,
                Hold::OnSpot(_) | Hold::Visiting(_) => true,
                Hold::StandingOff(_) => false,
            };
            if !drives_on
                && grid.is_in_lift(route.end)
                && let Some(exit) = grid.onward(route.end).next()
            {
                queue_state.hold = Hold::Visiting(tables.to(grid, exit));
                sent.push(rider.robot);
            }
        }
    }
}
