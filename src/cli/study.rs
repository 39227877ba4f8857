//! `waresim size` and `waresim why`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::ArgGroup;

use super::changes::Changes;
use super::{Answer, Failure, console};
use crate::experiment::study::size::{Size, Sizing, Varied, size};
use crate::experiment::study::why::{Remedies, Remedy, why};
use crate::experiment::study::{Options, Target, Unfinished};
use crate::experiment::workers::or_all_cores;
use crate::formats::{Override, ScenarioFile};
use crate::planning::Planners;
use crate::words::{count, duration};

const SIZE_EXAMPLES: &str = "Examples:
  waresim size floor.toml --per-hour 480
  waresim size day.toml --p95 300 --out results/day
  waresim size day.toml --on-time 99 --within 600 --set tasks.growth=1.2
  waresim size day.toml --p95 300 --robots 12 --chargers
  waresim size line-feed --line-stop 0";

const WHY_EXAMPLES: &str = "Examples:
  waresim why floor.toml --robots 14
  waresim why day.toml --json";

#[derive(clap::Args, Debug)]
pub(super) struct Common {
    /// A .toml file, a built-in name, or a map
    scenario: PathBuf,
    #[command(flatten)]
    changes: Changes,

    /// Runs at a time; does not change the answer [default: all cores]
    #[arg(long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// The folder for the results. The same command carries on in it [default: one in results/]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Replace the study that is in the folder
    #[arg(long)]
    overwrite: bool,
    /// Print the answer as one JSON object
    #[arg(long)]
    pub(super) json: bool,
}

#[derive(clap::Args, Debug)]
struct Seeds {
    /// The most seeds for one fleet or remedy
    #[arg(long, value_name = "N", default_value_t = 16, value_parser = clap::value_parser!(u8).range(2..))]
    max_seeds: u8,
}

/// Find the smallest fleet that meets a target
#[derive(clap::Args, Debug)]
#[command(after_help = SIZE_EXAMPLES, allow_negative_numbers = true, group = ArgGroup::new("target").required(true))]
pub(super) struct SizeArgs {
    /// Packages a minute that the fleet must be able to move
    #[arg(long, value_name = "RATE", group = "target", value_parser = positive)]
    ppm: Option<f64>,
    /// The same, in packages an hour
    #[arg(long, value_name = "RATE", group = "target", value_parser = positive)]
    per_hour: Option<f64>,
    /// The time from release to delivery that 95% of packages must keep
    #[arg(long, value_name = "SECONDS", group = "target", value_parser = positive)]
    p95: Option<f64>,
    /// The share of orders that must be delivered by their due time
    #[arg(long, value_name = "PERCENT", group = "target", value_parser = share)]
    on_time: Option<f64>,
    /// The most that a line's stations may stop for in all, in a run of the scenario's length
    #[arg(long, value_name = "SECONDS", group = "target", value_parser = not_negative)]
    line_stop: Option<f64>,
    /// For --on-time, how long after its release an order is due, as tasks.due_s
    #[arg(long, value_name = "SECONDS", requires = "on_time", value_parser = positive)]
    within: Option<f64>,
    /// Keep the fleet, and find the fewest of the floor's chargers with which it meets the target
    #[arg(long)]
    chargers: bool,
    /// How sure the answer must be
    #[arg(long, value_name = "PERCENT", default_value = "95", value_parser = confidence)]
    confidence: f64,
    #[command(flatten)]
    seeds: Seeds,
    #[command(flatten)]
    common: Common,
}

/// Find what would raise the result, by trying each remedy
#[derive(clap::Args, Debug)]
#[command(after_help = WHY_EXAMPLES)]
pub(super) struct WhyArgs {
    #[command(flatten)]
    seeds: Seeds,
    #[command(flatten)]
    common: Common,
}

fn positive(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|&number: &f64| number > 0.0 && number < 1e9).ok_or("give a number above 0")
}

fn not_negative(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|number| (0.0..1e9).contains(number)).ok_or("give a number, 0 or more")
}

fn share(text: &str) -> Result<f64, &'static str> {
    let percent =
        text.trim_end_matches('%').parse().ok().filter(|&percent: &f64| percent > 1.0 && percent <= 100.0);
    percent.map(|percent| percent / 100.0).ok_or("give a percentage above 1 and up to 100, such as 98")
}

fn confidence(text: &str) -> Result<f64, &'static str> {
    let share = share(text).ok().filter(|share| (0.5..1.0).contains(share));
    share.ok_or("give a percentage from 50 to under 100")
}

