//! The smallest fleet that meets a target, or the fewest chargers with which a fleet does.
//!
//! Two seeds at a few sizes find where the target is crossed. The sizes on both sides then get more seeds, until a
//! t-test settles each or the seeds run out. All sizes have the same seeds, and so meet the same orders.

mod answer;

use std::collections::BTreeMap;

pub(crate) use self::answer::{Size, Sizing};
use super::folder::{BASE, Finding, StudyFolder};
use super::run_length::{self, is_steady};
use super::runner::{Design, Runner, Trial};
use super::{Options, Target, Unfinished};
use crate::experiment::results::number;
use crate::experiment::statistics::Estimate;
use crate::floor::PortKind;
use crate::formats::run_folder::write_inputs;
use crate::formats::table::{Row, cell};
use crate::formats::words::count;
use crate::formats::{Override, ScenarioFile};
use crate::scenario::{InputError, ListedOrder, MAX_ROBOTS, Place, Scenario, Source};

const FIRST_SEEDS: usize = 2;

/// No fleet is tried that fills more of the floor. Well before that, more robots move less.
const FULLEST: f64 = 0.5;

/// More robots have stopped helping when a fleet this many times the best so far gains less than this share.
const PLATEAU: [f64; 2] = [1.5, 0.02];

/// If the best fleet misses by less than this share, the sizes about it are tried too.
const NEAR_MISS: f64 = 0.1;

/// What the search varies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Varied {
    Robots,
    /// For the scenario's own fleet. They are used in the order in which they are drawn or listed.
    Chargers,
}

impl Varied {
    pub(crate) fn noun(self) -> &'static str {
        if self == Self::Robots { "robot" } else { "charger" }
    }
}

struct Search<'a> {
    runner: Runner<'a>,
    target: Target,
    is_steady: bool,
    /// Unless flat batteries are changed, a run in which one is flat has failed.
    may_run_flat: bool,
    varied: Varied,
    /// The fleet, if it is not varied.
    robots: usize,
    /// The least and the greatest size.
    range: [usize; 2],
    /// The seeds that count, by size.
    seeds: BTreeMap<usize, usize>,
}

