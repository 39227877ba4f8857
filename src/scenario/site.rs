//! Checks that ports and demand fit the floor.

use std::cmp::Reverse;

use rustc_hash::FxHashSet;

use super::{
    Between, Draw, InputError, Settings, Source, Subject, drawing, network, port_named, ports, refuse,
    unused_cell,
};
use crate::floor::{Bfs, Cell, DistanceTable, Drawing, Floor, Port, PortKind};

impl Settings {
    /// Adds the listed ports, and walls off whatever robots could not both enter and leave.
    pub(crate) fn floor_of(&self, mut drawing: Drawing) -> Result<Floor, InputError> {
        let listed = [
            (PortKind::Loading, &self.ports.loading),
            (PortKind::Unloading, &self.ports.unloading),
            (PortKind::Charging, &self.ports.charging),
        ];
        for (kind, _) in listed.iter().filter(|(_, list)| list.is_some()) {
            drawing.ports.retain(|port| port.kind != *kind);
        }
        drawing::furnish(&self.floor, &mut drawing)?;
        let drawn: FxHashSet<Cell> = drawing.ports.iter().map(|port| port.cell).collect();
        let mut taken = drawn.clone();
        for (kind, list) in listed {
            let name = kind.name();
            for &xy in list.iter().flatten() {
                let cell = unused_cell(&drawing.grid, xy, &mut taken, &format!("the {name} port"));
                let cell = cell.map_err(|error| error.about_key(&format!("ports.{name}")))?;
                drawing.ports.push(Port::new(cell, kind));
            }
        }
        let chargers = drawing.ports.iter().filter(|port| port.is_charger()).count();
        let mut wanted: usize =
            self.sections().map(|section| section.chargers(chargers)).sum::<Result<_, _>>()?;
        drawing.ports.retain(|port| {
            !port.is_charger() || wanted.checked_sub(1).inspect(|&left| wanted = left).is_some()
        });

        self.sections().try_for_each(|section| section.connect(self, &mut drawing))?;
        let is_unconnected = drawing.grid.levels().is_some_and(|levels| levels.lifts.is_empty());
        let name =
            drawing.grid.levels().and_then(|levels| levels.list.get(1)).map_or("", |level| &level.name);
        refuse(
            is_unconnected,
            "floor.levels[0]",
            &format!("no lift reaches the level `{name}`"),
            "add [[lifts]] with a stop on each level",
        )?;
        let in_use = working_area(&drawing)?;
        if let Some(port) = drawing.ports.iter().find(|port| !in_use[port.cell.index()]) {
            let (name, (_, y)) = (port.kind.name(), drawing.grid.xy(port.cell));
            let cause = format!(
                "the {} at {} is out of reach: robots cannot get there and back from the rest of the floor",
                if port.is_charger() { "charger".to_owned() } else { format!("{name} port") },
                drawing.grid.label(port.cell)
            );
            let subject = if drawn.contains(&port.cell) {
                Subject::Row(y)
            } else {
                Subject::Key(format!("ports.{name}"))
            };
            let fix = "open a way in and out through the walls or lanes, or move the port";
            return Err(InputError::new(cause, fix).about(subject));
        }
        drawing.grid.cut_off(drawing.grid.free_cells().filter(|cell| !in_use[cell.index()]).collect());
        self.lay_doors(&mut drawing.grid);
        self.sections().try_for_each(|section| section.lay(self, &mut drawing))?;
        // A network cannot have cells that only unladen robots cross. That mix is refused once the floor is known.
        if self.has_network() && !drawing.grid.has_unladen_only_cells() {
            self.lay_network(&mut drawing)?;
        }
        let mut floor = Floor::new(drawing, self.floor.cell_m);
        floor.frame = self.floor.frame();
        network::name_stations(&mut floor);
        ports::arrange(&self.ports, &mut floor)?;
        Ok(floor)
    }
}

/// By cell, whether robots can use it. Those of lifts are in use.
pub(crate) fn working_area(drawing @ Drawing { grid, .. }: &Drawing) -> Result<Vec<bool>, InputError> {
    // Only what can be used of a plant is laid.
    if grid.graph().is_some() {
        return Ok((0..grid.cell_count() as u32).map(|cell| grid.is_free(Cell(cell))).collect());
    }
    let levels = grid.levels().map_or(1, |levels| levels.list.len());
    let area: Vec<Cell> = (0..levels).flat_map(|level| working_cells(drawing, level)).collect();
    if area.is_empty() {
        return Err(
            InputError::new("the floor has no free cell", "mark free cells with `.`").about(Subject::Row(0))
        );
    }
    let mut in_use = vec![false; grid.cell_count()];
    let of_lifts = grid.free_cells().filter(|&cell| grid.is_in_lift(cell));
    area.into_iter().chain(of_lifts).for_each(|cell| in_use[cell.index()] = true);
    Ok(in_use)
}

