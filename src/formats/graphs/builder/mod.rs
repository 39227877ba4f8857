//! Collects a plant from any reader. It checks names, numbers and sizes, and gathers the notes.

mod level_changes;

use rustc_hash::{FxHashMap, FxHashSet};

use super::curves::{Xy, distance};
use super::item::quoted;
use super::{Facts, PlantFile};
use crate::floor::network::plant::{Edge, Node, Plant, PlantLevel, Role, Shaft, Station};
use crate::scenario::InputError;

const MOST_NODES: usize = 200_000;
const MOST_EDGES: usize = 1_000_000;
const MOST_BENDS: usize = 5_000_000;
const MOST_LEVELS: usize = 1_000;
const FARTHEST_M: f64 = 1e7;

/// How many of the edges between two nodes a new one is compared with, to see whether it repeats one.
const PARALLELS_COMPARED: usize = 16;

/// Hands out names that no two things share.
#[derive(Default)]
struct Names {
    taken: FxHashSet<String>,
    repeats: FxHashMap<String, usize>,
}

impl Names {
    fn claim(&mut self, wish: &str) -> String {
        let mut name = wish.to_owned();
        while !self.taken.insert(name.clone()) {
            let repeats = self.repeats.entry(wish.to_owned()).or_insert(1);
            *repeats += 1;
            name = format!("{wish} ({repeats})");
        }
        name
    }
}

#[derive(Default)]
pub(super) struct Builder {
    pub(super) plant: Plant,
    /// The reader counts these, because each format has its own rule.
    pub(super) facts: Facts,
    node_names: Names,
    station_names: Names,
    nodes: FxHashMap<String, usize>,
    groups: FxHashMap<String, usize>,
    doors: FxHashMap<String, usize>,
    parallels: FxHashMap<[usize; 2], Vec<usize>>,
    bends: usize,
    /// Each sentence, with the elements that it is about.
    notes: Vec<(String, Vec<String>)>,
}

pub(super) fn too_many(what: &str) -> InputError {
    InputError::new(format!("this file has more than {what}"), "export a smaller part of the site")
}

fn is_in_range(point: &Xy) -> bool {
    point.iter().all(|metres| metres.abs() <= FARTHEST_M)
}

fn too_far(element: String) -> InputError {
    InputError::new(
        format!("{element} lies more than 10,000 km from the origin"),
        "check its numbers and units",
    )
}

fn place_in(names: &mut Vec<String>, places: &mut FxHashMap<String, usize>, name: &str) -> usize {
    *places.entry(name.to_owned()).or_insert_with(|| {
        names.push(name.to_owned());
        names.len() - 1
    })
}

fn differ_only_in_types(a: &Edge, b: &Edge) -> bool {
    let rules =
        |e: &Edge| (e.length_m, e.speed_mps, e.speed_share, e.facing, e.forbids_turn, e.is_closed, e.door);
    rules(a) == rules(b) && a.groups == b.groups && a.bends_m == b.bends_m
}

/// "`a`, `b`, `c` and 4 more".
pub(crate) fn some_of(names: &[String]) -> String {
    const SHOWN: usize = 3;
    let shown = names.iter().take(SHOWN).map(|name| quoted(name)).collect::<Vec<_>>().join(", ");
    if names.len() > SHOWN { format!("{shown} and {} more", names.len() - SHOWN) } else { shown }
}

impl Builder {
    pub(super) fn note(&mut self, sentence: &str) -> &mut Vec<String> {
        let at = self.notes.iter().position(|(known, _)| known == sentence).unwrap_or_else(|| {
            self.notes.push((sentence.to_owned(), Vec::new()));
            self.notes.len() - 1
        });
        &mut self.notes[at].1
    }

    /// One note lists all the elements that its sentence is about.
    pub(super) fn note_on(&mut self, element: &str, sentence: &str) {
        let elements = self.note(sentence);
        if elements.last().is_none_or(|last| last != element) {
            elements.push(element.to_owned());
        }
    }

    pub(super) fn level(&mut self, name: &str, height_m: f64) -> Result<usize, InputError> {
        if self.plant.levels.len() >= MOST_LEVELS {
            return Err(too_many("1,000 levels"));
        }
        if !is_in_range(&[height_m, 0.0]) {
            return Err(too_far(format!("level {}", quoted(name))));
        }
        self.plant.levels.push(PlantLevel { name: name.to_owned(), height_m });
        Ok(self.plant.levels.len() - 1)
    }

    /// A name that is taken gets a number.
    pub(super) fn node(&mut self, name: &str, at_m: Xy, level: usize) -> Result<usize, InputError> {
        if self.plant.nodes.len() >= MOST_NODES {
            return Err(too_many("200,000 nodes"));
        }
        if !is_in_range(&at_m) {
            return Err(too_far(format!("node {}", quoted(name))));
        }
        let unique = self.node_names.claim(name);
        if unique != name {
            self.note_on(&unique, "nodes that share a name are numbered");
        }
        self.nodes.insert(unique.clone(), self.plant.nodes.len());
        self.plant.nodes.push(Node { name: unique, at_m, level, ..Node::default() });
        Ok(self.plant.nodes.len() - 1)
    }

