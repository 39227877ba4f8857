//! Instances of the League of Robot Runners, read as its start kit reads them.

use crate::run::write_instance;
use crate::sandbox::Sandbox;

#[test]
fn a_second_map_after_the_promised_rows_is_left_but_a_spare_row_is_refused() {
    let sandbox = Sandbox::new();
    write_instance(&sandbox, r#""numTasksReveal": 1"#, "1\n3,4");
    let map = sandbox.read("in/a.map");
    sandbox.write("in/a.map", format!("{map}\n{}", map.replace('.', "@")));
    assert!(sandbox.ok("run in/a.json --steps 20").stderr.contains("second map from line 8"));
    sandbox.write("in/a.map", format!("{map}....")).refuses("run in/a.json", &["says 2 rows, but 3 follow"]);
}

#[test]
fn the_year_is_told_by_the_keys_and_not_by_the_version() {
    let sandbox = Sandbox::new();
    for version in [r#""2026 LoRR""#, "1.5"] {
        write_instance(&sandbox, &format!(r#""version": {version}"#), "1\n3,4");
        sandbox.ok("run in/a.json --steps 20");
    }
    write_instance(&sandbox, r#""version": "2024 LoRR", "agentCounter": 3"#, "1\n3,4");
    sandbox.ok("run in/a.json --steps 20 --out a");
    assert!(sandbox.read("a/run.toml").contains("lorr-2026"));
}

#[test]
fn the_pool_is_as_large_as_in_32_bits() {
    let sandbox = Sandbox::new();
    sandbox.write("a.tasks", "1\n0,399").write(
        "a.toml",
        "floor = { width = 20, height = 20 }\nfleet.robots = 100\nmotion.model = 'grid'\n\
         tasks = { source = 'lorr-2024', file = 'a.tasks', reveal = 1.15 }",
    );
    assert_eq!(sandbox.ok("run a.toml --planner pibt --steps 1 --json").json()["released"], 115);
}

#[test]
fn a_start_that_is_cut_off_is_not_called_a_wall() {
    let sandbox = Sandbox::new();
    write_instance(&sandbox, r#""numTasksReveal": 1"#, "1\n3,7");
    sandbox.write("in/a.map", ".@..\n@...").refuses("run in/a.json", &["(0, 0) is free, but cut off"]);
    sandbox.write("in/a.map", "@...\n....").refuses("run in/a.json", &["(0, 0) is in a wall\n"]);
}
