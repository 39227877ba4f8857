//! The `[[zones]]` sections.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::check::{LONGEST_WAIT_S, refuse, within};
use super::{Controller, InputError, Model, Settings, Source, Xy, site, suggest};
use crate::floor::{
    Cell, CellRules, Door, Drawing, Floor, Grid, MobilityClass, PortId, Zone, ZoneId, Zones, name_key,
};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct ZoneSettings {
    pub(crate) name: Option<String>,
    pub(crate) areas: Vec<Area>,
    pub(crate) speed_mps: Option<f64>,
    pub(crate) speed_share: Option<f64>,
    pub(crate) max_robots: Option<u32>,
    pub(crate) open_s: Option<f64>,
    pub(crate) stays_open_s: Option<f64>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) closed_to: Vec<String>,
}

/// A rectangle of cells, by two opposite corners.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Area {
    pub(crate) from: Xy,
    pub(crate) to: Xy,
}

impl Area {
    /// Row by row.
    pub(crate) fn cells(self) -> impl Iterator<Item = Xy> {
        let span = move |axis: usize| self.from[axis].min(self.to[axis])..=self.from[axis].max(self.to[axis]);
        span(1).flat_map(move |y| span(0).map(move |x| [x, y]))
    }

    #[cfg(feature = "viewer")]
    pub(crate) fn holds(self, xy: Xy) -> bool {
        (0..2).all(|axis| {
            (self.from[axis].min(self.to[axis])..=self.from[axis].max(self.to[axis])).contains(&xy[axis])
        })
    }

    /// Few rectangles that cover just these cells.
    pub(crate) fn covering(cells: impl IntoIterator<Item = Xy>) -> Vec<Self> {
        let mut left: BTreeSet<(u32, u32)> = cells.into_iter().map(|[x, y]| (y, x)).collect();
        let mut areas = Vec::new();
        while let Some(&(top, first)) = left.first() {
            let last = (first..).take_while(|&x| left.contains(&(top, x))).last().unwrap_or(first);
            let is_whole = |&y: &u32| (first..=last).all(|x| left.contains(&(y, x)));
            let area =
                Self { from: [first, top], to: [last, (top..).take_while(is_whole).last().unwrap_or(top)] };
            area.cells().for_each(|[x, y]| _ = left.remove(&(y, x)));
            areas.push(area);
        }
        areas
    }
}

impl ZoneSettings {
    pub(crate) fn cells(&self) -> BTreeSet<Xy> {
        self.areas.iter().flat_map(|area| area.cells()).collect()
    }

    /// As in [`Zone`]. A side between two of its cells is counted twice, and so drops out.
    pub(crate) fn outline(&self) -> Vec<[Xy; 2]> {
        let mut sides = BTreeSet::new();
        for [x, y] in self.cells() {
            for side in [
                [[x, y], [x + 1, y]],
                [[x, y], [x, y + 1]],
                [[x + 1, y], [x + 1, y + 1]],
                [[x, y + 1], [x + 1, y + 1]],
            ] {
                _ = sides.remove(&side) || sides.insert(side);
            }
        }
        sides.into_iter().collect()
    }

    pub(crate) fn label(&self) -> String {
        self.name.as_ref().map_or_else(|| self.rules(), |name| format!("{name}: {}", self.rules()))
    }

    /// Its rules, in words.
    fn rules(&self) -> String {
        let rules = [
            self.speed_mps.map(|speed| format!("at most {speed} m/s")),
            self.speed_share.map(|share| format!("at most {:.0}% of full speed", 100.0 * share)),
            self.max_robots.map(|most| format!("at most {most} inside")),
            self.open_s.map(|open_s| format!("a door that takes {open_s} s to open")),
            (!self.closed_to.is_empty()).then(|| format!("closed to {}", self.closed_to.join(" and "))),
        ];
        rules.into_iter().flatten().collect::<Vec<_>>().join(", ")
    }

