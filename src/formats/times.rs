//! A column of times: seconds, clock times or ISO timestamps.

use std::ops::Range;

use jiff::civil::{self, DateTime, Time};
use jiff::tz::Offset;
use jiff::{SignedDuration, Timestamp};

use super::sheet::is_grouped;
use crate::scenario::InputError;

const HALF_A_DAY_S: f64 = 43_200.0;

/// The years 2000 to 2099, as spreadsheets number their days.
const SERIAL_DAYS: Range<f64> = 36_526.0..73_051.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Seconds,
    Clock,
    Local,
    Zoned,
}

impl Kind {
    fn name(self) -> &'static str {
        match self {
            Self::Seconds => "in seconds",
            Self::Clock => "a time of day",
            Self::Local => "a timestamp with no zone",
            Self::Zoned => "a timestamp with a zone",
        }
    }
}

pub(super) struct Times {
    delimiter: u8,
    kind: Option<Kind>,
    decimal_mark: Option<char>,
    times: Vec<SignedDuration>,
}

impl Times {
    /// `delimiter` separates the file's columns, and tells what a comma in a number can mean.
    pub(super) fn new(delimiter: u8) -> Self {
        Self { delimiter, kind: None, decimal_mark: None, times: Vec::new() }
    }

    pub(super) fn add(&mut self, written: &str) -> Result<(), InputError> {
        let refuse = |what: &str, fix: &str| InputError::new(format!("the time `{written}` {what}"), fix);
        let fix = "write seconds from the start (12.5), a time of day (08:30:15) or an ISO timestamp (2026-01-31T08:30:15)";
        let (kind, time) = parse(written).ok_or_else(|| refuse("cannot be read", fix))?;
        let first = *self.kind.get_or_insert(kind);
        if kind != first {
            return Err(refuse(
                &format!("is {}, but the first is {}", kind.name(), first.name()),
                "write all times the same way",
            ));
        }
        if let Some(mark) = written.chars().find(|c| ".,".contains(*c)).filter(|_| kind == Kind::Seconds)
            && (*self.decimal_mark.get_or_insert(mark) != mark
                || (mark == ',' && self.delimiter == b',' && is_grouped(written, mark)))
        {
            return Err(refuse(
                "may have a thousands separator",
                "use one decimal mark throughout, and no thousands separator",
            ));
        }
        // Nobody gives seconds this finely, and a day's fraction needs it. Smaller times show that these are seconds.
        let is_fine = written.split(['.', ',']).nth(1).is_some_and(|decimals| decimals.len() > 3);
        let is_serial = |time: &SignedDuration| SERIAL_DAYS.contains(&time.as_secs_f64());
        if kind == Kind::Seconds && is_fine && is_serial(&time) && self.times.iter().all(is_serial) {
            return Err(refuse(
                "may be a spreadsheet's date, in days",
                "format the column as dates, or round seconds to three decimals",
            ));
        }
        if kind == Kind::Clock
            && self.times.last().is_some_and(|&last| (last - time).as_secs_f64() > HALF_A_DAY_S)
        {
            return Err(refuse("may be on the next day", "write ISO timestamps, which include the date"));
        }
        self.times.push(time);
        Ok(())
    }

    /// Seconds from the start of the run. Clock times and timestamps count from the earliest.
    pub(super) fn seconds(&self) -> impl Iterator<Item = f64> {
        let start =
            self.times.iter().min().filter(|_| self.kind != Some(Kind::Seconds)).copied().unwrap_or_default();
        self.times.iter().map(move |&time| (time - start).as_secs_f64())
    }
}

fn parse(written: &str) -> Option<(Kind, SignedDuration)> {
    if let Ok(seconds) = written.replace(',', ".").parse::<f64>() {
        return Some((
            Kind::Seconds,
            SignedDuration::try_from_secs_f64(seconds).ok().filter(|time| !time.is_negative())?,
        ));
    }
    if let Ok(timestamp) = written.parse::<Timestamp>() {
        return Some((Kind::Zoned, timestamp.as_duration()));
    }
    if let Ok(local) = written.parse::<DateTime>() {
        return Some((Kind::Local, Offset::UTC.to_timestamp(local).ok()?.as_duration()));
    }
    let formats = ["%H:%M:%S%.f", "%H:%M", "%I:%M:%S%.f %p", "%I:%M %p"];
    let time = formats.iter().find_map(|format| Time::strptime(format, written).ok())?;
    Some((Kind::Clock, time.duration_since(civil::time(0, 0, 0, 0))))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(delimiter: u8, column: [&str; 2]) -> Result<Vec<f64>, InputError> {
        let mut times = Times::new(delimiter);
        column.iter().try_for_each(|time| times.add(time))?;
        Ok(times.seconds().collect())
    }

    #[test]
    fn each_way_of_writing_a_time_gives_the_same_seconds() {
        let columns = [
            ["0", "90.5"],
            ["0,0", "90,5"],
            ["8:00", "08:01:30.5"],
            ["11:59 AM", "12:00:30.5 PM"],
            ["2026-01-31 23:59:00", "2026-02-01T00:00:30.5"],
            ["2026-01-31T08:00:00+01:00", "2026-01-31T07:01:30.5Z"],
        ];
        columns
            .into_iter()
            .for_each(|column| assert_eq!(read(b';', column), Ok(vec![0.0, 90.5]), "{column:?}"));
    }

    #[test]
    fn seconds_that_only_pass_through_the_range_of_dates_are_seconds() {
        assert_eq!(read(b',', ["5", "46053.0625"]), Ok(vec![5.0, 46_053.062_5]));
    }

    #[test]
    fn an_ambiguous_column_is_refused() {
        for column in [
            ["0", "1,234"],
            ["1,5", "1.234"],
            ["23:59", "00:01"],
            ["5", "08:00"],
            ["46053.33333", "46053.33356"],
            ["0", "-1"],
            ["0", "01/02/2026"],
        ] {
            assert!(read(b',', column).is_err(), "{column:?}");
        }
    }
}
