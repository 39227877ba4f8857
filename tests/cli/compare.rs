//! `compare`.

use crate::sandbox::Sandbox;

/// A folder with a row for each figure, seed by seed.
fn folder(sandbox: &Sandbox, name: &str, ppm: &[f64], last_row: &str) {
    let rows: String =
        ppm.iter().zip(1..).map(|(ppm, seed)| format!("a,pibt,5,{seed},{ppm},0,1.0,complete\n")).collect();
    sandbox.write(
        &format!("{name}/summary.csv"),
        format!("scenario,planner,robots,seed,ppm,collisions,runtime_s,status\n{rows}{last_row}"),
    );
}

#[test]
#[ignore = "slow"]
fn a_sweep_passes_against_itself_and_fails_when_its_robots_are_three_percent_slower() {
    let sandbox = Sandbox::new();
    for (name, slowness) in [("a", 1.0), ("b", 0.97)] {
        let (fleet, port_s) =
            (format!("unladen_mps = {}, laden_mps = {slowness:?}", 1.5 * slowness), 2.0 / slowness);
        let set = format!(
            "duration_s = 3600, fleet = {{ {fleet} }}, ports = {{ load_s = {port_s:?}, unload_s = {port_s:?} }}"
        );
        sandbox.write(
            "a.toml",
            format!("scenarios = ['demo']\nrobots = [4]\nseeds = [1, 2, 3]\nset = {{ {set} }}"),
        );
        sandbox.ok(&format!("sweep a.toml --out {name}"));
    }
    assert!(sandbox.ok("compare a a").stdout.ends_with("Passed.\n"));
    assert_eq!(
        ["compare a b", "compare b a", "compare a b --tolerance 5"]
            .map(|command| sandbox.run(command).status),
        [1, 0, 0]
    );
}

#[test]
fn the_interval_is_that_of_a_paired_t_test() {
    let sandbox = Sandbox::new();
    folder(&sandbox, "a", &[10.0, 20.0, 30.0, 40.0], "");
    folder(&sandbox, "b", &[11.0, 22.0, 33.0, 46.0], "");
    let change = sandbox.ok("compare a b --json").json()["groups"][0]["ppm"].take();
    // The differences 1, 2, 3 and 6 have mean 3 and variance 14/3, and t is 3.182446 for three degrees of freedom.
    let margin = 3.182_446 * (14.0_f64 / 3.0 / 4.0).sqrt();
    for (end, expected) in [3.0 - margin, 3.0 + margin].into_iter().enumerate() {
        assert!((change["interval"][end].as_f64().unwrap() - expected).abs() < 1e-5, "{change}");
    }
    assert!(sandbox.ok("compare a b").stdout.contains("25.00 → 28.00 (+12.0% ± 13.7%)"));
}

#[test]
fn a_new_collision_a_missing_run_or_a_worse_status_fails_and_runtime_only_on_request() {
    let sandbox = Sandbox::new();
    folder(&sandbox, "a", &[10.0], "a,pibt,5,2,10,0,1.0,complete");
    let cases = [
        ("a,pibt,5,2,10,1,1.0,complete", "", 1, "seed 2: 1 collisions, up from 0"),
        ("", "", 1, "Missing runs (1)"),
        ("a,pibt,5,2,,,,failed", "", 1, "the status is now failed"),
        ("a,pibt,5,2,10,0,9.0,complete", "", 0, "Passed"),
        ("a,pibt,5,2,10,0,9.0,complete", "--runtime-tolerance 50", 1, "runtime 1.00 → 5.00"),
    ];
    for (last_row, flags, status, phrase) in cases {
        folder(&sandbox, "b", &[10.0], last_row);
        let output = sandbox.run(&format!("compare a b {flags}"));
        assert!(output.status == status && output.stdout.contains(phrase), "{}", output.stdout);
    }
    folder(&sandbox, "b", &[10.0], "a,pibt,5,2,fast,0,1.0,complete");
    sandbox.refuses("compare a b", &["in row 2, ppm is not a number"]);
}
