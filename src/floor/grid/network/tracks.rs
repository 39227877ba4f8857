//! Where vehicles may drive, whatever their shape. Edges are cut into short segments, so that vehicles can follow each other
//! along them. Lengths are in cells.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::plant::Facing;
use crate::floor::{Cell, Direction, Grid, MapFrame, Point};

/// A place's number in [`Tracks::places`].
pub(crate) type PlaceId = u32;

/// Blocks and mutex groups, by their numbers.
pub(super) type Groups = SmallVec<[u32; 2]>;

/// Where a vehicle can stand: a node, or a point along an edge.
#[derive(Clone, Debug, Default)]
pub(crate) struct Place {
    pub(crate) at: Point,
    /// What the rest of the program knows it by: the cell that it lies in, or the nearest that no other place has.
    pub(crate) cell: Cell,
    /// It is a node or a sharp corner, and not only a point along an edge.
    pub(crate) is_node: bool,
    /// Its node's name, or those of its edge's nodes.
    pub(super) nodes: [u32; 2],
    pub(super) groups: Groups,
    /// The lanes that leave it and that lead to it.
    pub(super) exits: SmallVec<[u32; 2]>,
    pub(super) entrances: SmallVec<[u32; 2]>,
}

/// The line between two neighbouring places.
#[derive(Clone, Debug)]
pub(crate) struct Segment {
    pub(crate) points: SmallVec<[Point; 2]>,
    /// As it is driven. A file may state another length than it draws.
    pub(crate) length: f64,
    /// Whether any lane leads along its points, and against them.
    pub(crate) is_driven: [bool; 2],
    pub(super) groups: Groups,
}

/// One way along a segment.
#[derive(Clone, Copy, Debug)]
pub(super) struct Lane {
    pub(super) ends: [PlaceId; 2],
    pub(super) segment: u32,
    pub(super) is_against: bool,
    pub(super) rules: LaneRules,
    /// At its first place and at its last.
    pub(super) forbids_turn: [bool; 2],
}

#[derive(Clone, Copy, Debug)]
pub(super) struct LaneRules {
    /// The limit in cells a second, and as a share of a vehicle's own speed.
    pub(super) speed: f64,
    pub(super) speed_share: f64,
    pub(super) facing: Facing,
    /// To unladen vehicles and to laden ones.
    pub(super) is_closed: [bool; 2],
    /// The fleet's types that may use it, a bit for each.
    pub(super) types: u32,
}

impl LaneRules {
    pub(super) const NONE: Self = Self {
        speed: f64::INFINITY,
        speed_share: 1.0,
        facing: Facing::Either,
        is_closed: [false; 2],
        types: u32::MAX,
    };
}

/// A lift of the plant: its name, and its car's cell and its landing on each level.
pub(crate) type Hoistway = (String, Vec<[Cell; 2]>);

#[derive(Clone, Debug, Default)]
pub(crate) struct Tracks {
    pub(crate) places: Vec<Place>,
    pub(crate) segments: Vec<Segment>,
    pub(super) lanes: Vec<Lane>,
    /// By cell. `PlaceId::MAX` where there is none.
    pub(super) by_cell: Vec<PlaceId>,
    /// The rest is only for a plant file. With no frame, the tracks are a grid's.
    pub(crate) frame: Option<MapFrame>,
    pub(super) node_names: Vec<String>,
    /// By the [`name_key`](crate::floor::name_key) of a node's name or a station's.
    pub(super) by_name: FxHashMap<String, SmallVec<[PlaceId; 1]>>,
    pub(crate) hoistways: Vec<Hoistway>,
    /// The names of each port, and its cells.
    pub(crate) stations: Vec<(Vec<String>, Vec<Cell>)>,
    /// The name of each door, and its cells.
    pub(crate) doors: Vec<(String, Vec<Cell>)>,
    /// The cell before each rack, and the way to it.
    pub(crate) racks: Vec<(Cell, Direction)>,
}

impl Tracks {
    /// A place at the centre of each free cell, and a lane for each move.
    pub(crate) fn of_grid(grid: &Grid) -> Self {
        let place = |cell| Place { at: grid.centre(cell), cell, is_node: true, ..Place::default() };
        let mut tracks = Self { places: grid.free_cells().map(place).collect(), ..Self::default() };
        tracks.index(grid);
        for cell in grid.free_cells() {
            for next in grid.neighbours(cell).filter(|&next| cell < next) {
                let (ends, segment) =
                    ([cell, next].map(|cell| tracks.by_cell[cell.index()]), tracks.segments.len() as u32);
                let points = [grid.centre(cell), grid.centre(next)].into();
                tracks.segments.push(Segment {
                    points,
                    length: 1.0,
                    is_driven: [false; 2],
                    groups: Groups::new(),
                });
                for (is_against, [from, to]) in [(false, [cell, next]), (true, [next, cell])] {
                    if grid.direction(from, to).is_some() {
                        let ends = if is_against { [ends[1], ends[0]] } else { ends };
                        tracks.add(Lane {
                            ends,
                            segment,
                            is_against,
                            rules: LaneRules::NONE,
                            forbids_turn: [false; 2],
                        });
                    }
                }
            }
        }
        tracks
    }

