//! What the `[floor]` keys draw, or add to a drawing.

use super::{FloorSettings, InputError, Lane, Obstacle, free_cell};
use crate::floor::{Direction, Drawing, Grid, Layout};

/// The floor that a layout, or a width and a height, stand for.
pub(crate) fn generate(settings: &FloorSettings) -> Result<Drawing, InputError> {
    let Some(layout) = settings.layout else {
        let side = |key: &str, side: Option<u32>| {
            let fix = format!("give a number from 1 to {}", Grid::MAX_SIDE);
            let error = InputError::new(format!("{key} is missing or out of range"), fix).about_key(key);
            side.filter(|side| (1..=Grid::MAX_SIDE).contains(side)).ok_or(error)
        };
        let (width, height) = (side("floor.width", settings.width)?, side("floor.height", settings.height)?);
        return Ok(Drawing::new(Grid::new(width, height, |_, _| true), Vec::new()));
    };
    let (width, height) = layout.default_size();
    let seed = settings.layout_seed.unwrap_or(1);
    let share = settings.obstacle_share.unwrap_or(Layout::DEFAULT_OBSTACLE_SHARE);
    let drawing =
        layout.draw(settings.width.unwrap_or(width), settings.height.unwrap_or(height), seed, share);
    drawing.map_err(|cause| InputError::new(cause, "give a figure in that range").about_key("floor.layout"))
}

/// Adds the listed obstacles and lanes.
pub(crate) fn furnish(settings: &FloorSettings, drawing: &mut Drawing) -> Result<(), InputError> {
    for (index, obstacle) in settings.obstacles.iter().enumerate() {
        add_obstacle(drawing, obstacle)
            .map_err(|error| error.about_key(&format!("floor.obstacles[{index}]")))?;
    }
    for (index, lane) in settings.lanes.iter().enumerate() {
        add_lane(&mut drawing.grid, lane)
            .map_err(|error| error.about_key(&format!("floor.lanes[{index}]")))?;
    }
    Ok(())
}

fn add_obstacle(
    Drawing { grid, ports, shelving }: &mut Drawing,
    &Obstacle { x, y, size }: &Obstacle,
) -> Result<(), InputError> {
    let what = format!("the obstacle of size {size} at ({x}, {y})");
    if size == 0 || x.saturating_add(size) > grid.width() || y.saturating_add(size) > grid.height() {
        let fix = "give the cell at its top left, and a size that ends within the floor";
        return Err(InputError::new(
            format!("{what} does not fit a floor of {} × {}", grid.width(), grid.height()),
            fix,
        ));
    }
    for (x, y) in (y..y + size).flat_map(|y| (x..x + size).map(move |x| (x, y))) {
        if let Some(cell) = grid.cell(x, y) {
            grid.wall_off(cell);
            grid.set_unladen_only(cell, false);
            shelving.remove(&cell);
        }
    }
    let Some(port) = ports.iter().find(|port| !grid.is_free(port.cell)) else { return Ok(()) };
    Err(InputError::new(format!("{what} covers the port at {}", grid.label(port.cell)), "move one of them"))
}

fn add_lane(grid: &mut Grid, &Lane { from, to }: &Lane) -> Result<(), InputError> {
    let (mut cell, end) =
        (free_cell(grid, from, "the lane's start")?, free_cell(grid, to, "the lane's end")?);
    let heading = (to[0].cmp(&from[0]) as i32, to[1].cmp(&from[1]) as i32);
    let Some(direction) = Direction::ALL
        .into_iter()
        .find(|direction| direction.delta() == heading && grid.are_level(cell, end))
    else {
        return Err(InputError::new(
            "a lane runs straight along a row or a column, and this one does not",
            "split it into straight lanes",
        ));
    };
    while let Some(next) = grid.beside(cell, direction).filter(|_| cell != end) {
        grid.forbid(next, direction.opposite());
        cell = next;
    }
    Ok(())
}