pub(crate) fn size(
    file: ScenarioFile,
    target: Target,
    varied: Varied,
    options: &Options,
) -> Result<Sizing, Unfinished> {
    let settings = file.settings()?;
    let least = match varied {
        Varied::Robots if settings.tasks.has_handovers() => 2,
        Varied::Robots => 1,
        Varied::Chargers => settings.fleet.robots,
    };
    let scenario = file
        .clone()
        .without_starts()
        .with(&[Override::new("fleet.robots", least as i64, "the study's fleet")])?
        .scenario()?;
    (options.notes)(&scenario.notes);
    target.check(&scenario)?;
    if varied == Varied::Chargers && settings.battery.is_none() {
        let error = InputError::new(
            "these robots have no batteries",
            "add a [battery] section, and draw chargers as `C`",
        );
        return Err(error.at(Place::whole("--chargers")).into());
    }
    let mut design = Design { is_flat_out: matches!(target, Target::Ppm(_)), ..Design::new(file, &scenario) };
    let question = format!("size {varied:?} {target:?}");
    let folder = StudyFolder::open(&design.file, &question, options.out, options.overwrite)?;

    let trip_s = run_length::trip_s(&design, &scenario, options)?;
    let busy_robots = needed_rate(&scenario, target) * trip_s;
    let (range, first, pilot) = match settings.battery.filter(|_| varied == Varied::Chargers) {
        Some(battery) => {
            let drawn = scenario.floor.port_cells(PortKind::Charging).len();
            let charging = busy_robots.min(least as f64) * battery.laden_w / battery.charge_w;
            ([1, drawn], (charging.ceil() as usize).clamp(1, drawn), least)
        }
        None => {
            let most = ((FULLEST * scenario.floor.grid.free_cells().count() as f64) as usize)
                .clamp(least, MAX_ROBOTS);
            let fleet_for = |headroom: f64| ((headroom * busy_robots).ceil() as usize).clamp(least, most);
            (
                [least, most],
                fleet_for(if matches!(target, Target::Ppm(_)) { 1.0 } else { 1.2 }),
                fleet_for(1.3),
            )
        }
    };
    run_length::settle(&mut design, &scenario, pilot, trip_s, options)?;
    let mut search = Search {
        is_steady: is_steady(&scenario, &design),
        runner: Runner::new(design, &folder, options)?,
        target,
        may_run_flat: settings.battery.is_some_and(|battery| battery.swap_s.is_some()),
        varied,
        robots: least,
        range,
        seeds: BTreeMap::new(),
    };
    let mut next = Some(first);
    while let Some(size) = next {
        search.add_seeds(size)?;
        next = search.next();
    }

    let sizing = search.sizing(folder.path.clone());
    let shown = Design { is_flat_out: false, ..search.runner.design.clone() };
    write_inputs(
        &folder.path.join(BASE),
        &shown.scenario(search.trial(sizing.chosen().unwrap_or(search.best()), 0))?,
    )?;
    let rows: Vec<Row> = search.seeds.keys().flat_map(|&size| search.rows(size)).cloned().collect();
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
    fn trial(&self, size: usize, seed: usize) -> Trial {
        match self.varied {
            Varied::Robots => Trial { seed, ..Trial::of(size) },
            Varied::Chargers => Trial { seed, chargers: Some(size), ..Trial::of(self.robots) },
        }
    }

    fn is_spoilt(&self, row: &Row) -> bool {
        !self.may_run_flat && number(row, "depleted").is_some_and(|depleted| depleted > 0.0)
    }

    fn margin_of(&self, row: &Row) -> f64 {
        if self.is_spoilt(row) { -1.0 } else { self.target.margin(row, self.is_steady) }
    }

    fn rows(&self, size: usize) -> impl Iterator<Item = &Row> {
        (0..self.seeds[&size]).map(move |seed| self.runner.row(self.trial(size, seed)))
    }

    fn mean(&self, size: usize, of: impl Fn(&Row) -> f64) -> f64 {
        self.rows(size).map(of).sum::<f64>() / self.seeds[&size] as f64
    }

    fn margin(&self, size: usize) -> f64 {
        self.mean(size, |row| self.margin_of(row))
    }

    /// Two sizes are tested at each look, and any one error spoils the answer.
    fn is_settled(&self, size: usize) -> bool {
        let (options, looks) = (self.runner.options, self.runner.options.looks());
        let margins: Vec<f64> = self.rows(size).map(|row| self.margin_of(row)).collect();
        let level = 1.0 - (1.0 - options.confidence) / (2 * looks.len()) as f64;
        margins.len() >= looks[0]
            && Estimate::at_level(&margins, level)
                .is_some_and(|Estimate { mean, margin }| margin.is_some_and(|margin| margin <= mean.abs()))
    }

    fn needs_seeds(&self, size: usize) -> bool {
        self.seeds
            .get(&size)
            .is_none_or(|&seeds| seeds < self.runner.options.most_seeds && !self.is_settled(size))
    }

    fn add_seeds(&mut self, size: usize) -> Result<(), Unfinished> {
        let (had, options) = (self.seeds.get(&size).copied().unwrap_or(0), self.runner.options);
        let seeds =
            [FIRST_SEEDS].into_iter().chain(options.looks()).find(|&seeds| seeds > had).unwrap_or(had);
        let trials: Vec<Trial> = (0..options.most_seeds).map(|seed| self.trial(size, seed)).collect();
        self.runner.make(&trials[..seeds], &trials[seeds..], &count(size, self.varied.noun()))?;
        self.seeds.insert(size, seeds);
        Ok(())
    }

    fn smallest_that_meets(&self) -> Option<usize> {
        self.seeds.keys().copied().find(|&size| self.margin(size) >= 0.0)
    }

    /// How good a fleet is, also where all are far from the target.
    fn merit(&self, size: usize) -> f64 {
        self.mean(size, |row| match self.target {
            _ if self.is_spoilt(row) => 0.0,
            Target::Ppm(_) => number(row, "ppm").unwrap_or(0.0),
            _ if cell(row, "status") != Some("complete") => 0.0,
            _ => number(row, "latency_mean_s").map_or(0.0, f64::recip),
        })
    }

    /// The smallest fleet that is about as good as any.
    fn best(&self) -> usize {
        let top = self.seeds.keys().map(|&size| self.merit(size)).fold(0.0, f64::max);
        self.seeds
            .keys()
            .copied()
            .find(|&size| self.merit(size) * (1.0 + PLATEAU[1]) >= top)
            .unwrap_or(self.range[0])
    }

    /// The fleet that should get more seeds, until the answer is as sure as it will be.
    fn next(&self) -> Option<usize> {
        let Some(enough) = self.smallest_that_meets() else { return self.next_hope() };
        let too_few = self.seeds.range(..enough).next_back().map_or(self.range[0] - 1, |(&size, _)| size);
        if enough > too_few + 1 {
            return Some(self.between(too_few, enough));
        }
        let above = Some(enough + 1).filter(|&above| above <= self.range[1]);
        let sides = [enough, too_few].into_iter().filter(|&size| size >= self.range[0]);
        // The size above is the answer if this one stays in doubt, and is shown in any case.
        let above = above.filter(|above| !self.seeds.contains_key(above) || !self.is_settled(enough));
        sides.chain(above).find(|&size| self.needs_seeds(size))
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
        let is_hopeless = self.merit(best) == 0.0 && self.varied == Varied::Chargers;
        if largest < self.range[1]
            && (is_hopeless || (largest as f64) < (PLATEAU[0] * best as f64).max(best as f64 + 2.0))
        {
            let growth = match self.target {
                Target::Ppm(_) => {
                    (1.0 / (1.0 + self.margin(largest))).powi(self.seeds.len() as i32 + 1).min(2.0)
                }
                _ => 1.3,
            };
            let growth = growth.max(1.0 + 0.05 * self.seeds.len() as f64);
            return Some(((largest as f64 * growth).ceil() as usize).min(self.range[1]));
        }
        // The first guess may have been a crowd already.
        let &smallest = self.seeds.keys().next()?;
        if best == smallest && smallest > self.range[0] {
            return Some((smallest * 2 / 3).max(self.range[0]));
        }
        let top = self.seeds.keys().copied().max_by(|&a, &b| self.margin(a).total_cmp(&self.margin(b)))?;
        let beside =
            [self.seeds.range(..top).next_back(), self.seeds.range(top + 1..).next()].into_iter().flatten();
        let mut halfway = beside
            .filter(|&(&other, _)| other.abs_diff(top) > 1 + top / 8)
            .map(|(&other, _)| other.midpoint(top));
        halfway.next().filter(|_| self.margin(top) > -NEAR_MISS).or(self.needs_seeds(top).then_some(top))
    }
}
