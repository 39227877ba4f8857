//! Line feeding, against arithmetic.

use serde_json::Value;

use crate::sandbox::Sandbox;

/// A bin takes 2 s to load, 19 s to bring, and 2 s to unload.
fn line(keys: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let floor = "floor.rows = '''\nL..................U\n....................\nU..................U\n'''";
    let station = "line.from = 'L0'\nline.stations = [{ port = 'U0' }]";
    sandbox.write("a.toml", format!("{floor}\nplanner.name = 'pibt'\nfleet.robots = 1\n{station}\n{keys}"));
    sandbox
}

fn run(sandbox: &Sandbox, flags: &str) -> Value {
    sandbox.ok(&format!("run a.toml --out a --overwrite --json {flags}")).json()
}

fn station(sandbox: &Sandbox, column: &str) -> f64 {
    sandbox.table("a/stations.csv")[0].number(column)
}

const SHUT: &str = "ports.breaks = [{ ports = ['L0'], at_s = 0, for_s = 1000 }]";

#[test]
fn a_station_that_gets_nothing_stops_when_its_buffer_is_used_up() {
    let sandbox = line(&format!("line.takt_s = 70\nline.buffer = 4\n{SHUT}"));
    let summary = run(&sandbox, "--duration 1500");
    assert_eq!([station(&sandbox, "first_stop_s"), station(&sandbox, "stops")], [4.0 * 70.0, 1.0]);
    assert!((summary["line_stop_s"].as_f64().unwrap() - (1000.0 + 23.0 - 280.0)).abs() < 1.0, "{summary}");
}

#[test]
fn breaks_and_the_hours_between_shifts_stop_the_takt() {
    let keys = "line.takt_s = 70\nline.buffer = 4\nline.shifts = [[100, 2000]]\nline.breaks = [{ at_s = 200, for_s = 50 }]";
    let sandbox = line(&format!("{keys}\n{SHUT}"));
    run(&sandbox, "--duration 900");
    assert_eq!(station(&sandbox, "first_stop_s"), 100.0 + 50.0 + 280.0);
    let sandbox = line(keys);
    assert_eq!(run(&sandbox, "--duration 4000")["line_stop_s"], 0.0);
    assert_eq!(station(&sandbox, "bins_used"), (1850.0_f64 / 70.0).floor());
}

#[test]
fn a_fleet_that_is_too_small_stops_the_line_for_the_rest_of_the_time() {
    // A round takes 23 s and 19 / 1.5 s back, for each bin that lasts 25 s.
    let sandbox = line("line.takt_s = 25\nline.buffer = 3");
    let summary = run(&sandbox, "--duration 8000 --set warmup_s=800");
    let stopped_s = 7200.0 * (1.0 - 25.0 / (23.0 + 19.0 / 1.5));
    assert!((summary["line_stop_s"].as_f64().unwrap() / stopped_s - 1.0).abs() < 0.02, "{summary}");
    let found = sandbox.ok("size a.toml --line-stop 0 --duration 1800 --max-seeds 2 --json").json();
    assert_eq!(found["robots"], 2, "{found}");
}

#[test]
fn an_empty_goes_back_for_each_bin_and_a_swap_takes_it_in_the_same_visit() {
    let sandbox = line("line.takt_s = 120\nline.buffer = 3\nline.empties_to = 'U1'");
    for swap in [false, true] {
        run(&sandbox, &format!("--duration 3650 --set line.swap={swap}"));
        let packages = sandbox.table("a/packages.csv");
        let (empties, full): (Vec<_>, Vec<_>) = packages.iter().partition(|row| row.number("from_x") == 19.0);
        assert!(
            empties.len().abs_diff(full.len()) <= 1 && full.len() >= 29,
            "{} and {}",
            empties.len(),
            full.len()
        );
        let follows = |empty: &&&crate::sandbox::Row| {
            full.iter()
                .any(|bin| (0.0..2.5).contains(&(empty.number("loaded_s") - bin.number("delivered_s"))))
        };
        assert!(!swap || empties.iter().filter(follows).count() == empties.len());
    }
}

#[test]
fn a_station_that_stops_for_want_of_stock_says_so() {
    let sandbox = line("line.takt_s = 60\nline.buffer = 2\nstorage.fill = 0.0");
    sandbox.write("a.toml", sandbox.read("a.toml").replace("'L0'", "'storage'").replace("\nU..", "\nU.R"));
    assert_eq!(run(&sandbox, "--duration 900")["bottleneck"], "storage");
}

#[test]
fn a_takt_that_no_fleet_could_keep_is_refused() {
    line("line.takt_s = 60\nline.buffer = 3\nline.shifts = [[6, 14]]")
        .refuses("run a.toml", &["a.toml:", "like hours"]);
    line("line.takt_s = 1.5\nline.buffer = 90")
        .refuses("run a.toml", &["a.toml:", "no fleet could keep", "`L0`"]);
    line("line.takt_s = 10\nline.buffer = 3")
        .refuses("run a.toml", &["a.toml:", "no fleet could keep", "23 s", "3 bins"]);
    line("line.takt_s = 60\nline.buffer = 3\nline.reorder_at = 3")
        .refuses("run a.toml", &["a.toml:", "overfill"]);
}
