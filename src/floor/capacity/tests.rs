//! The argument of the module, against a search of every state that three robots can reach on small floors.

use rustc_hash::FxHashMap;

use super::{Admissions, Gates, Vacancies};
use crate::floor::{Cell, CellRules, Direction, DistanceTable, Grid, MobilityClass, Zone, ZoneId, Zones};

impl Grid {
    /// Caps each group of cells at a number of robots.
    pub(crate) fn cap(&mut self, zones: Vec<(Vec<Cell>, u32)>) {
        let mut by_cell = vec![CellRules::NONE; self.cell_count()];
        let zone = |((cells, most), id): ((Vec<Cell>, u32), u32)| {
            cells.iter().for_each(|cell| by_cell[cell.index()].capped = Some(ZoneId(id)));
            let (name, label) = Default::default();
            Zone { name, label, outline: Vec::new(), cells, door: None, max_robots: Some(most) }
        };
        let list = zones.into_iter().zip(0..).map(zone).collect();
        self.set_zones(Zones::new(self, list, by_cell));
    }
}

/// A cell, and the move from it that is forbidden.
type Lane = (u32, Direction);

/// Each letter is a zone: a small one for one robot, and a capital for two.
fn floor(picture: &str, lanes: &[Lane]) -> Grid {
    let mut grid = Grid::drawn(&picture.replace(char::is_alphabetic, "."));
    lanes.iter().for_each(|&(cell, against)| grid.forbid(Cell(cell), against));
    let cells = || picture.chars().filter(|&mark| mark != ' ').zip((0..).map(Cell));
    let zone = |letter: char| {
        let cells: Vec<Cell> = cells().filter(|&(mark, _)| mark == letter).map(|(_, cell)| cell).collect();
        (!cells.is_empty()).then_some((cells, 1 + u32::from(letter.is_uppercase())))
    };
    grid.cap("abcdeA".chars().filter_map(zone).collect());
    grid
}

/// Each robot's cell, and the number of its goal.
type State = [(Cell, usize); 3];

/// The moves that are left to a planner. On the open floor a robot may go anywhere. In a section it may make way, and else it
/// only goes on.
fn moves(grid: &Grid, goals: &[DistanceTable], state: State, is_careful: bool) -> Vec<(usize, Cell)> {
    let admissions =
        Admissions::new(grid, state.iter().map(|&(cell, goal)| (cell, Some(&goals[goal])))).unwrap();
    let vacancies = Vacancies::new(grid, state.map(|(cell, _)| cell)).unwrap();
    let mut moves = Vec::new();
    for (robot, &(from, goal)) in state.iter().enumerate() {
        let (class, table) = (MobilityClass::UNRESTRICTED, &goals[goal]);
        let is_wanted = |&to: &Cell| match is_careful && admissions.gives_way(robot) {
            _ if grid.rules_at(from).section == grid.rules_at(to).section => true,
            true => grid.leads_out(from, to),
            false => grid.rules_at(from).section.is_none() || table.distance(to) < table.distance(from),
        };
        let is_allowed = |&to: &Cell| match is_careful {
            true => admissions.clone().admit(grid, (robot, class, Some(table)), from, to),
            false => vacancies.allows(class, Some(from), to),
        };
        let empty = grid.successors(from).filter(|&to| state.iter().all(|&(cell, _)| cell != to));
        moves.extend(empty.filter(is_wanted).filter(is_allowed).map(|to| (robot, to)));
    }
    moves
}

