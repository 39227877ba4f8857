//! An experiment's `[solve]` section: one-shot instances.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use serde::Deserialize;

use super::trial::{Instance, distinct};
use crate::experiment::one_shot::{Limits, solver_named};
use crate::formats::Text;
use crate::formats::benchmarks::scen;
use crate::formats::floors::map;
use crate::mapf::SolverOptions;
use crate::scenario::{InputError, MAX_ROBOTS, MEMORY_GB, check_tables, within};
use crate::sim::StateHash;

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Solves {
    map: String,
    scens: Vec<String>,
    pub(super) solvers: Vec<String>,
    pub(super) agents: Vec<usize>,
    suboptimality: Option<f64>,
    time_limit_s: Option<f64>,
    budget: Option<u64>,
    memory_gb: Option<f64>,
}

impl Solves {
    /// One for each scen file. `section` is its key, and each file that is read is added to `fingerprint`.
    pub(super) fn instances(
        &self,
        section: &str,
        timeout_s: Option<f64>,
        folder: &Path,
        fingerprint: &mut StateHash,
    ) -> Result<Vec<Instance>, InputError> {
        let key = |name: &str| format!("{section}.{name}");
        self.check(key)?;
        let mut read = |name: &str, path: &str| {
            let text = Text::read(&folder.join(path)).map_err(|error| error.about_key(&key(name)));
            text.inspect(|text| fingerprint.add_bytes(text.content.as_bytes()))
        };
        let grid = Arc::new(map::read(&read("map", &self.map)?)?.drawing.grid);
        let most_agents = self.agents.iter().copied().max().unwrap_or(0);
        check_tables(&grid, most_agents, self.memory_gb.unwrap_or(MEMORY_GB), &key("memory_gb"))
            .map_err(|error| error.about_key(&key("agents")))?;
        let defaults = SolverOptions::default();
        let options =
            SolverOptions { suboptimality: self.suboptimality.unwrap_or(defaults.suboptimality), ..defaults };
        let limits =
            Limits { time: self.time_limit_s.or(timeout_s).map(Duration::from_secs_f64), work: self.budget };
        let instance = |path: &String| {
            let name = Path::new(path).file_stem().unwrap_or_default().to_string_lossy().into_owned();
            let routes = scen::agents(&read("scens", path)?, &grid, most_agents)?;
            Ok(Instance { name, routes, grid: Arc::clone(&grid), options, limits })
        };
        self.scens.iter().map(instance).collect()
    }

    fn check(&self, key: impl Fn(&str) -> String) -> Result<(), InputError> {
        within(&key("suboptimality"), self.suboptimality, &(1.0..=1000.0))?;
        within(&key("time_limit_s"), self.time_limit_s, &(0.0001..=1e9))?;
        for &agents in &self.agents {
            within(&key("agents"), Some(agents as f64), &(1.0..=MAX_ROBOTS as f64))?;
        }
        for name in &self.solvers {
            solver_named(name).map_err(|error| error.about_key(&key("solvers")))?;
        }
        distinct(&key("scens"), &self.scens)?;
        distinct(&key("solvers"), &self.solvers)?;
        distinct(&key("agents"), &self.agents)
    }
}
