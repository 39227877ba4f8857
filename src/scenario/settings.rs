//! The keys of a scenario file, and their defaults. `docs/reference/scenarios.md` describes each.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use smart_default::SmartDefault;

use super::demand::{FlowSettings, HOUR_S};
use super::error::{InputError, suggest};
use super::fleet::{Build, FleetSettings};
use super::order_list::{ColumnNames, DateOrder, DecimalMark, TimeUnit};
use super::section::Sections;
use super::service::{BreakSettings, PortTime};
use crate::floor::{Floor, GROUND, Layout, MapFrame, name_key};
use crate::mapf::{Heuristic, SolverOptions};
use crate::planning::assignment::Assignment;
use crate::planning::{FLOW, Part, Replan, SHORTEST_ROUTE};

/// The version of the scenario and run-folder formats that this build writes, and the newest it reads.
pub(crate) const FORMAT: u32 = 1;

/// A cell as users write it: `[x, y]`. Their `[x, y, "level"]` has the level in its `y`, by [`crate::floor::ROWS_A_LEVEL`].
pub(crate) type Xy = [u32; 2];

#[derive(Clone, Debug, SmartDefault, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Settings {
    #[default(FORMAT)]
    pub(crate) format: u32,
    pub(crate) name: String,
    #[default(1)]
    pub(crate) seed: u64,
    /// Once the settings are [completed](Self::complete), `None` only for a run that lasts until its list is done.
    pub(crate) duration_s: Option<f64>,
    pub(crate) warmup_s: f64,
    pub(crate) interval_s: Option<f64>,
    #[default(super::MEMORY_GB)]
    pub(crate) memory_gb: f64,
    pub(crate) floor: FloorSettings,
    pub(crate) ports: PortSettings,
    pub(crate) fleet: FleetSettings,
    pub(crate) tasks: TaskSettings,
    pub(crate) motion: MotionSettings,
    pub(crate) planner: PlannerSettings,
    pub(crate) controller: ControllerSettings,
    /// Those of the features in use.
    #[serde(skip)]
    pub(crate) sections: Sections,
}

impl Settings {
    /// By default a planner looks as far ahead as the slowest robot takes for this many cells.
    const WINDOW_CELLS: f64 = 12.0;
    /// And for this many quarter turns. A robot that gives way in an aisle turns about and then turns off, and
    /// in a window too short for that it seems cheaper to wait for ever.
    const WINDOW_TURNS: f64 = 3.0;
    const BUDGET_PER_ROBOT: u64 = 20_000;
    /// Pushes keep a robot under `virtual-force` from hitting its waypoint exactly.
    const ARRIVAL_CELLS: f64 = 0.3;
    const PERIODS_PER_WINDOW: f64 = 3.0;
    const DURATION_S: f64 = 180.0;

    pub(crate) fn complete_core(&mut self, default_name: &str) {
        if self.name.is_empty() {
            default_name.clone_into(&mut self.name);
        }
        if self.tasks.source != Source::File {
            let hours = self.tasks.profile.as_ref().map(|profile| profile.len().max(1) as f64);
            self.duration_s.get_or_insert(hours.map_or(Self::DURATION_S, |hours| hours * HOUR_S));
        }
    }

    fn usual_window_s(&self) -> f64 {
        let window_s = |build: &Build| {
            let speed = build.laden_mps.min(build.unladen_mps);
            let stop_s = build.accel_mps2.map_or(0.0, |accel| speed / (2.0 * accel));
            Self::WINDOW_CELLS * (self.floor.cell_m / speed) + Self::WINDOW_TURNS * (build.turn_s + stop_s)
        };
        match self.motion.model {
            Model::Grid => Self::WINDOW_CELLS * self.action_s(),
            Model::Continuous => self.fleet.builds().iter().map(window_s).fold(0.0, f64::max),
        }
    }

    /// To load and to unload, where a port has no time of its own.
    pub(crate) fn port_times_s(&self, build: &Build) -> [f64; 2] {
        [build.load_s.unwrap_or(self.ports.load_s), build.unload_s.unwrap_or(self.ports.unload_s)]
    }

    /// The fleet's usual time for a move.
    pub(crate) fn move_s(&self) -> f64 {
        let builds = self.fleet.builds();
        let paces = builds.iter().map(|build| (build.laden_mps.recip() + build.unladen_mps.recip()) / 2.0);
        match self.motion.model {
            Model::Grid => 1.0,
            Model::Continuous => self.floor.cell_m * paces.sum::<f64>() / builds.len() as f64,
        }
    }

