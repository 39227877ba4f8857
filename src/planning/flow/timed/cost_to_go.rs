//! The least cost from each cell and heading to a goal, with edge costs and without other robots.
//!
//! On a large floor a table covers only the part round the robot, and the goal's distance table stands in for the rest.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::profile::Profile;
use super::reservations::Reservations;
use super::traffic::{Cost, Traffic};
use super::tuning::*;
use crate::floor::{Cell, Direction, DistanceTable, Grid};

/// Gains below this come from rounding the times.
const ROUNDING: Cost = 2.0;

pub(super) fn covers_whole(grid: &Grid) -> bool {
    grid.cell_count() <= WHOLE_FLOOR
}

/// A rectangle of cells.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Area {
    corner: (u32, u32),
    size: (u32, u32),
}

impl Area {
    /// That of the table for a robot in a cell. On a large floor there is none for a later leg.
    fn round(grid: &Grid, cell: Option<Cell>) -> Self {
        let span = |at: u32, side: u32| {
            let first = (at / TILE * TILE).saturating_sub(TILE_MARGIN);
            (first, ((at / TILE + 1) * TILE + TILE_MARGIN).min(side) - first)
        };
        match cell.map(|cell| grid.xy(cell)) {
            _ if covers_whole(grid) => Self { corner: (0, 0), size: (grid.width(), grid.height()) },
            None => Self::default(),
            Some((x, y)) => {
                let ((left, width), (top, height)) = (span(x, grid.width()), span(y, grid.height()));
                Self { corner: (left, top), size: (width, height) }
            }
        }
    }

    fn edge(self, grid: &Grid) -> impl Iterator<Item = Cell> {
        let ((left, top), (width, height)) = (self.corner, self.size);
        let across = (left..left + width).flat_map(move |x| [(x, top), (x, top + height - 1)]);
        let down = (top..top + height).flat_map(move |y| [(left, y), (left + width - 1, y)]);
        across.chain(down).filter_map(|(x, y)| grid.cell(x, y)).filter(|&cell| grid.is_free(cell))
    }
}

#[derive(Clone, Copy)]
struct Entry {
    /// For a robot at rest, and one at full speed, that faces each way. The second has yet to pay for its start.
    resting: [Cost; 4],
    cruising: [Cost; 4],
}

pub(super) struct CostToGo {
    pub(super) goal: Cell,
    distances: Arc<DistanceTable>,
    /// For each move beyond the area.
    usual: Cost,
    area: Area,
    entries: Vec<Entry>,
}

impl CostToGo {
    /// `arriving` is what it costs to arrive at the goal heading each way.
    fn new(
        grid: &Grid,
        traffic: &Traffic,
        profile: &Profile,
        distances: &Arc<DistanceTable>,
        area: Area,
        arriving: [Cost; 4],
    ) -> Self {
        let far = Entry { resting: [Cost::INFINITY; 4], cruising: [Cost::INFINITY; 4] };
        let mut table = Self {
            goal: distances.goal(),
            distances: Arc::clone(distances),
            usual: profile.cell as Cost + traffic.usual,
            area,
            entries: vec![far; (area.size.0 * area.size.1) as usize],
        };
        table.spread(grid, traffic, profile, arriving);
        table
    }

    #[inline]
    fn index(&self, grid: &Grid, cell: Cell) -> Option<usize> {
        if self.entries.len() == grid.cell_count() {
            return Some(cell.index());
        }
        let ((x, y), Area { corner, size }) = (grid.xy(cell), self.area);
        let (x, y) = (x.wrapping_sub(corner.0), y.wrapping_sub(corner.1));
        (x < size.0 && y < size.1).then(|| (y * size.0 + x) as usize)
    }

    fn estimate(&self, cell: Cell) -> Cost {
        self.distances.distance(cell) as Cost * self.usual
    }

    #[inline]
    pub(super) fn resting(&self, grid: &Grid, cell: Cell, heading: Direction) -> Cost {
        self.index(grid, cell)
            .map_or_else(|| self.estimate(cell), |at| self.entries[at].resting[heading as usize])
    }

    #[inline]
    pub(super) fn cruising(&self, grid: &Grid, cell: Cell, way: Direction) -> Cost {
        self.index(grid, cell)
            .map_or_else(|| self.estimate(cell), |at| self.entries[at].cruising[way as usize])
    }

    /// From a cell in which the robot may face any way.
    pub(super) fn least(&self, grid: &Grid, cell: Cell) -> Cost {
        Direction::ALL.map(|way| self.resting(grid, cell, way)).into_iter().fold(Cost::INFINITY, Cost::min)
    }

    /// Dijkstra's search backwards, a straight run at a time, from the goal and from where shortest routes leave the area.
    fn spread(&mut self, grid: &Grid, traffic: &Traffic, profile: &Profile, arriving: [Cost; 4]) {
        let leads_out = |&cell: &Cell| {
            self.distances.downhill(grid, cell).any(|(_, next)| self.index(grid, next).is_none())
        };
        let exits = self.area.edge(grid).filter(leads_out).map(|cell| (cell, [self.estimate(cell); 4]));
        let mut frontier = Frontier { open: BinaryHeap::new(), fallen: vec![0; self.entries.len()] };
        for (cell, costs) in exits.chain([(self.goal, arriving)]).collect::<Vec<_>>() {
            if let Some(at) = self.index(grid, cell) {
                self.entries[at].resting = costs;
                frontier.push(self.estimate(cell), cell, at, 0xF);
            }
        }
        while let Some(Reverse((_, end, at))) = frontier.open.pop() {
            for way in Direction::each_in(std::mem::take(&mut frontier.fallen[at as usize])) {
                self.trace_back((grid, traffic, profile), (end, at as usize), way, &mut frontier);
            }
        }
    }

