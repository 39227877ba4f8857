//! A layout as changes to the scenario's keys.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use toml::Value;

use super::aisles::Way;
use super::brief::Thing;
use super::freedom::{Freedom, Layout};
use super::survey::Survey;
use crate::floor::{Cell, Direction, PortKind, ROWS_A_LEVEL};
use crate::formats::floors::symbols::{REPLACED_BY_ROWS, usual};
use crate::formats::{Override, ScenarioFile};
use crate::scenario::{InputError, Lane, Scenario, Xy};

/// More ports than this are not listed if all have names, by which the scenario then knows them.
const MOST_LISTED: usize = 40;

struct Writer<'a> {
    survey: &'a Survey<'a>,
    freedom: &'a Freedom,
    layout: &'a Layout,
    /// By level.
    symbols: Vec<Vec<u8>>,
    keys: Vec<(String, Value)>,
}

/// The user's file, with that layout.
pub(super) fn write(
    mut file: ScenarioFile,
    survey: &Survey,
    freedom: &Freedom,
    layout: &Layout,
) -> Result<ScenarioFile, InputError> {
    let symbols = survey.drawn.iter().map(|(_, symbols)| symbols.clone()).collect();
    let mut writer = Writer { survey, freedom, layout, symbols, keys: Vec::new() };
    if survey.grid.graph().is_some() {
        writer.places();
        writer.edges();
    } else {
        writer.lanes();
        writer.shelves();
        writer.pieces();
    }
    let Writer { symbols, mut keys, .. } = writer;
    for (level, (symbols, (width, before))) in
        symbols.iter().zip(&survey.drawn).enumerate().filter(|(_, (now, (_, before)))| *now != before)
    {
        let table = level.checked_sub(1).map_or("floor".to_owned(), |upper| format!("floor.levels[{upper}]"));
        file = REPLACED_BY_ROWS
            .iter()
            .filter(|&&key| key != "obstacles")
            .fold(file, |file, key| file.without(&format!("{table}.{key}")));
        let rows = symbols[..before.len()].chunks(*width).map(|row| String::from_utf8_lossy(row) + "\n");
        keys.push((format!("{table}.rows"), String::from_iter(rows).into()));
    }
    file.with(&Vec::from_iter(
        keys.into_iter().map(|(key, value)| Override::new(&key, value, "the new layout")),
    ))
}

/// Whether a scenario has as much of everything as the user's, and each order still its own ports.
pub(super) fn is_same_site(new: &Scenario, old: &Scenario) -> bool {
    let counts = |Scenario { settings, floor, .. }: &Scenario| {
        let ports = floor
            .ports
            .iter()
            .filter(|port| port.kind != PortKind::Loading || !settings.tasks.source.deals_goals());
        (ports.count(), floor.places(), floor.grid.parking.len(), floor.grid.free_cells().count())
    };
    let same_stop = |(&now, &before): (&Cell, &Cell)| {
        let [now, before] = [(new, now), (old, before)]
            .map(|(site, cell)| site.floor.port_at(cell).map(|port| site.floor.port_name(port)));
        now == before
    };
    fn stops(site: &Scenario) -> impl Iterator<Item = &Cell> {
        site.orders
            .iter()
            .flat_map(|order| &order.stops)
            .chain(site.flows.iter().flat_map(|flow| &flow.stops))
    }
    let (now, before) = (counts(new), counts(old));
    // A port that leaves a niche for the open floor takes a cell with it.
    (now.0, now.1, now.2) == (before.0, before.1, before.2)
        && now.3 + now.0 >= before.3
        && stops(new).zip(stops(old)).all(same_stop)
}

