//! Zones: where robots must drive slowly, wait for a door, be few, or keep out.

use super::{Cell, least};

/// A zone's place in the scenario's list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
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
    /// The user's, or else its key.
    pub(crate) name: String,
    /// Its name and its rules, in words.
    pub(crate) label: String,
    /// The sides of cells that bound it, each by its two ends.
    pub(crate) outline: Vec<[[u32; 2]; 2]>,
    pub(crate) cells: Vec<Cell>,
    pub(crate) door: Option<Door>,
    pub(crate) max_robots: Option<u32>,
}

impl Zone {
    /// If robots take turns at it: how many it takes to keep it busy.
    pub(crate) fn places(&self) -> Option<u32> {
        self.max_robots.or(self.door.map(|_| 1))
    }

    /// Whether so many robots take all the places under its cap.
    pub(crate) fn is_full(&self, robots: u32) -> bool {
        self.max_robots.is_some_and(|most| robots >= most)
    }
}

/// What all the zones on one cell come to.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CellRules {
    /// The speed limit in cells a second, and as a share of a robot's own speed.
    pub(crate) speed: f64,
    pub(crate) speed_share: f64,
    pub(crate) door: Option<ZoneId>,
    /// The zone with a most number of robots.
    pub(crate) capped: Option<ZoneId>,
    /// `None` on the open floor. Else `way_out` is the number of moves to there, or 0 if there is no open floor.
    pub(crate) section: Option<SectionId>,
    pub(crate) way_out: u32,
    /// It is on the open floor and borders a section, so a robot that waits here is in the way of those that leave.
    pub(crate) is_mouth: bool,
    /// It also holds the types that could get here only through cells that are closed to them.
    pub(crate) closed_to: MobilityClass,
}

impl CellRules {
    pub(crate) const NONE: Self = Self {
        speed: f64::INFINITY,
        speed_share: 1.0,
        door: None,
        capped: None,
        section: None,
        way_out: 0,
        is_mouth: false,
        closed_to: MobilityClass::UNRESTRICTED,
    };

    /// How fast a robot with this top speed may drive while its centre is in the cell.
    pub(crate) fn limit(&self, top_speed: f64) -> f64 {
        least(self.speed, self.speed_share * top_speed)
    }

    /// Whether robots may have to wait for a door or a place here.
    pub(crate) fn takes_turns(&self) -> bool {
        self.door.is_some() || self.capped.is_some()
    }

    pub(crate) fn is_clear_of_sections(&self) -> bool {
        self.section.is_none() && !self.is_mouth
    }

    /// Whether there is any robot that may not always enter.
    #[inline]
    pub(crate) fn is_restricted(&self) -> bool {
        self.section.is_some() || self.closed_to != MobilityClass::UNRESTRICTED
    }
}

/// A capped zone, under the number of its zone, or a small yard that capped zones shut in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct SectionId(pub(super) u32);

impl SectionId {
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Debug)]
pub(crate) struct Sections {
    /// By section.
    pub(super) places: Vec<u32>,
    /// Whether a section borders another, so that getting out of it may take a second place.
    pub(super) is_chained: Vec<bool>,
}

impl Sections {
    pub(crate) fn is_chained(&self, section: SectionId) -> bool {
        self.is_chained[section.index()]
    }

    pub(super) fn has_chains(&self) -> bool {
        self.is_chained.contains(&true)
    }
}

/// A floor's zones. No two doors overlap, and no two capped zones.
#[derive(Debug)]
pub(crate) struct Zones {
    pub(crate) list: Vec<Zone>,
    pub(super) by_cell: Vec<CellRules>,
    pub(crate) sections: Sections,
    /// The types that any cell is closed to.
    pub(crate) closed_to: MobilityClass,
    pub(crate) has_speed_limits: bool,
}

impl Zones {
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
        self.at(to).capped.filter(|&zone| self.at(from).capped != Some(zone))
    }

    pub(crate) fn max_robots(&self, zone: ZoneId) -> u32 {
        self.list[zone.index()].max_robots.unwrap_or(u32::MAX)
    }

    #[inline]
    pub(crate) fn has_capped(&self) -> bool {
        self.list.iter().any(|zone| zone.max_robots.is_some())
    }

    /// Whether any takes a lone robot longer.
    pub(crate) fn take_time(&self) -> bool {
        self.has_speed_limits || self.list.iter().any(|zone| zone.door.is_some())
    }
}
