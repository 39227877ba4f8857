//! Queues at ports, and parking for robots with nothing to do.
//!
//! A robot joins a port's queue as it comes near. Only the first one or two are sent on to the port, which
//! always leaves the robot being served a way out. The rest wait on spots where they block nobody. On a
//! floor with no such spots they stand off in the aisle, and give way to whoever comes.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::sync::Arc;

use bevy_ecs::prelude::*;

use super::job::{Job, Stop};
use super::outlook::Outlook;
use super::robot::{Fleet, RobotId, Route, Site, Tables};
use crate::floor::{Bfs, Cell, DistanceTable, DistanceTables, Floor, PortId, WaitingSpots};

/// How far from a port with no queue a robot joins it, in moves past any dead end that the port is in.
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
    /// A planner that keeps its own queues has it wait for its turn.
    pub(super) is_held_back: bool,
}

#[derive(Clone, Debug, Default)]
pub(super) enum Hold {
    /// It may go on.
    #[default]
    None,
    /// It waits on the table's goal.
    OnSpot(Arc<DistanceTable>),
    /// It drives to the table's goal, to be beside its partner.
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
    /// For each port in a dead end, the moves to the nearest junction; 0 for the others.
    depths: Vec<u32>,
    pub(super) spots: WaitingSpots,
}

#[derive(Debug, Default)]
struct Line {
    robots: Vec<RobotId>,
    /// How many at the front have been sent on.
    called: usize,
    /// The robot last served at a port in a dead end, until it is nearly out.
    leaving: Option<RobotId>,
    /// The first robot not yet sent on, once it has been given the best spot left.
    on_deck: Option<RobotId>,
}

impl Queues {
    pub(super) fn new(floor: &Floor) -> Self {
        let (grid, mut bfs) = (&floor.grid, Bfs::new(&floor.grid));
        let mut depth = |port: Cell| {
            let in_dead_end = grid.exits(port).all(|(direction, _)| grid.is_bridge(port, direction));
            let at_junction = |cell, moves| {
                if grid.degree(cell) > 2 { ControlFlow::Break(moves) } else { ControlFlow::Continue(()) }
            };
            in_dead_end
                .then(|| bfs.search(port, |cell| grid.successors(cell), at_junction))
                .flatten()
                .unwrap_or(0)
        };
        let depths = floor.ports.iter().map(|port| depth(port.cell)).collect();
        Self { lines: BTreeMap::new(), depths, spots: WaitingSpots::new(floor) }
    }

    /// Each port that robots are near, with its queue from the front.
    pub(super) fn lines(&self) -> impl Iterator<Item = (PortId, &[RobotId])> {
        self.lines.iter().map(|(&port, line)| (port, line.robots.as_slice()))
    }

    fn joining_distance(&self, port: PortId) -> u32 {
        let waiting = self.lines.get(&port).map_or(0, |line| line.robots.len() as u32);
        self.depths[port.0] + JOINING_DISTANCE + 2 * waiting.isqrt()
    }
}

/// The next stop beyond the route's end, with its number.
fn next_stop<'a>(job: &'a Job, outlook: &Outlook) -> Option<(&'a Stop, u64)> {
    Some((job.stops().get(outlook.stops_covered)?, job.stops_done() + outlook.stops_covered as u64))
}

type Member = (&'static RobotId, &'static mut Standing, &'static Job, &'static Outlook, &'static Route);

/// Robots leave the queues that they are through, join those that they have come near, or park.
pub(super) fn join_queues(
    mut queues: ResMut<Queues>,
    mut tables: ResMut<Tables>,
    site: Res<Site>,
    fleet: Res<Fleet>,
    mut robots: Query<Member>,
) {
    let queues = &mut *queues;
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
            line.leaving = (queues.depths[port.0] > 0).then_some(robot);
        }
        match next {
            None if matches!(standing.hold, Hold::None) => {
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

/// Sends the first robots of each queue on to the port, and holds the others back.
pub(super) fn call_forward(
    mut queues: ResMut<Queues>,
    mut tables: ResMut<Tables>,
    site: Res<Site>,
    fleet: Res<Fleet>,
    mut robots: Query<Member>,
) {
    let Queues { lines, depths, spots } = &mut *queues;
    lines.retain(|port, line| {
        let (cell, depth) = (site.ports[port.0].cell, depths[port.0]);
        let to_port = tables.0.to(&site.grid, cell);
        let member = |robot: RobotId| robots.get(fleet.0[robot.index()]).ok();
        let distance = |robot: RobotId| member(robot).map_or(0, |(.., route)| to_port.distance(route.end));
        // The next robot may set off when it would reach the junction just after the last has passed it.
        let approach = line.robots.first().map_or(0, |&first| distance(first).saturating_sub(depth));
        line.leaving = line.leaving.filter(|&robot| {
            let is_going = member(robot).is_some_and(|(_, standing, ..)| match &standing.hold {
                Hold::None => standing.ticket.is_none_or(|(wanted, _)| wanted != *port),
                Hold::OnSpot(spot) | Hold::Visiting(spot) => to_port.distance(spot.goal()) > depth,
                Hold::StandingOff(_) => false,
            });
            is_going && (distance(robot) == 0 || distance(robot) + approach <= depth)
        });
        let room = match depth {
            0 => site.grid.degree(cell).saturating_sub(1).clamp(1, 2) as usize,
            _ => usize::from(line.leaving.is_none()),
        };
        line.called = line.called.max(room.min(line.robots.len()));
        let reach = depth + JOINING_DISTANCE + 2 * (line.robots.len() as u32).isqrt();
        for (place, &robot) in line.robots.iter().enumerate() {
            let Ok((_, mut standing, _, _, route)) = robots.get_mut(fleet.0[robot.index()]) else { continue };
            let moves_up = place == line.called && line.on_deck.replace(robot) != Some(robot);
            if place < line.called || moves_up {
                standing.lift_hold(spots);
            }
            if place >= line.called && !matches!(standing.hold, Hold::OnSpot(_)) {
                let is_new = matches!(standing.hold, Hold::None);
                let spot = is_new.then(|| spots.claim(&site, cell, route.end, reach)).flatten();
                standing.hold_at(spot, depth + 2 + (place - line.called) as u32, &site, &mut tables.0);
            }
        }
        !line.robots.is_empty() || line.leaving.is_some()
    });
}
