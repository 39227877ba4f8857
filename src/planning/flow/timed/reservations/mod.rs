//! The reservation table: every robot's plan, and for each cell the visits to it in order of time.
//!
//! Visits to a cell never overlap. Those that have been released to a robot are *committed*: the simulator will
//! keep their order whatever the times, so nothing may be planned before them.

mod retiming;
mod zones;

use self::zones::Bookings;
pub(super) use self::zones::Openings;
use super::plan::{Plan, Run, Visit, VisitNumber};
use super::profile::{FOREVER, Profile, Time};
use crate::floor::{Cell, Grid};

#[derive(Clone, Copy, Debug)]
pub(super) struct Reservation {
    pub(super) from: Time,
    pub(super) until: Time,
    pub(super) robot: u32,
    pub(super) visit: VisitNumber,
}

/// A time in which a cell is free.
#[derive(Clone, Copy, Debug)]
pub(super) struct SafeInterval {
    pub(super) from: Time,
    pub(super) until: Time,
}

impl SafeInterval {
    pub(super) const ALWAYS: Self = Self { from: -FOREVER, until: FOREVER };
}

pub(super) struct Reservations {
    pub(super) grid: Grid,
    pub(super) profiles: Vec<Profile>,
    cells: Vec<Vec<Reservation>>,
    plans: Vec<Plan>,
    /// For each robot, the last visit that it has reached, and the last that is committed.
    reached: Vec<VisitNumber>,
    committed: Vec<VisitNumber>,
    /// By zone. Empty if none is capped.
    zones: Vec<Bookings>,
}

impl Reservations {
    pub(super) fn new(grid: &Grid, profiles: Vec<Profile>, robots: usize) -> Self {
        Self {
            grid: grid.clone(),
            zones: Bookings::of_all(grid, &profiles),
            profiles,
            cells: vec![Vec::new(); grid.cell_count()],
            plans: vec![Plan::standing(Cell(0), 0, 0); robots],
            reached: vec![0; robots],
            committed: vec![0; robots],
        }
    }

    pub(super) fn plan(&self, robot: usize) -> &Plan {
        &self.plans[robot]
    }

    pub(super) fn reached(&self, robot: usize) -> VisitNumber {
        self.reached[robot]
    }

    pub(super) fn committed(&self, robot: usize) -> VisitNumber {
        self.committed[robot]
    }

    /// The run that a robot's last committed move is part of, unless it has made that move.
    pub(super) fn committed_run(&self, robot: usize) -> Option<Run> {
        let (plan, committed) = (&self.plans[robot], self.committed[robot]);
        plan.run_into(committed).filter(|_| committed > self.reached[robot]).map(|at| plan.runs[at])
    }

    pub(super) fn at(&self, cell: Cell) -> &[Reservation] {
        &self.cells[cell.index()]
    }

    pub(super) fn is_committed(&self, reservation: &Reservation) -> bool {
        reservation.visit <= self.committed[reservation.robot as usize]
    }

    pub(super) fn has_parked_robot(&self, cell: Cell) -> bool {
        self.at(cell).last().is_some_and(|last| last.until >= FOREVER)
    }

    /// The first visit to a cell that is not committed.
    pub(super) fn next_comer(&self, cell: Cell) -> Option<Reservation> {
        self.at(cell).iter().find(|visit| !self.is_committed(visit)).copied()
    }

    /// When a robot's next visit to a cell begins, of those that are not committed.
    pub(super) fn booking(&self, robot: usize, cell: Cell) -> Option<Time> {
        let mut own = self.at(cell).iter().filter(|visit| visit.robot as usize == robot);
        own.find(|visit| !self.is_committed(visit)).map(|visit| visit.from)
    }

    /// The safe intervals of a cell that last until `earliest` and begin by `latest`.
    #[inline(always)]
    pub(super) fn safe_intervals(
        &self,
        cell: Cell,
        earliest: Time,
        latest: Time,
    ) -> impl Iterator<Item = SafeInterval> {
        let (mut visits, mut free_from) = (self.at(cell).iter(), -FOREVER);
        std::iter::from_fn(move || {
            while free_from <= latest && free_from < FOREVER {
                let next = visits.next();
                let from = std::mem::replace(&mut free_from, next.map_or(FOREVER, |next| next.until));
                let until = next.map_or(FOREVER, |next| next.from);
                if until >= earliest && until > from && !next.is_some_and(|next| self.is_committed(next)) {
                    return Some(SafeInterval { from, until });
                }
            }
            None
        })
    }

    /// The visit to a cell just before one of a robot's.
    fn before(&self, robot: usize, cell: Cell, visit: VisitNumber) -> Option<&Reservation> {
        self.at(cell)[..find(self.at(cell), robot, visit)?].last()
    }

