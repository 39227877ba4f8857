//! The order in which robots choose.

use crate::floor::{Grid, ZoneId};
use crate::mapf::{Agent, Step};
use crate::planning::Request;
use crate::planning::progress::{Progress, observe_all};

/// The fewest moves' time for which the first robot may get no nearer before it loses its place.
const PATIENCE_MOVES: Step = 24;

/// Clearing a deep dead end takes long, so patience doubles while leader after leader is stuck. After this
/// many times it starts again.
const PATIENCE_DOUBLINGS: u32 = 6;

/// A robot waits for a capped zone if that is within so many moves on its way.
const QUEUE_MOVES: usize = 6;

/// It has been passed over once the whole fleet could have gone first so many times. Sooner would break up convoys.
const ROUNDS: usize = 2;

#[derive(Default)]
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
    /// By robot: the capped zone that it is in, and how many others have entered one while it waited for that.
    turns: Vec<(Option<ZoneId>, usize)>,
}

impl Priorities {
    pub(super) fn new(robots: usize) -> Self {
        let (order, progress) = ((0..robots as u32).collect(), vec![Progress::default(); robots]);
        Self { order, progress, ..Self::default() }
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
            self.count_turns(grid, agents);
            self.order.sort_by_key(|&robot| grid.rules_at(agents[robot as usize].start).section.is_none());
        }
        if self.progress[self.leader as usize].is_renewed {
            self.unseatings = 0;
        }
    }

    /// The first robot that has been passed over at a capped zone, and that zone. Those who leave push a robot back from the
    /// entrance, so others might take each place that they free.
    pub(super) fn passed_over(&self, &Request { grid, agents, .. }: &Request) -> Option<(ZoneId, usize)> {
        self.order.iter().map(|&robot| robot as usize).find_map(|robot| {
            let (agent, (_, overtaken)) = (&agents[robot], *self.turns.get(robot)?);
            let is_due = overtaken > ROUNDS * agents.len() && agent.ready <= 3 * self.progress[robot].stride;
            Some((is_due.then(|| awaited(grid, agent))??, robot))
        })
    }

    fn count_turns(&mut self, grid: &Grid, agents: &[Agent]) {
        self.turns.resize(agents.len(), (None, 0));
        let mut entered = Vec::new();
        for ((agent, progress), (zone, overtaken)) in agents.iter().zip(&self.progress).zip(&mut self.turns) {
            let now = grid.rules_at(agent.start).capped;
            entered.extend(now.filter(|_| now != *zone));
            (*zone, *overtaken) = (now, if now.is_some() || progress.is_renewed { 0 } else { *overtaken });
        }
        for zone in entered {
            let waiting =
                agents.iter().zip(&mut self.turns).filter(|(agent, _)| awaited(grid, agent) == Some(zone));
            waiting.for_each(|(_, (_, overtaken))| *overtaken += 1);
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

fn awaited(grid: &Grid, agent: &Agent) -> Option<ZoneId> {
    let table = agent.table().filter(|_| grid.rules_at(agent.start).section.is_none())?;
    table.descend(grid, agent.start).take(QUEUE_MOVES).find_map(|cell| grid.rules_at(cell).capped)
}