    fn check(&self, key: &str, settings: &Settings) -> Result<(), InputError> {
        let numbers = [
            ("speed_mps", self.speed_mps, 0.001..=100.0),
            ("speed_share", self.speed_share, 0.01..=1.0),
            ("max_robots", self.max_robots.map(f64::from), 1.0..=super::MAX_ROBOTS as f64),
            ("open_s", self.open_s, 0.0..=LONGEST_WAIT_S),
            ("stays_open_s", self.stays_open_s, 0.0..=LONGEST_WAIT_S),
        ];
        numbers
            .into_iter()
            .try_for_each(|(name, value, range)| within(&format!("{key}.{name}"), value, &range))?;
        refuse(
            self.stays_open_s.is_some() && self.open_s.is_none(),
            key,
            "only a door stays open",
            "give open_s too",
        )?;
        refuse(
            self.rules().is_empty(),
            key,
            "this zone has no rule",
            "give it speed_mps, speed_share, max_robots, open_s or closed_to",
        )?;
        refuse(
            self.areas.is_empty(),
            key,
            "this zone has no cell",
            "give it areas = [{ from = [x, y], to = [x, y] }]",
        )?;
        refuse(
            settings.motion.model == Model::Grid || settings.controller.name != Controller::Strict,
            key,
            "only the controller `strict` in continuous motion keeps to zones",
            "remove motion.model and controller.name, or the zones",
        )?;
        refuse(
            self.is_restricting() && settings.tasks.has_handovers(),
            key,
            "robots that hand over may meet on any cell, so none can be capped or closed",
            "set tasks.gather = \"direct\", or remove max_robots and closed_to",
        )
    }

    fn is_restricting(&self) -> bool {
        self.max_robots.is_some() || !self.closed_to.is_empty()
    }

    fn free_cells(&self, key: &str, grid: &Grid) -> Result<Vec<Cell>, InputError> {
        if let Some([x, y]) =
            self.areas.iter().flat_map(|area| [area.from, area.to]).find(|&[x, y]| grid.cell(x, y).is_none())
        {
            let cause = format!(
                "the corner ({x}, {y}) is off the map, which is {} wide and {} high",
                grid.width(),
                grid.height()
            );
            return Err(InputError::new(cause, "x is the column and y the row, from 0 at the top left")
                .about_key(&format!("{key}.areas")));
        }
        let mut cells: Vec<Cell> = self.cells().into_iter().filter_map(|[x, y]| grid.cell(x, y)).collect();
        cells.retain(|&cell| grid.is_free(cell));
        refuse(cells.is_empty(), key, "this zone has no cell that robots drive on", "move it, or remove it")?;
        refuse(
            self.is_restricting() && cells.iter().any(|&cell| grid.is_pod_place(cell)),
            key,
            "any robot may wait under any pod, so a pod's place cannot be capped or closed",
            "leave the places out of the zone",
        )?;
        refuse(
            self.max_robots.is_some() && cells.iter().any(|&cell| grid.is_parking(cell)),
            key,
            "a robot that parked in this zone could keep the others out for good",
            "move the parking place out of it",
        )?;
        Ok(cells)
    }

    fn types(&self, key: &str, settings: &Settings) -> Result<u32, InputError> {
        let names = || settings.fleet.types.iter().map(|kind| kind.name.as_deref().unwrap_or_default());
        let bit = |name: &String| {
            let (cause, fix) = match names().position(|known| name_key(known) == name_key(name)) {
                Some(kind) if kind < u32::BITS as usize => return Ok(1 << kind),
                Some(_) => (
                    format!("`{name}` is not among the first {} types", u32::BITS),
                    "list it sooner".to_owned(),
                ),
                None if names().all(str::is_empty) => (
                    format!("there is no robot type `{name}`"),
                    "give a name to one of [[fleet.types]]".to_owned(),
                ),
                None => (format!("there is no robot type `{name}`"), suggest(name, names())),
            };
            Err(InputError::new(cause, fix).about_key(&format!("{key}.closed_to")))
        };
        self.closed_to.iter().try_fold(0, |types, name| Ok(types | bit(name)?))
    }
}

fn key_of(zone: usize) -> String {
    format!("zones[{zone}]")
}

pub(super) fn check(settings: &Settings) -> Result<(), InputError> {
    settings.zones.iter().enumerate().try_for_each(|(number, zone)| zone.check(&key_of(number), settings))
}

