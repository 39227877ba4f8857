//! What would raise a fleet's result: each remedy is tried on the same seeds, and by the same fraction.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::aisles::{self, Aisle};
use super::folder::{BASE, Finding, StudyFolder};
use super::run_length;
use super::runner::{Design, Lever, Runner, Trial, start, step};
use super::{Options, Unfinished};
use crate::experiment::caveats;
use crate::experiment::results::{number, succeeded};
use crate::experiment::statistics::Estimate;
use crate::formats::run_folder::RunFolder;
use crate::formats::table::Row;
use crate::formats::words::{count, figure, percent, rough_duration};
use crate::formats::{Observer, ScenarioFile};
use crate::scenario::{InputError, Model, Scenario, Source};
use crate::sim::{PortUse, Simulation, added_robots};

/// More seeds are not worth it once the best two gains are known to within this.
const PRECISION: f64 = 0.02;

/// Ports are named from this occupancy, and aisles once robots are blocked for this share of their time.
const BUSY_PORT: f64 = 0.6;
const BLOCKED: f64 = 0.01;
const MOST_PORTS_NAMED: usize = 5;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Remedies {
    /// Best first.
    pub(crate) remedies: Vec<Remedy>,
    pub(crate) answer: String,
    /// The column that is compared: `ppm`, or with given demand `latency_mean_s`.
    pub(crate) measure: String,
    /// Its mean with no remedy.
    pub(crate) base: f64,
    pub(crate) robots: usize,
    /// By how much each lever was pulled.
    pub(crate) fraction: f64,
    pub(crate) seeds: usize,
    pub(crate) ports: Vec<BusyPort>,
    pub(crate) aisles: Vec<Aisle>,
    pub(crate) warmup_s: f64,
    pub(crate) duration_s: Option<f64>,
    pub(crate) warnings: Vec<String>,
    #[serde(skip_deserializing)]
    pub(crate) folder: PathBuf,
}

/// A gain is the share by which the rate rises, or the package time falls. `low` and `high` are its 95% interval.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Remedy {
    pub(crate) lever: Lever,
    pub(crate) gain: f64,
    pub(crate) low: f64,
    pub(crate) high: f64,
    pub(crate) change: String,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct BusyPort {
    pub(crate) port: String,
    pub(crate) kind: String,
    pub(crate) occupancy: f64,
    pub(crate) changeover_s: f64,
}

impl Remedies {
    pub(crate) fn is_of_time(&self) -> bool {
        self.measure != "ppm"
    }

    /// A sentence for each kind of place at which time is lost.
    pub(crate) fn places(&self) -> Vec<String> {
        let port =
            |port: &BusyPort| format!("{} ({}, {})", port.port, port.kind, percent(port.occupancy.min(1.0)));
        let aisle = |aisle: &Aisle| format!("{} ({})", aisle.name(), percent(aisle.share));
        let lists = [
            (
                "The busiest ports, with their time serving or changing robots",
                self.ports.iter().map(port).collect::<Vec<_>>(),
            ),
            (
                "Where robots stand blocked, with the share of all blocking",
                self.aisles.iter().map(aisle).collect(),
            ),
        ];
        lists
            .iter()
            .filter(|(_, names)| !names.is_empty())
            .map(|(what, names)| format!("{what}: {}.", names.join("; ")))
            .collect()
    }
}

struct Experiment<'a> {
    runner: Runner<'a>,
    robots: usize,
    measure: &'static str,
    has_pods: bool,
    seeds: usize,
}

