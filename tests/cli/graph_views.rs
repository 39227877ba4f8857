//! What shows a route graph, and what refuses to.

use crate::sandbox::Sandbox;

fn plant() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("plant.toml", include_str!("../files/plant.toml"));
    sandbox.write("plant.lif.json", include_str!("../files/plant.lif.json"));
    sandbox
}

fn page(flags: &str) -> String {
    let sandbox = plant();
    let printed = sandbox.ok(&format!("run plant.toml --out out {flags}")).stdout;
    assert!(!printed.contains("walls") && printed.contains("at transfer stations"), "{printed}");
    sandbox.ok("report out");
    sandbox.read("out/report.html")
}

/// The lines of the first path of a class, each as its points.
fn lines(page: &str, class: &str) -> Vec<Vec<[f64; 2]>> {
    let (_, rest) = page.split_once(&format!("<path class=\"{class}\"")).unwrap();
    let path = rest.split_once(" d=\"").unwrap().1.split_once('"').unwrap().0;
    let point = |pair: &str| <[&str; 2]>::from(pair.split_once(',').unwrap()).map(|at| at.parse().unwrap());
    path.split('M').skip(1).map(|line| line.trim_end_matches('z').split(' ').map(point).collect()).collect()
}

#[test]
fn a_report_draws_each_lane_once_and_to_scale_with_arrows_on_the_one_way_ones() {
    let page = page("");
    let length = |line: &Vec<[f64; 2]>| (line[1][0] - line[0][0]).hypot(line[1][1] - line[0][1]);
    let lanes = lines(&page, "lanes");
    let mut lengths = Vec::from_iter(lanes.iter().map(length));
    lengths.sort_by(f64::total_cmp);
    assert_eq!(
        Vec::from_iter(lengths.iter().map(|own| (own / lengths[0] * 10.0).round())),
        [10.0, 12.0, 16.0, 20.0]
    );

    // The spur is all that lies to the right of `b`, and the lane from `a` to `b` leads that way.
    let [b_x, b_y] = lanes.iter().find(|lane| lane[0][0] == lane[1][0]).unwrap()[0];
    let arrows = lines(&page, "arrows");
    assert!(arrows.iter().all(|head| head[0][0] <= b_x));
    let along_ab = Vec::from_iter(arrows.iter().filter(|head| head[0][1] == b_y));
    assert!(!along_ab.is_empty() && along_ab.iter().all(|head| head[0][0] > head[1][0]));
}

#[test]
fn a_report_tells_of_the_graph_and_the_shape_and_not_of_cells() {
    let page = page("--robots 4 --set fleet.pivot_m=-0.5 --set fleet.gap_m=0.3 --set ports.load_s=20");
    let phrases = [
        "the route graph plant.lif.json: 4 nodes and 58 m of lanes in use, 10 m of them two-way",
        "1.6 m long and 0.8 m wide (turning about a point 0.5 m behind its centre, keeping a gap of 0.3 m",
        "transfer station",
        "press (transfer station)",
        "&lt;dock&gt;",
        "blocked or queueing along the lanes",
    ];
    phrases.iter().for_each(|phrase| assert!(page.contains(phrase), "no {phrase:?} in: {page}"));
    ["<dock>", "in cells", "</svg>wall"]
        .iter()
        .for_each(|phrase| assert!(!page.contains(phrase), "{phrase}"));
}

#[test]
fn what_needs_cells_refuses_a_graph() {
    let sandbox = plant();
    sandbox.refuses("run plant.toml --export-lorr out.json", &["a route graph", "--trace"]);
    sandbox.refuses("run demo --set fleet.gap_m=0.1 --export-lorr out.json", &["with a shape", "--trace"]);
    for map in ["plant.lif.json", "plant.toml"] {
        sandbox
            .refuses(&format!("solve --map {map} --scen none --agents 1"), &["a route graph", "waresim run"]);
    }
    if cfg!(feature = "viewer") {
        sandbox.refuses("edit plant.toml", &["a route graph", "waresim view"]);
        sandbox.refuses("view --map plant.lif.json --paths none", &["a route graph"]);
    }
}
