//! Real plants, against openTCS's measured figures and the referee for shapes.

use super::{assert_near, figure, sound_run};
use crate::sandbox::{Sandbox, shared};

fn imported(file: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.ok(&format!("import $SHARED/data/graphs/{file} --out a.toml"));
    sandbox
}

#[test]
#[ignore = "needs ../shared"]
fn every_plant_runs_from_its_imported_scenario() {
    let facts = std::fs::read_to_string(shared().join("data/graphs/facts.csv")).unwrap();
    for file in facts.lines().skip(1).filter_map(|row| row.split(',').next()) {
        assert!(figure(&sound_run(&imported(file), "--duration 900"), "packages") > 0.0, "{file}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn shortest_route_moves_what_opentcs_does_on_its_demo_plant_and_flow_more() {
    let sandbox = imported("opentcs/demo-01-v0.0.4.xml");
    let stations = [
        "Goods in north 01",
        "Goods in north 02",
        "Goods in south 01",
        "Goods in south 02",
        "Goods out 01",
        "Goods out 02",
        "Storage 01",
        "Storage 02",
    ];
    let keys = format!(
        "\n[floor.places]\nloading = {stations:?}\nunloading = {stations:?}\n[ports]\nload_s = 5\nunload_s = 5"
    );
    sandbox.write("a.toml", sandbox.read("a.toml") + &keys);
    let per_hour = |planner: &str, robots: u32| {
        let flags = format!(
            "--planner {planner} --robots {robots} --duration 15000 --set warmup_s=600 --set floor.door_s=0"
        );
        60.0 * figure(&sound_run(&sandbox, &flags), "ppm")
    };
    for (robots, opentcs) in [(4, 96.9), (12, 179.0)] {
        assert_near(per_hour("shortest-route", robots), opentcs, 0.07);
    }
    assert!(per_hour("flow", 20) > 2.0 * 179.0);
}

#[test]
#[ignore = "needs ../shared"]
fn on_a_two_way_plant_and_in_buildings_with_lifts_every_vehicle_keeps_delivering() {
    for (file, robots) in [
        ("opentcs/aodon-g2.xml", 12),
        ("rmf-building/hotel.building.yaml", 6),
        ("rmf-building/clinic.building.yaml", 7),
    ] {
        let summary =
            sound_run(&imported(file), &format!("--robots {robots} --duration 7200 --set warmup_s=5400"));
        assert!(figure(&summary, "fewest_by_one_robot") > 0.0, "{file}");
    }
}
