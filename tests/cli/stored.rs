//! Folders that earlier versions wrote must still open. Nothing in `tests/stored/` may ever be changed:
//! a new format gets a new folder there.

use crate::sandbox::Sandbox;

fn format_1() -> Sandbox {
    Sandbox::with_copy_of("tests/stored/format-1")
}

/// Its one robot has a corridor to itself, so no change to a planner can alter it.
#[test]
fn a_run_of_format_1_verifies_and_is_reported() {
    let sandbox = format_1();
    sandbox.ok("verify run");
    sandbox.ok("report run");
    let page = sandbox.read("run/report.html");
    assert!(["Run of corridor", "dock (unloading)", "Throughput"].iter().all(|phrase| page.contains(phrase)));
}

#[test]
fn a_sweep_of_format_1_is_reported_and_compared_with_its_experiment_made_again() {
    let sandbox = format_1();
    sandbox.ok("report sweep");
    assert!(sandbox.read("sweep/report.html").contains("fleet.laden_mps"));
    sandbox.ok("sweep experiment.toml --out again");
    assert_eq!(sandbox.ok("compare sweep again --tolerance 0 --json").json()["pairs"], 10);
}

#[test]
fn a_run_that_now_differs_is_put_down_to_the_build_that_made_it() {
    let sandbox = format_1();
    let summary = sandbox.read("run/summary.csv");
    sandbox.write("run/summary.csv", summary.replace("f80347c02e23d223", "0123456789abcdef"));
    let output = sandbox.run("verify run --json");
    assert_eq!(output.status, 1);
    assert!(
        output.stderr.contains("made by waresim 0.1.0 at commit b51ff372dbd0-dirty"),
        "{}",
        output.stderr
    );
    assert_eq!(output.json()["made_by"]["version"], "0.1.0");
    assert_eq!(output.json()["repeated_by"]["version"], env!("CARGO_PKG_VERSION"));
}

#[test]
fn a_sweep_of_another_version_is_not_added_to() {
    let sandbox = format_1();
    let before = sandbox.read("sweep/summary.csv");
    for words in ["sweep experiment.toml --out sweep", "sweep experiment.toml --out sweep --merge"] {
        sandbox.refuses(words, &["another build: waresim 0.1.0 at b51ff372dbd0-dirty"]);
    }
    assert_eq!(sandbox.read("sweep/summary.csv"), before);
}

#[test]
fn a_newer_format_is_refused_by_every_command_that_reads_it() {
    let sandbox = format_1();
    for name in ["run/run.toml", "sweep/sweep.toml"] {
        sandbox.write(name, sandbox.read(name).replacen("format = 1", "format = 2\nnew_key = 1", 1));
    }
    for words in [
        "verify run",
        "run run/run.toml",
        "report run",
        "report sweep",
        "compare sweep sweep",
        "sweep experiment.toml --out sweep",
    ] {
        sandbox
            .refuses(words, &["this is format 2, and this waresim reads formats up to 1", "upgrade waresim"]);
    }
}

#[test]
fn studies_of_format_1_are_reported() {
    let sandbox = Sandbox::with_copy_of("tests/stored/studies-format-1");
    for (study, phrases) in [
        ("size", ["It takes 2 robots", "The fleets that were tried", "As the fleet grows"]),
        ("chargers", ["It takes 1 charger", "The numbers of chargers that were tried", "Assumptions"]),
        ("why", ["The best remedy is", "Remedies", "no traffic between ports"]),
    ] {
        sandbox.ok(&format!("report {study}"));
        let page = sandbox.read(&format!("{study}/report.html"));
        phrases.iter().for_each(|phrase| assert!(page.contains(phrase), "{study}: {phrase}"));
    }
    sandbox.ok("verify why/base");
}

const COMMIT_OF_0_2_0: &str = "9198c5ca2db2";

/// All that 0.2.0 stores, as its commit 9198c5c wrote it.
fn release_0_2_0() -> Sandbox {
    Sandbox::with_copy_of("tests/stored/0.2.0")
}

/// Whether the repeat is the stored run. If it is not, that must be put down to the build.
fn verifies(sandbox: &Sandbox, run: &str) -> bool {
    let output = sandbox.run(&format!("verify {run} --json"));
    assert_eq!(output.json()["made_by"]["commit"], COMMIT_OF_0_2_0, "{run}");
    let blames_the_build =
        output.stderr.contains(&format!("made by waresim 0.2.0 at commit {COMMIT_OF_0_2_0}"))
            && output.stderr.contains("may plan differently");
    assert!(output.status == 0 || (output.status == 1 && blames_the_build), "{run}: {}", output.stderr);
    output.status == 0
}

#[track_caller]
fn assert_reported(sandbox: &Sandbox, folder: &str, phrases: &[&str]) {
    sandbox.ok(&format!("report {folder}"));
    let page = sandbox.read(&format!("{folder}/report.html"));
    phrases.iter().for_each(|phrase| assert!(page.contains(phrase), "{folder}: no {phrase:?}"));
}

#[test]
fn a_run_of_each_feature_of_0_2_0_is_reported_and_verifies_unless_it_is_known_to_have_changed() {
    // These are planned otherwise: all but `breaks` by the timed engine of `flow`.
    const CHANGED: [&str; 7] =
        ["battery", "breaks", "everything", "from-to-table", "handover", "pods", "zones"];
    let sandbox = release_0_2_0();
    let folders = sandbox.path("runs").read_dir().unwrap();
    let names: Vec<String> = folders.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    assert_eq!(names.len(), 16);
    for name in names {
        let run = format!("runs/{name}");
        assert_reported(&sandbox, &run, &["Run of ", "Assumptions", "Timeline", "<h2>Robots and "]);
        assert!(verifies(&sandbox, &run) || CHANGED.contains(&name.as_str()), "{name} has changed");
        sandbox.ok(&format!("compare {run} {run} --same-hashes"));
    }
}

#[test]
fn sweeps_of_0_2_0_are_reported_and_paired_with_their_experiments_made_again() {
    let sandbox = release_0_2_0();
    assert_reported(
        &sandbox,
        "sweep",
        &["Sweep of 2 scenarios", "Assumptions: battery", "Assumptions: pods"],
    );
    assert_reported(&sandbox, "instances", &["Solvers on corridor", "lacam"]);
    for (experiment, stored, pairs) in [("experiment", "sweep", 8), ("instances", "instances", 2)] {
        sandbox.ok(&format!("sweep {experiment}.toml --out {stored}-again"));
        assert_eq!(sandbox.run(&format!("compare {stored} {stored}-again --json")).json()["pairs"], pairs);
    }
}

#[test]
fn studies_of_0_2_0_are_reported() {
    let sandbox = release_0_2_0();
    assert_reported(&sandbox, "size", &["3 and 4 robots tie", "The fleets that were tried"]);
    assert_reported(&sandbox, "why", &["moves 306 pallets an hour", "Remedies", "Where robots wait"]);
    assert!(verifies(&sandbox, "why/base"));
}

#[test]
fn a_league_result_of_0_2_0_replays_and_a_floor_that_it_traced_runs() {
    let sandbox = release_0_2_0();
    let replayed = sandbox.ok("verify league-2026-result.json --instance league-2026.json --json").json();
    assert_eq!(replayed["tasks"], 14);
    assert!(
        sandbox.ok("run traced.toml --duration 90 --out traced --json").json()["packages"].as_u64() > Some(0)
    );
    assert_reported(&sandbox, "traced", &["Run of traced"]);
}
