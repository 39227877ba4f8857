//! `waresim view` and `waresim edit` in a build with the window.

use super::{Args, WindowArgs, command_line};
use crate::cli::changes::Changes;
use crate::cli::solve::graph_as_map;
use crate::cli::{Answer, Failure, console};
use crate::experiment::film::shown_folder;
use crate::experiment::origin::Label;
use crate::formats::results::run_folder::{INPUTS, has_only_inputs};
use crate::planning::Planners;
use crate::scenario::InputError;
use crate::sim::RobotId;
use crate::viewer::{Editor, Heat, Opening, Screen, Selection, Source, Window, WindowError, benchmark};

pub(in crate::cli) fn run(args: &Args, planners: &Planners) -> Result<Answer, Failure> {
    let opening = Opening {
        at_s: args.at.or(args.window.screenshot.as_ref().map(|_| f64::INFINITY)),
        heat: args.heat.as_deref().map(|heat| if heat == "traffic" { Heat::Traffic } else { Heat::Waiting }),
        selection: args.robot.map(|robot| Selection::Robot(RobotId(robot))),
        finds_jam: args.jam,
    };
    let screen = Screen::new(open(args, planners)?, opening);
    screen.runs().take(1).for_each(|run| console::notes(&run.notes));
    if args.benchmark {
        console::print(benchmark::measure(screen, args.window.size))?;
        return Ok(Answer::Positive);
    }
    let screen = window(&args.window).show(screen).map_err(|error| explain(error, &args.window))?;
    for Label::Credit(words) | Label::Unchecked(words) | Label::Differs(words) in
        screen.runs().filter_map(|run| run.label())
    {
        console::note(words);
    }
    for run in screen.finished_runs() {
        run.trouble().into_iter().for_each(console::note);
        run.result().map(console::print).transpose()?;
    }
    Ok(Answer::Positive)
}

pub(in crate::cli) fn edit(args: &super::edit::Args, planners: &Planners) -> Result<Answer, Failure> {
    let editor = Editor::open(&args.scenario, args.cells, planners)?;
    window(&args.window).show(editor).map_err(|error| explain(error, &args.window))?;
    Ok(Answer::Positive)
}

fn window(args: &WindowArgs) -> Window<'_> {
    Window { size: args.size, screenshot: args.screenshot.as_deref() }
}

fn explain(error: WindowError, args: &WindowArgs) -> Failure {
    let (cause, fix) = match error {
        WindowError::Picture(error) => return error.into(),
        WindowError::NoDisplay => {
            let picture = if args.screenshot.is_some() { "" } else { " --screenshot waresim.png" };
            let advice = "write a page with `waresim view --html FILE.html`, use `waresim run` for the figures, or save a picture on a virtual display";
            (
                "there is no display".to_owned(),
                format!("{advice}:\n    xvfb-run -a {}{picture}", command_line()),
            )
        }
        WindowError::NoGraphics(cause) => {
            let packages = "mesa-vulkan-drivers libxkbcommon-x11-0 libxcursor1 libxi6 libx11-xcb1";
            (
                cause,
                format!("install a driver and X11's libraries; on Debian:\n    apt-get install {packages}"),
            )
        }
    };
    InputError::new(format!("cannot open a window: {cause}"), fix).into()
}

fn open(args: &Args, planners: &Planners) -> Result<Source, Failure> {
    let versus = args.versus.as_deref();
    match (args.source.as_deref(), args.map.as_deref(), args.paths.as_deref()) {
        (None, Some(map), Some(paths)) | (Some(paths), Some(map), None) | (Some(map), None, Some(paths)) => {
            Source::plan(map, paths).map_err(|error| graph_as_map(map).map_or(error, Into::into))
        }
        (Some(folder), None, None) if folder.is_dir() => {
            let (folder, remark) = shown_folder(folder);
            console::notes(&Vec::from_iter(remark.map(str::to_owned)));
            let is_changed = args.changes != Changes::default();
            if is_changed {
                console::note("note: with these flags, this is a new run from the stored run's inputs");
            } else if !has_only_inputs(&folder) {
                return Source::folder(&folder, planners, versus);
            }
            Source::scenario(args.changes.open(&folder.join(INPUTS))?, planners, versus)
        }
        (Some(scenario), None, None) => Source::scenario(args.changes.open(scenario)?, planners, versus),
        _ => {
            Err(InputError::new("a scenario cannot be shown with a plan", "give --map and --paths alone")
                .into())
        }
    }
}
