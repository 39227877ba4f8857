//! MovingAI `.scen` files: a start and a goal on each row.

use rustc_hash::FxHashMap;

use crate::floor::{Cell, Grid};
use crate::formats::files::text::{Line, Text};
use crate::mapf::handover::{Group, Helper};
use crate::scenario::{InputError, free_cell};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct ScenRow {
    start: Cell,
    goal: Cell,
    line: usize,
}

/// The first `count` rows, or all of them if there are fewer. None is skipped.
fn rows(text: &Text, grid: &Grid, count: usize) -> Result<Vec<ScenRow>, InputError> {
    let mut lines = text.lines().filter(|line| line.words().next().is_some()).peekable();
    lines.next_if(|line| line.words().next().is_some_and(|word| word.eq_ignore_ascii_case("version")));
    lines.take(count).map(|line| row(line, grid).map_err(|error| error.at(text.place(line.number)))).collect()
}

/// The first `count` rows as agents, of which no two may share a start or a goal.
pub(crate) fn agents(text: &Text, grid: &Grid, count: usize) -> Result<Vec<(Cell, Cell)>, InputError> {
    let rows = rows(text, grid, count)?;
    if rows.len() < count {
        let cause = format!("{count} agents are asked for, but the scenario ends after {} rows", rows.len());
        return Err(text.error(rows.last().map_or(1, |row| row.line), cause, "ask for fewer agents"));
    }
    let mut lines_by_place = FxHashMap::default();
    for row in &rows {
        for (what, cell) in [("start", row.start), ("goal", row.goal)] {
            if let Some(other) = lines_by_place.insert((what, cell), row.line) {
                let cause = format!("the {what} at {} is also the {what} on line {other}", grid.label(cell));
                return Err(text.error(row.line, cause, format!("give each agent a {what} of its own")));
            }
        }
    }
    Ok(rows.iter().map(|row| (row.start, row.goal)).collect())
}

/// Groups of `size` rows each. The first row is the first pickup and the goal, the second the first helper's
/// start and the carrier's, and each further row a helper's start and pickup. Groups are numbered from 0.
pub(crate) fn groups(text: &Text, grid: &Grid, count: usize, size: usize) -> Result<Vec<Group>, InputError> {
    if size < 2 {
        return Err(InputError::new(
            format!("group 0 cannot be a group of {size}: it needs a helper and a carrier"),
            "set --group-size to 2 or more",
        ));
    }
    let rows = rows(text, grid, count.saturating_mul(size))?;
    if rows.len() / size < count {
        let (group, all) = (rows.len() / size, rows.len());
        let cause = format!("group {group} needs {size} rows, but the scenario ends after {all} in all");
        let fix = "ask for fewer groups, or smaller ones";
        return Err(text.error(rows.last().map_or(1, |row| row.line), cause, fix));
    }
    let mut lines_by_start = FxHashMap::default();
    let groups = rows.chunks(size).enumerate().map(|(number, rows)| {
        let refuse = |cell: Cell, what: String, fix: &str| {
            let row = rows.iter().rfind(|row| row.start == cell || row.goal == cell).unwrap_or(&rows[0]);
            Err(text.error(row.line, format!("in group {number}, {what}"), fix))
        };
        let others = rows[2..].iter().map(|row| Helper { start: row.start, pickup: row.goal });
        let helpers =
            [Helper { start: rows[1].start, pickup: rows[0].start }].into_iter().chain(others).collect();
        let group = Group { helpers, carrier_start: rows[1].goal, goal: rows[0].goal };
        for (start, line) in
            rows[1..].iter().map(|row| (row.start, row.line)).chain([(rows[1].goal, rows[1].line)])
        {
            if let Some(other) = lines_by_start.insert(start, line) {
                let what = format!("the start at {} is also a start on line {other}", grid.label(start));
                return refuse(start, what, "give each robot a start of its own");
            }
        }
        match group.out_of_reach(grid) {
            Some((what, cell)) => refuse(
                cell,
                format!("the {what} at {} is out of reach of the goal", grid.label(cell)),
                "move it, or open a way",
            ),
            None => Ok(group),
        }
    });
    groups.collect()
}

fn row(line: Line, grid: &Grid) -> Result<ScenRow, InputError> {
    let layout = "write bucket, map, width, height, start x, start y, goal x, goal y and distance";
    // A comma is a decimal mark, unless nothing else separates the fields.
    let fields: Vec<&str> = line.words_between(";").collect();
    let fields = if fields.len() < 8 || fields[0].contains(',') { line.words().collect() } else { fields };
    // The map's name may hold spaces, and the distance may be left out.
    let after_name =
        fields.iter().skip(2).position(|field| field.parse::<f64>().is_ok()).map_or(2, |at| at + 2);
    let first = after_name.max(fields.len().saturating_sub(7));
    let Some(fields) = fields.get(first..first + 6) else {
        return Err(InputError::new("this row has too few fields", layout));
    };
    let mut numbers = [0_u32; 6];
    for (number, field) in numbers.iter_mut().zip(fields) {
        *number = field
            .parse()
            .map_err(|_| InputError::new(format!("`{field}` is not a whole number, 0 or more"), layout))?;
    }
    let [width, height, start_x, start_y, goal_x, goal_y] = numbers;
    let start = free_cell(grid, [start_x, start_y], "the start")?;
    let goal = free_cell(grid, [goal_x, goal_y], "the goal")?;
    let size = (grid.width(), grid.height());
    // Some tools write the size the other way round, or as zeros.
    if ![(width, height), (height, width)].contains(&size) && (width, height) != (0, 0) {
        let cause =
            format!("this row is for a map of {width} × {height}, and the map is {} × {}", size.0, size.1);
        return Err(InputError::new(cause, "use the scenario that was made for this map"));
    }
    Ok(ScenRow { start, goal, line: line.number })
}
