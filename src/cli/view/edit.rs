//! `waresim edit`.

use std::path::PathBuf;

use crate::cli::flags;
use crate::floor::Grid;

const EXAMPLES: &str = "Examples:
  waresim edit site.toml
  waresim edit new.toml --cells 60x30";

/// Draw a scenario's floor in a window, and try it
#[derive(clap::Args, Debug)]
#[command(after_help = EXAMPLES)]
pub(in crate::cli) struct Args {
    /// A scenario's file. One that does not exist is made when it is first saved
    #[arg(value_name = "SCENARIO.toml")]
    pub(super) scenario: PathBuf,
    /// The size of a new floor
    #[arg(long, value_name = "WIDTHxHEIGHT", default_value = "40x24", value_parser = cells)]
    pub(super) cells: [u32; 2],
    #[command(flatten)]
    pub(super) window: super::WindowArgs,
}

fn cells(text: &str) -> Result<[u32; 2], String> {
    let size =
        flags::size(text).ok().filter(|size| size.iter().all(|side| (1..=Grid::MAX_SIDE).contains(side)));
    size.ok_or(format!("give two numbers from 1 to {}, such as 60x30", Grid::MAX_SIDE))
}
