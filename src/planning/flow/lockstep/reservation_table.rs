//! Every robot's plan for the window, and who holds each cell at each step. It is always free of conflicts.

use super::action_model::AgentState;
use crate::floor::{Cell, Grid};

/// A robot at one step of its plan.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Timestep {
    pub(super) state: AgentState,
    /// The regret of what it begins now.
    pub(super) cost: u16,
    pub(super) stage: u8,
    /// Whether it can begin something now.
    pub(super) is_free: bool,
}

pub(super) struct ReservationTable {
    pub(super) window: usize,
    /// Each cell has a ring of `1 << shift` steps, in which the present is at `now`.
    shift: u32,
    now: usize,
    /// A robot's number plus one, so that the pages of cells which nobody visits are never touched.
    occupants: Vec<u32>,
    timesteps: Vec<Timestep>,
}

impl ReservationTable {
    /// No robot holds any cell yet.
    pub(super) fn new(grid: &Grid, robots: usize, window: usize) -> Self {
        let shift = (window + 1).next_power_of_two().trailing_zeros();
        let timesteps = vec![Timestep::default(); robots * (window + 1)];
        Self { window, shift, now: 0, occupants: vec![0; grid.cell_count() << shift], timesteps }
    }

    pub(super) fn robots(&self) -> std::ops::Range<u32> {
        0..(self.timesteps.len() / (self.window + 1)) as u32
    }

    #[inline]
    pub(super) fn plan(&self, robot: u32) -> &[Timestep] {
        &self.timesteps[robot as usize * (self.window + 1)..][..=self.window]
    }

    /// States may change only at steps that have been removed.
    #[inline]
    pub(super) fn plan_mut(&mut self, robot: u32) -> &mut [Timestep] {
        &mut self.timesteps[robot as usize * (self.window + 1)..][..=self.window]
    }

    #[inline]
    fn slot(&self, cell: Cell, step: usize) -> usize {
        cell.index() << self.shift | (self.now + step) & ((1 << self.shift) - 1)
    }

    #[inline]
    pub(super) fn occupant(&self, cell: Cell, step: usize) -> Option<u32> {
        self.occupants[self.slot(cell, step)].checked_sub(1)
    }

    /// The robot that goes from `to` to `from` in the step after `step`.
    #[inline]
    pub(super) fn oncoming(&self, from: Cell, to: Cell, step: usize) -> Option<u32> {
        self.occupant(to, step).filter(|&other| from != to && self.occupant(from, step + 1) == Some(other))
    }

    /// Gives up what a robot still holds from step `first` on.
    #[inline]
    pub(super) fn remove(&mut self, robot: u32, first: usize) {
        for step in first..=self.window {
            let slot = self.slot(self.plan(robot)[step].state.cell(), step);
            let occupant = &mut self.occupants[slot];
            *occupant = if *occupant == robot + 1 { 0 } else { *occupant };
        }
    }

    /// Takes the cells of a robot's plan from step `first` on.
    #[inline]
    pub(super) fn insert(&mut self, robot: u32, first: usize) {
        for step in first..=self.window {
            let slot = self.slot(self.plan(robot)[step].state.cell(), step);
            self.occupants[slot] = robot + 1;
        }
    }

    /// Replaces every plan with standing still.
    pub(super) fn stand(&mut self, states: impl Iterator<Item = AgentState>) {
        self.robots().for_each(|robot| self.remove(robot, 0));
        for (robot, state) in (0..).zip(states) {
            self.plan_mut(robot).fill(Timestep { state, ..Timestep::default() });
            self.insert(robot, 0);
        }
    }

    /// Moves on a step. In the new last one everybody stands still.
    pub(super) fn advance(&mut self) {
        for robot in self.robots() {
            let slot = self.slot(self.plan(robot)[0].state.cell(), 0);
            self.occupants[slot] = 0;
            self.plan_mut(robot).copy_within(1.., 0);
        }
        self.now += 1;
        self.robots().for_each(|robot| self.insert(robot, self.window));
    }

    /// Keeps a robot where it is now. Those that would run into it stop short, and so on. None of them is
    /// free at any step afterwards, until its plan has been evaluated.
    pub(super) fn halt(&mut self, robot: u32) {
        let mut halting = vec![(robot, 0)];
        while let Some((robot, last)) = halting.pop() {
            let state = self.plan(robot)[last].state;
            if self.occupant(state.cell(), last) != Some(robot) {
                continue;
            }
            self.remove(robot, last + 1);
            self.plan_mut(robot).iter_mut().for_each(|timestep| timestep.is_free = false);
            for step in last + 1..=self.window {
                if let Some(other) = self.occupant(state.cell(), step) {
                    self.remove(other, step);
                    halting.push((other, step - 1));
                }
                self.plan_mut(robot)[step].state = state;
                let slot = self.slot(state.cell(), step);
                self.occupants[slot] = robot + 1;
            }
        }
    }

    /// Whether a plan that has been removed meets nobody.
    pub(super) fn is_clear(&self, robot: u32) -> bool {
        self.plan(robot).windows(2).enumerate().all(|(step, pair)| {
            let (from, to) = (pair[0].state.cell(), pair[1].state.cell());
            self.occupant(to, step + 1).is_none() && self.oncoming(from, to, step).is_none()
        })
    }

    /// Whether the robot is at some step one of a closed ring of robots that all move at once.
    pub(super) fn is_in_ring(&self, robot: u32) -> bool {
        (0..self.window).any(|step| {
            let ahead = |&robot: &u32| {
                self.occupant(self.plan(robot)[step + 1].state.cell(), step).filter(|&other| other != robot)
            };
            std::iter::successors(ahead(&robot), ahead).any(|other| other == robot)
        })
    }

    /// Becomes the same as another of its size, at a cost that goes by the fleet and not the floor.
    pub(super) fn copy(&mut self, other: &Self) {
        self.robots().for_each(|robot| self.remove(robot, 0));
        self.timesteps.copy_from_slice(&other.timesteps);
        self.robots().for_each(|robot| self.insert(robot, 0));
    }
}
