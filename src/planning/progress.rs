//! Where each robot stands with its next goal, and whether it is getting nearer.

use std::hint::black_box;

use rayon::prelude::*;

use crate::floor::{Cell, Grid};
use crate::mapf::{Agent, Step};

/// The setback of standing still.
pub(super) const STAYING: u16 = 1;

/// One robot's approach to its next goal. Driving to and fro is no progress: only a new best counts.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Progress {
    pub(super) goal: Option<Cell>,
    /// Whether the goal is new at this step.
    pub(super) is_renewed: bool,
    /// For each direction, how much farther from the goal that move leaves it, plus one: 0 is progress.
    pub(super) setback: [u16; 4],
    /// Plan steps since the last new best.
    pub(super) stuck: Step,
    cell: Cell,
    best_distance: u32,
}

impl Progress {
    /// Takes note of one plan step for the whole fleet.
    pub(super) fn observe_all(fleet: &mut [Self], grid: &Grid, agents: &[Agent]) {
        const BATCH: usize = 64;
        /// With fewer robots, waking a thread costs more than it saves.
        const THREADED_FLEET: usize = 4096;
        let observe_batch = |(fleet, agents): (&mut [Self], &[Agent])| {
            // Each robot's table is far from the next one's, three pointers away. Asked for together, a
            // level at a time, they arrive together.
            let tables =
                || agents.iter().filter_map(|agent| Some((&*agent.legs.first()?.table, agent.start)));
            black_box(tables().fold(0, |sum, (table, _)| sum ^ table.goal().index()));
            tables().for_each(|(table, cell)| table.prefetch(cell));
            fleet.iter_mut().zip(agents).for_each(|(progress, agent)| progress.observe(grid, agent));
        };
        if agents.len() < THREADED_FLEET {
            fleet.chunks_mut(BATCH).zip(agents.chunks(BATCH)).for_each(observe_batch);
        } else {
            fleet.par_chunks_mut(BATCH).zip(agents.par_chunks(BATCH)).for_each(observe_batch);
        }
    }

    fn observe(&mut self, grid: &Grid, agent: &Agent) {
        let Some(leg) = agent.legs.first() else {
            *self = Self { is_renewed: true, setback: [STAYING + 1; 4], ..Self::default() };
            return;
        };
        self.is_renewed = self.goal.replace(leg.goal()) != self.goal;
        self.stuck = self.stuck.saturating_add(Step::from(!is_held(agent)));
        if std::mem::replace(&mut self.cell, agent.start) == agent.start && !self.is_renewed {
            return;
        }
        let here = leg.table.distance(agent.start);
        self.setback = leg.table.setbacks(grid, agent.start);
        if self.is_renewed || here < self.best_distance {
            (self.best_distance, self.stuck) = (here, 0);
        }
    }
}

/// Whether a robot has more than one move's worth of work before it: it is being served, has stalled,
/// or is behind one that has. Others should plan round it rather than count on it.
pub(super) fn is_held(agent: &Agent) -> bool {
    agent.ready > 0 && agent.ready > agent.pace(0) + 2 * agent.turn
}
