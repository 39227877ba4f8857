//! Copies of some robots' plans: to undo a change to a timetable, or to repeat it on another.

use super::timetable::{Beat, Timetable};

#[derive(Default)]
pub(super) struct SavedPlans {
    /// Each robot, and the step up to which the timetable's plan for it stays the same as the copy.
    entries: Vec<(u32, usize)>,
    /// Their whole plans, end to end.
    beats: Vec<Beat>,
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
    pub(super) fn save(&mut self, table: &Timetable, robot: u32, kept: usize) {
        self.entries.push((robot, kept));
        self.beats.extend_from_slice(table.plan(robot));
    }

    /// Becomes the present plans of these robots.
    pub(super) fn save_only(&mut self, table: &Timetable, robots: impl Iterator<Item = u32>) {
        self.truncate(table, 0);
        robots.for_each(|robot| self.save(table, robot, 0));
    }

    pub(super) fn extend(&mut self, other: &Self) {
        self.entries.extend_from_slice(&other.entries);
        self.beats.extend_from_slice(&other.beats);
    }

    #[inline]
    pub(super) fn truncate(&mut self, table: &Timetable, len: usize) {
        self.entries.truncate(len);
        self.beats.truncate(len * (table.window + 1));
    }

    /// Whether the timetable holds just these plans for these robots.
    #[inline]
    pub(super) fn are_in(&self, table: &Timetable) -> bool {
        self.plans(table.window, 0).all(|(robot, plan)| plan == table.plan(robot))
    }

    /// Puts the plans from entry `from` on into the timetable, where they are known to fit. A robot that is
    /// listed twice gets its later plan, so nothing is laid until all are written.
    #[inline]
    pub(super) fn restore(&self, table: &mut Timetable, from: usize) {
        self.lift(table, from);
        self.plans(table.window, from).for_each(|(robot, plan)| table.plan_mut(robot).copy_from_slice(plan));
        self.entries[from..].iter().for_each(|&(robot, kept)| table.lay(robot, kept + 1));
    }

    /// Puts the plans in until one meets another robot, and returns whether all fit. If not, the timetable is
    /// unsound until these robots' old plans are restored.
    pub(super) fn try_restore(&self, table: &mut Timetable) -> bool {
        self.lift(table, 0);
        self.plans(table.window, 0).all(|(robot, plan)| {
            table.plan_mut(robot).copy_from_slice(plan);
            table.is_clear(robot).then(|| table.lay(robot, 1)).is_some()
        })
    }

    #[inline]
    fn lift(&self, table: &mut Timetable, from: usize) {
        self.entries[from..].iter().for_each(|&(robot, kept)| table.lift(robot, kept + 1));
    }

    #[inline]
    fn plans(&self, window: usize, from: usize) -> impl Iterator<Item = (u32, &[Beat])> {
        let starts = (from * (window + 1)..).step_by(window + 1);
        self.robots(from).zip(starts).map(move |(robot, start)| (robot, &self.beats[start..][..=window]))
    }
}
