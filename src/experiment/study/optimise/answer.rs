//! What `optimise` has found, in figures and in sentences.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::aisles::Way;
use super::anneal::Annealer;
use super::brief::Thing;
use super::freedom::{Change, Freedom, Layout};
use super::race::Measure;
use super::survey::Survey;
use crate::floor::{Cell, PortId};
use crate::words::{count, figure, percent, rough_duration, rounded};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Improvement {
    pub(crate) answer: String,
    /// Of `best.toml`. All are 0 if that is the user's own layout.
    #[serde(flatten)]
    pub(crate) kept: Gain,
    /// Of the best layout that the search found, whether it was kept or not.
    pub(crate) found: Option<Gain>,
    /// From the one that is worth most.
    pub(crate) changes: Vec<Alteration>,
    pub(crate) measure: Measure,
    /// Its means on the fresh seeds.
    pub(crate) before: Option<f64>,
    pub(crate) after: Option<f64>,
    pub(crate) moved: Vec<Thing>,
    /// The fresh seeds.
    pub(crate) seeds: usize,
    /// Those that were simulated.
    pub(crate) layouts: usize,
    pub(crate) runs: usize,
    /// The fleet cannot keep up with the demand, so layouts are judged by the rate with work never running out.
    pub(crate) is_overloaded: bool,
    pub(crate) is_steady: Option<bool>,
    pub(crate) warmup_s: f64,
    pub(crate) duration_s: Option<f64>,
    pub(crate) warnings: Vec<String>,
    #[serde(skip_deserializing)]
    pub(crate) folder: PathBuf,
}

/// The share by which the rate rises or a time falls, with its 95% interval.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Gain {
    pub(crate) gain: f64,
    pub(crate) low: f64,
    pub(crate) high: f64,
}

impl Gain {
    pub(crate) fn interval(self) -> String {
        format!("{} to {}", percent(self.low), percent(self.high))
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Alteration {
    pub(crate) thing: Thing,
    pub(crate) change: String,
    /// Its part of the gain, as the model shares that out.
    pub(crate) worth: f64,
}

impl Improvement {
    fn show(&self, value: f64) -> String {
        match self.measure {
            Measure::Ppm => figure(60.0 * value),
            Measure::LateShare => percent(value),
            Measure::LatencyMeanS | Measure::LineStopS => rough_duration(value),
        }
    }

    fn extent(&self) -> String {
        let others = self.changes.iter().filter(|own| own.thing != Thing::Shelves).count();
        let shelves = (others < self.changes.len()).then(|| "a new arrangement of the shelves".to_owned());
        Vec::from_iter(shelves.into_iter().chain((others > 0).then(|| count(others, "change")))).join(" and ")
    }

    /// The result, and how it was confirmed.
    pub(crate) fn sentences(&self) -> [String; 2] {
        let (gain_of, of) = match self.measure {
            Measure::Ppm => ("more packages", " an hour"),
            Measure::LatencyMeanS => ("less package time", " on average"),
            Measure::LateShare => ("fewer late orders", " of all"),
            Measure::LineStopS => ("less line stop", " in a run"),
        };
        let seeds = format!("{} that the search did not use", count(self.seeds, "seed"));
        let (Some(found), Some(before), Some(after)) = (self.found, self.before, self.after) else {
            return ["No other layout looked better than yours, which is kept.".to_owned(), String::new()];
        };
        if self.changes.is_empty() {
            let tried = format!(
                "On {seeds}, the best of {} gains {} ({}).",
                count(self.layouts, "layout"),
                percent(found.gain),
                found.interval()
            );
            return [
                "No layout was found that is sure to be better than yours, which is kept.".to_owned(),
                tried,
            ];
        }
        [
            format!(
                "The new layout gives {} {gain_of}: {}{of}, against {}. It takes {}.",
                percent(found.gain),
                self.show(after),
                self.show(before),
                self.extent()
            ),
            format!("That is measured on {seeds}, and its 95% interval is {}.", found.interval()),
        ]
    }
}

fn describe(
    survey @ Survey { floor, grid, .. }: &Survey,
    freedom: &Freedom,
    layout: &Layout,
    change: Change,
) -> (Thing, String) {
    const MOST_NAMED: usize = 4;
    let place = |cells: &[Cell]| grid.label(cells[0]);
    match change {
        Change::Piece(station) => {
            let (piece, spots) = (&freedom.pieces.list[station], &freedom.pieces.spots);
            let name = piece
                .port
                .map_or("the parking place".to_owned(), |port| format!("`{}`", floor.port_name(port)));
            (
                piece.thing,
                format!(
                    "move {name} from {} to {}",
                    place(&spots[station].cells),
                    place(&spots[layout.spots[station]].cells)
                ),
            )
        }
        Change::Aisle(aisle) => {
            let mut cells = freedom.aisles[aisle].cells.clone();
            if layout.ways[aisle] == Way::Against {
                cells.reverse();
            }
            let [first, last] = [place(&cells), place(&cells[cells.len() - 1..])];
            let words = match layout.ways[aisle] {
                Way::Along | Way::Against => format!("one-way from {first} to {last}"),
                Way::Both | Way::AsDrawn => format!("two-way between {first} and {last}"),
            };
            // On a route graph, several ways may join two junctions.
            let next = cells[1..cells.len() - 1].iter().find(|cell| survey.nodes.contains_key(cell));
            let by = next.map(|&next| format!(", by {}", grid.label(next))).unwrap_or_default();
            (Thing::Lanes, format!("make the aisle {words}{by}"))
        }
        Change::Destinations => {
            let mut dealt = Vec::from_iter(layout.redealt());
            dealt.sort_by(|&a, &b| {
                survey
                    .scenario
                    .port_weights
                    .get(b)
                    .unwrap_or(&0.0)
                    .total_cmp(survey.scenario.port_weights.get(a).unwrap_or(&0.0))
            });
            let one = |&piece: &usize| {
                format!(
                    "`{}` to {}",
                    floor.port_name(PortId(piece)),
                    place(&freedom.spot(layout, piece).cells)
                )
            };
            let (named, more) =
                (Vec::from_iter(dealt.iter().take(MOST_NAMED).map(one)).join(", "), dealt.len() > MOST_NAMED);
            (
                Thing::Destinations,
                format!(
                    "deal {} anew: {named}{}",
                    count(dealt.len(), "destination"),
                    if more { ", and others" } else { "" }
                ),
            )
        }
        Change::Shelves => {
            let endpoints = layout
                .endpoints
                .as_ref()
                .map(|endpoints| format!(", and give them {}", count(endpoints.len(), "endpoint")));
            let (moved, all) = (freedom.shelves_moved(layout), layout.shelves.len());
            (Thing::Shelves, format!("move {moved} of {all} shelves{}", endpoints.unwrap_or_default()))
        }
    }
}

pub(super) fn alterations(
    survey: &Survey,
    judge: &mut Annealer,
    layout: &Layout,
    gain: f64,
) -> Vec<Alteration> {
    let (freedom, savings) = (judge.model.freedom, judge.savings(layout));
    let total: f64 = savings.iter().map(|(_, saving)| saving).sum();
    let alteration = |(change, saving): (Change, f64)| {
        let (thing, change) = describe(survey, freedom, layout, change);
        Alteration { thing, change, worth: rounded(gain * saving / total) }
    };
    savings.into_iter().map(alteration).collect()
}
