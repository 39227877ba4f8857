//! What must hold on any site, tried on generated ones on which features meet.

#[path = "../../examples/sites/mixed/mod.rs"]
mod generator;

use crate::sandbox::{Row, Sandbox};

/// Sites 1000 to 4999 have lifts, types, milk runs or a line, and those from 10000 are route graphs.
fn sites(count: u64) -> impl Iterator<Item = u64> {
    (1..=count).chain(1000..1000 + count).chain(10_000..10_000 + count / 2)
}

fn site(number: u64) -> Sandbox {
    let sandbox = Sandbox::new();
    generator::write(number, &sandbox.path("")).unwrap();
    sandbox
}

fn sum(rows: &[Row], of: impl Fn(&Row) -> f64) -> f64 {
    rows.iter().map(of).sum()
}

#[test]
fn the_generator_has_every_feature_and_kind_of_demand() {
    let all: String = sites(100).map(|number| site(number).read("site.toml")).collect();
    let features = "storage picking battery open_s max_robots block speed_share breaks breakdowns types ports.times 'grid' \
        levels collective closed_to capacity milk_runs line.swap level_s types.tug floor.graph trailer_m pivot_m racks";
    let demand = "'saturated' 'poisson' 'table' 'file' profile";
    features.split(' ').chain(demand.split(' ')).for_each(|word| assert!(all.contains(word), "{word}"));
}

#[test]
fn a_run_is_safe_and_its_tables_agree() {
    for number in sites(16) {
        let sandbox = site(number);
        let summary = sandbox.ok("run site.toml --duration 2400 --set warmup_s=300 --out a --json").json();
        let figure = |column: &str| summary[column].as_f64().unwrap_or_else(|| panic!("{column}: {summary}"));
        assert_eq!([figure("collisions"), figure("wall_collisions")], [0.0; 2], "site {number}");

        let flows = sandbox.table("a/flows.csv");
        let total_s = sum(&flows, |flow| flow.number("packages") * flow.number("latency_mean_s"));
        assert_eq!(sum(&flows, |flow| flow.number("packages")), figure("packages"), "site {number}");
        assert!((total_s / figure("packages") - figure("latency_mean_s")).abs() < 1e-3, "site {number}");

        let mut resources = sandbox.table("a/resources.csv");
        for row in &resources {
            let is_sound = (0.0..=1.0).contains(&row.number("utilisation"))
                && row.number("wait_mean_s") <= row.number("wait_max_s");
            assert!(is_sound, "site {number}: {row:?}");
        }
        resources.retain(|row| row.text("kind") == "charging");
        if !resources.is_empty() {
            let in_use = sum(&resources, |row| row.number("utilisation")) / resources.len() as f64;
            assert!(
                (in_use - figure("charger_utilisation")).abs() < 0.01,
                "site {number}: {in_use}, {summary}"
            );
        }
    }
}

#[test]
fn arithmetic_never_refuses_a_rate_that_a_run_has_reached() {
    for number in sites(16) {
        let sandbox = site(number);
        // There is no arithmetic for a line beside such demand, or where a way is closed to a type.
        let keys = sandbox.read("site.toml");
        if !keys.contains("'saturated'") || keys.contains("line.from") || keys.contains("closed_to") {
            continue;
        }
        let run = sandbox.ok("run site.toml --duration 9000 --set warmup_s=3600 --json").json();
        let size = |factor: f64| {
            let ppm = factor * run["ppm"].as_f64().unwrap();
            sandbox.run(&format!("size site.toml --ppm {ppm} --duration 60 --max-seeds 2 --json")).json()
        };
        let (reached, absurd) = (size(0.9), size(500.0));
        let least = reached["sizes"].as_array().unwrap().iter().filter(|size| size["runs"] == 0);
        assert!(reached["runs"] != 0 && absurd["runs"] == 0, "site {number}: {reached}");
        assert!(
            least.map(|size| size["robots"].as_u64()).all(|robots| robots < run["robots"].as_u64()),
            "site {number}"
        );
    }
}

fn assert_only_the_seed_decides(sandbox: &Sandbox, run: &str) {
    let hash = |flags: &str| {
        sandbox.ok(&format!("run {run} --out a --overwrite --json {flags}")).json()["state_hash"].clone()
    };
    let plain = hash("--threads 1");
    // With a replay every tick is run, and without one lulls are passed over.
    assert_eq!(
        [hash("--threads 3"), hash("--record")],
        [plain.clone(), plain],
        "{}",
        sandbox.read("a/run.toml")
    );
    sandbox.ok("verify a");
}

#[test]
fn lulls_recording_and_threads_never_change_a_run() {
    for number in sites(24) {
        let sandbox = site(number);
        let quiet =
            if sandbox.read("site.toml").contains("per_minute") { "--set tasks.per_minute=0.3" } else { "" };
        let is_on_grid = sandbox.read("site.toml").contains("'grid'");
        let planner = match number % 2 {
            0 if !is_on_grid => "flow",
            _ if number >= 10_000 => "flow",
            _ => "pibt",
        };
        assert_only_the_seed_decides(
            &sandbox,
            &format!("site.toml --duration 1500 --planner {planner} {quiet}"),
        );
    }
    assert_only_the_seed_decides(&Sandbox::with_copy_of("tests/floors/faults"), "pods-after-a-lull.toml");
}

#[test]
#[ignore = "needs ../shared"]
fn the_referee_finds_no_contact_between_vehicles_of_mixed_shapes() {
    for number in 10_000..10_006 {
        let sandbox = site(number);
        sandbox.ok("run site.toml --duration 300 --set motion.tick_s=0.1 --set tasks={source='saturated'} --out a --trace a.csv");
        // The referee knows only rectangles, so it is given the square within each disc.
        let body = |row: &Row| {
            let [robot, length_m, width_m, pivot_m] =
                ["robot", "length_m", "width_m", "pivot_m"].map(|column| row.number(column));
            let share = if length_m == width_m { std::f64::consts::FRAC_1_SQRT_2 } else { 1.0 };
            format!("{robot},{},{},{pivot_m}\n", share * length_m, share * width_m)
        };
        let bodies: String = sandbox.table("a/robots.csv").iter().map(body).collect();
        sandbox.write("b.csv", format!("robot,length_m,width_m,pivot_m\n{bodies}"));
        let verdict = sandbox.referee_of_shapes("a.csv b.csv");
        assert!(
            verdict["collisions"] == 0 && verdict["ticks"].as_u64() > Some(1000),
            "site {number}: {verdict}"
        );
    }
}
