//! When each order is released: from a column of numbers, clock times or timestamps, and perhaps one of dates.

use std::ops::Range;

use jiff::civil::{self, Date, DateTime, Time};
use jiff::tz::TimeZone;
use jiff::{SignedDuration, ToSpan, ZonedDateTime};

use super::dates;
use super::moment::{Days, Moment};
use super::numbers::{self, DAY_S, SERIAL_DAYS, is_number};
use super::reading::{Entry, Reading};
use crate::scenario::{InputError, LONGEST_S, TimeUnit};

/// The years 2001 to 2099, in seconds since 1970.
const UNIX_S: Range<f64> = 1e9..4.1e9;

/// The days from which spreadsheets and Unix count.
const SERIAL_EPOCH: Date = civil::date(1899, 12, 30);
const UNIX_EPOCH: Date = civil::date(1970, 1, 1);

const ALIKE: &str = "write all times the same way";
const SPELLINGS: &str = "write seconds from the start (12.5), a time of day (08:30:15) or a date with one \
                         (2026-01-31 08:30:15), and a zone as an offset (+05:30) or a place (Asia/Kolkata)";

/// A column's times.
pub(super) enum Times {
    /// Seconds from the start of the run.
    Elapsed(Vec<f64>),
    /// They need a date, or else lie within one day. Until then they are kept on the first day of 1970.
    OfDay(Vec<ZonedDateTime>),
    /// With whether they name a zone. If not, they are kept in UTC, whose clocks never change.
    Dated(Vec<ZonedDateTime>, bool),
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
            let epoch = if unit == TimeUnit::Days { SERIAL_EPOCH } else { UNIX_EPOCH };
            Self::Dated(after(epoch, seconds), epoch == UNIX_EPOCH)
        } else {
            Self::Elapsed(seconds)
        })
    }

    /// Puts each time of day on the date beside it.
    pub(super) fn on(self, reading: &mut Reading, dates: &[Entry]) -> Result<Self, InputError> {
        let times = match self {
            Self::Elapsed(seconds) => after(UNIX_EPOCH, seconds),
            Self::OfDay(times) => times,
            Self::Dated(..) => return Ok(self),
        };
        let date = |&Entry { line, text }: &Entry| {
            let serial = text.parse().ok().filter(|days| SERIAL_DAYS.contains(days));
            let serial = serial.map(|days: f64| [Some(SERIAL_EPOCH + (days as i32).days()); 3]);
            serial.or_else(|| unbroken(text).or_else(|| Moment::parse(text))?.date).ok_or_else(|| {
                reading.text.error(
                    line,
                    format!("the date `{text}` cannot be read"),
                    "write a date such as 2026-01-31",
                )
            })
        };
        let written: Vec<Days> = dates.iter().map(date).collect::<Result<_, _>>()?;
        let dated = |(day, time): (Date, ZonedDateTime)| {
            at(day, time.datetime().duration_since(UNIX_EPOCH.into()), &TimeZone::UTC)
        };
        Ok(Self::Dated(
            dates::settle(reading, dates, &written)?.into_iter().zip(times).map(dated).collect(),
            false,
        ))
    }

    fn clocked(&self) -> Option<&[ZonedDateTime]> {
        let (Self::OfDay(times) | Self::Dated(times, _)) = self else { return None };
        Some(times)
    }

    /// Whether the clocks change within them, and no place tells when.
    pub(super) fn has_unplaced_change(&self) -> bool {
        let is_unplaced =
            |[a, b]: &[ZonedDateTime; 2]| a.offset() != b.offset() && a.time_zone() != b.time_zone();
        self.clocked().is_some_and(|times| times.array_windows().any(is_unplaced))
    }

    pub(super) fn has_zone(&self) -> bool {
        matches!(self, Self::Dated(_, true))
    }

    /// The time of day of the earliest, if they have one.
    pub(super) fn clock_s(&self) -> Option<f64> {
        Some(self.clocked()?.iter().min()?.time().duration_since(Time::midnight()).as_secs_f64())
    }

    /// For each of these, how long after the same row's of `earlier` it is. A time of day is the next such, and one with no
    /// zone is in the other's.
    pub(super) fn since(&self, earlier: &Self, rows: &[usize]) -> Option<Vec<f64>> {
        let in_zone = |time: &ZonedDateTime, has_zone: bool, other: &ZonedDateTime| match has_zone {
            true => Some(time.clone()),
            false => time.datetime().to_zoned_datetime(other.time_zone().clone()).ok(),
        };
        let after_s = |(place, &row): (usize, &usize)| match (self, earlier) {
            (Self::Elapsed(later), Self::Elapsed(earlier)) => Some(later[place] - earlier[row]),
            (Self::OfDay(later), _) => {
                let (from, clock) = (&earlier.clocked()?[row], later[place].time());
                let day = if clock < from.time() { from.date().tomorrow().ok()? } else { from.date() };
                let until = day.to_datetime(clock).to_zoned_datetime(from.time_zone().clone()).ok()?;
                Some(until.duration_since(from).as_secs_f64())
            }
            (&Self::Dated(ref later, has_zone), &Self::Dated(ref earlier, had_zone)) => {
                let until = in_zone(&later[place], has_zone, &earlier[row])?;
                Some(until.duration_since(&in_zone(&earlier[row], had_zone, &until)?).as_secs_f64())
            }
            _ => None,
        };
        rows.iter().enumerate().map(after_s).collect()
    }

    /// Seconds from the start of the run. Clock times and timestamps count from the earliest.
    pub(super) fn seconds(self, reading: &Reading, column: &[Entry]) -> Result<Vec<f64>, InputError> {
        let is_of_day = matches!(self, Self::OfDay(_));
        let seconds = match self {
            Self::Elapsed(seconds) => seconds,
            Self::OfDay(times) | Self::Dated(times, _) => {
                let start = times.iter().min().cloned().unwrap_or_default();
                times.iter().map(|time| time.duration_since(&start).as_secs_f64()).collect()
            }
        };
        let steps = || seconds.windows(2).map(|pair| pair[1] - pair[0]).filter(|_| is_of_day);
        let fix = "add the date, or name its column in tasks.columns.date";
        if let Some(row) = steps().position(|step_s| step_s < -DAY_S / 2.0) {
            return Err(reading.refuse(column[row + 1], "may be on the next day", fix));
        }
        let is_newest_first =
            steps().any(|step_s| step_s < 0.0) && steps().filter(|&step_s| step_s > 0.0).count() == 1;
        if let Some(row) = steps().position(|step_s| is_newest_first && step_s > DAY_S / 2.0) {
            reading.doubt(column[row + 1], "may be on the day before", fix)?;
        }
        if let Some(row) = seconds.iter().position(|&time_s| time_s > LONGEST_S) {
            let fix = "correct it, or the earliest time";
            reading.doubt(column[row], "is over ten years after the start", fix)?;
        }
        Ok(seconds)
    }
}

