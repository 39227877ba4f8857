//! What cannot go with a route graph is refused, with the key and the cause.

use super::{site, stations};
use crate::sandbox::Sandbox;

#[test]
fn keys_that_do_not_fit_a_graph_are_refused() {
    let sandbox = site("a 0 0, b 10 0, c 10 10, lost 30 0", "a>b>c>a, b>lost", &stations("a", "b"));
    let cases: [(&str, &[&str]); 14] = [
        ("--planner pibt", &["`pibt`", "a route graph", "shortest-route"]),
        ("--set motion.model=grid", &["continuous motion"]),
        ("--set controller.name=dull", &["`strict`"]),
        ("--set tasks.source=kiva", &["benchmark"]),
        ("--set tasks.between=cells", &["between ports"]),
        ("--set floor.width=9", &["given twice"]),
        ("--set floor.places.loading=['lost']", &["`lost`", "out of reach"]),
        ("--set floor.places.loading=['bb']", &["no station or node `bb`", "did you mean `b`"]),
        ("--set floor.places.loading=['b']", &["another to unload at"]),
        ("--set fleet.starts=[[0,0],[1,1]]", &["fleet.start_nodes"]),
        ("--set fleet.start_nodes=['a','a']", &["robot 1 cannot start at `a`"]),
        ("--robots 99", &["99 vehicles do not fit"]),
        ("--set fleet.length_m=2", &["length_m and width_m"]),
        ("--set zones=[{speed_mps=1,areas=[{from=[0,0],to=[3,3]}]}]", &["made of nodes"]),
    ];
    cases.iter().for_each(|(flags, phrases)| sandbox.refuses(&format!("run a.toml {flags}"), phrases));
    assert!(sandbox.ok("run a.toml").stderr.contains("1 node (`lost`)"));
}

#[test]
fn what_needs_cells_is_refused_with_long_vehicles() {
    let (sandbox, long) = (Sandbox::new(), "--set fleet.length_m=1.2 --set fleet.width_m=0.6");
    sandbox.refuses(&format!("run pods {long}"), &["pods are not modelled"]);
    sandbox.refuses(&format!("run pallets {long}"), &["only discs drive into a block"]);
    sandbox.refuses(&format!("run handover {long}"), &["cannot go with"]);
    sandbox.refuses("run demo --set floor.places.loading=['a']", &["floor.places is for a route graph"]);
}
