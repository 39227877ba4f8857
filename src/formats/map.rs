//! Floors drawn as rows of characters, in a scenario or in a MovingAI `.map` file.

use super::text::{Line, Text};
use crate::floor::{Drawing, Grid, Port, PortKind};
use crate::scenario::InputError;

/// A floor, with the number of the line on which each row stands if it was drawn.
pub(crate) struct Map {
    pub(crate) drawing: Drawing,
    pub(super) row_lines: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Square {
    Free,
    Wall,
    Port(PortKind),
}

impl Square {
    /// `G`, `T`, `O` and `W` are MovingAI's; `S` and `E` are the League of Robot Runners'.
    fn of(symbol: u8) -> Option<Self> {
        Some(match symbol.to_ascii_uppercase() {
            b'.' | b'G' => Self::Free,
            b'@' | b'T' | b'O' | b'W' | b'#' => Self::Wall,
            b'L' | b'S' => Self::Port(PortKind::Loading),
            b'U' | b'E' => Self::Port(PortKind::Unloading),
            _ => return None,
        })
    }
}

/// A map file: MovingAI's header and rows, or rows alone.
pub(crate) fn read(text: &Text) -> Result<Map, InputError> {
    let mut lines = text.lines().peekable();
    let (mut width, mut height) = (None, None);
    while let Some(&line) = lines.peek() {
        let mut words = line.text.split_whitespace();
        match words.next().unwrap_or_default().to_ascii_lowercase().as_str() {
            "type" | "map" => {}
            "width" => width = Some(side(text, line, words.next())?),
            "height" => height = Some((side(text, line, words.next())?, line)),
            _ => break,
        }
        lines.next();
    }
    let map = from_rows(text, lines, width)?;
    match height {
        Some((height, line)) if height != map.row_lines.len() => {
            let cause = format!("the header says {height} rows, but {} follow", map.row_lines.len());
            Err(text.error(line.number, cause, "correct the height, or check that the file is whole"))
        }
        _ => Ok(map),
    }
}

fn side(text: &Text, line: Line, word: Option<&str>) -> Result<usize, InputError> {
    let side =
        word.and_then(|word| word.parse().ok()).filter(|side| (1..=Grid::MAX_SIDE as usize).contains(side));
    side.ok_or_else(|| {
        text.error(
            line.number,
            "this is no size for a map",
            format!("give a whole number from 1 to {}", Grid::MAX_SIDE),
        )
    })
}

/// `width` is what a header promises, if there is one.
pub(super) fn from_rows<'a>(
    text: &Text,
    lines: impl Iterator<Item = Line<'a>>,
    width: Option<usize>,
) -> Result<Map, InputError> {
    const MAX_SIDE: usize = Grid::MAX_SIDE as usize;
    let rows: Vec<Line> = lines.take(MAX_SIDE + 1).collect();
    let Some(first) = rows.first() else {
        return Err(text.error(
            1,
            "the floor has no rows",
            "draw it with `.` for free cells and `@` for walls",
        ));
    };
    let (width, promised) =
        width.map_or((first.text.len(), "the first row has"), |width| (width, "the header says"));
    if width.max(rows.len()) > MAX_SIDE {
        let cause = format!("the floor is more than {MAX_SIDE} cells wide or high");
        return Err(text.error(first.number, cause, "use larger cells, or a part of the floor"));
    }
    for (y, row) in rows.iter().enumerate() {
        if let Some((x, symbol)) =
            row.text.char_indices().find(|&(x, _)| Square::of(row.text.as_bytes()[x]).is_none())
        {
            let fix = "use `.` for a free cell, `@` for a wall, `L` for a loading port and `U` for an unloading port";
            return Err(text.error(row.number, format!("{symbol:?} at ({x}, {y}) is no kind of cell"), fix));
        }
        if row.text.len() != width {
            let cause = format!("row {y} has {} cells, but {promised} {width}", row.text.len());
            return Err(text.error(row.number, cause, "make every row the same length; fill with `@`"));
        }
    }
    let square = |x: u32, y: u32| Square::of(rows[y as usize].text.as_bytes()[x as usize]);
    let grid = Grid::new(width as u32, rows.len() as u32, |x, y| square(x, y) != Some(Square::Wall));
    let ports = grid.free_cells().filter_map(|cell| {
        let (x, y) = grid.xy(cell);
        if let Some(Square::Port(kind)) = square(x, y) { Some(Port { cell, kind }) } else { None }
    });
    let ports = ports.collect();
    Ok(Map { drawing: Drawing { grid, ports }, row_lines: rows.iter().map(|row| row.number).collect() })
}

/// A floor as the rows that [`read`] takes.
pub(crate) fn rows(Drawing { grid, ports }: &Drawing) -> String {
    let mut symbols = vec!['@'; grid.cell_count()];
    grid.free_cells().for_each(|cell| symbols[cell.index()] = '.');
    ports
        .iter()
        .for_each(|port| symbols[port.cell.index()] = if port.kind == PortKind::Loading { 'L' } else { 'U' });
    symbols.chunks(grid.width() as usize).map(String::from_iter).collect::<Vec<_>>().join("\n")
}
