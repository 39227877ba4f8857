//! `waresim view`, on a page.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;

use super::time;
use crate::cli::changes::Changes;
use crate::cli::{Answer, Failure, console};
use crate::experiment::film::{Crew, Opening, Stretch, Subject, shown_folder};
use crate::experiment::report::player_page;
use crate::formats::Output;
use crate::formats::results::run_folder::{INPUTS, run_name};
use crate::planning::Planners;
use crate::scenario::InputError;
use crate::words::figure;

#[derive(clap::Args, Debug, Default, PartialEq)]
#[group(id = "page", multiple = true, conflicts_with_all = ["map", "paths", "screenshot", "benchmark"])]
pub(super) struct Args {
    /// Write one file that plays it in any browser, and open nothing
    #[arg(long, value_name = "FILE.html", value_parser = html, help_heading = "A page")]
    html: Option<PathBuf>,
    /// Play this scenario or folder beside the first; for another planner, use --versus
    #[arg(long, value_name = "SCENARIO | DIR", conflicts_with = "versus", help_heading = "A page")]
    beside: Option<PathBuf>,
    /// Leave out the run before this time
    #[arg(long, value_name = "SECONDS", value_parser = time, help_heading = "A page")]
    from: Option<f64>,
    /// Leave out the run after this time
    #[arg(long, value_name = "SECONDS", value_parser = time, help_heading = "A page")]
    to: Option<f64>,
}

fn html(text: &str) -> Result<PathBuf, &'static str> {
    let is_page = [".html", ".htm"].iter().any(|ending| text.to_ascii_lowercase().ends_with(ending));
    is_page.then(|| text.into()).ok_or("end the name with .html")
}

fn subject(source: &Path, changes: &Changes) -> Result<Subject, InputError> {
    if !source.is_dir() {
        return Subject::of(changes.open(source)?);
    }
    let (folder, remark) = shown_folder(source);
    console::notes(&Vec::from_iter(remark.map(str::to_owned)));
    if *changes == Changes::default() {
        return Subject::in_folder(&folder);
    }
    console::note("note: with these flags, this is a new run from the stored run's inputs");
    Subject::of(changes.open(&folder.join(INPUTS))?)
}

pub(super) fn run(source: &Path, args: &super::Args, planners: &Planners) -> Result<Answer, Failure> {
    let (Args { html, beside, from, to }, first) = (&args.page, subject(source, &args.changes)?);
    console::notes(&first.scenario.notes);
    let stretch = Stretch::between(*from, *to)?;
    let robots = first.scenario.settings.fleet.robots;
    if args.robot.is_some_and(|robot| robot as usize >= robots) {
        return Err(InputError::new(
            "the run has no such robot",
            format!("give a --robot from 0 to {}", robots - 1),
        )
        .into());
    }
    let rival = args.versus.as_deref().map(|planner| first.versus(planner));
    let second = rival.or(beside.as_deref().map(|other| subject(other, &args.changes))).transpose()?;
    let path = html.clone().unwrap_or_else(|| Path::new("results").join(run_name(&first.scenario) + ".html"));
    let subjects = Vec::from_iter([first].into_iter().chain(second));
    let mut progress = console::simulation_progress();
    let films = Subject::film_all(
        &subjects,
        stretch,
        &mut Crew { planners, stop: &AtomicBool::new(false), progress: &mut progress },
    )?;
    drop(progress);
    films.iter().flat_map(|film| &film.labels).for_each(|(words, _)| console::note(words));
    let [from_s, to_s] = films[0].span_s(&films[0].clips[0]);
    let remark = match args.at {
        Some(_) if args.jam => Some("the page opens at the worst jam, and not at --at".to_owned()),
        Some(at_s) if !(from_s..=to_s).contains(&at_s) => {
            Some(format!("--at lies outside the {} to {} s that are played", figure(from_s), figure(to_s)))
        }
        _ => None,
    };
    console::notes(remark.as_slice());
    let opening = Opening {
        at_s: args.at,
        heat: args.heat.clone(),
        robot: args.robot,
        finds_jam: args.jam,
        plays: args.at.is_none() && !args.jam,
    };
    Output::atomically(&path, |file| file.write_all(player_page(&films, &opening).as_bytes()))?;
    console::print(path.display())?;
    if html.is_none() && open::that_detached(&path).is_err() {
        console::note("note: no browser could be started; open that file in one");
    }
    Ok(Answer::Positive)
}
