//! The caps and closures themselves, which no move may break.

use std::sync::Arc;

use crate::floor::{Cell, Grid, MobilityClass, ZoneId, Zones};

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

    /// Makes one joint move, if it is allowed, and returns whether it is.
    pub(crate) fn make(&mut self, joint: impl Iterator<Item = (MobilityClass, Cell, Cell)> + Clone) -> bool {
        let is_allowed = joint.clone().all(|(class, from, to)| self.take(class, Some(from), to));
        // The places that are left are free only now that the whole move has been booked.
        for zone in joint.filter_map(|(_, from, to)| self.zones.capped_entered(to, from)) {
            self.left[zone.index()] += 1;
        }
        is_allowed
    }

    fn entered(&self, from: Option<Cell>, to: Cell) -> Option<ZoneId> {
        from.map_or(self.zones.at(to).capped, |from| self.zones.capped_entered(from, to))
    }
}
