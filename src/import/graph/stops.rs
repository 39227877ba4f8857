//! Where to load and unload, for a file that does not say.

use rustc_hash::FxHashSet;

use super::distance_m;
use super::parts::Parts;
use crate::floor::network::plant::{Plant, Role, Station};
use crate::floor::network::strong_parts;

/// A file with no stations gets one for so many nodes, within this range.
const NODES_FOR_A_STOP: usize = 10;
const STOPS: [usize; 2] = [2, 8];
/// Beyond those that are needed, no stop is this near to another.
const NEAREST_M: f64 = 3.0;
/// A node counts as this many times as far from the other stops: it was named for a reason, or a vehicle there blocks nobody.
const NAMED: f64 = 1.5;
const DEAD_END: f64 = 2.0;

pub(super) struct Stops {
    /// The file's usable stations.
    pub(super) own: Vec<String>,
    /// Nodes.
    pub(super) guessed: Vec<String>,
    /// Those that remain, if a stop had to take a charger's place.
    pub(super) chargers: Option<Vec<String>>,
    /// Whether one had to be where edges that are closed by load keep vehicles from it.
    pub(super) is_restricted: bool,
}

/// From worst to best.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fitness {
    /// Laden vehicles, or unladen ones, cannot come and go.
    Restricted,
    Charger,
    /// Parking, or in front of a lift.
    InUse,
    Free,
}

struct Candidate {
    node: usize,
    fitness: Fitness,
    appeal: f64,
    /// From the nearest stop on its level, or from some node there until it has one.
    apart_m: f64,
}

/// By node, a number for the part in which vehicles get everywhere both with a load and without.
fn open_parts(plant: &Plant, parts: &Parts) -> Vec<usize> {
    let open = parts.edges(plant).filter(|edge| edge.is_closed == [false; 2]);
    strong_parts(plant.nodes.len(), &Vec::from_iter(open.map(|edge| [edge.from as u32, edge.to as u32])))
}

fn candidates(plant: &Plant, parts: &Parts) -> Vec<Candidate> {
    let count = plant.nodes.len();
    let mut degrees = vec![0; count];
    parts.lanes(plant).into_iter().flatten().for_each(|node| degrees[node] += 1);
    let open = open_parts(plant, parts);
    let mut sizes = vec![0; count];
    open.iter().for_each(|&part| sizes[part] += 1);
    let usable = || (0..count).filter(|&node| parts.is_usable[node]);
    // On each level, a node of the largest part that is open with and without a load.
    let mut anchors: Vec<Option<usize>> = vec![None; plant.levels.len()];
    for node in usable() {
        let anchor = &mut anchors[plant.nodes[node].level];
        if anchor.is_none_or(|anchor| sizes[open[node]] > sizes[open[anchor]]) {
            *anchor = Some(node);
        }
    }
    let (chargers, stations): (Vec<&Station>, Vec<&Station>) =
        plant.stations.iter().partition(|station| station.role == Role::Charging);
    let nodes_of = |stations: &[&Station]| {
        stations.iter().flat_map(|station| station.nodes.clone()).collect::<FxHashSet<_>>()
    };
    let (charging, taken) = (nodes_of(&chargers), nodes_of(&stations));
    // In a list of places, such a name would mean the station.
    let is_elsewhere =
        |station: &&Station| station.nodes.iter().all(|&node| plant.nodes[node].name != station.name);
    let ambiguous: FxHashSet<&str> =
        plant.stations.iter().filter(is_elsewhere).map(|station| station.name.as_str()).collect();
    let candidate = |node: usize| {
        let own = &plant.nodes[node];
        let anchor = anchors[own.level].unwrap_or(node);
        let fitness = match () {
            () if open[node] != open[anchor] => Fitness::Restricted,
            () if charging.contains(&node) => Fitness::Charger,
            () if own.is_parking || parts.is_landing[node] => Fitness::InUse,
            () => Fitness::Free,
        };
        let is_named = !own.name.starts_with(&format!("{}:", plant.levels[own.level].name));
        let appeal = if is_named { NAMED } else { 1.0 } * if degrees[node] == 1 { DEAD_END } else { 1.0 };
        Candidate { node, fitness, appeal, apart_m: distance_m(own.at_m, plant.nodes[anchor].at_m) }
    };
    usable()
        .filter(|node| !taken.contains(node) && !ambiguous.contains(plant.nodes[*node].name.as_str()))
        .map(candidate)
        .collect()
}

