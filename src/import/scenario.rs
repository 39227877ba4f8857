//! The scenario that a traced floor is printed as.

use std::path::Path;

use super::Traced;
use crate::features::zones::{Area, ZoneSettings};
use crate::floor::legend::COMMENT;

/// A first guess at a fleet: one robot for so many free cells.
const CELLS_FOR_A_ROBOT: usize = 40;

fn tidy(number: f64) -> f64 {
    (number * 1e9).round() / 1e9 + 0.0
}

fn zone(ZoneSettings { areas, speed_mps, speed_share, .. }: &ZoneSettings) -> String {
    let limit = speed_mps.map_or(format!("speed_share = {:?}", speed_share.unwrap_or(1.0)), |speed| {
        format!("speed_mps = {speed:?}")
    });
    let areas: String =
        areas.iter().map(|Area { from, to }| format!("    {{ from = {from:?}, to = {to:?} }},\n")).collect();
    format!("\n\n[[zones]]                 # from the speed mask\n{limit}\nareas = [\n{areas}]")
}

impl Traced {
    /// `plan` is the picture's path, as the scenario is to name it.
    pub(crate) fn scenario(&self, plan: &Path) -> String {
        let rows = self
            .symbols
            .chunks(self.cells.free.width)
            .map(String::from_utf8_lossy)
            .collect::<Vec<_>>()
            .join("\n");
        let robots =
            (self.symbols.iter().filter(|&&symbol| symbol != b'@').count() / CELLS_FOR_A_ROBOT).clamp(1, 100);
        let (cell_m, radius_m, pixel_m) = (self.frame.unit_m, self.radius_m, self.source.frame().unit_m);
        let (origin_m, corner_px) = (self.frame.origin_m.map(tidy), self.cells.lattice.corner.map(tidy));
        let yaw = if self.frame.yaw == 0.0 {
            String::new()
        } else {
            format!("origin_yaw = {:?}\n", self.frame.yaw)
        };
        let (plan, zones) = (
            toml::Value::from(plan.to_string_lossy().as_ref()),
            String::from_iter(self.zones.iter().map(zone)),
        );
        format!(
            r#"# A floor traced from a plan. Draw on it with `waresim edit FILE`, or here, and run it with `waresim run FILE`.
duration_s = 600

[floor]
cell_m = {cell_m:?}
{COMMENT}
rows = """
{rows}
"""
# The widest robot's radius that keeps clear of all that the plan shows.
clearance_m = {radius_m:?}
# The floor's top left corner on the map. Any cell may be given in the map's metres, as {{ x_m = 3.5, y_m = 12 }}.
origin_m = {origin_m:?}
{yaw}# The picture that the window and the report show under the floor.
plan = {plan}
plan_pixel_m = {pixel_m:?}
plan_corner_px = {corner_px:?}

[ports]                   # with none, packages go between any two cells
load_s = 5.0
unload_s = 5.0

[fleet]                   # these are guesses: take your robot's from its data sheet
robots = {robots}
radius_m = {radius_m:?}
unladen_mps = 1.5
laden_mps = 1.0
accel_mps2 = 1.0
turn_s = 1.0              # for a quarter turn{zones}"#
        )
    }
}
