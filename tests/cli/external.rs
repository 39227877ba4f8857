//! A planner in another program.

use serde_json::{Value, json};

use crate::sandbox::Sandbox;

const PLANNER: &str = include_str!("../../examples/planner.py");

const RUN: &str = "run floor/s.toml --allow-external --out a --json";

/// Four robots stand clockwise round a square, and are too wide for rings.
const SCENARIO: &str = r#"
duration_s = 5
floor.rows = """
...>.L
..@..U
......
"""
fleet = { robots = 4, radius_m = 0.45, starts = [[0, 0], [1, 0], [1, 1], [0, 1]] }
planner = { name = "external", command = ["sh", "planner.sh"] }
"#;

/// Shakes hands, answers steps 0 and 1, and reads step 2.
const TWO_GOOD_STEPS: &str = r#"
read line; echo '{"protocol": 1}'
for step in 0 1; do read line; echo '{"actions": ["wait", "wait", "wait", "wait"]}'; done
read line
"#;

fn with_script(script: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("floor/s.toml", SCENARIO).write("floor/planner.sh", script);
    sandbox
}

fn assert_fails(sandbox: &Sandbox, flags: &str, phrases: &[&str]) {
    let output = sandbox.run(&format!("{RUN} {flags}"));
    assert_eq!(output.status, 1, "{}", output.stderr);
    for phrase in phrases {
        assert!(output.stderr.contains(phrase), "no {phrase:?} in: {}", output.stderr);
    }
    assert!(output.stderr.len() < 500, "{}", output.stderr);
    assert!(sandbox.read("a/summary.csv").contains("planner_failed"));
}

fn assert_third_step_fails(script: &str, phrases: &[&str]) {
    assert_fails(&with_script(&format!("{TWO_GOOD_STEPS}{script}")), "", &[&["step 2"], phrases].concat());
}

fn assert_actions_fail(actions: &str, phrase: &str) {
    let answer = json!({ "actions": actions.split(' ').collect::<Vec<_>>() });
    assert_third_step_fails(&format!("echo '{answer}'"), &[phrase]);
}

#[test]
fn the_example_scenario_delivers_and_verifies() {
    let sandbox = Sandbox::new();
    sandbox.write("e/planner.py", PLANNER).write("e/s.toml", include_str!("../../examples/external.toml"));
    let summary = sandbox.ok("run e/s.toml --allow-external --out a --json").json();
    assert!(summary["ppm"].as_f64() > Some(5.0) && summary["collisions"] == 0, "{summary}");
    sandbox.refuses("verify a", &["--allow-external"]);
    assert!(sandbox.ok("verify a --allow-external").stdout.contains("verified"));
}

#[test]
fn the_python_planner_keeps_near_the_built_in_one_on_the_demo() {
    let sandbox = Sandbox::new();
    sandbox.write("planner.py", PLANNER);
    let external = r#"--allow-external --planner external --set planner.command=["python3","planner.py"]"#;
    for key in ["motion.model=continuous", "motion.model=grid", "fleet.radius_m=0.45"] {
        let ppm = |planner: &str| {
            let summary = sandbox.ok(&format!("run demo --json --set {key} {planner}")).json();
            assert_eq!(summary["collisions"], 0);
            summary["ppm"].as_f64().unwrap()
        };
        assert!(ppm(external) > 0.7 * ppm("--planner pibt"), "{key}");
    }
}

