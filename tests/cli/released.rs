//! Planners that were written for an earlier release still work. `tests/released/` is never edited.

use std::path::Path;
use std::process::Command;

use serde_json::Value;

use crate::sandbox::Sandbox;

#[track_caller]
fn assert_delivers_safely(summary: &Value, planner: &str) {
    assert_eq!(summary["planner"], planner);
    assert!(summary["packages"].as_u64() > Some(0), "{summary}");
    assert!(summary["collisions"] == 0 && summary["wall_collisions"] == 0, "{summary}");
}

#[test]
fn the_rust_planner_of_0_1_0_delivers() {
    let example = Path::new(env!("CARGO_BIN_EXE_waresim"))
        .with_file_name("examples")
        .join(format!("released_own_planner{}", std::env::consts::EXE_SUFFIX));
    let sandbox = Sandbox::new();
    let output = Command::new(example)
        .args("run demo --planner my-pibt --duration 120 --json".split(' '))
        .current_dir(sandbox.path(""))
        .output()
        .expect("run a plain `cargo test`, or first `cargo build --example released_own_planner`");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    assert_delivers_safely(&serde_json::from_slice(&output.stdout).unwrap(), "my-pibt");
}

#[test]
fn the_python_planner_of_0_1_0_delivers() {
    let sandbox = Sandbox::with_copy_of("tests/released/0.1.0");
    assert_delivers_safely(&sandbox.ok("run external.toml --allow-external --json").json(), "external");
}
