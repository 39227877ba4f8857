use std::f64::consts::FRAC_PI_4;

use serde_json::{Value, json};

use super::assert_near;
use crate::formats::Text;
use crate::formats::graphs::{Factsheet, factsheet};

fn read(sheet: &Value) -> Result<Factsheet, String> {
    factsheet(&Text::new("sheet", &sheet.to_string())).map_err(|error| error.to_string())
}

fn rectangle(rear: f64, front: f64, side: f64) -> Value {
    [(rear, -side), (front, -side), (front, side), (rear, side)]
        .iter()
        .map(|(x, y)| json!({"x": x, "y": y}))
        .collect()
}

#[test]
fn both_versions_give_the_same_vehicle_and_pass_over_a_safety_field() {
    let (field, body) = (rectangle(-1.0, 4.0, 1.0), rectangle(-0.4, 2.0, 0.5));
    let old = json!({
        "physicalParameters": {"length": 2.4, "width": 1, "speedMax": 2, "accelerationMax": 0.8, "decelerationMax": -0.5, "angularSpeedMax": FRAC_PI_4},
        "agvGeometry": {"envelopes2d": [{"polygonPoints": field}, {"polygonPoints": body}]},
    });
    let new = json!({
        "physicalParameters": {"length": 2.4, "width": 1, "maximumSpeed": 2, "maximumAcceleration": 0.5, "maximumDeceleration": 1, "maximumAngularSpeed": FRAC_PI_4},
        "mobileRobotGeometry": {"envelopes2d": [{"vertices": body}]},
    });
    let sheet = read(&old).unwrap();
    assert_eq!(
        (sheet.speed_mps, sheet.accel_mps2, sheet.turn_s, sheet.notes.len()),
        (Some(2.0), Some(0.5), Some(2.0), 0)
    );
    assert_near(sheet.pivot_m.unwrap(), -0.8);
    assert_eq!(read(&new), Ok(sheet));
}

#[test]
fn what_is_unstated_is_noted_and_millimetres_are_refused() {
    let with =
        |length: f64| read(&json!({"physicalParameters": {"length": length, "width": 1, "speedMax": 0}}));
    let bare = with(2.0).unwrap();
    assert_eq!((bare.pivot_m, bare.speed_mps, bare.notes.len()), (None, None, 2));
    assert!(with(2400.0).unwrap_err().starts_with("sheet: physicalParameters.length is 2400"));
}
