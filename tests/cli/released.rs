//! Programs that were written for an earlier release still work. `tests/released/` is never edited.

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

/// What one of `Cargo.toml`'s examples prints.
fn run_example(name: &str, words: &str) -> String {
    let example = Path::new(env!("CARGO_BIN_EXE_waresim"))
        .with_file_name("examples")
        .join(format!("{name}{}", std::env::consts::EXE_SUFFIX));
    let sandbox = Sandbox::new();
    let output = Command::new(example)
        .args(words.split_whitespace())
        .current_dir(sandbox.path(""))
        .output()
        .unwrap_or_else(|_| panic!("run a plain `cargo test`, or first `cargo build --example {name}`"));
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn the_rust_planner_of_0_1_0_delivers() {
    let printed = run_example("released_own_planner", "run demo --planner my-pibt --duration 120 --json");
    assert_delivers_safely(&serde_json::from_str(&printed).unwrap(), "my-pibt");
}

#[test]
fn the_rust_program_of_0_2_0_runs() {
    assert_eq!(run_example("released_library", ""), "ok\n");
}

#[test]
fn the_python_planner_of_0_1_0_delivers() {
    let sandbox = Sandbox::with_copy_of("tests/released/0.1.0");
    assert_delivers_safely(&sandbox.ok("run external.toml --allow-external --json").json(), "external");
}
