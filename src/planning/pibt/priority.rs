//! The order in which robots choose.

use crate::floor::Grid;
use crate::mapf::{Agent, Step};
use crate::planning::progress::{Progress, observe_all};

/// The fewest moves' time for which the first robot may get no nearer before it loses its place.
const PATIENCE_MOVES: Step = 24;

/// Clearing a deep dead end takes long, so patience doubles while leader after leader is stuck. After this
/// many times it starts again.
const PATIENCE_DOUBLINGS: u32 = 6;

pub(super) struct Priorities {
    /// Robots by how long they have had their goal, longest first.
    pub(super) order: Vec<u32>,
    pub(super) progress: Vec<Progress>,
    /// Buffers: a copy of that field which stays in cache, and the robots that go to the back, with goals and without.
    is_renewed: Vec<bool>,
    back: [Vec<u32>; 2],
    leader: u32,
    steps_led: Step,
    unseatings: u32,
}

impl Priorities {
    pub(super) fn new(robots: usize) -> Self {
        Self {
            order: (0..robots as u32).collect(),
            progress: vec![Progress::default(); robots],
            is_renewed: Vec::new(),
            back: Default::default(),
            leader: 0,
            steps_led: 0,
            unseatings: 0,
        }
    }

    /// Sends robots with a new goal to the back, and those with none behind them.
    pub(super) fn update(&mut self, grid: &Grid, agents: &[Agent]) {
        grid.warm(agents.len());
        observe_all(grid, &mut self.progress, agents);
        self.is_renewed.clear();
        self.is_renewed.extend(self.progress.iter().map(|progress| progress.is_renewed));
        self.order.retain(|&robot| {
            let is_renewed = self.is_renewed[robot as usize];
            if is_renewed {
                self.back[usize::from(agents[robot as usize].legs.is_empty())].push(robot);
            }
            !is_renewed
        });
        self.back.iter_mut().for_each(|back| self.order.append(back));
        if grid.zones().is_some_and(|zones| zones.has_capped()) {
            self.order.sort_by_key(|&robot| grid.rules_at(agents[robot as usize].start).capped.is_none());
        }
        if self.progress[self.leader as usize].is_renewed {
            self.unseatings = 0;
        }
    }

    /// On a crowded floor with few loops, the first robot may be stuck until others have gone first.
    pub(super) fn unseat_stuck_leader(&mut self, agents: &[Agent]) {
        let leader = self.order[0];
        self.steps_led = if leader == self.leader { self.steps_led.saturating_add(1) } else { 0 };
        self.leader = leader;
        let agent = &agents[leader as usize];
        let Some(leg) = agent.legs.first() else { return };
        let moves = PATIENCE_MOVES << (self.unseatings % PATIENCE_DOUBLINGS);
        let patience = moves.saturating_mul(leg.pace + agent.turn).saturating_add(leg.dwell);
        if self.steps_led.min(self.progress[leader as usize].stuck) > patience {
            self.unseatings += 1;
            let with_goals = self.order.partition_point(|&robot| !agents[robot as usize].legs.is_empty());
            self.order[..with_goals].rotate_left(1);
        }
    }
}
