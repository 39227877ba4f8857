//! A run that a fallback made says so wherever its figures are shown.

use crate::sandbox::Sandbox;

/// With no budget to speak of, the solver never finds a plan.
const STARVED: &str = "demo --planner pbs --duration 60 --set planner.budget=1";

#[test]
fn run_report_and_compare_say_that_a_solver_fell_back() {
    let sandbox = Sandbox::new();
    let output = sandbox.ok(&format!("run {STARVED} --out starved --json"));
    // A fallback counts once a period, and moves the fleet in each of its steps.
    assert_eq!(output.json()["planner_fallbacks"], 15);
    assert_eq!(output.json()["fallback_share"], 1.0);
    let words = "pbs fell back in 100.0% of its steps";
    assert!(output.stderr.contains(words), "{}", output.stderr);
    sandbox.ok("report starved");
    assert!(sandbox.read("starved/report.html").contains(words));

    assert!(!sandbox.ok("run demo --planner pbs --duration 60 --out sound").stderr.contains("fell back"));
    let compared = sandbox.ok("compare sound starved --tolerance 100").stdout;
    assert!(compared.contains(&format!("New: {words}")) && !compared.contains("Base:"), "{compared}");
}

#[test]
fn a_sweeps_report_names_the_planner_that_fell_back() {
    let sandbox = Sandbox::new();
    sandbox
        .write("hall.toml", "duration_s = 30\nfloor.rows = 'L....U'\nfleet.robots = 1\nplanner.budget = 1");
    sandbox.write("both.toml", "scenarios = ['hall.toml']\nplanners = ['pibt', 'pbs']\nseeds = [1, 2]");
    sandbox.ok("sweep both.toml --out both");
    sandbox.ok("report both");
    let page = sandbox.read("both/report.html");
    assert!(page.contains("pbs fell back in over 5% of its steps in 2 of 2 runs"));
    assert!(!page.contains("pibt fell back"));
}
