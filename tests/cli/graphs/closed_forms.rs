//! Lanes and rings whose flow is known.

use super::{assert_near, figure, site, sound_run, stations, track};
use crate::sandbox::Sandbox;

/// Vehicles of 1.2 m with a gap of 0.8 m, at 1 m/s: they follow each other every 2 s.
const CARTS: &str = "fleet.length_m = 1.2\nfleet.width_m = 0.8\nfleet.gap_m = 0.8\nmotion.tick_s = 0.05\n";

/// When a robot's turning point first crosses a line of the map's x.
fn crossing_s(sandbox: &Sandbox, robot: usize, x_m: f64) -> f64 {
    let rows = track(sandbox, robot);
    let side = |row: &crate::sandbox::Row| row.number("map_x_m") < x_m;
    rows.iter().find(|row| side(row) != side(&rows[0])).unwrap().number("time_s")
}

/// Ten nodes, 5 m apart.
fn ring() -> Sandbox {
    let radius_m = 2.5 / 18_f64.to_radians().sin();
    let node = |at: u32| {
        let (sin, cos) = (36.0 * f64::from(at)).to_radians().sin_cos();
        format!("n{at} {} {}", radius_m * cos, radius_m * sin)
    };
    let keys = format!(
        "{}ports = {{ load_s = 0, unload_s = 0 }}\nduration_s = 3700\nwarmup_s = 100",
        stations("n0", "n5")
    );
    site(&Vec::from_iter((0..10).map(node)).join(","), "n0>n1>n2>n3>n4>n5>n6>n7>n8>n9>n0", &keys)
}

#[test]
fn a_ring_of_locked_nodes_is_limited_by_its_vehicles_or_by_its_free_nodes() {
    let sandbox = ring();
    for robots in [3, 5, 8] {
        let summary = sound_run(&sandbox, &format!("--planner shortest-route --robots {robots}"));
        println!("ring of {robots}: {}", figure(&summary, "packages"));
        assert_near(figure(&summary, "packages"), 3600.0 * f64::from(robots.min(10 - robots)) / 50.0, 0.05);
    }
    // A full ring moves only each time that its deadlock is cleared.
    let full = sound_run(&sandbox, "--planner shortest-route --robots 10");
    assert!(
        figure(&full["planner_counters"], "deadlocks") > 20.0 && figure(&full, "packages") < 40.0,
        "{full}"
    );
}

#[test]
fn on_that_ring_flow_keeps_every_vehicle_moving() {
    for robots in [3, 10, 16] {
        assert_near(
            figure(&sound_run(&ring(), &format!("--robots {robots}")), "packages"),
            3600.0 * f64::from(robots) / 50.0,
            0.05,
        );
    }
}

/// Six vehicles stand in line before a lane of 20 m.
fn line_before_a_lane(keys: &str) -> Sandbox {
    let nodes = "q5 -12 0, q4 -10 0, q3 -8 0, q2 -6 0, q1 -4 0, q0 -2 0, in 0 0, out 20 0, end 60 0, far 60 10, back -12 10";
    let keys = format!(
        "{CARTS}{}fleet.start_nodes = ['q0', 'q1', 'q2', 'q3', 'q4', 'q5']\nfleet.robots = 6\n{keys}",
        stations("end", "back")
    );
    site(nodes, "q5>q4>q3>q2>q1>q0>in>out>end>far>back>q5", &keys)
}

#[test]
fn a_one_way_lane_passes_a_vehicle_for_each_length_and_gap() {
    let sandbox = line_before_a_lane("");
    sound_run(&sandbox, "--duration 40 --trace trace.csv");
    let per_hour = 5.0 * 3600.0 / (crossing_s(&sandbox, 5, 19.0) - crossing_s(&sandbox, 0, 19.0));
    println!("one way: {per_hour}");
    assert_near(per_hour, 1800.0, 0.05);
}

#[test]
fn an_exclusive_block_passes_a_vehicle_each_time_that_it_is_cleared() {
    let sandbox = line_before_a_lane("zones = [{ nodes = ['in', 'out'], max_robots = 1 }]");
    sound_run(&sandbox, "--duration 140 --trace trace.csv");
    let per_hour = 5.0 * 3600.0 / (crossing_s(&sandbox, 5, 10.0) - crossing_s(&sandbox, 0, 10.0));
    println!("block: {per_hour}");
    assert_near(per_hour, 3600.0 / 21.2, 0.05);
}

/// Two straight lanes of opposite directions cross at so small an angle that they are within a vehicle's width for 20 m.
#[test]
fn a_single_lane_passes_groups_of_four_in_turn() {
    let line = |side: &str, way: f64| {
        let along = [-19.0, -17.0, -15.0, -13.0, 61.0].into_iter().enumerate();
        Vec::from_iter(
            along.map(|(at, along_m)| format!("{side}{at} {} {}", way * along_m * 0.9992, along_m * 0.04)),
        )
        .join(",")
    };
    let nodes =
        format!("{},{}, east 61 -9, west -61 -9, west0 -19 -9, east0 19 -9", line("w", 1.0), line("e", -1.0));
    let keys = format!(
        "{CARTS}{}fleet.start_nodes = ['w3', 'w2', 'w1', 'w0', 'e3', 'e2', 'e1', 'e0']\nfleet.robots = 8\n\
         tasks = {{ source = 'file', file = 'a.csv' }}",
        stations("w4 e4", "east west")
    );
    let sandbox = site(&nodes, "w0>w1>w2>w3>w4>east>east0>e0>e1>e2>e3>e4>west>west0>w0", &keys);
    sandbox.write("a.csv", format!("time,from,to\n{}{}", "0,w4,east\n".repeat(4), "0,e4,west\n".repeat(4)));
    sound_run(&sandbox, "--duration 70 --trace trace.csv");
    let per_hour = 4.0 * 3600.0 / (crossing_s(&sandbox, 4, 0.0) - crossing_s(&sandbox, 0, 0.0)).abs();
    println!("groups of four: {per_hour}");
    assert_near(per_hour, 4.0 * 3600.0 / (21.2 + 3.0 * 2.0), 0.05);
}
