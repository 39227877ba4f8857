//! Places between the centres of cells.

use std::ops::{Add, Mul, Sub};

use super::{Cell, Direction};

/// A place on the floor, or a displacement, measured in cells. Cell `(x, y)` has its centre at
/// `(x + 0.5, y + 0.5)`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Point {
    /// Distance from the left edge.
    pub x: f64,
    /// Distance from the top edge.
    pub y: f64,
}

/// A place within a cell, as `rrt-star` gives its waypoints.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Spot {
    pub(crate) cell: Cell,
    /// From the cell's centre, in units of [`Self::PRECISION`].
    pub(crate) offset: [i8; 2],
}

impl Spot {
    /// In cells. Fine enough for driving, and coarse enough to keep routes small.
    pub(crate) const PRECISION: f64 = 1.0 / 256.0;
}

impl Point {
    /// In the same direction, and no longer than `length`.
    pub(crate) fn capped(self, length: f64) -> Self {
        if self.length() > length { self * (length / self.length()) } else { self }
    }

    /// The direction of the grid that is nearest to this displacement's.
    pub(crate) fn heading(self) -> Direction {
        match (self.x.abs() >= self.y.abs(), self.x >= 0.0, self.y >= 0.0) {
            (true, true, _) => Direction::East,
            (true, false, _) => Direction::West,
            (false, _, true) => Direction::South,
            (false, _, false) => Direction::North,
        }
    }

    /// The shortest displacement to this point from the cell with that centre; zero inside it.
    pub(crate) fn offset_from_square(self, centre: Self) -> Self {
        let from_centre = self - centre;
        from_centre - Self { x: from_centre.x.clamp(-0.5, 0.5), y: from_centre.y.clamp(-0.5, 0.5) }
    }

    pub(crate) fn dot(self, other: Self) -> f64 {
        self.x * other.x + self.y * other.y
    }

    /// Positive if `other` lies a little further from the x axis towards the y axis.
    pub(crate) fn cross(self, other: Self) -> f64 {
        self.x * other.y - self.y * other.x
    }

    /// From the x axis towards the y axis.
    pub(crate) fn quarter_turned(self) -> Self {
        Self { x: -self.y, y: self.x }
    }

    /// The same by any angle, in radians.
    pub(crate) fn turned(self, angle: f64) -> Self {
        let (sin, cos) = angle.sin_cos();
        self * cos + self.quarter_turned() * sin
    }

    /// From this direction to another, between -π and π.
    pub(crate) fn angle_to(self, other: Self) -> f64 {
        self.cross(other).atan2(self.dot(other))
    }

    /// In the same direction, with a length of 1. Nothing stays nothing.
    pub(crate) fn unit(self) -> Self {
        self * self.length().max(f64::MIN_POSITIVE).recip()
    }

    /// Not `hypot`, whose last bit differs between platforms.
    pub(crate) fn length(self) -> f64 {
        self.dot(self).sqrt()
    }
}

impl Add for Point {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { x: self.x + other.x, y: self.y + other.y }
    }
}

impl Sub for Point {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self { x: self.x - other.x, y: self.y - other.y }
    }
}

impl Mul<f64> for Point {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self { x: self.x * factor, y: self.y * factor }
    }
}
