//! Checks that ports and demand fit the floor.

use rustc_hash::FxHashSet;

use super::{Between, InputError, Settings, Source, Subject, Xy, battery, drawing, port_named, ports, zones};
use crate::floor::{Bfs, Cell, DistanceTable, Drawing, Floor, Grid, Port, PortKind};

/// Adds the listed ports, and walls off whatever robots could not both enter and leave.
pub(super) fn floor(settings: &Settings, mut drawing: Drawing) -> Result<Floor, InputError> {
    let listed = [
        (PortKind::Loading, &settings.ports.loading),
        (PortKind::Unloading, &settings.ports.unloading),
        (PortKind::Charging, &settings.ports.charging),
    ];
    for (kind, _) in listed.iter().filter(|(_, list)| list.is_some()) {
        drawing.ports.retain(|port| port.kind != *kind);
    }
    drawing::furnish(&settings.floor, &mut drawing)?;
    let drawn: FxHashSet<Cell> = drawing.ports.iter().map(|port| port.cell).collect();
    let mut taken = drawn.clone();
    for (kind, list) in listed {
        let name = kind.name();
        for &xy in list.iter().flatten() {
            let cell = unused_cell(&drawing.grid, xy, &mut taken, &format!("the {name} port"));
            drawing
                .ports
                .push(Port::new(cell.map_err(|error| error.about_key(&format!("ports.{name}")))?, kind));
        }
    }
    battery::keep_chargers(settings, &mut drawing.ports)?;

    let in_use = working_area(&drawing)?;
    if let Some(port) = drawing.ports.iter().find(|port| !in_use[port.cell.index()]) {
        let (name, (_, y)) = (port.kind.name(), drawing.grid.xy(port.cell));
        let cause = format!(
            "the {} at {} is out of reach: robots cannot get there and back from the rest of the floor",
            if port.is_charger() { "charger".to_owned() } else { format!("{name} port") },
            drawing.grid.label(port.cell)
        );
        let subject =
            if drawn.contains(&port.cell) { Subject::Row(y) } else { Subject::Key(format!("ports.{name}")) };
        return Err(InputError::new(
            cause,
            "open a way in and out through the walls or lanes, or move the port",
        )
        .about(subject));
    }
    drawing.grid.cut_off(drawing.grid.free_cells().filter(|cell| !in_use[cell.index()]).collect());
    zones::arrange(settings, &mut drawing)?;
    let mut floor = Floor::new(drawing, settings.floor.cell_m);
    floor.frame = settings.floor.frame();
    ports::arrange(&settings.ports, &mut floor)?;
    Ok(floor)
}

/// The cells with a way to and from the heart of the floor, which is in the region with the most ports,
/// or else the most cells.
pub(crate) fn working_area(Drawing { grid, ports, .. }: &Drawing) -> Result<Vec<bool>, InputError> {
    const HEARTS_TRIED: usize = 8;
    let mut bfs = Bfs::new(grid);
    let port_cells: FxHashSet<Cell> =
        ports.iter().filter(|port| !port.is_charger()).map(|port| port.cell).collect();
    let worth = |cells: &[Cell]| (cells.iter().filter(|cell| port_cells.contains(cell)).count(), cells.len());
    let mut seen = vec![false; grid.cell_count()];
    let mut region = Vec::new();
    for cell in grid.free_cells() {
        if !seen[cell.index()] {
            let cells: Vec<Cell> =
                bfs.reach(cell, |cell| grid.successors(cell).chain(grid.predecessors(cell))).collect();
            cells.iter().for_each(|cell| seen[cell.index()] = true);
            if worth(&cells) > worth(&region) {
                region = cells;
            }
        }
    }
    // One-way lanes can split a region further, so a few hearts are tried until one holds most of it.
    let mut area: Vec<Cell> = Vec::new();
    for &heart in region.iter().step_by(region.len().div_ceil(HEARTS_TRIED).max(1)) {
        let back = DistanceTable::new(grid, heart);
        let cells: Vec<Cell> =
            bfs.reach(heart, |cell| grid.successors(cell)).filter(|&cell| back.reaches_from(cell)).collect();
        if cells.len() > area.len() {
            area = cells;
        }
        if 2 * area.len() > region.len() {
            break;
        }
    }
    if area.is_empty() {
        return Err(
            InputError::new("the floor has no free cell", "mark free cells with `.`").about(Subject::Row(0))
        );
    }
    let mut in_use = vec![false; grid.cell_count()];
    area.iter().for_each(|cell| in_use[cell.index()] = true);
    Ok(in_use)
}

