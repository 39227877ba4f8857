use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_2, PI};

use serde_json::{Value, json};

use super::*;
use crate::floor::network::plant::Facing;

fn node(id: &str, [x, y]: Xy, types: &[&str]) -> Value {
    let properties: Vec<Value> = types.iter().map(|kind| json!({"vehicleTypeId": kind})).collect();
    json!({"nodeId": id, "nodePosition": {"x": x, "y": y}, "vehicleTypeNodeProperties": properties})
}

fn edge(from: &str, to: &str, properties: Value) -> Value {
    json!({"edgeId": format!("{from}{to}"), "startNodeId": from, "endNodeId": to, "vehicleTypeEdgeProperties": properties})
}

/// One edge, from (2, 0) to (0, 2).
pub(super) fn site(properties: Value) -> Value {
    let nodes =
        [node("a", [2.0, 0.0], &["fork", "tug", "cart"]), node("b", [0.0, 2.0], &["fork", "tug", "mule"])];
    json!({"metaInformation": {"lifVersion": "1.0.0"}, "layouts": [{"nodes": nodes, "edges": [edge("a", "b", properties)]}]})
}

/// A quarter circle of radius 2 about `[x, 0]`.
pub(super) fn arc(x: f64) -> Value {
    let points =
        json!([{"x": x + 2.0, "y": 0}, {"x": x + 2.0, "y": 2, "weight": FRAC_1_SQRT_2}, {"x": x, "y": 2}]);
    json!([{"vehicleTypeId": "fork", "trajectory": {"degree": 2, "knotVector": [0, 0, 0, 1, 1, 1], "controlPoints": points}}])
}

#[test]
fn a_weighted_curve_is_a_smooth_quarter_circle() {
    let file = load(site(arc(0.0)));
    assert_near(file.facts.length_m, PI);
    let edge = &file.plant.edges[0];
    edge.bends_m.iter().for_each(|&bend| assert_near(distance(bend, [0.0; 2]), 2.0));
    assert!(edge.bends_m.len() >= 8 && file.sharpest_bend_deg(edge) <= 10.0);
    assert_eq!((file.format.as_str(), file.notes.len()), ("LIF 1.0.0", 0));
}

#[test]
fn a_curve_that_misses_its_nodes_or_lacks_knots_gives_way_to_the_chord() {
    let missing = load(site(arc(5.0)));
    assert!(missing.plant.edges[0].bends_m.is_empty() && missing.says("misses their nodes"));
    assert_near(missing.facts.length_m, PI);
    let mut properties = arc(0.0);
    properties[0]["trajectory"]["knotVector"] = json!([0, 1]);
    let malformed = load(site(properties));
    assert!(malformed.says("malformed"));
    assert_near(malformed.facts.length_m, 8_f64.sqrt());
}

#[test]
fn types_with_the_same_rules_share_an_edge_and_nodes_keep_out_the_rest() {
    let with = |speeds: [f64; 3]| {
        let sets = ["fork", "tug", "cart"].iter().zip(speeds);
        load(site(sets.map(|(kind, speed)| json!({"vehicleTypeId": kind, "maxSpeed": speed})).collect()))
    };
    let types = |file: PlantFile| Vec::from_iter(file.plant.edges.iter().map(|edge| edge.types.join("+")));
    assert_eq!(types(with([1.0; 3])), ["fork+tug"]);
    assert_eq!(types(with([1.0, 2.0, 3.0])), ["fork", "tug"]);
    assert_eq!(with([1.0, 2.0, 3.0]).facts.edges, 1);
}

#[test]
fn an_edge_keeps_its_orientation_turns_and_loads() {
    let file = load(site(json!([
        {"vehicleTypeId": "fork", "vehicleOrientation": "-3.14", "rotationAtEndNodeAllowed": "NONE",
         "loadRestriction": {"loaded": false, "unloaded": true}},
        {"vehicleTypeId": "tug", "vehicleOrientation": PI / 4.0, "orientationType": "GLOBAL"},
    ])));
    let [fork, tug] = &file.plant.edges[..] else { panic!() };
    assert_eq!(
        (fork.facing, fork.forbids_turn, fork.is_closed),
        (Facing::Angle(PI), [false, true], [false, true])
    );
    // The edge points at 135°.
    let Facing::Angle(angle) = tug.facing else { panic!() };
    assert_near(angle, -FRAC_PI_2);
}

#[test]
fn stations_transfer_and_a_charging_action_makes_a_charger() {
    let mut site = site(json!([]));
    site["layouts"][0]["stations"] =
        json!([{"stationId": "dock", "interactionNodeIds": ["a"], "stationHeight": "0.5"}]);
    site["layouts"][0]["nodes"][1]["vehicleTypeNodeProperties"][0]["actions"] =
        json!([{"actionType": "startCharging"}]);
    assert_eq!(load(site).roles(), [("dock", Role::Transfer), ("b", Role::Charging)]);
}

#[test]
fn the_drafts_of_version_2_are_read() {
    for (list, types) in [
        (
            "vehicleTypeEdgeProperties",
            json!({"vehicleTypeIds": ["x.1"], "vehicleOrientations": [0, PI], "maxSpeed": 2}),
        ),
        (
            "mobileRobotTypeEdgeProperties",
            json!({"mobileRobotTypes": [{"manufacturer": "x", "seriesName": "1"}], "maximumSpeed": 2}),
        ),
    ] {
        let nodes = [node("a", [0.0; 2], &[]), node("b", [3.0, 4.0], &[])];
        let edges = [json!({"startNodeId": "a", "endNodeId": "b", list: [types]})];
        let file = load(json!({"origins": [{"layouts": [{"nodes": nodes, "edges": edges}]}]}));
        let edge = &file.plant.edges[0];
        assert_eq!((&edge.types[0][..], edge.facing, edge.speed_mps), ("x.1", Facing::Either, Some(2.0)));
    }
}

#[test]
fn an_edge_into_another_level_becomes_a_lift_with_its_car_away_from_the_lanes() {
    let level = |id: &str, [far, near]: [&str; 2], other: &str| {
        let nodes = [node(far, [0.0; 2], &[]), node(near, [5.0, 0.0], &[])];
        json!({"layoutLevelId": id, "nodes": nodes, "edges": [edge(far, near, json!([])), edge(near, other, json!([]))]})
    };
    let file = load(json!({"layouts": [level("1", ["c", "d"], "b"), level("0", ["a", "b"], "d")]}));
    assert_eq!((file.facts.nodes, file.facts.edges, file.facts.levels, file.facts.lifts), (4, 4, 2, 0));
    assert_eq!((file.plant.lifts.len(), file.plant.lifts[0].nodes.len(), file.plant.edges.len()), (1, 2, 6));
    assert_eq!(file.plant.levels[file.node("car at d").level].height_m, 4.0);
    assert_at(file.node("car at b").at_m, [7.0, 0.0]);
}
