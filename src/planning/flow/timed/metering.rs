//! Who may go on to a port or through a gate, and who waits for its turn.
//!
//! Each port and gate has a queue, which is played through with every robot's expected arrival. A robot is admitted
//! once the wait that is left for it is short. The others park, so that no crowd forms where it is in the way.

use super::Timed;
use super::profile::{FOREVER, Profile, STEP, Time, scaled};
use super::robot::{Goal, Ticket};
use super::tuning::*;
use crate::floor::Cell;
use crate::floor::capacity::{Arrival, Crossing, GateId, Service};
use crate::planning::{Admission, Part, PlannerSetup, Telemetry};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Place {
    Port(Cell),
    Gate(GateId),
    /// A gate with a cap.
    Zone(GateId),
}

pub(super) struct Meter {
    is_on: bool,
    pub(super) admissions: Vec<Admission>,
    /// The recent share of admitted robots that stood waiting.
    congestion: f32,
    /// When the queues were last played through, and how long before that they were.
    done: Time,
    span: Time,
    /// By robot: its goal and its distance when it last looked at the speed limits on its way, and what they cost it.
    slowdowns: Vec<(Option<(Cell, u32)>, Time)>,
}

impl Meter {
    pub(super) fn new(setup: &PlannerSetup) -> Self {
        Self {
            is_on: setup.uses(Part::Metering),
            admissions: vec![Admission::Free; setup.robots],
            congestion: 0.0,
            done: -STEP,
            span: 0,
            slowdowns: vec![(None, 0); setup.robots],
        }
    }

    fn lead(&self, place: Place, arrival: &Arrival, profile: &Profile) -> Time {
        let share = (1.0 - SHRINKING * (self.congestion - TOLERABLE_CONGESTION)).clamp(LEAST_LEAD, 1.0);
        match place {
            Place::Gate(_) => scaled(profile.sidestep(), GATE_LEAD),
            Place::Zone(_) => scaled(profile.sidestep(), ZONE_LEAD) + arrival.headway,
            Place::Port(_) => {
                scaled(arrival.headway, share * PORT_LEAD[0])
                    + scaled(profile.sidestep(), share * PORT_LEAD[1])
            }
        }
    }
}

impl Timed {
    pub(super) fn admit(&mut self, telemetry: &[Telemetry]) {
        if !self.meter.is_on {
            return;
        }
        self.measure_congestion(telemetry);
        // Within the time of a move, only a new goal changes a queue much.
        let has_news = || self.robots.iter().any(|robot| robot.renewal == self.now);
        if self.now - self.meter.done < self.profile(0).cell && !has_news() {
            return;
        }
        self.meter.span = self.now - std::mem::replace(&mut self.meter.done, self.now);
        self.meter.admissions.fill(Admission::Free);
        let mut arrivals = Vec::with_capacity(self.robots.len());
        for robot in 0..self.robots.len() {
            if !self.robots[robot].goals.is_empty() {
                arrivals.extend(self.at_gate(robot));
                arrivals.extend(self.at_port(robot));
            }
        }
        arrivals.sort_unstable_by_key(|&(place, _)| place);
        for queue in arrivals.chunk_by(|one, next| one.0 == next.0) {
            let place = queue[0].0;
            let rule = if matches!(place, Place::Zone(_)) { ZONE_RULE } else { QUEUE_RULE };
            self.issue_tickets(place, &rule.serve(queue.iter().map(|&(_, arrival)| arrival).collect(), None));
        }
        for (robot, admission) in self.robots.iter_mut().zip(&mut self.meter.admissions) {
            let waits = |ticket: Option<Ticket>| ticket.is_some_and(|ticket| !ticket.is_admitted);
            if waits(robot.gate_ticket) {
                *admission = Admission::HeldForDoor;
            } else if waits(robot.port_ticket) && !robot.is_passing(&self.table.grid) {
                // One that passes through a zone would have to back out, to wait aside.
                *admission = Admission::HeldForPort;
            }
            let is_held = admission.is_held_back();
            if std::mem::replace(&mut robot.is_held, is_held) != is_held {
                robot.set_off = self.now;
                robot.redirect(self.now);
            }
        }
    }

