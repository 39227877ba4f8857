//! What a planner is told before the first step.

use std::path::PathBuf;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::Dynamics;
use crate::floor::network::Drive;
use crate::floor::{Grid, Port};
use crate::mapf::{SolverOptions, Step};

/// What a planner is told before the first step.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct PlannerSetup<'a> {
    /// The floor, which never changes.
    pub grid: &'a Grid,
    /// The number of robots.
    pub robots: usize,
    /// The planner's own seed, derived from the run's.
    pub seed: u64,
    /// How many plan steps ahead conflicts should be resolved.
    pub window: Step,
    /// The most plan steps between two replans; at most `window`.
    pub period: Step,
    /// The work allowed for one replan, in low-level search nodes.
    pub budget: u64,
    /// The user's multiple of the planner's usual work.
    pub(crate) effort: f64,
    pub(crate) without: &'a [Part],
    pub(crate) time_limit: Option<Duration>,
    /// The most plan steps that any robot takes for a move, and for a quarter turn.
    pub(crate) pace: Step,
    pub(crate) turn: Step,
    /// Whether its moves are carried out a period after it has seen the fleet.
    pub(crate) acts_late: bool,
    /// As in [`Request`](super::Request).
    pub(crate) rings: bool,
    pub(crate) program: &'a Program,
    pub(crate) replan: Replan,
    /// The widest robot's, in cells.
    pub(crate) radius: f64,
    pub(crate) ports: &'a [Port],
    /// For each robot, if they drive in continuous motion and keep the order of visits. Otherwise empty.
    pub(crate) dynamics: &'a [Dynamics],
    /// For each robot, on a network: its type, and how it drives unladen and laden.
    pub(crate) vehicles: &'a [(u16, [Drive; 2])],
    pub(crate) solver: &'a SolverOptions,
}

impl PlannerSetup<'_> {
    pub(super) fn uses(&self, part: Part) -> bool {
        !self.without.contains(&part)
    }
}

/// A technique of `flow` that `planner.without` can switch off, to measure what it is worth.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Part {
    /// Edge costs from the fleet's routes.
    Lanes,
    /// Made-up trips that form lanes before the first step.
    Rehearsal,
    /// Costs where robots wait, and new routes for those that are stuck.
    Jams,
    /// Plans that push other robots aside.
    Evictions,
    /// More weight for robots that have been kept waiting.
    Urgency,
    /// Holding robots back until a port, a door or the floor has room for them.
    Metering,
    /// A name that scenarios may give, and that switches nothing off.
    #[serde(rename = "annealing")]
    Retired,
}

/// When robots are replanned, and which.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Replan {
    /// Everyone, once a period.
    Period,
    /// Everyone, whenever one robot needs a path, and at least once a period.
    #[default]
    All,
    /// Only the robots that need a path, round the others' fixed paths.
    Needed,
    /// Each robot goes its own way. Those that its motion, delays included, will bring together within a
    /// period are replanned together.
    JustInTime,
}

/// The program that a scenario names.
#[derive(Clone, Debug, Default)]
pub(crate) struct Program {
    /// The program and its arguments. No shell reads them.
    pub(crate) command: Vec<String>,
    /// Where it starts: the folder of the scenario.
    pub(crate) folder: PathBuf,
    /// How long it may be silent.
    pub(crate) patience: Duration,
}
