//! Kinds of value that several flags take.

use std::convert::Infallible;
use std::time::Duration;

pub(super) fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|&seconds: &f64| seconds > 0.0 && seconds < 1e9);
    seconds.map(Duration::from_secs_f64).ok_or("give a number of seconds above 0")
}

/// A width and a height.
pub(super) fn size(text: &str) -> Result<[u32; 2], &'static str> {
    let sides = text
        .split_once(['x', 'X', '×'])
        .and_then(|(width, height)| Some([width.parse().ok()?, height.parse().ok()?]));
    sides.ok_or("write the width and the height, such as 60x30")
}

/// One of our names, in any letter case.
pub(super) fn name(text: &str) -> Result<String, Infallible> {
    Ok(text.to_lowercase())
}
