//! The least cost from each cell and heading to a goal, with edge costs and without other robots.
//!
//! On a large floor a table covers only the part round the robot, and the goal's distance table stands in for the rest.

mod sweep;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use self::sweep::{Entry, Sweep, Tolls};
use super::profile::Profile;
use super::reservations::Reservations;
use super::traffic::{CellCosts, Cost, Traffic};
use super::tuning::*;
use crate::floor::{Cell, Direction, DistanceTable, Grid, MobilityClass};

#[inline(always)]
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
        let mut table = Self {
            goal: distances.goal(),
            distances: Arc::clone(distances),
            usual: profile.cell as Cost + traffic.usual,
            area,
            entries: Vec::new(),
        };
        table.spread(grid, traffic, profile, arriving);
        table
    }

    #[inline(always)]
    fn index(&self, grid: &Grid, cell: Cell) -> Option<usize> {
        if covers_whole(grid) {
            return Some(cell.index());
        }
        let ((x, y), Area { corner, size }) = (grid.xy(cell), self.area);
        let (x, y) = (x.wrapping_sub(corner.0), y.wrapping_sub(corner.1));
        (x < size.0 && y < size.1).then(|| (y * size.0 + x) as usize)
    }

    fn estimate(&self, cell: Cell) -> Cost {
        self.distances.distance(cell) as Cost * self.usual
    }

    #[inline(always)]
    pub(super) fn resting(&self, grid: &Grid, cell: Cell, heading: Direction) -> Cost {
        self.index(grid, cell)
            .map_or_else(|| self.estimate(cell), |at| self.entries[at].resting[heading as usize])
    }

    #[inline(always)]
    pub(super) fn cruising(&self, grid: &Grid, cell: Cell, way: Direction) -> Cost {
        self.index(grid, cell)
            .map_or_else(|| self.estimate(cell), |at| self.entries[at].cruising[way as usize])
    }

    /// From a cell in which the robot may face any way.
    pub(super) fn least(&self, grid: &Grid, cell: Cell) -> Cost {
        Direction::ALL.iter().fold(Cost::INFINITY, |least, &way| least.min(self.resting(grid, cell, way)))
    }

    /// From the goal, and from where shortest routes leave the area.
    fn spread(&mut self, grid: &Grid, traffic: &Traffic, profile: &Profile, arriving: [Cost; 4]) {
        let (Area { corner: (left, top), size: (width, height) }, distances) = (self.area, &*self.distances);
        let mut tolls = Vec::with_capacity((width * height) as usize);
        for first in (top..top + height).map(|y| y * grid.width() + left) {
            tolls.extend((first..first + width).map(Cell).map(|cell| {
                let (CellCosts { entering, standing, .. }, lost) =
                    (*traffic.at(cell), profile.lost_in_half(cell) as Cost);
                let barred = if distances.admits(grid, cell) { lost } else { Cost::INFINITY };
                let exits = if cell == self.goal { 0 } else { grid.exit_bits(cell) };
                let leaving = |way: usize| [Cost::INFINITY, lost][usize::from(exits >> way & 1)];
                Tolls {
                    entering: std::array::from_fn(|way| entering[way] + barred),
                    leaving: [leaving(0), leaving(1), leaving(2), leaving(3)],
                    standing,
                }
            }));
        }
        let mut sweep = Sweep::new(tolls, [width as usize, height as usize], profile);
        let leads_out =
            |&cell: &Cell| distances.downhill(grid, cell).any(|(_, next)| self.index(grid, next).is_none());
        let edge = self.area.edge(grid).filter(|_| !covers_whole(grid));
        let exits = edge.filter(leads_out).map(|cell| (cell, [self.estimate(cell); 4]));
        for (cell, costs) in exits.chain([(self.goal, arriving)]) {
            self.index(grid, cell).into_iter().for_each(|at| sweep.end_at(at, costs));
        }
        self.entries = sweep.finish();
    }
}

#[derive(PartialEq, Eq, Hash)]
struct Key {
    goal: Cell,
    profile: usize,
    area: Area,
    users: (bool, MobilityClass),
    losses: [u8; 4],
}

struct Cached {
    table: Arc<CostToGo>,
    is_used: bool,
}

/// The tables in use.
#[derive(Default)]
pub(super) struct CostTables {
    tables: FxHashMap<Key, Cached>,
    /// That of the edge costs which they have.
    epoch: u32,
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
            Direction::ALL.map(|way| ((onward.resting(grid, goal, way) - least) / unit + 0.5) as u8)
        });
        // Where a load makes a robot no slower, it needs no table of its own.
        let profile = if profile > 0 && profiles[profile].is_like(&profiles[profile - 1]) {
            profile - 1
        } else {
            profile
        };
        let key = Key { goal, profile, area, users: distances.users(), losses };
        // A table that agrees with the edge costs guides a search much better than one that nearly does.
        if std::mem::replace(&mut self.epoch, traffic.epoch) != traffic.epoch {
            self.tables.clear();
            self.bytes_since_purge = 0;
        }
        if let Some(cached) = self.tables.get_mut(&key) {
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
        self.tables.insert(key, Cached { table: Arc::clone(&table), is_used: false });
        self.built += 1;
        table
    }
}
