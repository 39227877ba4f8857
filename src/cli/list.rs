//! `waresim list`.

use serde_json::{Map, Value};

use super::{Answer, Failure, console};
use crate::experiment::papers::STUDIES;
use crate::floor::Layout;
use crate::formats::builtin;
use crate::mapf::handover::METHODS;
use crate::mapf::solvers;
use crate::planning::Planners;
use crate::scenario::Controller;

/// The sections' columns line up, but for one with a longer name than this.
const NAME_WIDTH: usize = 15;

/// List the planners, solvers, controllers, layouts, built-in scenarios and papers
#[derive(clap::Args, Debug)]
#[command(after_help = "Examples:\n  waresim list\n  waresim list --json")]
pub(super) struct Args {
    /// Print the names as one JSON object
    #[arg(long)]
    json: bool,
}

pub(super) fn run(args: &Args, planners: &Planners) -> Result<Answer, Failure> {
    let sections: Vec<(&str, Vec<(&str, &str)>)> = vec![
        ("planners", planners.list().collect()),
        ("solvers", solvers().map(|solver| (solver.name, solver.about)).collect()),
        ("handover", METHODS.iter().map(|method| (method.name, method.about)).collect()),
        (
            "controllers",
            Controller::ALL.iter().map(|controller| (controller.name(), controller.about())).collect(),
        ),
        ("layouts", Layout::ALL.iter().map(|layout| (layout.name(), layout.about())).collect()),
        ("scenarios", builtin::list().collect()),
        ("papers", STUDIES.iter().map(|study| (study.name, study.about)).collect()),
    ];
    if args.json {
        let names = |entries: &[(&str, &str)]| entries.iter().map(|&(name, _)| name).collect::<Value>();
        let object: Map<String, Value> =
            sections.iter().map(|(title, entries)| ((*title).to_owned(), names(entries))).collect();
        console::print_json(&object)?;
    } else {
        let describe = |(title, entries): &(&str, Vec<(&str, &str)>)| {
            let width = entries.iter().map(|(name, _)| name.chars().count()).fold(NAME_WIDTH, usize::max);
            entries
                .iter()
                .fold(format!("{title}:"), |text, (name, about)| format!("{text}\n  {name:<width$}  {about}"))
        };
        console::print(sections.iter().map(describe).collect::<Vec<_>>().join("\n\n"))?;
    }
    Ok(Answer::Positive)
}
