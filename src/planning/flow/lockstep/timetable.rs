//! Every robot's plan for the window, and who holds each cell at each step. It is always free of conflicts.

use super::driver::Pose;
use crate::floor::{Cell, Grid};

/// Each cell then keeps at most 32 steps, and a step fits the six bits that the search gives it.
pub(super) const LONGEST_WINDOW: usize = 31;

/// A robot at one step of its plan.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Beat {
    pub(super) pose: Pose,
    /// The regret of what it begins now.
    pub(super) cost: u16,
    pub(super) stage: u8,
    /// Whether it can begin something now.
    pub(super) is_free: bool,
}

pub(super) struct Timetable {
    pub(super) window: usize,
    /// Each cell has a ring of `1 << shift` steps, in which the present is at `now`.
    shift: u32,
    now: usize,
    /// A robot's number plus one, so that the pages of cells which nobody visits are never touched.
    tenants: Vec<u32>,
    beats: Vec<Beat>,
}

impl Timetable {
    /// No robot holds any cell yet.
    pub(super) fn new(grid: &Grid, robots: usize, window: usize) -> Self {
        let shift = (window + 1).next_power_of_two().trailing_zeros();
        let beats = vec![Beat::default(); robots * (window + 1)];
        Self { window, shift, now: 0, tenants: vec![0; grid.cell_count() << shift], beats }
    }

    pub(super) fn robots(&self) -> std::ops::Range<u32> {
        0..(self.beats.len() / (self.window + 1)) as u32
    }

    #[inline]
    pub(super) fn plan(&self, robot: u32) -> &[Beat] {
        &self.beats[robot as usize * (self.window + 1)..][..=self.window]
    }

    /// Poses may change only at steps that have been lifted.
    #[inline]
    pub(super) fn plan_mut(&mut self, robot: u32) -> &mut [Beat] {
        &mut self.beats[robot as usize * (self.window + 1)..][..=self.window]
    }

    #[inline]
    fn slot(&self, cell: Cell, step: usize) -> usize {
        cell.index() << self.shift | (self.now + step) & ((1 << self.shift) - 1)
    }

    #[inline]
    pub(super) fn tenant(&self, cell: Cell, step: usize) -> Option<u32> {
        self.tenants[self.slot(cell, step)].checked_sub(1)
    }

    /// The robot that goes from `to` to `from` in the step after `step`.
    #[inline]
    pub(super) fn oncoming(&self, from: Cell, to: Cell, step: usize) -> Option<u32> {
        self.tenant(to, step).filter(|&other| from != to && self.tenant(from, step + 1) == Some(other))
    }

    /// Gives up what a robot still holds from step `first` on.
    #[inline]
    pub(super) fn lift(&mut self, robot: u32, first: usize) {
        for step in first..=self.window {
            let slot = self.slot(self.plan(robot)[step].pose.cell(), step);
            let tenant = &mut self.tenants[slot];
            *tenant = if *tenant == robot + 1 { 0 } else { *tenant };
        }
    }

    /// Takes the cells of a robot's plan from step `first` on.
    #[inline]
    pub(super) fn lay(&mut self, robot: u32, first: usize) {
        for step in first..=self.window {
            let slot = self.slot(self.plan(robot)[step].pose.cell(), step);
            self.tenants[slot] = robot + 1;
        }
    }

    /// Replaces every plan with standing still.
    pub(super) fn stand(&mut self, poses: impl Iterator<Item = Pose>) {
        self.robots().for_each(|robot| self.lift(robot, 0));
        for (robot, pose) in (0..).zip(poses) {
            self.plan_mut(robot).fill(Beat { pose, ..Beat::default() });
            self.lay(robot, 0);
        }
    }

    /// Moves on a step. In the new last one everybody stands still.
    pub(super) fn advance(&mut self) {
        for robot in self.robots() {
            let slot = self.slot(self.plan(robot)[0].pose.cell(), 0);
            self.tenants[slot] = 0;
            self.plan_mut(robot).copy_within(1.., 0);
        }
        self.now += 1;
        self.robots().for_each(|robot| self.lay(robot, self.window));
    }

    /// Keeps a robot where it is now. Those that would run into it stop short, and so on. None of them is
    /// free at any step afterwards, until its plan has been appraised.
    pub(super) fn halt(&mut self, robot: u32) {
        let mut halting = vec![(robot, 0)];
        while let Some((robot, last)) = halting.pop() {
            let pose = self.plan(robot)[last].pose;
            if self.tenant(pose.cell(), last) != Some(robot) {
                continue;
            }
            self.lift(robot, last + 1);
            self.plan_mut(robot).iter_mut().for_each(|beat| beat.is_free = false);
            for step in last + 1..=self.window {
                if let Some(other) = self.tenant(pose.cell(), step) {
                    self.lift(other, step);
                    halting.push((other, step - 1));
                }
                self.plan_mut(robot)[step].pose = pose;
                let slot = self.slot(pose.cell(), step);
                self.tenants[slot] = robot + 1;
            }
        }
    }

    /// Whether a plan that has been lifted meets nobody.
    pub(super) fn is_clear(&self, robot: u32) -> bool {
        self.plan(robot).windows(2).enumerate().all(|(step, pair)| {
            let (from, to) = (pair[0].pose.cell(), pair[1].pose.cell());
            self.tenant(to, step + 1).is_none() && self.oncoming(from, to, step).is_none()
        })
    }

    /// Whether the robot is at some step one of a closed ring of robots that all move at once.
    pub(super) fn is_in_ring(&self, robot: u32) -> bool {
        (0..self.window).any(|step| {
            let ahead = |&robot: &u32| {
                self.tenant(self.plan(robot)[step + 1].pose.cell(), step).filter(|&other| other != robot)
            };
            std::iter::successors(ahead(&robot), ahead).any(|other| other == robot)
        })
    }

    /// Becomes the same as another of its size, at a cost that goes by the fleet and not the floor.
    pub(super) fn copy(&mut self, other: &Self) {
        self.robots().for_each(|robot| self.lift(robot, 0));
        self.beats.copy_from_slice(&other.beats);
        self.robots().for_each(|robot| self.lay(robot, 0));
    }
}
