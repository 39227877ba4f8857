//! One berth's queue: whose turn it is, and when each robot should set off.

use std::cmp::Reverse;

use bevy_ecs::prelude::*;

use super::dependency_graph::DependencyGraph;
use super::forecast::{Forecast, next_step};
use super::queues::{Line, Queue, Queues, reach};
use crate::floor::{Approach, Cell, DistanceTable, Grid, WaitingSpots};
use crate::sim::model::{
    Berth, Body, Fixed, Fleet, Hold, INSTANT_S, Job, Place, Places, QueueState, RobotId, Route, Site, Tables,
};

/// The turns that a robot allows for on its way to a port.
const TURNS_ALLOWED: f64 = 2.0;

/// Unless it is beside the port, it also allows the time of this many moves. Others may be in its way, and it is
/// better that a robot waits than the port.
const MOVES_ALLOWED: u32 = 16;

/// Of the robots in line in a lane, this many head for the port, and the others for their places.
const BOUND_FOR_PORT: usize = 2;

/// A robot that stands off at this distance stays wherever it is.
const ANYWHERE: u32 = u32::MAX;

type Member = (&'static mut QueueState, &'static Body, &'static Job, &'static Forecast, &'static Route);

/// A port, and where the robots about it stand.
struct Station<'a, 'w, 's> {
    berth: Berth,
    approach: &'a Approach,
    to_port: &'a DistanceTable,
    /// The robot whose route ends on the port.
    occupant: Option<RobotId>,
    fleet: &'a Fleet,
    robots: &'a Query<'w, 's, Member>,
}

/// A robot as its queue sees it: from where its route ends.
struct Visitor<'a> {
    queue_state: &'a QueueState,
    cell: Cell,
    distance: u32,
    /// Until it has driven its route and been served on it.
    busy_s: f64,
    move_s: f64,
    /// A quarter turn, with the stop and the start.
    corner_s: f64,
    dwell_s: f64,
}

impl Visitor<'_> {
    /// The soonest that it could have made so many more moves.
    fn soonest_s(&self, moves: u32) -> f64 {
        self.busy_s + f64::from(moves) * self.move_s
    }

    /// When it will probably have made them.
    fn likely_s(&self, moves: u32) -> f64 {
        self.soonest_s(moves) + TURNS_ALLOWED * self.corner_s
    }
}

impl Station<'_, '_, '_> {
    #[inline(always)]
    fn visitor(&self, robot: RobotId) -> Visitor<'_> {
        let (queue_state, body, job, forecast, route) =
            self.robots.get(self.fleet.0[robot.index()]).expect("every robot has these components");
        let speed = body.speed(job.is_laden_after(forecast.steps_covered));
        Visitor {
            queue_state,
            cell: route.end,
            distance: self.to_port.distance(route.end),
            busy_s: forecast.busy_s.max(0.0),
            move_s: 1.0 / speed,
            corner_s: body.quarter_turn_s + 2.0 * body.braking_loss_s(speed),
            dwell_s: next_step(job, forecast).map_or(0.0, |(step, _)| step.dwell_s),
        }
    }

    /// In a lane nobody can overtake, so the order in which robots stand overrules that in which they came.
    fn sort_lane(&self, line: &mut Line) {
        let place_in_lane = |&robot: &RobotId| {
            let Visitor { cell, distance, .. } = self.visitor(robot);
            self.approach.is_in_lane(cell).then_some(Reverse(distance))
        };
        let called: Vec<RobotId> = line.robots[..line.called].to_vec();
        line.robots.sort_by_key(|robot| Reverse(place_in_lane(robot)));
        // A robot in the lane can only go on, and one that has been sent on is not called back.
        let goes_on = |robot| called.contains(robot) || place_in_lane(robot).is_some();
        line.called = line.robots.iter().take_while(|&robot| goes_on(robot)).count();
    }

    /// The robot deepest in a dead end is served before it comes out. But nobody is passed over twice, since
    /// robots whose work lies within could keep the port for ever.
    fn sort_dead_end(&self, line: &mut Line) {
        line.passed_over.retain(|robot| line.robots.contains(robot));
        let distances = line.robots.iter().map(|&robot| self.visitor(robot).distance);
        let inside = distances.zip(0..).filter(|&(distance, _)| distance < self.approach.depth);
        if let Some((_, place)) = inside.min()
            && !line.robots[..place].iter().any(|robot| line.passed_over.contains(robot))
        {
            line.passed_over.extend(&line.robots[..place]);
            line.robots[..=place].rotate_right(1);
        }
    }

    /// Whether `next`, if it set off now, would meet the robot that is coming out of the dead end.
    fn would_meet(&self, leaving: RobotId, next: Option<RobotId>) -> bool {
        let (depth, leaving, next) =
            (self.approach.depth, self.visitor(leaving), next.map(|next| self.visitor(next)));
        let is_going = match &leaving.queue_state.hold {
            Hold::None => leaving.queue_state.ticket.is_none_or(|(wanted, _)| wanted != self.berth),
            Hold::OnSpot(spot) | Hold::Visiting(spot) => self.to_port.distance(spot.goal()) > depth,
            Hold::StandingOff(_) => false,
        };
        // The next robot may set off when it would reach the junction just after the last has passed it.
        let to_junction = next.as_ref().map_or(0, |next| next.distance.saturating_sub(depth));
        let is_in_the_way = match leaving.distance {
            0 => next.is_none_or(|next| next.soonest_s(to_junction) < leaving.likely_s(depth + 1)),
            distance => distance + to_junction <= depth,
        };
        is_going && is_in_the_way
    }

    /// Whether the first robot not yet sent on should go now, to be there as the one before it leaves.
    fn is_due(&self, line: &Line) -> bool {
        let next = self.visitor(line.robots[line.called]);
        let delay = if next.distance > 1 { MOVES_ALLOWED } else { 0 };
        let arrival_s = next.likely_s(next.distance + delay);
        let mut free_s = self.occupant.map_or(0.0, |occupant| self.visitor(occupant).busy_s);
        for ahead in line.robots[..line.called].iter().map(|&robot| self.visitor(robot)) {
            // The port is not kept empty for one that has broken down on its way.
            let soonest_s = ahead.soonest_s(ahead.distance);
            if soonest_s < arrival_s + next.dwell_s {
                free_s = free_s.max(soonest_s) + ahead.dwell_s;
            }
        }
        free_s + INSTANT_S < arrival_s
    }

    fn call(&self, line: &mut Line, grid: &Grid) {
        if self.approach.depth > 0 {
            self.sort_dead_end(line);
        } else if self.approach.length() > 0 {
            self.sort_lane(line);
        }
        // Whoever holds a place in a capped zone goes first, since it may be the place that the others wait for.
        if grid.zones().is_some_and(|zones| zones.has_capped()) {
            line.robots.sort_by_key(|&robot| grid.rules_at(self.visitor(robot).cell).section.is_none());
        }
        line.leaving = line.leaving.filter(|&leaving| self.would_meet(leaving, line.robots.first().copied()));
        let waiting = line.robots.len();
        if self.approach.depth > 0 {
            line.called = line.called.max(usize::from(line.leaving.is_none()).min(waiting));
            return;
        }
        line.called = line.called.max(self.approach.places_in_line.len().min(waiting));
        let room = grid.degree(self.to_port.goal()).saturating_sub(1).clamp(1, 2) as usize;
        while line.called < room.min(waiting) && self.is_due(line) {
            line.called += 1;
        }
    }
}

