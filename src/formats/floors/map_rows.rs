//! What each character of a map means, and the floor that rows of them draw.

use std::collections::BTreeMap;

use super::dialect::Dialect;
use crate::floor::{Cell, Direction, Drawing, Grid, Port, PortKind, Shelving, legend};
use crate::formats::files::text::{Line, Text};
use crate::scenario::{InputError, Xy};

/// A floor, with the number of the line on which each row stands if it was drawn.
pub(crate) struct Map {
    pub(crate) drawing: Drawing,
    pub(in crate::formats) row_lines: Vec<usize>,
    /// What the user should know of how it was read.
    pub(crate) notes: Vec<String>,
    /// Whether all its ports are drawn as `S`, which is swamp in MovingAI's maps.
    pub(in crate::formats) may_be_swamp: bool,
    /// The names that ports have in a spreadsheet's cells.
    pub(crate) names: BTreeMap<String, Vec<Xy>>,
    /// Row by row, if it was drawn in characters.
    pub(crate) symbols: Vec<u8>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Square {
    Free,
    Wall,
    Port(PortKind),
    Shelving(Shelving),
    LoadPlace,
    Parking,
    /// Robots may not leave it or enter it against the arrow.
    Lane(Direction),
}

impl Square {
    /// `G`, `T`, `O` and `W` are MovingAI's; `S` and `E` are the League of Robot Runners'.
    fn of(symbol: u8) -> Option<Self> {
        Some(match symbol.to_ascii_uppercase() {
            b'.' | b'G' => Self::Free,
            b'@' | b'T' | b'O' | b'W' | b'#' | b'X' => Self::Wall,
            b'L' | b'S' => Self::Port(PortKind::Loading),
            b'U' | b'E' => Self::Port(PortKind::Unloading),
            b'C' => Self::Port(PortKind::Charging),
            b'B' => Self::Shelving(Shelving::Block),
            b'R' => Self::Shelving(Shelving::Rack),
            b'P' => Self::LoadPlace,
            b'H' => Self::Parking,
            b'>' => Self::Lane(Direction::East),
            b'V' => Self::Lane(Direction::South),
            b'<' => Self::Lane(Direction::West),
            b'^' => Self::Lane(Direction::North),
            _ => return None,
        })
    }
}

impl Map {
    pub(in crate::formats) fn new(drawing: Drawing, row_lines: Vec<usize>) -> Self {
        Self {
            drawing,
            row_lines,
            notes: Vec::new(),
            may_be_swamp: false,
            names: BTreeMap::new(),
            symbols: Vec::new(),
        }
    }

    /// Checks the height that a header on this line promises.
    pub(in crate::formats) fn with_height(
        self,
        text: &Text,
        height: usize,
        line: usize,
    ) -> Result<Self, InputError> {
        if height != self.row_lines.len() {
            let cause = format!("the header says {height} rows, but {} follow", self.row_lines.len());
            return Err(text.error(line, cause, "correct the height, or check that the file is whole"));
        }
        Ok(self)
    }
}

/// [`from_rows`], for rows that have been rewritten, each with the number of its line.
pub(in crate::formats) fn from_owned_rows(
    text: &Text,
    rows: &[(usize, String)],
    width: Option<usize>,
) -> Result<Map, InputError> {
    from_rows(text, rows.iter().map(|(number, row)| Line { number: *number, text: row }), width)
}

/// `width` is what a header promises, if there is one.
pub(in crate::formats) fn from_rows<'a>(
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
    if let Some(dialect) = Dialect::of(rows.iter().copied()) {
        let translated = |(y, row): (usize, &Line)| {
            (row.number, (0..row.text.len()).map(|x| dialect.translate(&rows, x, y)).collect())
        };
        let rows: Vec<(usize, String)> = rows.iter().enumerate().map(translated).collect();
        let notes = vec![format!("{}: {}", text.name, dialect.note())];
        return Ok(Map { notes, ..from_owned_rows(text, &rows, Some(width))? });
    }
    for (y, row) in rows.iter().enumerate() {
        if let Some((x, symbol)) =
            row.text.char_indices().find(|&(x, _)| Square::of(row.text.as_bytes()[x]).is_none())
        {
            return Err(text.error(
                row.number,
                format!("{symbol:?} at ({x}, {y}) is no kind of cell"),
                legend::ADVICE,
            ));
        }
        if row.text.len() != width {
            let cause = format!("row {y} has {} cells, but {promised} {width}", row.text.len());
            return Err(text.error(row.number, cause, "make every row the same length; fill with `@`"));
        }
    }
    let square = |x: u32, y: u32| Square::of(rows[y as usize].text.as_bytes()[x as usize]);
    let mut grid = Grid::new(width as u32, rows.len() as u32, |x, y| {
        !matches!(square(x, y), Some(Square::Wall | Square::Shelving(_)))
    });
    let (mut ports, mut shelves) = (Vec::new(), BTreeMap::new());
    for cell in (0..grid.cell_count() as u32).map(Cell) {
        let (x, y) = grid.xy(cell);
        match square(x, y) {
            Some(Square::Port(kind)) => ports.push(Port::new(cell, kind)),
            Some(Square::Shelving(shelving)) => _ = shelves.insert(cell, shelving),
            Some(Square::LoadPlace) => grid.set_unladen_only(cell, true),
            Some(Square::Parking) => grid.parking.push(cell),
            Some(Square::Lane(arrow)) => grid.make_one_way(cell, arrow),
            _ => {}
        }
    }
    let is_swamp = |port: &Port| {
        let (x, y) = grid.xy(port.cell);
        rows[y as usize].text.as_bytes()[x as usize].eq_ignore_ascii_case(&b'S')
    };
    let may_be_swamp = !ports.is_empty() && ports.iter().all(is_swamp);
    Ok(Map {
        may_be_swamp,
        symbols: rows.iter().flat_map(|row| row.text.bytes()).collect(),
        ..Map::new(Drawing { grid, ports, shelving: shelves }, rows.iter().map(|row| row.number).collect())
    })
}
