//! Whether a floor and a planner will do for goods to person.

use crate::floor::{Bfs, Cell, DistanceTable, Floor, PortKind};
use crate::scenario::{InputError, Model, Settings, Subject, refuse};

pub(super) fn check_floor(floor: &Floor) -> Result<(), InputError> {
    let of_floor = |cause: &str, fix: &str| InputError::new(cause, fix).about(Subject::Row(0));
    if floor.grid.unladen_only_cells().next().is_none() {
        return Err(of_floor(
            "the floor has no place for a pod",
            "draw them as `P`, or see `waresim new pods`",
        ));
    }
    let station = floor.port_cells(PortKind::Unloading).first().copied();
    check_reach(
        floor,
        station.ok_or_else(|| of_floor("the floor has pods and no pick station", "draw one as `U`"))?,
    )?;
    refuse(floor.berths().count() > floor.ports.len(), "ports", "a station is one cell", "do not join ports")
}

/// A laden robot must get from every place and station to the others, along the aisles.
fn check_reach(floor: &Floor, station: Cell) -> Result<(), InputError> {
    let (grid, back, mut bfs) =
        (&floor.grid, DistanceTable::laden(&floor.grid, station), Bfs::new(&floor.grid));
    let onward = |cell| grid.laden_onward(cell);
    let trap = bfs.reach(station, onward).find(|&cell| !back.reaches_from(cell));
    let is_cut_off = |&cell: &Cell| !bfs.has_seen(cell) || !back.reaches_from(cell);
    let stations = floor.berths().filter(|port| !port.is_charger()).map(|port| port.cell);
    let Some(cell) = stations.chain(grid.unladen_only_cells()).find(is_cut_off).or(trap) else {
        return Ok(());
    };
    let (at, station) = (grid.label(cell), grid.label(station));
    let cause = match grid.is_unladen_only(cell) {
        true => format!(
            "no laden robot could bring the pod at {at} out and back: no aisle joins it to the station at {station}"
        ),
        false => format!(
            "a laden robot could not drive between {at} and the station at {station} without crossing pods"
        ),
    };
    Err(InputError::new(cause, "open an aisle beside it").about(Subject::Row(grid.xy(cell).1)))
}

/// Refuses all but the built-in planners that keep laden robots out of pods.
pub(super) fn check_planner(
    settings @ Settings { planner, motion, .. }: &Settings,
) -> Result<(), InputError> {
    let on_grid = motion.model == Model::Grid;
    let (name, place) = (&planner.name, if on_grid { " on the grid" } else { "" });
    refuse(
        !settings.planner_capabilities().heeds_unladen_only_cells,
        "planner.name",
        &format!(
            "`{name}`{place} would send laden robots through pods: it lets every robot use every free cell"
        ),
        if on_grid { "use `pibt`, or continuous motion" } else { "use `flow` or `pibt`" },
    )
}
