//! Zones: where robots must drive slowly, wait for a door, be few, or keep out.

use std::collections::VecDeque;
use std::sync::Arc;

use super::{Cell, Grid};

/// A zone's place in the scenario's list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct ZoneId(pub(crate) u32);

impl ZoneId {
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// A set of robot types, a bit for each. A robot's own class is empty if no cell is closed to it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct MobilityClass(pub(crate) u32);

impl MobilityClass {
    pub(crate) const UNRESTRICTED: Self = Self(0);
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Door {
    pub(crate) open_s: f64,
    pub(crate) stays_open_s: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct Zone {
    /// Its name and its rules, in words.
    pub(crate) label: String,
    /// The sides of cells that bound it, each by its two ends.
    pub(crate) outline: Vec<[[u32; 2]; 2]>,
    pub(crate) cells: Vec<Cell>,
    pub(crate) door: Option<Door>,
    pub(crate) max_robots: Option<u32>,
}

/// What all the zones on one cell come to.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CellRules {
    /// The speed limit in cells a second, and as a share of a robot's own speed.
    pub(crate) speed: f64,
    pub(crate) speed_share: f64,
    pub(crate) door: Option<ZoneId>,
    /// The zone with a most number of robots, and the moves that it takes to leave it.
    pub(crate) capped: Option<ZoneId>,
    pub(crate) way_out: u32,
    /// It also holds the types that could get here only through cells that are closed to them.
    pub(crate) closed_to: MobilityClass,
}

impl CellRules {
    pub(crate) const NONE: Self = Self {
        speed: f64::INFINITY,
        speed_share: 1.0,
        door: None,
        capped: None,
        way_out: 0,
        closed_to: MobilityClass::UNRESTRICTED,
    };

    /// How fast a robot with this top speed may drive while its centre is in the cell.
    pub(crate) fn limit(&self, top_speed: f64) -> f64 {
        self.speed.min(self.speed_share * top_speed)
    }

    /// Whether there is any robot that may not always enter.
    pub(crate) fn is_restricted(&self) -> bool {
        self.capped.is_some() || self.closed_to != MobilityClass::UNRESTRICTED
    }
}

/// A floor's zones. No two doors overlap, and no two capped zones overlap or share a side.
#[derive(Debug)]
pub(crate) struct Zones {
    pub(crate) list: Vec<Zone>,
    by_cell: Vec<CellRules>,
    /// The types that any cell is closed to.
    pub(crate) closed_to: MobilityClass,
    pub(crate) has_speed_limits: bool,
}

impl Zones {
    pub(crate) fn new(grid: &Grid, list: Vec<Zone>, mut by_cell: Vec<CellRules>) -> Self {
        let mut frontier: VecDeque<Cell> =
            grid.free_cells().filter(|cell| by_cell[cell.index()].capped.is_none()).collect();
        while let Some(cell) = frontier.pop_front() {
            let way_out = by_cell[cell.index()].way_out + 1;
            for before in grid.predecessors(cell) {
                let rules = &mut by_cell[before.index()];
                if rules.capped.is_some() && rules.way_out == 0 {
                    rules.way_out = way_out;
                    frontier.push_back(before);
                }
            }
        }
        Self {
            closed_to: MobilityClass(by_cell.iter().fold(0, |types, rules| types | rules.closed_to.0)),
            has_speed_limits: by_cell.iter().any(|rules| rules.speed.is_finite() || rules.speed_share < 1.0),
            list,
            by_cell,
        }
    }

    #[inline]
    pub(crate) fn at(&self, cell: Cell) -> &CellRules {
        &self.by_cell[cell.index()]
    }

    /// The door that a move leads into.
    pub(crate) fn door_entered(&self, from: Cell, to: Cell) -> Option<Door> {
        let door = self.at(to).door.filter(|&door| self.at(from).door != Some(door))?;
        self.list[door.index()].door
    }

    /// The capped zone that a move leads into. With the cells swapped, the one that it leads out of.
    pub(crate) fn capped_entered(&self, from: Cell, to: Cell) -> Option<ZoneId> {
        self.at(to).capped.filter(|_| self.at(from).capped.is_none())
    }

    pub(crate) fn max_robots(&self, zone: ZoneId) -> u32 {
        self.list[zone.index()].max_robots.unwrap_or(u32::MAX)
    }

    pub(crate) fn has_capped(&self) -> bool {
        self.list.iter().any(|zone| zone.max_robots.is_some())
    }

    /// Whether any takes a lone robot longer.
    pub(crate) fn take_time(&self) -> bool {
        self.has_speed_limits || self.list.iter().any(|zone| zone.door.is_some())
    }
}

/// The room that is left in each capped zone.
///
/// A place that a robot leaves is free from the next joint move on. So no entry ever waits for an exit that waits for it.
#[derive(Clone, Debug)]
pub(crate) struct Vacancies {
    zones: Arc<Zones>,
    left: Vec<u32>,
}

impl Vacancies {
    /// With robots on these cells. `None` if no zone restricts anyone.
    pub(crate) fn new(grid: &Grid, robots: impl IntoIterator<Item = Cell>) -> Option<Self> {
        let zones = grid
            .zones()
            .filter(|zones| zones.has_capped() || zones.closed_to != MobilityClass::UNRESTRICTED)?;
        let mut left: Vec<u32> = zones.list.iter().map(|zone| zone.max_robots.unwrap_or(0)).collect();
        for zone in robots.into_iter().filter_map(|cell| zones.at(cell).capped) {
            left[zone.index()] = left[zone.index()].saturating_sub(1);
        }
        Some(Self { zones: Arc::clone(zones), left })
    }

    /// With no `from`, for a robot that is put on the floor.
    pub(crate) fn allows(&self, class: MobilityClass, from: Option<Cell>, to: Cell) -> bool {
        self.zones.at(to).closed_to.0 & class.0 == 0
            && self.entered(from, to).is_none_or(|zone| self.left[zone.index()] > 0)
    }

    /// Takes the place that a move needs, and returns whether the move is allowed.
    pub(crate) fn take(&mut self, class: MobilityClass, from: Option<Cell>, to: Cell) -> bool {
        let is_allowed = self.allows(class, from, to);
        if let Some(zone) = self.entered(from, to).filter(|_| is_allowed) {
            self.left[zone.index()] -= 1;
        }
        is_allowed
    }

    /// Once the joint move that this move is part of has been booked.
    pub(crate) fn give_back(&mut self, from: Cell, to: Cell) {
        if let Some(zone) = self.zones.capped_entered(to, from) {
            self.left[zone.index()] += 1;
        }
    }

    fn entered(&self, from: Option<Cell>, to: Cell) -> Option<ZoneId> {
        from.map_or(self.zones.at(to).capped, |from| self.zones.capped_entered(from, to))
    }
}
