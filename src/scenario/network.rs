//! Floors on which vehicles drive along tracks: route graphs, and grids whose vehicles have a shape.

use super::graph::some_of;
use super::{Between, InputError, Scenario, Settings, refuse};
use crate::floor::network::{Drive, MOST_STANCES, Network};
use crate::floor::{
    Cell, CellRules, Direction, Door, Drawing, Floor, Gait, Grid, PortKind, Shelving, Zone, ZoneId, Zones,
};
use crate::planning::{FLOW, SHORTEST_ROUTE};

/// What a door takes to open, since no format says.
const DOOR_S: f64 = 3.0;

impl Settings {
    /// Why vehicles drive on a network, and the key that asks for that.
    pub(crate) fn network_cause(&self) -> (&'static str, &'static str) {
        match &self.floor.graph {
            Some(_) => ("a route graph", "floor.graph"),
            None if self.planner.name == SHORTEST_ROUTE => ("the planner `shortest-route`", "planner.name"),
            None => (
                "a vehicle with a shape",
                if self.fleet.types.is_empty() { "fleet.length_m" } else { "fleet.types" },
            ),
        }
    }

    /// Refuses the keys that are for the other kind of floor.
    pub(super) fn check_network(&self) -> Result<(), InputError> {
        let Self { floor, ports, fleet, .. } = self;
        let of_graphs = [
            ("floor.places", !floor.places.is_empty()),
            ("floor.door_s", floor.door_s.is_some()),
            ("floor.heed_loads", floor.heed_loads.is_some()),
            ("floor.one_way", !floor.one_way.is_empty()),
            ("fleet.start_nodes", fleet.start_nodes.is_some()),
        ];
        for (key, is_set) in of_graphs {
            refuse(
                is_set && floor.graph.is_none(),
                key,
                &format!("{key} is for a route graph"),
                "set floor.graph, or remove it",
            )?;
        }
        let in_file = "change the graph's file";
        let of_grids = [
            ("floor.levels", !floor.levels.is_empty(), in_file),
            ("floor.obstacles", !floor.obstacles.is_empty(), in_file),
            ("floor.lanes", !floor.lanes.is_empty(), in_file),
            ("floor.plan", floor.plan.is_some(), "remove it"),
            ("floor.origin_m", floor.origin_m.is_some(), "remove it"),
            ("ports.loading", ports.loading.is_some(), "name nodes in floor.places.loading"),
            ("ports.unloading", ports.unloading.is_some(), "name nodes in floor.places.unloading"),
            ("ports.charging", ports.charging.is_some(), "name nodes in floor.places.charging"),
            ("ports.names", !ports.names.is_empty(), "remove it; a port has the name of its station or node"),
            ("fleet.starts", fleet.starts.is_some(), "name nodes in fleet.start_nodes"),
            ("fleet.starts_file", fleet.starts_file.is_some(), "name nodes in fleet.start_nodes"),
        ];
        for (key, is_set, fix) in of_grids {
            refuse(
                is_set && floor.graph.is_some(),
                key,
                &format!("{key} is for a grid, and this floor is a route graph"),
                fix,
            )?;
        }
        if !self.has_network() {
            return Ok(());
        }
        let (what, key) = self.network_cause();
        let cause = format!("{what} allows {} types of vehicle at most", u32::BITS);
        refuse(fleet.types.len() > u32::BITS as usize, "fleet.types", &cause, "join those that are alike")?;
        let cause = format!("with {what}, packages go between ports, and not between any cells");
        refuse(self.tasks.between == Some(Between::Cells), key, &cause, "remove tasks.between")
    }

    /// The error for a planner that knows only cells.
    pub(crate) fn planner_needs_cells(&self) -> InputError {
        let cause = format!(
            "`{}` plans discs from cell to cell, and cannot go with {}",
            self.planner.name,
            self.network_cause().0
        );
        InputError::new(cause, format!("use the planner `{FLOW}` or `{SHORTEST_ROUTE}`"))
            .about_key("planner.name")
    }

    /// A plant's doors become zones.
    pub(super) fn lay_doors(&self, grid: &mut Grid) {
        let Some(tracks) = grid.graph().filter(|tracks| !tracks.doors.is_empty()) else { return };
        let (open_s, mut by_cell, mut list) =
            (self.floor.door_s.unwrap_or(DOOR_S), vec![CellRules::NONE; grid.cell_count()], Vec::new());
        for (name, cells) in &tracks.doors {
            let id = ZoneId(list.len() as u32);
            let is_new = |cell: &Cell| {
                by_cell[cell.index()].door.is_none() && by_cell[cell.index()].door.replace(id).is_none()
            };
            let cells: Vec<Cell> = cells.iter().copied().filter(is_new).collect();
            list.extend((!cells.is_empty()).then(|| Zone {
                name: name.clone(),
                label: format!("{name}: a door that takes {open_s} s to open"),
                outline: Vec::new(),
                cells,
                door: Some(Door { open_s, stays_open_s: 0.0 }),
                max_robots: None,
            }));
        }
        grid.set_zones(Zones::new(grid, list, by_cell));
    }