    /// For formats whose edges refer to nodes by name.
    pub(super) fn node_with_id(&mut self, id: &str, at_m: Xy, level: usize) -> Result<usize, InputError> {
        match self.find(id) {
            Some(_) => Err(InputError::new(format!("two nodes are called {}", quoted(id)), "rename one")),
            None => self.node(id, at_m, level),
        }
    }

    pub(super) fn find(&self, name: &str) -> Option<usize> {
        self.nodes.get(name).copied()
    }

    /// The node that `element` refers to.
    pub(super) fn node_for(&self, element: &str, name: &str) -> Result<usize, InputError> {
        self.find(name).ok_or_else(|| {
            let cause = format!("{element} is {}, but no node has that name", quoted(name));
            InputError::new(cause, "add the node, or correct the name")
        })
    }

    pub(super) fn positions(&self, nodes: [usize; 2]) -> [Xy; 2] {
        nodes.map(|node| self.plant.nodes[node].at_m)
    }

    pub(super) fn chord_m(&self, nodes: [usize; 2]) -> f64 {
        let [from, to] = self.positions(nodes);
        distance(from, to)
    }

    pub(super) fn group(&mut self, name: &str) -> usize {
        place_in(&mut self.plant.groups, &mut self.groups, name)
    }

    pub(super) fn door(&mut self, name: &str) -> usize {
        place_in(&mut self.plant.doors, &mut self.doors, name)
    }

    /// Adds an edge of the file to the facts, whatever becomes of it.
    pub(super) fn count_edge(&mut self, length_m: f64) {
        self.facts.edges += 1;
        self.facts.length_m += length_m;
    }

    /// It may join two levels. One that repeats another only adds its types to that.
    pub(super) fn edge(&mut self, name: &str, edge: Edge) -> Result<(), InputError> {
        if edge.from == edge.to {
            self.note_on(name, "edges that end where they begin are left out");
            return Ok(());
        }
        if !edge.bends_m.iter().all(is_in_range) {
            return Err(too_far(format!("the curve of edge {}", quoted(name))));
        }
        self.bends += edge.bends_m.len();
        if self.bends > MOST_BENDS {
            return Err(too_many("5 million points on curves"));
        }
        let (edges, parallels) =
            (&mut self.plant.edges, self.parallels.entry([edge.from, edge.to]).or_default());
        match parallels.iter().take(PARALLELS_COMPARED).find(|&&at| differ_only_in_types(&edges[at], &edge)) {
            Some(&at) if edge.types.is_empty() || edges[at].types.is_empty() => edges[at].types.clear(),
            Some(&at) => edges[at].types.extend(edge.types),
            None if edges.len() >= MOST_EDGES => return Err(too_many("1 million edges")),
            None => {
                parallels.push(edges.len());
                edges.push(edge);
            }
        }
        Ok(())
    }

    pub(super) fn station(&mut self, name: &str, mut nodes: Vec<usize>, role: Role) {
        let mut seen = FxHashSet::default();
        nodes.retain(|&node| seen.insert(node));
        match nodes.is_empty() {
            true => self.note_on(name, "stations on no node are left out"),
            false => self.plant.stations.push(Station { name: self.station_names.claim(name), nodes, role }),
        }
    }

    pub(super) fn lift(&mut self, name: &str, nodes: Vec<usize>) {
        let level = |node: &usize| self.plant.nodes[*node].level;
        match nodes.iter().map(level).min() == nodes.iter().map(level).max() {
            true => self.note_on(name, "lifts that lanes enter on fewer than two levels are left out"),
            false => self.plant.lifts.push(Shaft { name: name.to_owned(), nodes }),
        }
    }

    fn drop_empty_levels(&mut self) {
        let mut places = vec![None; self.plant.levels.len()];
        self.plant.nodes.iter().for_each(|node| places[node.level] = Some(0));
        for (level, place) in std::mem::take(&mut self.plant.levels).into_iter().zip(&mut places) {
            match place {
                Some(place) => {
                    *place = self.plant.levels.len();
                    self.plant.levels.push(level);
                }
                None => self.note_on(&level.name, "levels with no nodes are left out"),
            }
        }
        self.plant.nodes.iter_mut().for_each(|node| node.level = places[node.level].unwrap_or(0));
    }

    pub(super) fn finish(mut self, format: String) -> Result<PlantFile, InputError> {
        if self.plant.nodes.is_empty() {
            return Err(InputError::new(
                "this file has no nodes for vehicles",
                "draw the routes, and export it again",
            ));
        }
        // Edges move in their list when those between levels are taken out.
        self.parallels.clear();
        level_changes::into_lifts(&mut self)?;
        self.drop_empty_levels();
        for edge in &mut self.plant.edges {
            edge.types.sort_unstable();
            edge.types.dedup();
        }
        let notes = self.notes.into_iter().map(|(sentence, elements)| match elements.is_empty() {
            true => sentence,
            false => format!("{sentence}: {}", some_of(&elements)),
        });
        let format = format.trim().chars().filter(|c| !c.is_control()).take(60).collect();
        Ok(PlantFile { plant: self.plant, format, facts: self.facts, notes: notes.collect(), vehicle: None })
    }
}
