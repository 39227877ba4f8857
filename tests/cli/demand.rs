//! From-to tables, profiles, growth, priorities, due times, and ports with times and breaks of their own.

use crate::sandbox::Sandbox;

const HALL: &str = "motion.model = 'grid'\nplanner.name = 'pibt'\ninterval_s = 3600\nfloor.rows = '''\nL....U\n......\nL....U'''";

fn hall(keys: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("a.toml", format!("{HALL}\n{keys}"));
    sandbox
}

/// Some columns of `packages.csv`.
fn packages<const N: usize>(sandbox: &Sandbox, columns: [&str; N]) -> Vec<[f64; N]> {
    let mut reader = csv::Reader::from_path(sandbox.path("a/packages.csv")).unwrap();
    let places =
        columns.map(|name| reader.headers().unwrap().iter().position(|column| column == name).unwrap());
    reader.records().map(Result::unwrap).map(|row| places.map(|place| row[place].parse().unwrap())).collect()
}

/// Within three standard deviations of a Poisson count.
#[track_caller]
fn assert_about(count: usize, mean: f64) {
    assert!((count as f64 - mean).abs() <= 3.0 * mean.sqrt(), "{count} against {mean}");
}

#[test]
fn a_table_gives_each_pair_its_rate_however_it_is_written() {
    let sandbox = hall("duration_s = 21600\ntasks = { source = 'table', file = 'a.csv' }");
    let mut hashes = Vec::new();
    for table in [
        "from,to,per_hour\nL0,U1,60\nU0,L1,20.5",
        "Loads an hour\n\nFrom/To;L1;U1;Total\nL0;;60;60\nU0;20,5;-;20,5\nTotal;20,5;60;80,5",
    ] {
        let output = sandbox.write("a.csv", table).ok("run a.toml --out a --overwrite --json");
        assert!(output.stderr.contains("80.5 loads an hour, between 2 pairs"), "{}", output.stderr);
        hashes.push(output.json()["state_hash"].clone());
    }
    sandbox.ok("verify a");
    let trips = packages(&sandbox, ["from_x", "from_y", "to_x", "to_y"]);
    let [inbound, outbound] = [[0.0, 0.0, 5.0, 2.0], [5.0, 0.0, 0.0, 2.0]]
        .map(|pair| trips.iter().filter(|&&trip| trip == pair).count());
    assert_about(inbound, 360.0);
    assert_about(outbound, 123.0);
    assert_eq!(inbound + outbound, trips.len());

    let inline = hall(
        "duration_s = 21600\n[tasks]\nsource = 'table'\nflows = [{ from = 'L0', to = 'U1', per_hour = 60 }, { from = 'U0', to = 'L1', per_hour = 20.5 }]",
    );
    assert_eq!(hashes, [(); 2].map(|()| inline.ok("run a.toml --json").json()["state_hash"].clone()));
}

#[test]
fn a_profile_and_growth_multiply_the_rate_hour_by_hour() {
    let sandbox = hall(
        "fleet.robots = 3\ntasks = { source = 'poisson', per_minute = 1, profile = [0.5, 0, 2], growth = 2 }",
    );
    assert_eq!(sandbox.ok("run a.toml --out a --json").json()["sim_time_s"], 10_800.0);
    let releases = packages(&sandbox, ["released_s"]);
    for (hour, mean) in [(0.0, 60.0), (1.0, 0.0), (2.0, 240.0)] {
        assert_about(releases.iter().filter(|[time_s]| (time_s / 3600.0).floor() == hour).count(), mean);
    }
}

#[test]
fn a_list_grows_and_shrinks_with_its_mix_and_its_span() {
    let sandbox = hall("tasks = { source = 'file', file = 'a.csv' }");
    sandbox.write(
        "a.csv",
        (0..200).fold("time,from,to".to_owned(), |list, row| format!("{list}\n{},L0,U{}", 30 * row, row % 2)),
    );
    for growth in [0.5, 1.25] {
        sandbox.ok(&format!("run a.toml --set tasks.growth={growth} --out a --overwrite"));
        let orders = packages(&sandbox, ["to_y", "released_s"]);
        let first = orders.iter().filter(|order| order[0] == 0.0).count() as f64;
        assert!(
            (orders.len() as f64 - 200.0 * growth).abs() <= 2.0 && (first - 100.0 * growth).abs() <= 3.0,
            "{first}"
        );
        assert!(orders.iter().all(|order| order[1] < 6000.0));
    }
}

