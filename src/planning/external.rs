//! `external`: a planner in another program.

use std::path::PathBuf;
use std::time::Duration;

use super::{Action, Effort, Planner, PlannerError, PlannerSetup, Request};

pub(crate) const EXTERNAL: &str = "external";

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

pub(super) struct External;

impl External {
    pub(super) fn new(_: &PlannerSetup) -> Self {
        Self
    }
}

impl Planner for External {
    fn plan(&mut self, _: &Request, _: &mut [Action]) -> Result<Effort, PlannerError> {
        Err(PlannerError::new("not written"))
    }
}
