//! Handover, in `solve` and in the simulator.

use crate::sandbox::Sandbox;

fn solvers(sandbox: &Sandbox) -> Vec<String> {
    serde_json::from_value(sandbox.ok("list --json").json()["handover"].take()).unwrap()
}

/// A map of 6 × 2 with its last column walled off, and a scen file with these rows of `x y x y`.
fn instance(sandbox: &Sandbox, rows: &[&str]) -> &'static str {
    sandbox
        .write("a.map", "....@.\n....@.")
        .write("a.scen", rows.iter().map(|row| format!("0 a.map 6 2 {row} 0\n")).collect::<String>());
    "solve --map a.map --scen a.scen"
}

#[test]
fn a_helper_that_is_done_leaves_the_floor() {
    let sandbox = Sandbox::new();
    // The helper fetches from (1, 0), and the carrier's way from (0, 0) to (3, 0) leads over that cell.
    let solve = instance(&sandbox, &["1 0 3 0", "1 1 0 0"]);
    for solver in solvers(&sandbox) {
        let result = sandbox
            .ok(&format!("{solve} --groups 1 --group-size 2 --solver {solver} --json --paths a.txt"))
            .json();
        let paths = sandbox.read("a.txt");
        assert!(
            paths.starts_with("0:(1,1),(0,0),\n") && paths.ends_with(":(-1,-1),(3,0),\n"),
            "{solver}: {paths}"
        );
        assert_eq!(result["length"], 4, "{solver}");
    }
}

#[test]
fn a_helpers_wait_at_its_meeting_is_counted_and_the_carriers_is_not() {
    let sandbox = Sandbox::new();
    // In each, the pickup and the goal are (3, 0), which is the meeting too. One robot is 1 move from it and the
    // other 3, and the carrier stays a step for the handover.
    for (starts, flowtime, waited) in [("3 1 0 0", 3 + 4, 2), ("0 0 3 1", 3 + 4, 0)] {
        let solve = instance(&sandbox, &["3 0 3 0", starts]);
        let result =
            sandbox.ok(&format!("{solve} --groups 1 --group-size 2 --solver co-dpsipp-s --json")).json();
        assert_eq!(result["flowtime"], flowtime, "{starts}");
        assert_eq!(result["counters"]["steps_waited_at_meetings"], waited, "{starts}");
    }
}

#[test]
fn a_wrong_group_is_refused_by_its_number() {
    let sandbox = Sandbox::new();
    let solve = instance(&sandbox, &["1 0 3 0", "1 1 0 0", "5 0 3 1", "2 1 0 1"]);
    sandbox.refuses(&format!("{solve} --groups 2 --group-size 3"), &["group 1 needs 3 rows"]);
    sandbox.refuses(&format!("{solve} --groups 1 --group-size 1"), &["group 0", "a helper and a carrier"]);
    sandbox.refuses(
        &format!("{solve} --groups 2 --group-size 2"),
        &["a.scen:3: in group 1, the pickup at (5, 0) is out of reach"],
    );
    instance(&sandbox, &["1 0 3 0", "1 1 0 0", "2 0 3 1"]);
    sandbox.refuses(
        &format!("{solve} --groups 1 --group-size 3 --solver co-cbs"),
        &["group 0 has 3 robots", "only pairs"],
    );
    sandbox.refuses(&format!("{solve} --agents 1 --solver relay"), &["--groups"]);
}

#[test]
fn no_item_is_lost_or_doubled_and_each_changes_robots_between_neighbouring_cells() {
    let sandbox = Sandbox::new();
    for keys in [
        "--planner pibt",
        "--planner pbs --set motion.model=grid",
        "--set tasks.source=poisson --set tasks.per_minute=12",
    ] {
        sandbox.ok(&format!("run handover {keys} --set fleet.delay_probability=0.1 --set interval_s=1 --trace a.csv --out a --overwrite"));
        let numbers = |name: &str| -> Vec<Vec<f64>> {
            sandbox
                .read(name)
                .lines()
                .skip(1)
                .map(|row| row.split(',').map(|cell| cell.parse().unwrap_or(f64::NAN)).collect())
                .collect()
        };
        assert!(numbers("a/timeline.csv").iter().all(|row| row[12] == row[13] + row[14] + row[15]), "{keys}");

        let mut packages = numbers("a/packages.csv");
        packages.sort_by(|a, b| a[0].total_cmp(&b[0]));
        assert!(packages.len() > 60, "{keys}");
        for order in packages.chunks(3) {
            // Three numbers in a row, delivered by one robot to one port at one time.
            let is_whole = (0..3).all(|item| {
                order[item][0] == order[0][0] + item as f64
                    && [1, 4, 5, 9].iter().all(|&column| order[item][column] == order[0][column])
            });
            assert!(order[0][0] % 3.0 == 0.0 && is_whole, "{keys}: {order:?}");
        }
        let trace = numbers("a.csv");
        let ticks: Vec<&[Vec<f64>]> = trace.chunks(12).collect();
        for pair in ticks.windows(2) {
            for giver in pair[0]
                .iter()
                .zip(pair[1])
                .filter(|(was, now)| was[4] > now[4] && was[2] < 38.0)
                .map(|(was, _)| was)
            {
                let is_beside = |other: &Vec<f64>| {
                    other[4] == 1.0 && (other[2] - giver[2]).abs() + (other[3] - giver[3]).abs() == 1.0
                };
                assert!(pair[0].iter().any(is_beside), "{keys}: {giver:?}");
            }
        }
    }
}

#[test]
fn handover_drives_less_for_each_package_than_direct_delivery() {
    let sandbox = Sandbox::new();
    let distance = |gather: &str| {
        sandbox.ok(&format!("run handover --set tasks.gather={gather} --json")).json()["distance_per_package_m"].as_f64().unwrap()
    };
    assert!(distance("handover") < 0.6 * distance("direct"));
    sandbox.refuses("run handover --robots 1", &["two robots"]);
}

#[test]
#[ignore = "needs ../shared"]
fn the_referee_accepts_every_handover_solvers_plan_and_agrees_on_its_figures() {
    let sandbox = Sandbox::new();
    for solver in solvers(&sandbox) {
        for (map, groups, size) in
            [("den312d", 6, 2), ("maze-32-32-4", 3, 2), ("maze-32-32-4", 3, 6), ("empty-48-48", 2, 10)]
        {
            let (map, scen) = (
                format!("$SHARED/data/movingai/{map}.map"),
                format!("$SHARED/data/movingai/{map}-random-6.scen"),
            );
            if solver != "co-cbs" || size == 2 {
                let command = format!(
                    "solve --map {map} --scen {scen} --groups {groups} --group-size {size} --solver {solver} --paths a.txt --json"
                );
                let (result, verdict) = (
                    sandbox.ok(&command).json(),
                    sandbox.referee(&format!("handover {map} {scen} {groups} {size} a.txt")),
                );
                assert!(
                    ["length", "flowtime"].iter().all(|key| result[key] == verdict[key]),
                    "{result} {verdict}"
                );
            }
        }
    }
}
