//! Runs `strict` under every grid planner and replan policy, with stalls, wide robots and random floors,
//! until enough robot-ticks have passed. Fails on any collision, gridlock or robot that delivers nothing.
//!
//! `cargo run --release --example soak -- 100000000`

use std::process::ExitCode;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;
use waresim::{InputError, Planners, Scenario, Simulation, Status};

const POLICIES: [&str; 4] = ["period", "all", "needed", "just-in-time"];
const ROBOTS: u64 = 12;
const TICKS: u64 = 12_000;

fn scenario(seed: u64) -> String {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let planners = Planners::default();
    let names = planners.safe_names();
    let (planner, policy) =
        (names[seed as usize % names.len()], POLICIES[seed as usize / names.len() % POLICIES.len()]);
    let mut one_of = |choices: &[&'static str]| *choices.choose(&mut rng).unwrap_or(&"");
    let layout = one_of(&["traditional", "fishbone", "single-corridor", "random", "random"]);
    let (radius_m, stalls) = (one_of(&["0.25", "0.349", "0.4", "0.49"]), one_of(&["0", "0.05", "0.2"]));
    let drive = one_of(&[
        "",
        "accel_mps2 = 1, turn_s = 0.5,",
        "breakdowns_per_hour = 2,",
        "types = [{}, { laden_mps = 0.6 }],",
    ]);
    let (width, height) = (rng.random_range(14..24), rng.random_range(10..16));
    format!(
        "seed = {seed}
         duration_s = {}
         floor = {{ layout = '{layout}', layout_seed = {seed}, width = {width}, height = {height} }}
         fleet = {{ {drive} robots = {ROBOTS}, radius_m = {radius_m}, delay_probability = {stalls} }}
         planner = {{ name = '{planner}', replan = '{policy}', budget = 5000 }}",
        TICKS / 10
    )
}

fn is_sound(toml: &str) -> Result<bool, InputError> {
    let summary = Simulation::new(&Scenario::from_toml(toml)?, &Planners::default())?.run();
    let has_starved = serde_json::to_value(&summary).is_ok_and(|row| row["fewest_by_one_robot"] == 0);
    Ok(summary.status == Status::Complete
        && summary.collisions + summary.wall_collisions == 0
        && !has_starved)
}

fn main() -> ExitCode {
    let robot_ticks = std::env::args().nth(1).and_then(|word| word.parse().ok()).unwrap_or(10_000_000_u64);
    let runs = robot_ticks.div_ceil(ROBOTS * TICKS);
    let unsound: Vec<String> =
        (0..runs).into_par_iter().map(scenario).filter(|toml| is_sound(toml) != Ok(true)).collect();
    unsound.iter().for_each(|toml| println!("{toml}\n"));
    println!("{runs} runs, {} robot-ticks, {} unsound", runs * ROBOTS * TICKS, unsound.len());
    ExitCode::from(u8::from(!unsound.is_empty()))
}
