//! Figures as people say them.

/// "1 run", "2 runs".
pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// "12.5 s", "3 min 20 s", "28 h 45 min", "88 days 15 h".
pub(crate) fn duration(time_s: f64) -> String {
    let (large, small, small_s, parts) = match time_s {
        ..120.0 => return format!("{} s", (time_s * 1e3).round() / 1e3),
        ..3600.0 => ("min", "s", 1.0, 60),
        ..259_200.0 => ("h", "min", 60.0, 60),
        _ => ("days", "h", 3600.0, 24),
    };
    let total = (time_s / small_s).round() as u64;
    match total % parts {
        0 => format!("{} {large}", total / parts),
        rest => format!("{} {large} {rest} {small}", total / parts),
    }
}