/// Sends the first robots of each queue on to the port, and holds the others back.
pub(crate) fn call_forward(
    mut queues: ResMut<Queues>,
    mut tables: ResMut<Tables>,
    (site, fleet, graph): (Fixed<Site>, Fixed<Fleet>, Res<DependencyGraph>),
    register: Fixed<Places>,
    mut places: Query<(&Place, &mut Queue)>,
    mut robots: Query<Member>,
) {
    let Queues { in_use, spots, .. } = &mut *queues;
    in_use.retain(|&berth| {
        let Ok((place, mut queue)) = places.get_mut(register.of(berth.port)) else { return false };
        let (cell, (approach, line)) = (place.cells[berth.index], &mut queue.0[berth.index]);
        let (to_port, occupant) = (&*tables.0.to(&site.grid, cell), graph.holder(cell));
        Station { berth, approach, to_port, occupant, fleet: &fleet, robots: &robots }.call(line, &site.grid);
        let reach = reach(approach, line.robots.len());
        for (place, &robot) in line.robots.iter().enumerate() {
            let Ok((mut queue_state, .., route)) = robots.get_mut(fleet.0[robot.index()]) else { continue };
            let moves_up = place == line.called && line.on_deck.replace(robot) != Some(robot);
            let was_in_line = matches!(queue_state.hold, Hold::Visiting(_) | Hold::StandingOff(ANYWHERE));
            if place < line.called || moves_up || was_in_line {
                queue_state.lift_hold(spots);
            }
            if place < line.called {
                // With a goal that it cannot reach for long, a planner may fill the time with driving.
                let Some(&own) = approach.places_in_line.get(place).filter(|_| place >= BOUND_FOR_PORT)
                else {
                    continue;
                };
                queue_state.hold = match to_port.distance(route.end) > to_port.distance(own) {
                    true => Hold::Visiting(tables.0.to(&site.grid, own)),
                    false => Hold::StandingOff(ANYWHERE),
                };
            } else if !matches!(queue_state.hold, Hold::OnSpot(_)) {
                let claim =
                    if moves_up && place <= 1 { WaitingSpots::claim_next } else { WaitingSpots::claim };
                let is_new = matches!(queue_state.hold, Hold::None);
                let spot = is_new.then(|| claim(spots, &site, cell, route.end, reach)).flatten();
                let distance = approach.length() + 2 + (place - line.called) as u32;
                queue_state.hold_at(spot, distance, &site, &mut tables.0);
            }
        }
        let is_in_use = !line.robots.is_empty() || line.leaving.is_some();
        if !is_in_use {
            *line = Line::default();
        }
        is_in_use
    });
}
