//! Ports, chargers and parking places, and where each may stand.

use rustc_hash::{FxHashMap, FxHashSet};

use super::brief::{Range, Thing};
use super::survey::Survey;
use crate::floor::{Cell, Direction, PortId, PortKind};
use crate::scenario::{InputError, Place, port_named};

/// Of one piece. On a larger floor they are thinned out evenly.
const MOST_SPOTS: usize = 3000;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Spot {
    pub(super) cells: Vec<Cell>,
    /// If it is a niche in a wall, the cell before each of them.
    pub(super) entrances: Vec<Cell>,
}

impl Spot {
    /// Where it meets the traffic.
    pub(super) fn stands(&self) -> &[Cell] {
        if self.is_niche() { &self.entrances } else { &self.cells }
    }

    pub(super) fn is_niche(&self) -> bool {
        !self.entrances.is_empty()
    }

    fn on_the_floor(cells: Vec<Cell>) -> Self {
        Self { cells, entrances: Vec::new() }
    }
}

#[derive(Debug)]
pub(super) struct Piece {
    pub(super) thing: Thing,
    /// A parking place has none.
    pub(super) port: Option<PortId>,
    /// The other spots that it may take.
    pub(super) options: Vec<usize>,
}

/// The ports come first, in their order. Each piece's home is the spot with its own number.
#[derive(Debug, Default)]
pub(super) struct Pieces {
    pub(super) list: Vec<Piece>,
    pub(super) spots: Vec<Spot>,
    /// Groups of destinations that could change places with each other.
    pub(super) deals: Vec<Vec<usize>>,
}

impl Pieces {
    pub(super) fn new(
        survey @ Survey { scenario, floor, grid, brief, .. }: &Survey,
    ) -> Result<Self, InputError> {
        let kept = brief.keep.iter().map(|name| {
            match PortKind::ALL.into_iter().find(|kind| kind.name().eq_ignore_ascii_case(name)) {
                Some(kind) => Ok(floor.ports_of(kind).collect()),
                None => port_named(floor, name)
                    .map(|port| vec![port])
                    .map_err(|error| error.at(Place::whole("--keep"))),
            }
        });
        let mut kept = FxHashSet::from_iter(kept.collect::<Result<Vec<_>, _>>()?.concat());
        // A benchmark's endpoints go with its shelves.
        if scenario.settings.tasks.source.deals_goals() && brief.moves(Thing::Shelves) {
            kept.extend(floor.ports_of(PortKind::Loading));
        }
        let mut pieces = Self::default();
        let ports = floor.port_ids().map(|port| {
            (
                if floor.ports[port.0].is_charger() { Thing::Chargers } else { Thing::Ports },
                Some(port),
                floor.cells_of(port).to_vec(),
            )
        });
        for (thing, port, cells) in
            ports.chain(grid.parking.iter().map(|&cell| (Thing::Parking, None, vec![cell])))
        {
            let entrances = niche(survey, &cells)
                .into_iter()
                .flat_map(|out| cells.iter().filter_map(move |&cell| survey.beside(cell, out)));
            pieces.spots.push(Spot { entrances: entrances.collect(), cells });
            pieces.list.push(Piece { thing, port, options: Vec::new() });
        }
        let is_free = |piece: &Piece, home: &Spot| {
            piece.port.is_none_or(|port| !kept.contains(&port))
                && home.cells.iter().all(|&cell| survey.may_change(cell))
        };
        let mouths = FxHashSet::from_iter(floor.lanes.iter().map(|lane| lane.mouth));
        let (outer, vacant) =
            (survey.outer_walls(), Vec::from_iter(grid.floor_cells().filter(|&cell| survey.is_vacant(cell))));
        let is_outer = |cell: Cell| {
            Direction::ALL
                .into_iter()
                .any(|way| survey.beside(cell, way).is_none_or(|next| outer.contains(&next)))
        };
        let mut numbers = FxHashMap::<Spot, usize>::default();
        for (number, piece) in
            pieces.list.iter_mut().enumerate().filter(|(_, piece)| brief.moves(piece.thing))
        {
            let home = pieces.spots[number].clone();
            let is_on_wall = Direction::ALL.into_iter().any(|way| survey.has_wall(home.cells[0], way));
            let range = match piece.thing {
                _ if !is_free(piece, &home) => continue,
                Thing::Ports if grid.graph().is_some() => continue,
                Thing::Ports => brief.ports_to,
                _ if is_on_wall && grid.graph().is_none() => Range::AnyWall,
                _ => Range::Anywhere,
            };
            let mut options = if grid.graph().is_some() { Vec::new() } else { along_its_wall(survey, &home) };
            match range {
                _ if home.cells.len() > 1 => {}
                Range::OwnWall => {}
                Range::AnyWall if home.is_niche() => {
                    let sides = vacant.iter().flat_map(|&cell| {
                        Direction::ALL.map(|way| (survey.beside(cell, way), way.opposite()))
                    });
                    options.extend(sides.filter_map(|(wall, out)| {
                        recess(survey, &home, vec![wall.filter(|wall| outer.contains(wall))?], out)
                    }));
                }
                _ => {
                    let cells = vacant.iter().filter(|&&cell| range == Range::Anywhere || is_outer(cell));
                    options.extend(cells.map(|&cell| Spot::on_the_floor(vec![cell])));
                }
            }
            options.retain(|spot| {
                spot.stands()
                    .iter()
                    .all(|cell| survey.are_alike(*cell, home.stands()[0]) && !mouths.contains(cell))
            });
            let step = options.len().div_ceil(MOST_SPOTS).max(1);
            for spot in options.into_iter().step_by(step) {
                piece.options.push(*numbers.entry(spot).or_insert_with_key(|spot| {
                    pieces.spots.push(spot.clone());
                    pieces.spots.len() - 1
                }));
            }
        }
        for port in floor
            .ports_of(PortKind::Unloading)
            .filter(|_| brief.moves(Thing::Destinations) && grid.graph().is_none())
        {
            // Times and servers go with a port's name, so they must not differ.
            let traits = |port: usize| {
                (
                    pieces.spots[port].cells.len(),
                    floor.servers(PortId(port)),
                    scenario.port_times.get(port).copied(),
                )
            };
            let is_like = |group: &&mut Vec<usize>| {
                traits(group[0]) == traits(port.0)
                    && survey.are_alike(floor.ports[group[0]].cell, floor.ports[port.0].cell)
            };
            if is_free(&pieces.list[port.0], &pieces.spots[port.0]) {
                match pieces.deals.iter_mut().find(is_like) {
                    Some(group) => group.push(port.0),
                    None => pieces.deals.push(vec![port.0]),
                }
            }
        }
        pieces.deals.retain(|group| group.len() > 1);
        Ok(pieces)
    }
}

