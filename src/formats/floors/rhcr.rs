//! The two map formats of RHCR (Li et al., AAAI 2021).

use super::map_rows::{self, Map};
use crate::floor::{Direction, Drawing, Grid, Port, PortKind};
use crate::formats::files::text::{Line, Text};
use crate::scenario::{InputError, Source};

/// The goal rule that belongs to a map, if it is in one of these formats.
pub(in crate::formats) fn rule_of(text: &Text) -> Option<Source> {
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

/// In any map's header.
pub(in crate::formats) fn side(text: &Text, line: usize, word: Option<&str>) -> Result<usize, InputError> {
    let side =
        word.and_then(|word| word.parse().ok()).filter(|side| (1..=Grid::MAX_SIDE as usize).contains(side));
    let fix = format!("give each side as a whole number from 1 to {}", Grid::MAX_SIDE);
    side.ok_or_else(|| text.error(line, "this is no size for a map", fix))
}

/// The two sides, and the number of their line.
fn size(text: &Text, line: Option<Line>) -> Result<[usize; 3], InputError> {
    let (number, mut words) = (line.map_or(1, |line| line.number), line.into_iter().flat_map(Line::words));
    Ok([side(text, number, words.next())?, side(text, number, words.next())?, number])
}

/// Whether a map in the format of `kiva.map` is one of those that have workstations.
pub(in crate::formats) fn has_workstations(text: &Text) -> bool {
    text.content.contains(['w', 'W'])
}

/// `kiva.map`: rows and columns, three counts, and the rows. The shelf faces, `e`, become loading ports,
/// and the robots' homes, `r`, unloading ports.
pub(in crate::formats) fn kiva(text: &Text) -> Result<Map, InputError> {
    let mut lines = text.lines();
    let ([height, width, header], has_workstations) = (size(text, lines.next())?, has_workstations(text));
    let row = |line: Line| match has_workstations {
        true => line.text.to_lowercase(),
        false => line.text.replace(['e', 'E'], "L").replace(['r', 'R'], "U"),
    };
    let rows: Vec<(usize, String)> = lines
        .skip_while(|line| line.text.parse::<u64>().is_ok())
        .map(|line| (line.number, row(line)))
        .collect();
    map_rows::from_owned_rows(text, &rows, Some(width))?.with_height(text, height, header)
}

/// `sorting_map.grid`: a line for each cell, with its kind, its station and the moves out of it. Induct cells
/// become loading ports, and eject cells unloading ports.
pub(in crate::formats) fn sorting(text: &Text) -> Result<Map, InputError> {
    /// The file's north is towards larger `y`.
    const COLUMNS: [Direction; 4] = [Direction::South, Direction::West, Direction::North, Direction::East];
    let mut lines = text.lines().skip(1);
    let [width, height, header] = size(text, lines.next())?;
    let lines = lines.skip_while(|line| !line.text.starts_with(|c: char| c.is_ascii_digit()));
    let (listed, cells) = (lines.clone().count(), width * height);
    if listed != cells {
        let cause = format!("a map of {width} × {height} has {cells} cells, but {listed} are listed");
        return Err(text.error(header, cause, "correct the size, or check that the file is whole"));
    }
    let mut grid = Grid::new(width as u32, height as u32, |_, _| true);
    let (mut ports, mut seen, mut row_lines) = (Vec::new(), vec![false; cells], vec![1; height]);
    for line in lines {
        let fix = "write id, type, station, x, y and the five weights, each 1 or inf";
        let refuse = |cause: &str| text.error(line.number, cause, fix);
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
