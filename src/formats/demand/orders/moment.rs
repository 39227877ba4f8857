//! One cell that holds a date, a time of day or both, in any usual spelling.

use jiff::civil::{Date, Time};
use jiff::fmt::strtime;
use jiff::fmt::temporal::Pieces;
use jiff::tz::{Offset, TimeZone};
use jiff::{SignedDuration, ZonedDateTime};

use crate::formats::files::sheet::holds;

const FILLERS: &str = "t st nd rd th at of uhr 年 月 日 tues thur thurs";

/// Hour by hour, from eight behind UTC. A name that two zones share does no harm, since only differences count.
const ZONES: [&str; 12] =
    ["pst", "mst pdt", "cst mdt", "est cdt", "edt", "", "", "", "z utc gmt", "cet bst", "cest eet", "eest"];

/// What a date is if it is read day first, month first and year first.
pub(super) type Days = [Option<Date>; 3];

#[derive(Clone, Debug, Default)]
pub(super) struct Moment {
    pub(super) date: Option<Days>,
    /// Since midnight.
    pub(super) clock: SignedDuration,
    pub(super) zone: Option<TimeZone>,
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

fn is_month(word: &str) -> bool {
    word == "sept" || ["%b", "%B"].iter().any(|format| strtime::parse(format, word).is_ok())
}

fn is_filler(word: &str) -> bool {
    holds(FILLERS, word) || ["%a", "%A"].iter().any(|format| strtime::parse(format, word).is_ok())
}

impl Moment {
    pub(super) fn parse(written: &str) -> Option<Self> {
        if let Ok(iso) = Pieces::parse(written) {
            let zone = match iso.to_numeric_offset() {
                Some(offset) => Some(place_beside(written, offset).unwrap_or(offset.to_time_zone())),
                None => iso.to_time_zone().ok()?,
            };
            let clock = iso.time().unwrap_or_default().duration_since(Time::midnight());
            return Some(Self { date: Some([Some(iso.date()); 3]), clock, zone });
        }
        if let Some((local, name)) = written.trim_end_matches([']', ')']).rsplit_once([' ', '[', '('])
            && name.contains('/')
            && let Ok(zone) = TimeZone::get(name)
        {
            let local = Self::parse(local.trim_end()).filter(|local| local.date.is_some())?;
            return Some(Self { zone: local.zone.or(Some(zone)), ..local });
        }
        let lower = written.to_lowercase().replace("a.m.", "am").replace("p.m.", "pm");
        let tokens = tokens(&lower);
        let (before, mut rest) = tokens.split_at(clock_start(&tokens));
        let mut moment = Self::default();
        if !rest.is_empty() {
            moment.clock = take_clock(&mut rest)?;
            moment.zone = take_zone(&mut rest).map(Offset::to_time_zone);
        }
        let is_part = |token: &&Token| match **token {
            Mark(mark) => !"-/.,:_".contains(mark),
            Word(word) => !is_filler(word),
            Digits(_) => true,
        };
        let parts: Vec<&Token> = before.iter().chain(rest).filter(is_part).collect();
        if parts.is_empty() {
            // A time of day has no sign, and a zone means nothing without a date.
            return (before.is_empty() && !tokens.is_empty() && moment.zone.is_none()).then_some(moment);
        }
        moment.date = Some(days(&parts)?);
        (moment.clock <= SignedDuration::from_hours(24)).then_some(moment)
    }
}

/// A place tells when the clocks change. But in the hour that comes twice, only the offset tells the time.
fn place_beside(written: &str, offset: Offset) -> Option<TimeZone> {
    let time = written.parse::<ZonedDateTime>().ok().filter(|time| time.offset() == offset)?;
    Some(time.time_zone().clone()).filter(|zone| !zone.to_ambiguous_timestamp(time.datetime()).is_ambiguous())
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
            Word(word) => usize::from(is_month(word)),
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
fn take_zone(tokens: &mut &[Token]) -> Option<Offset> {
    let named = ZONES.iter().position(|names| matches!(tokens, [Word(name), ..] if holds(names, name)));
    *tokens = &tokens[usize::from(named.is_some())..];
    let (sign, parts) = match **tokens {
        [Mark(sign @ ("+" | "-")), Digits(hours), Mark(":"), Digits(minutes)] => (sign, [hours, minutes]),
        [Mark(sign @ ("+" | "-")), Digits(all)] if all.len() == 4 => (sign, [&all[..2], &all[2..]]),
        [Mark(sign @ ("+" | "-")), Digits(hours)] => (sign, [hours, "0"]),
        _ => return named.map(|place| Offset::constant(place as i8 - 8)),
    };
    let [Ok(hours @ 0..=14), Ok(minutes @ 0..60)] = parts.map(str::parse::<i32>) else { return None };
    *tokens = &[];
    Offset::from_seconds((hours * 60 + minutes) * if sign == "-" { -60 } else { 60 }).ok()
}

fn days(parts: &[&Token]) -> Option<Days> {
    let part = |token: &&Token<'_>| match **token {
        Digits(digits) => Some((char::from_digit(digits.len().max(2) as u32, 10)?, format!("{digits} "))),
        Word(word) if is_month(word) => Some(('b', format!("{word:.3} "))),
        _ => None,
    };
    // For each part, how many digits it has, or `b` for a month's name.
    let (shape, written): (String, String) = parts.iter().map(part).collect::<Option<_>>()?;
    let formats = match shape.as_str() {
        "8" => ["%d%m%Y", "%m%d%Y", "%Y%m%d"],
        "222" => ["%d %m %y", "%m %d %y", "%y %m %d"],
        "224" => ["%d %m %Y", "%m %d %Y", ""],
        "2b2" => ["%d %b %y", "%d %b %y", "%y %b %d"],
        "2b4" => ["%d %b %Y"; 3],
        "b22" => ["%b %d %y"; 3],
        "b24" => ["%b %d %Y"; 3],
        "422" => ["%Y %m %d"; 3],
        "4b2" => ["%Y %b %d"; 3],
        _ => return None,
    };
    let years = if shape == "8" { 2000..2100 } else { 1000..10_000 };
    let read = |format| strtime::parse(format, written.trim_end()).ok()?.to_date().ok();
    Some(formats.map(|format| read(format).filter(|date| years.contains(&date.year()))))
}
