//! The four directions of travel.

use serde::{Deserialize, Serialize};

/// A direction on the grid. North is towards row 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Direction {
    /// Towards larger `x`.
    #[default]
    East,
    /// Towards larger `y`.
    South,
    /// Towards smaller `x`.
    West,
    /// Towards smaller `y`.
    North,
}

impl Direction {
    /// Every direction, clockwise from east. A direction's place here is its value as an integer.
    pub const ALL: [Self; 4] = [Self::East, Self::South, Self::West, Self::North];

    /// The direction after this many quarter turns clockwise.
    pub(crate) fn turned(self, quarters: usize) -> Self {
        Self::ALL[(self as usize + quarters) % 4]
    }

    /// The direction after half a turn.
    pub fn opposite(self) -> Self {
        self.turned(2)
    }

    /// The fewest quarter turns from this direction to `other`: 0, 1 or 2.
    pub fn turns_to(self, other: Self) -> u32 {
        [0, 1, 2, 1][(other as usize + 4 - self as usize) % 4]
    }

    /// The direction after one quarter turn on the shortest way to `other`; clockwise on a tie.
    pub(crate) fn towards(self, other: Self) -> Self {
        if self.turns_to(other) == 2 { self.turned(1) } else { other }
    }

    /// The change in `(x, y)` of one step.
    pub fn delta(self) -> (i32, i32) {
        [(1, 0), (0, 1), (-1, 0), (0, -1)][self as usize]
    }

    pub(crate) fn bit(self) -> u8 {
        1 << self as u8
    }

    /// The directions whose [`Self::bit`] is set in the low four bits of `mask`.
    pub(crate) fn each_in(mask: u8) -> impl Iterator<Item = Self> + Clone {
        let mut left = mask & 0xF;
        std::iter::from_fn(move || {
            let lowest = left.trailing_zeros() as usize;
            left &= left.wrapping_sub(1);
            Self::ALL.get(lowest).copied()
        })
    }
}
