//! Whose turn it is in each corridor that is too long for the window to see through, and that has no way round it.
//!
//! The robots that are bound for one are put in the order of its queue. Those whose turn is far off are held: they are
//! planned as if they had no goal, and so drift out of the traffic. Each is let go in time to arrive with its convoy.

use std::collections::BTreeMap;

use super::action_model::ActionModel;
use super::tuning::*;
use crate::floor::capacity::{Arrival, Gate, GateId, Gates, Service};
use crate::floor::{Cell, Grid};
use crate::mapf::Agent;
use crate::planning::flow::next_gate::NextGate;
use crate::planning::progress::Progress;
use crate::planning::{Part, PlannerSetup, Request};

/// In parts of a plan step.
type Time = i64;
const STEP: Time = 16;

/// A robot in a corridor.
#[derive(Clone, Copy)]
struct Inmate {
    robot: usize,
    /// Its cell's place in [`Gate::cells`], and its goal's if that is in the corridor too.
    place: u32,
    goal: Option<u32>,
    /// Whether it heads away from the first mouth.
    is_inbound: bool,
}

#[derive(Clone, Copy, Default)]
struct Ticket {
    gate: NextGate,
    due: Option<Time>,
}

pub(super) struct Convoys {
    pub(super) gates: Gates,
    /// By robot.
    tickets: Vec<Ticket>,
    /// For each corridor in use, the side that it is serving and since when.
    serving: BTreeMap<GateId, (Cell, Time)>,
    pub(super) held_steps: u64,
}

impl Convoys {
    /// `None` if the floor has no such corridor. A dead end with a port has that port's queue. Where plans take effect late,
    /// nobody can be let go in time, and convoys cost more than they gain.
    pub(super) fn new(setup @ &PlannerSetup { grid, ports, robots, .. }: &PlannerSetup) -> Option<Self> {
        let has_port = |gate: &Gate| ports.iter().any(|port| gate.cells.contains(&port.cell));
        let is_wanted = |gate: &Gate| {
            gate.cells.len() >= SHORTEST_CORRIDOR
                && gate.is_corridor(grid)
                && !(gate.is_dead_end() && has_port(gate))
        };
        let gates = (setup.uses(Part::Metering) && !setup.acts_late).then(|| Gates::new(grid, is_wanted))?;
        let has_any = gates.iter().next().is_some();
        has_any.then(|| Self {
            gates,
            tickets: vec![Ticket::default(); robots],
            serving: BTreeMap::new(),
            held_steps: 0,
        })
    }

    /// Holds those whose turn it is not, and gives weight to those that drive through.
    pub(super) fn direct(&mut self, request: &Request, progress: &[Progress], models: &mut [ActionModel]) {
        let (&Request { grid, agents, .. }, now) = (request, request.step as Time * STEP);
        let mut users: BTreeMap<GateId, (Vec<Inmate>, Vec<Arrival>)> = BTreeMap::new();
        for (robot, agent) in agents.iter().enumerate() {
            let was_held = std::mem::take(&mut models[robot].is_held);
            let (place, ticket) = (self.gates.place(agent.start), &mut self.tickets[robot]);
            if !ticket.gate.update(grid, &self.gates, agent, progress[robot].is_renewed) {
                ticket.due = None;
            }
            if let Some((gate, place)) = place {
                users.entry(gate).or_default().0.extend(self.inmate(grid, robot, agent, (gate, place)));
            } else if let Some(crossing) = ticket.gate.crossing {
                let moves = progress[robot].distance.saturating_sub(crossing.beyond);
                let at = now + Time::from(agent.ready) * STEP + Time::from(moves) * move_time(agent);
                let due = *ticket.due.get_or_insert(at);
                let goal = crossing.ends_inside().then_some(crossing.length - 1);
                let arrival = Arrival {
                    robot,
                    side: crossing.side,
                    at,
                    due,
                    ..passage(self.gates.get(crossing.gate), agent, goal)
                };
                users.entry(crossing.gate).or_default().1.push(arrival);
                models[robot].is_held = was_held;
            }
        }
        self.serving.retain(|gate, _| users.contains_key(gate));
        for (gate, (inmates, mut queue)) in users {
            queue.extend(self.sort_out(request, gate, inmates, models));
            self.take_turns(request, gate, queue, models);
        }
        self.held_steps += models.iter().filter(|model| model.is_held).count() as u64;
    }

    /// `None` if it has nowhere to go.
    fn inmate(
        &self,
        grid: &Grid,
        robot: usize,
        agent: &Agent,
        (gate, place): (GateId, u32),
    ) -> Option<Inmate> {
        let table = agent.table()?;
        let place_of =
            |cell| self.gates.place(cell).filter(|&(other, _)| other == gate).map(|(_, place)| place);
        let next = table.descend(grid, agent.start).next().unwrap_or(agent.start);
        let is_inbound = place_of(next).map_or(place > 0, |next| next >= place);
        Some(Inmate { robot, place, goal: place_of(table.goal()), is_inbound })
    }

