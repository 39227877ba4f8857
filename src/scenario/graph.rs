//! The floor that a plant file stands for, with the ports, chargers, parking and racks that the file and the keys give it.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::refuse;
use super::{InputError, PlaceNames, Settings, suggest};
use crate::floor::network::plant::{Plant, Role};
use crate::floor::network::{Laid, MOST_PLACES, Network, Oversize, Survey, Usable};
use crate::floor::{Cell, Direction, Drawing, Grid, Port, PortKind, Shelving, name_key};
use crate::words::count;

/// The cells of a node or a station, on a floor that has been laid. `key` is where it is named.
pub(crate) fn cells_named(grid: &Grid, name: &str, key: &str) -> Result<Vec<Cell>, InputError> {
    let no_graph =
        || InputError::new("only a route graph has nodes", "give cells, or set floor.graph").about_key(key);
    let tracks = grid.graph().ok_or_else(no_graph)?;
    let error = match tracks.named(name) {
        Some(cells) if !cells.is_empty() && !cells.iter().any(|&cell| grid.is_in_lift(cell)) => {
            return Ok(cells);
        }
        Some(_) => InputError::new(
            format!(
                "`{name}` is in a lift or out of reach: vehicles cannot get there and back from the rest of the graph"
            ),
            "name another, or add the edges that are missing",
        ),
        None => InputError::new(
            format!("there is no station or node `{name}`"),
            suggest(name, tracks.node_names()),
        ),
    };
    Err(error.about_key(key))
}

impl Settings {
    fn survey<'a>(&self, types: &'a [String]) -> Survey<'a> {
        /// Segments are about this long. Shorter ones let vehicles stand closer, and take longer to simulate.
        const PITCH_M: [f64; 2] = [0.75, 1.5];
        let shapes: Vec<_> = self.fleet.builds().iter().map(|build| build.shape(1.0)).collect();
        // A whole number of segments holds the shortest vehicle, so that a queue of those has no gaps.
        let spacing_m =
            shapes.iter().map(|shape| shape.sizes[1][0] + shape.trailer + shape.gap).fold(f64::MAX, f64::min);
        let pitch_m = if spacing_m < PITCH_M[0] { 1.0 } else { spacing_m / (spacing_m / PITCH_M[1]).ceil() };
        let margin_m = 1.0 + shapes.iter().map(|shape| shape.reach() + shape.gap).fold(0.0, f64::max);
        Survey {
            cell_m: self.floor.cell_m,
            pitch_m,
            margin_m,
            types,
            heeds_loads: self.floor.heed_loads != Some(false),
        }
    }
}

/// Takes out the edges that lead back along each of the `ways`.
pub(crate) fn make_one_way(ways: &[Vec<String>], plant: &mut Plant) -> Result<(), InputError> {
    let nodes = plant.nodes.iter().filter(|_| !ways.is_empty());
    let by_name: FxHashMap<String, usize> = nodes.map(|node| name_key(&node.name)).zip(0..).collect();
    let edges: FxHashSet<[usize; 2]> = plant.edges.iter().map(|edge| [edge.from, edge.to]).collect();
    let mut closed = FxHashSet::default();
    for (number, way) in ways.iter().enumerate() {
        let key = format!("floor.one_way[{number}]");
        refuse(
            way.len() < 2,
            &key,
            "a way needs two nodes or more",
            "list its nodes in the order that they are driven",
        )?;
        let node = |name: &String| {
            let fix = || suggest(name, plant.nodes.iter().map(|node| &*node.name));
            by_name
                .get(&name_key(name))
                .copied()
                .ok_or_else(|| InputError::new(format!("there is no node `{name}`"), fix()).about_key(&key))
        };
        for [from, to] in way.array_windows() {
            let ends = [node(from)?, node(to)?];
            let is_missing = !edges.contains(&ends) || closed.contains(&ends);
            refuse(
                is_missing,
                &key,
                &format!("no edge leads from `{from}` to `{to}`"),
                "list every node along the way, in one direction",
            )?;
            closed.insert([ends[1], ends[0]]);
        }
    }
    plant.edges.retain(|edge| !closed.contains(&[edge.from, edge.to]));
    Ok(())
}

