//! Refuses a run that would not fit in memory. The sizes are measured peaks, rounded up.

use rustc_hash::FxHashSet;

use super::{Between, InputError, Scenario, Source};
use crate::floor::{DistanceTable, Grid};
use crate::planning::{FLOW, PIBT};

/// What a run may take, unless the user allows more.
pub(crate) const MEMORY_GB: f64 = 16.0;

/// The program, and the distance tables that it keeps in case they are wanted again.
const FIXED_BYTES: f64 = 130e6;

/// The simulator's and the planner's together, for each cell and for each robot.
const PIBT_BYTES: [f64; 2] = [100.0, 5e3];
const FLOW_BYTES: [f64; 2] = [260.0, 100e3];
const OTHERS_BYTES: [f64; 2] = [200.0, 20e3];

/// Under a time limit each of `flow`'s threads has a reservation table of its own.
const THREAD_BYTES_A_CELL: f64 = 150.0;

/// `flow` keeps tables of the cost to each goal, up to a limit.
const COSTS_BYTES_A_CELL: f64 = 256.0;
const MOST_COSTS_BYTES: f64 = 540e6;

impl Scenario {
    /// For so many runs at once. A robot holds a table for each stop of its task, and a run's robots with the same stop
    /// share one.
    pub(crate) fn check_memory(&self, runs: usize) -> Result<(), InputError> {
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
        let stops = orders.iter().map(|order| order.stops.len()).max().unwrap_or(0).max(2);
        let (goals, memory_gb) = (runs * places.min(stops * settings.fleet.robots), settings.memory_gb);
        let others_gb = (FIXED_BYTES + runs as f64 * self.bytes_beside_tables(goals / runs)) / 1e9;
        let tables_gb = tables_gb(&floor.grid, goals, memory_gb - others_gb);
        if tables_gb + others_gb <= memory_gb {
            return Ok(());
        }
        check_tables(&floor.grid, goals, memory_gb, "memory_gb")
            .map_err(|error| error.about_key("fleet.robots"))?;
        let (width, height, planner) = (floor.grid.width(), floor.grid.height(), &settings.planner.name);
        let fleets = if runs == 1 { "this fleet".to_owned() } else { format!("{runs} such fleets") };
        let cause = format!(
            "{fleets} on a floor of {width} × {height} under {planner} may need {:.2} GB, and memory_gb is {memory_gb}",
            tables_gb + others_gb
        );
        let fix = "use fewer robots or larger cells, or the planner pibt; or raise memory_gb if the machine has that much";
        Err(InputError::new(cause, fix).about_key("fleet.robots"))
    }

    fn bytes_beside_tables(&self, goals: usize) -> f64 {
        let (planner, cells) = (&self.settings.planner, self.floor.grid.cell_count() as f64);
        let ([a_cell, a_robot], caches) = match planner.name.as_str() {
            PIBT => (PIBT_BYTES, 0.0),
            FLOW => {
                let threads = planner.step_time_limit_s.map_or(0, |_| rayon::current_num_threads()) as f64;
                let costs = (goals as f64 * cells * COSTS_BYTES_A_CELL).min(MOST_COSTS_BYTES);
                (FLOW_BYTES, costs + threads * cells * THREAD_BYTES_A_CELL)
            }
            _ => (OTHERS_BYTES, 0.0),
        };
        caches + a_cell * cells + a_robot * self.settings.fleet.robots as f64
    }
}

/// What the distance tables take, or more if that is within `allowed_gb`.
fn tables_gb(grid: &Grid, goals: usize, allowed_gb: f64) -> f64 {
    let needs_gb = |table_bytes: usize| goals as f64 * table_bytes as f64 / 1e9;
    // Most runs fit even with the largest kind of table, and need no sample.
    let most_gb = needs_gb(size_of::<u32>() * grid.cell_count());
    let sample = (most_gb > allowed_gb).then(|| grid.free_cells().last()).flatten();
    sample.map_or(most_gb, |goal| needs_gb(DistanceTable::new(grid, goal).bytes()))
}

/// `setting` is how the user can change `memory_gb`.
pub(crate) fn check_tables(
    grid: &Grid,
    goals: usize,
    memory_gb: f64,
    setting: &str,
) -> Result<(), InputError> {
    let needed_gb = tables_gb(grid, goals, memory_gb);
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
