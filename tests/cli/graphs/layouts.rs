//! Making edges one-way, by hand and by `optimise`.

use super::{figure, site, sound_run, stations};

const RING: &str = "a 0 0, b 20 0, c 20 8, d 0 8, in -4 0, out 24 8";
const LANES: &str = "in=a=b=c=d=a, c=out";

#[test]
fn a_way_that_is_made_one_way_is_not_driven_back() {
    let keys = format!("{}fleet.robots = 1\nduration_s = 7200\n", stations("a", "b"));
    let rate = |one_way: &str| {
        figure(&sound_run(&site(RING, LANES, &format!("{keys}floor.one_way = {one_way}")), ""), "ppm")
    };
    // There and back is 40 m, and round the ring 56 m. Ports take 4 s.
    assert!((rate("[]") / rate("[['a', 'b']]") - 60.0 / 44.0).abs() < 0.03);
    site(RING, LANES, &format!("{keys}floor.one_way = [['a', 'c']]"))
        .refuses("run a.toml", &["no edge leads from `a` to `c`"]);
}

#[test]
fn a_plain_fleet_manager_gets_a_one_way_ring() {
    // Vehicles meet head-on on the short side, and the long one has a node for each to wait at.
    let sandbox = site(
        "a 0 0, e 5 0, f 10 0, g 15 0, b 20 0, c 20 4, h 15 4, i 10 4, j 5 4, d 0 4, in -4 0, out 24 0",
        "in=a=e=f=g=b=c=h=i=j=d=a, b=out",
        &format!("{}fleet.robots = 3\n", stations("a", "b")),
    );
    let optimise = "optimise a.toml --planner shortest-route --budget 30 --duration 1800 --out out --move";
    sandbox.refuses(&format!("{optimise} ports"), &["route graph"]);
    let found = sandbox.ok(&format!("{optimise} lanes --json")).json();
    assert!(figure(&found, "low") > 0.2 && sandbox.read("out/best.toml").contains("one_way"), "{found}");
    assert!(found["changes"][0]["change"].as_str().unwrap().contains("`, by `"), "{found}");
    assert_eq!(sandbox.ok("run out/best.toml --seed 9 --json").json()["planner_fallbacks"], 0);
}