    /// Whether a feature releases orders of its own, beside those of `tasks.source`.
    pub(crate) fn has_other_orders(&self) -> bool {
        self.sections().any(|section| section.releases_orders())
    }

    /// Whether vehicles drive on a network of tracks, and not from cell to cell.
    pub(crate) fn has_network(&self) -> bool {
        self.floor.graph.is_some()
            || self.planner.name == SHORTEST_ROUTE
            || self.fleet.builds().iter().any(|build| !build.body.is_plain())
    }

    /// The time of a move on the grid.
    pub(crate) fn action_s(&self) -> f64 {
        self.sections().find_map(|section| section.move_s()).unwrap_or(1.0)
    }

    /// Fills in the defaults that depend on other keys or on the floor.
    pub(super) fn resolve(&mut self, floor: &Floor) {
        self.motion.tick_s = Some(self.motion.tick_s());
        let shortest_s = self.planner.period_s.unwrap_or(0.0);
        let usual_s = self.usual_window_s();
        let window_s = *self.planner.window_s.get_or_insert(shortest_s.max(usual_s));
        let period_s = *self.planner.period_s.get_or_insert(window_s / Self::PERIODS_PER_WINDOW);
        self.tasks.preview_s.get_or_insert(if self.planner.replan == Replan::Period {
            period_s
        } else {
            0.0
        });
        let prefers_rematch = self.planner_capabilities().prefers_rematch;
        self.tasks.assignment.get_or_insert(if prefers_rematch {
            Assignment::Rematch
        } else {
            Assignment::Nearest
        });
        self.tasks.assignment.take_if(|_| self.tasks.assigner.is_some());
        let arrival_cells =
            if self.controller.name == Controller::VirtualForce { Self::ARRIVAL_CELLS } else { 0.0 };
        self.controller.arrival_radius_m.get_or_insert(arrival_cells * self.floor.cell_m);
        self.planner.budget.get_or_insert(Self::BUDGET_PER_ROBOT * self.fleet.robots.max(10) as u64);
        self.tasks.between.get_or_insert(if floor.has_ports() || floor.grid.network().is_some() {
            Between::Ports
        } else {
            Between::Cells
        });
    }
}

#[derive(Clone, Debug, SmartDefault, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct FloorSettings {
    #[default(1.0)]
    pub(crate) cell_m: f64,
    pub(crate) rows: Option<String>,
    pub(crate) map: Option<String>,
    pub(crate) graph: Option<String>,
    pub(crate) door_s: Option<f64>,
    pub(crate) heed_loads: Option<bool>,
    /// On a route graph, each is the nodes along a way that is not to be driven back.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) one_way: Vec<Vec<String>>,
    #[serde(skip_serializing_if = "PlaceNames::is_empty")]
    pub(crate) places: PlaceNames,
    pub(crate) sheet: Option<String>,
    pub(crate) layout: Option<Layout>,
    pub(crate) width: Option<u32>,
    pub(crate) height: Option<u32>,
    pub(crate) layout_seed: Option<u64>,
    pub(crate) obstacle_share: Option<f64>,
    pub(crate) obstacles: Vec<Obstacle>,
    pub(crate) lanes: Vec<Lane>,
    pub(crate) origin_m: Option<[f64; 2]>,
    pub(crate) origin_yaw: Option<f64>,
    pub(crate) plan: Option<String>,
    pub(crate) plan_pixel_m: Option<f64>,
    pub(crate) plan_corner_px: Option<[f64; 2]>,
    pub(crate) clearance_m: Option<f64>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) levels: Vec<LevelSettings>,
}

/// What a graph's stations and nodes are for, by their names. A list takes the place of what the file says.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct PlaceNames {
    pub(crate) loading: Option<Vec<String>>,
    pub(crate) unloading: Option<Vec<String>>,
    pub(crate) charging: Option<Vec<String>>,
    pub(crate) parking: Option<Vec<String>>,
    pub(crate) racks: Option<Vec<String>>,
}

impl PlaceNames {
    pub(super) fn is_empty(&self) -> bool {
        *self == Self::default()
    }
}

/// A level besides the ground.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct LevelSettings {
    pub(crate) name: String,
    pub(crate) height_m: f64,
    pub(crate) rows: Option<String>,
    pub(crate) map: Option<String>,
    pub(crate) sheet: Option<String>,
}

/// A square of wall, from its top left cell: `[x, y]`, `[x, y, size]` or a table.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Obstacle {
    pub(crate) x: u32,
    pub(crate) y: u32,
    #[serde(default = "one")]
    pub(crate) size: u32,
}