#[test]
fn a_scenario_alone_never_starts_a_program() {
    let sandbox = with_script("touch started");
    sandbox.write("sweep.toml", r#"scenarios = ["floor/s.toml"]"#);
    sandbox.refuses("run floor/s.toml", &["--allow-external"]);
    assert_ne!(sandbox.run("sweep sweep.toml --out b").status, 0);
    assert!(!sandbox.path("floor/started").exists());
    sandbox.run(RUN);
    assert!(sandbox.path("floor/started").exists());
}

#[test]
fn the_messages_are_as_documented_and_unknown_fields_are_ignored() {
    let sandbox = with_script(
        r#"while read line; do
            echo "$line" >> heard
            echo '{"protocol": 1, "actions": ["wait", "face-south", "wait", "wait"], "effort": "followed", "x": 1}'
        done"#,
    );
    assert_eq!(sandbox.ok(&format!("{RUN} --set planner.step_time_limit_s=50")).json()["replans"], 0);
    let heard: Vec<Value> =
        sandbox.read("floor/heard").lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let [start, first, second, .., end] = &heard[..] else { panic!("{heard:?}") };
    assert!(start["type"] == "start" && start["protocol"] == 1 && start["robots"] == 4, "{start}");
    let forbidden = json!([{ "cell": [3, 0], "move": "west" }, { "cell": [4, 0], "move": "west" }]);
    assert_eq!(
        start["floor"],
        json!({ "width": 6, "height": 3, "rows": ["......", "..@...", "......"], "forbidden": forbidden })
    );
    assert!(first["type"] == "plan" && first["step"] == 0 && first["rings"] == false, "{first}");
    assert!((1.0..=50.0).contains(&first["time_left_s"].as_f64().unwrap()));
    // A step is a third of a second: 2 for a cell at 1.5 m/s, and 6 for 2 s of loading.
    let load = json!({ "cell": [5, 0], "pace": 2, "dwell": 6, "laden": false });
    assert!(first["robots"].as_array().unwrap().iter().any(|robot| robot["goals"][0] == load), "{first}");
    assert_eq!(second["robots"][1]["cell"], json!([1, 0]));
    assert_eq!(second["robots"][1]["heading"], "south");
    assert_eq!(*end, json!({ "type": "end" }));
}

#[test]
fn the_start_describes_caps_doors_and_closures() {
    let sandbox = with_script("read line; echo \"$line\" > heard");
    let zones = "zones = [{ name = 'gate', areas = [{ from = [3, 1], to = [3, 2] }], max_robots = 1, open_s = 2 },\n\
        { areas = [{ from = [0, 2], to = [0, 2] }], closed_to = ['truck'] }]\n";
    let types = "fleet = { types = [{ name = 'cart' }, { name = 'truck' }], ";
    sandbox.write("floor/s.toml", SCENARIO.replace("fleet = { ", types) + zones).run(RUN);
    let start: Value = serde_json::from_str(&sandbox.read("floor/heard")).unwrap();
    let gate = json!({ "name": "gate", "cells": [[3, 1], [3, 2]], "max_robots": 1, "opening": 6 });
    assert_eq!(start["zones"], json!([gate]));
    assert_eq!(start["closed"], json!([{ "robots": [1, 3], "cells": [[0, 2]] }]));
}

#[test]
fn an_illegal_move_names_its_robot() {
    assert_actions_fail("wait north wait wait", "robot 1 cannot move north");
    assert_actions_fail("east wait wait wait", "robots 0 and 1 both end in (1, 0)");
    assert_actions_fail("east west wait wait", "robots 0 and 1 swap");
    assert_actions_fail("east south west north", "robot 0 at (0, 0) moves in a closed ring of 4");
}

#[test]
fn narrow_robots_may_move_in_a_ring() {
    let script = r#"echo '{"actions": ["east", "south", "west", "north"]}'; read line; exit 3"#;
    assert_fails(
        &with_script(&format!("{TWO_GOOD_STEPS}{script}")),
        "--set fleet.radius_m=0.25",
        &["step 3"],
    );
}

#[test]
fn a_wrong_action_or_count_names_its_robot() {
    assert_actions_fail("wait wait jump wait", r#"robot 2 has the unknown action `"jump"`"#);
    assert_actions_fail("wait wait wait", "robot 3 has no action");
    assert_actions_fail("wait wait wait wait wait", "there is no robot 4");
}

#[test]
fn garbage_is_quoted_in_short() {
    assert_third_step_fails("echo thinking hard", &["`thinking hard`", "not a JSON object"]);
    assert_third_step_fails(r"printf '\377\033[2J\n'", &["`\u{FFFD}\u{FFFD}[2J`"]);
    assert_third_step_fails("echo '{}'", &[r#"no list of "actions""#]);
    assert_third_step_fails("exec cat /dev/zero", &["line has no end"]);
}

#[test]
fn the_handshake_must_name_a_known_version() {
    assert_fails(&with_script(r#"echo '{"protocol": 2}'"#), "", &["step 0", "speaks protocol 2"]);
    assert_fails(&with_script("echo '{}'"), "", &["step 0", "first line must be"]);
}

#[test]
fn a_crash_gives_its_exit_status_and_its_own_words() {
    assert_third_step_fails("echo out of luck >&2; exit 7", &["out of luck", "exit status: 7"]);
}

#[test]
fn a_program_that_cannot_start_is_named() {
    let flags = r#"--set planner.command=["./missing"]"#;
    assert_fails(&with_script(""), flags, &["step 0", r#"cannot start "./missing""#]);
}

#[cfg(unix)]
#[test]
fn a_relative_program_is_found_in_the_scenarios_folder() {
    let sandbox = with_script("exit 7");
    sandbox.write("floor/s.toml", SCENARIO.replace(r#"["sh""#, r#"["./shell""#));
    std::os::unix::fs::symlink("/bin/sh", sandbox.path("floor/shell")).unwrap();
    assert_fails(&sandbox, "", &["exit status: 7"]);
}

#[test]
fn a_silent_program_is_given_up_on_and_killed() {
    let sandbox = with_script(&format!("echo $$ > pid\n{TWO_GOOD_STEPS}exec sleep 60"));
    assert_fails(&sandbox, "--set planner.patience_s=1", &["step 2", "no answer in 1 s"]);
    assert!(!std::path::Path::new("/proc").join(sandbox.read("floor/pid").trim()).exists());
}

#[test]
fn a_program_that_never_reads_cannot_block_the_run() {
    let sandbox = with_script(r#"exec yes '{"protocol": 1, "actions": ["wait", "wait", "wait", "wait"]}'"#);
    assert_fails(&sandbox, "--duration 36000 --set planner.patience_s=0.5", &["did not read its input"]);
}