pub(crate) fn why(file: ScenarioFile, options: &Options) -> Result<Remedies, Unfinished> {
    let scenario = file.scenario()?;
    (options.notes)(&scenario.notes);
    if scenario.settings.tasks.source == Source::Submitted {
        let error = InputError::new("this scenario has no orders of its own", "give it another tasks.source");
        return Err(file.locate(error.about_key("tasks.source")).into());
    }
    let (robots, mut design) = (scenario.settings.fleet.robots, Design::new(file, &scenario));
    let folder = StudyFolder::open(&design.file, "why", options.out, options.overwrite)?;
    design.factor = 1.0 + added_robots(robots) as f64 / robots as f64;
    let trip_s = run_length::trip_s(&design, &scenario, options)?;
    run_length::settle(&mut design, &scenario, robots, trip_s, options)?;

    let base = run_base(&design, robots, &folder, options)?;
    design.changeover_s = base.port_use().iter().map(|port| port.changeover_s).collect();
    let measure = if scenario.settings.tasks.source.is_timed() { "latency_mean_s" } else { "ppm" };
    let mut experiment = Experiment {
        runner: Runner::new(design, &folder, options)?,
        robots,
        measure,
        has_pods: scenario.settings.picking.is_some(),
        seeds: 0,
    };
    experiment.runner.add(experiment.trial(None, 0), &base.summary())?;
    let (levers, mut warnings) = levers(&scenario);
    let mut remedies = Vec::new();
    for seeds in options.looks() {
        experiment.seeds = seeds;
        experiment.runner.make(&experiment.trials(&levers), &[], &count(seeds, "seed"))?;
        remedies = levers.iter().map(|&lever| experiment.remedy(lever)).collect();
        remedies.sort_by(|a: &Remedy, b| b.gain.total_cmp(&a.gain));
        if experiment.has_a_winner(&remedies) {
            break;
        }
    }

    let trials = experiment.trials(&levers);
    let rows: Vec<Row> = trials
        .iter()
        .map(|&trial| {
            let lever = trial.lever.map_or("none".to_owned(), |lever| format!("{lever:?}").to_lowercase());
            [experiment.runner.row(trial).clone(), vec![("lever".to_owned(), lever)]].concat()
        })
        .collect();
    let failed = rows.iter().filter(|row| !succeeded(row)).count();
    warnings.extend((failed > 0).then(|| {
        format!("{failed} of {} runs ended early, and count with what they had done by then.", rows.len())
    }));
    warnings.extend(caveats::warnings(&rows));
    let design = &experiment.runner.design;
    let mut found = Remedies {
        remedies,
        answer: String::new(),
        measure: measure.to_owned(),
        base: experiment.values(None).iter().sum::<f64>() / experiment.seeds as f64,
        robots,
        fraction: design.factor - 1.0,
        seeds: experiment.seeds,
        ports: busy_ports(&base),
        aisles: if base.summary().blocked_share >= BLOCKED {
            aisles::worst(base.traffic())
        } else {
            Vec::new()
        },
        warmup_s: design.warmup_s,
        duration_s: design.duration_s,
        warnings,
        folder: folder.path.clone(),
    };
    found.answer = answer(&found);
    folder.finish(&rows, Finding::Why(found.clone()))?;
    Ok(found)
}

/// The first seed with no remedy, kept whole. It shows where the loss is, and how long ports take to change robots.
fn run_base(
    design: &Design,
    robots: usize,
    folder: &StudyFolder,
    options: &Options,
) -> Result<Simulation, Unfinished> {
    (options.progress)(0, 1, "the fleet as it is");
    let mut simulation = start(design, Trial::of(robots), options)?;
    let mut run = RunFolder::create(&folder.path.join(BASE), simulation.scenario())?;
    while step(&mut simulation, options)? {
        run.observe(&simulation)?;
    }
    run.finish(&simulation)?;
    Ok(simulation)
}

/// Those that mean anything here, and a sentence on each that does not.
fn levers(Scenario { settings, floor, .. }: &Scenario) -> (Vec<Lever>, Vec<String>) {
    let is_full =
        settings.fleet.robots + added_robots(settings.fleet.robots) > floor.grid.free_cells().count();
    let all = [
        (Lever::Robots, is_full.then_some("More robots are not tried: the floor has no room for them.")),
        (
            Lever::Speed,
            (settings.motion.model == Model::Grid)
                .then_some("Faster robots are not tried: on the grid a move takes a step."),
        ),
        (Lever::Loading, None),
        (Lever::Unloading, None),
        (
            Lever::Traffic,
            settings
                .tasks
                .has_handovers()
                .then_some("A floor with no traffic is not tried: robots must meet to hand over."),
        ),
    ];
    let possible = all.iter().filter(|(_, obstacle)| obstacle.is_none()).map(|&(lever, _)| lever);
    let of_features = [
        settings.battery.map(|_| Lever::Charging),
        (settings.storage.is_some() || settings.picking.is_some()).then_some(Lever::Handling),
    ];
    (
        possible.chain(of_features.into_iter().flatten()).collect(),
        all.iter().filter_map(|(_, obstacle)| obstacle.map(str::to_owned)).collect(),
    )
}