    /// Takes out what is not committed of a robot's plan, until [`Self::book`] puts that or another in. Its route's
    /// end stays reserved no later than `until`.
    pub(super) fn unbook(&mut self, robot: usize, until: Time) {
        let committed = self.committed[robot];
        self.cut_stays(robot, until);
        self.plans[robot].visits(&self.grid, &self.profiles, |visit| {
            let list = &mut self.cells[visit.cell.index()];
            match (visit.number >= committed).then(|| find(list, robot, visit.number)).flatten() {
                Some(at) if visit.number == committed => {
                    list[at].until = list[at].until.min(until.max(list[at].from + 1))
                }
                Some(at) => _ = list.remove(at),
                None => {}
            }
        });
    }

    /// Books a plan for a robot that has been unbooked, and returns the one that it had.
    pub(super) fn book(&mut self, robot: usize, mut plan: Plan) -> Plan {
        let (reached, committed) = (self.reached[robot], self.committed[robot]);
        plan.runs.retain(|run| run.last() > reached);
        plan.visits(&self.grid, &self.profiles, |Visit { number, cell, from, until }| {
            let list = &mut self.cells[cell.index()];
            if number > committed {
                let is_before = |other: &Reservation| {
                    other.from <= from || other.visit <= self.committed[other.robot as usize]
                };
                let at = list.iter().rposition(is_before).map_or(0, |before| before + 1);
                list.insert(at, Reservation { from, until, robot: robot as u32, visit: number });
            } else if let Some(at) = (number >= reached).then(|| find(list, robot, number)).flatten() {
                list[at].until = until.max(list[at].from + 1);
            }
        });
        let old = std::mem::replace(&mut self.plans[robot], plan);
        self.note_stays(robot);
        old
    }

    /// Whether a robot's next move, into a cell, may be committed: the moves that make room for it are.
    pub(super) fn is_next(&self, robot: usize, cell: Cell) -> bool {
        let before = self.before(robot, cell, self.committed[robot] + 1);
        before.is_none_or(|before| before.visit < self.committed[before.robot as usize])
            && !self.awaits_place(robot, cell)
    }

    pub(super) fn commit(&mut self, robot: usize, cell: Cell) {
        self.committed[robot] += 1;
        self.sort_stays(cell);
    }

    /// Forgets the visits that a robot has left behind.
    pub(super) fn advance(&mut self, robot: usize, moves: VisitNumber) {
        while self.reached[robot] < moves {
            let (left, run) = (self.reached[robot], self.plans[robot].runs[0]);
            self.remove(robot, run.cell(&self.grid, left), left);
            self.reached[robot] += 1;
            self.drop_stays(robot, run.cell(&self.grid, left), left + 1);
            let list = &mut self.cells[run.cell(&self.grid, left + 1).index()];
            // Whoever came before is gone, even if the robot is early.
            if let Some(at) = find(list, robot, left + 1) {
                list.drain(..at);
                list[0].from = -FOREVER;
            }
            if run.last() == left + 1 {
                self.plans[robot].runs.remove(0);
            }
        }
    }

    fn remove(&mut self, robot: usize, cell: Cell, visit: VisitNumber) {
        self.cells[cell.index()].retain(|other| (other.robot, other.visit) != (robot as u32, visit));
    }

    /// Drops all of a robot's reservations, until [`Self::place`].
    pub(super) fn withdraw(&mut self, robot: usize) {
        let mut visits = Vec::new();
        self.plans[robot].visits(&self.grid, &self.profiles, |visit| visits.push(visit));
        for Visit { cell, number, .. } in visits {
            self.remove(robot, cell, number);
            self.drop_stays(robot, cell, VisitNumber::MAX);
        }
    }

    /// Stands a robot in the cell where its route ends, behind the committed visits and before all others. It
    /// holds the cell for no time yet.
    pub(super) fn place(&mut self, robot: usize, cell: Cell, visit: VisitNumber) {
        let at = self.at(cell).iter().take_while(|other| self.is_committed(other)).count();
        let list = &mut self.cells[cell.index()];
        let from = list[..at].last().map_or(-FOREVER, |before| before.until);
        list.insert(at, Reservation { from, until: from, robot: robot as u32, visit });
        (self.reached[robot], self.committed[robot]) = (visit, visit);
        self.plans[robot] = Plan::standing(cell, visit, from);
        self.note_stays(robot);
    }
}

fn find(list: &[Reservation], robot: usize, visit: VisitNumber) -> Option<usize> {
    list.iter().position(|other| other.robot == robot as u32 && other.visit == visit)
}
