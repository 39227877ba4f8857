//! Copies of some robots' plans: to undo a change to a reservation table, or to repeat it on another.

use super::reservation_table::{ReservationTable, Timestep};

#[derive(Default)]
pub(super) struct SavedPlans {
    /// Each robot, and the step up to which the table's plan for it stays the same as the copy.
    entries: Vec<(u32, usize)>,
    /// Their whole plans, end to end.
    timesteps: Vec<Timestep>,
}

impl SavedPlans {
    pub(super) fn len(&self) -> usize {
        self.entries.len()
    }

    /// The last robot saved, and the step up to which its plan is kept.
    pub(super) fn last(&self) -> Option<(u32, usize)> {
        self.entries.last().copied()
    }

    /// From entry `from` on.
    pub(super) fn robots(&self, from: usize) -> impl Iterator<Item = u32> {
        self.entries[from..].iter().map(|&(robot, _)| robot)
    }

    /// Adds a robot's present plan, which will not change up to the step `kept`.
    #[inline]
    pub(super) fn save(&mut self, table: &ReservationTable, robot: u32, kept: usize) {
        self.entries.push((robot, kept));
        self.timesteps.extend_from_slice(table.plan(robot));
    }

    /// Becomes the present plans of these robots.
    pub(super) fn save_only(&mut self, table: &ReservationTable, robots: impl Iterator<Item = u32>) {
        self.truncate(table, 0);
        robots.for_each(|robot| self.save(table, robot, 0));
    }

    pub(super) fn extend(&mut self, other: &Self) {
        self.entries.extend_from_slice(&other.entries);
        self.timesteps.extend_from_slice(&other.timesteps);
    }

    #[inline]
    pub(super) fn truncate(&mut self, table: &ReservationTable, len: usize) {
        self.entries.truncate(len);
        self.timesteps.truncate(len * (table.window + 1));
    }

    /// Whether the reservation table holds just these plans for these robots.
    #[inline]
    pub(super) fn are_in(&self, table: &ReservationTable) -> bool {
        self.plans(table.window, 0).all(|(robot, plan)| plan == table.plan(robot))
    }

    /// Puts the plans from entry `from` on into the table, where they are known to fit. A robot that is
    /// listed twice gets its later plan, so nothing is inserted until all are written.
    #[inline]
    pub(super) fn restore(&self, table: &mut ReservationTable, from: usize) {
        self.remove(table, from);
        self.plans(table.window, from).for_each(|(robot, plan)| table.plan_mut(robot).copy_from_slice(plan));
        self.entries[from..].iter().for_each(|&(robot, kept)| table.insert(robot, kept + 1));
    }

    /// Puts the plans in until one meets another robot, and returns whether all fit. If not, the table is
    /// unsound until these robots' old plans are restored.
    pub(super) fn try_restore(&self, table: &mut ReservationTable) -> bool {
        self.remove(table, 0);
        self.plans(table.window, 0).all(|(robot, plan)| {
            table.plan_mut(robot).copy_from_slice(plan);
            table.is_clear(robot).then(|| table.insert(robot, 1)).is_some()
        })
    }

    #[inline]
    fn remove(&self, table: &mut ReservationTable, from: usize) {
        self.entries[from..].iter().for_each(|&(robot, kept)| table.remove(robot, kept + 1));
    }

    #[inline]
    fn plans(&self, window: usize, from: usize) -> impl Iterator<Item = (u32, &[Timestep])> {
        let starts = (from * (window + 1)..).step_by(window + 1);
        self.robots(from).zip(starts).map(move |(robot, start)| (robot, &self.timesteps[start..][..=window]))
    }
}
