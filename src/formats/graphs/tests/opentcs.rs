use std::f64::consts::PI;

use super::*;
use crate::floor::network::plant::Facing;

pub(super) const MODEL: &str = r#"<?xml version="1.0"?>
<model version="7.0.0">
  <point name="a" positionX="0" positionY="0" positionZ="0" vehicleOrientationAngle="NaN" type="PARK_POSITION"/>
  <point name="b" positionX="4000" positionY="0" positionZ="0"/>
  <path name="ab" sourcePoint="a" destinationPoint="b" length="9000" maxVelocity="1500" maxReverseVelocity="500">
    <peripheralOperation name="Open" locationName="gate"/>
    <pathLayout connectionType="BEZIER"><controlPoint x="0" y="-80"/><controlPoint x="80" y="-80"/></pathLayout>
  </path>
  <path name="shut" sourcePoint="b" destinationPoint="a" length="1000" maxVelocity="1000" maxReverseVelocity="0" locked="true"/>
  <vehicle name="v" maxVelocity="2000" maxReverseVelocity="300"><boundingBox length="2400" width="1100" referenceOffsetX="-600"/></vehicle>
  <locationType name="plug"><allowedOperation name="Charging"/></locationType>
  <location name="socket" type="plug"><link point="a"/></location>
  <location name="dock" type="other"><link point="b"/></location>
  <location name="gate" type="other"/>
  <block name="one" type="SINGLE_VEHICLE_ONLY"><member name="ab"/><member name="dock"/></block>
  <block name="way" type="SAME_DIRECTION_ONLY"><member name="ab"/></block>
  <visualLayout scaleX="50" scaleY="50"/>
</model>"#;

/// Drawn from (0, 0) to (4, 0), with the same curve as above. `b` is the model's position of the second point.
fn old_model(b: [u32; 2]) -> String {
    let drawn = |name: &str, properties: [(&str, &str); 2]| {
        let properties =
            properties.map(|(name, value)| format!(r#"<property name="{name}" value="{value}"/>"#));
        format!(
            r#"<modelLayoutElement visualizedObjectName="{name}">{}</modelLayoutElement>"#,
            properties.concat()
        )
    };
    format!(
        r#"<model version="0.0.2"><point name="a" xPosition="0" yPosition="0"/><point name="b" xPosition="{}" yPosition="{}"/>
        <path name="ab" sourcePoint="a" destinationPoint="b" length="8000" maxVelocity="1000" maxReverseVelocity="0"/>
        <vehicle name="v" length="1200"/><visualLayout scaleX="100" scaleY="100">{}{}{}</visualLayout></model>"#,
        b[0],
        b[1],
        drawn("a", [("POSITION_X", "0"), ("POSITION_Y", "0")]),
        drawn("b", [("POSITION_X", "4000"), ("POSITION_Y", "0")]),
        drawn("ab", [("CONN_TYPE", "BEZIER"), ("CONTROL_POINTS", "0,-40;40,-40")]),
    )
}

fn passes(edge: &Edge, point: Xy) -> bool {
    edge.bends_m.iter().any(|&bend| distance(bend, point) < 1e-6)
}

#[test]
fn a_path_keeps_its_declared_length_and_is_driven_back_in_reverse() {
    let file = load(MODEL);
    assert_eq!((file.facts.edges, file.facts.length_m, file.plant.edges.len()), (3, 19.0, 2));
    let rules = |edge: &Edge| (edge.length_m, edge.speed_mps, edge.facing, edge.door);
    assert_eq!(rules(file.edges("a", "b")[0]), (Some(9.0), Some(1.5), Facing::Either, Some((0, 0.5))));
    assert_eq!(rules(file.edges("b", "a")[0]), (Some(9.0), Some(0.5), Facing::Angle(PI), Some((0, 0.5))));
    assert!(file.says("locked") && file.says("`shut`"));
}

#[test]
fn control_points_are_scaled_and_turned_upright() {
    let file = load(MODEL);
    // Halfway, a cubic is at 3/4 of its control points' height.
    assert!(
        file.plant.edges.iter().all(|edge| passes(edge, [2.0, 3.0]) && file.sharpest_bend_deg(edge) <= 10.0)
    );
    assert!(file.edges("b", "a")[0].bends_m[0][0] > 3.9);
}

#[test]
fn places_blocks_and_the_vehicle_are_read() {
    let file = load(MODEL);
    assert_eq!(file.roles(), [("socket", Role::Charging), ("dock", Role::Transfer)]);
    assert!(file.node("a").is_parking && !file.node("b").is_parking && file.says("same-direction"));
    assert_eq!(file.plant.groups, ["one"]);
    assert_eq!([&file.plant.edges[0].groups, &file.node("b").groups], [&[0], &[0]]);
    let vehicle = file.vehicle.unwrap();
    assert_eq!((vehicle.length_m, vehicle.width_m, vehicle.pivot_m), (2.4, Some(1.1), Some(-0.6)));
    assert_eq!((vehicle.speed_mps, vehicle.reverse_mps), (Some(2.0), Some(0.3)));
}

#[test]
fn the_drawing_stands_in_for_a_model_without_positions() {
    let file = load(old_model([0, 0]));
    assert_at(file.node("b").at_m, [4.0, 0.0]);
    assert!(passes(&file.plant.edges[0], [2.0, 3.0]));
    assert_eq!(file.vehicle.map(|vehicle| (vehicle.length_m, vehicle.width_m)), Some((1.2, None)));
}

#[test]
fn a_drawn_curve_is_fitted_to_the_model_unless_they_differ_too_much() {
    let turned = load(old_model([0, 4000]));
    assert!(passes(&turned.plant.edges[0], [-3.0, 2.0]) && turned.says("disagree"));
    let stretched = load(old_model([40_000, 0]));
    assert!(stretched.plant.edges[0].bends_m.is_empty() && stretched.says("straight"));
}

#[test]
fn only_clear_storeys_are_levels() {
    let with = |heights: [u32; 4]| {
        let point = |at: usize| {
            format!(r#"<point name="{at}" xPosition="{at}000" yPosition="0" zPosition="{}"/>"#, heights[at])
        };
        let path =
            r#"<path name="up" sourcePoint="1" destinationPoint="2" length="1000" maxVelocity="1000"/>"#;
        let file = load(format!("<model>{}{path}</model>", [0, 1, 2, 3].map(point).concat()));
        (file.facts.levels, file.plant.levels.len(), file.plant.lifts.len())
    };
    assert_eq!(with([0, 10, 5000, 5000]), (3, 2, 1));
    assert_eq!(with([0, 1500, 3000, 4500]), (4, 1, 0));
}
