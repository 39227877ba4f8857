//! The processor time that a task takes, which other programs on the machine hardly change.
//!
//! It is the time that passed, less the time that the thread waited for a core. Linux keeps that wait exact,
//! whereas the running time beside it moves in ticks of milliseconds, which is longer than many searches.

use std::time::{Duration, Instant};

/// A task's result, and its time in seconds. The task must not sleep.
pub(super) fn timed<T>(task: impl FnOnce() -> T) -> (T, f64) {
    let (waited_before, started) = (waited(), Instant::now());
    let result = task();
    let passed = started.elapsed();
    let wait = waited().zip(waited_before).map_or(Duration::ZERO, |(now, before)| now.saturating_sub(before));
    // A wait longer than the task fell outside it, while the figures were read.
    (result, passed.checked_sub(wait).unwrap_or(passed).as_secs_f64())
}

/// A sentence that says what [`timed`] measures on this system.
pub(super) fn method() -> &'static str {
    match waited() {
        Some(_) => "Time is the thread's processor time, with the rivals taking turns on each instance.",
        None => "Time is by the wall clock, with the rivals taking turns on each instance.",
    }
}

fn waited() -> Option<Duration> {
    wait_in(&std::fs::read_to_string("/proc/thread-self/schedstat").ok()?)
}

/// The fields are the nanoseconds run, the nanoseconds waited and the turns had. A kernel that does not keep
/// them prints zeros.
fn wait_in(schedstat: &str) -> Option<Duration> {
    match schedstat.split_whitespace().collect::<Vec<_>>()[..] {
        [_, waited_ns, turns] if turns != "0" => waited_ns.parse().ok().map(Duration::from_nanos),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_wait_is_the_second_field_if_the_kernel_keeps_it() {
        assert_eq!(wait_in("500 7000 3\n"), Some(Duration::from_micros(7)));
        assert_eq!((wait_in("0 0 0\n"), wait_in("")), (None, None));
    }
}
