//! One robot's actions, how long each takes, and what each costs it.

use super::heuristic::{BARRED, HeuristicTable, MOVE, facing};
use crate::floor::{Cell, Direction, Grid};
use crate::mapf::{Agent, Leg, Step};

/// How many goals ahead a robot is planned for.
pub(super) const STAGES: usize = 2;

/// The regret of what a robot cannot do.
pub(super) const NEVER: u32 = 1 << 24;

/// A robot has a choice for each direction, and then waiting.
pub(super) const CHOICES: usize = 5;
pub(super) const WAITING: usize = CHOICES - 1;

/// What each of those adds for a robot that has no goal.
pub(super) type IdleCosts = [u8; CHOICES];

/// What every search of one plan step shares.
#[derive(Clone, Copy)]
pub(super) struct Scene<'a> {
    pub(super) grid: &'a Grid,
    pub(super) models: &'a [ActionModel],
    /// Whether a closed ring of robots may all move at once.
    pub(super) rings: bool,
    /// By cell, or empty if idle robots may stand anywhere.
    pub(super) idling: &'a [IdleCosts],
}

/// A cell and a heading. A robot that turns in no time always faces east.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct AgentState(pub(super) u32);

impl AgentState {
    pub(super) fn new(cell: Cell, heading: Direction) -> Self {
        Self(cell.0 << 2 | heading as u32)
    }

    pub(super) fn of(agent: &Agent) -> Self {
        Self::new(agent.start, if agent.turn > 0 { agent.heading } else { Direction::East })
    }

    pub(super) fn cell(self) -> Cell {
        Cell(self.0 >> 2)
    }

    pub(super) fn heading(self) -> Direction {
        Direction::ALL[self.0 as usize % 4]
    }
}

/// The way to one goal.
#[derive(Clone, Debug)]
pub(super) struct Stage {
    pub(super) goal: Cell,
    pub(super) heuristic: HeuristicTable,
    pub(super) pace: Step,
    dwell: Step,
    /// The plan step in which the heuristic table was made.
    pub(super) built_at: u64,
}

impl Stage {
    pub(super) fn new(leg: &Leg, heuristic: HeuristicTable, built_at: u64) -> Self {
        Self { goal: leg.goal(), heuristic, pace: leg.pace, dwell: leg.dwell, built_at }
    }
}

/// A move, a turn or a wait.
#[derive(Clone, Copy, Debug)]
pub(super) struct Choice {
    pub(super) state: AgentState,
    pub(super) steps: Step,
    /// The time lost against the best choice, where a step is [`MOVE`].
    pub(super) regret: u32,
}

