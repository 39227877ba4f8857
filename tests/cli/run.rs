//! `run`, `verify` and `list`.

use crate::sandbox::Sandbox;

const FIXED_COLUMNS: &str = "scenario,planner,controller,robots,seed,sim_time_s,packages,ppm,collisions,\
    wall_collisions,runtime_s,planner_time_s,replans,planner_fallbacks,efficiency,reproducible,state_hash,\
    waresim_version";

/// One robot at the top left of an empty 4 × 2 floor.
pub fn write_instance(sandbox: &Sandbox, rules: &str, tasks: &str) {
    let files = r#""mapFile": "a.map", "agentFile": "a.agents", "taskFile": "a.tasks""#;
    sandbox
        .write("in/a.json", format!("{{{files}, \"teamSize\": 1, {rules}}}"))
        .write("in/a.map", "type octile\nheight 2\nwidth 4\nmap\n....\n....\n")
        .write("in/a.agents", "1\n0\n")
        .write("in/a.tasks", tasks);
}

#[test]
fn the_demo_writes_tables_that_agree_with_each_other() {
    let sandbox = Sandbox::new();
    let summary = sandbox.ok("run demo --out a --json --duration 125").json();
    assert!(sandbox.read("a/summary.csv").starts_with(FIXED_COLUMNS));
    assert!(FIXED_COLUMNS.split(',').all(|column| !summary[column].is_null()));
    let packages = summary["packages"].as_u64().unwrap();
    assert!(packages > 0);
    assert_eq!(sandbox.read("a/packages.csv").lines().count() as u64, packages + 1);
    let timeline = sandbox.read("a/timeline.csv");
    let by_interval: Vec<u64> =
        timeline.lines().skip(1).map(|row| row.split(',').nth(1).unwrap().parse().unwrap()).collect();
    assert_eq!((by_interval.len(), by_interval.iter().sum::<u64>()), (13, packages));
    let shares = summary.as_object().unwrap().iter().filter(|(column, _)| column.ends_with("_share"));
    assert!((shares.filter_map(|(_, share)| share.as_f64()).sum::<f64>() - 1.0).abs() < 1e-4);
}

#[test]
fn a_seed_gives_the_same_run_on_any_number_of_threads_and_another_seed_does_not() {
    let sandbox = Sandbox::new();
    for planner in ["pibt", "cbs"] {
        let run = |name: &str, flags: &str| {
            let command = format!("run demo --planner {planner} --set fleet.delay_probability=0.05 --json");
            let summary = sandbox.ok(&format!("{command} --out {planner}{name} {flags}")).json();
            (summary["state_hash"].clone(), sandbox.read(&format!("{planner}{name}/packages.csv")))
        };
        let first = run("a", "--threads 1");
        assert_eq!(first, run("b", "--threads 4"));
        assert_ne!(first.0, run("c", "--seed 2").0);
    }
}

#[test]
fn two_planners_on_one_seed_face_the_same_packages() {
    let sandbox = Sandbox::new();
    let packages = |planner: &str| {
        sandbox.ok(&format!("run demo --planner {planner} --out {planner}"));
        let table = sandbox.read(&format!("{planner}/packages.csv"));
        let rows = table.lines().skip(1).map(|row| row.split(',').map(String::from).collect::<Vec<_>>());
        let mut rows: Vec<_> =
            rows.map(|row| (row[0].parse::<u32>().unwrap(), row[2..6].join(","))).collect();
        rows.sort();
        rows[..25].to_vec()
    };
    assert_eq!(packages("pibt"), packages("cbs"));
}

