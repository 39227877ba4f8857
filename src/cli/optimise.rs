//! `waresim optimise`.

use super::study::{Common, length};
use super::{Answer, Failure, console};
use crate::experiment::study::optimise::{Brief, Improvement, Range, Thing, optimise};
use crate::experiment::study::{BEST_FILE, Options};
use crate::planning::Planners;
use crate::words::{count, percent};

const EXAMPLES: &str = "Examples:
  waresim optimise floor.toml --move ports,lanes --out results/better
  waresim optimise sorter.toml --move ports,destinations --ports-to any-wall --keep dock1
  waresim optimise plant.toml --move lanes,parking --planner shortest-route";

/// Find a better layout
#[derive(clap::Args, Debug)]
#[command(after_help = EXAMPLES, visible_alias = "optimize")]
pub(super) struct Args {
    /// What may move, with commas between
    #[arg(long = "move", value_name = "LIST", value_delimiter = ',', required = true, ignore_case = true)]
    things: Vec<Thing>,
    /// Where ports may go
    #[arg(long, value_name = "WHERE", default_value = "own-wall", ignore_case = true)]
    ports_to: Range,
    /// Ports and chargers that stay, by name; `loading` and `unloading` stand for all of a kind
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    keep: Vec<String>,
    /// Change only this rectangle of cells, given by two corners; may be repeated
    #[arg(long, value_name = "X,Y,X,Y", value_parser = corners)]
    within: Vec<[u32; 4]>,
    /// The fewest endpoints beside each shelf of a research benchmark
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u8).range(1..=2))]
    endpoints: u8,
    /// The work to spend, in runs of the scenario
    #[arg(long, value_name = "RUNS", default_value_t = 100, value_parser = clap::value_parser!(u16).range(Brief::BUDGETS))]
    budget: u16,
    #[command(flatten)]
    common: Common,
}

fn corners(text: &str) -> Result<[u32; 4], &'static str> {
    let numbers: Option<Vec<u32>> = text.split(',').map(|number| number.trim().parse().ok()).collect();
    numbers
        .and_then(|numbers| numbers.try_into().ok())
        .ok_or("give the column and the row of two corners, such as 0,0,20,8")
}

pub(super) fn run(args: &Args, planners: &Planners) -> Result<Answer, Failure> {
    let brief = Brief {
        things: args.things.clone(),
        ports_to: args.ports_to,
        keep: args.keep.iter().map(|name| name.trim().to_owned()).collect(),
        within: args.within.clone(),
        endpoints: args.endpoints.into(),
        budget: args.budget.into(),
    };
    let study = |file, options: &Options| optimise(file, &brief, options);
    let Some(found) = args.common.study((planners, 0.95, u8::MAX), &[], study)? else {
        console::note(format_args!("{BEST_FILE} in its folder has the best layout so far"));
        return Ok(Answer::Negative);
    };
    super::sign(&found.folder)?;
    super::report::write(&found.folder, planners, true)?;
    console::print_as(args.common.json, &found, describe(&found))?;
    console::warnings(&found.warnings);
    Ok(Answer::Positive)
}

fn describe(found: &Improvement) -> String {
    let changes = found.changes.iter().map(|own| format!("\n  {:>11}  {}", percent(own.worth), own.change));
    let heading = if found.changes.is_empty() { "" } else { "\n\n  worth about  change" };
    format!(
        "{}{heading}{}\n\n  {} in {} of {}\n  layout   {}\n  results  {}",
        found.answer,
        String::from_iter(changes),
        count(found.layouts, "layout"),
        count(found.runs, "run"),
        length(found.warmup_s, found.duration_s),
        found.folder.join(BEST_FILE).display(),
        found.folder.display()
    )
}