/// Adds to the `notes` what is left out.
pub(crate) fn draw_graph(
    settings: &Settings,
    plant: &Plant,
    notes: &mut Vec<String>,
) -> Result<Drawing, InputError> {
    let PlaceNames { loading, unloading, parking, racks, .. } = &settings.floor.places;
    let by_name: FxHashMap<String, usize> =
        plant.nodes.iter().map(|node| name_key(&node.name)).zip(0..).collect();
    let listed = [loading, unloading, racks].into_iter().flatten().flatten();
    let usable =
        Usable::of(plant, &Vec::from_iter(listed.filter_map(|name| by_name.get(&name_key(name)).copied())));
    let laid = settings.survey(&settings.fleet.names()).lay(plant, &usable);
    let Laid { mut grid, mut tracks, cells } =
        laid.map_err(|oversize| too_large(&oversize).about_key("floor.graph"))?;
    grid.set_network(Network::bare(tracks.clone()));
    notes.extend(left_out(plant, &cells, &tracks.hoistways.iter().map(|(name, _)| name).collect::<Vec<_>>()));

    let list = |names: &Option<Vec<String>>, key: &str| -> Result<Vec<Cell>, InputError> {
        let cells =
            names.iter().flatten().map(|name| cells_named(&grid, name, &format!("floor.places.{key}")));
        Ok(cells.collect::<Result<Vec<_>, _>>()?.concat())
    };
    let (mut parked, mouths) = (list(parking, "parking")?, list(racks, "racks")?);
    let stations = stations(settings, plant, (&grid, &cells), &mouths)?;
    let ports = stations.iter().flat_map(|(kind, _, cells)| cells.iter().map(|&cell| Port::new(cell, *kind)));
    let ports: Vec<Port> = ports.collect();
    let drawn = plant.nodes.iter().zip(&cells).filter(|(node, _)| node.is_parking && parking.is_none());
    parked.extend(drawn.filter_map(|(_, cell)| *cell));
    parked.retain(|cell| {
        !mouths.contains(cell) && !grid.is_in_lift(*cell) && ports.iter().all(|port| port.cell != *cell)
    });
    parked.sort_unstable();
    parked.dedup();

    let mut shelving = BTreeMap::new();
    for mouth in mouths {
        // Any cell beside it that is left will do, since the vehicle stays on the node.
        let beside = Direction::ALL.into_iter().filter_map(|way| Some((way, grid.beside(mouth, way)?)));
        if let Some((way, cell)) =
            beside.min_by_key(|(_, cell)| (grid.is_free(*cell), shelving.contains_key(cell)))
        {
            shelving.insert(cell, Shelving::Rack);
            tracks.racks.push((mouth, way));
        }
    }
    tracks.stations = stations.into_iter().map(|(_, names, cells)| (names, cells)).collect();
    grid.parking = parked;
    grid.set_network(Network::bare(tracks));
    Ok(Drawing { grid, ports, shelving })
}

fn too_large(oversize: &Oversize) -> InputError {
    match oversize {
        Oversize::Extent([width_m, height_m]) => InputError::new(
            format!("with its levels side by side, the graph is {width_m:.0} m by {height_m:.0} m"),
            "check that the file is in the format's units, or raise floor.cell_m",
        ),
        Oversize::Places => InputError::new(
            format!(
                "the graph has over {MOST_PLACES} places for a vehicle to stand, or more than the floor has cells"
            ),
            "check that the file is in the format's units, or lower floor.cell_m",
        ),
    }
}

/// A port's kind, its names and its cells.
type Station = (PortKind, Vec<String>, Vec<Cell>);

