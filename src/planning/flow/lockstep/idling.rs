//! Where idle robots should be, on a floor that has many: going with the traffic until they are out of it, and not in a dead end.

use std::ops::ControlFlow;

use rustc_hash::FxHashMap;

use super::action_model::{ActionModel, IdleCosts, WAITING};
use super::traffic::Traffic;
use super::tuning::*;
use crate::floor::capacity::{Gates, Pockets};
use crate::floor::{Bfs, Cell, Grid};
use crate::planning::Request;

pub(super) struct Idling {
    /// By cell. Empty while there is little work, so that idle robots come to rest.
    pub(super) costs: Vec<IdleCosts>,
    pockets: Pockets,
    /// The cells before long corridors, each with the regret of standing there.
    mouths: FxHashMap<Cell, u8>,
}

impl Idling {
    pub(super) fn new(grid: &Grid, corridors: Option<&Gates>) -> Self {
        let (mut mouths, mut bfs) = (FxHashMap::<Cell, u8>::default(), Bfs::new(grid));
        for gate in corridors.into_iter().flat_map(Gates::iter) {
            let (reach, slope) = if gate.is_dead_end() { BEFORE_DEAD_END } else { BEFORE_CORRIDOR };
            for mouth in &gate.mouths {
                let outside = |cell| grid.successors(cell).filter(|&next| next != mouth.cell);
                bfs.search(grid.shifted(mouth.cell, mouth.way), outside, |cell, moves| {
                    if moves >= reach {
                        return ControlFlow::Break(());
                    }
                    let cost = mouths.entry(cell).or_default();
                    *cost = (*cost).max((slope * (reach - moves)) as u8);
                    ControlFlow::Continue(())
                });
            }
        }
        Self { costs: Vec::new(), pockets: Pockets::new(grid), mouths }
    }

    /// The floor can use `usable` robots.
    pub(super) fn update(
        &mut self,
        request: &Request,
        traffic: &Traffic,
        usable: usize,
        models: &mut [ActionModel],
    ) {
        let &Request { grid, agents, step, .. } = request;
        if !step.is_multiple_of(STEPS_BETWEEN_IDLE_UPDATES) {
            return;
        }
        self.costs.clear();
        if 2 * agents.iter().filter(|agent| agent.has_work).count() >= usable {
            self.costs.resize(grid.cell_count(), IdleCosts::default());
            grid.free_cells().for_each(|cell| self.costs[cell.index()] = self.at(grid, traffic, cell));
        }
        models.iter_mut().for_each(|model| model.is_redirected |= model.stages.is_empty() || model.is_held);
    }

    fn at(&self, grid: &Grid, traffic: &Traffic, cell: Cell) -> IdleCosts {
        let dead_end = |is_so: bool| IDLE_IN_DEAD_END * u8::from(is_so);
        let mouth = |cell| self.mouths.get(&cell).copied().unwrap_or(0);
        let mut costs = IdleCosts::default();
        let through: f32 = traffic.leaving(cell).iter().sum();
        costs[WAITING] = (IDLE_IN_TRAFFIC * through.min(1.0)) as u8
            + mouth(cell)
            + dead_end(self.pockets.door(cell).is_some_and(|door| door.inner == cell));
        for (way, next) in grid.exits(cell) {
            let oncoming = traffic.leaving(next)[way.opposite() as usize];
            let is_inwards = self.pockets.door(next).is_some_and(|door| door.outer == cell);
            costs[way as usize] =
                (IDLE_AGAINST * oncoming.min(1.0)) as u8 + dead_end(is_inwards) + mouth(next);
        }
        costs
    }
}
