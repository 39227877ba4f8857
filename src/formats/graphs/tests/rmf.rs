use std::f64::consts::PI;

use super::*;
use crate::floor::network::plant::Facing;

/// The first level has 10 pixels to a metre. The second has 20, and its picture is turned by a quarter and shifted.
pub(super) const BUILDING: &str = r#"
levels:
  Z:
    elevation: 0
    vertices:
      - [0, 0, 0, "007", {is_charger: [4, true], is_parking_spot: [4, true], mutex: [1, m]}]
      - [100, 0, 0, ""]
      - [25, -10, 0, ""]
      - [25, 10, 0, ""]
    lanes:
      - [0, 1, {bidirectional: [4, true], graph_idx: [2, 0], orientation: [1, forward], speed_limit: [3, 0.5], mutex: [1, m]}]
      - [0, 1, {bidirectional: [4, true], graph_idx: [2, 2], orientation: [1, forward], speed_limit: [3, 0.5], mutex: [1, m]}]
    doors: [[2, 3, {name: [1, gate]}]]
    measurements: [[0, 1, {distance: [3, 10]}]]
    fiducials: [[0, 0, f], [100, 0, g]]
  A:
    elevation: 6
    vertices: [[500, 700, 0, ""], [400, 700, 0, out, {dropoff_ingestor: [1, bin]}]]
    lanes: [[0, 1, {graph_idx: [2, 0], speed_limit: [3, 0]}]]
    measurements: [[0, 1, {distance: [3, 999]}]]
    fiducials: [[500, 500, f], [500, 700, g]]
lifts:
  up: {x: 100, y: 14, yaw: 1.5708, width: 3, depth: 1, reference_floor_name: Z}
"#;

pub(super) const NAV_GRAPH: &str = "
building_name: b
doors: {gate: {endpoints: [[1, -1], [1, 1]], map: L1}}
levels:
  L1:
    vertices: [[0, 0, {name: in, pickup_dispenser: d}], [4, 0, {name: '', lift: up}]]
    lanes:
    - [0, 1, &shared {door_name: gate, orientation_constraint: backward}]
    - [1, 0, *shared]
  L2:
    vertices: [[4, 0, {lift: up}], [4, 3, {name: in}]]
    lanes: [[0, 1, {}]]
";

#[test]
fn levels_are_aligned_with_the_first_through_their_fiducials() {
    let file = load(BUILDING);
    assert_at(file.node("A:0").at_m, [10.0, 0.0]);
    assert_at(file.node("out").at_m, [10.0, -5.0]);
    assert_eq!((file.facts.nodes, file.facts.edges, file.facts.levels, file.facts.lifts), (4, 5, 2, 1));
    assert_near(file.facts.length_m, 45.0);
    assert_eq!(file.plant.levels[1].height_m, 6.0);
}

#[test]
fn doors_and_lifts_follow_from_where_things_lie() {
    let file = load(BUILDING);
    assert_eq!(
        [file.edges("007", "Z:1")[0].door, file.edges("Z:1", "007")[0].door],
        [Some((0, 0.25)), Some((0, 0.75))]
    );
    assert_eq!(file.plant.lifts[0].nodes, [1, 2]);
    let unturned = load(BUILDING.replace("yaw: 1.5708", "yaw: 0"));
    assert!(unturned.plant.lifts.is_empty() && unturned.says("`up`"));
}

#[test]
fn lanes_and_vertices_keep_their_parameters() {
    let file = load(BUILDING);
    let [there, back, above] = &file.plant.edges[..] else { panic!() };
    assert_eq!(
        (there.facing, back.facing, above.facing),
        (Facing::Angle(0.0), Facing::Angle(PI), Facing::Either)
    );
    assert_eq!((there.speed_mps, above.speed_mps, back.types.join("+")), (Some(0.5), None, "0+2".to_owned()));
    assert!(back.groups == [0] && file.node("007").groups == [0] && file.node("007").is_parking);
    assert_eq!(file.roles(), [("007", Role::Charging), ("out", Role::Unloading)]);
}

#[test]
fn other_coordinate_systems_come_out_in_metres() {
    let lane_m = |system: &str, from: &str, to: &str| {
        let level = format!("vertices: [[{from}, 0, a], [{to}, 0, b]], lanes: [[0, 1, {{}}]]");
        load(format!("coordinate_system: {system}\nlevels:\n  L: {{{level}}}")).facts.length_m
    };
    assert_near(lane_m("cartesian_meters", "0, 0", "3, 4"), 5.0);
    assert_near(lane_m("wgs84", "10, 0", "10.001, 0"), 2.0 * PI * 6_378_137.0 / 360_000.0);
    assert_near(lane_m("web_mercator", "130, 128", "130.001, 128"), 2.0 * PI * 6_378_137.0 / 256_000.0);
}

#[test]
fn a_nav_graph_has_aliases_implied_lifts_and_no_heights() {
    let file = load(NAV_GRAPH);
    assert_eq!(
        (file.format.as_str(), file.facts.length_m, file.facts.lifts),
        ("Open-RMF nav graph", 11.0, 1)
    );
    assert_eq!(
        (file.plant.levels[file.node("in (2)").level].height_m, &file.plant.lifts[0].nodes[..]),
        (4.0, &[1, 2][..])
    );
    let back = file.edges("L1:1", "in")[0];
    assert_eq!((back.door, back.facing), (Some((0, 0.75)), Facing::Angle(PI)));
    assert_eq!(file.roles(), [("in", Role::Loading)]);
}