fn one() -> u32 {
    1
}

/// A straight run of cells that robots may not drive along backwards.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Lane {
    pub(crate) from: Xy,
    pub(crate) to: Xy,
}

/// Its place among the levels, with the ground first. `others` are the names of the rest.
pub(crate) fn level_named<'a>(
    name: &str,
    others: impl Iterator<Item = &'a str> + Clone,
) -> Result<usize, InputError> {
    let names = [GROUND].into_iter().chain(others);
    let unknown = || InputError::new(format!("there is no level `{name}`"), suggest(name, names.clone()));
    names.clone().position(|known| name_key(known) == name_key(name)).ok_or_else(unknown)
}

impl FloorSettings {
    /// Each level's name and height, from the ground's.
    pub(crate) fn heads(&self) -> impl Iterator<Item = (&str, f64)> {
        [(GROUND, 0.0)].into_iter().chain(self.levels.iter().map(|level| (&*level.name, level.height_m)))
    }

    pub(crate) fn level_named(&self, name: &str) -> Result<usize, InputError> {
        level_named(name, self.levels.iter().map(|level| &*level.name))
    }

    pub(crate) fn frame(&self) -> Option<MapFrame> {
        self.origin_m.map(|origin_m| MapFrame {
            origin_m,
            yaw: self.origin_yaw.unwrap_or(0.0),
            unit_m: self.cell_m,
        })
    }
}

#[derive(Clone, Debug, SmartDefault, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct PortSettings {
    #[default(2.0)]
    pub(crate) load_s: f64,
    #[default(2.0)]
    pub(crate) unload_s: f64,
    pub(crate) loading: Option<Vec<Xy>>,
    pub(crate) unloading: Option<Vec<Xy>>,
    pub(crate) charging: Option<Vec<Xy>>,
    pub(crate) names: BTreeMap<String, PortCells>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(crate) join: bool,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) servers: BTreeMap<String, usize>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) times: BTreeMap<String, PortTime>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) breaks: Vec<BreakSettings>,
}

/// The cell of a port, or the cells that are to be one.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged, expecting = "write a port's cell as [x, y], or its cells as [[x, y], [x, y]]")]
pub(crate) enum PortCells {
    One(Xy),
    Several(Vec<Xy>),
}

impl PortCells {
    pub(crate) fn as_slice(&self) -> &[Xy] {
        match self {
            Self::One(cell) => std::slice::from_ref(cell),
            Self::Several(cells) => cells,
        }
    }
}

#[derive(Clone, Debug, SmartDefault, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct TaskSettings {
    pub(crate) source: Source,
    pub(crate) between: Option<Between>,
    pub(crate) file: Option<String>,
    pub(crate) sheet: Option<String>,
    #[serde(skip_serializing_if = "ColumnNames::is_empty")]
    pub(crate) columns: ColumnNames,
    pub(crate) date_order: Option<DateOrder>,
    pub(crate) time_unit: Option<TimeUnit>,
    pub(crate) decimal_mark: Option<DecimalMark>,
    pub(crate) span_s: Option<[f64; 2]>,
    pub(crate) reveal: Option<f64>,
    pub(crate) per_minute: Option<f64>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) flows: Vec<FlowSettings>,
    pub(crate) profile: Option<Vec<f64>>,
    pub(crate) growth: Option<f64>,
    pub(crate) due_s: Option<f64>,
    pub(crate) assignment: Option<Assignment>,
    /// The name of the user's own, in place of that.
    pub(crate) assigner: Option<String>,
    pub(crate) preview_s: Option<f64>,
    #[default(1)]
    pub(crate) items: usize,
    #[default(Gather::Direct)]
    pub(crate) gather: Gather,
    #[default(2.0)]
    pub(crate) handover_s: f64,
    pub(crate) weights: BTreeMap<String, f64>,
    pub(crate) draw: Option<Draw>,
}

impl TaskSettings {
    pub(super) fn describes_a_list(&self) -> bool {
        !self.columns.is_empty() || (self.date_order, self.time_unit, self.decimal_mark) != (None, None, None)
    }

    pub(crate) fn mean_of_profile(&self) -> f64 {
        self.profile.as_ref().map_or(1.0, |hours| hours.iter().sum::<f64>() / hours.len() as f64)
    }

    pub(crate) fn has_handovers(&self) -> bool {
        self.gather == Gather::Handover && self.items > 1
    }
}