impl Experiment<'_> {
    fn trial(&self, lever: Option<Lever>, seed: usize) -> Trial {
        let added = if lever == Some(Lever::Robots) { added_robots(self.robots) } else { 0 };
        Trial { lever, seed, ..Trial::of(self.robots + added) }
    }

    fn trials(&self, levers: &[Lever]) -> Vec<Trial> {
        let levers = [None].into_iter().chain(levers.iter().copied().map(Some));
        levers.flat_map(|lever| (0..self.seeds).map(move |seed| self.trial(lever, seed))).collect()
    }

    /// By seed. A package that never came has taken the whole run at least.
    fn values(&self, lever: Option<Lever>) -> Vec<f64> {
        let value = |row| number(row, self.measure).or(number(row, "sim_time_s")).unwrap_or(0.0);
        (0..self.seeds).map(|seed| value(self.runner.row(self.trial(lever, seed)))).collect()
    }

    /// Of one lever over another, as a share of the result with none.
    fn gain(&self, lever: Lever, over: Option<Lever>) -> Estimate {
        let sign = if self.measure == "ppm" { 1.0 } else { -1.0 };
        let seeds = self.values(Some(lever)).into_iter().zip(self.values(over)).zip(self.values(None));
        let pairs: Vec<[f64; 2]> = seeds.map(|((with, other), base)| [sign * (with - other), base]).collect();
        Estimate::of_ratio(&pairs).unwrap_or(Estimate { mean: 0.0, margin: None })
    }

    fn has_a_winner(&self, remedies: &[Remedy]) -> bool {
        let lead = self.gain(remedies[0].lever, Some(remedies[1].lever));
        lead.margin.is_none_or(|margin| margin < lead.mean.max(PRECISION))
    }

    fn remedy(&self, lever: Lever) -> Remedy {
        let (Estimate { mean, margin }, more) =
            (self.gain(lever, None), percent(self.runner.design.factor - 1.0));
        let change = match lever {
            Lever::Robots => {
                format!("{} robots in place of {}", self.trial(Some(lever), 0).robots, self.robots)
            }
            Lever::Speed => format!("robots that are {more} faster"),
            Lever::Loading if self.has_pods => format!("replenishment that is {more} quicker"),
            Lever::Unloading if self.has_pods => format!("picking that is {more} quicker"),
            Lever::Handling if self.has_pods => format!("lifting that is {more} quicker"),
            Lever::Loading => format!("loading that is {more} quicker"),
            Lever::Unloading => format!("unloading that is {more} quicker"),
            Lever::Charging => format!("charging that is {more} quicker"),
            Lever::Handling => format!("pallet handling that is {more} quicker"),
            Lever::Traffic => "no traffic between ports".to_owned(),
        };
        let [gain, low, high] =
            [0.0, -1.0, 1.0].map(|sign| ((mean + sign * margin.unwrap_or(0.0)) * 1e6).round() / 1e6 + 0.0);
        Remedy { lever, gain, low, high, change }
    }
}

fn busy_ports(base: &Simulation) -> Vec<BusyPort> {
    let mut ports = base.port_use();
    ports.retain(|port| port.occupancy >= BUSY_PORT);
    ports.sort_by(|a, b| b.occupancy.total_cmp(&a.occupancy));
    let busy = |port: PortUse| BusyPort {
        port: port.port,
        kind: port.kind,
        occupancy: port.occupancy,
        changeover_s: port.changeover_s,
    };
    ports.into_iter().take(MOST_PORTS_NAMED).map(busy).collect()
}

fn answer(found: &Remedies) -> String {
    let (robots, [best, next, ..]) = (count(found.robots, "robot"), &found.remedies[..]) else {
        return String::new();
    };
    let (state, effect) = match found.is_of_time() {
        true => {
            (format!("With {robots} a package takes {} on average", rough_duration(found.base)), "takes off")
        }
        false => {
            (format!("With {robots} this floor moves {} packages an hour", figure(60.0 * found.base)), "adds")
        }
    };
    if best.low <= 0.0 {
        return format!("{state}. No remedy shows a clear gain.");
    }
    let rival = match next.high >= best.low {
        true => format!(", and {} about as much", next.change),
        false => format!("; the next best, {}, {effect} {}", next.change, percent(next.gain)),
    };
    format!("{state}. The best remedy is {}, which {effect} {}{rival}.", best.change, percent(best.gain))
}
