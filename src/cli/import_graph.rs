//! `waresim import`, for a route graph.

use std::fs::File;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use serde::Serialize;

use super::{Answer, Failure, console};
use crate::floor::network::plant::Role;
use crate::formats::graphs::{self, Facts};
use crate::formats::{Output, Text};
use crate::import::Proposal;
use crate::scenario::InputError;
use crate::words::rounded;

/// No picture or ROS map has these endings, so such a file is refused as a graph, whatever it holds.
const ENDINGS: [&str; 4] = ["json", "geojson", "lif", "xml"];

#[derive(clap::Args, Debug)]
#[group(id = "graph")]
pub(super) struct Args {
    /// Take the vehicle's size and speeds from this VDA 5050 factsheet
    #[arg(long, value_name = "FILE.json", help_heading = "A route graph")]
    pub(super) factsheet: Option<PathBuf>,
    /// Print what the file holds as JSON, in place of the scenario
    #[arg(long, help_heading = "A route graph")]
    pub(super) json: bool,
}

#[derive(Serialize)]
struct Summary<'a> {
    #[serde(flatten)]
    facts: Facts,
    format: &'a str,
    stations: usize,
    chargers: usize,
    notes: Vec<String>,
}

/// The file's text, unless it is a picture or a ROS map.
pub(super) fn text_of(path: &Path) -> Result<Option<Text>, InputError> {
    let mut start = Vec::new();
    // A pipe can be read only once, and that is left to the reader of pictures.
    let is_read =
        path.is_file() && File::open(path).and_then(|file| file.take(32).read_to_end(&mut start)).is_ok();
    let ending = path.extension().unwrap_or_default();
    let is_named_so = ENDINGS.iter().any(|known| ending.eq_ignore_ascii_case(known));
    if image::guess_format(&start).is_ok() || start.starts_with(b"%PDF") || !(is_read || is_named_so) {
        return Ok(None);
    }
    Ok(Some(graphs::text_of(path)?).filter(|text| graphs::is_graph(text) || is_named_so))
}

pub(super) fn run(path: &Path, text: &Text, out: Option<&Path>, args: &Args) -> Result<Answer, Failure> {
    let file = graphs::read(text)?;
    let factsheet =
        args.factsheet.as_ref().map(|path| graphs::factsheet(&graphs::text_of(path)?)).transpose()?;
    let proposal = Proposal::new(&file, factsheet.as_ref());
    let scenario = proposal.scenario(&path_from(out, path));
    if let Some(out) = out {
        let mut inputs = [path].into_iter().chain(args.factsheet.as_deref());
        if out.exists() && inputs.any(|input| input.canonicalize().ok() == out.canonicalize().ok()) {
            return Err(InputError::at_path(out, "this is an input itself", "write to another file").into());
        }
        Output::atomically(out, |file| writeln!(file, "{scenario}"))?;
    }
    if args.json {
        let chargers = file.plant.stations.iter().filter(|station| station.role == Role::Charging).count();
        console::print_json(&Summary {
            facts: Facts { length_m: rounded(file.facts.length_m), ..file.facts },
            format: &file.format,
            stations: file.plant.stations.len() - chargers,
            chargers,
            notes: [proposal.notes, proposal.warnings].concat(),
        })?;
        return Ok(Answer::Positive);
    }
    if out.is_none() {
        console::print(scenario)?;
    }
    console::notes(&proposal.notes);
    console::warnings(&proposal.warnings);
    Ok(Answer::Positive)
}

/// Relative to the scenario's folder, so that the two can move together. Where a printed scenario will be saved is not known.
fn path_from(scenario: Option<&Path>, graph: &Path) -> PathBuf {
    let whole = |path: &Path| std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    // Links among the folders are resolved, as `..` leads out of a link's target.
    let folder_of = |path: &Path| whole(path).parent()?.canonicalize().ok();
    let relative = || {
        let (from, to) = (folder_of(scenario?)?, folder_of(graph)?);
        let (steps, common) = from.ancestors().enumerate().find(|(_, common)| to.starts_with(common))?;
        let up: PathBuf = std::iter::repeat_n("..", steps).collect();
        Some(up.join(to.strip_prefix(common).ok()?).join(graph.file_name()?))
    };
    relative().unwrap_or_else(|| whole(graph))
}
