//! How capped zones cut a floor into sections and the open floor.

use std::collections::VecDeque;

use crate::floor::zones::{SectionId, Sections};
use crate::floor::{Bfs, Cell, CellRules, Grid, MobilityClass, Zone, Zones};

/// A yard has a place for each so many cells on which robots can pass each other.
const CELLS_FOR_A_PLACE: usize = 3;

/// One with this many places is open floor: robots can wait there and still let others by.
const OPEN_PLACES: usize = 4;

impl Zones {
    pub(crate) fn new(grid: &Grid, list: Vec<Zone>, mut by_cell: Vec<CellRules>) -> Self {
        Self {
            sections: Sections::new(grid, &list, &mut by_cell),
            closed_to: MobilityClass(by_cell.iter().fold(0, |types, rules| types | rules.closed_to.0)),
            has_speed_limits: by_cell.iter().any(|rules| rules.speed.is_finite() || rules.speed_share < 1.0),
            list,
            by_cell,
        }
    }
}

impl Sections {
    /// Also fills in each cell's section, way out and `is_mouth`.
    fn new(grid: &Grid, zones: &[Zone], by_cell: &mut [CellRules]) -> Self {
        let mut places: Vec<u32> = zones.iter().map(|zone| zone.max_robots.unwrap_or(0)).collect();
        if zones.iter().all(|zone| zone.max_robots.is_none()) {
            return Self { is_chained: vec![false; places.len()], places };
        }
        by_cell.iter_mut().for_each(|rules| rules.section = rules.capped.map(|zone| SectionId(zone.0)));
        for (cells, room) in small_yards(grid, by_cell) {
            let section = Some(SectionId(places.len() as u32));
            cells.iter().for_each(|cell| by_cell[cell.index()].section = section);
            places.push(room as u32);
        }
        find_ways_out(grid, by_cell);
        let (mut is_chained, mut has_room) = (vec![false; places.len()], vec![false; places.len()]);
        for cell in grid.free_cells() {
            let CellRules { section: Some(section), way_out, .. } = by_cell[cell.index()] else { continue };
            has_room[section.index()] |= grid.degree(cell) > 2 || !grid.is_two_way(cell);
            for next in grid.neighbours(cell) {
                let beside = &mut by_cell[next.index()];
                beside.is_mouth = beside.section.is_none() && !grid.is_unladen_only(next);
                is_chained[section.index()] |=
                    way_out > 0 && beside.section.is_some_and(|other| other != section);
            }
        }
        // Two robots that met in single file could not let each other pass.
        (0..places.len()).filter(|&at| is_chained[at] && !has_room[at]).for_each(|at| places[at] = 1);
        Self { places, is_chained }
    }
}

/// The parts that are left of the aisles without the capped zones, each with its places, unless they are open floor. The
/// largest is, and so is one where robots park or a lift stops.
fn small_yards(grid: &Grid, by_cell: &[CellRules]) -> Vec<(Vec<Cell>, usize)> {
    let mut yards = Bfs::new(grid)
        .components(grid, |cell| by_cell[cell.index()].capped.is_none() && !grid.is_unladen_only(cell));
    yards.sort_by_key(Vec::len);
    yards.pop();
    let with_places = yards.into_iter().map(|cells| {
        let places = cells.iter().filter(|&&cell| !grid.has_bridge(cell)).count() / CELLS_FOR_A_PLACE;
        (cells, places.max(1))
    });
    with_places
        .filter(|(cells, places)| {
            *places < OPEN_PLACES && !cells.iter().any(|&cell| grid.is_parking(cell) || grid.is_in_lift(cell))
        })
        .collect()
}

/// No way out leads through an unladen-only cell.
fn find_ways_out(grid: &Grid, by_cell: &mut [CellRules]) {
    let is_open_floor = |&cell: &Cell| by_cell[cell.index()].section.is_none() && !grid.is_unladen_only(cell);
    let mut frontier: VecDeque<Cell> = grid.free_cells().filter(is_open_floor).collect();
    while let Some(cell) = frontier.pop_front() {
        let way_out = by_cell[cell.index()].way_out + 1;
        for before in grid.predecessors(cell) {
            let rules = &mut by_cell[before.index()];
            if rules.section.is_some() && rules.way_out == 0 {
                rules.way_out = way_out;
                frontier.extend((!grid.is_unladen_only(before)).then_some(before));
            }
        }
    }
}

impl Grid {
    /// Whether a move from a cell in a section is on a shortest way to the open floor.
    pub(crate) fn leads_out(&self, from: Cell, to: Cell) -> bool {
        self.rules_at(to).way_out < self.rules_at(from).way_out && !self.is_unladen_only(to)
    }
}
