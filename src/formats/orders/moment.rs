//! One cell that holds a date, a time of day or both, in any usual spelling.

use jiff::SignedDuration;
use jiff::civil::{self, Date, DateTime};
use jiff::tz::Offset;

use crate::scenario::DateOrder;

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];
const FILLERS: [&str; 11] = ["t", "st", "nd", "rd", "th", "at", "of", "uhr", "年", "月", "日"];

/// Hours ahead of UTC. A name that two zones share does no harm, since only differences between times count.
const ZONES: [(&[&str], i64); 9] = [
    (&["z", "utc", "gmt"], 0),
    (&["cet", "bst"], 1),
    (&["cest", "eet"], 2),
    (&["eest"], 3),
    (&["edt"], -4),
    (&["est", "cdt"], -5),
    (&["cst", "mdt"], -6),
    (&["mst", "pdt"], -7),
    (&["pst"], -8),
];

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Moment {
    pub(super) date: Option<WrittenDate>,
    /// Since midnight.
    pub(super) clock: SignedDuration,
    /// Ahead of UTC.
    pub(super) zone: Option<SignedDuration>,
}

/// A date whose meaning may depend on the order of its parts.
#[derive(Clone, Copy, Debug)]
pub(super) enum WrittenDate {
    Certain(Date),
    /// Three numbers, of which the first has no more than two digits.
    Numbers([i16; 3]),
    /// Two numbers of two digits at most, round a month's name.
    RoundMonth([i16; 3]),
    /// Eight digits.
    Unbroken(u32),
}

impl WrittenDate {
    pub(super) fn read(self, order: DateOrder) -> Option<Date> {
        match (self, order) {
            (Self::Certain(date), _) => Some(date),
            (Self::Numbers([year, month, day]) | Self::RoundMonth([year, month, day]), DateOrder::Year)
            | (Self::Numbers([day, month, year]), DateOrder::Day)
            | (Self::Numbers([month, day, year]), DateOrder::Month)
            | (Self::RoundMonth([day, month, year]), _) => date(year, month, day),
            (Self::Unbroken(digits), _) => {
                let part = |unit: u32, size: u32| (digits / unit % size) as i16;
                let parts = match order {
                    DateOrder::Year => [part(10_000, 10_000), part(100, 100), part(1, 100)],
                    _ => [part(1_000_000, 100), part(10_000, 100), part(1, 10_000)],
                };
                let year = parts[if order == DateOrder::Year { 0 } else { 2 }];
                Self::Numbers(parts).read(order).filter(|_| (2000..2100).contains(&year))
            }
        }
    }
}

