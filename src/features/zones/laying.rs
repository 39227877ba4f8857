//! Zones on a floor, and whether they leave each robot a way to its work.

use super::keys::{ZoneSettings, key_of};
use crate::floor::{Cell, CellRules, Door, Drawing, Grid, Zone, ZoneId, Zones};
use crate::scenario::{InputError, Settings, Types, refuse, working_area};

pub(super) fn lay(
    zones: &[ZoneSettings],
    settings: &Settings,
    drawing: &mut Drawing,
) -> Result<(), InputError> {
    let grid = &drawing.grid;
    // A plant has doors of its own.
    let mut list = grid.zones().map_or_else(Vec::new, |zones| zones.list.clone());
    let mut by_cell: Vec<CellRules> =
        (0..grid.cell_count() as u32).map(|cell| *grid.rules_at(Cell(cell))).collect();
    for (number, zone) in zones.iter().enumerate() {
        let (key, id) = (key_of(number), ZoneId(list.len() as u32));
        let zone = zone.on(&key, grid)?;
        let cells = zone.free_cells(&key, grid)?;
        let Types(types) = settings
            .fleet
            .types_named(&zone.closed_to)
            .map_err(|error| error.about_key(&format!("{key}.closed_to")))?;
        for &cell in &cells {
            let rules = &mut by_cell[cell.index()];
            let clash = |what: &str, fix: &str| {
                InputError::new(format!("{what} at {}", grid.label(cell)), fix).about_key(&key)
            };
            if zone.max_robots.is_some() && rules.capped.is_some() {
                return Err(clash("two zones with max_robots overlap", "give each its own cells"));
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
            name: zone.name.clone().unwrap_or(key),
            label: zone.label(),
            outline: zone.outline(|xy| grid.cell_given(xy).map_or(xy, |cell| grid.xy(cell).into())),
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
        let in_use = working_area(&own).map_err(nowhere)?;
        for cell in drawing.grid.free_cells().filter(|cell| !in_use[cell.index()]) {
            by_cell[cell.index()].closed_to.0 |= bit;
        }
    }
    Ok(())
}

pub(super) fn check_meeting_places(settings: &Settings, grid: &Grid) -> Result<(), InputError> {
    refuse(
        settings.tasks.has_handovers()
            && !grid.floor_cells().any(|cell| grid.rules_at(cell).is_clear_of_sections()),
        "zones",
        "robots meet for a handover only away from zones with max_robots, and there is no such cell",
        "make the zones smaller, or set tasks.gather = \"direct\"",
    )
}