    /// Gives the corridor to those inside that go one way, and holds the others. Returns the former, as the front of its queue.
    fn sort_out(
        &self,
        &Request { grid, agents, step, .. }: &Request,
        id: GateId,
        mut inmates: Vec<Inmate>,
        models: &mut [ActionModel],
    ) -> Vec<Arrival> {
        let (gate, mut arrivals) = (self.gates.get(id), Vec::new());
        let length = gate.cells.len() as u32;
        let outside =
            |at: usize| gate.mouths.get(at).map_or(id.0, |mouth| grid.shifted(mouth.cell, mouth.way));
        inmates.sort_unstable_by_key(|inmate| std::cmp::Reverse(inmate.place));
        // In a dead end, those ahead of a robot must fit beyond its goal.
        let fits = |ahead: usize, inmate: &Inmate| {
            !gate.is_dead_end() || inmate.goal.is_none_or(|goal| goal + (ahead as u32) < length)
        };
        let inbound =
            inmates.iter().enumerate().filter(|&(ahead, inmate)| inmate.is_inbound && fits(ahead, inmate));
        let (inbound, outbound) =
            (inbound.count(), inmates.iter().filter(|inmate| !inmate.is_inbound).count());
        let keeps_outbound =
            !gate.is_dead_end() && self.serving.get(&id).is_some_and(|&(side, _)| side != outside(0));
        let serves_inbound = inbound > 0 && !(keeps_outbound && outbound > 0);
        let last_in =
            inmates.iter().enumerate().rposition(|(ahead, inmate)| inmate.is_inbound && fits(ahead, inmate));
        for (ahead, inmate @ &Inmate { robot, place, goal, is_inbound }) in inmates.iter().enumerate() {
            let (agent, model) = (&agents[robot], &mut models[robot]);
            let is_clear_to_leave =
                gate.is_dead_end() && !is_inbound && last_in.is_none_or(|last| last < ahead);
            let goes =
                is_clear_to_leave || (is_inbound == serves_inbound && (!is_inbound || fits(ahead, inmate)));
            model.is_held = !goes;
            if goes && (is_inbound || !gate.is_dead_end()) {
                model.weight *= RIGHT_OF_WAY;
            }
            if !goes && !gate.is_dead_end() {
                continue;
            }
            let now = step as Time * STEP;
            let arrival = match (serves_inbound, gate.is_dead_end()) {
                (false, true) => {
                    let at = now + Time::from(place + 1) * move_time(agent);
                    Arrival {
                        side: id.0,
                        at,
                        changeover: move_time(agent),
                        room: None,
                        ..passage(gate, agent, None)
                    }
                }
                _ => {
                    let driven = if serves_inbound { place } else { length - 1 - place };
                    let turning_point =
                        gate.is_dead_end().then(|| goal.filter(|_| goes).unwrap_or(0).max(place));
                    let at = now - Time::from(driven) * move_time(agent);
                    Arrival {
                        side: outside(usize::from(!serves_inbound)),
                        at,
                        ..passage(gate, agent, turning_point)
                    }
                }
            };
            arrivals.push(Arrival { robot, due: arrival.at, is_booked: true, ..arrival });
        }
        arrivals
    }

    fn take_turns(
        &mut self,
        request: &Request,
        gate: GateId,
        queue: Vec<Arrival>,
        models: &mut [ActionModel],
    ) {
        let (now, is_dead_end) = (request.step as Time * STEP, self.gates.get(gate).is_dead_end());
        let Some(first) = queue.iter().min_by_key(|arrival| (arrival.at, arrival.due, arrival.robot)) else {
            return;
        };
        let serving = self.serving.entry(gate).or_insert((first.side, now));
        if serving.0 != first.side || !first.is_booked {
            *serving = (first.side, now);
        }
        let rule = if is_dead_end { DEAD_END_RULE } else { CORRIDOR_RULE };
        for Service { arrival, at, .. } in rule.serve(queue, Some(serving.1)) {
            let (agent, model) = (&request.agents[arrival.robot], &mut models[arrival.robot]);
            if !arrival.is_booked {
                let moves = LEAD_MOVES + if model.is_held { 0.0 } else { HYSTERESIS_MOVES };
                let lead = moves * move_time(agent) as f32 + LEAD_SHARE * (arrival.at - now) as f32;
                model.is_held = (at - arrival.at) as f32 > lead;
            }
        }
    }
}

fn move_time(agent: &Agent) -> Time {
    Time::from(agent.pace(0)) * STEP
}

/// What a robot takes of a corridor's time. In a dead end it turns round at the cell with the place `goal`.
fn passage(gate: &Gate, agent: &Agent, goal: Option<u32>) -> Arrival {
    let (length, turn) = (gate.cells.len() as u32, Time::from(agent.turn) * STEP);
    let goal = goal.filter(|_| gate.is_dead_end());
    let dwell = goal.and(agent.legs.first()).map_or(0, |leg| Time::from(leg.dwell) * STEP + 2 * turn);
    Arrival {
        headway: (move_time(agent) as f32 * HEADWAY) as Time + turn,
        changeover: Time::from(goal.map_or(length, |goal| 2 * goal) + 2) * move_time(agent) + dwell,
        room: goal.map(|goal| length - 1 - goal),
        ..Arrival::default()
    }
}