    fn measure_congestion(&mut self, telemetry: &[Telemetry]) {
        let robots = self.robots.iter().zip(telemetry);
        let admitted = robots.filter(|(robot, _)| !robot.is_held && !robot.goals.is_empty());
        let waiting = admitted.clone().filter(|(_, telemetry)| telemetry.is_waiting()).count();
        let share = waiting as f32 / admitted.count().max(1) as f32;
        let memory = CONGESTION_MEMORY_SIDESTEPS * self.profile(0).sidestep();
        self.meter.congestion += (share - self.meter.congestion) * STEP as f32 / memory as f32;
    }

    /// A robot that is so many moves from a cell, as one of that cell's queue.
    fn arrival(&self, robot: usize, cell: Cell, moves: u32, ticket: Option<Ticket>) -> Arrival {
        let is_gate = self.robots[robot].gate.crossing.is_some_and(|crossing| crossing.entrance == cell);
        let profile = self.profile(robot);
        let driving = Time::from(moves) * profile.cell + scaled(profile.stop + profile.quarter_turn, CORNERS);
        let (soonest, booked) = (
            self.now.max(self.robots[robot].free) + driving,
            self.table
                .booking(robot, cell)
                .or_else(|| self.table.zone_booking(robot, cell).filter(|_| is_gate)),
        );
        Arrival {
            robot,
            side: cell,
            at: booked.unwrap_or(soonest),
            due: ticket.map_or(soonest, |ticket| ticket.due),
            is_booked: booked.is_some(),
            ..Arrival::default()
        }
    }

    fn at_gate(&self, robot: usize) -> Option<(Place, Arrival)> {
        let (state, profile) = (&self.robots[robot], self.profile(robot));
        let (crossing, goal) = (state.gate.crossing?, state.goals.first()?);
        let moves = goal.distances.distance(state.start).saturating_sub(crossing.beyond);
        let arrival = Arrival {
            side: crossing.side,
            setback: crossing.setback(&self.table.grid, state.start),
            headway: scaled(profile.cell + profile.stop / 2, GATE_HEADWAYS),
            changeover: Time::from(crossing.length + 2) * profile.cell + profile.stop + profile.quarter_turn,
            ..self.arrival(robot, crossing.entrance, moves, state.gate_ticket)
        };
        if !self.gates.get(crossing.gate).is_capped {
            return Some((Place::Gate(crossing.gate), arrival));
        }
        // One that waits for its port would keep its turn here unused.
        let waits_for_port = state.gate_ticket.is_some_and(|ticket| ticket.is_admitted)
            && state.port_ticket.is_some_and(|ticket| !ticket.is_admitted);
        let headway = self.time_in_zone(robot, crossing, goal);
        let arrival = match self.table.grid.has_bridge(crossing.entrance) && !crossing.ends_inside() {
            true => {
                let changeover = (arrival.changeover - headway).max(2 * profile.sidestep());
                Arrival { headway: scaled(headway, ZONE_HEADWAYS), changeover, setback: 0, ..arrival }
            }
            false => Arrival { headway, changeover: 0, setback: 0, side: crossing.gate.0, ..arrival },
        };
        (!waits_for_port).then_some((Place::Zone(crossing.gate), arrival))
    }

    /// The time for which a robot takes a place in the tightest zone of a gate, over the number of places.
    fn time_in_zone(&self, robot: usize, crossing: Crossing, goal: &Goal) -> Time {
        let (grid, profile) = (&self.table.grid, self.profile(robot));
        let route = [crossing.entrance].into_iter().chain(goal.distances.descend(grid, crossing.entrance));
        let cells: Vec<Cell> = route.take(crossing.length as usize).collect();
        let zones = cells.chunk_by(|&one, &next| grid.rules_at(one).capped == grid.rules_at(next).capped);
        let times = zones.filter_map(|cells| {
            let places = grid.zones()?.max_robots(grid.rules_at(cells[0]).capped?);
            let through: Time = cells.iter().map(|&cell| profile.cell + 2 * profile.lost_in_half(cell)).sum();
            let stay = if crossing.ends_inside() { through + goal.dwell + profile.sidestep() } else { 0 };
            Some((through + stay + profile.cell + profile.stop / 2) / Time::from(places))
        });
        times.max().unwrap_or(profile.cell)
    }