/// What a benchmark's rule draws evenly, for a goal among the shelves.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Draw {
    Endpoint,
    /// A wall cell beside a loading port, and then one of the ports beside it.
    Shelf,
}

/// How the items of one order reach its destination.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Gather {
    Direct,
    Handover,
}

/// Where tasks come from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Source {
    /// A package is ready whenever a robot is.
    #[default]
    Saturated,
    Poisson,
    /// Loads an hour from port to port, which come at random.
    Table,
    /// The user's order list.
    File,
    /// Only the orders that a program submits.
    Submitted,
    /// Goods to person. It becomes one of those above once the file is read.
    Picking,
    /// RHCR's rule: from shelf to shelf.
    Kiva,
    /// RHCR's rule: induct and eject in turn.
    Sorting,
    /// The rule of layout research: a random endpoint and a random workstation in turn.
    Workstations,
    /// League of Robot Runners 2023: the file's goals are dealt to the robots in turn.
    #[serde(rename = "lorr-2023")]
    Lorr2023,
    /// League of Robot Runners 2024: robots choose from a pool that is refilled from the file.
    #[serde(rename = "lorr-2024")]
    Lorr2024,
    /// The same pool, with actions of several ticks, delays, and plans that take effect a period late.
    #[serde(rename = "lorr-2026")]
    Lorr2026,
}

impl Source {
    pub(super) fn reads_file(self) -> bool {
        self.is_lorr() || self == Self::File
    }

    /// Whether tasks come at their own times, so that there can be too few or too many.
    pub(crate) fn is_timed(self) -> bool {
        matches!(self, Self::Poisson | Self::Table | Self::File | Self::Submitted)
    }

    /// Whether robots are dealt single goals by a benchmark's rule.
    pub(crate) fn deals_goals(self) -> bool {
        matches!(self, Self::Kiva | Self::Sorting | Self::Workstations)
    }

    pub(crate) fn is_lorr(self) -> bool {
        matches!(self, Self::Lorr2023 | Self::Lorr2024 | Self::Lorr2026)
    }
}

/// Where generated packages start and end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Between {
    Ports,
    Cells,
}

#[derive(Clone, Debug, SmartDefault, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct MotionSettings {
    #[default(Model::Continuous)]
    pub(crate) model: Model,
    pub(crate) turning: bool,
    pub(crate) tick_s: Option<f64>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(crate) pass_through: bool,
}

impl MotionSettings {
    pub(crate) const TICK_S: f64 = 0.1;

    /// On the grid, a time is rounded up.
    pub(crate) fn in_whole_steps(&self, time_s: f64) -> f64 {
        if self.model == Model::Grid { time_s.ceil() } else { time_s }
    }

    /// A step on the grid is a second, whatever the key says.
    pub(crate) fn tick_s(&self) -> f64 {
        if self.model == Model::Grid { 1.0 } else { self.tick_s.unwrap_or(Self::TICK_S) }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Model {
    Continuous,
    Grid,
}

#[derive(Clone, Debug, SmartDefault, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct PlannerSettings {
    #[default(FLOW.to_owned())]
    pub(crate) name: String,
    #[default(1.0)]
    pub(crate) effort: f64,
    pub(crate) without: Vec<Part>,
    pub(crate) replan: Replan,
    pub(crate) window_s: Option<f64>,
    pub(crate) period_s: Option<f64>,
    pub(crate) budget: Option<u64>,
    #[default(SolverOptions::default().suboptimality)]
    pub(crate) suboptimality: f64,
    pub(crate) heuristic: Heuristic,
    pub(crate) step_time_limit_s: Option<f64>,
    pub(crate) command: Vec<String>,
    pub(crate) folder: Option<String>,
    #[default(10.0)]
    pub(crate) patience_s: f64,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct ControllerSettings {
    pub(crate) name: Controller,
    pub(crate) arrival_radius_m: Option<f64>,
}

/// How robots follow their waypoints.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Controller {
    #[default]
    Strict,
    Dull,
    VirtualForce,
}

impl Controller {
    pub(crate) const ALL: [Self; 3] = [Self::Strict, Self::Dull, Self::VirtualForce];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Strict => "strict",
            Self::Dull => "dull",
            Self::VirtualForce => "virtual-force",
        }
    }

    pub(crate) fn about(self) -> &'static str {
        match self {
            Self::Strict => "passes through each waypoint in the plan's order; never collides",
            Self::Dull => "follows its waypoints and heeds nobody",
            Self::VirtualForce => "is pulled by its next waypoint, and pushed by robots and walls",
        }
    }
}
