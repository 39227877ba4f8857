//! Our outputs, judged by a referee that shares no code with us.

use crate::sandbox::Sandbox;

#[test]
#[ignore = "needs ../shared"]
fn the_referee_counts_what_we_count_over_an_hour_on_each_kind_of_floor() {
    let sandbox = Sandbox::new();
    let floors = [
        include_str!("../floors/open.toml"),
        include_str!("../floors/aisles.toml"),
        include_str!("../floors/dead_ends.toml"),
    ];
    for (floor, planner) in floors.iter().flat_map(|floor| [(floor, "flow"), (floor, "pibt"), (floor, "cbs")])
    {
        let command = format!(
            "run a.toml --planner {planner} --set planner.budget=10000 --duration 3600 --trace a.csv --json"
        );
        let summary = sandbox.write("a.toml", floor).ok(&command).json();
        let verdict = sandbox.referee("trace a.csv 0.25 1.5 1.0");
        for column in ["packages", "collisions", "fewest_by_one_robot"] {
            assert_eq!(verdict[column], summary[column], "{column} with {planner} on {floor}");
        }
        assert_eq!(verdict["collisions"], 0);
        assert!(
            verdict["fewest_by_one_robot"].as_u64().unwrap() >= 10,
            "{verdict} with {planner} on {floor}"
        );
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_referee_accepts_exports_of_both_years_and_both_action_models() {
    let sandbox = Sandbox::new();
    let fleets = [
        "--planner flow",
        "--planner pibt",
        "--planner cbs --set planner.window_s=4",
        "--set fleet.delay_probability=0.1",
    ];
    for instance in ["lorr-2023/MR23-I-04", "lorr-2024/RANDOM-01"] {
        for (turning, model) in [(true, "MAPF_T"), (false, "MAPF")] {
            for fleet in fleets {
                let instance = format!("$SHARED/data/{instance}.json");
                let flags = format!("--steps 150 --set motion.turning={turning} --export-lorr a.json --json");
                let summary = sandbox.ok(&format!("run {instance} {fleet} {flags}")).json();
                let verdict = sandbox.referee(&format!("lorr {instance} a.json"));
                assert_eq!(
                    verdict,
                    serde_json::json!({"tasks": summary["packages"], "steps": 150, "action_model": model})
                );
                assert!(verdict["tasks"].as_u64().unwrap() > 20);
            }
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_referee_accepts_a_crowd_in_which_robots_lose_their_tasks_to_others() {
    let (sandbox, instance) = (Sandbox::new(), "$SHARED/data/lorr-2024/RANDOM-04.json");
    let summary = sandbox.ok(&format!("run {instance} --steps 60 --export-lorr a.json --json")).json();
    assert_eq!(sandbox.referee(&format!("lorr {instance} a.json"))["tasks"], summary["packages"]);
    let export: serde_json::Value = serde_json::from_str(&sandbox.read("a.json")).unwrap();
    let mut schedules =
        export["actualSchedule"].as_array().unwrap().iter().map(|text| text.as_str().unwrap());
    assert!(schedules.any(|schedule| schedule != "1:-1" && schedule.contains(":-1")));
}

#[test]
#[ignore = "needs ../shared"]
fn the_referee_counts_the_collisions_of_controllers_that_collide() {
    let sandbox = Sandbox::new();
    for (planner, controller) in
        [("rrt-star", "dull"), ("pibt", "dull"), ("pbs", "dull"), ("rrt-star", "virtual-force")]
    {
        let flags = "--robots 25 --duration 120 --set fleet.delay_probability=0.1 --trace a.csv --json";
        let summary =
            sandbox.ok(&format!("run demo --planner {planner} --controller {controller} {flags}")).json();
        let verdict = sandbox.referee("trace a.csv 0.25 1.5 1.0");
        assert!(
            ["packages", "collisions"].iter().all(|column| verdict[column] == summary[column]),
            "{verdict} {summary}"
        );
        assert!(controller != "dull" || verdict["collisions"] != 0, "{planner}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn rhcrs_maps_run_under_its_rules() {
    let sandbox = Sandbox::new();
    // RHCR reaches 2,272 and 12,280 goals in 1,000 steps.
    for (map, robots, goals) in [("kiva.map", 60, 227.2), ("sorting_map.grid", 400, 1228.0)] {
        let flags = "--planner pbs --set planner.replan=period --set warmup_s=60 --steps 160 --json";
        let summary = sandbox.ok(&format!("run $SHARED/data/rhcr/{map} --robots {robots} {flags}")).json();
        assert!((summary["packages"].as_f64().unwrap() / goals - 1.0).abs() < 0.1, "{summary}");
    }
}
