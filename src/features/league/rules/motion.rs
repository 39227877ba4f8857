//! A robot is a square as large as a cell. A move or a quarter turn takes several ticks, and once begun it can be paused but
//! not changed. Nothing collides: a robot that would is made to wait.

use crate::floor::{Cell, Direction, Grid};

/// Squares that overlap by no more than this only touch.
const TOLERANCE: f32 = 1e-6;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Act {
    #[default]
    Wait,
    Forward,
    Clockwise,
    Anticlockwise,
}

impl Act {
    pub(crate) const ALL: [Self; 4] = [Self::Wait, Self::Forward, Self::Clockwise, Self::Anticlockwise];

    pub(crate) fn letter(self) -> char {
        ['W', 'F', 'R', 'C'][self as usize]
    }
}

/// The cell and the heading change only as an action ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct State {
    pub(crate) cell: Cell,
    pub(crate) heading: Direction,
    /// The action that has been begun, and the ticks spent on it.
    pub(crate) begun: Act,
    pub(crate) counter: u32,
}

impl State {
    /// The ticks that it has spent on its way to the next cell.
    pub(crate) fn along(&self) -> u32 {
        if self.begun == Act::Forward { self.counter } else { 0 }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Standing {
    Asks,
    BeingSettled,
    Settled,
}

pub(crate) struct Motion {
    pub(crate) robots: Vec<State>,
    action_ticks: u32,
    /// By cell, the robot whose cell it is.
    owners: Vec<Option<u32>>,
    standings: Vec<Standing>,
}

impl Motion {
    pub(crate) fn new(grid: &Grid, starts: &[Cell], action_ticks: u32) -> Self {
        let mut owners = vec![None; grid.cell_count()];
        (0..).zip(starts).for_each(|(robot, start)| owners[start.index()] = Some(robot));
        let robots =
            starts.iter().map(|&cell| State { cell, heading: Direction::East, begun: Act::Wait, counter: 0 });
        Self { robots: robots.collect(), action_ticks, owners, standings: Vec::new() }
    }

    /// Plays a tick, and leaves in `acts` what each robot has done.
    pub(crate) fn tick(&mut self, grid: &Grid, acts: &mut [Act]) {
        for (act, state) in
            acts.iter_mut().zip(&self.robots).filter(|(act, state)| **act != Act::Wait && state.counter > 0)
        {
            *act = state.begun;
        }
        self.standings.clear();
        self.standings.extend(
            acts.iter().map(|&act| if act == Act::Forward { Standing::Asks } else { Standing::Settled }),
        );
        (0..acts.len()).for_each(|robot| self.settle(grid, robot, acts));
        for ((robot, state), &act) in
            (0..).zip(&mut self.robots).zip(&*acts).filter(|(_, act)| **act != Act::Wait)
        {
            (state.begun, state.counter) = (act, (state.counter + 1) % self.action_ticks);
            match act {
                _ if state.counter > 0 => {}
                Act::Forward => {
                    // The robot behind may have moved in already.
                    self.owners[state.cell.index()].take_if(|owner| *owner == robot);
                    state.cell = grid.shifted(state.cell, state.heading);
                    self.owners[state.cell.index()] = Some(robot);
                }
                _ => state.heading = state.heading.turned(if act == Act::Clockwise { 1 } else { 3 }),
            }
        }
    }

    /// One that would block it by standing is settled first.
    fn settle(&mut self, grid: &Grid, robot: usize, acts: &mut [Act]) {
        if self.standings[robot] != Standing::Asks {
            return;
        }
        self.standings[robot] = Standing::BeingSettled;
        let State { cell, heading, .. } = self.robots[robot];
        let is_clear = grid.step(cell, heading).is_some_and(|ahead| {
            let near = Direction::ALL.into_iter().filter_map(|way| grid.beside(ahead, way));
            std::iter::once(ahead).chain(near).all(|cell| {
                let other = self.owners[cell.index()].map(|other| other as usize);
                let Some(other) = other.filter(|&other| other != robot) else { return true };
                if self.standings[other] == Standing::Asks && self.would_meet(grid, robot, other, false) {
                    self.settle(grid, other, acts);
                }
                !self.would_meet(
                    grid,
                    robot,
                    other,
                    self.standings[other] == Standing::Settled && acts[other] == Act::Forward,
                )
            })
        });
        acts[robot] = if is_clear { Act::Forward } else { Act::Wait };
        self.standings[robot] = Standing::Settled;
    }

    /// In 32 bits, as in the kit. Its rounding holds a close follower for a tick where the pair passes a power of two.
    fn would_meet(&self, grid: &Grid, robot: usize, other: usize, other_moves: bool) -> bool {
        let corner = |robot: usize, more: bool| {
            let state = &self.robots[robot];
            let ((x, y), (dx, dy)) = (grid.xy(state.cell), state.heading.delta());
            let part = (state.along() + u32::from(more)) as f32 / self.action_ticks as f32;
            [x as f32 + dx as f32 * part, y as f32 + dy as f32 * part]
        };
        let apart = |own: [f32; 2], others: [f32; 2]| [own[0] - others[0], own[1] - others[1]];
        let (before, after) = (
            apart(corner(robot, false), corner(other, false)),
            apart(corner(robot, true), corner(other, other_moves)),
        );
        let halfway = [0, 1].map(|axis| (before[axis] + after[axis]) / 2.0);
        [halfway, after].iter().any(|gap| gap.iter().all(|gap| gap.abs() < 1.0 - TOLERANCE))
    }
}

#[cfg(test)]
mod tests {
    use super::Direction::{East, North, South, West};
    use super::*;

    /// The ticks for which each robot drives, if all ask to for three.
    fn driven(grid: &Grid, robots: &[(u32, Direction)]) -> Vec<usize> {
        let mut motion = Motion::new(grid, &Vec::from_iter(robots.iter().map(|&(cell, _)| Cell(cell))), 3);
        motion.robots.iter_mut().zip(robots).for_each(|(state, &(_, heading))| state.heading = heading);
        let mut ticks = vec![0; robots.len()];
        for _ in 0..3 {
            let mut acts = vec![Act::Forward; robots.len()];
            motion.tick(grid, &mut acts);
            ticks.iter_mut().zip(acts).for_each(|(ticks, act)| *ticks += usize::from(act == Act::Forward));
        }
        ticks
    }

    #[test]
    fn robots_follow_nose_to_tail_but_not_round_a_corner_or_a_ring() {
        let grid = Grid::drawn("... ... ...");
        assert_eq!(driven(&grid, &[(0, East), (1, East)]), [3, 3]);
        assert_eq!(driven(&grid, &[(0, East), (1, South)]), [0, 3]);
        assert_eq!(driven(&grid, &[(0, East), (1, South), (4, West), (3, North)]), [0; 4]);
        assert_eq!(driven(&grid, &[(2, East)]), [0]);
    }

    #[test]
    fn at_one_cell_the_lower_number_goes_first_and_opposite_robots_jam() {
        let grid = Grid::drawn("... ... ...");
        assert_eq!(driven(&grid, &[(1, South), (3, East)]), [3, 0]);
        assert_eq!(driven(&grid, &[(3, East), (5, West)]), [2, 1]);
    }

    #[test]
    fn rounding_holds_a_follower_for_a_tick_at_column_32() {
        let grid = Grid::new(40, 1, |_, _| true);
        assert_eq!(driven(&grid, &[(31, East), (32, East)]), [2, 3]);
        assert_eq!(driven(&grid, &[(33, East), (34, East)]), [3, 3]);
    }
}
