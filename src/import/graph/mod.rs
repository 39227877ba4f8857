//! From a route graph to a first scenario on it.

mod parts;
mod scenario;
mod stops;

use self::parts::Parts;
use self::stops::Stops;
use crate::formats::graphs::{Factsheet, PlantFile, some_of};
use crate::words::count;

/// A first guess at a fleet, small enough to fit on any graph.
const LANE_FOR_A_ROBOT_M: f64 = 60.0;
const NODES_FOR_A_ROBOT: usize = 4;
const MOST_ROBOTS: usize = 8;

pub(crate) struct Proposal<'a> {
    file: &'a PlantFile,
    factsheet: Option<&'a Factsheet>,
    /// `None` if the file's own stations will do.
    stops: Option<Stops>,
    robots: usize,
    /// The file's and the factsheet's, then its own.
    pub(crate) notes: Vec<String>,
    pub(crate) warnings: Vec<String>,
}

impl<'a> Proposal<'a> {
    pub(crate) fn new(file: &'a PlantFile, factsheet: Option<&'a Factsheet>) -> Self {
        let (plant, mut warnings) = (&file.plant, Vec::new());
        let mut notes = file.notes.clone();
        notes.extend(factsheet.iter().flat_map(|factsheet| factsheet.notes.clone()));
        let parts = Parts::of(plant);
        let is_lost = |node: &usize| !parts.is_usable[*node] && !parts.is_car[*node];
        let lost: Vec<String> =
            (0..plant.nodes.len()).filter(is_lost).map(|node| plant.nodes[node].name.clone()).collect();
        if !lost.is_empty() {
            notes.push(format!(
                "nodes that vehicles cannot both reach and leave are not used: {}",
                some_of(&lost)
            ));
        }
        let usable = parts.is_usable.iter().filter(|&&is_usable| is_usable).count();
        if usable < 2 {
            warnings.push(
                "no route leads from a node back to it, so the scenario will not run: add the edges back"
                    .to_owned(),
            );
        }
        let stops = Stops::guess(plant, &parts).filter(|_| usable >= 2);
        if let Some(Stops { guessed, .. }) = &stops {
            let stations = count(guessed.len(), "station");
            notes.push(format!(
                "the file lacks places to load and unload, so the scenario guesses {stations}: {}",
                some_of(guessed)
            ));
        }
        let robots = ((parts.lane_m(plant) / LANE_FOR_A_ROBOT_M) as usize).min(usable / NODES_FOR_A_ROBOT);
        Self { file, factsheet, stops, robots: robots.clamp(1, MOST_ROBOTS), notes, warnings }
    }
}

fn distance_m(a: [f64; 2], b: [f64; 2]) -> f64 {
    (b[0] - a[0]).hypot(b[1] - a[1])
}
