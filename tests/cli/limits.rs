//! Large inputs run, and those past the limits are refused before memory is spent on them.

use crate::sandbox::Sandbox;

#[test]
fn a_hundred_thousand_robots_run() {
    let sandbox = Sandbox::new();
    sandbox.write("a.toml", "floor = { width = 600, height = 600 }\nmotion.model = 'grid'");
    let summary = sandbox.ok("run a.toml --robots 100000 --planner pibt --steps 3 --json").json();
    assert!(
        summary["collisions"] == 0 && summary["driving_unladen_share"].as_f64().unwrap() > 0.3,
        "{summary}"
    );
}

#[test]
fn a_robot_crosses_a_floor_of_4096_cells_a_side() {
    let sandbox = Sandbox::new();
    let ports = "ports = { loading = [[0, 0]], unloading = [[4095, 4095]], load_s = 1, unload_s = 1 }";
    let rest = "fleet = { robots = 1, starts = [[0, 0]] }\nmotion.model = 'grid'\nplanner.name = 'pibt'";
    sandbox.write(
        "a.toml",
        format!("floor = {{ width = 4096, height = 4096, obstacles = [[9, 9, 4000]] }}\n{ports}\n{rest}"),
    );
    sandbox.ok("run a.toml --steps 8200 --out a");
    assert!(
        sandbox
            .read("a/packages.csv")
            .ends_with(",0,0,4095,4095,0.0,0.0,1.0,8192.0,8192.0,8192.0,,,0,0,ground,ground,robot\n")
    );
}

/// The program has 200 MB of address space, a fraction of what any of these would take.
#[test]
#[cfg(target_os = "linux")]
fn a_claim_of_a_huge_size_allocates_nothing_large() {
    let sandbox = Sandbox::new();
    let league = r#"{"mapFile": "a.map", "agentFile": "b", "taskFile": "b", "teamSize": 4000000000}"#;
    let cases = [
        ("a.map", "height 8192\nwidth 8192\nmap\n....", "row 0 has 4 cells, but the header says 8192"),
        ("a.map", "height 8193\nwidth 4\nmap\n....", "from 1 to 8192"),
        ("a.map", "8192,8192\n9\n....", "the header says 8192"),
        ("a.grid", "Grid size (x, y)\n8192,8192\n0,Travel", "but 1 are listed"),
        ("a.csv", &"@,".repeat(9000), "more than 8192 cells"),
        ("a.json", league, "from 1 to 1000000"),
        ("a.toml", "floor = { width = 9000, height = 9000 }", "from 1 to 8192"),
        ("a.toml", "floor = { layout = 'fishbone', width = 9000, height = 9000 }", "8192"),
        ("a.toml", "floor = { width = 8192, height = 8192 }\nfleet.robots = 1000001", "from 1 to 1000000"),
    ];
    for (name, content, cause) in cases {
        let output = sandbox.write(name, content).in_shell(&format!("ulimit -v 200000; $WARESIM run {name}"));
        assert!(output.status == 2 && output.stderr.contains(cause), "{name}: {}", output.stderr);
    }
    sandbox.write("a.toml", "floor.rows = 'L.U'\nfleet.starts_file = 'b'").write("b", "4000000000\n1\n");
    sandbox.refuses("run a.toml", &["b:1: a list opens with the count"]);
}

#[test]
fn a_run_whose_distance_tables_would_not_fit_is_refused_with_what_they_need() {
    let sandbox = Sandbox::new();
    // A wall that is a single cell makes two kinds of detour: two bits for each of a million cells, for each goal.
    sandbox.write("a.toml", "floor = { width = 1024, height = 1024, obstacles = [[1023, 9]] }");
    sandbox.refuses(
        "run a.toml --robots 100000",
        &["200000 goals at a time need about 52.4 GB", "raise memory_gb"],
    );
    sandbox.write("a.map", "....\n....").write("a.scen", "0 a.map 4 2 0 0 3 0 3");
    sandbox.refuses("solve --map a.map --scen a.scen --agents 1 --memory-gb 1e-8", &["raise --memory-gb"]);
}

#[test]
fn memory_gb_counts_the_floor_and_the_planner_too() {
    let sandbox = Sandbox::new();
    // With no walls the distance tables take nothing. A million cells take 0.1 GB under pibt, and more under flow.
    sandbox.write("a.toml", "memory_gb = 0.3\nfloor = { width = 1000, height = 1000 }\nfleet.robots = 1");
    sandbox.refuses("run a.toml", &["under flow may need", "memory_gb is 0.3"]);
    sandbox.ok("run a.toml --planner pibt --duration 1");
}

#[test]
fn a_floor_is_refused_by_its_size_alone_and_a_list_counts_towards_memory() {
    let sandbox = Sandbox::new();
    sandbox.write("a.toml", "floor = { layout = 'empty', width = 8192, height = 8192 }");
    sandbox.refuses("run a.toml", &["8192 × 8192", "memory_gb is 16"]);
    // 10,000 orders take 3.5 MB, and the program 130.
    sandbox.write("a.csv", format!("time,from,to\n{}", "0,L0,U0\n".repeat(10_000)));
    let run = "run demo --planner pibt --duration 1 --set memory_gb=0.132";
    sandbox.ok(run);
    sandbox.refuses(&format!("{run} --set tasks.source=file --set tasks.file=a.csv"), &["orders may need"]);
}