    /// A robot joins a port's queue only once no gate holds it back.
    fn at_port(&mut self, robot: usize) -> Option<(Place, Arrival)> {
        let state = &self.robots[robot];
        let is_through =
            state.gate.crossing.is_none() || state.gate_ticket.is_some_and(|ticket| ticket.is_admitted);
        let goal = state.goals.first().filter(|_| is_through)?;
        let mut arrival =
            self.arrival(robot, goal.cell(), goal.distances.distance(state.start), state.port_ticket);
        arrival.headway = goal.dwell + self.profile(robot).sidestep();
        let (port, ticket) = (goal.cell(), state.port_ticket);
        if !arrival.is_booked {
            arrival.at = arrival.at.max(self.through_zones(robot));
            arrival.due = ticket.map_or(arrival.at, |ticket| ticket.due);
        }
        // The robot that is being served has left the queue. One that only stands there will make way.
        let served = self.table.at(port).iter().take_while(|visit| self.table.is_committed(visit)).last();
        if let Some(served) = served.filter(|served| served.until < FOREVER && !arrival.is_booked) {
            let latest = self.robots[served.robot as usize].free.max(self.now) + 2 * arrival.headway;
            arrival.at = arrival.at.max(served.until.min(latest));
        }
        Some((Place::Port(port), arrival))
    }

    /// The soonest that a robot can be at its goal, for the speed limits on its way and its turn at a capped zone.
    fn through_zones(&mut self, robot: usize) -> Time {
        let (state, grid) = (&self.robots[robot], &self.table.grid);
        let (goal, profile) = (&state.goals[0], &self.table.profiles[state.profile(state.is_laden)]);
        let Some(zones) = grid.zones() else { return self.now };
        let capped = state.gate.crossing.filter(|crossing| self.gates.get(crossing.gate).is_capped);
        let (from, at) = match capped.zip(state.gate_ticket) {
            Some((crossing, ticket)) => (crossing.side, ticket.slot),
            None => (state.start, self.now),
        };
        let distance = goal.distances.distance(from);
        let (noted_at, lost) = &mut self.meter.slowdowns[robot];
        let is_near = |(noted_goal, noted): (Cell, u32)| {
            noted_goal == goal.cell() && noted.abs_diff(distance) < MOVES_BETWEEN_LOOKS
        };
        if zones.has_speed_limits && !noted_at.is_some_and(is_near) {
            *noted_at = Some((goal.cell(), distance));
            *lost = goal.distances.descend(grid, from).map(|cell| 2 * profile.lost_in_half(cell)).sum();
        }
        at + Time::from(distance) * profile.cell + *lost
    }

    fn issue_tickets(&mut self, place: Place, services: &[Service]) {
        let mut behind = 0;
        for &Service { arrival, at, .. } in services.iter().rev() {
            let robot = &mut self.robots[arrival.robot];
            let lead = self.meter.lead(place, &arrival, &self.table.profiles[robot.profile(true)]);
            let (ticket, cell) = match place {
                Place::Gate(GateId(cell)) | Place::Zone(GateId(cell)) => (&mut robot.gate_ticket, cell),
                Place::Port(cell) => (&mut robot.port_ticket, cell),
            };
            let lead =
                if ticket.is_some_and(|ticket| ticket.is_admitted) { scaled(lead, HYSTERESIS) } else { lead };
            let is_admitted = arrival.is_booked || at - arrival.at <= lead;
            *ticket = Some(Ticket { due: arrival.due, is_admitted, slot: at, behind });
            behind = if at > arrival.at || arrival.is_booked { behind + 1 } else { 0 };
            if arrival.is_booked {
                self.meter.admissions[arrival.robot] = Admission::Booked;
            }
            if arrival.due < self.now {
                self.traffic.count_queued(cell, self.meter.span);
            }
        }
    }
}
