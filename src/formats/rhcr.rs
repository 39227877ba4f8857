//! The two map formats of RHCR (Li et al., AAAI 2021).

use super::map_rows::{self, Map};
use super::text::{Line, Text};
use crate::floor::{Direction, Drawing, Grid, Port, PortKind};
use crate::scenario::{InputError, Source};

/// The goal rule that belongs to a map, if it is in one of these formats.
pub(super) fn rule_of(text: &Text) -> Option<Source> {
    let first = text.lines().next()?;
    let is_number = |word: &str| word.parse::<u64>().is_ok();
    let has_numbers = |line: Line, count| line.words().all(is_number) && line.words().count() == count;
    let is_size = has_numbers(first, 2) && text.lines().nth(1).is_none_or(|next| !has_numbers(next, 2));
    if first.text.to_ascii_lowercase().starts_with("grid size") {
        Some(Source::Sorting)
    } else {
        is_size.then_some(Source::Kiva)
    }
}

fn size(text: &Text, line: Option<Line>) -> Result<(u32, u32), InputError> {
    let side = |word: &str| word.parse().ok().filter(|side| (1..=Grid::MAX_SIDE).contains(side));
    let sides =
        line.map(Line::words).and_then(|mut words| Some((side(words.next()?)?, side(words.next()?)?)));
    let fix = format!("give two whole numbers from 1 to {}, with a comma between them", Grid::MAX_SIDE);
    sides.ok_or_else(|| text.error(line.map_or(1, |line| line.number), "this is no size for a map", fix))
}

/// Whether a map in the format of `kiva.map` is one of those that have workstations.
pub(super) fn has_workstations(text: &Text) -> bool {
    text.content.contains(['w', 'W'])
}

/// `kiva.map`: rows and columns, three counts, and the rows. The shelf faces, `e`, become loading ports,
/// and the robots' homes, `r`, unloading ports.
pub(super) fn kiva(text: &Text) -> Result<Map, InputError> {
    let mut lines = text.lines();
    let header = lines.next();
    let ((height, width), has_workstations) = (size(text, header)?, has_workstations(text));
    let row = |line: Line| match has_workstations {
        true => line.text.to_lowercase(),
        false => line.text.replace(['e', 'E'], "L").replace(['r', 'R'], "U"),
    };
    let rows: Vec<(usize, String)> = lines
        .skip_while(|line| line.text.parse::<u64>().is_ok())
        .map(|line| (line.number, row(line)))
        .collect();
    map_rows::from_owned_rows(text, &rows, Some(width as usize))?.with_height(
        text,
        height as usize,
        header.map_or(1, |line| line.number),
    )
}

/// `sorting_map.grid`: a line for each cell, with its kind, its station and the moves out of it. Induct cells
/// become loading ports, and eject cells unloading ports.
pub(super) fn sorting(text: &Text) -> Result<Map, InputError> {
    /// The file's north is towards larger `y`.
    const COLUMNS: [Direction; 4] = [Direction::South, Direction::West, Direction::North, Direction::East];
    let mut lines = text.lines().skip(1);
    let header = lines.next();
    let (width, height) = size(text, header)?;
    let lines = lines.skip_while(|line| !line.text.starts_with(|c: char| c.is_ascii_digit()));
    let (listed, cells) = (lines.clone().count(), (width * height) as usize);
    if listed != cells {
        let cause = format!("a map of {width} × {height} has {cells} cells, but {listed} are listed");
        return Err(text.error(
            header.map_or(1, |line| line.number),
            cause,
            "correct the size, or check that the file is whole",
        ));
    }
    let mut grid = Grid::new(width, height, |_, _| true);
    let (mut ports, mut seen, mut row_lines) = (Vec::new(), vec![false; cells], vec![1; height as usize]);
    for line in lines {
        let refuse = |cause: &str| {
            text.error(
                line.number,
                cause,
                "write id, type, station, x, y and the five weights, each 1 or inf",
            )
        };
        let fields: Vec<String> = line.words().map(str::to_ascii_lowercase).collect();
        let [_, kind, station, x, y, weights @ .., _] = &fields[..] else {
            return Err(refuse("this line has too few fields"));
        };
        let cell = x.parse().ok().zip(y.parse().ok()).and_then(|(x, y)| grid.cell(x, y));
        let cell = cell.filter(|cell| !std::mem::replace(&mut seen[cell.index()], true));
        let cell = cell.ok_or_else(|| refuse("this cell is off the map, or is listed twice"))?;
        if weights.len() != COLUMNS.len()
            || weights.iter().any(|weight| weight != "inf" && weight.parse() != Ok(1.0))
        {
            return Err(refuse("a move must be allowed, with weight 1, or not at all"));
        }
        COLUMNS
            .iter()
            .zip(weights)
            .filter(|(_, weight)| *weight == "inf")
            .for_each(|(&way, _)| grid.forbid(cell, way));
        row_lines[grid.xy(cell).1 as usize] = line.number;
        let port = |kind| Port { cell, kind, station: station.parse().ok() };
        match kind.as_str() {
            "travel" => {}
            "obstacle" => grid.wall_off(cell),
            "induct" => ports.push(port(PortKind::Loading)),
            "eject" => ports.push(port(PortKind::Unloading)),
            _ => return Err(refuse("the type is none of Travel, Obstacle, Induct and Eject")),
        }
    }
    ports.sort_by_key(|port| port.cell);
    Ok(Map::new(Drawing::new(grid, ports), row_lines))
}
