//! A site's own words for things, and what is said of a robot.

use crate::features::{FEATURES, Term};
use crate::floor::{Floor, legend};
use crate::scenario::{Scenario, Xy};
use crate::sim::Activity;

/// What a site calls packages and ports.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Words(&'static [Term]);

impl Words {
    pub(crate) fn of(scenario: &Scenario) -> Self {
        let mut own = FEATURES.iter().rev().map(|feature| (feature.terms)(scenario));
        Self(own.find(|terms| !terms.is_empty()).unwrap_or_default())
    }

    /// Puts a text of ours into them. A term is found as a whole word, also in the plural and with a capital.
    /// A name between backticks stays as it is, and gets quotation marks.
    pub(crate) fn say(self, mut text: &str) -> String {
        let (mut said, is_in_word) =
            (String::new(), |letter: char| letter.is_alphanumeric() || "_-".contains(letter));
        while let Some(first) = text.chars().next() {
            if let Some((name, rest)) = text.strip_prefix('`').and_then(|rest| rest.split_once('`')) {
                (said, text) = (format!("{said}“{name}”"), rest);
                continue;
            }
            let begins = |&&(usual, _): &&Term| {
                let Some((start, rest)) = text.split_at_checked(usual.len()) else { return false };
                start.eq_ignore_ascii_case(usual)
                    && start[1..] == usual[1..]
                    && !rest.strip_prefix('s').unwrap_or(rest).starts_with(is_in_word)
            };
            match self.0.iter().find(begins).filter(|_| !said.ends_with(is_in_word)) {
                Some((usual, own)) => {
                    said += &if first.is_uppercase() {
                        own[..1].to_uppercase() + &own[1..]
                    } else {
                        (*own).to_owned()
                    };
                    text = &text[usual.len()..];
                }
                None => {
                    said.push(first);
                    text = &text[first.len_utf8()..];
                }
            }
        }
        said
    }
}

pub(crate) fn doing(activity: Activity, is_laden: bool) -> &'static str {
    match activity {
        Activity::DrivingLaden | Activity::DrivingUnladen => "driving",
        Activity::Blocked => "blocked",
        Activity::Queueing => "queueing",
        Activity::AtPort if is_laden => "at a stop",
        Activity::AtPort => "loading",
        Activity::Stalled => "stalled",
        Activity::Idle => "idle",
        Activity::Charging => "charging",
        Activity::AwaitingCharger => "waiting for a charger",
        Activity::Riding => "riding",
    }
}

/// A robot's job, with `{id}`, `{from}`, `{to}` and `{next}` still to be filled in.
pub(crate) fn job(floor: &Floor, has_one_stop: bool) -> String {
    match has_one_stop {
        _ if floor.grid.has_unladen_only_cells() => {
            format!("Its trip is with the {} from {{from}}. Next stop: {{next}}.", legend::STANDING_LOAD)
        }
        true => "Task {id}: go to {to}.".to_owned(),
        false => "Task {id}: from {from} to {to}. Next stop: {next}.".to_owned(),
    }
}

/// A port's name, or else a node's, an edge's or coordinates.
pub(crate) fn place(floor: &Floor, [x, y]: Xy) -> String {
    let Some(cell) = floor.grid.cell(x, y) else { return format!("({x}, {y})") };
    floor.port_at(cell).map_or_else(|| floor.grid.label(cell), |port| floor.port_name(port).to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_whole_words_are_changed_and_keep_their_number_and_capital() {
        let words = Words(&[("a package", "an order"), ("package", "order"), ("port", "station")]);
        assert_eq!(
            words.say("Packages: a package, é port-2, PORT, `port`, ports.\nThe report is important"),
            "Orders: an order, é port-2, PORT, “port”, stations.\nThe report is important"
        );
    }
}
