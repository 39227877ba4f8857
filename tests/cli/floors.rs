//! Lanes, obstacles and RHCR's formats.

use crate::sandbox::Sandbox;

/// Each robot's places in a trace, tick by tick.
fn tracks(trace: &str, robots: usize) -> Vec<Vec<(f64, f64)>> {
    let places: Vec<Vec<f64>> = trace
        .lines()
        .skip(1)
        .map(|row| row.split(',').take(4).map(|cell| cell.parse().unwrap()).collect())
        .collect();
    (0..robots)
        .map(|robot| places.iter().skip(robot).step_by(robots).map(|row| (row[2], row[3])).collect())
        .collect()
}

#[test]
fn every_planner_obeys_drawn_and_listed_lanes() {
    let sandbox = Sandbox::new();
    sandbox.write("a.toml", "fleet.robots = 3\nfloor.lanes = [{ from = [7, 2], to = [1, 2] }]\nfloor.rows = '''\nL.>>>>>..\n..@@@@@..\n........U'''");
    for planner in sandbox.ok("list --json").json()["planners"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|&name| name != "external")
    {
        let planner = planner.as_str().unwrap();
        let controller = if planner == "rrt-star" { "dull" } else { "strict" };
        let command = format!(
            "run a.toml --planner {planner} --controller {controller} --set planner.budget=5000 --trace a.csv --json"
        );
        assert!(sandbox.ok(&command).json()["packages"].as_u64().unwrap() > 10, "{planner}");
        for track in tracks(&sandbox.read("a.csv"), 3) {
            for pair in track.windows(2).filter(|pair| (2.0..7.0).contains(&pair[0].0)) {
                let (from, to) = (pair[0].0.floor(), pair[1].0.floor());
                assert!(if pair[0].1 < 1.5 { to >= from } else { to <= from }, "{planner}: {pair:?}");
            }
        }
    }
}

#[test]
fn lanes_that_cut_a_port_off_are_refused() {
    Sandbox::new()
        .write("a.toml", "floor.rows = '''\nL...>>U\n....@@@'''")
        .refuses("run a.toml", &["a.toml:2: the unloading port at (6, 0) is out of reach", "lanes"]);
}

#[test]
fn a_planner_and_a_controller_that_cannot_work_together_are_refused() {
    let sandbox = Sandbox::new();
    sandbox.refuses("run demo --planner rrt-star", &["no order of visits for `strict`", "`dull`"]);
    sandbox.refuses("run demo --controller dull --set motion.model=grid", &["--controller: "]);
    sandbox.refuses("run demo --set controller.arrival_radius_m=0.2", &["no arrival radius"]);
}

#[test]
fn square_obstacles_give_the_floor_that_drawing_them_would() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "a.toml",
        "floor = { width = 6, height = 4, obstacles = [[1, 1, 2], [5, 0], { x = 4, y = 3 }] }",
    );
    sandbox.write("b.toml", "floor.rows = '''\n.....@\n.@@...\n.@@...\n....@.'''");
    let [a, b] = ["a", "b"].map(|name| sandbox.ok(&format!("run {name}.toml --json --out {name}")).json());
    assert_eq!(a["state_hash"], b["state_hash"]);
    sandbox.ok("verify a");
    sandbox.refuses("run a.toml --set floor.obstacles=[[5,3,2]]", &["does not fit a floor of 6 × 4"]);
}

#[test]
fn rhcrs_formats_bring_their_goal_rules() {
    let sandbox = Sandbox::new();
    let goals = |map: &str, steps: u32| {
        sandbox.ok(&format!("run {map} --robots 1 --steps {steps} --json")).json()["packages"].clone()
    };
    // From its home the robot is 3 or 5 steps from a shelf, and then 2 from the other.
    sandbox.write("a.map", "1,6\n2\n1\n5000\nr..e.e\n");
    assert!([49, 48].contains(&goals("a.map", 100).as_u64().unwrap()));
    // A one-way loop of four cells, with an induct and an eject cell on it.
    let cells = "0,Induct,1,0,0,1,inf,inf,inf,1\n1,Travel,None,0,1,inf,inf,inf,1,1\n2,Eject,2,1,0,inf,1,inf,inf,1\n3,Travel,None,1,1,inf,inf,1,inf,1";
    sandbox.write("a.grid", format!("Grid size (x, y)\n2,2\nid,type,station,x,y,n,w,s,e,wait\n{cells}"));
    assert!([49, 50].contains(&goals("a.grid", 100).as_u64().unwrap()));
    sandbox
        .write("a.grid", sandbox.read("a.grid").replace("0,0,1,inf", "0,0,2,inf"))
        .refuses("run a.grid", &["a.grid:4: "]);
}

#[test]
fn rhcrs_rules_say_where_they_depart_from_a_scenarios_keys() {
    let sandbox = Sandbox::new();
    for source in ["sorting", "kiva"] {
        let note = sandbox
            .ok(&format!("run demo --duration 5 --set tasks.source={source} --set ports.load_s=5"))
            .stderr;
        let phrases = [
            "each stop counts as a package",
            "ports.load_s is ignored",
            "laden_mps is ignored",
            "\"saturated\"",
        ];
        assert!(phrases.iter().all(|phrase| note.contains(phrase)), "{note}");
    }
    assert_eq!(sandbox.write("a.map", "1,6\n2\n1\n5000\nr..e.e\n").ok("run a.map --robots 1").stderr, "");
}

#[test]
fn a_sorting_robot_picks_the_induct_nearest_to_where_it_is() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "a.toml",
        "floor.rows = 'L.........U.L'\nports = { load_s = 0, unload_s = 0 }\nfleet = { robots = 1, starts = [[1, 0]] }\n\
         tasks = { source = 'sorting', preview_s = 20 }\nmotion.model = 'grid'",
    );
    sandbox.ok("run a.toml --planner pibt --steps 25 --out a");
    // It is told its third goal at the left end, though the eject before that is beside the other induct.
    let packages = sandbox.read("a/packages.csv");
    let goals: Vec<&str> = packages.lines().skip(1).map(|row| row.split(',').nth(4).unwrap()).collect();
    assert_eq!(goals, ["0", "10", "0"]);
}
