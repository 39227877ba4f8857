//! Small files of each format, with figures that can be worked out by hand.

mod bad_input;
mod factsheet;
mod lif;
mod nav2;
mod opentcs;
mod rmf;

use super::curves::{Xy, bearing, distance, wrapped};
use super::{PlantFile, is_graph, read};
use crate::floor::network::plant::{Edge, Node, Role};
use crate::formats::Text;

fn load(content: impl ToString) -> PlantFile {
    let text = Text::new("plant", &content.to_string());
    assert!(is_graph(&text));
    read(&text).unwrap_or_else(|error| panic!("{error}"))
}

#[track_caller]
fn refuses(content: impl ToString, phrases: &[&str]) {
    let message = read(&Text::new("plant", &content.to_string())).unwrap_err().to_string();
    assert!(
        message.starts_with("plant") && phrases.iter().all(|phrase| message.contains(phrase)),
        "{message}"
    );
}

#[track_caller]
fn assert_near(found: f64, expected: f64) {
    assert!((found - expected).abs() < 1e-3, "{found} is not {expected}");
}

#[track_caller]
fn assert_at(found: Xy, expected: Xy) {
    assert!(distance(found, expected) < 1e-3, "{found:?} is not {expected:?}");
}

impl PlantFile {
    fn node(&self, name: &str) -> &Node {
        self.plant.nodes.iter().find(|node| node.name == name).unwrap()
    }

    fn edges(&self, from: &str, to: &str) -> Vec<&Edge> {
        let name = |node: usize| self.plant.nodes[node].name.as_str();
        self.plant.edges.iter().filter(|edge| (name(edge.from), name(edge.to)) == (from, to)).collect()
    }

    fn roles(&self) -> Vec<(&str, Role)> {
        self.plant.stations.iter().map(|station| (station.name.as_str(), station.role)).collect()
    }

    fn says(&self, phrase: &str) -> bool {
        self.notes.iter().any(|note| note.contains(phrase))
    }

    fn sharpest_bend_deg(&self, edge: &Edge) -> f64 {
        let end = |node: usize| vec![self.plant.nodes[node].at_m];
        let line = [end(edge.from), edge.bends_m.clone(), end(edge.to)].concat();
        let bends = line.windows(3).map(|p| wrapped(bearing(p[1], p[2]) - bearing(p[0], p[1])).abs());
        bends.fold(0.0, f64::max).to_degrees()
    }
}
