//! What stock stands on, and the cells to which that may move.

use rustc_hash::FxHashSet;

use super::survey::Survey;
use crate::floor::{Cell, Direction, PortKind, Shelving};
use crate::scenario::Draw;

#[derive(Debug, Default)]
pub(super) struct Shelves {
    /// In order.
    pub(super) homes: Vec<Cell>,
    /// Those that stay where they are.
    pub(super) fixed: Vec<Cell>,
    /// Where the others may stand, which includes their homes.
    pub(super) area: Vec<Cell>,
    /// As one is drawn.
    pub(super) symbol: u8,
    /// Those of the research benchmarks have endpoints, and this rule for their goals.
    pub(super) draw: Option<Draw>,
}

impl Shelves {
    /// `None` if the site has none.
    pub(super) fn new(survey @ Survey { scenario, floor, grid, .. }: &Survey) -> Option<Self> {
        let tasks = &scenario.settings.tasks;
        let draw = tasks.source.deals_goals().then(|| tasks.draw.unwrap_or(Draw::Endpoint));
        let racks = floor.shelving.iter().filter(|&(_, &kind)| kind == Shelving::Rack).map(|(&cell, _)| cell);
        let all: Vec<Cell> = match draw {
            Some(_) => floor.endpoints_by_shelf().into_keys().filter(|&cell| survey.is_wall(cell)).collect(),
            None => grid.unladen_only_cells().chain(racks).collect(),
        };
        let symbol = survey.symbol(*all.first()?)?;
        let endpoints =
            FxHashSet::from_iter(draw.map(|_| floor.port_cells(PortKind::Loading)).unwrap_or_default());
        let (mut homes, fixed): (Vec<Cell>, _) =
            all.iter().partition(|&&cell| survey.may_change(cell) && survey.are_alike(cell, all[0]));
        homes.sort_unstable();
        // The stock keeps to the columns that it has now, and leaves room round ports.
        let columns = || all.iter().chain(&endpoints).map(|&cell| grid.xy(cell).0);
        let columns = columns().min()?..=columns().max()?;
        let is_port = |cell: Cell| floor.port_at(cell).is_some() && !endpoints.contains(&cell);
        let mouths = FxHashSet::from_iter(
            floor.lanes.iter().filter(|lane| lane.shelving == Shelving::Block).map(|lane| lane.mouth),
        );
        let may_take = |&cell: &Cell| {
            let is_open = (survey.is_vacant(cell) && grid.is_two_way(cell))
                || (endpoints.contains(&cell) && survey.may_change(cell));
            let is_by_port =
                Direction::ALL.into_iter().filter_map(|way| survey.beside(cell, way)).any(is_port);
            is_open
                && !is_by_port
                && !mouths.contains(&cell)
                && columns.contains(&grid.xy(cell).0)
                && survey.are_alike(cell, all[0])
        };
        let area = homes.iter().copied().chain(grid.floor_cells().filter(may_take)).collect();
        Some(Self { homes, fixed, area, symbol, draw })
    }
}