/// The cells with a way to and from the heart of a level, which is in the region with the most ports, or else the most cells.
fn working_cells(Drawing { grid, ports, .. }: &Drawing, level: usize) -> Vec<Cell> {
    const HEARTS_TRIED: usize = 8;
    let mut bfs = Bfs::new(grid);
    let port_cells: FxHashSet<Cell> =
        ports.iter().filter(|port| !port.is_charger()).map(|port| port.cell).collect();
    let worth = |cells: &[Cell]| (cells.iter().filter(|cell| port_cells.contains(cell)).count(), cells.len());
    let regions = bfs
        .regions(grid.floor_cells().filter(|&cell| grid.level_of(cell) == Some(level)), |cell| {
            grid.successors(cell).chain(grid.predecessors(cell)).filter(|&next| !grid.is_in_lift(next))
        });
    let region = regions.min_by_key(|cells| Reverse(worth(cells))).unwrap_or_default();
    // One-way lanes can split a region further, so a few hearts are tried until one holds most of it.
    let mut area: Vec<Cell> = Vec::new();
    for &heart in region.iter().step_by(region.len().div_ceil(HEARTS_TRIED).max(1)) {
        let back = DistanceTable::new(grid, heart);
        let cells: Vec<Cell> =
            bfs.reach(heart, |cell| grid.successors(cell)).filter(|&cell| back.reaches_from(cell)).collect();
        if cells.len() > area.len() {
            area = cells;
        }
        if 2 * area.len() > region.len() {
            break;
        }
    }
    area
}

pub(super) fn check_demand(settings: &Settings, floor: &Floor) -> Result<(), InputError> {
    let source = settings.tasks.source;
    refuse(
        settings.tasks.draw.is_some() && !matches!(source, Source::Kiva | Source::Workstations),
        "tasks.draw",
        "only the sources `kiva` and `workstations` draw goals among shelves",
        "remove tasks.draw, or set tasks.source",
    )?;
    refuse(
        settings.tasks.draw == Some(Draw::Shelf)
            && floor.endpoints_by_shelf().values().flatten().collect::<FxHashSet<_>>().len() < 2,
        "tasks.draw",
        "fewer than two loading ports lie beside a shelf",
        "draw shelves as `@` beside them, or remove tasks.draw",
    )?;
    if source.reads_file() || settings.picks_units() || matches!(source, Source::Submitted | Source::Table) {
        return Ok(());
    }
    if floor.grid.graph().is_some() {
        return check_stations(settings, floor);
    }
    if settings.tasks.between == Some(Between::Cells)
        && !source.deals_goals()
        && floor.grid.network().is_none()
    {
        let error =
            InputError::new("a package needs two free cells, and the floor has one", "use a larger floor");
        return floor.grid.floor_cells().nth(1).map(drop).ok_or(error.about(Subject::Row(0)));
    }
    for &kind in &PortKind::ALL[..if source == Source::Kiva { 1 } else { 2 }] {
        if floor.port_cells(kind).is_empty() {
            let (name, letter) = (kind.name(), kind.letter());
            let fix = match floor.grid.network() {
                Some(_) => format!("draw one as `{letter}`, or list one in ports.{name}"),
                None => format!(
                    "draw one as `{letter}`, list one in ports.{name}, or set tasks.between = \"cells\""
                ),
            };
            return Err(InputError::new(format!("the floor has no {name} port"), fix).about(Subject::Row(0)));
        }
    }
    Ok(())
}

/// A package needs somewhere to go from each station at which it may start.
fn check_stations(settings: &Settings, floor: &Floor) -> Result<(), InputError> {
    let weights = port_weights(settings, floor)?;
    let [origins, destinations] = PortKind::ALL
        .map(|kind| Vec::from_iter(floor.ports_of(kind).filter(|port| weights.get(port.0) != Some(&0.0))));
    let is_stuck = origins.is_empty()
        || (floor.lanes.is_empty()
            && origins.iter().any(|origin| destinations.iter().all(|other| other == origin)));
    let is_short = is_stuck || destinations.is_empty();
    refuse(
        is_short && settings.fleet.builds().iter().all(|build| build.body.has_trailer()),
        "fleet.trailer_m",
        "the part of the graph that trains can use has no station to load at with another to unload at",
        "a train needs a loop through its stations with no corner of more than 100°, since it does not reverse",
    )?;
    refuse(
        is_short,
        "floor.graph",
        "the graph needs a station to load at, and another to unload at",
        "name nodes in floor.places.loading and floor.places.unloading, or let `waresim import` choose some",
    )
}

pub(super) fn port_weights(Settings { tasks, .. }: &Settings, floor: &Floor) -> Result<Vec<f64>, InputError> {
    if tasks.weights.is_empty() {
        return Ok(Vec::new());
    }
    refuse(
        !matches!(tasks.source, Source::Saturated | Source::Poisson) || tasks.between == Some(Between::Cells),
        "tasks.weights",
        "weights apply only to packages that are drawn between ports",
        "remove tasks.weights",
    )?;
    let mut weights = vec![1.0; floor.ports.len()];
    for (name, &weight) in &tasks.weights {
        weights[port_named(floor, name).map_err(|error| error.about_key("tasks.weights"))?.0] = weight;
    }
    for kind in PortKind::ALL {
        let is_unused = floor.ports_of(kind).all(|port| weights[port.0] == 0.0);
        let cause = format!("every {} port has weight 0", kind.name());
        refuse(is_unused, "tasks.weights", &cause, "give one a weight above 0")?;
    }
    Ok(weights)
}
