//! `solve` and `new`.

use crate::sandbox::Sandbox;

/// Writes `a.map` and `a.scen`, and returns the command that solves them. A route is `[x, y, x, y]`.
fn instance(sandbox: &Sandbox, rows: &[&str], routes: &[[u32; 4]]) -> String {
    let (width, height) = (rows[0].len(), rows.len());
    let row = |[a, b, c, d]: &[u32; 4]| format!("0\ta.map\t{width}\t{height}\t{a}\t{b}\t{c}\t{d}\t0\n");
    sandbox
        .write("a.map", format!("type octile\nheight {height}\nwidth {width}\nmap\n{}\n", rows.join("\n")));
    sandbox.write("a.scen", format!("version 1\n{}", routes.iter().map(row).collect::<String>()));
    format!("solve --map a.map --scen a.scen --agents {}", routes.len())
}

fn solvers(sandbox: &Sandbox) -> Vec<String> {
    serde_json::from_value(sandbox.ok("list --json").json()["solvers"].take()).unwrap()
}

#[test]
fn an_agent_parked_on_the_only_route_steps_aside_and_returns() {
    let sandbox = Sandbox::new();
    let command = instance(&sandbox, &[".....", "@@.@@"], &[[2, 0, 2, 0], [0, 0, 4, 0]]);
    for solver in solvers(&sandbox) {
        let result = sandbox.ok(&format!("{command} --solver {solver} --json --paths a.txt")).json();
        assert_eq!((&result["sum_of_costs"], &result["makespan"]), (&7.into(), &4.into()), "{solver}");
        let paths = sandbox.read("a.txt");
        assert!(
            paths.starts_with("0:(2,0),(0,0),\n")
                && paths.ends_with("2:(2,1),(2,0),\n3:(2,0),(3,0),\n4:(2,0),(4,0),\n"),
            "{solver}: {paths}"
        );
    }
}

#[test]
fn an_agent_that_must_let_another_pass_waits_and_does_not_shuttle() {
    let sandbox = Sandbox::new();
    // The second agent must stay in its side corridor until the first has come by.
    let command = instance(&sandbox, &["........", "@@@@@@.@", "@@@@@@.@"], &[[0, 0, 7, 0], [6, 2, 0, 0]]);
    for solver in solvers(&sandbox) {
        sandbox.ok(&format!("{command} --solver {solver} --paths a.txt"));
        let paths = sandbox.read("a.txt");
        let mut places: Vec<&str> = paths.lines().map(|step| step.split('(').nth(2).unwrap()).collect();
        places.dedup();
        assert_eq!(places.len() - 1, 8, "{solver}: {paths}");
    }
}

#[test]
fn an_unreachable_goal_or_a_swap_in_a_closed_corridor_is_unsolvable_at_once() {
    let sandbox = Sandbox::new();
    for solver in solvers(&sandbox) {
        let output = sandbox
            .run(&format!("{} --solver {solver} --json", instance(&sandbox, &["..@."], &[[0, 0, 3, 0]])));
        let result = output.json();
        assert_eq!(
            (output.status, &result["status"], &result["low_level_nodes"]),
            (1, &"unsolvable".into(), &0.into())
        );
        let swap = instance(&sandbox, &["...."], &[[0, 0, 3, 0], [3, 0, 0, 0]]);
        let output = sandbox.run(&format!("{swap} --solver {solver} --json"));
        assert!(output.status == 1 && output.json()["status"] == "unsolvable", "{solver}");
    }
}

#[test]
fn a_wrong_row_is_refused_with_its_line() {
    let sandbox = Sandbox::new();
    let cases: [([u32; 4], &[&str]); 4] = [
        ([0, 0, 1, 0], &["a.scen:3: the start at (0, 0) is also the start on line 2"]),
        ([1, 0, 3, 0], &["a.scen:3: the goal at (3, 0) is also the goal on line 2"]),
        ([1, 1, 2, 0], &["a.scen:3: the start at (1, 1) is in a wall"]),
        ([1, 0, 0, 2], &["a.scen:3: the goal at (0, 2) is off the map", "(2, 0) would fit"]),
    ];
    for (route, phrases) in cases {
        sandbox.refuses(&instance(&sandbox, &["....", ".@.."], &[[0, 0, 3, 0], route]), phrases);
    }
    instance(&sandbox, &["...."], &[[0, 0, 3, 0]]);
    sandbox.refuses("solve --map a.map --scen a.scen --agents 2", &["ends after 1 rows"]);
    sandbox.refuses("solve --map a.map --scen a.scen --agents 1 --solver cbz", &["did you mean `cbs`"]);
    sandbox
        .write("a.scen", "version 1\n0 a.map 4 1 0 0 x 0 3\n")
        .refuses("solve --map a.map --scen a.scen --agents 1", &["a.scen:2: `x`"]);
}

#[test]
fn each_new_scenario_runs_and_is_the_floor_that_its_layout_key_gives() {
    let sandbox = Sandbox::new();
    for layout in sandbox.ok("list --json").json()["layouts"].as_array().unwrap() {
        sandbox.write("a.toml", sandbox.ok(&format!("new {} --size 20x12", layout.as_str().unwrap())).stdout);
        let drawn = sandbox.read("a.toml");
        let (before, after) =
            (drawn.split("rows = \"").next().unwrap(), drawn.rsplit("\"\"\"").next().unwrap());
        sandbox.write("b.toml", format!("{before}layout = {layout}\nwidth = 20\nheight = 12{after}"));
        let [a, b] = ["a", "b"]
            .map(|name| sandbox.ok(&format!("run {name}.toml --robots 4 --duration 90 --json")).json());
        assert!(a["packages"].as_u64().unwrap() > 0 && a["state_hash"] == b["state_hash"], "{layout}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_referee_accepts_every_solvers_plan_and_agrees_on_its_cost() {
    let sandbox = Sandbox::new();
    for solver in solvers(&sandbox) {
        for (map, agents) in [("random-32-32-20", 12), ("den312d", 6), ("warehouse-10-20-10-2-1", 6)] {
            let (map, scen) = (
                format!("$SHARED/data/movingai/{map}.map"),
                format!("$SHARED/data/movingai/{map}-random-2.scen"),
            );
            let command = format!(
                "solve --map {map} --scen {scen} --agents {agents} --solver {solver} --paths a.txt --json"
            );
            let (result, verdict) =
                (sandbox.ok(&command).json(), sandbox.referee(&format!("paths {map} {scen} {agents} a.txt")));
            assert!(
                ["sum_of_costs", "makespan"].iter().all(|key| result[key] == verdict[key]),
                "{result} {verdict}"
            );
        }
    }
}
