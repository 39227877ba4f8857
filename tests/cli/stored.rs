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
    assert!(
        ["Run of corridor", "dock unloading (6, 0)", "Throughput"].iter().all(|phrase| page.contains(phrase))
    );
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
