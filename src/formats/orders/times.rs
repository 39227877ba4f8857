//! When each order is released: from a column of numbers, clock times or timestamps, and perhaps one of dates.

use std::ops::Range;

use jiff::{SignedDuration, ToSpan, civil};

use super::dates;
use super::moment::{Moment, WrittenDate};
use super::numbers::{self, DAY_S, SERIAL_DAYS, is_number};
use super::reading::{Entry, Reading};
use crate::scenario::{DateOrder, InputError, LONGEST_S, TimeUnit};

/// The years 2001 to 2099, in seconds since 1970.
const UNIX_S: Range<f64> = 1e9..4.1e9;

const SPELLINGS: &str = "write seconds from the start (12.5), a time of day (08:30:15) or a date with one \
                         (2026-01-31 08:30:15)";

/// A column's times.
pub(super) enum Times {
    /// Seconds from the start of the run.
    Elapsed(Vec<f64>),
    /// Since midnight. They need a date, or else lie within one day.
    OfDay(Vec<SignedDuration>),
    /// Since any one moment.
    Dated(Vec<SignedDuration>),
}

pub(super) fn is_a_time(written: &str) -> bool {
    is_number(written) || Moment::parse(written).is_some()
}

impl Times {
    /// `headed` is the unit that the header gives. `has_dates` tells that the list has a column of dates.
    pub(super) fn read(
        reading: &mut Reading,
        column: &[Entry],
        headed: Option<TimeUnit>,
        has_dates: bool,
    ) -> Result<Self, InputError> {
        let is_dotted = |entry: &Entry| entry.text.len() <= 8 && entry.text.matches('.').count() == 2;
        let unit = reading.keys.time_unit;
        if unit == Some(TimeUnit::Clock) && (is_number(column[0].text) || is_dotted(&column[0])) {
            let fix = "write 0815, 081530 or 8.15; or change tasks.time_unit";
            return numbers::clocks(column)
                .map(of_day)
                .map_err(|entry| reading.refuse(entry, "is no time of day", fix));
        }
        if let Some(clocks) = column.iter().all(is_dotted).then(|| numbers::clocks(column).ok()).flatten() {
            if has_dates {
                return Ok(of_day(clocks));
            } else if reading.keys.date_order.is_none() {
                let fix = "set tasks.time_unit = \"clock\" for times of day, or tasks.date_order for dates";
                return Err(reading.refuse(column[0], "may be a time of day or a date", fix));
            }
        }
        if !is_number(column[0].text) {
            return moments(reading, column, Moment::parse);
        }
        if let Some(&entry) = column.iter().find(|entry| !is_number(entry.text)) {
            return Err(odd_one_out(reading, entry, "a number"));
        }
        if unit.or(headed).is_none() && column.iter().all(|entry| unbroken(entry.text).is_some()) {
            return moments(reading, column, unbroken);
        }
        let values = numbers::values(reading, column)?;
        let unit = match unit {
            Some(unit) => unit,
            None => unit_of(reading, column, &values, headed, has_dates)?,
        };
        let each_s = match unit {
            TimeUnit::Clock => return Ok(of_day(numbers::clocks(column).unwrap_or_default())),
            TimeUnit::Milliseconds => 0.001,
            TimeUnit::Seconds => 1.0,
            TimeUnit::Minutes => 60.0,
            TimeUnit::Hours => 3600.0,
            TimeUnit::Days => DAY_S,
        };
        let seconds: Vec<f64> = values.iter().map(|value| value * each_s).collect();
        Ok(if unit == TimeUnit::Days && values.iter().all(|&days| days < 1.0) {
            of_day(seconds)
        } else if unit == TimeUnit::Days || seconds.iter().all(|time_s| UNIX_S.contains(time_s)) {
            Self::Dated(seconds.into_iter().map(to_the_millisecond).collect())
        } else {
            Self::Elapsed(seconds)
        })
    }

    /// Puts each time of day on the date beside it.
    pub(super) fn on(self, reading: &mut Reading, dates: &[Entry]) -> Result<Self, InputError> {
        let clocks = match self {
            Self::Elapsed(seconds) => seconds.into_iter().map(to_the_millisecond).collect(),
            Self::OfDay(clocks) => clocks,
            Self::Dated(_) => return Ok(self),
        };
        let date = |&entry: &Entry<'_>| {
            let serial = entry.text.parse().ok().filter(|days| SERIAL_DAYS.contains(days));
            let serial = serial.map(|days: f64| civil::date(1899, 12, 30) + (days as i32).days());
            serial
                .map(WrittenDate::Certain)
                .or_else(|| unbroken(entry.text).or(Moment::parse(entry.text))?.date)
        };
        let mut written = Vec::new();
        for entry in dates {
            let cause = format!("the date `{}` cannot be read", entry.text);
            let refusal = || reading.text.error(entry.line, cause, "write a date such as 2026-01-31");
            written.push((*entry, date(entry).ok_or_else(refusal)?));
        }
        let days = dates::settle(reading, &written)?;
        Ok(Self::Dated(days.into_iter().zip(clocks).map(|(day, clock)| day + clock).collect()))
    }

    /// The time of day of the earliest, if they have one. With a zone it is UTC's.
    pub(super) fn clock_s(&self) -> Option<f64> {
        let (Self::OfDay(times) | Self::Dated(times)) = self else { return None };
        Some(times.iter().min()?.as_secs_f64().rem_euclid(DAY_S))
    }

    /// For each of these, how long after the same row's of `earlier` it is. A time of day is the next such.
    pub(super) fn since(&self, earlier: &Self, rows: &[usize]) -> Option<Vec<f64>> {
        let rows = rows.iter().enumerate();
        Some(match (self, earlier) {
            (Self::Elapsed(later), Self::Elapsed(earlier)) => {
                rows.map(|(at, &row)| later[at] - earlier[row]).collect()
            }
            (Self::Dated(later), Self::Dated(earlier)) => {
                rows.map(|(at, &row)| (later[at] - earlier[row]).as_secs_f64()).collect()
            }
            (Self::OfDay(later), Self::OfDay(earlier) | Self::Dated(earlier)) => {
                rows.map(|(at, &row)| (later[at] - earlier[row]).as_secs_f64().rem_euclid(DAY_S)).collect()
            }
            _ => return None,
        })
    }

    /// Seconds from the start of the run. Clock times and timestamps count from the earliest.
    pub(super) fn seconds(self, reading: &Reading, column: &[Entry]) -> Result<Vec<f64>, InputError> {
        if let Self::OfDay(clocks) = &self
            && let Some(row) =
                clocks.windows(2).position(|pair| (pair[0] - pair[1]).as_secs_f64() > DAY_S / 2.0)
        {
            let fix = "add the date, or name its column in tasks.columns.date";
            return Err(reading.refuse(column[row + 1], "may be on the next day", fix));
        }
        let seconds = match self {
            Self::Elapsed(seconds) => seconds,
            Self::OfDay(times) | Self::Dated(times) => {
                let start = times.iter().min().copied().unwrap_or_default();
                times.iter().map(|&time| (time - start).as_secs_f64()).collect()
            }
        };
        if let Some(row) = seconds.iter().position(|&time_s| time_s > LONGEST_S) {
            reading.doubt(
                column[row],
                "is over ten years after the start",
                "correct it, or the earliest time",
            )?;
        }
        Ok(seconds)
    }
}

