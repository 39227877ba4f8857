//! How many robots the floor can use at once, and whose turn it is.
//!
//! Spread a fleet over its routes, and the busiest cell has some number of robots to hold. Where that is far above one, the
//! rest can only queue, and a queue that meets oncoming robots becomes a jam. So only as many are led as that cell can
//! pass. The others count for very little: they go on where they are in nobody's way.

use super::action_model::ActionModel;
use super::traffic::Traffic;
use super::tuning::*;
use crate::mapf::{Agent, Step};
use crate::planning::progress::Progress;
use crate::planning::{Part, PlannerSetup};

/// Watches a fleet that is not metered, in case it has to be.
#[derive(Clone, Copy)]
pub(super) struct Gauge {
    /// The load to which the busiest cell would be cut, and its recent load from the real routes.
    aim: f32,
    load: f32,
    longest_hold: Step,
}

impl Gauge {
    pub(super) fn new(setup: &PlannerSetup, tuning: &Tuning) -> Option<Self> {
        setup.uses(Part::Metering).then(|| Self {
            aim: if tuning.is_holonomic { HOLONOMIC_LOAD } else { LOAD },
            load: 0.0,
            longest_hold: tuning.patience_moves.saturating_mul(setup.pace) / 2,
        })
    }

    /// `None` if the floor can use the whole fleet for the made-up trips.
    pub(super) fn after_rehearsal(&self, robots: usize, traffic: &mut Traffic) -> Option<Metering> {
        (robots as f32 * traffic.peak > OVERLOAD).then(|| Metering::new(self, robots, traffic))
    }

    /// `None` while it can use those with work for the real ones.
    pub(super) fn watch(&mut self, agents: &[Agent], traffic: &mut Traffic) -> Option<Metering> {
        let working = agents.iter().filter(|agent| agent.has_work).count();
        self.load += ADAPTING * (working as f32 * traffic.peak - self.load);
        (self.load > HEAVY * self.aim).then(|| Metering::new(self, agents.len(), traffic))
    }
}

pub(super) struct Metering {
    aim: f32,
    /// The number that the floor could use when metering began, and the number now.
    first: f32,
    usable: f32,
    /// A robot that has got no nearer for so many plan steps is led whatever its rank.
    longest_hold: Step,
    /// By robot, the plan steps since it got its goal.
    ages: Vec<Step>,
    ranks: Vec<(f32, usize)>,
}

impl Metering {
    fn new(&Gauge { aim, longest_hold, .. }: &Gauge, robots: usize, traffic: &mut Traffic) -> Self {
        let first = aim / traffic.peak;
        traffic.hold_lanes(METERED_MEMORY * robots);
        Self { aim, first, usable: first, longest_hold, ages: vec![0; robots], ranks: Vec::new() }
    }

    pub(super) fn usable(&self) -> usize {
        self.usable.ceil() as usize
    }

    /// Keeps the number of robots that are led, and the traffic that they make, up with each other.
    pub(super) fn adapt(&mut self, traffic: &mut Traffic) {
        let [fewest, most] = [LIGHT_LOAD, HEAVY * self.aim].map(|load| load / traffic.peak);
        let wanted = self.first.min(most).max(fewest).min(self.ages.len() as f32);
        self.usable += ADAPTING * (wanted - self.usable);
        traffic.fleet = self.usable;
    }

    /// Lowers the weights of those whose turn it is not.
    pub(super) fn weigh(&mut self, agents: &[Agent], progress: &[Progress], models: &mut [ActionModel]) {
        self.ranks.clear();
        for (robot, (agent, progress)) in agents.iter().zip(progress).enumerate() {
            let age = &mut self.ages[robot];
            *age = if progress.is_renewed { 0 } else { age.saturating_add(1) };
            if !agent.legs.is_empty() && !models[robot].is_held && progress.stuck < self.longest_hold {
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
