//! Route graphs, and vehicles with a shape.
//!
//! | Part | Is |
//! |---|---|
//! | [`plant`] | The graph as its file gives it |
//! | [`usable`], [`cutting`], [`laying`] | From that to tracks, and to a grid under which their places are filed |
//! | [`tracks`] | Places and the lanes between them. A grid has tracks too, for vehicles that are longer than its cells |
//! | [`steering`], [`roadmap`] | For each type: how it can stand on each place, and its drives and turns |
//! | [`shape`], [`areas`] | What each of those claims, and which claims conflict |
//! | [`distances`], [`costs`] | How far and how long it is to a goal |
//! | [`drawing`] | A graph's lines and arrows, for the report and the window |

mod areas;
mod convex;
mod costs;
mod cutting;
mod distances;
pub(crate) mod drawing;
mod laying;
mod one_way;
mod parts;
pub(crate) mod plant;
mod roadmap;
mod shape;
mod steering;
mod tracks;
mod usable;
mod walls;
mod wedges;

use std::sync::Arc;

pub(crate) use self::areas::Areas;
use self::areas::Setting;
pub(crate) use self::convex::Convex;
use self::costs::CostTables;
pub(crate) use self::costs::Costs;
pub(in crate::floor) use self::distances::Distances;
pub(crate) use self::laying::{Laid, MOST_PLACES, Oversize, Survey};
pub(crate) use self::parts::strong_parts;
pub(crate) use self::roadmap::{AreaId, Drive, Move, MoveId, Roadmap, StanceId};
pub(crate) use self::shape::{Placement, Shape};
pub(crate) use self::steering::MOST_STANCES;
use self::steering::Steering;
pub(crate) use self::tracks::Tracks;
pub(crate) use self::usable::Usable;
use self::walls::Walls;
use crate::floor::{Cell, Grid, MobilityClass};

/// What vehicles drive on, where that is not the grid's own cells.
#[derive(Debug, Default)]
pub(crate) struct Network {
    pub(crate) tracks: Arc<Tracks>,
    /// Types that are alike share one.
    roadmaps: Vec<Roadmap>,
    roadmap_numbers: Vec<usize>,
    pub(crate) areas: Areas,
    pub(crate) walls: Option<Walls>,
    /// By lane and by place, the types that can use it.
    users: Vec<u32>,
    visitors: Vec<u32>,
    /// By place, whether it has a port or a rack.
    pub(crate) is_station: Vec<bool>,
    /// The types that lack a lane which another has.
    pub(super) restricted: MobilityClass,
    /// Whether any lane is closed to laden vehicles, or to unladen ones.
    pub(crate) heeds_loads: bool,
    costs: CostTables,
}

impl Network {
    /// With no vehicles yet, while zones and lifts are laid.
    pub(crate) fn bare(tracks: Tracks) -> Self {
        Self { tracks: Arc::new(tracks), ..Self::default() }
    }

    /// For types with these shapes, of which there are 32 at most. They stop for work at `ports` and `racks`. Fails with the
    /// number of a type that has too many stances.
    pub(crate) fn new(grid: &Grid, shapes: &[Shape], ports: &[Cell], racks: &[Cell]) -> Result<Self, usize> {
        let tracks =
            grid.network().map_or_else(|| Arc::new(Tracks::of_grid(grid)), |bare| Arc::clone(&bare.tracks));
        let mut is_station = vec![false; tracks.places.len()];
        ports
            .iter()
            .chain(racks)
            .filter_map(|&cell| tracks.place_of(cell))
            .for_each(|place| is_station[place as usize] = true);
        let walls = (!tracks.is_of_plant()).then(|| Walls::new(grid, ports, shapes));
        let steering = Steering { grid, tracks: &tracks, is_station: &is_station, walls: walls.as_ref() };
        let rights = tracks
            .lanes
            .iter()
            .map(|lane| lane.rules.types)
            .chain(tracks.places.iter().map(|place| grid.rules_at(place.cell).closed_to.0));
        let are_alike = |one: usize, other: usize| {
            shapes[one] == shapes[other] && rights.clone().all(|types| types >> one & 1 == types >> other & 1)
        };
        let (mut roadmaps, mut roadmap_numbers, mut one_way) =
            (Vec::new(), Vec::new(), vec![false; 2 * tracks.segments.len()]);
        let (mut users, mut visitors) = (vec![0; tracks.lanes.len()], vec![0; tracks.places.len()]);
        for (kind, &shape) in shapes.iter().enumerate() {
            let twin = (0..kind).find(|&other| are_alike(kind, other)).map(|other| roadmap_numbers[other]);
            roadmap_numbers.push(twin.unwrap_or(roadmaps.len()));
            if twin.is_none() {
                roadmaps.push(steering.roadmap(shape, 1 << kind, &mut one_way).ok_or(kind)?);
            }
            let map: &Roadmap = &roadmaps[roadmap_numbers[kind]];
            map.moves
                .iter()
                .filter(|made| !made.is_turn())
                .for_each(|made| users[made.lane as usize] |= 1 << kind);
            map.stances.iter().for_each(|stance| visitors[stance.place as usize] |= 1 << kind);
        }
        let areas = Areas::new(&mut roadmaps, &Setting { grid, tracks: &tracks, is_station: &is_station });
        let all = u32::MAX >> (u32::BITS as usize - shapes.len());
        let lacking = users
            .iter()
            .chain(&visitors)
            .filter(|&&types| types != 0)
            .fold(0, |lacking, types| lacking | all & !types);
        Ok(Self {
            heeds_loads: tracks.lanes.iter().any(|lane| lane.rules.is_closed != [false; 2]),
            tracks,
            roadmaps,
            roadmap_numbers,
            areas,
            walls,
            users,
            visitors,
            is_station,
            restricted: MobilityClass(lacking),
            costs: CostTables::default(),
        })
    }

    #[inline]
    pub(crate) fn roadmap(&self, kind: u16) -> &Roadmap {
        &self.roadmaps[self.roadmap_numbers[usize::from(kind)]]
    }

    /// The types that can get to a cell and away again. All can, until they are known.
    pub(crate) fn visitors(&self, cell: Cell) -> u32 {
        self.tracks
            .place_of(cell)
            .and_then(|place| self.visitors.get(place as usize))
            .copied()
            .unwrap_or(u32::MAX)
    }

    /// The ways in which a type can stand on a cell.
    pub(crate) fn stances_on(&self, kind: u16, cell: Cell) -> std::ops::Range<StanceId> {
        self.tracks.place_of(cell).map_or(0..0, |place| self.roadmap(kind).stances_on(place))
    }
}
