//! Queues at ports, and parking for robots with nothing to do.
//!
//! A robot joins a port's queue as it comes near. Only the first one or two are sent on to the port, which
//! always leaves the robot being served a way out, and each in time to move in as the last moves out. The rest
//! wait on spots where they block nobody, or in line in a one-way lane. On a floor with no such spots they stand
//! off in the aisle, and give way to whoever comes.

mod line;

use std::collections::BTreeMap;
use std::sync::Arc;

use bevy_ecs::prelude::*;

use self::line::Line;
pub(super) use self::line::call_forward;
use super::job::{Job, Stop};
use super::outlook::Outlook;
use super::replan::{Planning, leaves_queues};
use super::robot::{Fleet, RobotId, Route, Site, Tables};
use crate::floor::{Approach, Bfs, Cell, DistanceTable, DistanceTables, Floor, PortId, WaitingSpots};
use crate::planning::Admission;

/// How far from a port with no queue a robot joins it, in moves past any dead end or lane that the port is in.
const JOINING_DISTANCE: u32 = 6;

/// How far an idle robot will go for a spot.
const PARKING_REACH: u32 = 24;

/// Whether a robot may head for its next stop.
#[derive(Component, Clone, Debug, Default)]
pub(super) struct Standing {
    /// The queue that it is in, and the number of the stop that it is there for.
    ticket: Option<(PortId, u64)>,
    pub(super) hold: Hold,
    /// It has come to a handover, and is waiting for its partner or driving up to it.
    pub(super) is_meeting: bool,
    pub(super) admission: Admission,
}

#[derive(Clone, Debug, Default)]
pub(super) enum Hold {
    /// It may go on.
    #[default]
    None,
    /// It waits on the table's goal.
    OnSpot(Arc<DistanceTable>),
    /// It drives to the table's goal, to be beside its partner or to take its place in a lane.
    Visiting(Arc<DistanceTable>),
    /// It has no spot, and stops once it is this near its stop.
    StandingOff(u32),
}

impl Standing {
    pub(super) fn is_queueing(&self) -> bool {
        self.ticket.is_some() || self.is_meeting
    }

    pub(super) fn lift_hold(&mut self, spots: &mut WaitingSpots) {
        if let Hold::OnSpot(table) = std::mem::take(&mut self.hold) {
            spots.release(table.goal());
        }
    }

    /// Holds the robot on `spot`, or else at a distance.
    pub(super) fn hold_at(
        &mut self,
        spot: Option<Cell>,
        distance: u32,
        floor: &Floor,
        tables: &mut DistanceTables,
    ) {
        self.hold =
            spot.map_or(Hold::StandingOff(distance), |spot| Hold::OnSpot(tables.to(&floor.grid, spot)));
    }
}

#[derive(Resource, Debug)]
pub(super) struct Queues {
    /// Only ports that robots are near.
    lines: BTreeMap<PortId, Line>,
    /// By port.
    approaches: Vec<Approach>,
    pub(super) spots: WaitingSpots,
}

impl Queues {
    pub(super) fn new(floor: &Floor) -> Self {
        let mut bfs = Bfs::new(&floor.grid);
        let approaches = floor.ports.iter().map(|port| Approach::new(floor, port.cell, &mut bfs)).collect();
        Self { lines: BTreeMap::new(), approaches, spots: WaitingSpots::new(floor) }
    }

    /// Each port that robots are near, with its queue from the front.
    pub(super) fn lines(&self) -> impl Iterator<Item = (PortId, &[RobotId])> {
        self.lines.iter().map(|(&port, line)| (port, line.robots.as_slice()))
    }

    fn joining_distance(&self, port: PortId) -> u32 {
        reach(&self.approaches[port.0], self.lines.get(&port).map_or(0, |line| line.robots.len()))
    }
}

/// How far from its port a queue of so many robots extends.
fn reach(approach: &Approach, waiting: usize) -> u32 {
    approach.length() + JOINING_DISTANCE + 2 * (waiting as u32).isqrt()
}

/// The next stop beyond the route's end, with its number.
fn next_stop<'a>(job: &'a Job, outlook: &Outlook) -> Option<(&'a Stop, u64)> {
    Some((job.stops().get(outlook.stops_covered)?, job.stops_done() + outlook.stops_covered as u64))
}

type Member = (&'static RobotId, &'static mut Standing, &'static Job, &'static Outlook, &'static Route);

/// Robots leave the queues that they are through, join those that they have come near, or park.
pub(super) fn join_queues(
    mut queues: ResMut<Queues>,
    planning: Res<Planning>,
    mut tables: ResMut<Tables>,
    site: Res<Site>,
    fleet: Res<Fleet>,
    mut robots: Query<Member>,
) {
    let (queues, parks_robots) = (&mut *queues, leaves_queues(planning));
    let vacated = queues.spots.take_vacated();
    let mut members = robots.iter_many_mut(&fleet.0);
    while let Some((&robot, mut standing, job, outlook, route)) = members.fetch_next() {
        let next = next_stop(job, outlook);
        if let Some((port, _)) =
            standing.ticket.take_if(|(_, number)| next.is_none_or(|(_, next)| next != *number))
        {
            standing.lift_hold(&mut queues.spots);
            let line = queues.lines.entry(port).or_default();
            if let Some(place) = line.robots.iter().position(|&other| other == robot) {
                line.robots.remove(place);
                line.called -= usize::from(place < line.called);
            }
            line.leaving = (queues.approaches[port.0].depth > 0).then_some(robot);
        }
        let seeks_spot = || match standing.hold {
            Hold::None => true,
            // One that found none is in somebody's way sooner or later, so it takes the first that comes free.
            Hold::StandingOff(_) => vacated.iter().any(|&spot| {
                site.grid.manhattan(spot, route.end) <= PARKING_REACH && queues.spots.is_free(&site, spot)
            }),
            Hold::OnSpot(_) | Hold::Visiting(_) => false,
        };
        match next {
            None if parks_robots && seeks_spot() => {
                let spot = queues.spots.claim(&site, route.end, route.end, PARKING_REACH);
                standing.hold_at(spot, 0, &site, &mut tables.0);
            }
            Some((stop, number)) if !standing.is_queueing() => {
                standing.lift_hold(&mut queues.spots);
                let port =
                    (!site.ports.is_empty()).then(|| stop.port.filter(|_| stop.dwell_s > 0.0)).flatten();
                if let Some(port) =
                    port.filter(|&port| stop.table.distance(route.end) <= queues.joining_distance(port))
                {
                    standing.ticket = Some((port, number));
                    queues.lines.entry(port).or_default().robots.push(robot);
                }
            }
            _ => {}
        }
    }
}