/// Picks nodes far from the stops so far.
struct Spread<'a> {
    plant: &'a Plant,
    /// For each level.
    candidates: Vec<Vec<Candidate>>,
    stops: Vec<usize>,
}

impl Spread<'_> {
    fn add(&mut self, node: usize) {
        let stop = &self.plant.nodes[node];
        self.candidates[stop.level].retain(|candidate| candidate.node != node);
        for candidate in &mut self.candidates[stop.level] {
            let apart_m = distance_m(self.plant.nodes[candidate.node].at_m, stop.at_m);
            candidate.apart_m =
                if self.stops[stop.level] == 0 { apart_m } else { apart_m.min(candidate.apart_m) };
        }
        self.stops[stop.level] += 1;
    }

    fn pick(&mut self, levels: std::ops::Range<usize>, is_needed: bool) -> Option<usize> {
        let will_do =
            |one: &&Candidate| is_needed || (one.fitness == Fitness::Free && one.apart_m >= NEAREST_M);
        let score = |one: &Candidate| one.apart_m * one.appeal;
        let choice = self.candidates[levels].iter().flatten().filter(will_do);
        let node = choice.max_by(|a, b| a.fitness.cmp(&b.fitness).then(score(a).total_cmp(&score(b))))?.node;
        self.add(node);
        Some(node)
    }
}

impl Stops {
    /// `None` if the file has a place to load and another to unload, and one of them on every level.
    pub(super) fn guess(plant: &Plant, parts: &Parts) -> Option<Self> {
        let usable_node =
            |station: &Station| station.nodes.iter().copied().find(|&node| parts.is_usable[node]);
        let usable = plant.stations.iter().filter(|station| usable_node(station).is_some());
        let (chargers, own): (Vec<&Station>, Vec<&Station>) =
            usable.partition(|station| station.role == Role::Charging);
        let served: FxHashSet<usize> = own.iter().filter_map(|station| usable_node(station)).collect();
        let can = |role| own.iter().any(|station| [role, Role::Transfer].contains(&station.role));
        let has_enough = served.len() >= 2 && can(Role::Loading) && can(Role::Unloading);

        let levels = plant.levels.len();
        let mut spread =
            Spread { plant, candidates: (0..levels).map(|_| Vec::new()).collect(), stops: vec![0; levels] };
        let candidates = candidates(plant, parts);
        let wanted = (candidates.len() / NODES_FOR_A_STOP).clamp(STOPS[0], STOPS[1]);
        candidates.into_iter().for_each(|one| spread.candidates[plant.nodes[one.node].level].push(one));
        let mut guessed = Vec::new();
        let mut has_station = vec![false; levels];
        for &node in own.iter().flat_map(|station| &station.nodes).filter(|&&node| parts.is_usable[node]) {
            has_station[plant.nodes[node].level] = true;
        }
        // A few are enough to keep away from, and each costs a pass over its level.
        if !has_enough {
            own.iter()
                .filter_map(|station| usable_node(station))
                .take(STOPS[1])
                .for_each(|node| spread.add(node));
        }
        for level in (0..levels).filter(|&level| !has_station[level]) {
            guessed.extend(spread.pick(level..level + 1, true));
        }
        while !has_enough && (served.len() + guessed.len() < wanted || guessed.is_empty()) {
            let is_needed = served.len() + guessed.len() < STOPS[0] || guessed.is_empty();
            let Some(node) = spread.pick(0..levels, is_needed) else { break };
            guessed.push(node);
        }
        if has_enough && guessed.is_empty() {
            return None;
        }
        let names =
            |stations: &[&Station]| stations.iter().map(|station| station.name.clone()).collect::<Vec<_>>();
        let open = open_parts(plant, parts);
        let is_parted = |[one, other]: [usize; 2]| {
            open[one] != open[other] && plant.nodes[one].level == plant.nodes[other].level
        };
        let is_a_stop = |node: &usize| served.contains(node) || guessed.contains(node);
        let (lost, kept): (Vec<&Station>, Vec<&Station>) =
            chargers.iter().partition(|charger| charger.nodes.iter().any(is_a_stop));
        Some(Self {
            own: names(&own),
            is_restricted: guessed
                .iter()
                .any(|&one| served.iter().chain(&guessed).any(|&other| is_parted([one, other]))),
            guessed: guessed.iter().map(|&node| plant.nodes[node].name.clone()).collect(),
            chargers: (!lost.is_empty()).then(|| names(&kept)),
        })
    }
}
