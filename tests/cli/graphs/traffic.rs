//! Where a plain fleet manager deadlocks, `flow` does not.

use super::{figure, site, sound_run, stations};
use crate::sandbox::Sandbox;

fn assert_all_keep_delivering(sandbox: &Sandbox, flags: &str) {
    let summary = sound_run(sandbox, &format!("--duration 3600 {flags}"));
    let late =
        sandbox.table("a/packages.csv").into_iter().filter(|package| package.number("delivered_s") > 2400.0);
    let robots: std::collections::BTreeSet<String> =
        late.map(|package| package.text("robot").to_owned()).collect();
    assert_eq!(robots.len() as f64, figure(&summary, "robots"), "{flags}");
}

/// One two-way aisle, with a station at the end of each spur.
fn comb() -> Sandbox {
    let nodes = "a 0 0, b 10 0, c 20 0, d 30 0, e 40 0, f 50 0, sb 10 6, sc 20 -6, sd 30 6, se 40 -6";
    site(nodes, "a=b=c=d=e=f, b=sb, c=sc, d=sd, e=se", &stations("a sb sc sd se f", "a sb sc sd se f"))
}

#[test]
fn vehicles_share_a_two_way_aisle_with_no_blocks() {
    for flags in [
        "--robots 2",
        "--robots 4",
        "--robots 3 --set fleet.length_m=2 --set fleet.width_m=1 --set fleet.pivot_m=-0.5",
    ] {
        assert_all_keep_delivering(&comb(), flags);
    }
}

#[test]
fn shortest_route_deadlocks_there_and_says_that_its_figures_are_not_its_own() {
    let output = comb().run("run a.toml --planner shortest-route --robots 3 --duration 3600 --json");
    assert!(output.json()["planner_counters"]["deadlocks"].as_u64().unwrap() > 5);
    assert!(output.stderr.contains("shortest-route fell back"), "{}", output.stderr);
}

#[test]
fn an_idle_vehicle_comes_out_of_the_dead_end_that_another_must_enter() {
    for planner in ["flow", "shortest-route"] {
        let keys = format!(
            "{}fleet.start_nodes = ['b', 'end']\ntasks = {{ source = 'file', file = 'a.csv' }}",
            stations("b", "end")
        );
        let sandbox = site("a 0 0, j 6 0, side 6 4, b 14 0, end 22 0", "a=j=b=end, j=side", &keys);
        let summary =
            sound_run(sandbox.write("a.csv", "time,from,to\n0,b,end"), &format!("--planner {planner}"));
        assert!(figure(&summary, "packages") == 1.0 && figure(&summary, "sim_time_s") < 90.0, "{summary}");
    }
}

#[test]
fn vehicles_do_not_wedge_each_other_in_where_lanes_join_at_a_small_angle() {
    let keys = format!("{}fleet.length_m = 1.5\nfleet.width_m = 1", stations("a b", "end"));
    let sandbox = site(
        "a 0 2, b 0 -2, join 25 0, end 35 0, top 35 12, fork -9 0, back -9 12",
        "a>join, b>join>end>top>back>fork>a, fork>b",
        &keys,
    );
    for seed in 1..=3 {
        assert_all_keep_delivering(&sandbox, &format!("--robots 12 --seed {seed}"));
    }
}

#[test]
fn a_block_holds_one_vehicle_at_a_time_in_all_its_lanes() {
    let lanes = "a>b:mutex: one, b>c, c>d:mutex: one, d>a";
    let sandbox = site("a 0 0, b 20 0, c 20 10, d 0 10", lanes, &stations("a", "c"));
    // Each package takes the block for twice 20 s.
    let per_hour = figure(&sound_run(&sandbox, "--robots 4 --duration 3600"), "packages");
    assert!((80.0..=90.0).contains(&per_hour), "{per_hour}");
}

#[test]
fn shortest_route_works_on_a_grid_with_one_way_aisles() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "a.toml",
        "floor.rows = '''\n>>L>>>>v\n^@@@@@@v\n^<<<<U<<'''\nplanner.name = 'shortest-route'",
    );
    assert_all_keep_delivering(&sandbox, "--robots 4");
}

/// A vehicle that waited on the junction would be in the way of one that comes out, and have to go round its loop again.
#[test]
fn vehicles_wait_short_of_the_junction_with_a_single_lane_between_two_loops() {
    let nodes = "a 0 0, b 20 0, west 20 10, c 20 20, d 0 20, east 45 10, e 45 0, f 65 0, g 65 20, h 45 20";
    let sandbox = site(
        nodes,
        "a>b>west>c>d>a, west=east, east>e>f>g>h>east",
        &format!("{}fleet.length_m = 2\nfleet.width_m = 1", stations("a", "g")),
    );
    let summary = sound_run(&sandbox, "--robots 5 --duration 7200");
    // Both loops and twice the lane are 210 m. The vehicles must first get out of each other's way where they start.
    assert!(
        figure(&summary, "distance_per_package_m") < 215.0
            && figure(&summary["planner_counters"], "evictions") < 5.0,
        "{summary}"
    );
    let why = sandbox.ok("why a.toml --robots 14 --duration 900 --set warmup_s=0 --max-seeds 2").stdout;
    assert!(why.contains("all blocking: the edge from `"), "{why}");
}

#[test]
fn vehicles_that_keep_pushing_each_other_back_are_let_through_in_turn() {
    let (sandbox, [open, ports, block]) =
        (Sandbox::new(), ["................", ".L............U.", "....@@@@@@@@...."]);
    let rows = [open, ports, open, block, block, open, ports, open].join("\n");
    sandbox.write("a.toml", format!("floor.rows = '''{rows}'''\nfleet.length_m = 2.4\nfleet.width_m = 1.1"));
    for (robots, seed) in [(4, 1), (4, 4), (5, 3), (6, 1)] {
        assert_all_keep_delivering(&sandbox, &format!("--robots {robots} --seed {seed}"));
    }
}

#[test]
fn nobody_follows_a_vehicle_that_will_charge_into_a_short_cut() {
    let keys = format!(
        "{}floor.places.charging = ['plug']\nbattery = {{ capacity_wh = 600, unladen_w = 500, laden_w = 500, charge_w = 2000 }}",
        stations("a", "b")
    );
    let sandbox = site(
        "a 0 0, in 10 0, plug 25 0, out 40 0, b 50 0, by 25 -8, c 50 20, d 0 20",
        "a>in>plug>out>b>c>d>a, in>by>out",
        &keys,
    );
    let summary = sound_run(&sandbox, "--robots 3 --duration 14400");
    assert!(
        figure(&summary, "charging_share") > 0.1 && figure(&summary, "longest_stand_s") < 60.0,
        "{summary}"
    );
}
