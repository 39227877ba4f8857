//! What a solver is asked.
//!
//! One type covers the benchmarks' one-shot problem and the simulator's windows. Time passes in whole
//! steps, and a path lists an agent's cell at each step. No two agents may share a cell at a step or
//! swap cells between two steps.
//!
//! A move slower than one step is a *hop, then a hold*: an agent of pace `p` that sets off at step `t`
//! holds its new cell from `t + 1`, and may act again at `t + p`. That is when a real follower may set
//! off behind it, and it keeps every plan a plain one-step plan.

use std::sync::Arc;

use crate::floor::{Cell, Direction, DistanceTable, Grid, MobilityClass};

/// A number of plan steps: a duration, or a time counted from the step being planned, which is 0.
///
/// A plan step is a second on the grid. In continuous motion its length follows from the fleet's speeds, and
/// durations are rounded down to whole steps.
pub type Step = u32;

/// The end of a stay or a constraint that has none. It is small enough to add to.
pub(crate) const FOREVER: Step = Step::MAX / 2;

pub(super) const UNREACHABLE: Step = Step::MAX;

/// An agent's cell at each step, from step 0.
pub(crate) type Path = Vec<Cell>;

/// For each cell and heading, the fewest steps to one goal, with the surcharge for the heading there.
#[derive(Debug)]
pub(crate) struct TravelTable {
    pub(super) steps: Box<[[Step; 4]]>,
    /// The most of any state from which the goal is in reach.
    pub(super) longest: Step,
}

impl TravelTable {
    /// `None` if the goal is out of reach.
    #[inline]
    pub(super) fn steps(&self, cell: Cell, heading: Direction) -> Option<Step> {
        Some(self.steps[cell.index()][heading as usize]).filter(|&steps| steps != UNREACHABLE)
    }

    /// The steps from a cell at the best heading.
    pub(super) fn least(&self, cell: Cell) -> Step {
        self.steps[cell.index()].into_iter().fold(UNREACHABLE, Step::min)
    }
}

/// The way to one goal, and the stay there.
///
/// The goal is a stop of the robot's task, or a spot on which it waits for its turn at a port. Several robots
/// may have the same goal.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Leg {
    pub(crate) table: Arc<DistanceTable>,
    /// The steps that one move takes on this leg; at least 1.
    pub pace: Step,
    /// The steps for which the agent stands at the goal once it has arrived.
    pub dwell: Step,
    /// Whether the agent carries a load on this leg.
    pub laden: bool,
    /// The table's goal, kept here to spare searches a pointer.
    goal: Cell,
    /// The times to the goal with turns. Of one agent's legs, all have them or none.
    pub(super) travel: Option<Arc<TravelTable>>,
}

impl Leg {
    pub(crate) fn new(table: Arc<DistanceTable>, pace: Step, dwell: Step, laden: bool) -> Self {
        Self { goal: table.goal(), table, pace, dwell, laden, travel: None }
    }

    /// The fewest moves from each cell to [`Self::goal`], on an empty floor.
    pub fn table(&self) -> &DistanceTable {
        &self.table
    }

    /// Where the leg ends.
    pub fn goal(&self) -> Cell {
        self.goal
    }
}

/// A robot as a planner sees it: as it will stand once the moves planned so far are made.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Agent {
    /// The cell in which those moves end. No two agents have the same.
    pub start: Cell,
    /// The way it faces there.
    pub heading: Direction,
    /// The steps until it is expected to be free to act; 0 is now. Until then it is finishing earlier work,
    /// and holds `start`.
    pub ready: Step,
    /// Its goals, in order, which can change at any step. An agent with none only has to keep out of the way.
    pub legs: Vec<Leg>,
    /// The steps that one move takes after the last leg; at least 1.
    pub idle_pace: Step,
    /// The steps that a quarter turn takes, spent in place. At 0 the heading does not matter.
    pub turn: Step,
    /// Whether it carries a load at `start`.
    pub(crate) is_laden: bool,
    /// Whether it has a stop to come. With no leg, it is then waiting for its turn.
    pub(crate) has_work: bool,
    pub(crate) class: MobilityClass,
}

impl Agent {
    /// The benchmarks' agent: one goal, a move a step, and no turning.
    pub(crate) fn classic(start: Cell, table: Arc<DistanceTable>) -> Self {
        let legs = vec![Leg::new(table, 1, 0, false)];
        Self { legs, ..Self::idle(start) }
    }

