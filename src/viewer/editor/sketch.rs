//! What the editor changes, and the way back through its changes.

use std::collections::{BTreeMap, VecDeque};

use crate::features::zones;
use crate::features::zones::{Area, ZoneSettings};
use crate::floor::PortKind;
use crate::formats::ScenarioFile;
use crate::formats::floors::map;
use crate::scenario::{FloorSettings, InputError, PortSettings, Settings, Xy, furnish, working_area};

/// The steps that can be undone are as many as fit in this, and at least one.
const HISTORY_BYTES: usize = 256 << 20;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Sketch {
    pub(super) width: u32,
    /// Row by row, each in its usual character.
    pub(super) symbols: Vec<u8>,
    pub(super) names: BTreeMap<String, Vec<Xy>>,
    /// Each with its place in the file, unless it is new.
    pub(super) zones: Vec<(Option<usize>, ZoneSettings)>,
    pub(super) robots: usize,
}

/// The kinds of port, with the keys that may list them.
pub(super) fn port_lists(ports: &PortSettings) -> [(PortKind, Option<&Vec<Xy>>); 3] {
    [
        (PortKind::Loading, ports.loading.as_ref()),
        (PortKind::Unloading, ports.unloading.as_ref()),
        (PortKind::Charging, ports.charging.as_ref()),
    ]
}

pub(super) fn is_port(symbol: u8) -> bool {
    b"LUC".contains(&symbol)
}

fn usual(symbol: u8) -> u8 {
    match symbol.to_ascii_uppercase() {
        b'V' => b'v',
        b'T' | b'O' | b'W' | b'#' | b'X' => b'@',
        // Ports are put back as the map was read, in which `S` may be swamp.
        b'G' | b'S' | b'E' | b'L' | b'U' | b'C' => b'.',
        other => other,
    }
}

impl Sketch {
    /// With the listed ports and obstacles drawn in.
    pub(super) fn of(file: &ScenarioFile) -> Result<Self, InputError> {
        let (settings, drawn, _) = file.drawn()?;
        let (zones, Settings { floor, ports, fleet, .. }) = (zones::of(&settings).to_vec(), settings);
        let (grid, lists) = (&drawn.drawing.grid, port_lists(&ports));
        let size @ (width, height) = (grid.width(), grid.height());
        let symbols: Vec<u8> = match floor.layout.and_then(|layout| layout.symbols(size)) {
            Some(rows) => rows.concat().into_bytes(),
            _ if !drawn.symbols.is_empty() => drawn.symbols,
            _ if floor.map.is_some() => {
                let error = InputError::new(
                    "this kind of map has stations or moves that rows cannot show",
                    "edit the map in its own tools",
                );
                return Err(file.locate(error.about_key("floor.map")));
            }
            _ => map::rows(&drawn.drawing).replace('\n', "").into_bytes(),
        };
        let mut names = drawn.names;
        names.extend(ports.names.iter().map(|(name, cells)| (name.clone(), cells.as_slice().to_vec())));
        let zones = zones.into_iter().enumerate().map(|(place, zone)| (Some(place), zone)).collect();
        let mut sketch = Self {
            width,
            symbols: symbols.into_iter().map(usual).collect(),
            names,
            zones,
            robots: fleet.robots,
        };
        for obstacle in floor.obstacles.iter().filter(|obstacle| obstacle.size > 0) {
            let to = [obstacle.x, obstacle.y]
                .map(|at| at.saturating_add(obstacle.size - 1).min(width.max(height)));
            Area { from: [obstacle.x, obstacle.y], to }.cells().for_each(|xy| sketch.set(xy, b'@'));
        }
        for (kind, list) in lists {
            let of_kind = drawn
                .drawing
                .ports
                .iter()
                .filter(|port| port.kind == kind)
                .map(|port| grid.xy(port.cell).into());
            list.cloned()
                .unwrap_or_else(|| of_kind.collect())
                .into_iter()
                .for_each(|xy| sketch.set(xy, kind.letter() as u8));
        }
        Ok(sketch)
    }

    pub(super) fn size(&self) -> [u32; 2] {
        [self.width, self.symbols.len() as u32 / self.width]
    }

    fn index(&self, [x, y]: Xy) -> Option<usize> {
        (x < self.width && y < self.size()[1]).then(|| (y * self.width + x) as usize)
    }

