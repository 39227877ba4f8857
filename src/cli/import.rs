//! `waresim import`.

use std::io::Write;
use std::path::{Path, PathBuf};

use super::{Answer, Failure, console, import_graph};
use crate::floor::PortKind;
use crate::formats::Output;
use crate::import::{Reading, SpeedScale, Tracing};
use crate::scenario::InputError;

const EXAMPLES: &str = "Examples:
  waresim import plan.png --width-m 84 --cell-m 1.2 --out site.toml
  waresim import depot.yaml --cell-m 1 --keepout depot_keepout.yaml --speed depot_speed.yaml > site.toml
  waresim import depot.yaml --cell-m 1 --load 2.5,13 --unload 28,7.5 > site.toml
  waresim import plant.xml --factsheet forklift.json --out site.toml";

/// Turn a picture of a plan, a ROS map or a route graph into a scenario
#[derive(clap::Args, Debug)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// A picture or a drawing with dark walls (PNG, JPEG, PGM, BMP, SVG or PDF), a ROS map's YAML file, or a route graph (LIF,
    /// openTCS, Open-RMF or nav2)
    #[arg(value_name = "PICTURE | ROS_MAP.yaml | GRAPH")]
    plan: PathBuf,
    /// The side of a cell: a robot's width, and the room that it needs to pass another [default: 1]
    #[arg(long, value_name = "METRES", value_parser = length)]
    cell_m: Option<f64>,
    /// The robot's radius [default: 0.35 of a cell]
    #[arg(long, value_name = "METRES", value_parser = length)]
    radius_m: Option<f64>,
    /// The size up to which a lone mark is ignored [default: 0.1, or two pixels]
    #[arg(long, value_name = "METRES", value_parser = |text: &str| number(text, 0.0, 100.0))]
    speck_m: Option<f64>,
    /// A place in the part of the plan to keep [default: the largest part]
    #[arg(long, value_name = "X,Y", value_parser = place, allow_hyphen_values = true)]
    inside: Option<[f64; 2]>,
    /// A loading port, in the map's metres; may be repeated
    #[arg(long, value_name = "X,Y", value_parser = place, allow_hyphen_values = true)]
    load: Vec<[f64; 2]>,
    /// An unloading port
    #[arg(long, value_name = "X,Y", value_parser = place, allow_hyphen_values = true)]
    unload: Vec<[f64; 2]>,
    /// A charger
    #[arg(long, value_name = "X,Y", value_parser = place, allow_hyphen_values = true)]
    charger: Vec<[f64; 2]>,
    /// Write the scenario to this file [default: print it]
    #[arg(long, value_name = "FILE.toml")]
    out: Option<PathBuf>,
    /// Replace that file if it exists
    #[arg(long, requires = "out")]
    overwrite: bool,
    /// Where to write the picture of the cells over the plan [default: NAME-cells.png, here or beside --out]
    #[arg(long, value_name = "FILE.png")]
    picture: Option<PathBuf>,
    /// The width of the whole picture, margins included
    #[arg(long, value_name = "METRES", value_parser = length, help_heading = "A plain picture")]
    width_m: Option<f64>,
    /// The width of a pixel, in place of that
    #[arg(long, value_name = "METRES", conflicts_with = "width_m", help_heading = "A plain picture", value_parser = |text: &str| number(text, 1e-5, 1e3))]
    pixel_m: Option<f64>,
    /// How dark a pixel must be to be in the way [default: 0.4]
    #[arg(long, value_name = "SHARE", help_heading = "A plain picture", value_parser = |text: &str| number(text, 0.0, 1.0))]
    threshold: Option<f64>,
    /// The walls are light, and the floor is dark
    #[arg(long, help_heading = "A plain picture")]
    negate: bool,
    /// The keep-out mask
    #[arg(long, value_name = "MASK.yaml", help_heading = "nav2's masks")]
    keepout: Option<PathBuf>,
    /// The speed mask. A value of v, above 0, gives the limit base + multiplier × v
    #[arg(long, value_name = "MASK.yaml", help_heading = "nav2's masks")]
    speed: Option<PathBuf>,
    /// That base
    #[arg(
        long,
        value_name = "NUMBER",
        default_value_t = 100.0,
        requires = "speed",
        allow_hyphen_values = true,
        help_heading = "nav2's masks"
    )]
    speed_base: f64,
    /// That multiplier
    #[arg(long, value_name = "NUMBER", default_value_t = -1.0, requires = "speed", allow_hyphen_values = true, help_heading = "nav2's masks")]
    speed_multiplier: f64,
    /// The limit is in m/s, and not in percent of a robot's own speed
    #[arg(long, requires_all = ["speed", "speed_base", "speed_multiplier"], help_heading = "nav2's masks")]
    speed_in_mps: bool,
    #[command(flatten)]
    graph: import_graph::Args,
}

