//! Refuses a run whose distance tables would not fit in memory.

use rustc_hash::FxHashSet;

use super::{Between, InputError, Scenario, Source};
use crate::floor::DistanceTable;

const GB: f64 = 1e9;

impl Scenario {
    /// A robot holds a table for each stop of its task, and robots with the same stop share one.
    pub(crate) fn check_memory(&self) -> Result<(), InputError> {
        let Self { settings, floor, orders, .. } = self;
        let (grid, tasks) = (&floor.grid, &settings.tasks);
        let places = match tasks.source {
            source if source.reads_file() => {
                orders.iter().flat_map(|order| &order.stops).collect::<FxHashSet<_>>().len()
            }
            Source::Saturated | Source::Poisson if tasks.between == Some(Between::Cells) => grid.cell_count(),
            _ => floor.ports.len(),
        };
        let goals = places.min(2 * settings.fleet.robots);
        let needs_gb = |table_bytes: usize| goals as f64 * table_bytes as f64 / GB;
        // Most runs fit even with the largest kind of table, and need no sample.
        let sample = (needs_gb(size_of::<u32>() * grid.cell_count()) > settings.memory_gb)
            .then(|| grid.free_cells().last());
        let needed_gb = sample.flatten().map_or(0.0, |goal| needs_gb(DistanceTable::new(grid, goal).bytes()));
        if needed_gb <= settings.memory_gb {
            return Ok(());
        }
        let cause = format!(
            "distances from a floor of {} × {} to {goals} goals at a time need about {needed_gb:.0} GB, and memory_gb is {}",
            grid.width(),
            grid.height(),
            settings.memory_gb
        );
        let fix =
            "use fewer robots or ports, or larger cells; or raise memory_gb if the machine has that much";
        Err(InputError::new(cause, fix).about_key("fleet.robots"))
    }
}