#[test]
fn a_run_folder_alone_repeats_the_run_and_a_changed_one_is_found_out() {
    let sandbox = Sandbox::new();
    write_instance(&sandbox, r#""taskAssignmentStrategy": "roundrobin""#, "2\n3\n4\n");
    sandbox.ok("run in/a.json --steps 50 --out a");
    std::fs::remove_dir_all(sandbox.path("in")).unwrap();
    assert!(sandbox.ok("verify a").stdout.contains("verified"));

    sandbox.write("a/packages.csv", sandbox.read("a/packages.csv").replacen("\n0,0,", "\n0,1,", 1));
    let output = sandbox.run("verify a");
    assert_eq!(output.status, 1);
    assert!(output.stdout.contains("packages.csv, row 1: robot was 1 and is now 0"), "{}", output.stdout);
}

#[test]
fn league_rules_count_one_errand_a_step() {
    let sandbox = Sandbox::new();
    // Three steps east, one more for the repeated goal, two turns, and three steps back.
    write_instance(&sandbox, r#""taskAssignmentStrategy": "roundrobin""#, "3\n3\n3\n0\n");
    let packages =
        |steps: u32| sandbox.ok(&format!("run in/a.json --json --steps {steps}")).json()["packages"].clone();
    assert_eq!([2, 3, 4, 8, 9].map(packages), [0, 1, 2, 2, 3]);
    write_instance(&sandbox, r#""numTasksReveal": 1.5, "version": "2024 LoRR""#, "# a note\n1\n3,3,0\n");
    assert_eq!([8, 9].map(packages), [0, 1]);
}

#[test]
fn an_earlier_run_is_never_overwritten_unasked() {
    let sandbox = Sandbox::new();
    sandbox.ok("run demo --duration 5 --out a");
    let first = sandbox.read("a/summary.csv");
    sandbox.refuses("run demo --duration 9 --out a", &["a: this folder is not empty", "--overwrite"]);
    assert_eq!(sandbox.read("a/summary.csv"), first);
    sandbox.ok("run demo --duration 9 --out a --overwrite");
    assert_ne!(sandbox.read("a/summary.csv"), first);
    (0..2).for_each(|_| drop(sandbox.ok("run demo --duration 5")));
    assert_eq!(sandbox.path("results").read_dir().unwrap().count(), 2);
}

#[test]
fn gridlock_ends_the_run_and_names_the_place_and_the_robots() {
    let sandbox = Sandbox::new();
    sandbox.write("a.toml", "duration_s = 1e6\nfloor.rows = 'L...U'");
    for planner in ["pibt", "cbs"] {
        let output = sandbox.run(&format!("run a.toml --json --planner {planner}"));
        assert_eq!((output.status, &output.json()["status"]), (1, &"gridlocked".into()));
        assert!(
            ["gridlocked near (", "robot 0 at (", "robot 1 at ("]
                .iter()
                .all(|phrase| output.stderr.contains(phrase))
        );
    }
}

#[test]
fn a_step_time_limit_marks_the_run_as_not_reproducible() {
    let summary = Sandbox::new().ok("run paper --duration 5 --step-time-limit 0.05 --json").json();
    assert_eq!(summary["reproducible"], false);
}

#[test]
fn every_listed_scenario_runs() {
    let sandbox = Sandbox::new();
    for name in sandbox.ok("list --json").json()["scenarios"].as_array().unwrap() {
        let summary = sandbox
            .ok(&format!("run {} --duration 600 --set warmup_s=0 --json", name.as_str().unwrap()))
            .json();
        assert!(summary["packages"].as_u64().unwrap() > 0, "{name}");
    }
}

#[test]
fn overwriting_leaves_no_report_of_the_old_results() {
    let sandbox = Sandbox::new();
    sandbox.write("e.toml", "scenarios = ['demo']\nset.duration_s = 5");
    for (words, folder) in [("run demo --duration 5", "a"), ("sweep e.toml", "b")] {
        sandbox.ok(&format!("{words} --out {folder}"));
        sandbox.ok(&format!("report {folder}"));
        sandbox.ok(&format!("{words} --out {folder} --overwrite"));
        assert!(!sandbox.path(folder).join("report.html").exists(), "{words}");
    }
}