#[test]
fn orders_go_by_priority_and_then_by_due_time_and_are_counted_on_time() {
    let sandbox = hall(
        "fleet = { robots = 1, starts = [[5, 0]] }\ntasks = { source = 'file', file = 'a.csv', columns = { priority = 'Prio', due = 'Due' } }",
    );
    sandbox.write(
        "a.csv",
        "Time,From,To,Prio,Due\n8:00,L0,U0,,8:00:30\n8:00,L0,U0,2,9:00\n8:00,L0,U0,2,8:00:29\n8:00,L0,U0,1,",
    );
    let summary = sandbox.ok("run a.toml --out a --json").json();
    // Each takes 14 s.
    assert_eq!(
        packages(&sandbox, ["package", "delivered_s"]),
        [[3.0, 14.0], [2.0, 28.0], [1.0, 42.0], [0.0, 56.0]]
    );
    assert_eq!((&summary["on_time_share"], &summary["latency_mean_s"]), (&0.666_667.into(), &35.0.into()));
    assert_eq!(
        sandbox.ok("run a.toml --duration 35 --json").json()["on_time_share"],
        0.5,
        "the first order is overdue"
    );
}

#[test]
fn a_port_takes_its_own_time_and_none_during_its_breaks() {
    let lone =
        "duration_s = 3600\nfleet = { robots = 1, starts = [[5, 0]] }\ntasks.weights = { L1 = 0, U1 = 0 }";
    let count = |keys: &str| {
        hall(&format!("{lone}\n{keys}")).ok("run a.toml --json").json()["packages"].as_f64().unwrap()
    };
    assert_eq!(count("ports.times = { loading = 99, L0 = 18 }"), 3600.0 / 30.0);
    let drawn = count("ports.times.L0 = { distribution = 'uniform', min_s = 10, max_s = 25 }");
    assert!((drawn - 120.0).abs() < 5.0, "{drawn}");
    // A third of the time goes on breaks. They do not stop a robot that is driving.
    let rested = count(
        "ports = { load_s = 18, breaks = [{ ports = ['L0'], at_s = 600, for_s = 600, every_s = 1800 }] }",
    );
    assert!((80.0..=81.0).contains(&rested), "{rested}");
}

#[test]
fn a_long_break_is_no_gridlock() {
    for planner in ["flow", "pibt"] {
        let words = format!(
            "run demo --planner {planner} --duration 1000 --set ports.breaks=[{{at_s=60,for_s=800}}] --json"
        );
        let summary = Sandbox::new().ok(&words).json();
        assert!(summary["packages"].as_u64() > Some(15) && summary["status"] == "complete", "{summary}");
    }
}

#[test]
fn wrong_demand_is_refused_at_its_place() {
    for (keys, phrase) in [
        (
            "tasks = { source = 'poisson', per_minute = 1, profile = [0, 0] }",
            "a.toml:8: the profile has no hour",
        ),
        (
            "tasks = { source = 'poisson', per_minute = 1, profile = [1, -1] }",
            "a.toml:8: tasks.profile[1] cannot be -1",
        ),
        (
            "tasks = { source = 'table', flows = [{ from = 'L0', to = 'U9', per_hour = 1 }] }",
            "a.toml:8: there is no port `U9`",
        ),
        ("tasks.source = 'table'", "exactly one of tasks.file and tasks.flows"),
        ("tasks.growth = 1.2", "a.toml:8: this task source has no demand"),
        ("ports.times.dock = 3", "a.toml:8: there is no port `dock`"),
        ("ports.times.L0 = { distribution = 'normal' }", "exponential with mean_s"),
        ("ports.times.L0 = { distribution = 'uniform', min_s = 9, max_s = 1 }", "out of order"),
        ("ports.breaks = [{ at_s = 0, for_s = 60, every_s = 60 }]", "a.toml:8: ports.breaks[0].every_s"),
    ] {
        hall(keys).refuses("run a.toml", &[phrase]);
    }
    let sandbox = hall("tasks = { source = 'table', file = 'a.csv' }");
    for (table, phrase) in [
        ("from,to,per_hour\nL0,U0,5\nL0,Dock,5", "a.csv:3: there is no port `Dock`"),
        (",U0,Dock\nL0,5,5", "a.csv:1: there is no port `Dock`"),
        (",U0\nL0,many", "a.csv:2: `many` is not a number"),
        (",U0\nL0,0", "a.csv:1: the table has no loads"),
    ] {
        sandbox.write("a.csv", table).refuses("run a.toml", &[phrase]);
    }
}
