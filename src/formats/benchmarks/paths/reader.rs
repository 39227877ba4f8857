//! Reading a plan, for the window to play.

use crate::floor::{Cell, Direction, Grid};
use crate::formats::files::text::Text;
use crate::scenario::{InputError, free_cell};

/// Where an agent is at one step, and the way that it faces if the plan says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Placement {
    pub(crate) cell: Cell,
    pub(crate) heading: Option<Direction>,
}

/// Each agent's placement at each step, or `None` once it has left. There is at least one step, and one agent.
/// Lines such as `agents=20`, with which other solvers open their files, are passed over.
pub(crate) fn read(text: &Text, grid: &Grid) -> Result<Vec<Vec<Option<Placement>>>, InputError> {
    let mut steps: Vec<Vec<Option<Placement>>> = Vec::new();
    for line in text.lines().skip_while(|line| line.text.contains('=')) {
        let cells = step(line.text, steps.len(), grid).map_err(|error| error.at(text.place(line.number)))?;
        if let Some(first) = steps.first().filter(|first| first.len() != cells.len()) {
            let cause = format!("this step has {} agents, and the first has {}", cells.len(), first.len());
            return Err(text.error(line.number, cause, "check that the file is whole"));
        }
        steps.push(cells);
    }
    if steps.is_empty() {
        return Err(text.error(1, "there is no plan here", "write one with `waresim solve --paths`"));
    }
    Ok(steps)
}

fn step(line: &str, number: usize, grid: &Grid) -> Result<Vec<Option<Placement>>, InputError> {
    let malformed = || {
        InputError::new(
            format!("this is not step {number} of a plan"),
            format!("write `{number}:(x,y),(x,y),`"),
        )
    };
    let (_, places) =
        line.split_once(':').filter(|(step, _)| step.trim().parse() == Ok(number)).ok_or_else(malformed)?;
    let mut words = places.split(['(', ')', ',', ' ', '\t']).filter(|word| !word.is_empty()).peekable();
    let mut placements = Vec::new();
    while let Some(x) = words.next() {
        let place = [x, words.next().ok_or_else(malformed)?];
        let heading = words.next_if(|word| heading(word).is_some()).and_then(heading);
        placements.push(match place.map(str::parse) {
            [Ok(x), Ok(y)] => Some(Placement { cell: free_cell(grid, [x, y], "an agent")?, heading }),
            _ if place == ["-1"; 2] => None,
            _ => return Err(malformed()),
        });
    }
    if placements.is_empty() { Err(malformed()) } else { Ok(placements) }
}

/// As mapf-visualizer names them.
fn heading(word: &str) -> Option<Direction> {
    let names = ["X_PLUS", "Y_PLUS", "X_MINUS", "Y_MINUS"];
    names.iter().position(|name| name.eq_ignore_ascii_case(word)).map(|place| Direction::ALL[place])
}
