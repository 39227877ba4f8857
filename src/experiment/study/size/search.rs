//! Which size to run next.
//!
//! Two seeds at a few sizes find where the target is crossed. The sizes on both sides then get more seeds, until each is
//! settled or more would not help. From a size that stays in doubt the search goes up. All sizes have the same seeds, and so
//! meet the same orders.

use std::collections::BTreeMap;

use super::{Study, Varied};
use crate::experiment::study::design::Trial;
use crate::experiment::study::evidence::{Evidence, Flaw, Verdict};
use crate::experiment::study::{Target, Unfinished};
use crate::sim::Summary;
use crate::words::count;

pub(super) const FIRST_SEEDS: usize = 2;

/// More robots have stopped helping when a fleet this many times the best so far gains less than this share.
const PLATEAU: [f64; 2] = [1.5, 0.02];

/// If the best fleet misses by less than this share, the sizes about it are tried too.
const NEAR_MISS: f64 = 0.1;

/// Sizes whose margins differ by less are equally good.
const AS_GOOD: f64 = 0.005;

/// From a size in doubt the search goes up so many times, by one or by this share and then by as much more each time.
const CLIMBS: usize = 4;
const CLIMB: f64 = 0.015;

const QUICK_PACKAGES: u64 = 2000;

#[derive(Clone, Copy, Debug)]
struct Tried {
    evidence: Evidence,
    /// How good it is, also where all sizes are far from the target.
    merit: f64,
    /// How it did on fresh seeds, if it failed there.
    rejection: Option<Evidence>,
}

#[derive(Clone, Debug)]
pub(super) struct Search {
    pub(super) varied: Varied,
    first: Trial,
    /// The least and the greatest size.
    pub(super) range: [usize; 2],
    tried: BTreeMap<usize, Tried>,
}

impl Search {
    pub(super) fn new(varied: Varied, first: Trial, range: [usize; 2]) -> Self {
        Self { varied, first, range, tried: BTreeMap::new() }
    }

    /// One of its sizes has the same runs as one of another search.
    pub(super) fn knowing(mut self, size: usize, other: &Self, same: usize) -> Self {
        self.tried.insert(size, other.tried[&same]);
        self
    }

    pub(super) fn trial(&self, size: usize) -> Trial {
        self.varied.resize(self.first, size)
    }

    /// Those that count.
    pub(super) fn trials(&self, size: usize) -> Vec<Trial> {
        self.trial(size).on(0..self.evidence(size).seeds)
    }

    /// Those that have been tried, from the smallest.
    pub(super) fn sizes(&self) -> impl DoubleEndedIterator<Item = usize> {
        self.tried.keys().copied()
    }

    pub(super) fn evidence(&self, size: usize) -> Evidence {
        self.tried[&size].evidence
    }

    pub(super) fn rejection(&self, size: usize) -> Option<Evidence> {
        self.tried[&size].rejection
    }

    pub(super) fn reject(&mut self, size: usize, evidence: Evidence) {
        self.tried.entry(size).and_modify(|tried| tried.rejection = Some(evidence));
    }

    /// Makes runs until the answer is as sure as it will be, and returns it.
    pub(super) fn complete(&mut self, study: &mut Study) -> Result<Option<usize>, Unfinished> {
        let first =
            if self.varied == Varied::Chargers { self.first.chargers } else { Some(self.first.robots) };
        while let Some(size) =
            first.filter(|first| !self.tried.contains_key(first)).or_else(|| self.next(study))
        {
            self.add_seeds(size, study)?;
        }
        Ok(self.named())
    }

    fn add_seeds(&mut self, size: usize, study: &mut Study) -> Result<(), Unfinished> {
        let (had, options) =
            (self.tried.get(&size).map_or(0, |tried| tried.evidence.seeds), study.runner.options);
        let seeds =
            [FIRST_SEEDS].into_iter().chain(options.looks()).find(|&seeds| seeds > had).unwrap_or(had);
        let so_far = self.smallest_that_meets().map(|enough| format!("; best so far {enough}"));
        let what = format!("trying {}{}", count(size, self.varied.noun()), so_far.unwrap_or_default());
        let trials = self.trial(size).on(0..options.most_seeds);
        let evidence = study.weigh(&trials, seeds, &what)?;
        let merit = |run: &Summary| match (evidence.flaw, study.question.target) {
            (Some(Flaw::RanFlat | Flaw::EndedEarly), _) => 0.0,
            (_, Target::Ppm(_)) => run.ppm,
            (_, Target::LineStopS(_)) => (1.0 + run.line_stop_s.unwrap_or(0.0)).recip(),
            _ => run.latency_mean_s.map_or(0.0, f64::recip),
        };
        let merit = study.sample(&trials[..seeds]).mean(merit);
        self.tried.insert(size, Tried { evidence, merit, rejection: None });
        Ok(())
    }

    fn margin(&self, size: usize) -> f64 {
        self.evidence(size).margin
    }

    fn needs_seeds(&self, size: usize) -> bool {
        self.tried
            .get(&size)
            .is_none_or(|tried| tried.evidence.verdict == Verdict::InDoubt { is_hopeful: true })
    }

    /// By its figure, however unsure.
    pub(super) fn smallest_that_meets(&self) -> Option<usize> {
        self.sizes().find(|&size| self.margin(size) >= 0.0)
    }

