//! A column of bare numbers: which mark is the decimal one, and whether they can pass for seconds.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::reading::{Entry, Reading};
use crate::formats::files::sheet::is_grouped;
use crate::scenario::{DecimalMark, InputError};

pub(super) const DAY_S: f64 = 86_400.0;

/// The years 2000 to 2099, as spreadsheets number their days.
pub(super) const SERIAL_DAYS: Range<f64> = 36_526.0..73_051.0;

/// A number that is not negative. The other mark, a space or an apostrophe may stand between its thousands.
fn parse(written: &str, decimal: DecimalMark) -> Option<f64> {
    let (decimal, other) = if decimal == DecimalMark::Point { ('.', ',') } else { (',', '.') };
    let (whole, decimals) = written.split_once(decimal).unwrap_or((written, ""));
    let whole = match [other, ' ', '\'', '’'].into_iter().find(|&mark| whole.contains(mark)) {
        Some(mark) => is_grouped(whole, mark).then(|| whole.replace(mark, ""))?,
        None => whole.to_owned(),
    };
    let plain = if decimals.is_empty() { whole } else { format!("{whole}.{decimals}") };
    plain.parse().ok().filter(|number: &f64| number.is_finite() && *number >= 0.0)
}

pub(super) fn is_number(written: &str) -> bool {
    [DecimalMark::Point, DecimalMark::Comma].iter().any(|&mark| parse(written, mark).is_some())
}

pub(super) fn values(reading: &Reading, column: &[Entry]) -> Result<Vec<f64>, InputError> {
    let with = |mark| -> Result<Vec<f64>, Entry> {
        column.iter().map(|&entry| parse(entry.text, mark).ok_or(entry)).collect()
    };
    if let Some(mark) = reading.keys.decimal_mark {
        return with(mark).map_err(|entry| {
            reading.refuse(entry, "has another decimal mark", "correct it, or tasks.decimal_mark")
        });
    }
    let (point, comma) = match (with(DecimalMark::Point), with(DecimalMark::Comma)) {
        (Ok(point), Ok(comma)) => (point, comma),
        (Ok(only), _) | (_, Ok(only)) => return Ok(only),
        (Err(a), Err(b)) => {
            return Err(reading.refuse(
                if a.line > b.line { a } else { b },
                "has another decimal mark than the times above",
                "use one decimal mark throughout",
            ));
        }
    };
    let Some(&marked) = column.iter().find(|entry| entry.text.contains(['.', ','])) else { return Ok(point) };
    // Every mark is followed by three digits. Among semicolons the usual decimal mark is a comma.
    let has_commas = marked.text.contains(',');
    let (decimals, thousands) = if has_commas { (comma, point) } else { (point, comma) };
    if has_commas != (reading.delimiter == b';') || (thousands.is_sorted() && !decimals.is_sorted()) {
        reading.doubt(
            marked,
            "may have a thousands separator",
            "set tasks.decimal_mark to \".\" or \",\"",
        )?;
    }
    Ok(decimals)
}

/// Seconds since midnight, if all are times of day such as `0815`, `81530` or `8.15`. If not, the first that is none.
pub(super) fn clocks<'a>(column: &[Entry<'a>]) -> Result<Vec<f64>, Entry<'a>> {
    let width = if column.iter().any(|entry| entry.text.len() > 4) { 6 } else { 4 };
    let is_marked = column.iter().any(|entry| entry.text.contains(['.', ',']));
    let clock = |written: &str| {
        // A spreadsheet drops the zeros of `08.30`, at both ends.
        let digits = match written.split_once(['.', ',']).or(is_marked.then_some((written, ""))) {
            Some((hours, rest)) => format!("{hours:0>2}{:0<4}", rest.replacen('.', "", 1)),
            None => format!("{:0<6}", format!("{written:0>width$}")),
        };
        let all: u32 = digits.parse().ok().filter(|_| digits.len() == 6)?;
        let (hours, minutes, seconds) = (all / 10_000, all / 100 % 100, all % 100);
        (all <= 240_000 && minutes < 60 && seconds < 60)
            .then(|| f64::from((hours * 60 + minutes) * 60 + seconds))
    };
    column.iter().map(|&entry| clock(entry.text).ok_or(entry)).collect()
}

pub(super) fn has_leading_zero(entry: &&Entry) -> bool {
    matches!(entry.text.as_bytes(), [b'0', b'0'..=b'9', ..])
}

/// Nobody gives seconds this finely by hand, and a day's fraction needs it.
fn is_fine(entry: &&Entry) -> bool {
    entry.text.split(['.', ',']).nth(1).is_some_and(|decimals| decimals.len() > 3)
}

const IN_DAYS: &str = "set tasks.time_unit to \"days\" or \"seconds\"";
const ON_THE_CLOCK: &str = "set tasks.time_unit to \"clock\" or \"seconds\"";

/// A spreadsheet turns dates into these whatever the header says.
pub(super) fn rule_out_dates(reading: &Reading, column: &[Entry], values: &[f64]) -> Result<(), InputError> {
    match column.iter().find(is_fine).filter(|_| values.iter().all(|value| SERIAL_DAYS.contains(value))) {
        Some(&entry) => reading.doubt(entry, "may be a spreadsheet's date, in days", IN_DAYS),
        None => Ok(()),
    }
}

/// Refuses numbers that are more likely times of day than seconds, and remarks on those that could be.
pub(super) fn rule_out_clocks(
    reading: &mut Reading,
    column: &[Entry],
    values: &[f64],
) -> Result<(), InputError> {
    /// Six in ten numbers end in fewer than 60, so by chance this many do once in sixty lists.
    const MANY_MINUTES: usize = 8;
    /// A list in seconds begins near 0, and a shift seldom before this.
    const DAWN_S: f64 = 4.0 * 3600.0;
    let is_within_a_day = values.iter().all(|&value| value < 1.0);
    let is_whole_minutes = |value: &f64| (value * 1440.0 - (value * 1440.0).round()).abs() < 0.001;
    if let Some(&entry) = column.iter().find(is_fine)
        && (is_within_a_day
            || (values.iter().all(is_whole_minutes) && values.iter().all(|&days| days < 32.0)))
    {
        return reading.doubt(entry, "may be a spreadsheet's time, in days", IN_DAYS);
    }
    let mut hint = (is_within_a_day && values.iter().all(|&value| value > 0.0)
        || values.iter().all(|value| SERIAL_DAYS.contains(value)))
    .then_some(("a spreadsheet's days", "days"));
    if let Ok(clocks) = clocks(column) {
        let is_by_day = clocks.iter().all(|&time_s| time_s >= DAWN_S);
        let minutes: FxHashSet<u64> = clocks.iter().map(|time_s| (time_s / 60.0) as u64 % 60).collect();
        let padded = column.iter().find(has_leading_zero);
        if let Some(&entry) = padded.or(column.first().filter(|_| is_by_day && minutes.len() >= MANY_MINUTES))
        {
            return reading.doubt(entry, "may be a time of day", ON_THE_CLOCK);
        }
        hint = hint.or(is_by_day.then_some(("times of day", "clock")));
    }
    reading.remarks.push(match hint {
        Some((meaning, unit)) => {
            format!("Times are read as seconds; if they are {meaning}, set tasks.time_unit = \"{unit}\"")
        }
        None => "Times are read as seconds".to_owned(),
    });
    Ok(())
}