/// Of the states that can be reached, how many leave some robot no way to its goal, and how many there are.
fn deadlocks(grid: &Grid, goals: &[u32], is_careful: bool) -> (usize, usize) {
    let goals: Vec<DistanceTable> = goals.iter().map(|&goal| DistanceTable::new(grid, Cell(goal))).collect();
    let start: State = [1, grid.width(), grid.width() + 1].map(|cell| (Cell(cell), 1));
    let (mut states, mut numbers) = (vec![start], FxHashMap::from_iter([(start, 0)]));
    let (mut before, mut arrivals) = (vec![Vec::new()], [const { Vec::new() }; 3]);
    let mut number = 0;
    while let Some(&state) = states.get(number) {
        for (robot, to) in moves(grid, &goals, state, is_careful) {
            let arrives = goals[state[robot].1].goal() == to;
            arrivals[robot].extend(arrives.then_some(number));
            for goal in (0..goals.len()).filter(|&goal| (goal == state[robot].1) != arrives) {
                let mut next = state;
                next[robot] = (to, goal);
                let next = *numbers.entry(next).or_insert_with(|| {
                    states.push(next);
                    before.push(Vec::new());
                    states.len() - 1
                });
                before[next].push(number);
            }
        }
        number += 1;
    }
    let mut arriving = vec![0; states.len()];
    for (robot, mut open) in arrivals.into_iter().enumerate() {
        while let Some(state) = open.pop() {
            if arriving[state] >> robot & 1 == 0 {
                arriving[state] |= 1 << robot;
                open.extend(&before[state]);
            }
        }
    }
    (arriving.iter().filter(|&&robots| robots != 0b111).count(), states.len())
}

#[test]
fn where_the_caps_alone_would_deadlock_every_robot_can_always_reach_its_goal() {
    use Direction::{East, North, South, West};
    let floors: [(&str, &[Lane], &[u32]); 6] = [
        ("...a@ ...a.", &[], &[0, 9]),
        ("...A@ ...A.", &[], &[0, 9]),
        ("...@@@.. ...abc..", &[], &[0, 7]),
        ("...@@@.. ...AAb..", &[], &[0, 7]),
        ("...@@@ ...abc", &[], &[0, 10, 11]),
        // A one-way loop, which is left by the block that leads into it.
        ("...@@ ...ab @@@cb", &[(9, West), (14, North), (13, East), (8, South)], &[0, 14]),
    ];
    for (picture, lanes, goals) in floors {
        let grid = floor(picture, lanes);
        let (stuck, states) = deadlocks(&grid, goals, true);
        assert!(stuck == 0 && states > 500, "{picture}: {stuck} of {states}");
        assert!(deadlocks(&grid, goals, false).0 > 0, "{picture} needs no care");
    }
}

#[test]
fn robots_follow_each_other_through_blocks_and_none_enters_against_them() {
    let grid = floor("....@@@.... ....abc.... ....@@@....", &[]);
    let [west, east] = [11, 21].map(|goal| DistanceTable::new(&grid, Cell(goal)));
    let admits = |table, from, to| {
        let robots = [(Cell(16), Some(&east)), (Cell(from), Some(table))];
        let mut admissions = Admissions::new(&grid, robots.into_iter()).unwrap();
        admissions.admit(&grid, (1, MobilityClass::UNRESTRICTED, Some(table)), Cell(from), Cell(to))
    };
    assert!(admits(&east, 14, 15) && !admits(&west, 18, 17));
}

#[test]
fn the_only_passage_between_two_rooms_is_a_gate_and_a_dead_end_is_not() {
    let grid = Grid::drawn("..@@..@@ ........ ..@@..@@");
    let (gates, to_dock) = (Gates::passages(&grid), DistanceTable::new(&grid, Cell(15)));
    let crossing = gates.next(&grid, Cell(0), &to_dock).unwrap();
    assert_eq!(
        (crossing.side, crossing.entrance, crossing.length, crossing.beyond),
        (Cell(9), Cell(10), 2, 5)
    );
    assert_eq!(gates.next(&grid, Cell(12), &to_dock), None);
}

#[test]
fn a_capped_zone_is_a_gate_only_for_those_that_cannot_drive_round_it() {
    let crosses = |picture, goal| {
        let grid = floor(picture, &[]);
        Gates::passages(&grid).next(&grid, Cell(0), &DistanceTable::new(&grid, Cell(goal))).is_some()
    };
    assert!(crosses("....a.... ....a.... ....@....", 8));
    assert!(!crosses("....a.... ....a.... .........", 8) && crosses("....a.... ....a.... .........", 4));
    assert!(!crosses("....a.... ....@.... ....b....", 8));
}
