use serde_json::{Value, json};

use super::*;

pub(super) fn graph() -> Value {
    let point = |id: f64, x: f64| json!({"properties": {"id": id}, "geometry": {"type": "Point", "coordinates": [x, 0]}});
    let line = |from: u8, to: u8, metadata: Value| {
        let geometry = json!({"type": "MultiLineString", "coordinates": [[[0, 0], [50, 50]]]});
        json!({"properties": {"id": 9, "startid": from, "endid": to, "metadata": metadata}, "geometry": geometry})
    };
    json!({"features": [
        line(1, 2, json!({"speed_limit": 40})), line(2, 1, json!({"abs_speed_limit": 0.3})), line(2, 2, json!({})),
        point(1.0, 0.0), point(2.0, 3.0), point(2.0, 4.0),
    ]})
}

#[test]
fn repeated_ids_and_loops_load_and_edges_are_straight() {
    let file = load(graph());
    assert_eq!(
        (file.facts.nodes, file.facts.edges, file.facts.length_m, file.plant.edges.len()),
        (2, 3, 8.0, 2)
    );
}

#[test]
fn one_speed_limit_is_a_percentage_and_the_other_absolute() {
    let limits =
        Vec::from_iter(load(graph()).plant.edges.iter().map(|edge| (edge.speed_share, edge.speed_mps)));
    assert_eq!(limits, [(Some(0.4), None), (None, Some(0.3))]);
}