impl Choice {
    pub(super) fn cost(self) -> u16 {
        self.regret.min(u32::from(u16::MAX)) as u16
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct ActionModel {
    /// Whether the stages have changed since the last plan step.
    pub(super) is_redirected: bool,
    /// The goals that have a heuristic table. After them the robot only keeps out of the way.
    pub(super) stages: smallvec::SmallVec<[Stage; STAGES]>,
    /// The steps for a move after the last stage, and for a quarter turn.
    last_pace: Step,
    turn: Step,
    pub(super) ready: Step,
    /// It waits for its turn in a corridor, and so is planned as if it had no goal.
    pub(super) is_held: bool,
    was_held: bool,
    /// How much its regrets count.
    pub(super) weight: f32,
}

impl ActionModel {
    pub(super) fn new() -> Self {
        Self { weight: 1.0, ..Self::default() }
    }

    /// Takes the robot's state at a new plan step, and drops the heuristic tables that it is done with.
    pub(super) fn update(&mut self, agent: &Agent) {
        let (stages, goal) = (&mut self.stages, agent.legs.first().map(Leg::goal));
        let count = stages.len();
        let done = stages.iter().take_while(|stage| Some(stage.goal) != goal).count();
        stages.drain(..done);
        let same = stages.iter().zip(&agent.legs).take_while(|(stage, leg)| stage.goal == leg.goal()).count();
        stages.truncate(same);
        self.is_redirected = same != count || self.last_pace != agent.pace(same);
        self.is_redirected |= std::mem::replace(&mut self.was_held, self.is_held) != self.is_held;
        for (stage, leg) in stages.iter_mut().zip(&agent.legs) {
            self.is_redirected |= (stage.pace, stage.dwell) != (leg.pace, leg.dwell);
            (stage.pace, stage.dwell) = (leg.pace, leg.dwell);
        }
        (self.ready, self.turn, self.last_pace) = (agent.ready, agent.turn, agent.pace(same));
    }

    /// Replaces a stage, or adds the next.
    pub(super) fn set_stage(&mut self, index: usize, stage: Stage) {
        self.is_redirected = true;
        match self.stages.get_mut(index) {
            Some(old) => *old = stage,
            None => self.stages.push(stage),
        }
    }

    /// All that the robot can do, and some that it cannot, with a regret of [`NEVER`].
    #[inline(always)]
    pub(super) fn choices(&self, scene: &Scene, state: AgentState, stage: u8) -> [Choice; CHOICES] {
        let (grid, cell, heading) = (scene.grid, state.cell(), state.heading());
        let guided = self
            .stages
            .get(usize::from(stage))
            .filter(|_| !self.is_held)
            .and_then(|stage| Some((stage.heuristic.at(grid, cell)?, stage)));
        let Some((regrets, &Stage { pace, heuristic: HeuristicTable { turn, .. }, .. })) = guided else {
            return self.unguided(scene, state, stage);
        };
        let drive = |way: Direction, regret: u32, best: u32| Choice {
            state: AgentState::new(grid.shifted(cell, way), heading),
            steps: pace,
            regret: if regret == u32::from(BARRED) { NEVER } else { (regret - best) * pace },
        };
        let wait = Choice { state, steps: 1, regret: MOVE };
        if self.turn == 0 {
            let drive = |way: Direction| drive(way, u32::from(regrets[way as usize]), 0);
            return [
                drive(Direction::East),
                drive(Direction::South),
                drive(Direction::West),
                drive(Direction::North),
                wait,
            ];
        }
        let [ahead, right, behind, left] =
            u32::from_le_bytes(regrets).rotate_right(8 * heading as u32).to_le_bytes();
        let leaving = [u32::from(ahead), u32::from(right), u32::from(behind), u32::from(left)];
        let best = facing(leaving, 0, turn);
        let face = |quarters: usize| Choice {
            state: AgentState::new(cell, heading.turned(quarters)),
            steps: self.turn,
            // Turning towards a wall is of use only in turning round.
            regret: match leaving[quarters] & leaving[2] == u32::from(BARRED) {
                true => NEVER,
                false => (turn + facing(leaving, quarters, turn)).saturating_sub(best) * pace,
            },
        };
        [drive(heading, leaving[0], best), face(1), face(3), Choice { regret: NEVER, ..wait }, wait]
    }

    /// A robot with no goal would rather stand still, and one that is off its heuristic table would rather be
    /// on it.
    fn unguided(
        &self,
        &Scene { grid, idling, .. }: &Scene,
        state: AgentState,
        stage: u8,
    ) -> [Choice; CHOICES] {
        let (cell, heading) = (state.cell(), state.heading());
        let (pace, wait) = self
            .stages
            .get(usize::from(stage))
            .map_or((self.last_pace, 0), |stage| (stage.pace, 2 * MOVE * u32::from(!self.is_held)));
        let act = |state, steps| Choice { state, steps, regret: (wait + 1) * steps };
        let mut choices = [Choice { state, steps: 1, regret: NEVER }; CHOICES];
        for (way, next) in grid.exits(cell).filter(|&(way, _)| self.turn == 0 || way == heading) {
            choices[way as usize] = act(AgentState::new(next, heading), pace);
        }
        for way in [heading.turned(1), heading.turned(3)].into_iter().filter(|_| self.turn > 0) {
            choices[way as usize] = act(AgentState::new(cell, way), self.turn);
        }
        choices[WAITING].regret = wait;
        if let Some(costs) = idling.get(cell.index()).filter(|_| wait == 0) {
            for (way, choice) in choices.iter_mut().enumerate().filter(|(_, choice)| choice.regret != NEVER) {
                choice.regret += u32::from(costs[if choice.state.cell() == cell { WAITING } else { way }]);
            }
        }
        choices
    }

    /// The stage that a robot is in once it has come to `cell`, and the steps that it must stay there.
    #[inline(always)]
    pub(super) fn arrive(&self, cell: Cell, mut stage: u8) -> (u8, Step) {
        let mut dwell = 0;
        while let Some(reached) = self.stages.get(usize::from(stage)).filter(|stage| stage.goal == cell) {
            (stage, dwell) = (stage + 1, dwell + reached.dwell);
        }
        (stage, dwell)
    }
}
