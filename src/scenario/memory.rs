//! Refuses a run that would not fit in memory. The sizes are measured peaks, rounded up.

use rustc_hash::FxHashSet;

use super::{Between, InputError, Scenario, Settings, Source};
use crate::floor::{DistanceTable, Grid};
use crate::words::count;

/// What a run may take, unless the user allows more.
pub(crate) const MEMORY_GB: f64 = 16.0;

/// The program, and the distance tables that it keeps in case they are wanted again.
const FIXED_BYTES: f64 = 130e6;

/// The limit on a planner's tables of the cost to each goal.
const MOST_COSTS_BYTES: f64 = 540e6;

/// On a network: a cost for each of a few stances, unladen and laden.
const PLACE_AND_GOAL_BYTES: f64 = 32.0;

/// For each order of a list, at the peak, which is while it is read.
const ORDER_BYTES: f64 = 350.0;

impl Settings {
    /// By the floor's size alone, before any time is spent on it.
    pub(crate) fn check_memory_for_floor(&self, [width, height]: [u32; 2]) -> Result<(), InputError> {
        let a_cell = self.planner_capabilities().memory.a_cell;
        let needed_gb = (FIXED_BYTES + a_cell * f64::from(width) * f64::from(height)) / 1e9;
        if needed_gb <= self.memory_gb {
            Ok(())
        } else {
            Err(self.too_large("a fleet", [width, height], needed_gb).about_key("floor"))
        }
    }

    /// Before it is parsed. All of it is held then, whatever part is run.
    pub(crate) fn check_memory_for_list(&self, list: &str) -> Result<(), InputError> {
        let (rows, memory_gb) = (list.lines().count(), self.memory_gb);
        let needed_gb = (FIXED_BYTES + ORDER_BYTES * rows as f64 + 2.0 * list.len() as f64) / 1e9;
        let cause =
            format!("reading {rows} rows of orders may need {needed_gb:.2} GB, and memory_gb is {memory_gb}");
        let fix =
            "save a part of the list as a file of its own, or raise memory_gb if the machine has that much";
        (needed_gb <= memory_gb)
            .then_some(())
            .ok_or_else(|| InputError::new(cause, fix).about_key("tasks.file"))
    }

    fn too_large(&self, what: &str, [width, height]: [u32; 2], needed_gb: f64) -> InputError {
        let (planner, memory_gb) = (&self.planner.name, self.memory_gb);
        InputError::new(
            format!(
                "{what} on a floor of {width} × {height} under {planner} may need {needed_gb:.2} GB, and memory_gb is {memory_gb}"
            ),
            "use fewer robots or larger cells, or the planner pibt; or raise memory_gb if the machine has that much",
        )
    }
}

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
        let fleets_gb = (FIXED_BYTES + runs as f64 * self.bytes_beside_tables(goals / runs)) / 1e9;
        let others_gb = fleets_gb + ORDER_BYTES * orders.len() as f64 / 1e9;
        let tables_gb = tables_gb(&floor.grid, goals, memory_gb - others_gb);
        if tables_gb + others_gb <= memory_gb {
            return Ok(());
        }
        check_tables(&floor.grid, goals, memory_gb, "memory_gb")
            .map_err(|error| error.about_key("fleet.robots"))?;
        if tables_gb + fleets_gb <= memory_gb {
            let cause = format!(
                "a run of {} may need {:.2} GB, and memory_gb is {memory_gb}",
                count(orders.len(), "order"),
                tables_gb + others_gb
            );
            let fix =
                "take a part of the list with tasks.span_s, or raise memory_gb if the machine has that much";
            return Err(InputError::new(cause, fix).about_key("tasks.file"));
        }
        let fleets = if runs == 1 { "this fleet".to_owned() } else { format!("{runs} such fleets") };
        let size = [floor.grid.width(), floor.grid.height()];
        Err(settings.too_large(&fleets, size, tables_gb + others_gb).about_key("fleet.robots"))
    }

    fn bytes_beside_tables(&self, goals: usize) -> f64 {
        let (planner, cells) = (&self.settings.planner, self.floor.grid.cell_count() as f64);
        let threads = planner.step_time_limit_s.map_or(0, |_| rayon::current_num_threads()) as f64;
        let bytes = self.settings.planner_capabilities().memory;
        let places = self.floor.grid.network().map_or(0, |network| network.tracks.places.len()) as f64;
        let costs = (goals as f64 * (cells * bytes.a_cell_and_goal + places * PLACE_AND_GOAL_BYTES))
            .min(MOST_COSTS_BYTES);
        let caches = costs + threads * cells * bytes.a_cell_and_thread;
        caches + bytes.a_cell * cells + bytes.a_robot * self.settings.fleet.robots as f64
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
