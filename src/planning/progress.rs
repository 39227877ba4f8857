//! Where each robot stands with its next goal, and whether it is getting nearer.

use crate::floor::{Cell, Descent, Grid, with_warm_tables};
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
    /// The steps for a move and a quarter turn, and whether it [`is_held`]. They spare a second look at its legs.
    pub(super) stride: Step,
    pub(super) is_held: bool,
    cell: Cell,
    pub(super) distance: u32,
    pub(super) best_distance: u32,
    descent: Descent,
}

/// Takes note of one plan step.
pub(super) fn observe_all(grid: &Grid, progress: &mut [Progress], agents: &[Agent]) {
    let mut lookups = Vec::new();
    for (robot, (progress, agent)) in progress.iter_mut().zip(agents).enumerate() {
        match agent.legs.first() {
            Some(leg) if progress.descent.is_off_its_tile(grid, agent.start) => {
                lookups.push((robot, leg.table(), agent.start))
            }
            _ => progress.observe(grid, agent),
        }
    }
    with_warm_tables(&lookups, true, |&(robot, ..)| progress[robot].observe(grid, &agents[robot]));
}

impl Progress {
    pub(super) fn begin_anew(&mut self) {
        (self.best_distance, self.stuck) = (self.distance, 0);
    }

    #[inline(always)]
    fn observe(&mut self, grid: &Grid, agent: &Agent) {
        let (stride, is_held) = (agent.pace(0) + agent.turn, is_held(agent));
        let Some(leg) = agent.legs.first() else {
            *self = Self { is_renewed: true, setback: [STAYING + 1; 4], stride, is_held, ..Self::default() };
            return;
        };
        (self.stride, self.is_held) = (stride, is_held);
        self.is_renewed = self.goal.replace(leg.goal()) != self.goal;
        self.stuck = self.stuck.saturating_add(Step::from(!is_held));
        let before = std::mem::replace(&mut self.cell, agent.start);
        if self.is_renewed {
            self.descent = Descent::default();
        } else if before == agent.start {
            return;
        }
        self.distance = match grid.direction(before, agent.start).map(|way| self.setback[way as usize]) {
            Some(setback @ ..=2) if !self.is_renewed => self.distance + u32::from(setback) - 1,
            _ => leg.table.distance(agent.start),
        };
        self.setback = self.descent.setbacks(grid, &leg.table, leg.goal(), agent.start);
        if self.is_renewed || self.distance < self.best_distance {
            self.begin_anew();
        }
    }
}

/// Whether a robot has more than one move's worth of work before it: it is being served, has stalled,
/// or is behind one that has. Others should plan round it rather than count on it.
pub(super) fn is_held(agent: &Agent) -> bool {
    agent.ready > 0 && agent.ready > agent.pace(0) + 2 * agent.turn
}