    /// Works out what each type can do, once zones and lifts are laid. A station of a plant that none can use is left out, unless
    /// the keys name it.
    pub(super) fn lay_network(
        &self,
        Drawing { grid, ports, shelving }: &mut Drawing,
    ) -> Result<(), InputError> {
        let (_, key) = self.network_cause();
        let shapes: Vec<_> = self.fleet.builds().iter().map(|build| build.shape(self.floor.cell_m)).collect();
        refuse(
            shelving.values().any(|&kind| kind == Shelving::Block)
                && self.fleet.builds().iter().any(|build| !build.body.is_plain()),
            "fleet",
            "only discs drive into a block of stacks",
            "draw it as racks, with `R`, or give the vehicles a radius",
        )?;
        let beside =
            shelving.keys().flat_map(|&cell| Direction::ALL.map(|way| grid.beside(cell, way))).flatten();
        let racks: Vec<Cell> = grid
            .graph()
            .map_or_else(|| beside.collect(), |tracks| tracks.racks.iter().map(|rack| rack.0).collect());
        let network =
            Network::new(grid, &shapes, &Vec::from_iter(ports.iter().map(|port| port.cell)), &racks)
                .map_err(|kind| {
                    let cause = format!(
                        "`{}` could stand on these lanes in over {MOST_STANCES} ways",
                        self.fleet.name_of(kind as u32)
                    );
                    InputError::new(cause, "give it shorter trailers, or fewer and one-way lanes")
                        .about_key("fleet")
                })?;

        let places = &self.floor.places;
        let listed = [&places.loading, &places.unloading, &places.charging, &places.racks]
            .into_iter()
            .flatten()
            .flatten();
        let mut needed: Vec<(Cell, &str)> = listed
            .flat_map(|name| network.tracks.named(name))
            .flatten()
            .map(|cell| (cell, "place"))
            .collect();
        needed.extend(ports.iter().filter(|_| grid.graph().is_none()).map(|port| (port.cell, "port")));
        let stops = grid.levels().into_iter().flat_map(|levels| &levels.lifts).flat_map(|lift| &lift.stops);
        needed.extend(
            stops.flat_map(|stop| [(stop.landing, "landing of a lift"), (stop.car, "car of a lift")]),
        );
        if let Some((cell, noun)) = needed.into_iter().find(|&(cell, _)| network.visitors(cell) == 0) {
            let cause = format!("no vehicle can get to the {noun} at {} and away again", grid.label(cell));
            let fix = "give vehicles room to turn there or to back out, or move it; one that may not reverse must be able to drive through";
            return Err(InputError::new(cause, fix).about_key(key));
        }
        ports.retain(|port| network.visitors(port.cell) != 0);
        grid.parking.retain(|&cell| network.visitors(cell) != 0);
        grid.set_network(network);
        Ok(())
    }
}

/// Gives the ports of a plant their stations' names, and makes one port of a station's nodes.
pub(super) fn name_stations(floor: &mut Floor) {
    let Some(tracks) = floor.grid.network().map(|network| network.tracks.clone()) else { return };
    let ports =
        |floor: &Floor, cells: &[Cell]| Vec::from_iter(cells.iter().filter_map(|&cell| floor.port_at(cell)));
    floor.join(&Vec::from_iter(
        tracks.stations.iter().map(|(_, cells)| ports(floor, cells)).filter(|ports| !ports.is_empty()),
    ));
    for (names, cells) in &tracks.stations {
        // The last name is the one that it keeps.
        ports(floor, cells)
            .first()
            .into_iter()
            .for_each(|&port| names.iter().rev().for_each(|name| floor.rename(port, name)));
    }
    floor.frame = tracks.frame.or(floor.frame);
}

impl Scenario {
    /// Refuses trips that lanes which are closed to laden vehicles, or to unladen ones, leave no way for. Returns a note on the
    /// stations that no vehicle can use.
    pub(crate) fn review_network(&self) -> Result<Option<String>, InputError> {
        let (Self { settings, floor, .. }, Some(network)) = (self, self.floor.grid.network()) else {
            return Ok(None);
        };
        let mut trips: Vec<([Cell; 2], bool)> = Vec::new();
        if network.heeds_loads {
            let (laden, pickups) = (self.mix(), floor.port_cells(PortKind::Loading));
            trips.extend(laden.iter().map(|&(ends, _)| (ends, true)));
            let pickups = pickups.into_iter().filter(|&cell| laden.iter().any(|trip| trip.0[0] == cell));
            trips.extend(
                pickups.flat_map(|pickup| laden.iter().map(move |trip| ([trip.0[1], pickup], false))),
            );
        }
        for ([from, to], is_laden) in trips
            .into_iter()
            .filter(|([from, to], _)| from.max(to) != &Cell::UNCHOSEN && floor.grid.are_level(*from, *to))
        {
            let drive = Drive {
                gait: Gait { speed: 1.0, acceleration: 1.0, quarter_turn_s: 0.0 },
                reverse_speed: 1.0,
                is_laden,
            };
            let has_way = |kind: u16| {
                let costs = network.costs_to(kind, to, &drive);
                network.stances_on(kind, from).any(|stance| costs[stance as usize].is_finite())
            };
            let [from, to] = [from, to].map(|cell| floor.grid.label(cell));
            let cause = format!(
                "no {} vehicle may drive from {from} to {to}",
                if is_laden { "laden" } else { "unladen" }
            );
            let fix = "the graph closes edges by load; say in floor.places where loading and unloading are, or set floor.heed_loads = false";
            refuse(!(0..settings.fleet.builds().len() as u16).any(has_way), "floor.graph", &cause, fix)?;
        }
        let lost = network
            .tracks
            .stations
            .iter()
            .filter(|(_, cells)| cells.iter().all(|&cell| network.visitors(cell) == 0));
        let names: Vec<&String> = lost.map(|(names, _)| &names[0]).collect();
        Ok((!names.is_empty()).then(|| {
            format!(
                "left out, since these vehicles cannot get there and away again: {}",
                some_of(&names, "station")
            )
        }))
    }
}