impl Writer<'_> {
    fn draw(&mut self, cell: Cell, symbol: u8) {
        self.survey.index(cell).into_iter().for_each(|(level, at)| self.symbols[level][at] = symbol);
    }

    /// Of a cell as a scenario gives it.
    fn xy(&self, [x, y]: Xy) -> Value {
        let level = self
            .survey
            .grid
            .level_given([x, y])
            .filter(|_| y >= ROWS_A_LEVEL)
            .map(|(name, ..)| Value::from(name));
        Value::Array([x, y % ROWS_A_LEVEL].map(Value::from).into_iter().chain(level).collect())
    }

    fn cells(&self, cells: impl IntoIterator<Item = Cell>) -> Value {
        Value::Array(cells.into_iter().map(|cell| self.xy(self.survey.grid.given(cell))).collect())
    }

    /// The cells of each aisle that changes, in the order that they are now driven, and whether that is one-way.
    fn turned(&self) -> Vec<(Vec<Cell>, bool)> {
        let changed =
            self.freedom.aisles.iter().zip(&self.layout.ways).filter(|&(aisle, &way)| way != aisle.now);
        let driven = |cells: &[Cell], way| {
            if way == Way::Against { cells.iter().rev().copied().collect() } else { cells.to_vec() }
        };
        changed.map(|(aisle, &way)| (driven(&aisle.cells, way), way != Way::Both)).collect()
    }

    fn lanes(&mut self) {
        let (grid, before) = (self.survey.grid, &self.survey.scenario.settings.floor.lanes);
        let mut lanes = Vec::from_iter(before.iter().map(|&Lane { from, to }| [from, to]));
        let turned = self.turned();
        for (cells, is_one_way) in &turned {
            let arrows = if grid
                .direction(cells[0], cells[1])
                .is_some_and(|way| matches!(way, Direction::East | Direction::West))
            {
                b"<>"
            } else {
                b"^v"
            };
            for &cell in cells
                .iter()
                .filter(|&&cell| self.survey.symbol(cell).is_some_and(|symbol| arrows.contains(&symbol)))
                .collect::<Vec<_>>()
            {
                self.draw(cell, b'.');
            }
            lanes.retain(|ends| {
                !ends.iter().all(|&end| grid.cell_given(end).is_some_and(|cell| cells.contains(&cell)))
            });
            lanes.extend(is_one_way.then(|| [cells[0], cells[cells.len() - 1]].map(|cell| grid.given(cell))));
        }
        let lane = |[from, to]: [Xy; 2]| {
            Value::Table(
                [("from", from), ("to", to)]
                    .map(|(key, xy)| (key.to_owned(), self.xy(xy)))
                    .into_iter()
                    .collect(),
            )
        };
        let lanes = Value::Array(lanes.into_iter().map(lane).collect());
        self.keys.extend((!turned.is_empty()).then(|| ("floor.lanes".to_owned(), lanes)));
    }

    fn shelves(&mut self) {
        let (Some(shelves), layout) = (&self.freedom.shelves, self.layout) else { return };
        let (old, new) = (FxHashSet::from_iter(&shelves.homes), FxHashSet::from_iter(&layout.shelves));
        if let Some(endpoints) = &layout.endpoints {
            // Those of shelves that stay, stay.
            let kept = self
                .survey
                .floor
                .endpoints_by_shelf()
                .into_iter()
                .filter(|(shelf, _)| shelves.fixed.contains(shelf));
            let kept = FxHashSet::from_iter(kept.flat_map(|(_, endpoints)| endpoints));

            self.respell();
            kept.into_iter().for_each(|cell| self.draw(cell, b'L'));
            old.difference(&new).for_each(|&&cell| self.draw(cell, b'.'));
            endpoints.iter().for_each(|&cell| self.draw(cell, b'L'));
        } else {
            old.difference(&new).for_each(|&&cell| self.draw(cell, b'.'));
        }
        new.difference(&old).for_each(|&&cell| self.draw(cell, shelves.symbol));
    }

    /// In our own characters, since a benchmark's map has others for its ports.
    fn respell(&mut self) {
        self.symbols.iter_mut().flatten().for_each(|symbol| *symbol = usual(*symbol));
        let ports = self.survey.floor.berths().filter(|port| port.kind != PortKind::Loading);
        ports.for_each(|port| self.draw(port.cell, port.kind.letter() as u8));
    }

    /// A port keeps its number, and so its demand: ports are listed where their rows would number them otherwise.
    fn pieces(&mut self) {
        let (Survey { scenario, floor, grid, .. }, freedom, layout) =
            (self.survey, self.freedom, self.layout);
        let (settings, spots) = (&scenario.settings.ports, &freedom.pieces.spots);
        let lists = [
            (PortKind::Loading, &settings.loading),
            (PortKind::Unloading, &settings.unloading),
            (PortKind::Charging, &settings.charging),
        ];
        let is_listed = |kind| lists.iter().any(|&(own, list)| own == kind && list.is_some());
        let moved = Vec::from_iter((0..layout.spots.len()).filter(|&piece| layout.spots[piece] != piece));
        for &piece in &moved {
            spots[piece]
                .cells
                .iter()
                .for_each(|&cell| self.draw(cell, if spots[piece].is_niche() { b'@' } else { b'.' }));
        }
        for &piece in &moved {
            let kind = freedom.pieces.list[piece].port.map(|port| floor.ports[port.0].kind);
            let symbol = kind.map_or(b'H', |kind| if is_listed(kind) { b'.' } else { kind.letter() as u8 });
            let spot = &spots[layout.spots[piece]];
            spot.cells
                .iter()
                .filter(|_| symbol != b'.' || spot.is_niche())
                .for_each(|&cell| self.draw(cell, symbol));
        }
        let pairs = floor
            .port_ids()
            .flat_map(|port| spots[port.0].cells.iter().zip(&freedom.spot(layout, port.0).cells));
        let images: FxHashMap<Cell, Cell> =
            pairs.filter(|(old, new)| old != new).map(|(&old, &new)| (old, new)).collect();
        let image = |cell: Cell| images.get(&cell).copied().unwrap_or(cell);
        let named = |cells: &[Xy]| Vec::from_iter(cells.iter().filter_map(|&xy| grid.cell_given(xy)));
        let has_name =
            FxHashSet::from_iter(settings.names.values().flat_map(|cells| named(cells.as_slice())));
        for (kind, list) in lists {
            let mut before =
                Vec::from_iter(floor.berths().filter(|port| port.kind == kind).map(|port| port.cell));
            before.sort_unstable();
            let before = list.as_deref().map_or(before, named);
            let now = Vec::from_iter(before.iter().map(|&cell| image(cell)));
            let is_numbered =
                !before.iter().all(|cell| has_name.contains(cell)) || before.len() <= MOST_LISTED;
            if now != before
                && (list.is_some() || kind == PortKind::Charging || (is_numbered && !now.is_sorted()))
            {
                self.keys.push((format!("ports.{}", kind.name()), self.cells(now)));
            }
        }
        let names = settings.names.iter().map(|(name, cells)| {
            let cells = self.cells(named(cells.as_slice()).into_iter().map(image));
            (
                name.clone(),
                cells
                    .as_array()
                    .filter(|cells| cells.len() == 1)
                    .map_or(cells.clone(), |cells| cells[0].clone()),
            )
        });
        let names = Value::from(BTreeMap::from_iter(names));
        let is_redrawn = self.symbols.iter().zip(&self.survey.drawn).any(|(now, (_, before))| now != before);
        // Names in a spreadsheet's cells go with the spreadsheet.
        if has_name
            .iter()
            .any(|cell| images.contains_key(cell) || (is_redrawn && scenario.settings.floor.map.is_some()))
        {
            self.keys.push(("ports.names".to_owned(), names));
        }
    }

    fn node_names(&self, cells: &[Cell]) -> Vec<String> {
        cells.iter().filter_map(|cell| self.survey.nodes.get(cell)).map(|&name| name.to_owned()).collect()
    }

    fn places(&mut self) {
        for (thing, key) in [(Thing::Chargers, "charging"), (Thing::Parking, "parking")] {
            let own = || {
                (0..self.layout.spots.len()).filter(|&piece| self.freedom.pieces.list[piece].thing == thing)
            };
            if own().any(|piece| self.layout.spots[piece] != piece) {
                let cells = Vec::from_iter(own().map(|piece| self.freedom.spot(self.layout, piece).cells[0]));
                self.keys.push((format!("floor.places.{key}"), self.node_names(&cells).into()));
            }
        }
    }

    fn edges(&mut self) {
        let new = Vec::from_iter(self.turned().into_iter().map(|(cells, _)| self.node_names(&cells)));
        let all = [&self.survey.scenario.settings.floor.one_way[..], &new].concat();
        self.keys.extend((!new.is_empty()).then(|| ("floor.one_way".to_owned(), all.into())));
    }
}
