//! The cheapest mix of types that meets a target.
//!
//! It starts from a fleet that is enough. Each type is cut to the fewest that will do, and then robots of one type are traded for
//! as many of another as cost less, until nothing is cheaper. With no costs, each robot counts as one.

use std::collections::{BTreeMap, BTreeSet};

use super::search::{FIRST_SEEDS, Search};
use super::{Study, Varied};
use crate::experiment::study::Unfinished;
use crate::experiment::study::design::{Mix, Trial, with_counts};
use crate::experiment::study::evidence::{Evidence, Verdict};
use crate::floor::MobilityClass;
use crate::formats::Override;
use crate::scenario::{FleetSettings, InputError, Scenario, Types, refuse};

/// The types that may be bought, and the work that each may do.
#[derive(Debug)]
pub(super) struct Catalogue {
    costs: Vec<f64>,
    pub(super) has_costs: bool,
    work: BTreeMap<Types, f64>,
}

impl Catalogue {
    /// `None` where the fleet is to keep its shares: the types have no costs, and no key tells their work apart.
    pub(super) fn of(scenario: &Scenario) -> Result<Option<Self>, InputError> {
        let builds = scenario.settings.fleet.builds();
        let mut lifts = scenario.floor.grid.levels().into_iter().flat_map(|levels| &levels.lifts);
        let is_divided =
            scenario.divides_work() || lifts.any(|lift| lift.closed_to != MobilityClass::UNRESTRICTED);
        let has_costs = builds.iter().any(|build| build.cost.is_some());
        if builds.len() < 2 || !(has_costs || is_divided) {
            return Ok(None);
        }
        let free = builds.iter().position(|build| has_costs && build.cost.is_none());
        let key = format!("fleet.types[{}]", free.unwrap_or(0));
        refuse(
            free.is_some(),
            &key,
            "some types have a cost, and this one has none",
            "give each type a cost, or none",
        )?;
        let cause = format!("a mix is chosen among {} types at most", Mix::MOST_TYPES);
        refuse(
            builds.len() > Mix::MOST_TYPES,
            "fleet.types",
            &cause,
            "leave out those that you would not buy",
        )?;
        let mut work = scenario.work_by_types();
        work.extend(work.is_empty().then_some((Types::ALL, 1.0)));
        Ok(Some(Self {
            costs: builds.iter().map(|build| build.cost.unwrap_or(1.0)).collect(),
            has_costs,
            work,
        }))
    }

    /// By the work that falls to each type, if those that may do an order share it evenly.
    pub(super) fn first_shares(&self, fleet: &FleetSettings) -> Override {
        /// Shares are so many parts of the whole, and no type that has work gets fewer than the second.
        const PARTS: [f64; 2] = [100.0, 10.0];
        let builds = fleet.builds();
        let sharers = |types: Types| builds.iter().filter(|build| types.has(build.kind)).count() as f64;
        let weights = builds.iter().map(|build| {
            let own = self.work.iter().filter(|(types, _)| types.has(build.kind));
            own.map(|(&types, share)| share / sharers(types)).sum::<f64>() / f64::from(build.capacity).sqrt()
        });
        let total: f64 = weights.clone().sum();
        let parts = weights
            .map(|weight| if weight > 0.0 { (PARTS[0] * weight / total).max(PARTS[1]) as usize } else { 0 });
        with_counts(fleet, &parts.collect::<Vec<_>>())
    }

    pub(super) fn cost(&self, mix: Mix) -> f64 {
        self.costs.iter().zip(mix.0).map(|(cost, robots)| cost * robots as f64).sum()
    }

    /// From the dearest.
    fn kinds(&self) -> Vec<usize> {
        let mut kinds = Vec::from_iter(0..self.costs.len());
        kinds.sort_by(|&a, &b| self.costs[b].total_cmp(&self.costs[a]));
        kinds
    }

