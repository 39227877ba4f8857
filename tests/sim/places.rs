//! Ports of several cells.

use waresim::{Event, Planners, Scenario, Simulation, Status};

use crate::run;

/// A hall whose loading side is slow, with these cells in the middle of its west wall.
fn hall(west: &str, planner: &str, keys: &str) -> String {
    let rows: Vec<String> = format!("...{west}...")
        .chars()
        .zip("U.U.U.U.U".chars())
        .map(|(w, e)| format!("{w}..........{e}"))
        .collect();
    let controller = if planner == "rrt-star" { "dull" } else { "strict" };
    format!(
        "duration_s = 1300\nwarmup_s = 100\nfloor.rows = '''\n{}'''\nfleet.robots = 9\ncontroller.name = '{controller}'\n\
         planner = {{ name = '{planner}', budget = 5000, effort = 0.2 }}\nports.load_s = 30\n{keys}",
        rows.join("\n")
    )
}

fn assert_three_servers_triple_the_throughput(planners: &[&str]) {
    for planner in planners {
        let [one, three] = [".L.", "LLL"].map(|west| run(&hall(west, planner, "ports.join = true")));
        assert!((three.ppm / one.ppm / 3.0 - 1.0).abs() < 0.05, "{planner}: {} and {}", one.ppm, three.ppm);
        assert!(
            three.status == Status::Complete && (three.collisions == 0 || *planner == "rrt-star"),
            "{three:?}"
        );
    }
}

#[test]
fn three_servers_move_three_times_as_much_as_one() {
    assert_three_servers_triple_the_throughput(&["flow", "pibt"]);
}

#[test]
fn three_servers_do_so_under_every_planner() {
    let planners = Planners::default();
    assert_three_servers_triple_the_throughput(&[planners.safe_names(), vec!["rrt-star"]].concat());
}

#[test]
fn a_port_never_serves_more_robots_at_once_than_it_has_servers() {
    for (servers, motion) in [(1, "continuous"), (2, "continuous"), (2, "grid")] {
        let keys = format!(
            "motion.model = '{motion}'\nports.names.dock = [[0, 3], [0, 4], [0, 5]]\nports.servers.dock = {servers}"
        );
        let scenario = Scenario::from_toml(&hall("LLL", "pibt", &keys)).unwrap();
        let mut simulation = Simulation::new(&scenario, &Planners::default()).unwrap();
        let dock = simulation.ports().iter().position(|port| port.name == "dock");
        let mut ends_s = Vec::new();
        while simulation.step() {
            ends_s.extend(simulation.events().iter().filter_map(|event| match *event {
                Event::StopServed { port, at_s, .. } if port == dock => Some(at_s),
                _ => None,
            }));
        }
        assert!(ends_s.windows(servers + 1).all(|ends| ends[servers] - ends[0] > 30.0 - 1e-6), "{ends_s:?}");
        // The next robot stands ready on a spare cell, so no time goes on changing robots.
        let (ppm, dock) = (simulation.summary().ppm, &simulation.ports()[dock.unwrap()]);
        assert!(
            (ppm / (2.0 * servers as f64) - 1.0).abs() < 0.04 && dock.utilisation > 0.96,
            "{ppm}, {dock:?}"
        );
    }
}

#[test]
fn a_port_answers_to_the_names_of_all_its_cells_and_others_keep_theirs() {
    let floor = "floor.rows = 'LL.L..U'\ntasks.source = 'submitted'";
    let scenario = Scenario::from_toml(&format!("{floor}\nports.join = true")).unwrap();
    let mut simulation = Simulation::new(&scenario, &Planners::default()).unwrap();
    let ports: Vec<_> = simulation.ports().into_iter().map(|port| (port.name, port.servers)).collect();
    assert_eq!(ports, [("L0".to_owned(), 2), ("L2".to_owned(), 1), ("U0".to_owned(), 1)]);
    assert!(simulation.submit("L1", "U0").is_ok());
    for (keys, phrase) in [
        ("names.a = [[0, 0], [6, 0]]", "cells of two kinds"),
        ("names = { a = [[0, 0], [1, 0]], b = [[1, 0], [3, 0]] }", "(1, 0) is listed twice"),
        ("names.a = []", "has no cell"),
        ("names.a = [[0, 0], [2, 0]]", "no port at (2, 0)"),
        ("servers.L2 = 2", "cannot serve 2 robots"),
    ] {
        let error = Scenario::from_toml(&format!("{floor}\nports.{keys}")).unwrap_err().to_string();
        assert!(error.starts_with("scenario:3: ") && error.contains(phrase), "{error}");
    }
}
