//! The `[storage]` section: which way lanes run, what is in stock, and the rules.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::check::{LONGEST_WAIT_S, refuse};
use super::{Between, Controller, InputError, Model, Scenario, Settings, Source, Subject, Xy, within};
use crate::floor::{Axis, Block, Floor};
use crate::planning::PIBT;

const HIGHEST: f64 = 100.0;

/// `flow` needs about a minute for so many orders.
const LONG_LIST: usize = 20_000;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct StorageSettings {
    pub(crate) stock: Option<String>,
    pub(crate) sheet: Option<String>,
    pub(crate) fill: Option<f64>,
    pub(crate) skus: Option<usize>,
    pub(crate) height: u32,
    pub(crate) lanes: Option<Axis>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) blocks: Vec<BlockSettings>,
    pub(crate) handling_s: f64,
    pub(crate) shift_s: f64,
    pub(crate) put: PutRule,
    pub(crate) take: TakeRule,
}

impl Default for StorageSettings {
    fn default() -> Self {
        Self {
            stock: None,
            sheet: None,
            fill: None,
            skus: None,
            height: 1,
            lanes: None,
            blocks: Vec::new(),
            handling_s: 15.0,
            shift_s: 20.0,
            put: PutRule::Nearest,
            take: TakeRule::Nearest,
        }
    }
}

/// What is different about the block that has the cell `at`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct BlockSettings {
    at: Xy,
    lanes: Option<Axis>,
    height: Option<u32>,
}

/// Where a pallet is put.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum PutRule {
    Nearest,
    /// The faster a SKU turns over, the nearer it is kept.
    Turnover,
}

/// Which pallet of a SKU is taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum TakeRule {
    Nearest,
    /// First in, first out, whatever stands in the way.
    Oldest,
}

impl StorageSettings {
    pub(super) fn check(&self) -> Result<(), InputError> {
        within("storage.height", Some(self.height.into()), &(1.0..=HIGHEST))?;
        within("storage.handling_s", Some(self.handling_s), &(0.001..=LONGEST_WAIT_S))?;
        within("storage.shift_s", Some(self.shift_s), &(0.0..=3600.0))?;
        within("storage.fill", self.fill, &(0.0..=1.0))?;
        within("storage.skus", self.skus.map(|skus| skus as f64), &(1.0..=1e6))?;
        for (row, block) in self.blocks.iter().enumerate() {
            within(&format!("storage.blocks[{row}].height"), block.height.map(f64::from), &(1.0..=HIGHEST))?;
        }
        refuse(
            self.stock.is_some() && (self.fill.is_some() || self.skus.is_some()),
            "storage.stock",
            "the stock is given twice",
            "keep either storage.stock, or storage.fill and storage.skus",
        )
    }
}

/// Divides the floor's storage into lanes. A floor that has any needs no section.
pub(super) fn arrange(settings: &mut Settings, floor: &mut Floor) -> Result<(), InputError> {
    if floor.storage.is_empty() {
        let fix = "draw block storage as `B` or racks as `R`, or remove the section";
        return refuse(settings.storage.is_some(), "storage", "the floor has no storage", fix);
    }
    check_use(settings)?;
    let (storage, grid) = (&*settings.storage.get_or_insert_default(), &floor.grid);
    let blocks = Block::all(grid, floor.storage.clone());
    let has = |block: &Block, [x, y]: Xy| grid.cell(x, y).is_some_and(|cell| block.cells.contains(&cell));
    let is_stray = |own: &BlockSettings| !blocks.iter().any(|block| has(block, own.at));
    if let Some(row) = storage.blocks.iter().position(is_stray) {
        let [x, y] = storage.blocks[row].at;
        let error =
            InputError::new(format!("there is no storage at ({x}, {y})"), "give any cell of the block");
        return Err(error.about_key(&format!("storage.blocks[{row}]")));
    }
    let ports: BTreeSet<_> = floor.berths().map(|port| port.cell).collect();
    for block in &blocks {
        let own = storage.blocks.iter().rfind(|own| has(block, own.at));
        let axis = own.and_then(|own| own.lanes).or(storage.lanes);
        let height = own.and_then(|own| own.height).unwrap_or(storage.height);
        // A vehicle that is in a lane keeps its mouth, so that is on a port only if it has to be.
        let off_ports = block.lanes(grid, |cell| grid.is_free(cell) && !ports.contains(&cell), axis, height);
        let lanes = off_ports.or_else(|_| block.lanes(grid, |cell| grid.is_free(cell), axis, height));
        floor.lanes.extend(lanes.map_err(|cell| {
            InputError::new(
                format!(
                    "the storage at {} is out of reach: no aisle that robots can use leads to its lane",
                    grid.label(cell)
                ),
                if axis.is_some() {
                    "open an aisle at one end of the lane, or let the lanes run the other way"
                } else {
                    "open an aisle to it, or draw it as a wall"
                },
            )
            .about(Subject::Row(grid.xy(cell).1))
        })?);
    }
    Ok(())
}

impl Scenario {
    /// For one that says nothing of its planner. Robots that start and turn at once gain little from `flow` where they spend
    /// their time on long trips and in lanes. Returns what the user should know.
    pub(crate) fn choose_planner(&mut self) -> Option<String> {
        let Settings { storage, fleet, motion, planner, .. } = &mut self.settings;
        let is_nimble = motion.model == Model::Continuous
            && fleet.builds().iter().all(|build| build.accel_mps2.is_none() && build.turn_s == 0.0);
        (storage.is_some() && is_nimble && self.orders.len() > LONG_LIST).then(|| {
            PIBT.clone_into(&mut planner.name);
            "this long list is planned by `pibt`; `--planner flow` takes several times as long, and does better in crowds".to_owned()
        })
    }
}

fn check_use(Settings { tasks, controller, .. }: &Settings) -> Result<(), InputError> {
    refuse(
        !tasks.source.is_timed() && tasks.source != Source::Saturated,
        "tasks.source",
        "a benchmark's rule knows nothing of storage",
        "use another source, or draw the storage as walls",
    )?;
    refuse(
        tasks.items > 1 || tasks.between == Some(Between::Cells),
        "tasks",
        "with storage, each generated order is one pallet to or from a port",
        "remove tasks.items and tasks.between",
    )?;
    refuse(
        controller.name != Controller::Strict,
        "controller.name",
        "only `strict` keeps others out of a lane that a robot is in",
        "use the controller `strict`, or draw the storage as walls",
    )
}
