//! The `[storage]` section: which way lanes run, what is in stock, and the rules.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};
use smart_default::SmartDefault;

use super::inventory::{self, FirstStock};
use super::lanes::{Axis, Block};
use crate::floor::{Cell, Floor, ShelfLane, Shelving};
use crate::planning::assignment::Assignment;
use crate::scenario::{
    Between, Build, Counted, Course, HOUR_S, InputError, Inventory, LONGEST_WAIT_S, Lever, MotionSettings,
    Pace, Quickening, Scenario, Section, Settings, StockKeys, Subject, Turnover, Xy, refuse, within,
};
use crate::words::{figure, rough_duration};

const HIGHEST: f64 = 100.0;

/// Put-aways and retrievals that differ by a smaller share are taken to be equal, and rounded by whoever wrote them down.
const BALANCED: f64 = 0.01;

#[derive(Clone, Debug, SmartDefault, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct StorageSettings {
    pub(crate) stock: Option<String>,
    pub(crate) sheet: Option<String>,
    pub(crate) fill: Option<f64>,
    pub(crate) skus: Option<usize>,
    #[default(1)]
    pub(crate) height: u32,
    pub(crate) lanes: Option<Axis>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) blocks: Vec<BlockSettings>,
    #[default(15.0)]
    pub(crate) handling_s: f64,
    /// What each level of a rack above the lowest adds to that.
    pub(crate) level_s: f64,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) types: Vec<String>,
    #[default(20.0)]
    pub(crate) shift_s: f64,
    #[default(PutRule::Nearest)]
    pub(crate) put: PutRule,
    #[default(TakeRule::Nearest)]
    pub(crate) take: TakeRule,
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

impl Section for StorageSettings {
    fn name(&self) -> &'static str {
        "storage"
    }

    fn check(&self, _: &Settings) -> Result<(), InputError> {
        within("storage.height", Some(self.height.into()), &(1.0..=HIGHEST))?;
        within("storage.handling_s", Some(self.handling_s), &(0.001..=LONGEST_WAIT_S))?;
        within("storage.level_s", Some(self.level_s), &(0.0..=3600.0))?;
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

    fn arrange(&mut self, settings: &mut Settings, floor: &mut Floor) -> Result<(), InputError> {
        let fix = "draw block storage as `B` or racks as `R`, or remove the section";
        refuse(floor.shelving.is_empty(), "storage", "the floor has no storage", fix)?;
        settings.motion.tick_s = settings.motion.tick_s.or(Some(longest_tick_s(settings)));
        settings.tasks.assignment.get_or_insert(Assignment::Interleaved);
        settings.tasks.between.get_or_insert(Between::Ports);
        divide_into_lanes(self, floor)
    }

    fn stock(&self) -> Option<StockKeys<'_>> {
        let (file, sheet) = (self.stock.as_deref(), self.sheet.as_deref());
        Some(StockKeys {
            counted: Counted::Pallets,
            key: "storage.stock",
            file,
            sheet,
            room: None,
            types: &self.types,
        })
    }

    fn stock_up(&self, scenario: &Scenario, stock: &mut Inventory) {
        let first = FirstStock { is_listed: self.stock.is_some(), fill: self.fill, skus: self.skus };
        inventory::complete(first, scenario, stock);
    }

    fn review(&self, scenario: &Scenario) -> Result<Option<String>, InputError> {
        inventory::check_fits(scenario).map(|()| inventory::note_on_unknown_skus(scenario))
    }

    fn stays_s(&self, Settings { fleet, .. }: &Settings, floor: &Floor) -> Option<[f64; 2]> {
        let of_types = || fleet.builds().into_iter().map(|build| build.handling_s.unwrap_or(self.handling_s));
        let extra_s = |lane: &ShelfLane| match lane.shelving {
            Shelving::Block => lane.most_shifts() as f64 * self.shift_s,
            Shelving::Rack => f64::from(lane.height - 1) * self.level_s,
        };
        Some([
            of_types().fold(f64::MAX, f64::min),
            of_types().fold(0.0, f64::max) + floor.lanes.iter().map(extra_s).fold(0.0, f64::max),
        ])
    }

    /// The first stock stands in tidy lanes anywhere. Only once it has been replaced is it where the rules leave it.
    fn turnover(&self, scenario: &Scenario, pace: Pace) -> Option<Turnover> {
        let all: f64 = scenario.all_flows().map(|flow| flow.per_hour).sum();
        let retrievals = pace.packages_per_s * if all > 0.0 { flows(scenario)[1] / all } else { 0.5 };
        let time_s = scenario.inventory.pallets() as f64 / retrievals;
        Some(Turnover { what: "a turnover of the stock", time_s, course: Course::Stock })
    }

    fn imbalance(&self, scenario: &Scenario) -> Option<String> {
        let [inward, outward] = flows(scenario);
        if (inward - outward).abs() <= BALANCED * inward.max(outward) {
            return None;
        }
        let (tasks, stock) = (&scenario.settings.tasks, scenario.inventory.pallets());
        let factor = tasks.growth.unwrap_or(1.0) * tasks.mean_of_profile();
        let (state, pallets) =
            if inward > outward { ("full", scenario.floor.places() - stock) } else { ("empty", stock) };
        Some(format!(
            "{} pallets an hour go into storage and {} come out, so it is {state} after about {}.",
            figure(factor * inward + 0.0),
            figure(factor * outward + 0.0),
            rough_duration(HOUR_S * pallets as f64 / (factor * (inward - outward).abs()))
        ))
    }

    fn remedy(&self, lever: Lever, quicker: Quickening) -> Option<String> {
        (lever == Lever::Handling).then(|| quicker.describe("pallet handling", Some(self.handling_s), 1.0))
    }

    fn pull(&mut self, lever: Lever, quicker: Quickening) {
        if lever == Lever::Handling {
            [&mut self.handling_s, &mut self.shift_s, &mut self.level_s]
                .into_iter()
                .for_each(|time_s| quicker.shorten(time_s));
        }
    }
}

