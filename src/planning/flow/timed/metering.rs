//! Who may go on to a port or through a gate, and who waits for its turn.
//!
//! Each port and gate has a queue, which is played through with every robot's expected arrival. A robot is admitted
//! once the wait that is left for it is short. The others park, so that no crowd forms where it is in the way.

use std::collections::BTreeMap;

use super::Timed;
use super::gates::GateId;
use super::profile::{FOREVER, Profile, STEP, Time, scaled};
use super::queue::{Arrival, Service, serve};
use super::robot::Ticket;
use crate::floor::Cell;
use crate::planning::{Admission, Part, PlannerSetup, Telemetry};

/// The corners that a robot is expected to take on its way.
const CORNERS: f32 = 2.0;

/// A convoy's headway, over that of robots at full speed that keep only their braking distance.
const GATE_HEADWAYS: f32 = 0.9;

/// A robot is admitted to a gate with a wait of this many sidesteps left, which gives it time to line up.
const GATE_LEAD: f32 = 3.0;

/// To a port it is admitted this many services and sidesteps early, so that the next is always at hand.
const PORT_LEAD: [f32; 2] = [1.2, 0.5];

/// Where more than this share of the admitted robots stands waiting, that lead shrinks by so much of the excess.
const TOLERABLE_CONGESTION: f32 = 0.15;
const SHRINKING: f32 = 2.0;
const LEAST_LEAD: f32 = 0.1;
const CONGESTION_MEMORY_SIDESTEPS: Time = 10;

/// An admitted robot is held again only if its wait grows to this many leads.
const HYSTERESIS: f32 = 2.0;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Place {
    Port(Cell),
    Gate(GateId),
}

pub(super) struct Meter {
    is_on: bool,
    pub(super) admissions: Vec<Admission>,
    /// The recent share of admitted robots that stood waiting.
    congestion: f32,
}

impl Meter {
    pub(super) fn new(setup: &PlannerSetup) -> Self {
        Self {
            is_on: setup.uses(Part::Metering),
            admissions: vec![Admission::Free; setup.robots],
            congestion: 0.0,
        }
    }

    fn lead(&self, place: Place, arrival: &Arrival, profile: &Profile) -> Time {
        let share = (1.0 - SHRINKING * (self.congestion - TOLERABLE_CONGESTION)).clamp(LEAST_LEAD, 1.0);
        match place {
            Place::Gate(_) => scaled(profile.sidestep(), GATE_LEAD),
            Place::Port(_) => {
                scaled(arrival.headway, share * PORT_LEAD[0])
                    + scaled(profile.sidestep(), share * PORT_LEAD[1])
            }
        }
    }
}

impl Timed {
    pub(super) fn admit(&mut self, telemetry: &[Telemetry]) {
        if !self.meter.is_on && self.table.permits.is_empty() {
            return;
        }
        self.measure_congestion(telemetry);
        self.meter.admissions.fill(Admission::Free);
        let mut queues: BTreeMap<Place, Vec<Arrival>> = BTreeMap::new();
        for robot in
            (0..self.robots.len()).filter(|&robot| self.meter.is_on && !self.robots[robot].lacks_permit)
        {
            for (place, arrival) in [self.at_gate(robot), self.at_port(robot)].into_iter().flatten() {
                queues.entry(place).or_default().push(arrival);
            }
        }
        for (place, queue) in queues {
            self.issue_tickets(place, &serve(queue));
        }
        for (robot, admission) in self.robots.iter_mut().zip(&mut self.meter.admissions) {
            let waits = |ticket: Option<Ticket>| ticket.is_some_and(|ticket| !ticket.is_admitted);
            if robot.lacks_permit || waits(robot.gate_ticket) {
                *admission = Admission::HeldForDoor;
            } else if waits(robot.port_ticket) {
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
        let profile = self.profile(robot);
        let driving = Time::from(moves) * profile.cell + scaled(profile.stop + profile.quarter_turn, CORNERS);
        let (soonest, booked) =
            (self.now.max(self.robots[robot].free) + driving, self.table.booking(robot, cell));
        Arrival {
            robot,
            side: cell,
            setback: 0,
            at: booked.unwrap_or(soonest),
            due: ticket.map_or(soonest, |ticket| ticket.due),
            is_booked: booked.is_some(),
            headway: 0,
            changeover: 0,
        }
    }

    fn at_gate(&self, robot: usize) -> Option<(Place, Arrival)> {
        let (state, profile) = (&self.robots[robot], self.profile(robot));
        let (crossing, goal) = (state.crossing?, state.goals.first()?);
        let moves = goal.distances.distance(state.start).saturating_sub(crossing.beyond);
        let arrival = Arrival {
            side: crossing.side,
            setback: crossing.setback(&self.table.grid, state.start),
            headway: scaled(profile.cell + profile.stop / 2, GATE_HEADWAYS),
            changeover: Time::from(crossing.length + 2) * profile.cell + profile.stop + profile.quarter_turn,
            ..self.arrival(robot, crossing.entrance, moves, state.gate_ticket)
        };
        Some((Place::Gate(crossing.gate), arrival))
    }

    /// A robot joins a port's queue only once no gate holds it back.
    fn at_port(&self, robot: usize) -> Option<(Place, Arrival)> {
        let state = &self.robots[robot];
        let is_through =
            state.crossing.is_none() || state.gate_ticket.is_some_and(|ticket| ticket.is_admitted);
        let goal = state.goals.first().filter(|_| is_through)?;
        let mut arrival =
            self.arrival(robot, goal.cell(), goal.distances.distance(state.start), state.port_ticket);
        arrival.headway = goal.dwell + self.profile(robot).sidestep();
        // The robot that is being served has left the queue. One that only stands there will make way.
        let served =
            self.table.at(goal.cell()).iter().take_while(|visit| self.table.is_committed(visit)).last();
        if let Some(served) = served.filter(|served| served.until < FOREVER && !arrival.is_booked) {
            let latest = self.robots[served.robot as usize].free.max(self.now) + 2 * arrival.headway;
            arrival.at = arrival.at.max(served.until.min(latest));
        }
        Some((Place::Port(goal.cell()), arrival))
    }

    fn issue_tickets(&mut self, place: Place, services: &[Service]) {
        let mut behind = 0;
        for &Service { arrival, at, .. } in services.iter().rev() {
            let robot = &mut self.robots[arrival.robot];
            let lead = self.meter.lead(place, &arrival, &self.table.profiles[robot.profile(true)]);
            let (ticket, cell) = match place {
                Place::Gate(GateId(cell)) => (&mut robot.gate_ticket, cell),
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
                self.traffic.count_queued(cell);
            }
        }
    }
}
