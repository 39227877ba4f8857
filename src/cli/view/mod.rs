//! `waresim view`.

pub(super) mod edit;
mod page;
#[cfg_attr(not(feature = "viewer"), path = "headless.rs")]
mod window;

use std::path::PathBuf;

pub(super) use self::window::edit;
use super::changes::Changes;
use super::{Answer, Failure, flags};
use crate::formats::files::shell;
use crate::planning::Planners;

const EXAMPLES: &str = "Examples:
  waresim view demo --robots 30
  waresim view demo --planner flow --versus pibt
  waresim view demo --html demo.html
  waresim view results/demo-flow-seed1 --heat waiting
  waresim view --map den312d.map --paths plan.txt
  waresim view floor.toml --screenshot floor.png --at 60";

/// Watch a scenario, a stored run or a plan, in a window or on a page
#[derive(clap::Args, Debug)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// A scenario as for `run`, or the folder of a run, a study or a sweep; with --map a plan, and with --paths a map
    #[arg(value_name = "SCENARIO | DIR", required_unless_present_all = ["map", "paths"])]
    source: Option<PathBuf>,
    #[command(flatten)]
    changes: Changes,
    /// Run this planner beside the first, on the same seed
    #[arg(long, value_name = "PLANNER", conflicts_with_all = ["map", "paths"])]
    versus: Option<String>,
    /// The map of a plan
    #[arg(long, value_name = "FILE", conflicts_with = "Changes")]
    map: Option<PathBuf>,
    /// A plan that `waresim solve --paths` wrote
    #[arg(long, value_name = "FILE", conflicts_with = "Changes")]
    paths: Option<PathBuf>,
    /// Open paused at this time [default with --screenshot: the end]
    #[arg(long, value_name = "SECONDS", value_parser = time)]
    at: Option<f64>,
    /// Open with a heat map
    #[arg(long, value_name = "KIND", value_parser = ["traffic", "waiting"])]
    heat: Option<String>,
    /// Open with this robot chosen
    #[arg(long, value_name = "N")]
    robot: Option<u32>,
    /// Open on the robot that holds up the most others
    #[arg(long, conflicts_with = "robot")]
    jam: bool,
    #[command(flatten)]
    page: page::Args,
    #[command(flatten)]
    window: WindowArgs,
    /// Open no window, but time its frames and seeks
    #[arg(long, conflicts_with_all = ["screenshot", "at", "heat", "robot", "jam"])]
    benchmark: bool,
}

pub(super) fn run(args: &Args, planners: &Planners) -> Result<Answer, Failure> {
    let needs_window =
        args.map.is_some() || args.paths.is_some() || args.window.screenshot.is_some() || args.benchmark;
    let wants_page = args.page != page::Args::default() || !cfg!(feature = "viewer");
    match &args.source {
        Some(source) if wants_page && !needs_window => page::run(source, args, planners),
        _ => window::run(args, planners),
    }
}

#[derive(clap::Args, Debug)]
pub(super) struct WindowArgs {
    /// The size of the window
    #[arg(long, value_name = "WIDTHxHEIGHT", default_value = "1440x900", value_parser = size)]
    size: [u32; 2],
    /// Save a picture of the window, and exit
    #[arg(long, value_name = "FILE.png", value_parser = png)]
    screenshot: Option<PathBuf>,
}

fn time(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|time_s: &f64| *time_s >= 0.0).ok_or("give a number of seconds, 0 or more")
}

fn size(text: &str) -> Result<[u32; 2], &'static str> {
    let size = flags::size(text).ok().filter(|size| size.iter().all(|side| (480..=4096).contains(side)));
    size.ok_or("give two numbers from 480 to 4096, such as 1920x1080")
}

fn png(text: &str) -> Result<PathBuf, &'static str> {
    text.to_ascii_lowercase()
        .ends_with(".png")
        .then(|| text.into())
        .ok_or("pictures are PNG, so end the name with .png")
}

/// The command as it was typed.
fn command_line() -> String {
    super::TYPED.get().map(|typed| shell::words(typed)).unwrap_or_default()
}