    /// An agent with no goal, a move a step, and no turning.
    pub(crate) fn idle(start: Cell) -> Self {
        Self {
            start,
            heading: Direction::East,
            ready: 0,
            legs: Vec::new(),
            idle_pace: 1,
            turn: 0,
            is_laden: false,
            has_work: false,
            class: MobilityClass::UNRESTRICTED,
        }
    }

    /// That of its first leg.
    pub(crate) fn table(&self) -> Option<&DistanceTable> {
        self.legs.first().map(Leg::table)
    }

    /// Whether its next move may end in a cell, given that some are only for unladen robots.
    #[inline]
    pub(crate) fn may_enter(&self, grid: &Grid, cell: Cell) -> bool {
        !grid.is_unladen_only(cell)
            || !self.is_laden
            || self.legs.first().is_some_and(|leg| leg.goal() == cell)
    }

    /// The steps that one move takes on the leg with this index, or after the last.
    pub(crate) fn pace(&self, leg: usize) -> Step {
        self.legs.get(leg).map_or(self.idle_pace, |leg| leg.pace)
    }

    pub(crate) fn least_pace(&self) -> Step {
        self.legs.iter().map(|leg| leg.pace).fold(self.idle_pace, Step::min)
    }

    /// Whether each goal can be reached from the one before, on an empty floor.
    pub(super) fn can_reach_goals(&self) -> bool {
        self.trips().all(|(origin, leg)| leg.table.reaches_from(origin))
    }

    /// Each leg, with the cell on which it begins.
    fn trips(&self) -> impl Iterator<Item = (Cell, &Leg)> {
        std::iter::once(self.start).chain(self.legs.iter().map(Leg::goal)).zip(&self.legs)
    }

    /// A bound on its cost in a window that leaves it at most `detour` moves further from a goal.
    fn greatest_cost(&self, window: Step, detour: u64) -> u64 {
        let steps = |(origin, leg): (Cell, &Leg)| {
            let with_turns = leg.travel.as_ref().map_or(0, |travel| u64::from(travel.longest));
            with_turns.max(u64::from(leg.table.distance(origin)) * u64::from(leg.pace)) + u64::from(leg.dwell)
        };
        let slowest = self.legs.iter().map(|leg| leg.pace).fold(self.idle_pace, Step::max);
        // The last action in the window and the first after it may each be half a turn and a move.
        let actions = 2 * (2 * u64::from(self.turn) + u64::from(slowest));
        let on_time = u64::from(self.ready) + self.trips().map(steps).sum::<u64>();
        on_time + u64::from(window) + actions + detour * u64::from(slowest)
    }
}

/// Agents to be routed. Their starts are distinct free cells.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Problem<'a> {
    pub(crate) grid: &'a Grid,
    pub(crate) agents: &'a [Agent],
    /// `None` is the one-shot problem: every agent is [`Agent::classic`], goals are distinct, and an agent
    /// stays at its goal for good. Its cost is the step of its last arrival there.
    ///
    /// With a window of `w`, every path lists the steps 0 to `w` and nothing later can conflict. Agents
    /// may share goals. An agent's cost is the step at which it ends its last dwell, with whatever is left
    /// at `w` counted as on an empty floor. After its last leg it may stand or move anywhere at no cost,
    /// and it moves no more than it must.
    pub(crate) window: Option<Step>,
    /// Paths of other robots, which the agents must avoid. Each binds only for the steps that it lists.
    /// Empty without a window.
    pub(crate) fixed: &'a [Path],
}

impl Problem<'_> {
    /// Whether every time and cost that a search can meet is below [`FOREVER`], so that solvers may add and
    /// multiply steps unchecked.
    pub(super) fn fits_in_steps(&self) -> bool {
        let Self { grid, agents, window: Some(window), .. } = *self else { return true };
        let fits =
            |detour: u64| agents.iter().all(|agent| agent.greatest_cost(window, detour) < FOREVER.into());
        // One move along a lane can add a lap of the floor. Other moves can be taken back.
        fits(grid.cell_count() as u64)
            || (fits(2 * u64::from(window) + u64::from(grid.width() + grid.height()))
                && grid.free_cells().all(|cell| grid.is_two_way(cell)))
    }
}