/// Lays the zones on a floor whose free cells are settled.
pub(super) fn arrange(settings: &Settings, drawing: &mut Drawing) -> Result<(), InputError> {
    if settings.zones.is_empty() {
        return Ok(());
    }
    let (grid, mut list) = (&drawing.grid, Vec::new());
    let mut by_cell = vec![CellRules::NONE; grid.cell_count()];
    for (number, zone) in settings.zones.iter().enumerate() {
        let (key, id) = (key_of(number), ZoneId(number as u32));
        let (cells, types) = (zone.free_cells(&key, grid)?, zone.types(&key, settings)?);
        for &cell in &cells {
            let near = || grid.successors(cell).chain(grid.predecessors(cell)).chain([cell]);
            let touches_capped =
                near().any(|near| by_cell[near.index()].capped.is_some_and(|other| other != id));
            let rules = &mut by_cell[cell.index()];
            let clash = |what: &str, fix: &str| {
                InputError::new(format!("{what} at {}", grid.label(cell)), fix).about_key(&key)
            };
            if zone.max_robots.is_some() && touches_capped {
                return Err(clash(
                    "two zones with max_robots meet",
                    "make them one, or leave room between them, where robots can wait",
                ));
            }
            if zone.open_s.is_some() && rules.door.is_some() {
                return Err(clash("two doors overlap", "give each its own cells"));
            }
            rules.speed = rules.speed.min(zone.speed_mps.unwrap_or(f64::INFINITY) / settings.floor.cell_m);
            rules.speed_share = rules.speed_share.min(zone.speed_share.unwrap_or(1.0));
            rules.door = zone.open_s.map(|_| id).or(rules.door);
            rules.capped = zone.max_robots.map(|_| id).or(rules.capped);
            rules.closed_to.0 |= types;
        }
        let door = zone.open_s.map(|open_s| Door { open_s, stays_open_s: zone.stays_open_s.unwrap_or(0.0) });
        list.push(Zone {
            label: zone.label(),
            outline: zone.outline(),
            cells,
            door,
            max_robots: zone.max_robots,
        });
    }
    close_what_is_cut_off(drawing, &mut by_cell)?;
    let zones = Zones::new(&drawing.grid, list, by_cell);
    drawing.grid.set_zones(zones);
    Ok(())
}

/// Each type keeps to one part of the floor, in which it can get from every cell to every other.
fn close_what_is_cut_off(drawing: &Drawing, by_cell: &mut [CellRules]) -> Result<(), InputError> {
    let types = by_cell.iter().fold(0, |types, rules| types | rules.closed_to.0);
    for bit in (0..u32::BITS).map(|kind| 1 << kind).filter(|bit| types & bit != 0) {
        let mut own = drawing.clone();
        let closed = drawing.grid.free_cells().filter(|cell| by_cell[cell.index()].closed_to.0 & bit != 0);
        closed.for_each(|cell| own.grid.wall_off(cell));
        let nowhere = |_| {
            InputError::new("the whole floor is closed to a type of robot", "remove the type")
                .about_key("zones")
        };
        let in_use = site::working_area(&own).map_err(nowhere)?;
        drawing
            .grid
            .free_cells()
            .filter(|cell| !in_use[cell.index()])
            .for_each(|cell| by_cell[cell.index()].closed_to.0 |= bit);
    }
    Ok(())
}

/// Orders between ports go to the robots that can do them. Chargers, storage and pods are for the whole fleet.
pub(super) fn check_reach(settings: &Settings, floor: &Floor) -> Result<(), InputError> {
    let grid = &floor.grid;
    if grid.zones().is_none_or(|zones| zones.closed_to == MobilityClass::UNRESTRICTED) {
        return Ok(());
    }
    let source = settings.tasks.source;
    let closed_to = |&cell: &Cell| grid.rules_at(cell).closed_to;
    let needs_all = settings.storage.is_some()
        || settings.picking.is_some()
        || !(source.is_timed() || source == Source::Saturated);
    let berths = floor.berths().filter(|port| needs_all || port.is_charger()).map(|port| port.cell);
    let benchmarks = grid.free_cells().filter(|_| source.is_lorr());
    let mut shared =
        berths.chain(floor.lanes.iter().map(|lane| lane.mouth)).chain(grid.pod_places()).chain(benchmarks);
    if let Some(cell) = shared.find(|cell| closed_to(cell) != MobilityClass::UNRESTRICTED) {
        let cause =
            format!("a type of robot is kept from {}, where any robot may have to go", grid.label(cell));
        return Err(InputError::new(cause, "leave it a way there").about_key("zones"));
    }
    let is_split = |&port: &PortId| {
        floor.cells_of(port).windows(2).any(|pair| closed_to(&pair[0]) != closed_to(&pair[1]))
    };
    (0..floor.ports.len()).map(PortId).find(is_split).map_or(Ok(()), |port| {
        let cause =
            format!("only a part of the port `{}` is closed to a type of robot", floor.port_name(port));
        Err(InputError::new(cause, "make it two ports").about_key("zones"))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_l_is_covered_by_two_rectangles() {
        let cells = [[1, 1], [2, 1], [1, 2], [2, 2], [1, 3]];
        let areas = Area::covering(cells);
        assert_eq!(areas, [Area { from: [1, 1], to: [2, 2] }, Area { from: [1, 3], to: [1, 3] }]);
        assert!(areas.into_iter().flat_map(Area::cells).eq(cells));
    }
}