/// To the millisecond, since a fraction of a day is never exact. The cap is far beyond any run, and keeps sums from overflowing.
fn after(epoch: Date, seconds: Vec<f64>) -> Vec<ZonedDateTime> {
    let clock = |time_s: f64| SignedDuration::from_millis((time_s.min(1e12) * 1e3).round() as i64);
    seconds.into_iter().map(|time_s| at(epoch, clock(time_s), &TimeZone::UTC)).collect()
}

/// So long after a day's midnight by the clock. A time past the calendar's end is far beyond any run, as that end is.
fn at(day: Date, clock: SignedDuration, zone: &TimeZone) -> ZonedDateTime {
    let local = DateTime::from(day).saturating_add(clock).min(civil::date(9999, 1, 1).into());
    local.to_zoned_datetime(zone.clone()).unwrap_or_default()
}

fn of_day(seconds: Vec<f64>) -> Times {
    Times::OfDay(after(UNIX_EPOCH, seconds))
}

/// `20261220`, `202612200815` or `20261220081500`.
fn unbroken(written: &str) -> Option<Moment> {
    let is_digits = matches!(written.len(), 8 | 12 | 14) && written.bytes().all(|byte| byte.is_ascii_digit());
    let (date, clock) = written.split_at_checked(8).filter(|_| is_digits)?;
    let moment = Moment::parse(format!("{date} {clock}").trim_end())?;
    moment.date?.iter().flatten().any(|day| (2000..2100).contains(&day.year())).then_some(moment)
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
    match (moment.date, &moment.zone) {
        (None, _) => "a time of day",
        (Some(_), None) => "a timestamp with no zone",
        (Some(_), Some(_)) => "a timestamp with a zone",
    }
}

fn odd_one_out(reading: &Reading, entry: Entry, first: &str) -> InputError {
    let number = is_number(entry.text).then_some("a number");
    match number.or(Moment::parse(entry.text).as_ref().map(kind)) {
        Some(kind) => reading.refuse(entry, &format!("is {kind}, but the first is {first}"), ALIKE),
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
    let days =
        dates::settle(reading, column, &Vec::from_iter(moments.iter().filter_map(|moment| moment.date)))?;
    // Databases and spreadsheets put a time that has no date on the first day of their calendar.
    if days.iter().all(|&day| day <= UNIX_EPOCH && day == days[0]) {
        return Ok(Times::OfDay(
            moments.iter().map(|moment| at(UNIX_EPOCH, moment.clock, &TimeZone::UTC)).collect(),
        ));
    }
    let mut times = Vec::with_capacity(days.len());
    for ((day, Moment { clock, zone, .. }), &entry) in days.into_iter().zip(&moments).zip(column) {
        let zone = &zone.clone().unwrap_or(TimeZone::UTC);
        if zone.to_ambiguous_timestamp(DateTime::from(day).saturating_add(*clock)).is_ambiguous() {
            let what = "comes twice or not at all in its zone, where the clocks change";
            reading.doubt(entry, what, "add its offset, such as +01:00")?;
        }
        times.push(at(day, *clock, zone));
    }
    Ok(Times::Dated(times, moments[0].zone.is_some()))
}
