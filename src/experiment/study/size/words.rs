//! What `size` has found, in sentences.

use std::collections::BTreeMap;

use super::search::Search;
use super::{Outcome, Question, Study, Varied};
use crate::experiment::study::Target;
use crate::experiment::study::design::{Mix, Trial};
use crate::experiment::study::evidence::{Evidence, Flaw, Verdict};
use crate::words::{count, figure, percent};

pub(super) fn describe(counts: &BTreeMap<String, usize>) -> String {
    let parts = counts.iter().filter(|_| counts.len() > 1).map(|(name, robots)| format!("{robots} {name}"));
    parts.collect::<Vec<_>>().join(", ")
}

pub(super) fn fleet(question: &Question, trial: Trial) -> String {
    let chargers = trial.chargers.map(|chargers| format!(" and {}", count(chargers, "charger")));
    question.robots(trial) + &chargers.unwrap_or_default()
}

impl Question {
    pub(super) fn counts(&self, trial: Trial) -> BTreeMap<String, usize> {
        let fleet = &self.scenario.settings.fleet;
        fleet.by_name(
            trial.mix.map_or_else(|| fleet.counts(trial.robots), |mix| mix.0[..fleet.types.len()].to_vec()),
        )
    }

    /// Such as "6 fork, 3 tug". Nothing for a fleet of one type.
    pub(super) fn types(&self, trial: Trial) -> String {
        describe(&self.counts(trial))
    }

    pub(super) fn cost(&self, trial: Trial) -> Option<f64> {
        let fleet = &self.scenario.settings.fleet;
        let mix = trial.mix.unwrap_or_else(|| Mix::of(&fleet.counts(trial.robots)));
        self.catalogue.as_ref().filter(|catalogue| catalogue.has_costs).map(|catalogue| catalogue.cost(mix))
    }

    /// A number of robots, with their types.
    fn robots(&self, trial: Trial) -> String {
        let types = self.types(trial);
        count(trial.robots, "robot") + &if types.is_empty() { types } else { format!(" ({types})") }
    }

    fn wanted(&self) -> String {
        self.target.deed(self.target.value())
    }

    fn deed(&self, evidence: Evidence) -> String {
        match (evidence.flaw, evidence.figure) {
            (Some(Flaw::RanFlat), _) => "let batteries run flat".to_owned(),
            (Some(Flaw::Overloaded), _) => "fall ever further behind".to_owned(),
            (Some(Flaw::EndedEarly), _) => "not get through every run".to_owned(),
            (_, figure) => figure.map_or("deliver nothing".to_owned(), |figure| self.target.deed(figure)),
        }
    }
}

pub(super) fn denial(question: &Question) -> String {
    match question.varied {
        Varied::Robots | Varied::Type(_) => format!("No fleet can {}.", question.wanted()),
        Varied::Chargers => format!(
            "With the floor's {} or fewer, {} cannot {}.",
            count(question.range()[1], "charger"),
            count(question.scenario.settings.fleet.robots, "robot"),
            question.wanted()
        ),
    }
}

impl Study<'_> {
    pub(super) fn verdict(&self, outcome: &Outcome, tie: Option<[usize; 2]>, is_steady: bool) -> String {
        let (Outcome { search, confirmed, .. }, question) = (outcome, self.question);
        let Some(((answer, fresh), size)) = confirmed.zip(search.named()) else {
            let tried = search.trials(search.in_doubt().unwrap_or(search.best()));
            let noun = search.varied.noun();
            return match (self.sample(&tried).stock_limit(), search.in_doubt()) {
                (Some(limit), _) => format!("No number of {noun}s is sure to {}. {limit}", question.wanted()),
                (None, Some(size)) => self.doubt(search, size),
                (None, None) => self.failure(search),
            };
        };
        let needs = match question.varied {
            Varied::Robots | Varied::Type(_) => fleet(question, answer),
            Varied::Chargers => format!("{} for {}", count(size, "charger"), count(answer.robots, "robot")),
        };
        let sureness = match search.evidence(size).verdict {
            _ if !is_steady => "in these runs, which do not show the long run".to_owned(),
            Verdict::Met if question.target == Target::LineStopS(0.0) => {
                format!("as far as {} can show", count(search.evidence(size).seeds, "run"))
            }
            Verdict::Met => format!("at {} confidence", percent(self.runner.options.confidence)),
            _ => "though that is not settled: no order was late, but the runs have too few to prove it"
                .to_owned(),
        };
        let interval = fresh.interval.map(|ends| ends.map(|end| question.target.show(end)));
        format!(
            "It takes {needs} to {}, {sureness}. On {} that the search did not use, the figure is {}{}.{}{}",
            question.wanted(),
            count(fresh.seeds, "seed"),
            fresh.figure.map(|figure| question.target.show(figure)).unwrap_or_default(),
            interval.map(|[low, high]| format!(" ({low} to {high})")).unwrap_or_default(),
            question
                .cost(answer)
                .map(|cost| format!(
                    " It costs {}, and no cheaper mix that was tried is sure to do.",
                    figure(cost)
                ))
                .unwrap_or_default(),
            self.fewer(search, size, tie).unwrap_or_default()
        )
    }

    fn fewer(&self, search: &Search, size: usize, tie: Option<[usize; 2]>) -> Option<String> {
        let noun = search.varied.noun();
        let fleet = |size: usize| {
            if let Varied::Type(_) = search.varied {
                self.question.robots(search.trial(size))
            } else {
                count(size, noun)
            }
        };
        if let Some([fewer, _]) = tie {
            let runs = count(search.evidence(fewer).seeds, "run");
            let doubt = match search.rejection(fewer) {
                Some(_) => "it missed on fresh seeds".to_owned(),
                None => format!("{runs} cannot tell, and it would take many more"),
            };
            return Some(format!(" {} might do, but {doubt}.", fleet(fewer)));
        }
        match search.sizes().take_while(|&smaller| smaller < size).last() {
            Some(fewer) => {
                Some(format!(" {} would {}.", fleet(fewer), self.question.deed(search.evidence(fewer))))
            }
            None => {
                self.ruled_out(search).map(|_| format!(" Arithmetic rules out {}.", count(size - 1, noun)))
            }
        }
    }

    fn doubt(&self, search: &Search, size: usize) -> String {
        format!(
            "Not settled: no number of {}s is sure to {}. With {size} the runs {}, which is too close to call, and no \
             other does clearly better. Give more --max-seeds or a longer --duration, or leave the target some room.",
            search.varied.noun(),
            self.question.wanted(),
            self.question.deed(search.evidence(size))
        )
    }

    fn failure(&self, search: &Search) -> String {
        let best = search.best();
        let largest = search.trial(search.sizes().next_back().unwrap_or(best));
        let why = match self.runner.run(largest).summary.verdict.as_str() {
            why if why.starts_with("demand") => {
                "the trips themselves: they take too long even for a robot that is free at once"
            }
            why => why,
        };
        let (opening, noun, deed) =
            (denial(self.question), search.varied.noun(), self.question.deed(search.evidence(best)));
        match best == search.range[1] {
            true => format!("{opening} The most that it has room for would {deed}. The limit is {why}."),
            false => format!(
                "{opening} More {noun}s stop helping at about {best}, which {deed}. The limit is {why}."
            ),
        }
    }
}
