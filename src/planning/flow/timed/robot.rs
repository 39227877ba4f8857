//! What the planner keeps in mind about one robot.

use std::sync::Arc;

use smallvec::SmallVec;

use super::profile::{Time, time};
use super::traffic::Cost;
use crate::floor::capacity::Gates;
use crate::floor::{Cell, Direction, DistanceTable, Grid, MobilityClass};
use crate::mapf::{Agent, Leg};
use crate::planning::Telemetry;
use crate::planning::flow::next_gate::NextGate;

#[derive(Clone)]
pub(super) struct Goal {
    pub(super) distances: Arc<DistanceTable>,
    pub(super) dwell: Time,
    /// On the way there.
    pub(super) laden: bool,
}

impl Goal {
    pub(super) fn cell(&self) -> Cell {
        self.distances.goal()
    }
}

/// A robot's place in the queue for a port or a gate.
#[derive(Clone, Copy, Debug)]
pub(super) struct Ticket {
    /// When it could first have been there. The earliest goes first.
    pub(super) due: Time,
    pub(super) is_admitted: bool,
    /// When it is expected to be served, and how many robots would lose the time that it loses.
    pub(super) slot: Time,
    pub(super) behind: u32,
}

#[derive(Clone, Default)]
pub(super) struct Robot {
    /// Its type's place in the fleet.
    kind: usize,
    pub(super) class: MobilityClass,
    /// Where its committed moves end, the way it faces there, and whether it is laden there.
    pub(super) start: Cell,
    pub(super) heading: Direction,
    pub(super) is_laden: bool,
    /// When it is through with the stall, the stay or the turn that it is at.
    pub(super) free: Time,

    /// The first two of its legs.
    pub(super) goals: SmallVec<[Goal; 2]>,
    pub(super) has_work: bool,
    /// The last goal that it went to unladen. Until it has its next task, it expects a pickup in that direction.
    pub(super) last_pickup: Option<Goal>,
    /// When it set off for its first goal, or was admitted to it.
    pub(super) set_off: Time,
    /// The nearest that it has been to that goal, and since when.
    nearest: u32,
    pub(super) stuck_since: Time,

    pub(super) gate: NextGate,
    pub(super) gate_ticket: Option<Ticket>,
    pub(super) port_ticket: Option<Ticket>,
    pub(super) is_held: bool,

    /// When its plan must be made again, and no sooner than when that is tried.
    pub(super) renewal: Time,
    pub(super) retry: Time,
    /// When its plan was made, and how much it has been put off since.
    pub(super) planned: Time,
    pub(super) delay: Time,
    /// Its plan gets it hardly any nearer.
    pub(super) is_blocked: bool,
    /// What its plan costs beyond the least, how often a better one has been looked for, and when last.
    pub(super) regret: Cost,
    pub(super) tries: u32,
    pub(super) tried: Time,
}

impl Robot {
    pub(super) fn new(kind: usize, class: MobilityClass) -> Self {
        Self { kind, class, ..Self::default() }
    }

    /// Each type has two profiles, unladen first.
    pub(super) fn profile(&self, laden: bool) -> usize {
        2 * self.kind + usize::from(laden)
    }

    pub(super) fn is_due(&self, now: Time) -> bool {
        self.renewal <= now
    }

    /// Its plan was made for something else.
    pub(super) fn redirect(&mut self, now: Time) {
        self.renewal = now;
    }

    /// A plan that was made for other goals may lead where it must not go.
    pub(super) fn may_enter(&self, grid: &Grid, cell: Cell) -> bool {
        !self.is_laden || grid.admits_laden(cell, self.goals.first().map(Goal::cell))
    }

    /// Whether it is in a section, and its goal is not.
    pub(super) fn is_passing(&self, grid: &Grid) -> bool {
        let section = grid.rules_at(self.start).section;
        section.is_some()
            && self.goals.first().is_some_and(|goal| grid.rules_at(goal.cell()).section != section)
    }

    /// Whether others at a gate would lose the time that it loses.
    pub(super) fn leads_at_gate(&self) -> bool {
        self.gate_ticket.is_some_and(|ticket| ticket.behind > 0)
    }

    /// The ticket for what it comes to next.
    pub(super) fn ticket(&self) -> Option<Ticket> {
        if self.gate.crossing.is_some() { self.gate_ticket } else { self.port_ticket }
    }

    /// Takes the robot's state and goals at a new plan step.
    pub(super) fn brief(
        &mut self,
        (grid, gates): (&Grid, &Gates),
        agent: &Agent,
        telemetry: &Telemetry,
        now: Time,
    ) {
        let keeps = |at: usize| {
            self.goals.get(at).map(|goal| (goal.cell(), goal.laden))
                == agent.legs.get(at).map(|leg| (leg.goal(), leg.laden))
        };
        let keeps_goal = keeps(0);
        if !keeps_goal || !keeps(1) || self.has_work != telemetry.has_work {
            let pickup = self.goals.first().filter(|goal| !goal.laden).cloned();
            self.last_pickup = pickup.or(self.last_pickup.take());
            let goal = |(leg, dwell): (&Leg, f64)| Goal {
                distances: Arc::clone(&leg.table),
                dwell: time(dwell),
                laden: leg.laden,
            };
            self.goals = agent.legs.iter().zip(telemetry.dwells).map(goal).collect();
            self.redirect(now);
        }
        (self.start, self.heading) = (agent.start, agent.heading);
        (self.is_laden, self.has_work) = (telemetry.laden, telemetry.has_work);
        if !keeps_goal {
            (self.port_ticket, self.set_off) = (None, now);
        }
        let distances = agent.legs.first().map(Leg::table);
        let distance = distances.map_or(0, |distances| distances.distance(agent.start));
        if !keeps_goal || self.is_held || distances.is_none() || distance < self.nearest {
            (self.nearest, self.stuck_since) = (distance, now);
        }
        if !self.gate.update(grid, gates, agent, !keeps_goal) {
            self.gate_ticket = None;
        }
    }
}
