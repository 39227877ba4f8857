//! Refuses a run whose distance tables would not fit in memory.

use rustc_hash::FxHashSet;

use super::{Between, InputError, Scenario, Source};
use crate::floor::{DistanceTable, Grid};

/// What distance tables may take, unless the user allows more.
pub(crate) const MEMORY_GB: f64 = 16.0;

impl Scenario {
    /// A robot holds a table for each stop of its task, and robots with the same stop share one.
    pub(crate) fn check_memory(&self) -> Result<(), InputError> {
        let Self { settings, floor, orders, .. } = self;
        let places = match settings.tasks.source {
            _ if !floor.lanes.is_empty() => floor.berths().count() + floor.lanes.len(),
            source if source.reads_file() => {
                orders.iter().flat_map(|order| &order.stops).collect::<FxHashSet<_>>().len()
            }
            Source::Saturated | Source::Poisson if settings.tasks.between == Some(Between::Cells) => {
                floor.grid.cell_count()
            }
            _ => floor.berths().count(),
        };
        check_tables(&floor.grid, places.min(2 * settings.fleet.robots), settings.memory_gb, "memory_gb")
            .map_err(|error| error.about_key("fleet.robots"))
    }
}

/// `setting` is how the user can change `memory_gb`.
pub(crate) fn check_tables(
    grid: &Grid,
    goals: usize,
    memory_gb: f64,
    setting: &str,
) -> Result<(), InputError> {
    let needs_gb = |table_bytes: usize| goals as f64 * table_bytes as f64 / 1e9;
    // Most runs fit even with the largest kind of table, and need no sample.
    let sample =
        (needs_gb(size_of::<u32>() * grid.cell_count()) > memory_gb).then(|| grid.free_cells().last());
    let needed_gb = sample.flatten().map_or(0.0, |goal| needs_gb(DistanceTable::new(grid, goal).bytes()));
    if needed_gb <= memory_gb {
        return Ok(());
    }
    let (width, height) = (grid.width(), grid.height());
    Err(InputError::new(
        format!(
            "distances on a floor of {width} × {height} to {goals} goals at a time \
             need about {needed_gb:.1} GB, and {setting} is {memory_gb}"
        ),
        format!(
            "use fewer robots or ports, or larger cells; or raise {setting} if the machine has that much"
        ),
    ))
}