/// A fraction of a day is never exact. The cap is far beyond any run, and keeps differences from overflowing.
fn to_the_millisecond(time_s: f64) -> SignedDuration {
    SignedDuration::from_millis((time_s.min(1e12) * 1e3).round() as i64)
}

fn of_day(seconds: Vec<f64>) -> Times {
    Times::OfDay(seconds.into_iter().map(to_the_millisecond).collect())
}

/// `20261220`, `202612200815` or `20261220081500`.
fn unbroken(written: &str) -> Option<Moment> {
    let (date, clock) =
        written.split_at_checked(8).filter(|_| written.bytes().all(|byte| byte.is_ascii_digit()))?;
    let date = WrittenDate::Unbroken(date.parse().ok()?);
    [DateOrder::Day, DateOrder::Month, DateOrder::Year].iter().find_map(|&order| date.read(order))?;
    Some(Moment { date: Some(date), ..Moment::parse(format!("2000/1/1 {clock}").trim_end())? })
}

/// The unit of numbers for which no key gives one.
fn unit_of(
    reading: &mut Reading,
    column: &[Entry],
    values: &[f64],
    headed: Option<TimeUnit>,
    has_dates: bool,
) -> Result<TimeUnit, InputError> {
    numbers::rule_out_dates(reading, column, values)?;
    let is_unix = |each_s: f64| values.iter().all(|value| UNIX_S.contains(&(value * each_s)));
    let looks_like_clocks = column.iter().any(|entry| numbers::has_leading_zero(&entry))
        || column.iter().all(|entry| entry.text.len() >= 3);
    Ok(if let Some(unit) = headed {
        unit
    } else if has_dates && values.iter().all(|&value| value < 1.0) {
        TimeUnit::Days
    } else if has_dates && looks_like_clocks && numbers::clocks(column).is_ok() {
        TimeUnit::Clock
    } else if is_unix(1.0) || is_unix(0.001) {
        reading.remarks.push("Times are read as Unix times".to_owned());
        if is_unix(1.0) { TimeUnit::Seconds } else { TimeUnit::Milliseconds }
    } else {
        numbers::rule_out_clocks(reading, column, values)?;
        TimeUnit::Seconds
    })
}

fn kind(moment: &Moment) -> &'static str {
    match (moment.date, moment.zone) {
        (None, _) => "a time of day",
        (Some(_), None) => "a timestamp with no zone",
        (Some(_), Some(_)) => "a timestamp with a zone",
    }
}

fn odd_one_out(reading: &Reading, entry: Entry, first: &str) -> InputError {
    let number = is_number(entry.text).then_some("a number");
    match number.or(Moment::parse(entry.text).as_ref().map(kind)) {
        Some(kind) => reading.refuse(
            entry,
            &format!("is {kind}, but the first is {first}"),
            "write all times the same way",
        ),
        None => reading.refuse(entry, "cannot be read", SPELLINGS),
    }
}

fn moments(
    reading: &mut Reading,
    column: &[Entry],
    parse: fn(&str) -> Option<Moment>,
) -> Result<Times, InputError> {
    let first = parse(column[0].text).as_ref().map_or("", kind);
    let moment = |&entry: &Entry| {
        parse(entry.text)
            .filter(|moment| kind(moment) == first)
            .ok_or_else(|| odd_one_out(reading, entry, first))
    };
    let moments: Vec<Moment> = column.iter().map(moment).collect::<Result<_, _>>()?;
    let clocks = moments.iter().map(|moment| moment.clock - moment.zone.unwrap_or_default());
    let written: Vec<(Entry, WrittenDate)> =
        column.iter().zip(&moments).filter_map(|(&entry, moment)| Some((entry, moment.date?))).collect();
    let days = dates::settle(reading, &written)?;
    // Databases and spreadsheets put a time that has no date on the first day of their calendar.
    Ok(match days.iter().all(|day| !day.is_positive() && *day == days[0]) {
        true => Times::OfDay(clocks.collect()),
        false => Times::Dated(days.into_iter().zip(clocks).map(|(day, clock)| day + clock).collect()),
    })
}
