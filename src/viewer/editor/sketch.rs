//! What the editor changes, and the way back through its changes.

use std::collections::{BTreeMap, VecDeque};

use super::figures::Figures;
use crate::features::zones;
use crate::features::zones::{Area, ZoneSettings};
use crate::floor::{Cell, Grid, Level, PortKind, ROWS_A_LEVEL};
use crate::formats::ScenarioFile;
use crate::formats::floors::map;
use crate::formats::floors::map_rows::Map;
use crate::formats::floors::symbols::{symbols_of, usual};
use crate::scenario::{FloorSettings, InputError, Lane, PortSettings, Settings, Xy, furnish, working_area};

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
    pub(super) figures: Figures,
    /// None on a floor of one level. Others are drawn one below the other, as in the window, and all cells here are so too.
    pub(super) levels: Vec<Level>,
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

impl Sketch {
    /// With the listed ports and obstacles drawn in.
    pub(super) fn of(file: &ScenarioFile) -> Result<Self, InputError> {
        let (settings, maps, _) = file.drawn()?;
        let figures = Figures::of(&settings);
        let (zones, Settings { floor, ports, fleet, .. }) = (zones::of(&settings).to_vec(), settings);
        let stack: Vec<_> = floor
            .heads()
            .zip(&maps)
            .map(|((name, height_m), map)| (name, height_m, &map.drawing.grid))
            .collect();
        let levels = (maps.len() > 1)
            .then(|| Grid::stacked(&stack))
            .and_then(|grid| Some(grid.levels()?.list.clone()));
        let [width, height] = stack
            .iter()
            .fold([0, 0], |[width, height], (.., grid)| [width.max(grid.width()), height + grid.height()]);
        let height =
            levels.as_ref().map_or(height, |levels| height + levels.len() as u32 * Grid::ROWS_BETWEEN_LEVELS);
        let mut sketch = Self {
            width,
            symbols: vec![b'@'; (width * height) as usize],
            names: BTreeMap::new(),
            zones: Vec::new(),
            robots: fleet.robots,
            figures,
            levels: levels.unwrap_or_default(),
        };
        for (map, level) in maps.iter().zip(0..) {
            let (grid, levels) = (&map.drawing.grid, sketch.levels.clone());
            let drawn = |[x, y]: Xy| Level::drawn(&levels, [x, y + level * ROWS_A_LEVEL]);
            let symbols = symbols_of(map, &floor, level).map_err(|error| file.locate(error))?;
            (0..)
                .map(Cell)
                .zip(symbols)
                .for_each(|(cell, symbol)| sketch.set(drawn(grid.xy(cell).into()), usual(symbol)));
            for (name, cells) in &map.names {
                sketch.names.entry(name.clone()).or_default().extend(cells.iter().copied().map(drawn));
            }
        }
        let levels = sketch.levels.clone();
        let drawn = |xy: Xy| Level::drawn(&levels, xy);
        sketch.names.extend(
            ports
                .names
                .iter()
                .map(|(name, cells)| (name.clone(), cells.as_slice().iter().copied().map(drawn).collect())),
        );
        for (place, mut zone) in zones.into_iter().enumerate() {
            zone.areas
                .iter_mut()
                .for_each(|area| *area = Area { from: drawn(area.from), to: drawn(area.to) });
            sketch.zones.push((Some(place), zone));
        }
        for obstacle in floor.obstacles.iter().filter(|obstacle| obstacle.size > 0) {
            let to = [obstacle.x, obstacle.y]
                .map(|at| at.saturating_add(obstacle.size - 1).min(width.max(height)));
            Area { from: [obstacle.x, obstacle.y], to }.cells().for_each(|xy| sketch.set(xy, b'@'));
        }
        for (kind, list) in port_lists(&ports) {
            let of_kind = maps.iter().zip(0..).flat_map(|(Map { drawing, .. }, level)| {
                let own = drawing.ports.iter().filter(move |port| port.kind == kind);
                own.map(move |port| drawing.grid.xy(port.cell))
                    .map(move |(x, y)| [x, y + level * ROWS_A_LEVEL])
            });
            list.cloned()
                .unwrap_or_else(|| of_kind.collect())
                .into_iter()
                .for_each(|xy| sketch.set(drawn(xy), kind.letter() as u8));
        }
        Ok(sketch)
    }

    pub(super) fn size(&self) -> [u32; 2] {
        [self.width, self.symbols.len() as u32 / self.width]
    }

    fn index(&self, [x, y]: Xy) -> Option<usize> {
        let is_on_floor = match self.levels.iter().rfind(|level| level.top <= y) {
            Some(level) => x < level.size[0] && y < level.top + level.size[1],
            None => x < self.width && y < self.size()[1],
        };
        is_on_floor.then(|| (y * self.width + x) as usize)
    }

    /// The rectangle of each level.
    pub(super) fn areas(&self) -> Vec<Area> {
        let area =
            |top: u32, [width, height]: [u32; 2]| Area { from: [0, top], to: [width - 1, top + height - 1] };
        let whole = self.levels.is_empty().then(|| area(0, self.size()));
        self.levels.iter().map(|level| area(level.top, level.size)).chain(whole).collect()
    }

    /// A stroke stays on the level where it begins.
    pub(super) fn clip(&self, Area { from, to }: Area) -> Option<Area> {
        let level = self.areas().into_iter().find(|level| level.holds(from))?;
        Some(Area { from, to: [0, 1].map(|axis| to[axis].clamp(level.from[axis], level.to[axis])) })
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

    /// Those of a level, with the ports of these kinds left out.
    pub(super) fn rows(&self, Area { from, to }: Area, listed: &[u8]) -> String {
        let symbol = |symbol: &u8| if listed.contains(symbol) { '.' } else { char::from(*symbol) };
        let rows = self.symbols.chunks(self.width as usize).take(to[1] as usize + 1).skip(from[1] as usize);
        rows.flat_map(|row| row[..=to[0] as usize].iter().map(symbol).chain(['\n'])).collect()
    }

    /// By cell, whether it is free, and yet robots could not get there and back. `floor` has the listed lanes.
    pub(super) fn cut_off(&self, floor: &FloorSettings) -> Vec<bool> {
        let mut cut_off = vec![false; self.symbols.len()];
        for (area, level) in self.areas().into_iter().zip(0..) {
            let own = floor.lanes.iter().filter(|lane| lane.from[1] / ROWS_A_LEVEL == level);
            let on_level = |[x, y]: Xy| [x, y % ROWS_A_LEVEL];
            let lanes = own.map(|lane| Lane { from: on_level(lane.from), to: on_level(lane.to) }).collect();
            let in_use = map::drawing(&self.rows(area, &[])).and_then(|mut drawing| {
                furnish(&FloorSettings { lanes, ..FloorSettings::default() }, &mut drawing)?;
                working_area(&drawing)
            });
            for (cell, in_use) in (0..).zip(in_use.unwrap_or_default()) {
                let index = ((area.from[1] + cell / (area.to[0] + 1)) * self.width + cell % (area.to[0] + 1))
                    as usize;
                cut_off[index] = !in_use && !b"@BR".contains(&self.symbols[index]);
            }
        }
        cut_off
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
