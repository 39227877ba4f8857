//! Checks on settings that need no floor.

use std::ops::RangeInclusive;

use super::{InputError, Model, Settings};

const MAX_ROBOTS: usize = 1_000_000;

/// Ten years.
const LONGEST_S: f64 = 315_360_000.0;

/// A day: the longest that one stay, stall or look ahead may last.
const LONGEST_WAIT_S: f64 = 86_400.0;

const SPEEDS_MPS: RangeInclusive<f64> = 0.001..=100.0;

pub(super) fn values(settings: &Settings) -> Result<(), InputError> {
    let Settings { floor, ports, fleet, tasks, motion, planner, .. } = settings;
    let numbers = [
        ("duration_s", Some(settings.duration_s), 0.001..=LONGEST_S),
        ("interval_s", Some(settings.interval_s), 0.001..=LONGEST_S),
        ("floor.cell_m", Some(floor.cell_m), 0.01..=1000.0),
        ("ports.load_s", Some(ports.load_s), 0.0..=LONGEST_WAIT_S),
        ("ports.unload_s", Some(ports.unload_s), 0.0..=LONGEST_WAIT_S),
        ("fleet.robots", Some(fleet.robots as f64), 1.0..=MAX_ROBOTS as f64),
        ("fleet.radius_m", Some(fleet.radius_m), 0.005..=500.0),
        ("fleet.unladen_mps", Some(fleet.unladen_mps), SPEEDS_MPS),
        ("fleet.laden_mps", Some(fleet.laden_mps), SPEEDS_MPS),
        ("fleet.delay_probability", Some(fleet.delay_probability), 0.0..=1.0),
        ("fleet.delay_s", Some(fleet.delay_s), 0.001..=LONGEST_WAIT_S),
        ("tasks.reveal", tasks.reveal, 1.0..=100.0),
        ("motion.tick_s", Some(motion.tick_s()), 0.0001..=60.0),
        ("planner.window_s", planner.window_s, 0.001..=LONGEST_S),
        ("planner.period_s", planner.period_s, 0.001..=planner.window_s.unwrap_or(LONGEST_S)),
        ("planner.suboptimality", Some(planner.suboptimality), 1.0..=1000.0),
        ("planner.step_time_limit_s", planner.step_time_limit_s, 0.0001..=LONGEST_WAIT_S),
    ];
    for (key, value, range) in numbers {
        value.map_or(Ok(()), |value| within(key, value, &range))?;
    }
    let refusals = [
        (
            "fleet.radius_m",
            motion.model == Model::Continuous && 2.0 * fleet.radius_m > floor.cell_m,
            format!("a robot {} m wide does not fit a cell of {} m", 2.0 * fleet.radius_m, floor.cell_m),
            format!("lower fleet.radius_m to {} or less, or raise floor.cell_m", floor.cell_m / 2.0),
        ),
        (
            "motion.turning",
            motion.model == Model::Continuous && motion.turning,
            "motion.turning belongs to the grid model".to_owned(),
            "set motion.model = \"grid\", or remove motion.turning".to_owned(),
        ),
        (
            "tasks.source",
            tasks.source.is_lorr() && tasks.file.is_none(),
            "this task source reads a file, and none is named".to_owned(),
            "set tasks.file".to_owned(),
        ),
        (
            "tasks.file",
            !tasks.source.is_lorr() && tasks.file.is_some(),
            "tasks.file is set, but this task source reads no file".to_owned(),
            "set tasks.source to one that does, or remove tasks.file".to_owned(),
        ),
        (
            "fleet.starts",
            fleet.starts.is_some() && fleet.starts_file.is_some(),
            "the robots' starts are given twice".to_owned(),
            "keep either fleet.starts or fleet.starts_file".to_owned(),
        ),
    ];
    match refusals.into_iter().find(|(_, applies, ..)| *applies) {
        Some((key, _, cause, fix)) => Err(InputError::new(cause, fix).about_key(key)),
        None => Ok(()),
    }
}

fn within(key: &str, value: f64, range: &RangeInclusive<f64>) -> Result<(), InputError> {
    if range.contains(&value) {
        return Ok(());
    }
    let cause =
        if value.is_nan() { format!("{key} is not a number") } else { format!("{key} cannot be {value}") };
    Err(InputError::new(cause, format!("give a number from {} to {}", range.start(), range.end()))
        .about_key(key))
}
