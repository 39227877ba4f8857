//! What `size` has found, in figures.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use smart_default::SmartDefault;

use super::search::{FIRST_SEEDS, Search};
use super::{Outcome, Question, Study, Varied, words};
use crate::experiment::caveats;
use crate::experiment::study::design::Trial;
use crate::experiment::study::evidence::{Evidence, Flaw, Verdict};
use crate::experiment::study::{Options, Target};

#[derive(Clone, Debug, SmartDefault, Serialize, Deserialize)]
pub(crate) struct Sizing {
    /// `None` if no fleet is sure to meet the target.
    pub(crate) robots: Option<usize>,
    /// If it is they that were sized.
    pub(crate) chargers: Option<usize>,
    /// With batteries, the fewest with which that fleet meets the target.
    pub(crate) chargers_needed: Option<usize>,
    /// The robots of each type.
    pub(crate) fleet: Option<BTreeMap<String, usize>>,
    /// Of that fleet, if its types have costs.
    #[serde(default)]
    pub(crate) cost: Option<f64>,
    pub(crate) answer: String,
    #[default(Target::Ppm(0.0))]
    pub(crate) target: Target,
    pub(crate) confidence: f64,
    /// How the answer did on seeds that the search had not used.
    pub(crate) confirmed: Option<Size>,
    /// Whether the fleet meets the target, and one robot fewer does not, both at that confidence.
    pub(crate) is_settled: bool,
    /// Whether the answer's runs are those of the long run. `None` with no answer.
    pub(crate) is_steady: Option<bool>,
    /// A size that may do too, and the answer.
    pub(crate) tie: Option<[usize; 2]>,
    pub(crate) sizes: Vec<Size>,
    /// The numbers of chargers that were tried for the fleet that is named.
    #[serde(default)]
    pub(crate) charger_sizes: Vec<Size>,
    /// If the count of each type was chosen: the mixes that were tried, from the cheapest.
    #[serde(default)]
    pub(crate) mixes: Vec<Size>,
    pub(crate) runs: usize,
    pub(crate) warmup_s: f64,
    pub(crate) duration_s: Option<f64>,
    pub(crate) warnings: Vec<String>,
    #[serde(skip_deserializing)]
    pub(crate) folder: PathBuf,
}

impl Sizing {
    /// With no run made. `sum` shows why.
    pub(super) fn refused(question: &Question, sum: &str, options: &Options) -> Self {
        Self {
            answer: format!("{} {sum}", words::denial(question)),
            target: question.target,
            confidence: options.confidence,
            is_settled: true,
            ..Self::default()
        }
    }

    pub(crate) fn varied(&self) -> Varied {
        if self.sizes.iter().any(|size| size.chargers.is_some()) { Varied::Chargers } else { Varied::Robots }
    }

    /// Whether a row of one of its [`Self::tables`] is the answer.
    pub(crate) fn is_chosen(&self, size: &Size, chosen: Option<usize>) -> bool {
        Some(size.number()) == chosen && (size.fleet.is_none() || size.fleet == self.fleet)
    }

    /// What was varied, the sizes of it that were tried, and the one that was chosen.
    pub(crate) fn tables(&self) -> impl Iterator<Item = (Varied, &[Size], Option<usize>)> {
        let tables = [
            (
                self.varied(),
                if self.mixes.is_empty() { &self.sizes[..] } else { &self.mixes[..] },
                self.chargers.or(self.robots),
            ),
            (Varied::Chargers, &self.charger_sizes[..], self.chargers_needed),
        ];
        tables.into_iter().filter(|(_, sizes, _)| !sizes.is_empty())
    }
}