/// If these cells are set into a wall, alone or in a row with other ports: the way out of them.
fn niche(survey: &Survey, cells: &[Cell]) -> Option<Direction> {
    let is_port = |cell: &Cell| survey.floor.port_at(*cell).is_some();
    let is_open = |cell: Option<Cell>| cell.is_some_and(|cell| survey.grid.is_free(cell) && !is_port(&cell));
    let is_set_in = |cell: Cell, out: Direction| {
        let beyond_the_row = |way| {
            std::iter::successors(survey.beside(cell, way), |&next| survey.beside(next, way))
                .find(|next| !is_port(next))
        };
        let sides = across(out).map(beyond_the_row);
        is_open(survey.beside(cell, out))
            && survey.has_wall(cell, out.opposite())
            && sides.into_iter().all(|side| side.is_some_and(|side| survey.is_wall(side)))
    };
    Direction::ALL.into_iter().find(|&out| cells.iter().all(|&cell| is_set_in(cell, out)))
}

/// A new niche in these cells of a wall, if it opens no way through that, and has room before it.
fn recess(survey: &Survey, home: &Spot, cells: Vec<Cell>, out: Direction) -> Option<Spot> {
    let is_solid = |cell: Cell| survey.is_wall(cell) || home.cells.contains(&cell);
    let is_closed = |&cell: &Cell| {
        let around =
            across(out).into_iter().chain([out.opposite()]).filter_map(|way| survey.beside(cell, way));
        survey.may_change(cell) && around.chain([cell]).all(is_solid)
    };
    let entrances =
        cells.iter().map(|&cell| survey.beside(cell, out).filter(|&before| survey.is_vacant(before)));
    let entrances = entrances.collect::<Option<_>>().filter(|_| cells.iter().all(is_closed))?;
    Some(Spot { cells, entrances })
}

pub(super) fn across(way: Direction) -> [Direction; 2] {
    match way {
        Direction::East | Direction::West => [Direction::North, Direction::South],
        _ => [Direction::East, Direction::West],
    }
}

/// Where it can slide to, as far as its wall goes straight.
fn along_its_wall(survey: &Survey, home: &Spot) -> Vec<Spot> {
    let slide = |way: Direction| {
        let moved = move |cells: &Vec<Cell>| cells.iter().map(|&cell| survey.beside(cell, way)).collect();
        std::iter::successors(Some(home.cells.clone()), moved).skip(1)
    };
    if let Some(out) = niche(survey, &home.cells) {
        let is_in_wall = |&cell: &Cell| {
            survey.beside(cell, out).is_some_and(|before| survey.grid.is_free(before))
                && (survey.is_wall(cell) || survey.floor.port_at(cell).is_some())
        };
        let slid = across(out)
            .into_iter()
            .flat_map(|way| slide(way).take_while(|cells| cells.iter().all(is_in_wall)));
        return slid.filter_map(|cells| recess(survey, home, cells, out)).collect();
    }
    let mut spots = Vec::new();
    for wall in Direction::ALL {
        let is_on_wall = |cells: &Vec<Cell>| {
            cells.iter().all(|&cell| survey.grid.is_free(cell) && survey.has_wall(cell, wall))
        };
        let slid = across(wall)
            .into_iter()
            .filter(|_| is_on_wall(&home.cells))
            .flat_map(|way| slide(way).take_while(is_on_wall));
        let has_room = |cells: &Vec<Cell>| {
            cells.iter().all(|&cell| survey.is_vacant(cell) || home.cells.contains(&cell))
        };
        spots.extend(slid.filter(has_room).map(Spot::on_the_floor));
    }
    spots
}
