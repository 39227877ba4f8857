//! How many robots the floor can use at once, and whose turn it is.
//!
//! Spread a fleet over its routes, and the busiest cell has some number of robots to hold. Where that is far above one, the
//! rest can only queue, and a queue that meets oncoming robots becomes a jam. So only as many are led as that cell can
//! pass. The others count for very little: they go on where they are in nobody's way.

use super::action_model::ActionModel;
use super::idling::Idling;
use super::traffic::Traffic;
use super::tuning::Tuning;
use crate::mapf::{Agent, Step};
use crate::planning::progress::Progress;
use crate::planning::{Part, PlannerSetup, Request};

/// The load on the busiest cell, in robots, above which a fleet is metered, and that to which it is then cut. They are over
/// one since robots leave their routes to go round a queue.
const OVERLOAD: f32 = 2.0;
const LOAD: f32 = 1.25;

/// Nimble robots lose no time in going round.
const NIMBLE_LOAD: f32 = OVERLOAD;

/// The first load is that of made-up trips. If the real ones leave the busiest cell below this, more robots are led.
const LIGHT_LOAD: f32 = 1.0;

/// In each plan step, the number moves this share of the way to the one that the latest routes ask for.
const ADAPTING: f32 = 0.01;

/// A route counts for about a third after this many more for each robot.
const MEMORY: usize = 5;

/// What a robot counts for while it is held back.
const HELD_BACK: f32 = 0.03;

/// The robots with the fewest moves left go first. The time of a move without reaching a goal takes off this many.
const AGEING: f32 = 0.02;

pub(super) struct Metering {
    least: f32,
    usable: f32,
    /// A robot that has got no nearer for so many plan steps is led whatever its rank.
    longest_hold: Step,
    /// By robot, the plan steps since it got its goal.
    ages: Vec<Step>,
    ranks: Vec<(f32, usize)>,
    pub(super) idling: Idling,
}

impl Metering {
    /// `None` if the floor can use the whole fleet.
    pub(super) fn new(setup: &PlannerSetup, tuning: &Tuning, traffic: &mut Traffic) -> Option<Self> {
        let PlannerSetup { grid, robots, pace, .. } = *setup;
        if !setup.uses(Part::Metering) || robots as f32 * traffic.peak <= OVERLOAD {
            return None;
        }
        let least = if tuning.is_nimble { NIMBLE_LOAD } else { LOAD } / traffic.peak;
        traffic.hold_lanes(MEMORY * robots);
        Some(Self {
            least,
            usable: least,
            longest_hold: tuning.patience_moves.saturating_mul(pace) / 2,
            ages: vec![0; robots],
            ranks: Vec::new(),
            idling: Idling::new(grid),
        })
    }

    pub(super) fn usable(&self) -> usize {
        self.usable.ceil() as usize
    }

    /// Keeps the number of robots that are led, and the traffic that they make, up with each other.
    pub(super) fn adapt(&mut self, request: &Request, traffic: &mut Traffic, models: &mut [ActionModel]) {
        let wanted = (LIGHT_LOAD / traffic.peak).max(self.least).min(self.ages.len() as f32);
        self.usable += ADAPTING * (wanted - self.usable);
        traffic.fleet = self.usable;
        self.idling.update(request, traffic, self.usable(), models);
    }

    /// Lowers the weights of those whose turn it is not.
    pub(super) fn weigh(&mut self, agents: &[Agent], progress: &[Progress], models: &mut [ActionModel]) {
        self.ranks.clear();
        for (robot, (agent, progress)) in agents.iter().zip(progress).enumerate() {
            let age = &mut self.ages[robot];
            *age = if progress.is_renewed { 0 } else { age.saturating_add(1) };
            if !agent.legs.is_empty() && progress.stuck < self.longest_hold {
                let later = agent.legs.windows(2).map(|legs| legs[1].table.distance(legs[0].goal()) as f32);
                let moves = progress.distance as f32 + later.sum::<f32>();
                self.ranks.push((moves - AGEING * *age as f32 / agent.pace(0) as f32, robot));
            }
        }
        let led = self.usable();
        if self.ranks.len() > led {
            self.ranks.select_nth_unstable_by(led, |a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
            self.ranks[led..].iter().for_each(|&(_, robot)| models[robot].weight *= HELD_BACK);
        }
    }
}
