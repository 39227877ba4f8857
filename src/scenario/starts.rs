//! Where the robots start.

use rustc_hash::FxHashSet;

use super::graph::cells_named;
use super::{Build, InputError, Scenario, Settings, Source, refuse, unused_cell};
use crate::floor::network::{Network, StanceId};
use crate::floor::{Cell, Floor, Grid, MobilityClass, PortKind, Vacancies};

/// `None` if that is left to the seed.
pub(super) fn listed(settings: &Settings, floor: &Floor) -> Result<Option<Vec<Cell>>, InputError> {
    let (robots, cells) = (settings.fleet.robots, floor.grid.floor_cells().count());
    if let Some(names) = &settings.fleet.start_nodes {
        let cause = format!("there are {robots} robots, but only {} starts", names.len());
        refuse(
            names.len() < robots,
            "fleet.start_nodes",
            &cause,
            "name a node for each robot, or remove the key",
        )?;
        let cells =
            names[..robots].iter().map(|name| Ok(cells_named(&floor.grid, name, "fleet.start_nodes")?[0]));
        return cells.collect::<Result<_, _>>().map(Some);
    }
    let cause = format!("{robots} robots do not fit on the {cells} cells that they can reach");
    refuse(
        robots > cells && floor.grid.network().is_none(),
        "fleet.robots",
        &cause,
        "use fewer robots or a larger floor",
    )?;
    let Some(listed) = &settings.fleet.starts else {
        // Kiva robots start from their homes, while there are enough.
        let homes = (settings.tasks.source == Source::Kiva).then(|| floor.port_cells(PortKind::Unloading));
        return Ok(homes.and_then(|homes| Some(homes.get(..robots)?.to_vec())));
    };
    let cause = format!("there are {robots} robots, but only {} starts", listed.len());
    let fix = "list a start for each robot, or remove fleet.starts to place them by the seed";
    refuse(listed.len() < robots, "fleet.starts", &cause, fix)?;
    let mut taken = FxHashSet::default();
    let cells = listed[..robots].iter().map(|&xy| unused_cell(&floor.grid, xy, &mut taken, "the start"));
    cells.collect::<Result<_, _>>().map(Some).map_err(|error| error.about_key("fleet.starts"))
}

impl Scenario {
    /// By robot.
    pub(crate) fn classes(&self) -> impl Iterator<Item = MobilityClass> {
        let closed_to = self.floor.grid.restricted_types().0;
        self.settings
            .fleet
            .roster()
            .map(move |build| MobilityClass(closed_to & 1_u32.unbounded_shl(build.kind)))
    }

    /// Gives each robot the first of these cells that is left, and that the zones allow it. Robots that are kept out of
    /// some choose first.
    pub(crate) fn seat(&self, mut cells: Vec<Cell>) -> Result<Vec<Cell>, InputError> {
        let (robots, grid) = (self.settings.fleet.robots, &self.floor.grid);
        if let Some(network) = grid.network() {
            return self.seat_on(network, cells);
        }
        let mut vacancies = Vacancies::new(grid, []);
        if vacancies.is_none() && grid.levels().is_none() {
            cells.truncate(robots);
            return Ok(cells);
        }
        let mut classes: Vec<(usize, MobilityClass)> = self.classes().enumerate().collect();
        classes.sort_by_key(|&(_, class)| std::cmp::Reverse(class.0));
        let (mut starts, mut taken) = (vec![Cell::default(); robots], FxHashSet::default());
        for group in classes.chunk_by(|a, b| a.1 == b.1) {
            let mut offered = cells.iter().copied();
            for &(robot, class) in group {
                let start = offered
                    .find(|&cell| !taken.contains(&cell) && may_start(grid, vacancies.as_mut(), class, cell));
                let cause =
                    || format!("{robots} robots do not fit on the cells that the zones and lifts allow them");
                starts[robot] = start
                    .ok_or_else(|| InputError::new(cause(), "use fewer robots").about_key("fleet.robots"))?;
                taken.insert(starts[robot]);
            }
        }
        Ok(starts)
    }

    /// Nodes go first. Where that leaves gaps that are too short, the vehicles stand as close as they can.
    fn seat_on(&self, network: &Network, mut cells: Vec<Cell>) -> Result<Vec<Cell>, InputError> {
        let (robots, grid) = (self.settings.fleet.robots, &self.floor.grid);
        cells.sort_by_key(|&cell| network.tracks.at(cell).is_none_or(|place| !place.is_node));
        let mut starts = self.fit(network, &cells, robots);
        if starts.len() < robots {
            starts = self.fit(network, &packed(grid, network), robots);
        }
        let cause =
            format!("{robots} vehicles do not fit on the lanes, which have room for {}", starts.len());
        refuse(starts.len() < robots, "fleet.robots", &cause, "use fewer")?;
        Ok(starts.into_iter().map(|(cell, _)| cell).collect())
    }

