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

#[test]
fn under_given_demand_package_time_is_shown_and_judged() {
    let sandbox = Sandbox::new();
    for (name, source, [mean_s, p95_s]) in [
        ("base", "poisson", [67, 102]),
        ("slow", "poisson", [148, 328]),
        ("flat", "saturated", [67, 102]),
        ("flat-slow", "saturated", [148, 328]),
    ] {
        let header = "scenario,planner,robots,seed,ppm,task_source,latency_mean_s,latency_p95_s";
        sandbox.write(
            &format!("{name}/summary.csv"),
            format!("{header}\na,pibt,5,1,6,{source},{mean_s},{p95_s}"),
        );
    }
    let output = sandbox.run("compare base slow");
    let phrases = ["mean package time 67.00 → 148.00", "95th percentile of package time 102.00 → 328.00"];
    assert!(
        output.status == 1 && phrases.iter().all(|phrase| output.stdout.contains(phrase)),
        "{}",
        output.stdout
    );
    sandbox.ok("compare slow base");
    // Where a package is released only for a robot that is free, its time says nothing of waiting.
    assert!(!sandbox.ok("compare flat flat-slow").stdout.contains("package time"));
}

#[test]
fn a_changed_state_hash_is_shown_and_fails_only_on_request() {
    let sandbox = Sandbox::new();
    // The third run had a time limit, so no seed repeats it.
    for (name, second, third) in [("a", "b2", "c3"), ("b", "ff", "c3"), ("timed", "b2", "ff")] {
        let rows = format!("a,pibt,5,1,9,true,a1\na,pibt,5,2,9,true,{second}\na,pibt,5,3,9,false,{third}");
        let header = "scenario,planner,robots,seed,ppm,reproducible,state_hash";
        sandbox.write(&format!("{name}/summary.csv"), format!("{header}\n{rows}\na,flow,5,1,9,true,d4"));
    }
    let change = "a, pibt, 5 robots, seed 2: b2 → ff";
    assert!(sandbox.ok("compare a b").stdout.contains(&format!("Changed state hashes (1):\n\n- {change}")));
    let strict = sandbox.run("compare a b --same-hashes --json");
    assert_eq!((strict.status, &strict.json()["changed_hashes"]), (1, &serde_json::json!([change])));
    assert!(!sandbox.ok("compare a timed --same-hashes").stdout.contains("hash"));
    assert!(!sandbox.ok("compare a --planners flow,pibt").stdout.contains("hash"));
    sandbox.refuses("compare a --planners flow,pibt --same-hashes", &["--same-hashes"]);
}
