//! nav2's keep-out and speed masks. Each has its own origin and resolution, and says nothing of what it does not cover.

use std::collections::BTreeMap;

use super::bitmap::Bitmap;
use super::lattice::Cells;
use crate::features::zones::{Area, ZoneSettings};
use crate::floor::{MapFrame, Point};
use crate::formats::floors::ros::{OCCUPIED, RosMap};
use crate::scenario::{InputError, Xy};

/// How a speed mask's values become limits, as in nav2's filter info server.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SpeedScale {
    pub(crate) base: f64,
    pub(crate) multiplier: f64,
    /// Otherwise they are percent of a robot's own speed.
    pub(crate) is_in_mps: bool,
}

/// The known values of the mask's pixels that overlap a square of the plan's.
fn values_under(mask: &RosMap, plan: MapFrame, [x, y]: [f64; 2], side: f64) -> impl Iterator<Item = u8> {
    const ROUNDING: f64 = 1e-6;
    let (corner, side) =
        (mask.frame.to_floor(plan.to_map(Point { x, y })), side * plan.unit_m / mask.frame.unit_m);
    let span = move |from: f64, end: usize| {
        (from + ROUNDING) as usize..((from + side - ROUNDING).ceil() as usize).min(end)
    };
    let (width, height) = (mask.picture.width, mask.picture.height);
    span(corner.y, height)
        .flat_map(move |y| span(corner.x, width).filter_map(move |x| mask.value(y * width + x)))
}

pub(super) fn check_yaw(mask: &RosMap, plan: MapFrame) -> Result<(), InputError> {
    if (mask.frame.yaw - plan.yaw).abs() > 1e-6 {
        let cause = format!("the mask {} is turned against the map", mask.image.display());
        return Err(InputError::new(
            cause,
            format!("draw it on a copy of the map, and give its origin the same yaw, {}", plan.yaw),
        ));
    }
    Ok(())
}

/// Lesser values only add to nav2's costs, and keep no robot out.
pub(super) fn kept_out(mask: &RosMap, plan: MapFrame, ink: &Bitmap) -> Bitmap {
    let is_kept_out = |index| {
        values_under(mask, plan, ink.xy(index).map(|at| at as f64), 1.0).any(|value| value == OCCUPIED)
    };
    Bitmap::new([ink.width, ink.height], is_kept_out)
}

/// A zone for each limit. A cell has the lowest under a robot at its centre, since a mask often has the map's walls on it too.
pub(super) fn speed_zones(
    mask: &RosMap,
    scale: SpeedScale,
    plan: MapFrame,
    cells: &Cells,
) -> Result<Vec<ZoneSettings>, InputError> {
    let (lattice, limit) = (cells.lattice, |value: u8| scale.base + scale.multiplier * f64::from(value));
    // nav2 takes a value of 0, a limit of 0 and a share beyond the whole for no limit.
    let is_limit = |&value: &u8| value > 0 && limit(value) > 0.0 && (scale.is_in_mps || limit(value) < 100.0);
    let mut by_value: BTreeMap<u8, Vec<Xy>> = BTreeMap::new();
    for xy in cells.free_xy() {
        let values =
            values_under(mask, plan, lattice.centre(xy).map(|at| at - lattice.radius), 2.0 * lattice.radius);
        if let Some(value) = values.filter(is_limit).min_by(|&a, &b| limit(a).total_cmp(&limit(b))) {
            by_value.entry(value).or_default().push(xy.map(|at| at as u32));
        }
    }
    let zone = |(value, cells): (u8, Vec<Xy>)| {
        let (limit, range) =
            ((1e3 * limit(value)).round(), if scale.is_in_mps { 1.0..=1e5 } else { 1e3..=1e5 });
        if !range.contains(&limit) {
            let cause = format!("the speed mask's value {value} gives a limit of {}", limit / 1e3);
            return Err(InputError::new(
                cause,
                "give --speed-base and --speed-multiplier as nav2's filter info server has them",
            ));
        }
        let (speed_mps, speed_share) =
            (scale.is_in_mps.then_some(limit / 1e3), (!scale.is_in_mps).then_some(limit / 1e5));
        Ok(ZoneSettings { areas: Area::covering(cells), speed_mps, speed_share, ..ZoneSettings::default() })
    };
    by_value.into_iter().map(zone).collect()
}
