//! What a search has found, in figures and in a sentence.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::{FIRST_SEEDS, Search, Varied};
use crate::experiment::caveats;
use crate::experiment::results::number;
use crate::experiment::statistics::Estimate;
use crate::experiment::study::Target;
use crate::formats::table::cell;
use crate::formats::words::{count, percent};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Sizing {
    /// `None` if no fleet meets the target.
    pub(crate) robots: Option<usize>,
    /// If it is they that were sized.
    #[serde(default)]
    pub(crate) chargers: Option<usize>,
    pub(crate) answer: String,
    pub(crate) target: Target,
    pub(crate) confidence: f64,
    /// Whether the fleet meets the target, and one robot fewer does not, both at that confidence.
    pub(crate) is_settled: bool,
    /// Two sizes that the runs cannot choose between.
    pub(crate) tie: Option<[usize; 2]>,
    pub(crate) sizes: Vec<Size>,
    pub(crate) runs: usize,
    pub(crate) warmup_s: f64,
    pub(crate) duration_s: Option<f64>,
    pub(crate) warnings: Vec<String>,
    #[serde(skip_deserializing)]
    pub(crate) folder: PathBuf,
}

impl Sizing {
    pub(crate) fn varied(&self) -> Varied {
        if self.sizes.iter().any(|size| size.chargers.is_some()) { Varied::Chargers } else { Varied::Robots }
    }

    /// The answer, in what was varied.
    pub(crate) fn chosen(&self) -> Option<usize> {
        self.chargers.or(self.robots)
    }
}

/// One size that was tried: the mean of the target's column, with its 95% interval.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Size {
    pub(crate) robots: usize,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    chargers: Option<usize>,
    pub(crate) runs: usize,
    pub(crate) mean: Option<f64>,
    pub(crate) low: Option<f64>,
    pub(crate) high: Option<f64>,
    /// By its mean.
    pub(crate) meets: bool,
    pub(crate) is_settled: bool,
    /// Such a run misses the target, whatever its figure.
    #[serde(default)]
    ran_flat: bool,
}

impl Size {
    /// Of what was varied.
    pub(crate) fn number(&self) -> usize {
        self.chargers.unwrap_or(self.robots)
    }

    /// As a row of a table: its number, runs, mean, interval and verdict.
    pub(crate) fn cells(&self, target: Target) -> [String; 5] {
        // Two runs give an interval too wide to mean anything.
        let interval = self.low.zip(self.high).filter(|_| self.runs > FIRST_SEEDS);
        let verdict = match (self.meets, self.is_settled || self.runs <= FIRST_SEEDS) {
            (true, true) => "met",
            (false, _) if self.ran_flat => "ran flat",
            (false, true) => "missed",
            (_, false) => "too close to call",
        };
        [
            self.number().to_string(),
            self.runs.to_string(),
            self.mean.map_or("no package".to_owned(), |mean| target.show(mean)),
            interval
                .map(|(low, high)| format!("{} to {}", target.show(low), target.show(high)))
                .unwrap_or_default(),
            verdict.to_owned(),
        ]
    }
}

