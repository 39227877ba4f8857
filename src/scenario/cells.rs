//! Cells as users name them.

use rustc_hash::FxHashSet;

use super::{InputError, Xy};
use crate::floor::{Cell, Grid};

/// The free cell at `[x, y]`. `what` names the thing that is to stand there.
pub(crate) fn free_cell(grid: &Grid, xy @ [x, y]: Xy, what: &str) -> Result<Cell, InputError> {
    let free = |xy| grid.cell_given(xy).filter(|&cell| grid.is_free(cell) && !grid.is_in_lift(cell));
    free(xy).ok_or_else(|| {
        let wrong = match grid.cell_given(xy) {
            Some(cell) if grid.is_cut_off(cell) => {
                "free, but cut off: robots cannot get there and back from the rest of the floor".to_owned()
            }
            Some(cell) if grid.is_in_lift(cell) => "in a lift".to_owned(),
            Some(_) => "in a wall".to_owned(),
            None => off_the_map(grid, xy),
        };
        let mut fix = "choose a free cell: x is the column and y the row, from 0 at the top left".to_owned();
        if free([y, x]).is_some() {
            fix += &format!(". With x and y swapped, ({y}, {x}) would fit");
        }
        InputError::new(format!("{what} at {} is {wrong}", grid.label_given(xy)), fix)
    })
}

pub(crate) fn off_the_map(grid: &Grid, xy: Xy) -> String {
    let (.., [width, height]) = grid.level_given(xy).unwrap_or_default();
    format!("off the map, which is {width} wide and {height} high")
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