/// Stations on one node are one port, with the names of all. A charger is one only if the fleet has batteries.
fn stations(
    settings: &Settings,
    plant: &Plant,
    (grid, cells): (&Grid, &[Option<Cell>]),
    racks: &[Cell],
) -> Result<Vec<Station>, InputError> {
    let PlaceNames { loading, unloading, charging, .. } = &settings.floor.places;
    let wanted = [
        (PortKind::Charging, charging, [Role::Charging; 2]),
        (PortKind::Loading, loading, [Role::Loading, Role::Transfer]),
        (PortKind::Unloading, unloading, [Role::Unloading, Role::Transfer]),
    ];
    let (mut stations, mut by_cell) = (Vec::<Station>::new(), FxHashMap::<Cell, usize>::default());
    for (kind, listed, roles) in wanted.into_iter().skip(usize::from(settings.energy().is_none())) {
        let key = format!("floor.places.{}", kind.name());
        let mut found = Vec::new();
        for name in listed.iter().flatten() {
            found.push((name, cells_named(grid, name, &key)?));
        }
        for station in
            plant.stations.iter().filter(|station| listed.is_none() && roles.contains(&station.role))
        {
            let own = station.nodes.iter().filter_map(|&node| cells[node]);
            found.push((
                &station.name,
                own.filter(|&cell| !racks.contains(&cell) && !grid.is_in_lift(cell)).collect(),
            ));
        }
        for (name, mut cells) in found.into_iter().filter(|(_, cells)| !cells.is_empty()) {
            cells.dedup();
            cells.truncate(if kind == PortKind::Charging { 1 } else { usize::MAX });
            let Some(&known) = cells.iter().find_map(|cell| by_cell.get(cell)) else {
                by_cell.extend(cells.iter().map(|&cell| (cell, stations.len())));
                stations.push((kind, vec![name.clone()], cells));
                continue;
            };
            let (other, names, _) = &mut stations[known];
            if (*other == PortKind::Charging) == (kind == PortKind::Charging) {
                *other = if *other == kind { kind } else { PortKind::Transfer };
                names.push(name.clone());
            } else if listed.is_some() {
                let cause =
                    format!("`{name}` cannot be a station, since the charger `{}` is on its node", names[0]);
                return Err(InputError::new(
                    cause,
                    "list the chargers in floor.places.charging, without that one",
                )
                .about_key(&key));
            }
        }
    }
    Ok(stations)
}

/// `cells` are by node, and `lifts` those in use.
fn left_out(plant: &Plant, cells: &[Option<Cell>], lifts: &[&String]) -> Option<String> {
    let is_lost =
        |node: &usize| cells[*node].is_none() && plant.lifts.iter().all(|lift| !lift.nodes.contains(node));
    let nodes: Vec<&String> = (0..cells.len()).filter(is_lost).map(|node| &plant.nodes[node].name).collect();
    let stations =
        plant.stations.iter().filter(|station| station.nodes.iter().all(|&node| cells[node].is_none()));
    let lifts = plant.lifts.iter().map(|lift| &lift.name).filter(|name| !lifts.contains(name));
    let lists = [
        (nodes, "node"),
        (stations.map(|station| &station.name).collect(), "station"),
        (lifts.collect(), "lift"),
    ];
    let parts: Vec<String> = lists
        .iter()
        .filter(|(names, _)| !names.is_empty())
        .map(|(names, noun)| some_of(names, noun))
        .collect();
    (!parts.is_empty())
        .then(|| format!("left out, since vehicles cannot get there and back: {}", parts.join(", ")))
}

/// How many there are, and the first few.
pub(super) fn some_of(names: &[impl AsRef<str>], noun: &str) -> String {
    const NAMED: usize = 3;
    let first: Vec<String> = names.iter().take(NAMED).map(|name| format!("`{}`", name.as_ref())).collect();
    format!(
        "{} ({}{})",
        count(names.len(), noun),
        first.join(", "),
        if names.len() > NAMED { " and more" } else { "" }
    )
}