    /// Lowers the costs of the cells from which a run heading one way ends in this one.
    #[inline]
    fn trace_back(
        &mut self,
        (grid, traffic, profile): (&Grid, &Traffic, &Profile),
        (end, at): (Cell, usize),
        way: Direction,
        frontier: &mut Frontier,
    ) {
        let (per_cell, stop, turn) =
            (profile.cell as Cost, profile.stop as Cost, profile.quarter_turn as Cost);
        let Entry { resting, cruising } = &mut self.entries[at];
        let (mut cell, mut length, mut onward) = (end, 0, resting[way as usize]);
        cruising[way as usize] = cruising[way as usize].min(onward + stop);
        while let Some(before) = grid.entrance(cell, way).filter(|&before| before != self.goal)
            && self.distances.admits(grid, cell)
            && let Some(at) = self.index(grid, before)
        {
            onward += traffic.at(cell).entering[way as usize]
                + (profile.lost_in_half(before) + profile.lost_in_half(cell)) as Cost;
            (cell, length) = (before, length + 1);
            let (entry, standing) = (&mut self.entries[at], traffic.at(cell).standing);
            let (cruising, run) =
                (onward + length as Cost * per_cell + stop, onward + profile.arrival(length) as Cost);
            // A run too short for full speed may gain where a long one would not.
            if cruising >= entry.cruising[way as usize] && run + ROUNDING >= cruising {
                return;
            }
            entry.cruising[way as usize] = entry.cruising[way as usize].min(cruising);
            let (leaving, turning) = (run + standing * stop, turn * (1.0 + standing));
            let mut fallen = 0;
            for (heading, resting) in Direction::ALL.into_iter().zip(&mut entry.resting) {
                let cost = leaving + heading.turns_to(way) as Cost * turning;
                fallen |= u8::from(cost + ROUNDING < *resting) << heading as u8;
                *resting = resting.min(cost);
            }
            if fallen != 0 {
                frontier.push(leaving + turning, cell, at, fallen);
            }
        }
    }
}

struct Frontier {
    /// By the bits of a cost, which sort as it does.
    open: BinaryHeap<Reverse<(u32, Cell, u32)>>,
    /// For each entry, the [`Direction::bit`] of the headings whose cost has fallen since it came up.
    fallen: Vec<u8>,
}

impl Frontier {
    #[inline]
    fn push(&mut self, cost: Cost, cell: Cell, at: usize, headings: u8) {
        self.fallen[at] |= headings;
        self.open.push(Reverse((cost.to_bits(), cell, at as u32)));
    }
}

#[derive(PartialEq, Eq, Hash)]
struct Key {
    goal: Cell,
    profile: usize,
    area: Area,
    losses: [u8; 4],
}

struct Cached {
    table: Arc<CostToGo>,
    epoch: u32,
    is_used: bool,
}

/// The tables in use.
#[derive(Default)]
pub(super) struct CostTables {
    tables: FxHashMap<Key, Cached>,
    bytes_since_purge: usize,
    pub(super) built: u64,
}

impl CostTables {
    /// The table for a robot that is at `from`, or else for a later leg. With `onward`, it counts the turn at the goal.
    pub(super) fn to(
        &mut self,
        (Reservations { grid, profiles, .. }, traffic): (&Reservations, &Traffic),
        profile: usize,
        distances: &Arc<DistanceTable>,
        from: Option<Cell>,
        onward: Option<&CostToGo>,
    ) -> Arc<CostToGo> {
        let (goal, area) = (distances.goal(), Area::round(grid, from));
        let unit = ROUNDING_SIDESTEPS * profiles[profile].sidestep() as Cost;
        let losses = onward.map_or([0; 4], |onward| {
            let least = onward.least(grid, goal);
            Direction::ALL.map(|way| ((onward.resting(grid, goal, way) - least) / unit).round() as u8)
        });
        let key = Key { goal, profile, area, losses };
        if let Some(cached) =
            self.tables.get_mut(&key).filter(|cached| traffic.epoch < cached.epoch + TABLE_EPOCHS)
        {
            cached.is_used = true;
            return Arc::clone(&cached.table);
        }
        if self.bytes_since_purge > BYTES_BETWEEN_PURGES {
            self.tables.retain(|_, cached| std::mem::take(&mut cached.is_used));
            self.bytes_since_purge = 0;
        }
        let arriving = losses.map(|loss| Cost::from(loss) * unit);
        let table = Arc::new(CostToGo::new(grid, traffic, &profiles[profile], distances, area, arriving));
        self.bytes_since_purge += size_of_val(&*table.entries) + distances.bytes();
        self.tables.insert(key, Cached { table: Arc::clone(&table), epoch: traffic.epoch, is_used: false });
        self.built += 1;
        table
    }
}
