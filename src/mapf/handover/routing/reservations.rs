//! Who is on each cell when, and so when each cell is safe.

use crate::floor::{Cell, Grid};
use crate::mapf::{Step, spacetime};

/// The last step of a safe interval that has no end.
pub(super) const FOREVER: Step = Step::MAX;

/// The robots on their way to one meeting, who may share its cell. Later parties have higher numbers.
#[derive(Clone, Copy, Debug)]
pub(super) struct Party {
    pub(super) number: u32,
    pub(super) cell: Cell,
}

/// Steps in a row, with both ends included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Interval {
    pub(super) first: Step,
    pub(super) last: Step,
}

#[derive(Clone, Copy, Debug)]
struct Stay {
    steps: Interval,
    /// Where the robot goes next, or this cell if its path ends here.
    next: Cell,
    party: u32,
}

pub(super) struct ReservationTable {
    /// For each cell, in order of their first steps. Stays on a meeting cell may overlap.
    stays: Vec<Vec<Stay>>,
    /// The party and cell of every stay, in order of booking.
    bookings: Vec<(u32, Cell)>,
}

impl ReservationTable {
    pub(super) fn new(grid: &Grid) -> Self {
        Self { stays: vec![Vec::new(); grid.cell_count()], bookings: Vec::new() }
    }

    /// A party with a higher number than any that has booked.
    pub(super) fn next_party(&self, cell: Cell) -> Party {
        Party { number: self.next_number(), cell }
    }

    pub(super) fn next_number(&self) -> u32 {
        self.bookings.last().map_or(0, |&(party, _)| party + 1)
    }

    /// Books a path whose first cell is held at step `first`.
    pub(super) fn book(&mut self, party: Party, path: &[Cell], first: Step) {
        for spacetime::Stay { cell, from, until, .. } in spacetime::stays(path, false) {
            let steps = Interval { first: first + from, last: first + until };
            let next = path.get(until as usize + 1).copied().unwrap_or(cell);
            let stays = &mut self.stays[cell.index()];
            let place = stays.partition_point(|stay| stay.steps.first < steps.first);
            stays.insert(place, Stay { steps, next, party: party.number });
            self.bookings.push((party.number, cell));
        }
    }

    /// Cancels the bookings of the party with this number and of all later ones.
    pub(super) fn cancel_from(&mut self, number: u32) {
        while let Some((_, cell)) = self.bookings.pop_if(|(party, _)| *party >= number) {
            self.stays[cell.index()].retain(|stay| stay.party < number);
        }
    }

    /// The intervals in which a robot of `party` may be on `cell`, in order. The last has no end.
    pub(super) fn safe_intervals(&self, party: Party, cell: Cell) -> impl Iterator<Item = Interval> {
        let mut free_from = 0;
        self.taken(party, cell).map(Some).chain([None]).filter_map(move |taken| {
            let first = free_from;
            let Some(taken) = taken else { return Some(Interval { first, last: FOREVER }) };
            free_from = first.max(taken.last + 1);
            (first < taken.first).then(|| Interval { first, last: taken.first - 1 })
        })
    }

    /// The last step to which a robot that is on `cell` at `step` may stay there.
    pub(super) fn safe_until(&self, party: Party, cell: Cell, step: Step) -> Step {
        self.taken(party, cell).find(|taken| taken.first > step).map_or(FOREVER, |taken| taken.first - 1)
    }

    /// Whether a move that ends at step `arrival` meets another head on.
    pub(super) fn is_swap(&self, from: Cell, to: Cell, arrival: Step) -> bool {
        self.stays[to.index()].iter().any(|stay| stay.steps.last + 1 == arrival && stay.next == from)
    }

    fn taken(&self, party: Party, cell: Cell) -> impl Iterator<Item = Interval> {
        let is_in_the_way = move |stay: &&Stay| cell != party.cell || stay.party != party.number;
        self.stays[cell.index()].iter().filter(is_in_the_way).map(|stay| stay.steps)
    }
}