    /// Gives each of so many robots the first of the cells on which it stands clear of those before it, until one finds none.
    fn fit(&self, network: &Network, cells: &[Cell], robots: usize) -> Vec<(Cell, StanceId)> {
        let (grid, mut fleet) = (&self.floor.grid, self.settings.fleet.clone());
        fleet.robots = robots;
        let (mut vacancies, mut is_barred) =
            (Vacancies::new(grid, []), vec![false; network.areas.of_stances()]);
        let (mut offered, restricted) = (vec![cells.iter(); fleet.builds().len()], grid.restricted_types().0);
        // By a stance's area.
        let mut seated: Vec<Option<(u16, StanceId)>> = vec![None; is_barred.len()];
        let seat = |build: Build| {
            let (kind, class) = (build.kind as u16, MobilityClass(restricted & 1 << build.kind));
            let area = |stance| network.roadmap(kind).stance(stance).areas[1];
            let (cell, stance) = offered[usize::from(kind)].find_map(|&cell| {
                let is_wedged = |stance: StanceId| {
                    let mut met = Vec::new();
                    let is_free = network.gets_away((kind, stance), |made| {
                        let before = met.len();
                        met.extend(
                            network
                                .areas
                                .stands_in(made.areas[1])
                                .iter()
                                .filter_map(|&stand| seated[stand as usize]),
                        );
                        met.len() > before
                    });
                    !is_free && !met.iter().all(|&other| network.could_part([(kind, stance), other]))
                };
                let is_free = |&stance: &StanceId| {
                    !is_barred[area(stance) as usize]
                        && !network.roadmap(kind).is_way_out(stance)
                        && !is_wedged(stance)
                };
                let stance = network.stances_on(kind, cell).find(is_free)?;
                may_start(grid, vacancies.as_mut(), class, cell).then_some((cell, stance))
            })?;
            network.areas.stands_in(area(stance)).iter().for_each(|&other| is_barred[other as usize] = true);
            seated[area(stance) as usize] = Some((kind, stance));
            Some((cell, stance))
        };
        fleet.roster().map_while(seat).collect()
    }

    /// How each robot stands on its start.
    pub(crate) fn stances(&self, network: &Network, starts: &[Cell]) -> Result<Vec<StanceId>, InputError> {
        let seats = self.fit(network, starts, starts.len());
        let wrong = starts
            .iter()
            .enumerate()
            .find(|&(robot, cell)| seats.get(robot).is_none_or(|seat| seat.0 != *cell));
        wrong.map_or(Ok(seats.iter().map(|&(_, stance)| stance).collect()), |(robot, &cell)| {
            let cause = format!(
                "robot {robot} cannot start at {}: it has no room there, or no way from there",
                self.floor.grid.label(cell)
            );
            let key =
                if self.settings.fleet.start_nodes.is_some() { "fleet.start_nodes" } else { "fleet.starts" };
            Err(InputError::new(cause, "move it, or remove the key").about_key(key))
        })
    }

    /// How many robots can stand on the floor.
    pub(crate) fn room(&self) -> usize {
        let (grid, cells) = (&self.floor.grid, self.floor.grid.floor_cells().count());
        grid.network().map_or(cells, |network| self.fit(network, &packed(grid, network), cells).len())
    }

    pub(crate) fn check_starts_in_zones(&self) -> Result<(), InputError> {
        let grid = &self.floor.grid;
        if let Some(network) = grid.network() {
            return match &self.starts {
                Some(starts) => self.stances(network, starts).map(drop),
                None => self.seat(grid.floor_cells().collect()).map(drop),
            };
        }
        let mut vacancies = Vacancies::new(grid, []);
        if vacancies.is_none() && grid.levels().is_none() {
            return Ok(());
        }
        let Some(starts) = &self.starts else { return self.seat(grid.floor_cells().collect()).map(drop) };
        let wrong = starts
            .iter()
            .zip(self.classes())
            .find(|&(&cell, class)| !may_start(grid, vacancies.as_mut(), class, cell));
        wrong.map_or(Ok(()), |(&cell, _)| {
            let cause = format!(
                "the start at {} is in a zone that is full, or in a place that is closed to that robot",
                grid.label(cell)
            );
            Err(InputError::new(cause, "move it out of there").about_key("fleet.starts"))
        })
    }
}

/// The cells of a network in an order in which neighbours follow each other.
fn packed(grid: &Grid, network: &Network) -> Vec<Cell> {
    let mut stack: Vec<Cell> = grid.floor_cells().filter(|&cell| network.visitors(cell) != 0).collect();
    let mut seen = FxHashSet::default();
    let next = || {
        let cell = std::iter::from_fn(|| stack.pop()).find(|&cell| seen.insert(cell))?;
        stack.extend(grid.onward(cell));
        Some(cell)
    };
    std::iter::from_fn(next).collect()
}

/// If so, the robot takes its place under any cap.
fn may_start(grid: &Grid, vacancies: Option<&mut Vacancies>, class: MobilityClass, cell: Cell) -> bool {
    grid.is_open_to(class, cell) && vacancies.is_none_or(|vacancies| vacancies.take(class, None, cell))
}