    /// With none named: a size that may do all the same.
    pub(super) fn in_doubt(&self) -> Option<usize> {
        let is_in_doubt =
            |&size: &usize| self.evidence(size).verdict == Verdict::InDoubt { is_hopeful: false };
        self.smallest_that_meets().or_else(|| self.sizes().rfind(is_in_doubt))
    }

    /// Where no order was late in any run, doubt is only for want of orders, and a larger size would be in doubt too.
    fn may_be_named(&self, size: usize) -> bool {
        self.tried.get(&size).is_some_and(|Tried { evidence, rejection, .. }| match evidence.verdict {
            _ if rejection.is_some() => false,
            Verdict::InDoubt { is_hopeful } => evidence.is_spotless && !is_hopeful,
            verdict => verdict == Verdict::Met,
        })
    }

    pub(super) fn named(&self) -> Option<usize> {
        let fit = || self.sizes().filter(|&size| self.may_be_named(size));
        fit().find(|&size| self.evidence(size).verdict == Verdict::Met).or_else(|| fit().next())
    }

    /// The smallest size that is about as good as any.
    pub(super) fn best(&self) -> usize {
        let top = self.tried.values().map(|tried| tried.merit).fold(0.0, f64::max);
        self.sizes().find(|size| self.tried[size].merit * (1.0 + PLATEAU[1]) >= top).unwrap_or(self.range[0])
    }

    fn next(&self, study: &Study) -> Option<usize> {
        let is_rate = matches!(study.question.target, Target::Ppm(_));
        let Some(enough) = self.smallest_that_meets() else { return self.next_hope(is_rate) };
        let too_few = self.tried.range(..enough).next_back().map_or(self.range[0] - 1, |(&size, _)| size);
        if enough > too_few + 1 {
            return Some(self.between(too_few, enough, is_rate));
        }
        let sides = [enough, too_few].into_iter().filter(|&size| size >= self.range[0]);
        let climbs = (0..=CLIMBS).scan(enough, |size, climb| {
            *size +=
                ((CLIMB * (climb * enough) as f64) as usize).max(climb.min(1)).max(climb.saturating_sub(1));
            Some(self.range[1].min(*size))
        });
        let mut open = sides.chain(climbs.take_while(|&size| self.named().is_none_or(|named| size < named)));
        // What one more would give is worth knowing, where runs are short.
        let run = &study.runner.run(self.trial(enough)).summary;
        let is_quick =
            self.varied == Varied::Robots && run.turnover_s.is_none() && run.packages < QUICK_PACKAGES;
        let above = Some(enough + 1)
            .filter(|above| is_quick && *above <= self.range[1] && !self.tried.contains_key(above));
        open.find(|&size| self.needs_seeds(size)).or(above)
    }

    fn between(&self, too_few: usize, enough: usize, is_rate: bool) -> usize {
        let is_tried = self.tried.contains_key(&too_few);
        let (short, spare) = (if is_tried { -self.margin(too_few) } else { 1.0 }, self.margin(enough));
        // A rate is nearly straight in the fleet, and a time is not. Each try leaves at most three quarters.
        let share = match (is_rate, is_tried) {
            (true, true) => (short / (short + spare)).clamp(0.25, 0.75),
            (true, false) => (enough as f64 / (1.0 + spare) - too_few as f64) / (enough - too_few) as f64,
            (false, true) => 0.5,
            (false, false) => 0.7,
        };
        (too_few + (share * (enough - too_few) as f64).round() as usize).clamp(too_few + 1, enough - 1)
    }

    /// While no size has met the target: a larger one for as long as that helps, and then those about the best.
    fn next_hope(&self, is_rate: bool) -> Option<usize> {
        let (largest, best) = (self.sizes().next_back()?, self.best());
        let is_hopeless = self.tried[&best].merit == 0.0 && self.varied == Varied::Chargers;
        if largest < self.range[1]
            && (is_hopeless || (largest as f64) < (PLATEAU[0] * best as f64).max(best as f64 + 2.0))
        {
            let shortfall = (1.0 + self.margin(largest)).recip();
            let growth = if is_rate { shortfall.powi(self.tried.len() as i32).min(2.0) } else { 1.3 };
            let growth = growth.max(1.0 + 0.05 * self.tried.len() as f64);
            return Some(((largest as f64 * growth).ceil() as usize).min(self.range[1]));
        }
        // The first guess may have been a crowd already.
        let smallest = self.sizes().next()?;
        if best == smallest && smallest > self.range[0] {
            return Some((smallest * 2 / 3).max(self.range[0]));
        }
        let highest = self.sizes().map(|size| self.margin(size)).fold(f64::MIN, f64::max);
        let top = self.sizes().find(|&size| self.margin(size) >= highest - AS_GOOD)?;
        let beside =
            [self.tried.range(..top).next_back(), self.tried.range(top + 1..).next()].into_iter().flatten();
        let mut halfway = beside
            .filter(|&(&other, _)| other.abs_diff(top) > 1 + top / 8)
            .map(|(&other, _)| other.midpoint(top));
        halfway.next().filter(|_| self.margin(top) > -NEAR_MISS).or(self.needs_seeds(top).then_some(top))
    }
}
