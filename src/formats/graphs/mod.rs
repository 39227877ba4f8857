//! Route graphs in the formats of fleet managers, and the factsheets of their vehicles. Each reader hands what it finds to a
//! `Builder`, which keeps the promises that [`Plant`] makes.

mod builder;
mod curves;
mod factsheet;
mod item;
mod lif;
mod nav2;
mod opentcs;
mod opentcs_drawing;
mod rmf;
mod rmf_building;
mod rmf_frames;
mod rmf_nav;
mod syntax;

use std::path::Path;

use serde::Serialize;

pub(crate) use self::builder::some_of;
pub(crate) use self::factsheet::{Factsheet, factsheet};
use self::item::Item;
use super::Text;
use crate::floor::network::plant::Plant;
use crate::scenario::{InputError, Place};

const LARGEST_FILE_BYTES: u64 = 200_000_000;

/// The height of a level, where a format has none.
const STOREY_M: f64 = 4.0;

#[derive(Clone, Debug)]
pub(crate) struct PlantFile {
    pub(crate) plant: Plant,
    /// With its version: "openTCS 0.0.4".
    pub(crate) format: String,
    pub(crate) facts: Facts,
    /// What was assumed or left out.
    pub(crate) notes: Vec<String>,
    pub(crate) vehicle: Option<Vehicle>,
}

/// Of the file as it is written, before anything is merged, added or left out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub(crate) struct Facts {
    pub(crate) nodes: usize,
    /// One for each direction.
    pub(crate) edges: usize,
    pub(crate) length_m: f64,
    pub(crate) levels: usize,
    pub(crate) lifts: usize,
}

/// The longest of the vehicles that a file lists.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Vehicle {
    pub(crate) length_m: f64,
    pub(crate) width_m: Option<f64>,
    /// How far the turning point lies ahead of the body's centre.
    pub(crate) pivot_m: Option<f64>,
    pub(crate) speed_mps: Option<f64>,
    /// 0 if it cannot reverse.
    pub(crate) reverse_mps: Option<f64>,
}

enum Syntax {
    Json,
    Xml,
    Yaml,
}

/// Goes by a few key words, so that a broken file still reaches the reader that can say what is wrong with it.
fn syntax_of(text: &Text) -> Option<Syntax> {
    let content = text.content.trim_start();
    let has_key = |keys: &[&str]| keys.iter().any(|key| content.contains(&format!("\"{key}\"")));
    let is_levels = |line: &str| {
        line.split_once(':').is_some_and(|(key, _)| key.trim().trim_matches(['"', '\'']) == "levels")
    };
    match content.chars().next()? {
        '<' => (content.contains("<model") && !content.contains("<svg")).then_some(Syntax::Xml),
        '{' => has_key(&["layouts", "lifVersion", "features", "levels"]).then_some(Syntax::Json),
        _ if content.lines().any(is_levels) => Some(Syntax::Yaml),
        // Such as JSON after a comment.
        _ => has_key(&["layouts", "features"]).then_some(Syntax::Json),
    }
}

/// Whether it is meant as a route graph. It may still be broken.
pub(crate) fn is_graph(text: &Text) -> bool {
    syntax_of(text).is_some()
}

fn check_size(bytes: u64) -> Result<(), InputError> {
    match bytes > LARGEST_FILE_BYTES {
        true => Err(InputError::new("this file is larger than 200 MB", "check that it is the right file")),
        false => Ok(()),
    }
}

/// Refuses an oversized file unread.
pub(super) fn check_file(path: &Path) -> Result<(), InputError> {
    let bytes = path.metadata().map_or(0, |file| file.len());
    check_size(bytes).map_err(|error| error.at(Place::whole(path.display())))
}

/// As [`Text::read`], after that.
pub(crate) fn text_of(path: &Path) -> Result<Text, InputError> {
    check_file(path).and_then(|()| Text::read(path))
}

pub(crate) fn read(text: &Text) -> Result<PlantFile, InputError> {
    read_any(text).map_err(|error| error.at(Place::whole(&text.name)))
}

fn read_any(text: &Text) -> Result<PlantFile, InputError> {
    let unknown = || {
        InputError::new(
            "this is no route graph in a known format",
            "give a LIF file, an openTCS plant model, an Open-RMF building or nav graph, or nav2's GeoJSON",
        )
    };
    check_size(text.content.len() as u64)?;
    if text.content.trim().is_empty() {
        return Err(InputError::new("this file is empty", "export it again"));
    }
    let document = match syntax_of(text).ok_or_else(unknown)? {
        Syntax::Xml => return opentcs::read(text),
        Syntax::Json => syntax::json(text)?,
        Syntax::Yaml => syntax::yaml(text)?,
    };
    let root = Item::root(&document);
    if root.any(&["layouts", "origins", "metaInformation"]).exists() {
        lif::read(&root)
    } else if root.get("features").exists() {
        nav2::read(&root)
    } else if !root.get("levels").exists() {
        Err(unknown())
    } else if rmf_nav::is_one(&root)? {
        rmf_nav::read(&root)
    } else {
        rmf_building::read(&root)
    }
}

#[cfg(test)]
mod tests;
