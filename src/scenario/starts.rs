//! Where the robots start.

use rustc_hash::FxHashSet;

use super::{InputError, Scenario, Settings, Source, refuse, unused_cell};
use crate::floor::{Cell, Floor, Grid, MobilityClass, PortKind, Vacancies};

/// `None` if that is left to the seed.
pub(super) fn listed(settings: &Settings, floor: &Floor) -> Result<Option<Vec<Cell>>, InputError> {
    let (robots, cells) = (settings.fleet.robots, floor.grid.floor_cells().count());
    let cause = format!("{robots} robots do not fit on the {cells} cells that they can reach");
    refuse(robots > cells, "fleet.robots", &cause, "use fewer robots or a larger floor")?;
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

    pub(crate) fn check_starts_in_zones(&self) -> Result<(), InputError> {
        let grid = &self.floor.grid;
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

/// If so, the robot takes its place under any cap.
fn may_start(grid: &Grid, vacancies: Option<&mut Vacancies>, class: MobilityClass, cell: Cell) -> bool {
    grid.is_open_to(class, cell) && vacancies.is_none_or(|vacancies| vacancies.take(class, None, cell))
}