impl Args {
    /// Refuses the first flag that is for the other kind of file.
    fn check_flags(&self, is_graph: bool) -> Result<(), InputError> {
        let for_graphs = [("json", self.graph.json), ("factsheet", self.graph.factsheet.is_some())];
        let for_pictures = [
            ("cell-m", self.cell_m.is_some()),
            ("radius-m", self.radius_m.is_some()),
            ("speck-m", self.speck_m.is_some()),
            ("inside", self.inside.is_some()),
            ("load", !self.load.is_empty()),
            ("unload", !self.unload.is_empty()),
            ("charger", !self.charger.is_empty()),
            ("picture", self.picture.is_some()),
            ("width-m", self.width_m.is_some()),
            ("pixel-m", self.pixel_m.is_some()),
            ("threshold", self.threshold.is_some()),
            ("negate", self.negate),
            ("keepout", self.keepout.is_some()),
            ("speed", self.speed.is_some()),
        ];
        let (flags, cause, fix) = match is_graph {
            true => (
                &for_pictures[..],
                "is for pictures and ROS maps, and this is a route graph",
                "leave it out, and set places and sizes in the scenario",
            ),
            false => (
                &for_graphs[..],
                "is for route graphs, and this is none",
                "check the file, or leave the flag out",
            ),
        };
        match flags.iter().find(|(_, is_given)| *is_given) {
            Some((flag, _)) => Err(InputError::at_path(&self.plan, format!("--{flag} {cause}"), fix)),
            None => Ok(()),
        }
    }
}

fn number(text: &str, least: f64, most: f64) -> Result<f64, String> {
    let number = text.trim().parse().ok().filter(|number| (least..=most).contains(number));
    number.ok_or(format!("give a number from {least} to {most}"))
}

fn length(text: &str) -> Result<f64, String> {
    number(text, 0.015, 1e6)
}

fn place(text: &str) -> Result<[f64; 2], &'static str> {
    let numbers = text.split(',').map(|part| number(part, -1e9, 1e9).ok()).collect::<Option<Vec<f64>>>();
    numbers.and_then(|numbers| numbers.try_into().ok()).ok_or("give two numbers of metres, such as 3.5,12")
}

pub(super) fn run(args: &Args) -> Result<Answer, Failure> {
    if let Some(out) = args.out.as_ref().filter(|out| out.exists() && !args.overwrite) {
        return Err(
            InputError::at_path(out, "this file exists", "choose another --out, or add --overwrite").into()
        );
    }
    let graph = import_graph::text_of(&args.plan)?;
    if args.plan.exists() {
        args.check_flags(graph.is_some())?;
    }
    match graph {
        Some(text) => import_graph::run(&args.plan, &text, args.out.as_deref(), &args.graph),
        None => trace(args),
    }
}

fn trace(args: &Args) -> Result<Answer, Failure> {
    let ports = [
        (PortKind::Loading, &args.load),
        (PortKind::Unloading, &args.unload),
        (PortKind::Charging, &args.charger),
    ];
    let scale =
        SpeedScale { base: args.speed_base, multiplier: args.speed_multiplier, is_in_mps: args.speed_in_mps };
    let tracing = Tracing {
        reading: Reading {
            width_m: args.width_m,
            pixel_m: args.pixel_m,
            threshold: args.threshold,
            is_negated: args.negate,
        },
        cell_m: args.cell_m.unwrap_or(1.0),
        radius_m: args.radius_m,
        speck_m: args.speck_m,
        inside: args.inside,
        keepout: args.keepout.clone(),
        speed: args.speed.clone().map(|mask| (mask, scale)),
        ports: ports
            .into_iter()
            .flat_map(|(kind, places)| places.iter().map(move |&place| (kind, place)))
            .collect(),
    };
    let traced = tracing.trace(&args.plan)?;
    let stem = args.out.as_ref().unwrap_or(&args.plan).file_stem().unwrap_or_default().display();
    let name = format!("{stem}-cells.png");
    let beside_out = || Some(args.out.as_ref()?.with_file_name(&name));
    let picture = args.picture.clone().or_else(beside_out).unwrap_or(name.into());
    let inputs = [&args.plan, traced.image()].map(|input| input.canonicalize().ok());
    let is_an_input = |output: &&PathBuf| output.exists() && inputs.contains(&output.canonicalize().ok());
    if let Some(output) = args.out.iter().chain([&picture]).find(is_an_input) {
        return Err(InputError::at_path(output, "this is the plan itself", "write to another file").into());
    }
    Output::whole(&picture, &traced.overlay())?;
    let scenario = traced.scenario(&path_from(args.out.as_deref(), traced.image()));
    match &args.out {
        Some(out) => Output::atomically(out, |file| writeln!(file, "{scenario}"))?,
        None => console::print(scenario)?,
    }
    console::notes(&traced.notes);
    console::notes(&masks_left_out(args));
    console::note(format_args!("note: {} shows the cells over the plan", picture.display()));
    console::warnings(&traced.warnings);
    Ok(Answer::Positive)
}

/// Relative to the scenario if the picture is in its folder or below, so that the two can move together. Where a printed
/// scenario will be saved is not known.
fn path_from(scenario: Option<&Path>, image: &Path) -> PathBuf {
    let whole = |path: &Path| std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let (image, folder) = (whole(image), scenario.map(|scenario| whole(scenario).with_file_name("")));
    folder.and_then(|folder| Some(image.strip_prefix(folder).ok()?.to_owned())).unwrap_or(image)
}

/// nav2 keeps a map's masks beside it, under its name.
fn masks_left_out(args: &Args) -> Vec<String> {
    let stem = args.plan.file_stem().unwrap_or_default().display();
    let unnamed =
        [("keepout", &args.keepout), ("speed", &args.speed)].into_iter().filter(|(_, mask)| mask.is_none());
    let beside = unnamed.map(|(flag, _)| (flag, args.plan.with_file_name(format!("{stem}_{flag}.yaml"))));
    beside
        .filter(|(_, mask)| mask.is_file())
        .map(|(flag, mask)| format!("{} is not used, unless it is named with --{flag}", mask.display()))
        .collect()
}
