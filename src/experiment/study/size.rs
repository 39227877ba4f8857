//! The smallest fleet that meets a target.
//!
//! Two seeds at a few sizes find where the target is crossed. The sizes on both sides then get more seeds, until a
//! t-test settles each or the seeds run out. All sizes have the same seeds, and so meet the same orders.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::folder::{BASE, Finding, StudyFolder};
use super::run_length::{self, is_steady};
use super::runner::{Design, Runner, Trial};
use super::{Options, Target, Unfinished};
use crate::experiment::caveats;
use crate::experiment::results::number;
use crate::experiment::statistics::Estimate;
use crate::formats::run_folder::write_inputs;
use crate::formats::table::{Row, cell};
use crate::formats::words::{count, percent};
use crate::formats::{Override, ScenarioFile};
use crate::scenario::{ListedOrder, MAX_ROBOTS, Scenario, Source};

const FIRST_SEEDS: usize = 2;

/// No fleet is tried that fills more of the floor. Well before that, more robots move less.
const FULLEST: f64 = 0.5;

/// More robots have stopped helping when a fleet this many times the best so far gains less than this share.
const PLATEAU: [f64; 2] = [1.5, 0.02];

/// If the best fleet misses by less than this share, the sizes about it are tried too.
const NEAR_MISS: f64 = 0.1;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Sizing {
    /// `None` if no fleet meets the target.
    pub(crate) robots: Option<usize>,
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

/// One fleet that was tried: the mean of the target's column, with its 95% interval.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Size {
    pub(crate) robots: usize,
    pub(crate) runs: usize,
    pub(crate) mean: Option<f64>,
    pub(crate) low: Option<f64>,
    pub(crate) high: Option<f64>,
    /// By its mean.
    pub(crate) meets: bool,
    pub(crate) is_settled: bool,
}

impl Size {
    /// As a row of a table: robots, runs, mean, interval and verdict.
    pub(crate) fn cells(&self, target: Target) -> [String; 5] {
        // Two runs give an interval too wide to mean anything.
        let interval = self.low.zip(self.high).filter(|_| self.runs > FIRST_SEEDS);
        let verdict = match (self.meets, self.is_settled || self.runs <= FIRST_SEEDS) {
            (true, true) => "met",
            (false, true) => "missed",
            (_, false) => "too close to call",
        };
        [
            self.robots.to_string(),
            self.runs.to_string(),
            self.mean.map_or("no package".to_owned(), |mean| target.show(mean)),
            interval
                .map(|(low, high)| format!("{} to {}", target.show(low), target.show(high)))
                .unwrap_or_default(),
            verdict.to_owned(),
        ]
    }
}

struct Search<'a> {
    runner: Runner<'a>,
    target: Target,
    is_steady: bool,
    /// The least and the greatest fleet.
    fleets: [usize; 2],
    /// The seeds that count, by fleet.
    seeds: BTreeMap<usize, usize>,
}

pub(crate) fn size(file: ScenarioFile, target: Target, options: &Options) -> Result<Sizing, Unfinished> {
    let least = if file.settings()?.tasks.has_handovers() { 2 } else { 1 };
    let scenario = file
        .clone()
        .without_starts()
        .with(&[Override::new("fleet.robots", least as i64, "the study's fleet")])?
        .scenario()?;
    (options.notes)(&scenario.notes);
    target.check(&scenario)?;
    let mut design = Design { is_flat_out: matches!(target, Target::Ppm(_)), ..Design::new(file, &scenario) };
    let question = format!("size {target:?}");
    let folder = StudyFolder::open(&design.file, &question, options.out, options.overwrite)?;

    let most =
        ((FULLEST * scenario.floor.grid.free_cells().count() as f64) as usize).clamp(least, MAX_ROBOTS);
    let trip_s = run_length::trip_s(&design, &scenario, options)?;
    let fleet_for = |headroom: f64| {
        ((headroom * needed_rate(&scenario, target) * trip_s).ceil() as usize).clamp(least, most)
    };
    run_length::settle(&mut design, &scenario, fleet_for(1.3), trip_s, options)?;
    let is_steady = is_steady(&scenario, &design);
    let mut search = Search {
        runner: Runner::new(design, &folder, options)?,
        target,
        is_steady,
        fleets: [least, most],
        seeds: BTreeMap::new(),
    };
    let mut next = Some(fleet_for(if matches!(target, Target::Ppm(_)) { 1.0 } else { 1.2 }));
    while let Some(robots) = next {
        search.add_seeds(robots)?;
        next = search.next();
    }

    let sizing = search.sizing(folder.path.clone());
    let shown = Design { is_flat_out: false, ..search.runner.design.clone() };
    write_inputs(
        &folder.path.join(BASE),
        &shown.scenario(Trial { robots: sizing.robots.unwrap_or(search.best()), lever: None, seed: 0 })?,
    )?;
    let rows: Vec<Row> = search.seeds.keys().flat_map(|&robots| search.rows(robots)).cloned().collect();
    folder.finish(&rows, Finding::Size(sizing.clone()))?;
    Ok(sizing)
}