/// One size: the target's figure over all its runs, with a 95% interval. With no runs, arithmetic has ruled it out.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Size {
    pub(crate) robots: usize,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    chargers: Option<usize>,
    /// Of a mix.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    fleet: Option<BTreeMap<String, usize>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    cost: Option<f64>,
    pub(crate) runs: usize,
    pub(crate) mean: Option<f64>,
    pub(crate) low: Option<f64>,
    pub(crate) high: Option<f64>,
    /// By its figure.
    pub(crate) meets: bool,
    pub(crate) is_settled: bool,
    /// Such a run misses the target, whatever its figure.
    #[serde(default)]
    ran_flat: bool,
    flaw: Option<Flaw>,
    /// It met the target in the search, and then missed it on fresh seeds.
    #[serde(default)]
    is_rejected: bool,
}

impl Size {
    fn of(question: &Question, trial: Trial, varied: Varied, evidence: Evidence) -> Self {
        let mixed = Some(trial).filter(|trial| trial.mix.is_some() && varied != Varied::Chargers);
        Self {
            fleet: mixed.map(|trial| question.counts(trial)),
            cost: mixed.and_then(|trial| question.cost(trial)),
            robots: trial.robots,
            chargers: trial.chargers.filter(|_| varied == Varied::Chargers),
            runs: evidence.seeds,
            mean: evidence.figure,
            low: evidence.interval.map(|[low, _]| low),
            high: evidence.interval.map(|[_, high]| high),
            meets: evidence.margin >= 0.0,
            is_settled: matches!(evidence.verdict, Verdict::Met | Verdict::Missed),
            ran_flat: evidence.flaw == Some(Flaw::RanFlat),
            flaw: evidence.flaw,
            is_rejected: false,
        }
    }

    /// Of what was varied.
    pub(crate) fn number(&self) -> usize {
        self.chargers.unwrap_or(self.robots)
    }

    /// As a row of a table: its number, runs, figure, interval and verdict.
    pub(crate) fn cells(&self, target: Target) -> [String; 5] {
        // Two runs give an interval too wide to mean anything.
        let interval = self.low.zip(self.high).filter(|_| self.runs > FIRST_SEEDS);
        let verdict = match (self.meets, self.is_settled || self.runs <= FIRST_SEEDS, self.flaw) {
            _ if self.runs == 0 => "ruled out by arithmetic",
            _ if self.is_rejected => "missed on fresh seeds",
            _ if self.ran_flat => "ran flat",
            (.., Some(Flaw::Overloaded)) => "overloaded",
            (.., Some(Flaw::EndedEarly)) => "ended early",
            (.., Some(Flaw::BeyondBound)) => "a fault: beyond arithmetic",
            (true, true, _) => "met",
            (false, true, _) => "missed",
            (_, false, _) => "too close to call",
        };
        let figure = match (self.mean, self.high) {
            (Some(mean), _) => target.show(mean),
            (None, Some(most)) => format!("{} at most", target.show(most)),
            _ if self.runs == 0 || self.flaw == Some(Flaw::Overloaded) => "no steady state".to_owned(),
            _ => "no package".to_owned(),
        };
        let interval = interval.map(|(low, high)| format!("{} to {}", target.show(low), target.show(high)));
        let cost = self.cost.map(|cost| format!(" for {}", crate::words::figure(cost))).unwrap_or_default();
        [
            self.fleet.as_ref().map_or(self.number().to_string(), |fleet| words::describe(fleet) + &cost),
            self.runs.to_string(),
            figure,
            interval.unwrap_or_default(),
            verdict.to_owned(),
        ]
    }
}