pub(super) fn check_demand(settings: &Settings, floor: &Floor) -> Result<(), InputError> {
    let source = settings.tasks.source;
    if source.reads_file()
        || settings.picking.is_some()
        || matches!(source, Source::Submitted | Source::Table)
    {
        return Ok(());
    }
    if settings.tasks.between == Some(Between::Cells) && !matches!(source, Source::Kiva | Source::Sorting) {
        let error =
            InputError::new("a package needs two free cells, and the floor has one", "use a larger floor");
        return floor.grid.free_cells().nth(1).map(drop).ok_or(error.about(Subject::Row(0)));
    }
    for &kind in &PortKind::ALL[..if source == Source::Kiva { 1 } else { 2 }] {
        if floor.port_cells(kind).is_empty() {
            let (name, letter) = (kind.name(), kind.letter());
            let fix =
                format!("draw one as `{letter}`, list one in ports.{name}, or set tasks.between = \"cells\"");
            return Err(InputError::new(format!("the floor has no {name} port"), fix).about(Subject::Row(0)));
        }
    }
    Ok(())
}

pub(super) fn port_weights(Settings { tasks, .. }: &Settings, floor: &Floor) -> Result<Vec<f64>, InputError> {
    if tasks.weights.is_empty() {
        return Ok(Vec::new());
    }
    let refuse = |cause: String, fix: String| InputError::new(cause, fix).about_key("tasks.weights");
    if !matches!(tasks.source, Source::Saturated | Source::Poisson) || tasks.between == Some(Between::Cells) {
        return Err(refuse(
            "weights apply only to packages that are drawn between ports".to_owned(),
            "remove tasks.weights".to_owned(),
        ));
    }
    let mut weights = vec![1.0; floor.ports.len()];
    for (name, &weight) in &tasks.weights {
        weights[port_named(floor, name).map_err(|error| error.about_key("tasks.weights"))?.0] = weight;
    }
    let is_unused = |kind: &PortKind| {
        floor.ports.iter().zip(&weights).all(|(port, &weight)| port.kind != *kind || weight == 0.0)
    };
    match PortKind::ALL.iter().find(|kind| is_unused(kind)) {
        Some(kind) => Err(refuse(
            format!("every {} port has weight 0", kind.name()),
            "give one a weight above 0".to_owned(),
        )),
        None => Ok(weights),
    }
}

/// The free cell at `[x, y]`. `what` names the thing that is to stand there.
pub(crate) fn free_cell(grid: &Grid, [x, y]: Xy, what: &str) -> Result<Cell, InputError> {
    let free = |x, y| grid.cell(x, y).filter(|&cell| grid.is_free(cell));
    free(x, y).ok_or_else(|| {
        let wrong = match grid.cell(x, y) {
            Some(cell) if grid.is_cut_off(cell) => {
                "free, but cut off: robots cannot get there and back from the rest of the floor".to_owned()
            }
            Some(_) => "in a wall".to_owned(),
            None => format!("off the map, which is {} wide and {} high", grid.width(), grid.height()),
        };
        let mut fix = "choose a free cell: x is the column and y the row, from 0 at the top left".to_owned();
        if free(y, x).is_some() {
            fix += &format!(". With x and y swapped, ({y}, {x}) would fit");
        }
        InputError::new(format!("{what} at ({x}, {y}) is {wrong}"), fix)
    })
}

/// As [`free_cell`], and adds the cell to `taken`, which must not hold it yet.
pub(crate) fn unused_cell(
    grid: &Grid,
    xy: Xy,
    taken: &mut FxHashSet<Cell>,
    what: &str,
) -> Result<Cell, InputError> {
    let cell = free_cell(grid, xy, what)?;
    if taken.insert(cell) {
        return Ok(cell);
    }
    Err(InputError::new(
        format!("{what} at {} shares its cell with another", grid.label(cell)),
        "give each a cell of its own",
    ))
}