impl Common {
    /// `None` if it was interrupted.
    pub(super) fn study<T>(
        &self,
        (planners, confidence, most_seeds): (&Planners, f64, u8),
        changes: &[Override],
        study: impl FnOnce(ScenarioFile, &Options) -> Result<T, Unfinished>,
    ) -> Result<Option<T>, Failure> {
        let file = self.changes.open(&self.scenario)?.with(changes)?;
        let bar = console::study_bar();
        let progress = console::study_progress(&bar);
        let options = Options {
            confidence,
            most_seeds: most_seeds.into(),
            planners,
            out: self.out.as_deref(),
            overwrite: self.overwrite,
            jobs: or_all_cores(self.jobs),
            stop: console::catch_interrupt(),
            progress: &progress,
            notes: &|notes| bar.suspend(|| console::notes(notes)),
        };
        let found = study(file, &options);
        bar.finish_and_clear();
        match found {
            Ok(found) => Ok(Some(found)),
            Err(Unfinished::File(error)) => Err(error),
            Err(interrupted @ Unfinished::Interrupted) => {
                console::note(interrupted);
                Ok(None)
            }
        }
    }
}

pub(super) fn run_size(args: &SizeArgs, planners: &Planners) -> Result<Answer, Failure> {
    let rate = args.ppm.or(args.per_hour.map(|rate| rate / 60.0)).map(Target::Ppm);
    let target = rate
        .or(args.p95.map(Target::P95S))
        .or(args.on_time.map(Target::OnTimeShare))
        .or(args.line_stop.map(Target::LineStopS))
        .expect("clap asks for one");
    let changes = Vec::from_iter(args.within.map(|due_s| Override::new("tasks.due_s", due_s, "--within")));
    let varied = if args.chargers { Varied::Chargers } else { Varied::Robots };
    let study = |file, options: &Options| size(file, target, varied, options);
    let Some(sizing) =
        args.common.study((planners, args.confidence, args.seeds.max_seeds), &changes, study)?
    else {
        return Ok(Answer::Negative);
    };
    super::sign(&sizing.folder)?;
    console::print_as(args.common.json, &sizing, describe_sizes(&sizing))?;
    console::warnings(&sizing.warnings);
    Ok(sizing.robots.is_some().into())
}

pub(super) fn run_why(args: &WhyArgs, planners: &Planners) -> Result<Answer, Failure> {
    let Some(found) = args.common.study((planners, 0.95, args.seeds.max_seeds), &[], why)? else {
        return Ok(Answer::Negative);
    };
    super::sign(&found.folder)?;
    console::print_as(args.common.json, &found, describe_remedies(&found))?;
    console::warnings(&found.warnings);
    Ok((!found.remedies.is_empty()).into())
}

pub(super) fn length(warmup_s: f64, duration_s: Option<f64>) -> String {
    let whole = duration_s.map_or("the whole list".to_owned(), duration);
    if warmup_s > 0.0 { format!("{whole}, the first {} left out", duration(warmup_s)) } else { whole }
}

fn describe_sizes(sizing: &Sizing) -> String {
    let table = |(varied, sizes, _): (Varied, &[Size], _)| {
        let noun = format!("{}s", varied.noun());
        let width = sizes
            .iter()
            .map(|size| size.cells(sizing.target)[0].chars().count())
            .fold(noun.len(), usize::max);
        let line = |[number, runs, mean, interval, verdict]: [String; 5]| {
            format!("\n  {number:>width$}  {runs:>4}  {mean:<24}  {interval:<26}  {verdict}")
        };
        let heading = [&noun, "runs", sizing.target.heading(), "95% interval", "target"].map(String::from);
        let rows = [heading].into_iter().chain(sizes.iter().map(|size| size.cells(sizing.target)));
        rows.map(line).collect::<String>() + "\n"
    };
    let runs = (sizing.runs > 0).then(|| {
        format!("\n  {} of {}", count(sizing.runs, "run"), length(sizing.warmup_s, sizing.duration_s))
    });
    format!(
        "{}\n{}{}\n  results  {}",
        sizing.answer,
        sizing.tables().map(table).collect::<String>(),
        runs.unwrap_or_default(),
        sizing.folder.display()
    )
}

fn describe_remedies(found: &Remedies) -> String {
    if found.remedies.is_empty() {
        return format!("{}\n\n  results  {}", found.answer, found.folder.display());
    }
    let line = |[change, gain, interval]: [String; 3]| format!("\n  {change:<36}  {gain:>6}  {interval}");
    let heading = ["remedy", "gain", "95% interval"].map(String::from);
    let rows = [heading].into_iter().chain(found.remedies.iter().map(Remedy::cells));
    format!(
        "{}\n{}\n{}\n  {} for each, of {}\n  results  {}",
        found.answer,
        rows.map(line).collect::<String>(),
        found.places().iter().map(|words| format!("\n  {words}")).collect::<String>(),
        count(found.seeds, "seed"),
        length(found.warmup_s, found.duration_s),
        found.folder.display()
    )
}
