//! What the simulator asks of a planner.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Instant;

use super::releases::{Release, Report};
use super::{Capabilities, Telemetry};
use crate::floor::{Cell, Direction, DistanceTable, Grid, Spot};
use crate::mapf::Agent;

/// Chooses the fleet's moves, one plan step at a time.
///
/// The simulator calls [`Self::plan`] at every plan step: each second on the grid, and in continuous motion
/// one to four times while the fastest robot crosses a cell. The actions of one step must be a legal joint
/// move from the agents' `start` cells: each move is one of [`Grid::exits`], no two robots end in one cell or
/// swap cells, and none move in a closed ring unless [`Request::rings`] allows it. A robot may enter a cell
/// in the step in which another leaves it. The simulator checks all that, and ends the run as
/// [`PlannerFailed`](crate::Status::PlannerFailed) if it does not hold.
///
/// Timing is a matter of throughput alone, never of safety. An action for a robot that is not yet
/// `ready` joins the end of its route, and robots pass through each cell in the order planned.
///
/// To keep runs repeatable, draw chance from the seed alone and heed the clock only when the request
/// has a deadline.
///
/// # Example
///
/// Each robot takes a step towards its goal if nobody holds that cell. That is legal, but two that meet head
/// on wait for ever.
///
/// ```
/// use std::collections::HashSet;
/// use waresim::{Action, Effort, Planner, PlannerError, Planners, Request, Scenario, Simulation};
///
/// struct Greedy;
///
/// impl Planner for Greedy {
///     fn plan(&mut self, request: &Request, actions: &mut [Action]) -> Result<Effort, PlannerError> {
///         let mut held: HashSet<_> = request.agents.iter().map(|agent| agent.start).collect();
///         for (agent, action) in request.agents.iter().zip(actions) {
///             let Some(leg) = agent.legs.first().filter(|_| agent.ready == 0) else { continue };
///             let is_nearer = |cell| leg.table().distance(cell) < leg.table().distance(agent.start);
///             let mut exits = request.grid.exits(agent.start);
///             if let Some((way, _)) = exits.find(|&(_, cell)| is_nearer(cell) && held.insert(cell)) {
///                 *action = Action::Move(way);
///             }
///         }
///         Ok(Effort::Replanned)
///     }
/// }
///
/// let mut planners = Planners::default();
/// planners.register("greedy", "straight for the goal", |_| Box::new(Greedy));
/// let scenario = Scenario::load("demo", &["planner.name=greedy", "fleet.robots=1"])?;
/// assert!(Simulation::new(&scenario, &planners)?.run().packages > 0);
/// # Ok::<(), waresim::InputError>(())
/// ```
pub trait Planner: Send + Sync {
    /// Sets `actions[i]`, which starts as [`Action::Wait`], for each of `request.agents[i]`.
    ///
    /// # Errors
    ///
    /// An error ends the run, and none of this step's actions is taken.
    fn plan(&mut self, request: &Request, actions: &mut [Action]) -> Result<Effort, PlannerError>;

    /// The planner's own counts since the run began, by name, for the `planner_counters` column.
    fn counters(&self) -> BTreeMap<String, u64> {
        BTreeMap::new()
    }

    /// What it can do. The answer must be the same throughout a run.
    fn capabilities(&self) -> Capabilities {
        let (accepts_rescue, heeds_unladen_only_cells) = (self.accepts_rescue(), self.heeds_pods());
        Capabilities { accepts_rescue, heeds_unladen_only_cells, ..Capabilities::PLAIN }
    }

    /// What it would take each of some robots, from the cell beside its number, to come to the first of two stops ready
    /// to go on to the second, in moves. `None` if distance is as good a guide. See [`Capabilities::prices_approaches`].
    fn approach_costs(
        &mut self,
        _stops: [&Arc<DistanceTable>; 2],
        _robots: &[(usize, Cell)],
    ) -> Option<Vec<f32>> {
        None
    }

    /// How many robots should have a task at once, if the floor cannot use them all.
    fn usable_robots(&self) -> Option<usize> {
        None
    }

    /// Where each robot stands in the queues, if the planner keeps them itself. Outside code cannot.
    #[doc(hidden)]
    fn admissions(&self) -> &[Admission] {
        &[]
    }

    /// On a network: the moves of the last plan step, in order. Outside code cannot plan there.
    #[doc(hidden)]
    fn releases(&self) -> &[Release] {
        &[]
    }

    /// Released programs may implement this and the next in place of [`Self::capabilities`].
    #[doc(hidden)]
    fn accepts_rescue(&self) -> bool {
        false
    }

    #[doc(hidden)]
    fn heeds_pods(&self) -> bool {
        false
    }
}

/// Where a robot stands with a planner that keeps its own queues.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Admission {
    /// It may go on.
    #[default]
    Free,
    /// Its turn at a port or a door is reserved.
    Booked,
    /// It waits aside until a port has room for it.
    HeldForPort,
    /// The same for a door. That is congestion, which more ports would not mend.
    HeldForDoor,
}

impl Admission {
    pub(crate) fn is_held_back(self) -> bool {
        matches!(self, Self::HeldForPort | Self::HeldForDoor)
    }
}

/// The fleet at one plan step, as it will stand once the moves planned so far are made.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Request<'a> {
    /// The floor. Its levels lie one below the other, and each free cell of a level can reach every other. A lift takes a robot
    /// from one to the next between two steps, so its `start` may jump. Its goals are always on its own level.
    pub grid: &'a Grid,
    /// The robots, in the same order at every step.
    pub agents: &'a [Agent],
    /// How many plan steps came before this one.
    pub step: u64,
    /// Whether a closed ring of robots may all move at once. Wide robots would jam at its corners.
    pub rings: bool,
    /// When the answer is due, if the user has set a time limit.
    pub deadline: Option<Instant>,
    /// The robots that a rescue or a lift has moved since the last step. See [`Capabilities::accepts_rescue`].
    pub(crate) rescued: &'a [usize],
    /// For each robot, if the planner keeps its own queues.
    pub(crate) telemetry: &'a [Telemetry],
    /// For each robot, on a network.
    pub(crate) reports: &'a [Report],
}

/// What one robot does in one plan step.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Action {
    /// Add nothing to the route. The robot still makes the moves planned earlier.
    #[default]
    Wait,
    /// Drive to the next cell in this direction, turning first if need be.
    Move(Direction),
    /// Turn on the spot to face this way.
    Face(Direction),
    /// Drive straight to a place off the grid. Only `rrt-star` does, since outside code cannot make one.
    #[doc(hidden)]
    Drive(Spot),
}

/// What a plan step took, for the `replans` and `planner_fallbacks` columns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Effort {
    /// The planner planned afresh. It counts in `replans`.
    Replanned,
    /// It followed a plan made earlier, which counts in neither.
    Followed,
    /// It found no plan of its own, and a fallback moves the fleet. It counts in both.
    FellBack,
}

/// Why a planner cannot go on. The run ends, and keeps its data so far.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct PlannerError(String);

impl PlannerError {
    /// An error with this cause.
    pub fn new(cause: impl Into<String>) -> Self {
        Self(cause.into())
    }
}