fn date(year: i16, month: i16, day: i16) -> Option<Date> {
    let year = if year < 100 { year + 2000 } else { Some(year).filter(|&year| year >= 1000)? };
    Date::new(year, month.try_into().ok()?, day.try_into().ok()?).ok()
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Token<'a> {
    Digits(&'a str),
    Word(&'a str),
    Mark(&'a str),
}

use Token::{Digits, Mark, Word};

fn tokens(mut text: &str) -> Vec<Token<'_>> {
    let mut tokens = Vec::new();
    while let Some(first) = text.chars().next() {
        let run = |is_alike: fn(char) -> bool| text.find(|c| !is_alike(c)).unwrap_or(text.len());
        let (length, kind): (usize, fn(_) -> _) = match first {
            '0'..='9' => (run(|c| c.is_ascii_digit()), Digits),
            _ if first.is_alphabetic() => (run(char::is_alphabetic), Word),
            _ => (first.len_utf8(), Mark),
        };
        tokens.extend((!first.is_whitespace()).then(|| kind(&text[..length])));
        text = &text[length..];
    }
    tokens
}

/// The place of the name that a word of three letters or more begins.
fn among(names: &[&str], word: &str) -> Option<usize> {
    names.iter().position(|name| word.len() >= 3 && name.starts_with(word))
}

impl Moment {
    pub(super) fn parse(written: &str) -> Option<Self> {
        let iso = |local: DateTime, zone| Self {
            date: Some(WrittenDate::Certain(local.date())),
            clock: local.time().duration_since(civil::time(0, 0, 0, 0)),
            zone,
        };
        if let Ok(timestamp) = written.parse() {
            return Some(iso(Offset::UTC.to_datetime(timestamp), Some(SignedDuration::ZERO)));
        }
        if let Ok(local) = written.parse() {
            return Some(iso(local, None));
        }
        let lower = written.to_lowercase().replace("a.m.", "am").replace("p.m.", "pm");
        let tokens = tokens(&lower);
        let (before, mut rest) = tokens.split_at(clock_start(&tokens));
        let mut moment = Self::default();
        if !rest.is_empty() {
            moment.clock = take_clock(&mut rest)?;
            moment.zone = take_zone(&mut rest);
        }
        let mut parts = Vec::new();
        for &token in before.iter().chain(rest) {
            match token {
                Mark(mark) if "-/.,:_".contains(mark) => {}
                Word(word) if FILLERS.contains(&word) || among(&WEEKDAYS, word).is_some() => {}
                part => parts.push(part),
            }
        }
        if parts.is_empty() {
            // A time of day has no sign, and a zone means nothing without a date.
            return (before.is_empty() && !tokens.is_empty() && moment.zone.is_none()).then_some(moment);
        }
        moment.date = Some(written_date(&parts)?);
        (moment.clock <= SignedDuration::from_hours(24)).then_some(moment)
    }
}

/// Where a clock shows by its own marks; or else what follows a date.
fn clock_start(tokens: &[Token]) -> usize {
    let is_marked = |at: &usize| match tokens[*at..] {
        [Digits(hours), Mark(":") | Word("h"), Digits(_), ..] | [Digits(hours), Word("am" | "pm"), ..] => {
            hours.len() <= 2 || *at == 0
        }
        _ => false,
    };
    let mut date_parts = 0;
    let follows_date = |&token: &Token| {
        let is_whole = date_parts >= 3;
        date_parts += match token {
            Digits(digits) if digits.len() == 8 => 3,
            Digits(_) => 1,
            Word(word) => usize::from(among(&MONTHS, word).is_some()),
            Mark(_) => 0,
        };
        is_whole && matches!(token, Digits(_))
    };
    let dotted = matches!(tokens, [Digits(_), Mark("."), Digits(_), Word("am" | "pm" | "uhr")]).then_some(0);
    let starts = [dotted, (0..tokens.len()).find(is_marked), tokens.iter().position(follows_date)];
    starts.into_iter().flatten().min().unwrap_or(tokens.len())
}

fn take_clock(tokens: &mut &[Token]) -> Option<SignedDuration> {
    let (parts, rest) = match **tokens {
        [Digits(h), Mark(a), Digits(m), Mark(b), Digits(s), ref rest @ ..] if a == b && ":.-".contains(a) => {
            ([h, m, s], rest)
        }
        [Digits(h), Mark(":" | ".") | Word("h"), Digits(m), ref rest @ ..] => ([h, m, "0"], rest),
        [Digits(h), ref rest @ ..] if matches!(rest, [Word("am" | "pm"), ..]) => ([h, "0", "0"], rest),
        [Digits(all), ref rest @ ..] if all.len() == 4 => ([&all[..2], &all[2..], "0"], rest),
        [Digits(all), ref rest @ ..] if all.len() == 6 => ([&all[..2], &all[2..4], &all[4..]], rest),
        _ => return None,
    };
    let (fraction_s, rest) = match *rest {
        [Mark("." | ","), Digits(decimals), ref after @ ..] if tokens.len() - rest.len() != 3 => {
            (format!("0.{decimals}").parse().ok()?, after)
        }
        _ => (0.0, rest),
    };
    let [Ok(hours), Ok(minutes @ 0..60), Ok(seconds @ 0..60)] = parts.map(str::parse::<u16>) else {
        return None;
    };
    let (hours, rest) = match *rest {
        [Word(half @ ("am" | "pm")), ref after @ ..] if (1..=12).contains(&hours) => {
            (hours % 12 + if half == "pm" { 12 } else { 0 }, after)
        }
        _ => (hours, rest),
    };
    *tokens = rest;
    let whole_s = (i64::from(hours) * 60 + i64::from(minutes)) * 60 + i64::from(seconds);
    Some(SignedDuration::from_secs(whole_s) + SignedDuration::from_secs_f64(fraction_s))
}

/// A name, an offset, or both as in `GMT+1`.
fn take_zone(tokens: &mut &[Token]) -> Option<SignedDuration> {
    let named = ZONES.iter().find(|(names, _)| names.iter().any(|name| tokens.first() == Some(&Word(name))));
    *tokens = &tokens[usize::from(named.is_some())..];
    let (sign, parts) = match **tokens {
        [Mark(sign @ ("+" | "-")), Digits(hours), Mark(":"), Digits(minutes)] => (sign, [hours, minutes]),
        [Mark(sign @ ("+" | "-")), Digits(all)] if all.len() == 4 => (sign, [&all[..2], &all[2..]]),
        [Mark(sign @ ("+" | "-")), Digits(hours)] => (sign, [hours, "0"]),
        _ => return named.map(|&(_, hours)| SignedDuration::from_hours(hours)),
    };
    let [Ok(hours @ 0..=14), Ok(minutes @ 0..60)] = parts.map(str::parse::<i64>) else { return None };
    *tokens = &[];
    Some(SignedDuration::from_mins((hours * 60 + minutes) * if sign == "-" { -1 } else { 1 }))
}

fn written_date(parts: &[Token]) -> Option<WrittenDate> {
    let number = |digits: &str| digits.parse::<i16>().ok();
    let month = |word: &str| Some(among(&MONTHS, word)? as i16 + 1);
    let certain = |year, month, day| Some(WrittenDate::Certain(date(number(year)?, month, number(day)?)?));
    match *parts {
        [Digits(all)] if all.len() == 8 => Some(WrittenDate::Unbroken(all.parse().ok()?)),
        [Digits(year), Digits(month), Digits(day)] if year.len() == 4 => certain(year, number(month)?, day),
        [Digits(a), Digits(b), Digits(c)] if a.len() <= 2 && c.len() >= 2 => {
            Some(WrittenDate::Numbers([number(a)?, number(b)?, number(c)?]))
        }
        [Word(name), Digits(day), Digits(year)] => certain(year, month(name)?, day),
        [Digits(year), Word(name), Digits(day)] if year.len() == 4 => certain(year, month(name)?, day),
        [Digits(day), Word(name), Digits(year)] if year.len() == 4 => certain(year, month(name)?, day),
        [Digits(a), Word(name), Digits(c)] => {
            Some(WrittenDate::RoundMonth([number(a)?, month(name)?, number(c)?]))
        }
        _ => None,
    }
}
