//! The stretches that can be made one-way: on a grid whole straight runs, and on a route graph the edges from one junction to the next.

use rustc_hash::FxHashSet;

use super::pieces::across;
use super::survey::Survey;
use crate::floor::{Cell, Direction, Grid};

/// In cells.
const SHORTEST_RUN: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Way {
    /// Whatever mix it has now.
    AsDrawn,
    Both,
    Along,
    Against,
}

#[derive(Debug)]
pub(super) struct Aisle {
    pub(super) cells: Vec<Cell>,
    /// What it is now, and what it may be.
    pub(super) now: Way,
    pub(super) options: Vec<Way>,
    /// On a grid, where it runs: east or south.
    pub(super) heading: Option<Direction>,
    /// Whether most of it is one cell wide.
    pub(super) is_narrow: bool,
}

pub(super) fn find(survey: &Survey) -> Vec<Aisle> {
    let mut aisles = if survey.grid.graph().is_some() { on_a_graph(survey) } else { on_a_grid(survey) };
    aisles.retain(|aisle| aisle.cells.iter().all(|&cell| survey.may_change(cell)));
    aisles
}

fn way_of(grid: &Grid, cells: &[Cell]) -> Way {
    let leads = |from: Cell, to: Cell| grid.onward(from).any(|next| next == to);
    let mut ways = cells.array_windows().map(|&[from, to]| match [leads(from, to), leads(to, from)] {
        [true, true] => Way::Both,
        [true, false] => Way::Along,
        [false, true] => Way::Against,
        [false, false] => Way::AsDrawn,
    });
    ways.next().filter(|&first| ways.all(|way| way == first)).unwrap_or(Way::AsDrawn)
}

fn on_a_grid(survey @ Survey { grid, .. }: &Survey) -> Vec<Aisle> {
    let is_aisle = |cell: Cell| grid.is_free(cell) && !grid.is_unladen_only(cell) && !grid.is_in_lift(cell);
    let next = |cell: Cell, way: Direction| survey.beside(cell, way).filter(|&next| is_aisle(next));
    let mut aisles = Vec::new();
    for heading in [Direction::East, Direction::South] {
        let has_side = |&cell: &Cell| {
            across(heading)
                .into_iter()
                .any(|way| next(cell, way).is_some_and(|side| survey.floor.port_at(side).is_none()))
        };
        for first in
            grid.floor_cells().filter(|&cell| is_aisle(cell) && next(cell, heading.opposite()).is_none())
        {
            let run = Vec::from_iter(std::iter::successors(Some(first), |&cell| next(cell, heading)));
            // A dead end stays two-way.
            let (Some(from), Some(to)) = (run.iter().position(has_side), run.iter().rposition(has_side))
            else {
                continue;
            };
            let cells = run[from..=to].to_vec();
            let (now, is_narrow) =
                (way_of(grid, &cells), 2 * cells.iter().filter(|cell| has_side(cell)).count() <= cells.len());
            let options = [Way::Both, Way::Along, Way::Against]
                .into_iter()
                .filter(|&way| way != now)
                .chain([now])
                .collect();
            aisles.extend((cells.len() >= SHORTEST_RUN).then_some(Aisle {
                cells,
                now,
                options,
                heading: Some(heading),
                is_narrow,
            }));
        }
    }
    aisles
}

fn on_a_graph(survey @ Survey { grid, .. }: &Survey) -> Vec<Aisle> {
    let linked = |cell: Cell| {
        let mut others = Vec::from_iter(grid.onward(cell).chain(grid.backward(cell)));
        others.sort_unstable();
        others.dedup();
        others
    };
    let mut junctions = Vec::from_iter(survey.nodes.keys().copied().filter(|&cell| linked(cell).len() > 2));
    junctions.sort_unstable();
    let (mut aisles, mut walked) = (Vec::new(), FxHashSet::default());
    for (junction, first) in junctions
        .iter()
        .flat_map(|&junction| linked(junction).into_iter().map(move |first| (junction, first)))
    {
        let mut cells = vec![junction, first];
        while let [.., before, last] = cells[..]
            && let [one, other] = linked(last)[..]
        {
            cells.push(if one == before { other } else { one });
        }
        walked.insert([cells[cells.len() - 1], cells[cells.len() - 2]]);
        let is_through = junctions.binary_search(&cells[cells.len() - 1]).is_ok();
        if is_through && !walked.contains(&[junction, first]) && way_of(grid, &cells) == Way::Both {
            let options = vec![Way::Both, Way::Along, Way::Against];
            aisles.push(Aisle { cells, now: Way::Both, options, heading: None, is_narrow: true });
        }
    }
    aisles
}

/// What a planner of sites would draw first: neighbouring aisles in opposite directions, or on a route graph
/// all of them one-way. Each gives a way for some of the aisles.
pub(super) fn patterns(grid: &Grid, aisles: &[Aisle]) -> Vec<Vec<(usize, Way)>> {
    if grid.graph().is_some() {
        return [Way::Along, Way::Against]
            .map(|way| (0..aisles.len()).map(|aisle| (aisle, way)).collect())
            .into();
    }
    let offset = |aisle: &Aisle| {
        let (x, y) = grid.xy(aisle.cells[0]);
        Some(if aisle.heading? == Direction::East { (0, y) } else { (1, x) })
    };
    let pattern = |(is_only_narrow, phases): (bool, [usize; 2])| {
        let chosen =
            || aisles.iter().enumerate().filter(move |(_, aisle)| aisle.is_narrow || !is_only_narrow);
        let mut offsets = Vec::from_iter(chosen().filter_map(|(_, aisle)| offset(aisle)));
        offsets.sort_unstable();
        offsets.dedup();
        let way = |(number, aisle)| {
            let own @ (axis, _) = offset(aisle)?;
            Some((number, [Way::Along, Way::Against][(offsets.binary_search(&own).ok()? + phases[axis]) % 2]))
        };
        Vec::from_iter(chosen().filter_map(way))
    };
    let kinds =
        [[0, 0], [0, 1], [1, 0], [1, 1]].into_iter().flat_map(|phases| [(true, phases), (false, phases)]);
    kinds.map(pattern).filter(|ways| !ways.is_empty()).collect()
}
