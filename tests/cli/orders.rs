//! Order lists, weights, and the conservation of packages.

use crate::sandbox::Sandbox;

const SCENARIO: &str = "duration_s = 120
floor.rows = '''
L........U
..........
L........U'''
ports.names = { 'Kühlraum' = [9, 2] }
tasks = { source = 'file', file = 'orders.csv' }";

fn rows(table: &str) -> Vec<Vec<&str>> {
    table.lines().skip(1).map(|row| row.split(',').collect()).collect()
}

#[test]
fn an_order_list_reads_the_same_however_it_was_saved() {
    let sandbox = Sandbox::new();
    let saved: [&[u8]; 5] = [
        "release_s,from,to\n0,L0,Ku\u{308}hlraum\n10.5,L1,U0\n30,U0,U0\n".as_bytes(),
        b"Orders, week 3\r\n\r\nTo;Note;FROM;Release time (s)\r\nk\xfchlraum;a, b;l0;0\r\nU0;;L1;10,5\r\nU0;;U0;30\r\n;;;\r\n",
        b"time\tfrom\tto\n08:00:30\t9 0\t9 0\n8:00\t(0, 0)\tU1\n08:00:10.5\tL1\tU0",
        b"timestamp,origin,destination\n2026-01-31T23:59:50Z,L0,U1\n2026-02-01T00:00:00.5Z,L1,U0\n2026-02-01T01:00:20+01:00,U0,U0\n",
        b"released_s,from_x,from_y,to_x,to_y\n0,0,0,9,2\n10.5,0,2,9,0\n30,9,0,9,0\n",
    ];
    for orders in saved {
        sandbox.write("a.toml", SCENARIO).write("orders.csv", orders).ok("run a.toml --out a --overwrite");
        let packages = sandbox.read("a/packages.csv");
        let mut read: Vec<String> =
            rows(&packages).iter().map(|row| format!("{} {}", row[0], row[2..7].join(" "))).collect();
        read.sort();
        assert_eq!(read, ["0 0 0 9 2 0.0", "1 0 2 9 0 10.5", "2 9 0 9 0 30.0"]);
    }
    sandbox.ok("verify a");
}

#[test]
fn a_wrong_order_is_refused_with_its_line() {
    let sandbox = Sandbox::new();
    let cases = [
        ("time,from,to\n0,L0,U0\n\n5,L0,U7\n", "orders.csv:4: there is no port `U7`"),
        ("time,from,to\n0,L0,3 1\n", "orders.csv:2: there is no port at (3, 1)"),
        ("time,from,to\nsoon,L0,U0\n", "orders.csv:2: the time `soon` cannot be read"),
        ("time,from,to\n1,5,L0,U0\n", "orders.csv:2: this row has more cells"),
        ("0,L0,U0\n", "no row names the columns"),
    ];
    for (orders, phrase) in cases {
        sandbox.write("a.toml", SCENARIO).write("orders.csv", orders).refuses("run a.toml", &[phrase]);
    }
}

#[test]
fn orders_that_all_come_after_the_end_get_a_note() {
    let sandbox = Sandbox::new();
    sandbox.write("a.toml", SCENARIO).write("orders.csv", "time,from,to\n5000,L0,U0");
    assert!(sandbox.ok("run a.toml").stderr.contains("released at 5000 s, after the run's end"));
}

#[test]
fn the_median_and_95th_percentile_are_those_of_the_packages() {
    let sandbox = Sandbox::new();
    let summary = sandbox
        .ok("run demo --duration 900 --set tasks.source=poisson --set tasks.per_minute=8 --out a --json")
        .json();
    let packages = sandbox.read("a/packages.csv");
    let mut times: Vec<f64> = rows(&packages)
        .iter()
        .map(|row| row[9].parse::<f64>().unwrap() - row[6].parse::<f64>().unwrap())
        .collect();
    times.sort_by(f64::total_cmp);
    for (column, percent) in [("latency_median_s", 50), ("latency_p95_s", 95)] {
        let expected = times[(times.len() * percent).div_ceil(100) - 1];
        assert!((summary[column].as_f64().unwrap() / expected - 1.0).abs() < 0.001, "{column}");
    }
}

#[test]
fn destinations_are_drawn_by_their_weights() {
    let sandbox = Sandbox::new();
    sandbox.ok("run demo --duration 7200 --set motion.model=grid --set tasks.weights={U0=3,U2=0} --out a");
    let ports = sandbox.read("a/ports.csv");
    let served =
        |name: &str| rows(&ports).iter().find(|row| row[0] == name).unwrap()[4].parse::<f64>().unwrap();
    assert!(
        (served("U0") / (served("U0") + served("U1")) - 0.75).abs() < 0.045 && served("U2") == 0.0,
        "{ports}"
    );
    sandbox.ok("run demo --set tasks.weights={U0=5e-324,U1=0,U2=0} --out a --overwrite");
    assert_eq!(sandbox.read("a/ports.csv").matches(",0,0.0,1,").count(), 2);
    sandbox.refuses("run demo --set tasks.weights.U9=1", &["there is no port `U9`"]);
}

#[test]
fn packages_are_conserved_at_every_tick() {
    let sandbox = Sandbox::new();
    let poisson = "--set tasks.source=poisson --set tasks.per_minute=30";
    for demand in
        ["", poisson, &format!("{poisson} --set tasks.assignment=optimal"), "--set tasks.preview_s=20"]
    {
        sandbox.ok(&format!("run demo --set interval_s=0.1 {demand} --out a --overwrite"));
        let timeline = sandbox.read("a/timeline.csv");
        assert!(timeline.lines().next().unwrap().contains("idle_share,released,waiting,carried,delivered"));
        let counts: Vec<Vec<u64>> = rows(&timeline)
            .iter()
            .map(|row| row[12..16].iter().map(|count| count.parse().unwrap()).collect())
            .collect();
        assert!(counts.len() == 3000 && counts[2999][3] > 20);
        assert!(counts.iter().all(|count| count[0] == count[1] + count[2] + count[3]), "{demand}");
    }
}

#[test]
fn a_robot_drives_round_one_that_will_stand_for_long() {
    let sandbox = Sandbox::new();
    let floor = "floor.rows = '''\n.........\nL...U...U\n.........'''\nports.unload_s = 100\nfleet.starts = [[4, 1], [0, 1]]";
    sandbox.write("a.toml", format!("{floor}\ntasks = {{ source = 'file', file = 'a.csv' }}"));
    sandbox.write("a.csv", "time,from,to\n0,U0,U0\n0,L0,U1");
    // Two seconds to load, ten cells with the detour, and a hundred seconds to unload.
    assert_eq!(sandbox.ok("run a.toml --planner pibt --duration 114 --json").json()["packages"], 2);
}