impl Study<'_> {
    /// The size below the search's range, if it is one that arithmetic has ruled out.
    pub(super) fn ruled_out(&self, search: &Search) -> Option<Size> {
        let size =
            Some(search.range[0] - 1).filter(|&size| size > 0 && search.sizes().next() == Some(size + 1))?;
        let Trial { robots, chargers, .. } = search.trial(size);
        let most_per_s = self.question.bounds.most_per_s(robots, chargers);
        (most_per_s < self.question.packages_per_s).then(|| Size {
            robots,
            chargers: chargers.filter(|_| search.varied == Varied::Chargers),
            high: matches!(self.question.target, Target::Ppm(_)).then_some(60.0 * most_per_s),
            is_settled: true,
            ..Size::default()
        })
    }

    fn sizes(&self, search: &Search) -> Vec<Size> {
        let size = |size: usize| {
            let is_rejected = search.rejection(size).is_some();
            let row = Size::of(self.question, search.trial(size), search.varied, search.evidence(size));
            if is_rejected { Size { is_rejected, meets: false, is_settled: false, ..row } } else { row }
        };
        self.ruled_out(search).into_iter().chain(search.sizes().map(size)).collect()
    }

    /// With the `sizes` of the last search.
    fn mixes(&self, outcome: &Outcome, sizes: &[Size]) -> Vec<Size> {
        let mut all: Vec<Size> = sizes.iter().filter(|size| size.fleet.is_some()).cloned().collect();
        let earlier = outcome
            .mixes
            .tried()
            .map(|(trial, evidence)| Size::of(self.question, trial, Varied::Robots, evidence));
        all.extend(earlier.filter(|mix| sizes.iter().all(|size| size.fleet != mix.fleet)));
        let cost = |size: &Size| size.cost.unwrap_or(size.robots as f64);
        all.sort_by(|a, b| cost(a).total_cmp(&cost(b)));
        all
    }

    pub(super) fn sizing(&self, outcome: &Outcome) -> Sizing {
        let (Outcome { search, chargers, confirmed, .. }, question) = (outcome, self.question);
        let (design, rows, sizes) = (&self.runner.design, self.rows(outcome), self.sizes(search));
        let (answer, named) = (confirmed.map(|(trial, _)| trial), confirmed.and(search.named()));
        let below = sizes.iter().rev().skip_while(|size| Some(size.number()) >= named);
        let in_doubt = below
            .take_while(|size| !size.is_settled && size.runs > 0)
            .filter(|size| size.runs >= self.runner.options.looks()[0]);
        let tie = in_doubt.last().map(Size::number).zip(named).map(<[usize; 2]>::from);
        let own = answer.map(|_| self.sample(&self.trials_of_answer(outcome)));
        let unsteady = own.as_ref().and_then(|own| own.unsteady(design));
        let is_sure = match named {
            Some(named) => {
                search.evidence(named).verdict == Verdict::Met && tie.is_none() && unsteady.is_none()
            }
            None => search.in_doubt().is_none(),
        };
        let fault = sizes.iter().find(|size| size.flaw == Some(Flaw::BeyondBound)).map(|size| {
            format!("The runs with {} robots moved more than arithmetic allows, and are not believed. This is a fault in waresim; please report it.", size.robots)
        });
        let own = own.map(|own| own.runs.iter().map(|run| run.row()).collect::<Vec<_>>());
        let mishaps = caveats::mishaps(own.as_ref().unwrap_or(&rows));
        let advice = unsteady.as_ref().map(|unsteady| unsteady.advice(design));
        Sizing {
            robots: answer.map(|trial| trial.robots),
            chargers: answer.and_then(|trial| trial.chargers).filter(|_| question.varied == Varied::Chargers),
            chargers_needed: answer.and_then(|trial| trial.chargers),
            fleet: answer.map(|trial| question.counts(trial)),
            cost: answer.and_then(|trial| question.cost(trial)),
            mixes: self.mixes(outcome, &sizes),
            answer: self.verdict(outcome, tie, unsteady.is_none()),
            confirmed: confirmed
                .map(|(trial, evidence)| Size::of(question, trial, question.varied, evidence)),
            is_settled: is_sure,
            is_steady: answer.map(|_| unsteady.is_none()),
            tie,
            sizes,
            charger_sizes: chargers.as_ref().map(|chargers| self.sizes(chargers)).unwrap_or_default(),
            runs: rows.len(),
            warmup_s: design.warmup_s,
            duration_s: design.duration_s,
            warnings: advice.into_iter().chain(fault).chain(mishaps).collect(),
            ..Sizing::refused(question, "", self.runner.options)
        }
    }
}
