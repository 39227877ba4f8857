//! Checks that ports, robots and demand fit the floor.

use rustc_hash::FxHashSet;

use super::{Between, FloorSettings, InputError, Settings, Subject, Xy};
use crate::floor::{Bfs, Cell, DistanceTable, Drawing, Floor, Grid, Layout, Port, PortKind};

/// The floor that `floor.layout` stands for.
pub(crate) fn generate(settings: &FloorSettings, layout: Layout) -> Result<Drawing, InputError> {
    let (width, height) = layout.default_size();
    let (seed, share) = (
        settings.layout_seed.unwrap_or(1),
        settings.obstacle_share.unwrap_or(Layout::DEFAULT_OBSTACLE_SHARE),
    );
    let drawing =
        layout.draw(settings.width.unwrap_or(width), settings.height.unwrap_or(height), seed, share);
    drawing.map_err(|cause| InputError::new(cause, "give a figure in that range").about_key("floor.layout"))
}

/// Adds the listed ports, and walls off whatever robots could not both enter and leave.
pub(super) fn floor(settings: &Settings, mut drawing: Drawing) -> Result<Floor, InputError> {
    let listed =
        [(PortKind::Loading, &settings.ports.loading), (PortKind::Unloading, &settings.ports.unloading)];
    for (kind, _) in listed.iter().filter(|(_, list)| list.is_some()) {
        drawing.ports.retain(|port| port.kind != *kind);
    }
    let drawn = drawing.ports.len();
    let mut taken: FxHashSet<Cell> = drawing.ports.iter().map(|port| port.cell).collect();
    for (kind, list) in listed {
        let name = kind.name();
        for &xy in list.iter().flatten() {
            let cell = unused_cell(&drawing.grid, xy, &mut taken, &format!("the {name} port"));
            drawing
                .ports
                .push(Port { cell: cell.map_err(|error| error.about_key(&format!("ports.{name}")))?, kind });
        }
    }

    let in_use = working_area(&drawing)?;
    if let Some((index, port)) = drawing.ports.iter().enumerate().find(|(_, port)| !in_use[port.cell.index()])
    {
        let (name, (_, y)) = (port.kind.name(), drawing.grid.xy(port.cell));
        let cause = format!(
            "the {name} port at {} is out of reach: robots cannot get there and back from the rest of the floor",
            drawing.grid.label(port.cell)
        );
        let subject = if index < drawn { Subject::Row(y) } else { Subject::Key(format!("ports.{name}")) };
        return Err(InputError::new(
            cause,
            "open a way in and out through the walls or lanes, or move the port",
        )
        .about(subject));
    }
    let unused: Vec<Cell> = drawing.grid.free_cells().filter(|cell| !in_use[cell.index()]).collect();
    unused.into_iter().for_each(|cell| drawing.grid.wall_off(cell));
    Ok(Floor::new(drawing, settings.floor.cell_m))
}

/// The cells with a way to and from the heart of the floor, which is in the region with the most ports,
/// or else the most cells.
fn working_area(Drawing { grid, ports }: &Drawing) -> Result<Vec<bool>, InputError> {
    const HEARTS_TRIED: usize = 8;
    let mut bfs = Bfs::new(grid);
    let port_cells: FxHashSet<Cell> = ports.iter().map(|port| port.cell).collect();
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

pub(super) fn starts(settings: &Settings, floor: &Floor) -> Result<Option<Vec<Cell>>, InputError> {
    let (robots, cells) = (settings.fleet.robots, floor.grid.free_cells().count());
    if robots > cells {
        let cause = format!("{robots} robots do not fit on the {cells} cells that they can reach");
        return Err(InputError::new(cause, "use fewer robots or a larger floor").about_key("fleet.robots"));
    }
    let Some(listed) = &settings.fleet.starts else { return Ok(None) };
    if listed.len() < robots {
        let cause = format!("there are {robots} robots, but only {} starts", listed.len());
        let fix = "list a start for each robot, or remove fleet.starts to place them by the seed";
        return Err(InputError::new(cause, fix).about_key("fleet.starts"));
    }
    let mut taken = FxHashSet::default();
    let cells = listed[..robots].iter().map(|&xy| unused_cell(&floor.grid, xy, &mut taken, "the start"));
    cells.collect::<Result<_, _>>().map(Some).map_err(|error| error.about_key("fleet.starts"))
}

pub(super) fn check_demand(settings: &Settings, floor: &Floor) -> Result<(), InputError> {
    if settings.tasks.source.is_lorr() {
        return Ok(());
    }
    if settings.tasks.between == Some(Between::Cells) {
        let error =
            InputError::new("a package needs two free cells, and the floor has one", "use a larger floor");
        return floor.grid.free_cells().nth(1).map(drop).ok_or(error.about(Subject::Row(0)));
    }
    for (kind, letter) in [(PortKind::Loading, 'L'), (PortKind::Unloading, 'U')] {
        if floor.port_cells(kind).is_empty() {
            let name = kind.name();
            let fix =
                format!("draw one as `{letter}`, list one in ports.{name}, or set tasks.between = \"cells\"");
            return Err(InputError::new(format!("the floor has no {name} port"), fix).about(Subject::Row(0)));
        }
    }
    Ok(())
}

/// The free cell at `[x, y]`. `what` names the thing that is to stand there.
pub(crate) fn free_cell(grid: &Grid, [x, y]: Xy, what: &str) -> Result<Cell, InputError> {
    let free = |x, y| grid.cell(x, y).filter(|&cell| grid.is_free(cell));
    free(x, y).ok_or_else(|| {
        let wrong = match grid.cell(x, y) {
            Some(_) => "in a wall or out of reach".to_owned(),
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
