//! The ranges of numbers, and how a key that breaks a rule is refused.

use std::ops::RangeInclusive;

use super::InputError;

pub(crate) const MAX_ROBOTS: usize = 1_000_000;

/// Ten years.
pub(crate) const LONGEST_S: f64 = 315_360_000.0;

/// A day: the longest that one stay, stall or look ahead may last.
pub(crate) const LONGEST_WAIT_S: f64 = 86_400.0;

pub(crate) fn within(key: &str, value: Option<f64>, range: &RangeInclusive<f64>) -> Result<(), InputError> {
    let Some(value) = value.filter(|value| !range.contains(value)) else { return Ok(()) };
    let cause =
        if value.is_nan() { format!("{key} is not a number") } else { format!("{key} cannot be {value}") };
    Err(InputError::new(cause, format!("give a number from {} to {}", range.start(), range.end()))
        .about_key(key))
}

/// Each number has its key in the table, and its range.
pub(crate) fn all_within<'a>(
    table: &str,
    numbers: impl IntoIterator<Item = (&'a str, Option<f64>, RangeInclusive<f64>)>,
) -> Result<(), InputError> {
    numbers.into_iter().try_for_each(|(key, value, range)| within(&format!("{table}.{key}"), value, &range))
}

pub(crate) fn refuse(is_wrong: bool, key: &str, cause: &str, fix: &str) -> Result<(), InputError> {
    if is_wrong { Err(InputError::new(cause, fix).about_key(key)) } else { Ok(()) }
}
