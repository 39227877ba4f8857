//! Runs `strict` under every grid planner and replan policy, with stalls, wide robots, real robots, mixed
//! fleets, crowds and random floors, until enough robot-ticks have passed.
//! Fails on any collision, gridlock or robot that delivers nothing.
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
const DURATION_S: u64 = 1200;
const TICKS_A_SECOND: u64 = 10;

/// Walls included, so that a crowd covers a fifth to a third of the free cells.
const CELLS_A_ROBOT_IN_A_CROWD: u64 = 6;

/// One scenario, and the robot-ticks that it takes.
struct Trial {
    toml: String,
    robot_ticks: u64,
}

/// The keys of a robot that speeds up, brakes and turns as real ones do.
fn real_robot(rng: &mut ChaCha8Rng) -> String {
    format!("accel_mps2 = {:.2}, turn_s = {:.2}", rng.random_range(0.3..=2.0), rng.random_range(0.3..=4.0))
}

fn trial(seed: u64) -> Trial {
    let rng = &mut ChaCha8Rng::seed_from_u64(seed);
    let planners = Planners::default();
    let names = planners.safe_names();
    let (planner, policy) =
        (names[seed as usize % names.len()], POLICIES[seed as usize / names.len() % POLICIES.len()]);
    let mut one_of = |choices: &[&'static str]| *choices.choose(rng).unwrap_or(&"");
    let layout = one_of(&["traditional", "fishbone", "single-corridor", "random", "random"]);
    let (radius_m, stalls) = (one_of(&["0.25", "0.349", "0.4", "0.49"]), one_of(&["0", "0.05", "0.2"]));
    let breakdowns = one_of(&["0", "0", "0", "2"]);
    let (drive, is_real) = match rng.random_range(0..6) {
        0 => (String::new(), false),
        1 => ("types = [{}, { laden_mps = 0.6 }],".to_owned(), false),
        2 | 3 => (format!("{},", real_robot(rng)), true),
        _ => (
            format!("types = [{{ {} }}, {{ {}, laden_mps = 0.6 }}],", real_robot(rng), real_robot(rng)),
            true,
        ),
    };
    let (width, height) = (rng.random_range(14..24), rng.random_range(10..16));
    let is_crowd = rng.random_bool(0.25);
    let robots = if is_crowd { width * height / CELLS_A_ROBOT_IN_A_CROWD } else { ROBOTS };
    // Long enough for the last robot of a slow fleet to have had its turn.
    let duration_s = DURATION_S * if is_real { 3 } else { 1 } * if is_crowd { 3 } else { 1 };
    let toml = format!(
        "seed = {seed}
         duration_s = {duration_s}
         floor = {{ layout = '{layout}', layout_seed = {seed}, width = {width}, height = {height} }}
         fleet = {{ {drive} robots = {robots}, radius_m = {radius_m}, delay_probability = {stalls}, breakdowns_per_hour = {breakdowns} }}
         planner = {{ name = '{planner}', replan = '{policy}', budget = 5000 }}"
    );
    Trial { toml, robot_ticks: robots * duration_s * TICKS_A_SECOND }
}

fn is_sound(toml: &str) -> Result<bool, InputError> {
    let summary = Simulation::new(&Scenario::from_toml(toml)?, &Planners::default())?.run();
    let has_starved = serde_json::to_value(&summary).is_ok_and(|row| row["fewest_by_one_robot"] == 0);
    Ok(summary.status == Status::Complete
        && summary.collisions + summary.wall_collisions == 0
        && !has_starved)
}

fn main() -> ExitCode {
    let wanted = std::env::args().nth(1).and_then(|word| word.parse().ok()).unwrap_or(10_000_000_u64);
    let (mut trials, mut robot_ticks) = (Vec::new(), 0);
    while robot_ticks < wanted {
        let trial = trial(trials.len() as u64);
        robot_ticks += trial.robot_ticks;
        trials.push(trial);
    }
    let unsound: Vec<&Trial> = trials.par_iter().filter(|trial| is_sound(&trial.toml) != Ok(true)).collect();
    unsound.iter().for_each(|trial| println!("{}\n", trial.toml));
    println!("{} runs, {robot_ticks} robot-ticks, {} unsound", trials.len(), unsound.len());
    ExitCode::from(u8::from(!unsound.is_empty()))
}
