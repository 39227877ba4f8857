//! The flags that change a scenario.

use std::path::Path;

use crate::formats::{Override, ScenarioFile};
use crate::scenario::InputError;

#[derive(clap::Args, Debug, Default, PartialEq)]
pub(super) struct Changes {
    /// The planner; see `waresim list`
    #[arg(long, value_name = "NAME")]
    planner: Option<String>,
    /// The controller; see `waresim list`
    #[arg(long, value_name = "NAME")]
    controller: Option<String>,
    /// The size of the fleet
    #[arg(long, value_name = "N")]
    robots: Option<u32>,
    /// The seed of all chance in the run
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(i64).range(0..))]
    seed: Option<i64>,
    /// The time to simulate
    #[arg(long, value_name = "SECONDS", conflicts_with = "steps", allow_negative_numbers = true)]
    duration: Option<f64>,
    /// The time to simulate, in ticks; on the grid a tick is a step
    #[arg(long, value_name = "N")]
    steps: Option<u32>,
    /// Change any scenario key, such as fleet.laden_mps=0.8; may be repeated
    #[arg(long = "set", value_name = "KEY=VALUE")]
    changes: Vec<String>,
    /// Give the planner this much wall time a step, in place of its budget. The run is then not reproducible
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    step_time_limit: Option<f64>,
}

impl Changes {
    pub(super) fn open(&self, scenario: &Path) -> Result<ScenarioFile, InputError> {
        let mut changes =
            self.changes.iter().map(|change| Override::parse(change)).collect::<Result<Vec<_>, _>>()?;
        let flags = [
            self.planner.as_deref().map(|name| Override::new("planner.name", name, "--planner")),
            self.controller.as_deref().map(|name| Override::new("controller.name", name, "--controller")),
            self.robots.map(|robots| Override::new("fleet.robots", robots, "--robots")),
            self.seed.map(|seed| Override::new("seed", seed, "--seed")),
            self.duration.map(|duration_s| Override::new("duration_s", duration_s, "--duration")),
            self.step_time_limit
                .map(|limit_s| Override::new("planner.step_time_limit_s", limit_s, "--step-time-limit")),
        ];
        changes.extend(flags.into_iter().flatten());
        let file = ScenarioFile::open(scenario)?.with(&changes)?;
        let Some(steps) = self.steps else { return Ok(file) };
        let duration_s = f64::from(steps) * file.settings()?.motion.tick_s();
        // A tick that is no length of time is an error of its own, which must not be laid on --steps.
        if steps > 0 && (duration_s.is_nan() || duration_s <= 0.0) {
            return Ok(file);
        }
        file.with(&[Override::new("duration_s", duration_s, "--steps")])
    }
}
