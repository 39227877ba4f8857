//! The simulator's speed. `docs/background/performance.md` has the figures.
//!
//! The public instances are read from the folder in `WARESIM_DATA`, and left out without it.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use criterion::{Criterion, SamplingMode, criterion_group, criterion_main};
use waresim::{Planners, Scenario, Simulation};

/// As in the binary.
#[cfg(not(feature = "python"))]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn start(scenario: &Scenario) -> Simulation {
    Simulation::new(scenario, &Planners::default()).expect("the planner is built in")
}

fn whole_runs(criterion: &mut Criterion) {
    let mut runs = vec![("paper floor, cbs", Scenario::load("paper", &[]))];
    match std::env::var_os("WARESIM_DATA").map(PathBuf::from) {
        None => eprintln!("WARESIM_DATA is not set, so the public instances are left out"),
        Some(data) => {
            let instance = data.join("guided-pibt/warehouse_large_0_10000.json");
            let changes = ["duration_s=1000", "motion.turning=false", "planner.name=pibt"];
            runs.push(("10000 robots on the grid, pibt", Scenario::load(instance, &changes)));
            let map = data.join("movingai/warehouse-10-20-10-2-1.map");
            let toml =
                format!("duration_s = 600\nfloor.map = {map:?}\nfleet.robots = 1000\nplanner.name = 'pibt'");
            runs.push(("1000 robots in continuous motion, pibt", Scenario::from_toml(&toml)));
        }
    }
    let mut group = criterion.benchmark_group("run");
    group.sample_size(10).sampling_mode(SamplingMode::Flat);
    for (name, scenario) in runs {
        let scenario = scenario.unwrap_or_else(|error| panic!("{error}"));
        group.bench_function(name, |bencher| bencher.iter(|| start(&scenario).run()));
    }
}

/// An open floor with ten cells a robot. One cell in a hundred is a port that takes no time, so that tasks lie
/// all over the floor and yet every distance table is built in the first tick.
fn at_fixed_density(robots: usize, model: &str) -> Scenario {
    let side = (10 * robots).isqrt();
    let cell =
        |x: usize, y: usize| if (x % 10, y % 10) == (5, 5) { ['L', 'U'][(x / 10 + y / 10) % 2] } else { '.' };
    let rows: String = (0..side).flat_map(|y| (0..side).map(move |x| cell(x, y)).chain(['\n'])).collect();
    let toml = format!(
        "duration_s = 1e8
         floor.rows = '''{rows}'''
         ports = {{ load_s = 0, unload_s = 0 }}
         fleet.robots = {robots}
         motion.model = '{model}'
         planner.name = 'pibt'"
    );
    Scenario::from_toml(&toml).unwrap_or_else(|error| panic!("{error}"))
}

/// One tick. The first, which builds every robot's first distance tables, is left out.
fn scaling(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("tick");
    group.sample_size(10).warm_up_time(Duration::from_secs(1)).measurement_time(Duration::from_secs(3));
    for model in ["grid", "continuous"] {
        for robots in [100, 1000, 10_000] {
            let mut simulation = None;
            group.bench_function(format!("{model}, {robots} robots"), |bencher| {
                let simulation = simulation.get_or_insert_with(|| {
                    let mut simulation = start(&at_fixed_density(robots, model));
                    simulation.step();
                    simulation
                });
                bencher.iter_custom(|ticks| {
                    let started = Instant::now();
                    (0..ticks).for_each(|_| assert!(simulation.step()));
                    started.elapsed()
                });
            });
        }
    }
}

criterion_group!(benches, whole_runs, scaling);
criterion_main!(benches);