/// The put-aways and the retrievals of the table, an hour.
fn flows(scenario: &Scenario) -> [f64; 2] {
    let through = |end: usize| scenario.all_flows().filter(move |flow| flow.stops[end] == Cell::UNCHOSEN);
    [1, 0].map(|end| through(end).map(|flow| flow.per_hour).sum())
}

/// Storage is studied over weeks, in which its stays and long trips matter and tenths of a second do not. So its
/// tick is as long as it can be with no collision unseen, up to half a second.
fn longest_tick_s(settings: &Settings) -> f64 {
    let tick_s = |build: Build| {
        (3_f64.sqrt() * build.radius_m).min(settings.floor.cell_m / 2.0)
            / build.laden_mps.max(build.unladen_mps)
    };
    let safe_s = settings.fleet.builds().into_iter().map(tick_s).fold(0.5, f64::min);
    ((20.0 * safe_s + 1e-6).floor() / 20.0).max(MotionSettings::TICK_S)
}

fn divide_into_lanes(storage: &StorageSettings, floor: &mut Floor) -> Result<(), InputError> {
    let grid = &floor.grid;
    if let Some(tracks) = grid.graph() {
        refuse(
            !storage.blocks.is_empty(),
            "storage.blocks",
            "a route graph has racks at nodes, and no blocks",
            "remove the key",
        )?;
        let rack = |&(mouth, way)| ShelfLane {
            shelving: Shelving::Rack,
            mouth,
            way,
            depth: 1,
            height: storage.height,
        };
        floor.lanes = tracks.racks.iter().map(rack).collect();
        return Ok(());
    }
    let is_aisle =
        |cell| grid.is_free(cell) && grid.network().is_none_or(|network| network.visitors(cell) != 0);
    let blocks = Block::all(grid, floor.shelving.clone());
    let has = |block: &Block, xy: Xy| grid.cell_given(xy).is_some_and(|cell| block.cells.contains(&cell));
    let is_stray = |own: &BlockSettings| !blocks.iter().any(|block| has(block, own.at));
    if let Some(row) = storage.blocks.iter().position(is_stray) {
        let error = InputError::new(
            format!("there is no storage at {}", grid.label_given(storage.blocks[row].at)),
            "give any cell of the block",
        );
        return Err(error.about_key(&format!("storage.blocks[{row}]")));
    }
    let ports: BTreeSet<_> = floor.berths().map(|port| port.cell).collect();
    for block in &blocks {
        let own = storage.blocks.iter().rfind(|own| has(block, own.at));
        let axis = own.and_then(|own| own.lanes).or(storage.lanes);
        let height = own.and_then(|own| own.height).unwrap_or(storage.height);
        // A vehicle that is in a lane keeps its mouth, so that is on a port only if it has to be.
        let off_ports = block.lanes(grid, |cell| is_aisle(cell) && !ports.contains(&cell), axis, height);
        let lanes = off_ports.or_else(|_| block.lanes(grid, is_aisle, axis, height));
        floor.lanes.extend(lanes.map_err(|cell| {
            let cause = format!(
                "the storage at {} is out of reach: no aisle that robots can use leads to its lane",
                grid.label(cell)
            );
            let fix = match axis {
                Some(_) => "open an aisle at one end of the lane, or let the lanes run the other way",
                None => "open an aisle to it, or draw it as a wall",
            };
            InputError::new(cause, fix).about(Subject::Row(grid.xy(cell).1))
        })?);
    }
    Ok(())
}
