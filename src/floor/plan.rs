//! Where a floor lies: on the picture that it was traced from, and in a map's own metres.

use std::sync::Arc;

use super::Point;

/// The picture under a floor.
#[derive(Clone, Debug)]
pub(crate) struct Plan {
    /// As it was read. Only the window and the report decode it.
    pub(crate) file: Arc<[u8]>,
    /// Where the floor's top left corner is, and the side of a cell, in pixels.
    pub(crate) corner_px: [f64; 2],
    pub(crate) cell_px: Option<f64>,
    /// With no `cell_px`, the picture is so many cells wide.
    pub(crate) columns: u32,
}

/// A map's frame, as in ROS: y is to the left of x, so it points up a picture.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct MapFrame {
    /// Where the top left corner of a floor or a picture is, and the angle from the x axis to its rows.
    pub(crate) origin_m: [f64; 2],
    pub(crate) yaw: f64,
    /// The side of its cells or its pixels.
    pub(crate) unit_m: f64,
}

impl MapFrame {
    pub(crate) fn to_map(self, point: Point) -> [f64; 2] {
        let (Point { x, y }, (sin, cos)) = (point * self.unit_m, self.yaw.sin_cos());
        [self.origin_m[0] + x * cos + y * sin, self.origin_m[1] + x * sin - y * cos]
    }

    pub(crate) fn to_floor(self, [x_m, y_m]: [f64; 2]) -> Point {
        let ((x, y), (sin, cos)) = ((x_m - self.origin_m[0], y_m - self.origin_m[1]), self.yaw.sin_cos());
        Point { x: (x * cos + y * sin) / self.unit_m, y: (x * sin - y * cos) / self.unit_m }
    }

    /// A point as messages name it.
    pub(crate) fn label(self, point: Point) -> String {
        let [x_m, y_m] = self.to_map(point);
        format!("x = {x_m:.2} m, y = {y_m:.2} m")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_run_along_the_yaw_and_columns_to_its_right() {
        let frame = MapFrame { origin_m: [10.0, 20.0], yaw: std::f64::consts::FRAC_PI_2, unit_m: 0.5 };
        assert_eq!(frame.label(Point { x: 4.0, y: 2.0 }), "x = 11.00 m, y = 22.00 m");
        assert!((frame.to_floor([11.0, 22.0]) - Point { x: 4.0, y: 2.0 }).length() < 1e-9);
    }
}
