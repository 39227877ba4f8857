//! Where idle robots should be, on a floor that has many: going with the traffic until they are out of it, and not in a dead end.

use super::action_model::{ActionModel, IdleCosts, WAITING};
use super::pockets::Pockets;
use super::traffic::Traffic;
use crate::floor::{Cell, Grid};
use crate::planning::Request;

/// The regret of standing in a robot's worth of traffic, and of driving against it.
const IN_TRAFFIC: f32 = 4.0;
const AGAINST: f32 = 12.0;

/// That of standing in a dead end, and of going farther in. A robot that is sent there could not push it out.
const IN_DEAD_END: u8 = 32;

const STEPS_BETWEEN_UPDATES: u64 = 16;

pub(super) struct Idling {
    /// By cell. Empty while there is little work, so that idle robots come to rest.
    pub(super) costs: Vec<IdleCosts>,
    pockets: Pockets,
}

impl Idling {
    pub(super) fn new(grid: &Grid) -> Self {
        Self { costs: Vec::new(), pockets: Pockets::new(grid) }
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
        if !step.is_multiple_of(STEPS_BETWEEN_UPDATES) {
            return;
        }
        self.costs.clear();
        if 2 * agents.iter().filter(|agent| agent.has_work).count() >= usable {
            self.costs.resize(grid.cell_count(), IdleCosts::default());
            grid.free_cells().for_each(|cell| self.costs[cell.index()] = self.at(grid, traffic, cell));
        }
        models.iter_mut().for_each(|model| model.is_redirected |= model.stages.is_empty());
    }

    fn at(&self, grid: &Grid, traffic: &Traffic, cell: Cell) -> IdleCosts {
        let dead_end = |is_so: bool| IN_DEAD_END * u8::from(is_so);
        let mut costs = IdleCosts::default();
        let through: f32 = traffic.leaving(cell).iter().sum();
        costs[WAITING] = (IN_TRAFFIC * through.min(1.0)) as u8
            + dead_end(self.pockets.door(cell).is_some_and(|door| door.inner == cell));
        for (way, next) in grid.exits(cell) {
            let oncoming = traffic.leaving(next)[way.opposite() as usize];
            let is_inwards = self.pockets.door(next).is_some_and(|door| door.outer == cell);
            costs[way as usize] = (AGAINST * oncoming.min(1.0)) as u8 + dead_end(is_inwards);
        }
        costs
    }
}
