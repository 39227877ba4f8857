//! How much each robot's losses count. The sum alone would let a few robots wait for ever.

use rustc_hash::FxHashMap;

use super::action_model::ActionModel;
use super::pockets::Pockets;
use crate::floor::{Cell, Grid};
use crate::mapf::Agent;
use crate::planning::progress::Progress;

/// A robot is overdue while it has got no nearer for this many moves' time.
const GRACE_MOVES: f32 = 8.0;

/// After this many overdue moves it counts three times, and it goes on rising with the square.
const OVERDUE_MOVES: f32 = 24.0;

/// Progress pays off only this share of a move. If it cleared the debt, two robots could push each other to
/// and fro for ever.
const RELIEF: f32 = 0.25;

/// How many times a robot may count.
#[derive(Clone, Copy)]
pub(super) struct Weights {
    /// For being overdue. Much heavier robots could not be pushed at all, and a few of them would freeze a full floor.
    highest: f32,
    /// For making room in a pocket: at its way out, and on the way there.
    leaving: f32,
    about_to_leave: f32,
}

impl Weights {
    pub(super) const USUAL: Self = Self { highest: 30.0, leaving: 8.0, about_to_leave: 8.0 };
    /// In a metered crowd, a whole room of heavy robots would outweigh all those that are led.
    pub(super) const METERED: Self = Self { about_to_leave: 2.0, ..Self::USUAL };
    /// Nimble robots that are led need little help to push through.
    pub(super) const METERED_NIMBLE: Self = Self { highest: 1.5, leaving: 2.0, about_to_leave: 1.0 };
}

/// How many moves from its goal in a pocket a robot lends its weight to those in its way.
const LONGEST_CLAIM: u32 = 16;

pub(super) struct Urgency {
    /// For each robot, the moves' time that it has been kept waiting on the way to this goal.
    overdue: Vec<f32>,
    pockets: Pockets,
    weights: Weights,
}

impl Urgency {
    pub(super) fn new(grid: &Grid, robots: usize, weights: Weights) -> Self {
        Self { overdue: vec![0.0; robots], pockets: Pockets::new(grid), weights }
    }

    /// Takes note of one plan step, and raises the weights.
    pub(super) fn weigh(
        &mut self,
        grid: &Grid,
        agents: &[Agent],
        progress: &[Progress],
        models: &mut [ActionModel],
    ) {
        let mut claims: FxHashMap<Cell, f32> = FxHashMap::default();
        for (robot, (agent, progress)) in agents.iter().zip(progress).enumerate() {
            let weight = models[robot].weight * self.own_weight(grid, robot, agent, progress);
            models[robot].weight = weight;
            let may_claim = self.overdue[robot] > 0.0 && progress.best_distance <= LONGEST_CLAIM;
            let leg = agent.legs.first().filter(|leg| may_claim && self.pockets.contains(leg.goal()));
            let Some(leg) = leg else { continue };
            // Those in its way must go first, or it would push them in and shut itself out.
            for cell in leg.table.descend(grid, agent.start).skip_while(|&cell| !grid.has_bridge(cell)) {
                let claim = claims.entry(cell).or_default();
                *claim = claim.max(self.weights.leaving * weight);
            }
        }
        if !claims.is_empty() {
            for (agent, model) in agents.iter().zip(models) {
                model.weight = claims.get(&agent.start).map_or(model.weight, |claim| claim.max(model.weight));
            }
        }
    }

    fn own_weight(&mut self, grid: &Grid, robot: usize, agent: &Agent, progress: &Progress) -> f32 {
        let (overdue, step) = (&mut self.overdue[robot], 1.0 / (agent.pace(0) + agent.turn) as f32);
        *overdue = match progress.stuck as f32 * step > GRACE_MOVES {
            _ if progress.is_renewed => 0.0,
            true => *overdue + step,
            false => (*overdue - step * RELIEF).max(0.0),
        };
        let is_leaving =
            agent.legs.first().is_some_and(|leg| self.pockets.is_leaving(agent.start, &leg.table));
        let leaving =
            if grid.has_bridge(agent.start) { self.weights.leaving } else { self.weights.about_to_leave };
        let late = *overdue / OVERDUE_MOVES;
        (1.0 + late * (1.0 + late)).min(self.weights.highest) * if is_leaving { leaving } else { 1.0 }
    }
}