/// The packages a second that a fleet has to keep up with.
fn needed_rate(scenario: &Scenario, target: Target) -> f64 {
    const PEAK_S: f64 = 1800.0;
    let tasks = &scenario.settings.tasks;
    match target {
        Target::Ppm(ppm) => ppm / 60.0,
        _ if tasks.source == Source::File => {
            let within_peak = |(first, order): (usize, &ListedOrder)| {
                scenario.orders.partition_point(|later| later.released_s < order.released_s + PEAK_S) - first
            };
            scenario.orders.iter().enumerate().map(within_peak).max().unwrap_or(0) as f64 / PEAK_S
        }
        _ => {
            scenario.loads_per_minute().unwrap_or(0.0) / 60.0
                * tasks.profile.iter().flatten().copied().reduce(f64::max).unwrap_or(1.0)
        }
    }
}

impl Search<'_> {
    fn rows(&self, robots: usize) -> impl Iterator<Item = &Row> {
        (0..self.seeds[&robots]).map(move |seed| self.runner.row(Trial { robots, lever: None, seed }))
    }

    fn mean(&self, robots: usize, of: impl Fn(&Row) -> f64) -> f64 {
        self.rows(robots).map(of).sum::<f64>() / self.seeds[&robots] as f64
    }

    fn margin(&self, robots: usize) -> f64 {
        self.mean(robots, |row| self.target.margin(row, self.is_steady))
    }

    /// Two sizes are tested at each look, and any one error spoils the answer.
    fn is_settled(&self, robots: usize) -> bool {
        let (options, looks) = (self.runner.options, self.runner.options.looks());
        let margins: Vec<f64> =
            self.rows(robots).map(|row| self.target.margin(row, self.is_steady)).collect();
        let level = 1.0 - (1.0 - options.confidence) / (2 * looks.len()) as f64;
        margins.len() >= looks[0]
            && Estimate::at_level(&margins, level)
                .is_some_and(|Estimate { mean, margin }| margin.is_some_and(|margin| margin <= mean.abs()))
    }

    fn needs_seeds(&self, robots: usize) -> bool {
        self.seeds
            .get(&robots)
            .is_none_or(|&seeds| seeds < self.runner.options.most_seeds && !self.is_settled(robots))
    }

    fn add_seeds(&mut self, robots: usize) -> Result<(), Unfinished> {
        let (had, options) = (self.seeds.get(&robots).copied().unwrap_or(0), self.runner.options);
        let seeds =
            [FIRST_SEEDS].into_iter().chain(options.looks()).find(|&seeds| seeds > had).unwrap_or(had);
        let trials: Vec<Trial> =
            (0..options.most_seeds).map(|seed| Trial { robots, lever: None, seed }).collect();
        self.runner.make(&trials[..seeds], &trials[seeds..], &count(robots, "robot"))?;
        self.seeds.insert(robots, seeds);
        Ok(())
    }

    fn smallest_that_meets(&self) -> Option<usize> {
        self.seeds.keys().copied().find(|&robots| self.margin(robots) >= 0.0)
    }

    /// How good a fleet is, also where all are far from the target.
    fn merit(&self, robots: usize) -> f64 {
        self.mean(robots, |row| match self.target {
            Target::Ppm(_) => number(row, "ppm").unwrap_or(0.0),
            _ if cell(row, "status") != Some("complete") => 0.0,
            _ => number(row, "latency_mean_s").map_or(0.0, f64::recip),
        })
    }

    /// The smallest fleet that is about as good as any.
    fn best(&self) -> usize {
        let top = self.seeds.keys().map(|&robots| self.merit(robots)).fold(0.0, f64::max);
        self.seeds
            .keys()
            .copied()
            .find(|&robots| self.merit(robots) * (1.0 + PLATEAU[1]) >= top)
            .unwrap_or(self.fleets[0])
    }

    /// The fleet that should get more seeds, until the answer is as sure as it will be.
    fn next(&self) -> Option<usize> {
        let Some(enough) = self.smallest_that_meets() else { return self.next_hope() };
        let too_few =
            self.seeds.range(..enough).next_back().map_or(self.fleets[0] - 1, |(&robots, _)| robots);
        if enough > too_few + 1 {
            return Some(self.between(too_few, enough));
        }
        let above = Some(enough + 1).filter(|&above| above <= self.fleets[1]);
        let sides = [enough, too_few].into_iter().filter(|&robots| robots >= self.fleets[0]);
        // The size above is the answer if this one stays in doubt, and is shown in any case.
        let above = above.filter(|above| !self.seeds.contains_key(above) || !self.is_settled(enough));
        sides.chain(above).find(|&robots| self.needs_seeds(robots))
    }

    fn between(&self, too_few: usize, enough: usize) -> usize {
        let is_tried = self.seeds.contains_key(&too_few);
        let (short, spare) = (if is_tried { -self.margin(too_few) } else { 1.0 }, self.margin(enough));
        // A rate is nearly straight in the fleet, and a time is not. Each try leaves at most three quarters.
        let share = match self.target {
            Target::Ppm(_) if is_tried => (short / (short + spare)).clamp(0.25, 0.75),
            Target::Ppm(_) => short / (short + spare),
            _ if is_tried => 0.5,
            _ => 0.7,
        };
        (too_few + (share * (enough - too_few) as f64).round() as usize).clamp(too_few + 1, enough - 1)
    }

    /// While no fleet has met the target: a larger one for as long as that helps, and then those about the best.
    fn next_hope(&self) -> Option<usize> {
        let (&largest, best) = (self.seeds.keys().next_back()?, self.best());
        if largest < self.fleets[1] && (largest as f64) < (PLATEAU[0] * best as f64).max(best as f64 + 2.0) {
            let growth = match self.target {
                Target::Ppm(_) => {
                    (1.0 / (1.0 + self.margin(largest))).powi(self.seeds.len() as i32 + 1).min(2.0)
                }
                _ => 1.3,
            };
            let growth = growth.max(1.0 + 0.05 * self.seeds.len() as f64);
            return Some(((largest as f64 * growth).ceil() as usize).min(self.fleets[1]));
        }
        // The first guess may have been a crowd already.
        let &smallest = self.seeds.keys().next()?;
        if best == smallest && smallest > self.fleets[0] {
            return Some((smallest * 2 / 3).max(self.fleets[0]));
        }
        let top = self.seeds.keys().copied().max_by(|&a, &b| self.margin(a).total_cmp(&self.margin(b)))?;
        let beside =
            [self.seeds.range(..top).next_back(), self.seeds.range(top + 1..).next()].into_iter().flatten();
        let mut halfway = beside
            .filter(|&(&other, _)| other.abs_diff(top) > 1 + top / 8)
            .map(|(&other, _)| other.midpoint(top));
        halfway.next().filter(|_| self.margin(top) > -NEAR_MISS).or(self.needs_seeds(top).then_some(top))
    }

    fn sizing(&self, folder: PathBuf) -> Sizing {
        let (options, design, target) = (self.runner.options, &self.runner.design, self.target);
        let size = |&robots: &usize| {
            let values: Vec<f64> = self.rows(robots).filter_map(|row| number(row, target.column())).collect();
            let estimate = Estimate::of(&values);
            let [low, high] =
                [-1.0, 1.0].map(|sign| Some((estimate?.mean + sign * estimate?.margin?).max(0.0)));
            let (meets, is_settled) = (self.margin(robots) >= 0.0, self.is_settled(robots));
            Size {
                robots,
                runs: self.seeds[&robots],
                mean: estimate.map(|estimate| estimate.mean),
                low,
                high,
                meets,
                is_settled,
            }
        };
        let sizes: Vec<Size> = self.seeds.keys().map(size).collect();
        let of = |robots: usize| sizes.iter().find(|size| size.robots == robots);
        let deed = |robots: usize| {
            of(robots)
                .and_then(|size| size.mean)
                .map_or("deliver nothing".to_owned(), |mean| target.deed(mean))
        };
        let enough = self.smallest_that_meets();
        let tie = enough.and_then(|enough| match of(enough)?.is_settled {
            true => of(enough - 1).filter(|below| !below.is_settled).map(|_| [enough - 1, enough]),
            false => of(enough + 1).filter(|above| above.meets).map(|_| [enough, enough + 1]),
        });
        let (robots, wanted) = (tie.map(|[_, larger]| larger).or(enough), target.deed(target.value()));
        let is_settled = tie.is_none() && self.is_settled(enough.unwrap_or_else(|| self.best()));
        let answer = match (robots, tie) {
            (Some(robots), Some([fewer, _])) => format!(
                "{fewer} and {robots} robots tie: {} runs cannot tell whether {fewer} {wanted}. Plan for {robots}, which {}.",
                self.seeds[&fewer],
                deed(robots)
            ),
            (Some(robots), None) => {
                let fewer = of(robots - 1)
                    .map(|_| format!(" {} would {}.", count(robots - 1, "robot"), deed(robots - 1)));
                let sureness = if is_settled {
                    format!("at {} confidence", percent(options.confidence))
                } else {
                    "though only just".to_owned()
                };
                format!(
                    "It takes {} to {wanted}, {sureness}.{}",
                    count(robots, "robot"),
                    fewer.unwrap_or_default()
                )
            }
            (None, _) => {
                let best = self.best();
                let why = self
                    .rows(*self.seeds.keys().next_back().unwrap_or(&best))
                    .find_map(|row| cell(row, "verdict"))
                    .unwrap_or_default();
                let why = if why.starts_with("demand") {
                    "the trips themselves: they take too long even for a robot that is free at once"
                } else {
                    why
                };
                format!(
                    "No fleet can {wanted}. More robots stop helping at about {best}, which {}. The limit is {why}.",
                    deed(best)
                )
            }
        };
        let warnings = caveats::warnings(self.seeds.keys().flat_map(|&robots| self.rows(robots)));
        let (warmup_s, duration_s, runs) = (design.warmup_s, design.duration_s, self.seeds.values().sum());
        Sizing {
            robots,
            answer,
            target,
            confidence: options.confidence,
            is_settled,
            tie,
            sizes,
            runs,
            warmup_s,
            duration_s,
            warnings,
            folder,
        }
    }
}
