//! Queues at ports, and parking for robots with nothing to do.
//!
//! A robot joins a port's queue as it comes near. Only the first one or two are sent on to the port, which
//! always leaves the robot being served a way out, and each in time to move in as the last moves out. The rest
//! wait on spots where they block nobody, or in line in a one-way lane. On a floor with no such spots they stand
//! off in the aisle, and give way to whoever comes.

use std::collections::BTreeSet;

use bevy_ecs::prelude::*;

use super::forecast::{Forecast, next_step};
use super::replan::Planning;
use crate::floor::{Approach, Bfs, Floor, WaitingSpots};
use crate::sim::model::{
    Berth, Body, Fixed, Hold, Job, Lull, Place, Places, QueueState, RobotId, Route, Site, Tables,
};

/// How far an idle robot will go for a spot.
const PARKING_REACH: u32 = 24;

/// How far from a port with no queue a robot joins it, in moves past any dead end or lane that the port is in.
const JOINING_DISTANCE: u32 = 6;

#[derive(Debug, Default)]
pub(super) struct Line {
    pub(super) robots: Vec<RobotId>,
    /// How many at the front have been sent on.
    pub(super) called: usize,
    /// The robot last served at a port in a dead end, until it is nearly out.
    pub(super) leaving: Option<RobotId>,
    /// The first robot not yet sent on, once it has been given the best spot left.
    pub(super) on_deck: Option<RobotId>,
    /// Those that have let a robot in the dead end go first.
    pub(super) passed_over: Vec<RobotId>,
}

/// How far from its port a queue of so many robots extends.
pub(crate) fn reach(approach: &Approach, waiting: usize) -> u32 {
    approach.length() + JOINING_DISTANCE + 2 * (waiting as u32).isqrt()
}

/// A place's queue: for each of its berths, the way there and the robots in line.
#[derive(Component, Debug)]
pub(crate) struct Queue(pub(super) Vec<(Approach, Line)>);

impl Queue {
    /// How far into a dead end its first berth lies.
    pub(crate) fn depth(&self) -> u32 {
        self.0[0].0.depth
    }

    /// The robots in line for each berth, from the front.
    pub(crate) fn lines(&self) -> impl Iterator<Item = &[RobotId]> {
        self.0.iter().map(|(_, line)| line.robots.as_slice())
    }
}

#[derive(Resource, Debug)]
pub(crate) struct Queues {
    /// The berths that robots are near.
    pub(crate) in_use: BTreeSet<Berth>,
    pub(crate) spots: WaitingSpots,
    /// No queue has ever reached farther.
    farthest: u32,
}

pub(super) fn install(world: &mut World, floor: &Floor) {
    let mut bfs = Bfs::new(&floor.grid);
    let mut queue = |(entity, place): (Entity, &Place)| {
        let berths = place.cells.iter().map(|&cell| (Approach::new(floor, cell, &mut bfs), Line::default()));
        (entity, Queue(berths.collect()))
    };
    let queues: Vec<(Entity, Queue)> =
        world.query::<(Entity, &Place)>().iter(world).map(&mut queue).collect();
    let approaches = queues.iter().flat_map(|(_, queue)| &queue.0);
    let farthest = approaches.map(|(approach, _)| reach(approach, 0)).max().unwrap_or(0);
    world.insert_batch(queues);
    world.insert_resource(Queues { in_use: BTreeSet::new(), spots: WaitingSpots::new(floor), farthest });
}

pub(super) fn await_empty_queues(mut lull: ResMut<Lull>, queues: Res<Queues>) {
    if !queues.in_use.is_empty() {
        lull.end_now();
    }
}

type Member = (
    &'static RobotId,
    &'static Body,
    &'static mut QueueState,
    &'static Job,
    &'static Forecast,
    &'static Route,
);

/// Robots leave the queues that they are through, join those that they have come near, or park.
pub(crate) fn join_queues(
    mut queues: ResMut<Queues>,
    planning: Res<Planning>,
    mut tables: ResMut<Tables>,
    (site, register): (Fixed<Site>, Fixed<Places>),
    mut places: Query<&mut Queue>,
    mut robots: Query<Member>,
) {
    let (queues, finds_spots) = (&mut *queues, planning.leaves_queues());
    let parks_robots = finds_spots || !site.grid.parking.is_empty();
    let vacated = queues.spots.take_vacated();
    for (&robot, body, queue_state, job, forecast, route) in &mut robots {
        let queue_state = queue_state.into_inner();
        let next = next_step(job, forecast);
        let is_through = |&mut (berth, number): &mut (Berth, u64)| {
            next.is_none_or(|(step, next)| next != number || step.berth != Some(berth))
        };
        if let Some((berth, _)) = queue_state.ticket.take_if(is_through)
            && let Ok(mut queue) = places.get_mut(register.of(berth.port))
        {
            queue_state.lift_hold(&mut queues.spots);
            let (approach, line) = &mut queue.0[berth.index];
            if let Some(place) = line.robots.iter().position(|&other| other == robot) {
                line.robots.remove(place);
                line.called -= usize::from(place < line.called);
            }
            line.leaving = (approach.depth > 0).then_some(robot);
            queues.in_use.insert(berth);
        }
        let seeks_spot = || match queue_state.hold {
            Hold::None => true,
            // One that found none is in somebody's way sooner or later, so it takes the first that comes free.
            Hold::StandingOff(_) => vacated.iter().any(|&spot| {
                site.grid.is_parking(spot)
                    || (site.grid.manhattan(spot, route.end) <= PARKING_REACH
                        && queues.spots.is_free(&site, spot))
            }),
            Hold::OnSpot(_) | Hold::Visiting(_) => false,
        };
        match next {
            None if parks_robots && seeks_spot() => {
                let spot = queues.spots.claim_parking(&site, route.end, body.class).or_else(|| {
                    finds_spots.then(|| queues.spots.claim(&site, route.end, route.end, PARKING_REACH))?
                });
                queue_state.hold_at(spot, 0, &site, &mut tables.0);
            }
            Some((step, number)) if !queue_state.is_queueing() => {
                queue_state.lift_hold(&mut queues.spots);
                // Where there are no ports, this spares a look at each robot's steps.
                let berth =
                    (!site.ports.is_empty()).then(|| step.berth.filter(|_| step.dwell_s > 0.0)).flatten();
                let Some(berth) = berth else { continue };
                let distance = step.table.distance(route.end);
                if distance > queues.farthest || !site.grid.are_level(step.cell, route.end) {
                    continue;
                }
                let Ok(mut queue) = places.get_mut(register.of(berth.port)) else { continue };
                let (approach, line) = &mut queue.0[berth.index];
                if distance <= reach(approach, line.robots.len()) {
                    queue_state.ticket = Some((berth, number));
                    line.robots.push(robot);
                    queues.farthest = queues.farthest.max(reach(approach, line.robots.len()));
                    queues.in_use.insert(berth);
                }
            }
            _ => {}
        }
    }
}
