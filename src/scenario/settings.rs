//! The keys of a scenario file, and their defaults. `docs/scenarios.md` describes each.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::battery::BatterySettings;
use super::demand::{FlowSettings, HOUR_S};
use super::fleet::{Build, FleetSettings};
use super::league::LeagueSettings;
use super::order_list::{ColumnNames, DateOrder, DecimalMark, TimeUnit};
use super::picking::PickingSettings;
use super::service::{BreakSettings, PortTime};
use super::storage::StorageSettings;
use super::zones::ZoneSettings;
use crate::floor::{Floor, Layout, MapFrame};
use crate::mapf::{Heuristic, SolverOptions};
use crate::planning::assignment::Assignment;
use crate::planning::{FLOW, Part, Replan};

/// The version of the scenario and run-folder formats that this build writes, and the newest it reads.
pub(crate) const FORMAT: u32 = 1;

/// A cell as users write it: `[x, y]`.
pub(crate) type Xy = [u32; 2];

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Settings {
    pub(crate) format: u32,
    pub(crate) name: String,
    pub(crate) seed: u64,
    /// Once the settings are [completed](Self::complete), `None` only for a run that lasts until its list is done.
    pub(crate) duration_s: Option<f64>,
    pub(crate) warmup_s: f64,
    pub(crate) interval_s: Option<f64>,
    pub(crate) memory_gb: f64,
    pub(crate) floor: FloorSettings,
    pub(crate) ports: PortSettings,
    pub(crate) fleet: FleetSettings,
    pub(crate) tasks: TaskSettings,
    pub(crate) motion: MotionSettings,
    pub(crate) planner: PlannerSettings,
    pub(crate) controller: ControllerSettings,
    pub(crate) storage: Option<StorageSettings>,
    pub(crate) battery: Option<BatterySettings>,
    pub(crate) picking: Option<PickingSettings>,
    pub(crate) league: Option<LeagueSettings>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) zones: Vec<ZoneSettings>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            format: FORMAT,
            name: String::new(),
            seed: 1,
            duration_s: None,
            warmup_s: 0.0,
            interval_s: None,
            memory_gb: super::MEMORY_GB,
            floor: FloorSettings::default(),
            ports: PortSettings::default(),
            fleet: FleetSettings::default(),
            tasks: TaskSettings::default(),
            motion: MotionSettings::default(),
            planner: PlannerSettings::default(),
            controller: ControllerSettings::default(),
            storage: None,
            battery: None,
            picking: None,
            league: None,
            zones: Vec::new(),
        }
    }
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

    /// Fills in what the file's keys leave open and the checks need.
    pub(crate) fn complete(&mut self, default_name: &str) {
        if self.name.is_empty() {
            default_name.clone_into(&mut self.name);
        }
        self.settle_picking_source();
        self.settle_league();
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

    /// Storage is studied over weeks, in which its stays and long trips matter and tenths of a second do not. So its
    /// tick is as long as it can be with no collision unseen, up to half a second.
    fn storage_tick_s(&self) -> f64 {
        let tick_s = |build: Build| {
            (3_f64.sqrt() * build.radius_m).min(self.floor.cell_m / 2.0)
                / build.laden_mps.max(build.unladen_mps)
        };
        let safe_s = self.fleet.builds().into_iter().map(tick_s).fold(0.5, f64::min);
        ((20.0 * safe_s + 1e-6).floor() / 20.0).max(MotionSettings::TICK_S)
    }

    /// Fills in the defaults that depend on other keys or on the floor.
    pub(super) fn resolve(&mut self, floor: &Floor) {
        self.motion.tick_s = self.motion.tick_s.or(self.storage.as_ref().map(|_| self.storage_tick_s()));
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
        self.tasks.assignment.get_or_insert(match self.planner.name.as_str() {
            _ if self.storage.is_some() || self.picking.is_some() => Assignment::Interleaved,
            FLOW => Assignment::Rematch,
            _ => Assignment::Nearest,
        });
        let arrival_cells =
            if self.controller.name == Controller::VirtualForce { Self::ARRIVAL_CELLS } else { 0.0 };
        self.controller.arrival_radius_m.get_or_insert(arrival_cells * self.floor.cell_m);
        self.planner.budget.get_or_insert(Self::BUDGET_PER_ROBOT * self.fleet.robots.max(10) as u64);
        let has_stations = floor.has_ports() || self.storage.is_some();
        self.tasks.between.get_or_insert(if has_stations { Between::Ports } else { Between::Cells });
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct FloorSettings {
    pub(crate) cell_m: f64,
    pub(crate) rows: Option<String>,
    pub(crate) map: Option<String>,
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

impl Default for FloorSettings {
    fn default() -> Self {
        Self {
            cell_m: 1.0,
            rows: None,
            map: None,
            sheet: None,
            layout: None,
            width: None,
            height: None,
            layout_seed: None,
            obstacle_share: None,
            obstacles: Vec::new(),
            lanes: Vec::new(),
            origin_m: None,
            origin_yaw: None,
            plan: None,
            plan_pixel_m: None,
            plan_corner_px: None,
            clearance_m: None,
        }
    }
}

impl FloorSettings {
    pub(crate) fn frame(&self) -> Option<MapFrame> {
        self.origin_m.map(|origin_m| MapFrame {
            origin_m,
            yaw: self.origin_yaw.unwrap_or(0.0),
            unit_m: self.cell_m,
        })
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct PortSettings {
    pub(crate) load_s: f64,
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

impl Default for PortSettings {
    fn default() -> Self {
        Self {
            load_s: 2.0,
            unload_s: 2.0,
            loading: None,
            unloading: None,
            charging: None,
            names: BTreeMap::new(),
            join: false,
            servers: BTreeMap::new(),
            times: BTreeMap::new(),
            breaks: Vec::new(),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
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
    pub(crate) preview_s: Option<f64>,
    pub(crate) items: usize,
    pub(crate) gather: Gather,
    pub(crate) handover_s: f64,
    pub(crate) weights: BTreeMap<String, f64>,
}

impl Default for TaskSettings {
    fn default() -> Self {
        Self {
            source: Source::default(),
            between: None,
            file: None,
            sheet: None,
            columns: ColumnNames::default(),
            date_order: None,
            time_unit: None,
            decimal_mark: None,
            span_s: None,
            reveal: None,
            per_minute: None,
            flows: Vec::new(),
            profile: None,
            growth: None,
            due_s: None,
            assignment: None,
            preview_s: None,
            items: 1,
            gather: Gather::Direct,
            handover_s: 2.0,
            weights: BTreeMap::new(),
        }
    }
}

impl TaskSettings {
    pub(super) fn describes_a_list(&self) -> bool {
        !self.columns.is_empty() || (self.date_order, self.time_unit, self.decimal_mark) != (None, None, None)
    }

    pub(crate) fn has_handovers(&self) -> bool {
        self.gather == Gather::Handover && self.items > 1
    }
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

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct MotionSettings {
    pub(crate) model: Model,
    pub(crate) turning: bool,
    tick_s: Option<f64>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(crate) pass_through: bool,
}

impl MotionSettings {
    const TICK_S: f64 = 0.1;

    /// On the grid, a time is rounded up.
    pub(crate) fn in_whole_steps(&self, time_s: f64) -> f64 {
        if self.model == Model::Grid { time_s.ceil() } else { time_s }
    }

    /// A step on the grid is a second, whatever the key says.
    pub(crate) fn tick_s(&self) -> f64 {
        if self.model == Model::Grid { 1.0 } else { self.tick_s.unwrap_or(Self::TICK_S) }
    }
}

impl Default for MotionSettings {
    fn default() -> Self {
        Self { model: Model::Continuous, turning: false, tick_s: None, pass_through: false }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Model {
    Continuous,
    Grid,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct PlannerSettings {
    pub(crate) name: String,
    pub(crate) effort: f64,
    pub(crate) without: Vec<Part>,
    pub(crate) replan: Replan,
    pub(crate) window_s: Option<f64>,
    pub(crate) period_s: Option<f64>,
    pub(crate) budget: Option<u64>,
    pub(crate) suboptimality: f64,
    pub(crate) heuristic: Heuristic,
    pub(crate) step_time_limit_s: Option<f64>,
    pub(crate) command: Vec<String>,
    pub(crate) folder: Option<String>,
    pub(crate) patience_s: f64,
}

impl Default for PlannerSettings {
    fn default() -> Self {
        Self {
            name: FLOW.to_owned(),
            effort: 1.0,
            without: Vec::new(),
            replan: Replan::default(),
            window_s: None,
            period_s: None,
            budget: None,
            suboptimality: SolverOptions::default().suboptimality,
            heuristic: Heuristic::default(),
            step_time_limit_s: None,
            command: Vec::new(),
            folder: None,
            patience_s: 10.0,
        }
    }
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
