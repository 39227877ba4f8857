//! `waresim new`.

use super::{Answer, Failure, console, flags};
use crate::floor::legend::COMMENT;
use crate::floor::{Drawing, Layout, PortKind};
use crate::formats::builtin;
use crate::formats::floors::map;
use crate::scenario::{InputError, suggest};

const EXAMPLES: &str = "Examples:
  waresim new fishbone > floor.toml
  waresim new pallets > site.toml
  waresim new traditional --size 60x30 > floor.toml
  waresim new random --size 32x32 --seed 7 --map > random.map";

const DEFAULT_SEED: u32 = 1;

/// Print a commented scenario to start from
#[derive(clap::Args, Debug)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// A layout or a built-in scenario; see `waresim list`
    name: String,
    /// The floor's size in cells [default: the layout's own]
    #[arg(long, value_name = "WIDTHxHEIGHT", value_parser = flags::size, conflicts_with_all = ["width", "height"])]
    size: Option<[u32; 2]>,
    /// The floor's width alone
    #[arg(long, value_name = "CELLS")]
    width: Option<u32>,
    /// The floor's height alone
    #[arg(long, value_name = "CELLS")]
    height: Option<u32>,
    /// The scenario's seed, which also scatters the obstacles of `random`
    #[arg(long, value_name = "N", default_value_t = DEFAULT_SEED)]
    seed: u32,
    /// For `random`, the share of cells that are obstacles
    #[arg(long, value_name = "SHARE", default_value_t = Layout::DEFAULT_OBSTACLE_SHARE)]
    obstacle_share: f64,
    /// Print the floor alone, as a MovingAI map
    #[arg(long)]
    map: bool,
}

impl Args {
    /// Whether a flag asks for something that only a generated floor can give.
    fn shapes_a_layout(&self) -> bool {
        self.size.is_some()
            || self.width.or(self.height).is_some()
            || self.seed != DEFAULT_SEED
            || self.obstacle_share != Layout::DEFAULT_OBSTACLE_SHARE
            || self.map
    }
}

/// `pods` is both a layout and a built-in scenario. At its own size the layout prints that scenario.
pub(super) fn run(args: &Args) -> Result<Answer, Failure> {
    match Layout::ALL.into_iter().find(|layout| layout.name().eq_ignore_ascii_case(&args.name)) {
        Some(layout) => print_layout(layout, args)?,
        None => console::print(built_in(args)?.trim_end())?,
    }
    Ok(Answer::Positive)
}

fn built_in(args: &Args) -> Result<&'static str, InputError> {
    let (name, layouts) = (&args.name, Layout::ALL.map(Layout::name));
    match builtin::find(name) {
        Some(_) if args.shapes_a_layout() => Err(InputError::new(
            format!("`{name}` is a built-in scenario, and the flags of `new` apply only to layouts"),
            "leave the flags out, and edit the scenario that is printed",
        )),
        Some(scenario) => Ok(scenario),
        None => {
            let scenarios = builtin::list().map(|(name, _)| name).filter(|name| !layouts.contains(name));
            Err(InputError::new(
                format!("there is no layout or built-in scenario `{name}`"),
                suggest(name, layouts.into_iter().chain(scenarios)),
            ))
        }
    }
}

fn print_layout(layout: Layout, args: &Args) -> Result<(), Failure> {
    let (width, height) = args.size.map_or(layout.default_size(), Into::into);
    let (width, height) = (args.width.unwrap_or(width), args.height.unwrap_or(height));
    let drawing = layout.draw(width, height, args.seed.into(), args.obstacle_share);
    let mut drawing = drawing.map_err(|cause| InputError::new(cause, "give a figure in that range"))?;
    if args.map {
        drawing.ports.clear();
        console::print(format_args!(
            "type octile\nheight {height}\nwidth {width}\nmap\n{}",
            map::rows(&drawing)
        ))?;
    } else if layout == Layout::Pods {
        console::print(pods(&drawing, args.seed))?;
    } else {
        let (name, about, seed, rows) = (layout.name(), layout.about(), args.seed, map::rows(&drawing));
        let robots = (drawing.grid.free_cells().count() / 30).clamp(2, 100);
        console::print(format_args!(
            r#"# A {name} floor: {about}.
# Run it with `waresim run FILE`. Every key but the floor may be left out.
seed = {seed}
duration_s = 600

[floor]
cell_m = 1.0
{COMMENT}
rows = """
{rows}
"""

[ports]
load_s = 2.0              # a port serves one robot at a time
unload_s = 2.0

[fleet]
robots = {robots}
radius_m = 0.25           # at most half a cell
unladen_mps = 1.5
laden_mps = 1.0
delay_probability = 0.0   # chance, each second, that a robot stalls

[tasks]
source = "saturated"      # a package is ready whenever a robot is

[motion]
model = "continuous"      # or "grid", with turning = true or false
tick_s = 0.1

[planner]
# name = "cbs"            # `waresim list` names them all

[controller]
name = "strict""#
        ))?;
    }
    Ok(())
}

fn pods(Drawing { grid, ports, .. }: &Drawing, seed: u32) -> String {
    let rows = Layout::Pods.symbols((grid.width(), grid.height())).unwrap_or_default().join("\n");
    let robots = 2 * ports.iter().filter(|port| port.kind == PortKind::Unloading).count();
    let skus = 2 * grid.unladen_only_cells().count();
    format!(
        r#"# Goods to person: robots bring pods to pick stations, and to be refilled.
name = "pods"
seed = {seed}
duration_s = 3600

[floor]
cell_m = 1.0
# P place for a pod   U pick station   L replenishment   > < ^ v one-way   . free   @ wall   C charger
rows = """
{rows}
"""

[fleet]
robots = {robots}
radius_m = 0.35
unladen_mps = 1.5
laden_mps = 1.3
accel_mps2 = 1.0
turn_s = 0.6              # for a quarter turn

[tasks]
source = "picking"        # orders never run out, unless there is a rate or a file
# per_minute = 10.0
# file = "lines.csv"      # order, time, sku, quantity

[picking]
skus = {skus}
lines = [55, 35, 9, 1]    # how often an order has 1, 2, 3 or 4
station_orders = 12       # that a picker works on at once
pick_s = 10.0             # for each unit"#
    )
}
