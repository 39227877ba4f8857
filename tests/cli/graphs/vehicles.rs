//! How one vehicle drives, against arithmetic.

use super::{assert_near, figure, site, sound_run, stations, track};
use crate::sandbox::Sandbox;

const FORKLIFT: &str = "fleet.length_m = 2.4\nfleet.width_m = 1.1\n";

/// The laden trip of the first package, of a lone vehicle. A run's efficiency says whether an empty floor's time is right too.
fn trip_s(sandbox: &Sandbox, flags: &str) -> f64 {
    let summary = sound_run(sandbox, &format!("--robots 1 --duration 400 --set ports.unload_s=1 {flags}"));
    assert_near(figure(&summary, "efficiency"), 1.0, 0.02);
    let package = &sandbox.table("a/packages.csv")[1];
    package.number("delivered_s") - package.number("loaded_s") - 1.0
}

#[test]
fn a_vehicle_keeps_its_speed_through_straight_nodes_and_slight_bends_and_stops_to_turn() {
    let keys = format!("{}{FORKLIFT}fleet.accel_mps2 = 0.5\nfleet.turn_s = 3", stations("a", "e"));
    // The bend at `c` is of 16°, and the corner at `d` of 90°.
    let nodes = "z -9 0, a 0 0, b 7 0, c 20 0, d 32 3.5, e 28.5 15.5, f 27.1 20.3, g -9 20.3";
    assert_near(
        trip_s(&site(nodes, "z>a>b>c>d>e>f>g>z", &keys), ""),
        (32.5 + 2.0) + 3.0 + (12.5 + 2.0),
        0.002,
    );
}

#[test]
fn a_speed_limit_is_kept_from_its_first_metre() {
    let keys = format!("{}fleet.accel_mps2 = 0.25", stations("a", "d"));
    let sandbox =
        site("z -5 0, a 0 0, b 10 0, c 20 0, d 30 0, e 12 20", "z>a>b, b>c:speed_limit: 0.5, c>d>e>z", &keys);
    // Starting and stopping lose 2 s each, and each change of speed 0.5 s.
    assert_near(trip_s(&sandbox, ""), 10.0 + 20.0 + 10.0 + 4.0 + 1.0, 0.002);
}

#[test]
fn a_long_vehicle_backs_out_of_a_spur_at_its_reversing_speed() {
    let keys = format!("{}{FORKLIFT}fleet.reverse_mps = 0.25\nfleet.turn_s = 2", stations("spur", "b"));
    let sandbox = site("a 0 0, m 10 0, b 30 0, c 40 0, d 20 30, spur 10 -5", "a>m>b>c>d>a, m=spur", &keys);
    // Laden, it could also have backed in. Its way there is chosen for itself alone.
    assert_near(trip_s(&sandbox, "--trace trace.csv"), 5.0 / 0.25 + 2.0 + 20.0, 0.002);
    let in_spur = track(&sandbox, 0)
        .into_iter()
        .filter(|row| row.number("map_y_m") < -0.1 && row.number("time_s") > 100.0);
    assert!(in_spur.map(|row| row.number("heading_deg")).all(|heading| heading == 90.0));
    sandbox.refuses("run a.toml --set fleet.turns_on_spot=false", &["no vehicle can get to", "room to turn"]);
}

#[test]
fn a_door_takes_its_time_and_a_zone_its_speed() {
    let keys = format!(
        "{}floor.door_s = 4\nzones = [{{ nodes = ['c', 'd'], speed_mps = 0.5 }}]",
        stations("a", "d")
    );
    let sandbox =
        site("z -5 0, a 0 0, b 10 0, c 20 0, d 30 0, e 12 20", "z>a, a>b:door_name: gate, b>c>d>e>z", &keys);
    // The zone's speed holds from the last metre before it.
    assert_near(trip_s(&sandbox, ""), 4.0 + 19.0 + 11.0 / 0.5, 0.005);
}

/// Two lanes of opposite directions, 1.3 m apart, with no node in common. Loads go up the one, and vehicles come back unladen by the
/// other.
#[test]
fn vehicles_pass_each_other_only_where_their_outlines_allow() {
    let nodes = "a 0 0, b 40 0, c 46 -5, d 52 0, e 46 6, f 40 1.3, g 0 1.3, h -6 6, i -12 0, j -6 -5";
    let sandbox =
        site(nodes, "a>b>c>d>e>f>g>h>i>j>a", &format!("{}{FORKLIFT}fleet.robots = 4", stations("i", "d")));
    let blocked = |flags: &str| {
        figure(
            &sound_run(&sandbox, &format!("--duration 1800 --set warmup_s=300 {flags}")),
            "longest_stand_s",
        )
    };
    // 1.1 m beside 1.4 m fits, and 1.1 m beside 1.6 m does not.
    assert!(blocked("--set fleet.laden_width_m=1.4") < 15.0);
    assert!(blocked("--set fleet.laden_width_m=1.6") > 15.0);
}

#[test]
fn a_train_keeps_the_one_behind_it_at_its_length() {
    let keys = format!(
        "{}fleet.length_m = 1.5\nfleet.width_m = 0.9\nfleet.trailer_m = 6\nports.load_s = 60",
        stations("b", "d")
    );
    let sandbox = site("a 0 0, b 30 0, c 45 0, d 45 30, e 0 30", "a>b>c>d>e>a", &keys);
    sound_run(&sandbox, "--set fleet.start_nodes=['a','e'] --duration 80 --trace trace.csv");
    let [first_m, second_m] = [0, 1].map(|robot| track(&sandbox, robot).last().unwrap().number("map_x_m"));
    assert_near(first_m - second_m, 7.5, 0.001);
}

#[test]
fn a_factsheet_gives_the_figures_that_the_keys_leave_out() {
    let sheet = r#"{"physicalParameters": {"speedMax": 2, "accelerationMax": 0.5, "decelerationMax": -1, "length": 1.8, "width": 0.9}}"#;
    let sandbox = site(
        "z -5 0, a 0 0, b 30 0, c 35 0, d 12 20",
        "z>a>b>c>d>z",
        &format!("{}fleet.factsheet = 'a.json'", stations("a", "b")),
    );
    assert_near(trip_s(sandbox.write("a.json", sheet), ""), 30.0 + 1.0 / 0.5, 0.002);
    assert_eq!(sandbox.table("a/robots.csv")[0].number("length_m"), 1.8);
    sandbox.ok("verify a");
}

#[test]
fn on_a_grid_a_long_vehicle_turns_only_where_it_has_room() {
    let floor =
        |rows: &str| format!("floor.cell_m = 1.3\nfloor.rows = '''{rows}'''\n{FORKLIFT}fleet.robots = 1");
    let sandbox = Sandbox::new();
    sandbox.write("a.toml", floor("\n@@@@@@...\nL........\n@@@@@@...\n@@@@@@@.@\n@@@@@@@U@"));
    assert!(figure(&sound_run(&sandbox, "--duration 300"), "packages") > 5.0);
    sandbox.write("a.toml", floor("\nL.......@\n@@@@@@@.@\n@@@@@@@.@\n@@@@@@@.@\n@@@@@@@U@"));
    sandbox.refuses("run a.toml", &["no vehicle can get to the port"]);
}
