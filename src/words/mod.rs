//! Figures as people say them.

/// "1 run", "2 runs".
pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// "12.5 s", "3 min 20 s", "28 h 45 min", "88 days 15 h".
pub(crate) fn duration(time_s: f64) -> String {
    let (large, small, small_s, parts) = match time_s {
        ..120.0 => return format!("{} s", to_millisecond(time_s)),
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

/// To three digits, or to a whole number with its thousands set apart: "0.513", "48.2", "12,480".
pub(crate) fn figure(value: f64) -> String {
    if value.abs() < 99.95 {
        let decimals = (2.0 - value.abs().max(0.01).log10().floor()) as usize;
        return format!("{value:.decimals$}").trim_end_matches('0').trim_end_matches('.').to_owned();
    }
    let mut digits = format!("{:.0}", value.abs());
    (1..digits.len()).rev().skip(2).step_by(3).for_each(|at| digits.insert(at, ','));
    if value < 0.0 { format!("-{digits}") } else { digits }
}

/// As [`duration`], to the digits that a simulation can vouch for.
pub(crate) fn rough_duration(time_s: f64) -> String {
    match time_s {
        ..120.0 => format!("{} s", figure(time_s)),
        ..600.0 => duration(time_s),
        _ => duration((time_s / 60.0).round() * 60.0),
    }
}

pub(crate) fn whole_percent(share: f64) -> String {
    format!("{:.0}%", 100.0 * share)
}

/// A share, in whole percent; near 0 and 100 with a decimal.
pub(crate) fn percent(share: f64) -> String {
    let decimals = usize::from((0.0005..0.0995).contains(&share.abs()) || (0.9..0.9995).contains(&share));
    format!("{:.decimals$}%", 100.0 * share).replace(".0%", "%").replace("-0%", "0%")
}

/// As [`percent`], for a share that should be near 100%. It is rounded down, and two digits of what it lacks are kept.
pub(crate) fn exact_percent(share: f64) -> String {
    let decimals =
        if share < 0.9 { 1 } else { (-1.0 - (1.0 - share).log10().floor()).clamp(2.0, 4.0) as i32 };
    let scale = 10_f64.powi(decimals);
    format!("{}%", (100.0 * share * scale + 1e-6).floor() / scale)
}

/// A quotient as outputs show it; 0 where there is nothing to divide by.
pub(crate) fn ratio(part: f64, whole: f64) -> f64 {
    if whole > 0.0 { rounded(part / whole) } else { 0.0 }
}

pub(crate) fn rounded(value: f64) -> f64 {
    (value * 1e6).round() / 1e6 + 0.0
}

/// As the tables have their times.
pub(crate) fn to_millisecond(time_s: f64) -> f64 {
    (time_s * 1e3).round() / 1e3
}

/// The least of 1, 2 or 5 times a power of ten that is no smaller than a positive value.
pub(crate) fn round_up(value: f64) -> f64 {
    let power = 10_f64.powf(value.log10().floor());
    power * [1.0, 2.0, 5.0].into_iter().find(|factor| factor * power >= value).unwrap_or(10.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn figures_have_the_digits_that_matter() {
        assert_eq!(
            [0.0, 0.5126, 48.24, 100.0, 1_234_567.8].map(figure),
            ["0", "0.513", "48.2", "100", "1,234,568"]
        );
        assert_eq!([45.26, 200.4, 2750.0].map(rough_duration), ["45.3 s", "3 min 20 s", "46 min"]);
        assert_eq!([0.0, 0.012, 0.274, 0.982, 1.0].map(percent), ["0%", "1.2%", "27%", "98.2%", "100%"]);
        assert_eq!(
            [0.8429, 0.98969, 0.999, 0.999_967_8, 1.0].map(exact_percent),
            ["84.2%", "98.96%", "99.9%", "99.9967%", "100%"]
        );
    }
}