    /// Each takes robots of one type from a mix, and gives it as many of another as leave it cheaper. Where the two share no work,
    /// that can help only by a robot.
    fn trades(&self, mix: Mix) -> Vec<Mix> {
        let pairs =
            self.kinds().into_iter().flat_map(|from| self.kinds().into_iter().map(move |to| (from, to)));
        let trades = pairs.filter(|&(from, to)| from != to && mix.0[from] > 0).flat_map(|(from, to)| {
            let shares_work = self.work.keys().any(|types| types.has(from as u32) && types.has(to as u32));
            let fewer = std::iter::successors(Some(1), |&robots| Some((robots + 1).max(robots * 3 / 2)));
            let fewer = fewer.take_while(move |&robots| robots < mix.0[from]).chain([mix.0[from]]);
            let trades = fewer.filter_map(move |robots| {
                let more = (robots as f64 * self.costs[from] / self.costs[to] - 1e-9) as usize;
                (more > 0).then(|| {
                    mix.with(from, mix.0[from] - robots).with(to, mix.0[to] + more.min(MOST_FOR_ONE * robots))
                })
            });
            trades.take(if shares_work { usize::MAX } else { 1 })
        });
        trades.collect()
    }
}

/// However cheap a type is, no more than so many are tried in place of one robot. They would only be in each other's way.
const MOST_FOR_ONE: usize = 6;

/// Those that have been tried.
#[derive(Debug, Default)]
pub(super) struct Mixes {
    tried: BTreeMap<Mix, (Trial, Evidence)>,
    /// Those that have missed on fresh seeds.
    pub(super) rejected: BTreeSet<Mix>,
}

impl Mixes {
    pub(super) fn tried(&self) -> impl Iterator<Item = (Trial, Evidence)> {
        self.tried.values().copied()
    }

    /// Returns a search over the type that costs most in the cheapest mix, which starts at that mix.
    pub(super) fn cheapen(
        &mut self,
        catalogue: &Catalogue,
        enough: Trial,
        study: &mut Study,
    ) -> Result<Search, Unfinished> {
        let mut best = enough.mix.unwrap_or_default();
        'cheaper: loop {
            for kind in catalogue.kinds() {
                // Most types have none to spare, so one fewer is tried first.
                let (mut least, mut next) = (0, best.0[kind].saturating_sub(1));
                while least < best.0[kind] {
                    match self.meets(catalogue, enough.with(best.with(kind, next)), study)? {
                        true => best.0[kind] = next,
                        false => least = next + 1,
                    }
                    next = least.midpoint(best.0[kind]);
                }
            }
            for trade in catalogue.trades(best) {
                if self.meets(catalogue, enough.with(trade), study)? {
                    best = trade;
                    continue 'cheaper;
                }
            }
            break;
        }
        let spent = |&kind: &usize| catalogue.costs[kind] * best.0[kind] as f64;
        let kind = catalogue.kinds().into_iter().max_by(|a, b| spent(a).total_cmp(&spent(b))).unwrap_or(0);
        let covers = |&robots: &usize| {
            study.question.scenario.is_covered_by(&catalogue.work, &best.with(kind, robots).0)
        };
        let least = best.robots() - best.0[kind] + (1..best.0[kind]).find(covers).unwrap_or(best.0[kind]);
        Ok(Search::new(
            Varied::Type(kind),
            enough.with(best),
            [least, study.question.range()[1].max(best.robots())],
        ))
    }

    /// As surely as a search asks of a fleet. One with no more of any type than a mix that has missed is not run.
    fn meets(&mut self, catalogue: &Catalogue, trial: Trial, study: &mut Study) -> Result<bool, Unfinished> {
        let (mix, question) = (trial.mix.unwrap_or_default(), study.question);
        let missed =
            self.tried.iter().filter(|(_, (_, evidence))| evidence.margin < 0.0).map(|(other, _)| other);
        let has_fewer = missed
            .chain(&self.rejected)
            .any(|other| mix.0.iter().zip(other.0).all(|(&own, other)| own <= other));
        let least = if question.scenario.settings.tasks.has_handovers() { 2 } else { 1 };
        let is_possible = (least..=question.range()[1]).contains(&mix.robots())
            && question.scenario.is_covered_by(&catalogue.work, &mix.0);
        if !is_possible || has_fewer {
            return Ok(false);
        }
        let (trials, what) =
            (trial.on(0..study.runner.options.most_seeds), format!("trying {}", question.types(trial)));
        for seeds in [FIRST_SEEDS].into_iter().chain(study.runner.options.looks()) {
            let evidence = study.weigh(&trials, seeds, &what)?;
            self.tried.insert(mix, (trial, evidence));
            match evidence.verdict {
                Verdict::InDoubt { is_hopeful: true } if evidence.margin >= 0.0 || seeds > FIRST_SEEDS => {}
                Verdict::InDoubt { is_hopeful } => return Ok(evidence.is_spotless && !is_hopeful),
                verdict => return Ok(verdict == Verdict::Met),
            }
        }
        Ok(false)
    }
}