    pub(super) fn add(&mut self, lane: Lane) {
        self.places[lane.ends[0] as usize].exits.push(self.lanes.len() as u32);
        self.places[lane.ends[1] as usize].entrances.push(self.lanes.len() as u32);
        self.segments[lane.segment as usize].is_driven[usize::from(lane.is_against)] = true;
        self.lanes.push(lane);
    }

    /// Once each place has its cell.
    pub(super) fn index(&mut self, grid: &Grid) {
        self.by_cell = vec![PlaceId::MAX; grid.cell_count()];
        self.places.iter().zip(0..).for_each(|(place, id)| self.by_cell[place.cell.index()] = id);
    }

    pub(crate) fn is_of_plant(&self) -> bool {
        self.frame.is_some()
    }

    /// A lift's seat is none.
    #[inline]
    pub(crate) fn place_of(&self, cell: Cell) -> Option<PlaceId> {
        self.by_cell.get(cell.index()).copied().filter(|&place| place != PlaceId::MAX)
    }

    pub(crate) fn at(&self, cell: Cell) -> Option<&Place> {
        Some(&self.places[self.place_of(cell)? as usize])
    }

    /// The lanes out of a place for an `end` of 1, and into it for 0. The far place of each is at that end.
    pub(super) fn lanes_at(
        &self,
        place: PlaceId,
        end: usize,
    ) -> impl Iterator<Item = (usize, &Lane)> + Clone {
        let Place { exits, entrances, .. } = &self.places[place as usize];
        [entrances, exits][end].iter().map(|&lane| (lane as usize, &self.lanes[lane as usize]))
    }

    /// The cells at the far ends of those.
    pub(in crate::floor) fn linked(&self, cell: Cell, end: usize) -> impl Iterator<Item = Cell> + Clone {
        let lanes = self.place_of(cell).into_iter().flat_map(move |place| self.lanes_at(place, end));
        lanes.map(move |(_, lane)| self.places[lane.ends[end] as usize].cell)
    }

    /// How many other places lanes join it to: 1 at a dead end, and more than 2 at a junction.
    pub(crate) fn degree(&self, place: PlaceId) -> usize {
        let mut others: SmallVec<[PlaceId; 8]> = [0, 1]
            .into_iter()
            .flat_map(|end| self.lanes_at(place, end).map(move |(_, lane)| lane.ends[end]))
            .collect();
        others.sort_unstable();
        others.dedup();
        others.len()
    }

    /// In a dead end, the cells of driving to the nearest junction; otherwise 0.
    pub(in crate::floor) fn depth(&self, cell: Cell) -> u32 {
        let (Some(mut place), mut before, mut depth) = (self.place_of(cell), None, 0.0) else { return 0 };
        for _ in 0..self.places.len() {
            let mut onward =
                self.lanes_at(place, 1).map(|(_, lane)| lane).filter(|lane| Some(lane.ends[1]) != before);
            let is_two_way = |lane: &&Lane| self.segments[lane.segment as usize].is_driven == [true; 2];
            let Some(lane) =
                onward.next().filter(is_two_way).filter(|first| onward.all(|other| other.ends == first.ends))
            else {
                break;
            };
            (before, place, depth) =
                (Some(place), lane.ends[1], depth + self.segments[lane.segment as usize].length);
        }
        depth as u32
    }

    /// The cells of a node, or of a station.
    pub(crate) fn named(&self, name: &str) -> Option<Vec<Cell>> {
        let places = self.by_name.get(&crate::floor::name_key(name))?;
        Some(places.iter().map(|&place| self.places[place as usize].cell).collect())
    }

    pub(crate) fn node_names(&self) -> impl Iterator<Item = &str> {
        self.node_names.iter().map(String::as_str)
    }

    /// These nodes, and the places along the edges between any two of them.
    pub(crate) fn spanned_by(&self, cells: &[Cell]) -> Vec<Cell> {
        let nodes: Vec<u32> = cells.iter().filter_map(|&cell| Some(self.at(cell)?.nodes[0])).collect();
        let inside = self.places.iter().filter(|place| place.nodes.iter().all(|node| nodes.contains(node)));
        inside.map(|place| place.cell).collect()
    }

    /// A place of a plant, as messages name it.
    pub(in crate::floor) fn label(&self, cell: Cell) -> Option<String> {
        let [one, other] =
            self.at(cell).filter(|_| self.is_of_plant())?.nodes.map(|node| &self.node_names[node as usize]);
        Some(if one == other { format!("`{one}`") } else { format!("the edge from `{one}` to `{other}`") })
    }
}