impl Search<'_> {
    fn size(&self, size: usize) -> Size {
        let values: Vec<f64> = self.rows(size).filter_map(|row| number(row, self.target.column())).collect();
        let (estimate, trial) = (Estimate::of(&values), self.trial(size, 0));
        let [low, high] = [-1.0, 1.0].map(|sign| Some((estimate?.mean + sign * estimate?.margin?).max(0.0)));
        Size {
            robots: trial.robots,
            chargers: trial.chargers,
            runs: self.seeds[&size],
            mean: estimate.map(|estimate| estimate.mean),
            low,
            high,
            meets: self.margin(size) >= 0.0,
            is_settled: self.is_settled(size),
            ran_flat: self.rows(size).any(|row| self.is_spoilt(row)),
        }
    }

    pub(super) fn sizing(&self, folder: PathBuf) -> Sizing {
        let (options, design) = (self.runner.options, &self.runner.design);
        let of = |size: usize| self.seeds.contains_key(&size).then(|| self.size(size));
        let enough = self.smallest_that_meets();
        let tie = enough.and_then(|enough| match of(enough)?.is_settled {
            true => of(enough - 1).filter(|below| !below.is_settled).map(|_| [enough - 1, enough]),
            false => of(enough + 1).filter(|above| above.meets).map(|_| [enough, enough + 1]),
        });
        let chosen = tie.map(|[_, larger]| larger).or(enough);
        let is_settled = tie.is_none() && self.is_settled(enough.unwrap_or_else(|| self.best()));
        let answer = match (chosen, tie) {
            (_, Some(tie)) => self.tie(tie),
            (Some(size), None) => self.success(size, is_settled),
            (None, None) => self.failure(),
        };
        let trial = chosen.map(|size| self.trial(size, 0));
        Sizing {
            robots: trial.map(|trial| trial.robots),
            chargers: trial.and_then(|trial| trial.chargers),
            answer,
            target: self.target,
            confidence: options.confidence,
            is_settled,
            tie,
            sizes: self.seeds.keys().map(|&size| self.size(size)).collect(),
            runs: self.seeds.values().sum(),
            warmup_s: design.warmup_s,
            duration_s: design.duration_s,
            warnings: caveats::warnings(self.seeds.keys().flat_map(|&size| self.rows(size))),
            folder,
        }
    }

    /// What a size that has been tried does.
    fn deed(&self, size: usize) -> String {
        match self.size(size) {
            Size { ran_flat: true, .. } => "let batteries run flat".to_owned(),
            Size { mean, .. } => mean.map_or("deliver nothing".to_owned(), |mean| self.target.deed(mean)),
        }
    }

    fn wanted(&self) -> String {
        self.target.deed(self.target.value())
    }

    fn tie(&self, [fewer, more]: [usize; 2]) -> String {
        format!(
            "{fewer} and {more} {}s tie: {} runs cannot tell whether {fewer} {}. Plan for {more}, which {}.",
            self.varied.noun(),
            self.seeds[&fewer],
            self.wanted(),
            self.deed(more)
        )
    }

    fn success(&self, size: usize, is_settled: bool) -> String {
        let noun = self.varied.noun();
        let fleet =
            (self.varied == Varied::Chargers).then(|| format!(" for {}", count(self.robots, "robot")));
        let fewer = self
            .seeds
            .contains_key(&(size - 1))
            .then(|| format!(" {} would {}.", count(size - 1, noun), self.deed(size - 1)));
        let sureness = match is_settled {
            true => format!("at {} confidence", percent(self.runner.options.confidence)),
            false => "though only just".to_owned(),
        };
        format!(
            "It takes {}{} to {}, {sureness}.{}",
            count(size, noun),
            fleet.unwrap_or_default(),
            self.wanted(),
            fewer.unwrap_or_default()
        )
    }

    fn failure(&self) -> String {
        let (best, wanted) = (self.best(), self.wanted());
        let largest = *self.seeds.keys().next_back().unwrap_or(&best);
        let why = match self.rows(largest).find_map(|row| cell(row, "verdict")).unwrap_or_default() {
            why if why.starts_with("demand") => {
                "the trips themselves: they take too long even for a robot that is free at once"
            }
            why => why,
        };
        let opening = match self.varied {
            Varied::Robots => format!("No fleet can {wanted}."),
            Varied::Chargers => format!(
                "With the floor's {} or fewer, {} cannot {wanted}.",
                count(self.range[1], "charger"),
                count(self.robots, "robot")
            ),
        };
        let (noun, deed) = (self.varied.noun(), self.deed(best));
        match best == self.range[1] {
            true => format!("{opening} The most that it has room for would {deed}. The limit is {why}."),
            false => format!(
                "{opening} More {noun}s stop helping at about {best}, which {deed}. The limit is {why}."
            ),
        }
    }
}
