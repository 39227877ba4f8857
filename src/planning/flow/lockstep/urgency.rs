//! How much each robot's losses count. The sum alone would let a few robots wait for ever.

use rustc_hash::FxHashMap;

use super::action_model::ActionModel;
use super::tuning::*;
use crate::floor::capacity::Pockets;
use crate::floor::{Cell, Grid};
use crate::mapf::Agent;
use crate::planning::progress::Progress;

pub(super) struct Urgency {
    /// For each robot, the moves' time that it has been kept waiting on the way to this goal.
    overdue: Vec<f32>,
    pockets: Pockets,
    pub(super) weights: Weights,
}

impl Urgency {
    pub(super) fn new(grid: &Grid, robots: usize) -> Self {
        Self { overdue: vec![0.0; robots], pockets: Pockets::new(grid), weights: Weights::USUAL }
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