    /// What is off the floor is wall.
    pub(super) fn at(&self, xy: Xy) -> u8 {
        self.index(xy).map_or(b'@', |index| self.symbols[index])
    }

    fn set(&mut self, xy: Xy, symbol: u8) {
        self.index(xy).into_iter().for_each(|index| self.symbols[index] = symbol);
    }

    /// Row by row.
    pub(super) fn cells_of(&self, symbol: u8) -> impl Iterator<Item = Xy> {
        (0_u32..)
            .zip(&self.symbols)
            .filter(move |&(_, &own)| own == symbol)
            .map(|(index, _)| [index % self.width, index / self.width])
    }

    /// A port that is painted over loses its name.
    pub(super) fn paint(&mut self, area: Area, symbol: u8) {
        let changed: Vec<Xy> =
            area.cells().filter(|&xy| is_port(self.at(xy)) && self.at(xy) != symbol).collect();
        changed.into_iter().for_each(|xy| self.name(xy, ""));
        area.cells().for_each(|xy| self.set(xy, symbol));
    }

    /// Cells with one name are one port.
    pub(super) fn name(&mut self, xy: Xy, name: &str) {
        if self.name_at(xy) != Some(name.trim()) {
            self.names.values_mut().for_each(|cells| cells.retain(|&cell| cell != xy));
            self.names.entry(name.trim().to_owned()).or_default().push(xy);
            self.names.retain(|name, cells| !name.is_empty() && !cells.is_empty());
        }
    }

    pub(super) fn name_at(&self, xy: Xy) -> Option<&str> {
        self.names.iter().find(|(_, cells)| cells.contains(&xy)).map(|(name, _)| name.as_str())
    }

    /// It grows with free cells, and shrinks, at the right and the bottom.
    pub(super) fn resize(&mut self, [width, height]: [u32; 2]) {
        let whole = Area { from: [0, 0], to: [width - 1, height - 1] };
        self.symbols =
            whole.cells().map(|xy| self.index(xy).map_or(b'.', |index| self.symbols[index])).collect();
        self.width = width;
        let is_kept = |&[x, y]: &Xy| x < width && y < height;
        self.names.values_mut().for_each(|cells| cells.retain(is_kept));
        self.names.retain(|_, cells| !cells.is_empty());
        for (_, zone) in self
            .zones
            .iter_mut()
            .filter(|(_, zone)| !zone.areas.iter().flat_map(|area| [&area.from, &area.to]).all(is_kept))
        {
            zone.areas = Area::covering(zone.cells().into_iter().filter(is_kept));
        }
        self.zones.retain(|(_, zone)| !zone.areas.is_empty());
    }

    /// With the ports of these kinds left out.
    pub(super) fn rows(&self, listed: &[u8]) -> String {
        let symbol = |symbol: &u8| if listed.contains(symbol) { '.' } else { char::from(*symbol) };
        self.symbols
            .chunks(self.width as usize)
            .flat_map(|row| row.iter().map(symbol).chain(['\n']))
            .collect()
    }

    /// By cell, whether it is free, and yet robots could not get there and back. `floor` has the listed lanes.
    pub(super) fn cut_off(&self, floor: &FloorSettings) -> Vec<bool> {
        let in_use = map::drawing(&self.rows(&[])).and_then(|mut drawing| {
            furnish(&FloorSettings { lanes: floor.lanes.clone(), ..FloorSettings::default() }, &mut drawing)?;
            working_area(&drawing)
        });
        self.symbols
            .iter()
            .zip(in_use.unwrap_or_default())
            .map(|(symbol, in_use)| !in_use && !b"@BR".contains(symbol))
            .collect()
    }
}

/// The sketch as it was before each change, and after each that has been undone.
#[derive(Default)]
pub(super) struct History {
    before: VecDeque<Sketch>,
    undone: Vec<Sketch>,
}

impl History {
    pub(super) fn record(&mut self, before: Sketch) {
        let kept = HISTORY_BYTES / before.symbols.len();
        self.before.drain(..self.before.len().saturating_sub(kept));
        self.before.push_back(before);
        self.undone.clear();
    }

    pub(super) fn undo(&mut self, sketch: &mut Sketch) {
        self.undone.extend(self.before.pop_back().map(|before| std::mem::replace(sketch, before)));
    }

    pub(super) fn redo(&mut self, sketch: &mut Sketch) {
        self.before.extend(self.undone.pop().map(|after| std::mem::replace(sketch, after)));
    }
}
