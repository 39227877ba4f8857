//! Time spent at each place, in classes.

use rustc_hash::FxHashMap;

use super::Scene;
use crate::floor::network::drawing::{along, length_of};
use crate::floor::{Cell, Grid, Point};
use crate::words::round_up;

/// On a page. Ever darker, so that the order survives colour blindness and a grey printer.
pub(crate) const HEAT: [&str; 6] = ["#fff7d6", "#fed976", "#fd9f43", "#f0592b", "#c5161d", "#67000d"];

#[derive(Debug, Default)]
pub(crate) struct Heat {
    /// The upper end of each class of [`HEAT`]: round numbers that about double, since a few places hold most of the time.
    pub(crate) limits_s: [f64; HEAT.len()],
    /// Each with its class.
    pub(crate) spots: Vec<(Point, usize)>,
}

impl Heat {
    /// The scale reaches at least this share of the time, so that a floor with next to no waiting looks calm.
    pub(crate) const LEAST_TOP: f64 = 0.25;
    /// A place with less than this share of it stays blank.
    pub(crate) const LEAST_SHOWN: f64 = 0.001;

    /// `times_s` are by cell, out of `span_s`.
    pub(crate) fn new(scene: &Scene, grid: &Grid, mut times_s: Vec<(Cell, f64)>, span_s: f64) -> Self {
        times_s.retain(|&(cell, time_s)| time_s > 0.0 && grid.level_of(cell).is_some());
        let top_s = times_s.iter().fold(Self::LEAST_TOP * span_s, |top_s, &(_, time_s)| time_s.max(top_s));
        let mut limits_s = [round_up(top_s.max(0.1)); HEAT.len()];
        for class in (1..HEAT.len()).rev() {
            limits_s[class - 1] = round_up(limits_s[class] / 3.0);
        }
        times_s.retain(|&(_, time_s)| time_s >= Self::LEAST_SHOWN * span_s);
        let mut points = FxHashMap::from_iter(times_s.iter().map(|&(cell, _)| (cell, grid.centre(cell))));
        // On a route graph, a square's time is put where vehicles most likely stood in it: on a node, a place, or else a lane.
        if let Some(tracks) = grid.graph().filter(|_| !times_s.is_empty()) {
            const STEP: f64 = 0.25;
            let on_lanes = scene.lanes.iter().flat_map(|lane| {
                (0..(length_of(&lane.points) / STEP) as u32)
                    .map(|step| along(&lane.points, f64::from(step) * STEP).at)
            });
            for at in on_lanes.chain(tracks.places.iter().rev().map(|place| place.at)) {
                points.entry(grid.cell_at(at)).and_modify(|point| *point = at);
            }
        }
        let class = |time_s| limits_s[..HEAT.len() - 1].partition_point(|&limit_s| limit_s < time_s);
        Self {
            limits_s,
            spots: times_s.into_iter().map(|(cell, time_s)| (points[&cell], class(time_s))).collect(),
        }
    }
}
