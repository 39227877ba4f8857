//! Lays a plant on a grid, so that all which knows a floor by its cells can work on a graph. Each place is filed under a cell of
//! its own. Those are the grid's free cells, and no move of the grid joins them.

use rustc_hash::FxHashSet;

use super::convex::Bounds;
use super::cutting::Cutter;
use super::plant::{Edge, Plant};
use super::tracks::{PlaceId, Tracks};
use super::usable::Usable;
use crate::floor::{Cell, Grid, MapFrame, Point, name_key};

/// What laying a plant must know of the scenario.
pub(crate) struct Survey<'a> {
    pub(crate) cell_m: f64,
    /// The least length of a segment, and the room that vehicles need round the graph.
    pub(crate) pitch_m: f64,
    pub(crate) margin_m: f64,
    /// The names of the fleet's types. One that the file names keeps to that type's edges, and any other may use all.
    pub(crate) types: &'a [String],
    /// Whether edges may be closed to laden vehicles, or to unladen ones.
    pub(crate) heeds_loads: bool,
}

pub(crate) struct Laid {
    pub(crate) grid: Grid,
    pub(crate) tracks: Tracks,
    /// By node, its cell if it is in use.
    pub(crate) cells: Vec<Option<Cell>>,
}

/// Why a plant cannot be laid.
pub(crate) enum Oversize {
    /// Its width and its height, with all levels, in metres.
    Extent([f64; 2]),
    Places,
}

/// Each takes some kilobytes, once conflicts are known.
pub(crate) const MOST_PLACES: usize = 1_000_000;
const MOST_CELLS: f64 = 3e7;

impl Survey<'_> {
    fn types_on(&self, edge: &Edge, named: &FxHashSet<String>) -> u32 {
        let may_use = |name: &String| {
            let name = name_key(name);
            edge.types.is_empty()
                || !named.contains(&name)
                || edge.types.iter().any(|own| name_key(own) == name)
        };
        self.types
            .iter()
            .zip(0..u32::BITS)
            .filter(|(name, _)| may_use(name))
            .fold(0, |types, (_, kind)| types | 1 << kind)
    }

    pub(crate) fn lay(&self, plant: &Plant, usable: &Usable) -> Result<Laid, Oversize> {
        let stops = || usable.stops.iter().flatten();
        let cars: FxHashSet<usize> = stops().map(|&[way_in, _]| plant.edges[way_in].to).collect();
        let nodes = || (0..plant.nodes.len()).filter(|node| usable.is_node[*node] || cars.contains(node));
        let of_cars: FxHashSet<usize> = stops().flatten().copied().collect();
        let is_used = |&(number, edge): &(usize, &Edge)| {
            (usable.is_node[edge.from] && usable.is_node[edge.to]) || of_cars.contains(&number)
        };
        let edges = || plant.edges.iter().enumerate().filter(is_used);

        let points_m =
            nodes().map(|node| &plant.nodes[node].at_m).chain(edges().flat_map(|(_, edge)| &edge.bends_m));
        let Bounds([low, high]) =
            points_m.fold(Bounds::EMPTY, |bounds, &[x, y]| bounds.with(Point { x, y }, self.margin_m));
        let origin_m =
            [(low.x / self.cell_m).floor() * self.cell_m, (high.y / self.cell_m).ceil() * self.cell_m];
        let frame = MapFrame { origin_m, yaw: 0.0, unit_m: self.cell_m };
        let Point { x: width, y: height } = frame.to_floor([high.x, low.y]);
        let (width, height) = (width.ceil(), height.ceil());
        let rows = height + f64::from(Grid::ROWS_BETWEEN_LEVELS);
        let all_rows = rows * usable.levels.len() as f64 + plant.lifts.len() as f64;
        if width.max(all_rows) > f64::from(Grid::MAX_SIDE) || width * all_rows > MOST_CELLS {
            return Err(Oversize::Extent([width, all_rows].map(|cells| cells * self.cell_m)));
        }
        let top = |node: usize| {
            usable.levels.partition_point(|&level| level < plant.nodes[node].level) as f64 * rows
        };
        let place = |at_m: [f64; 2], node: usize| frame.to_floor(at_m) + Point { x: 0.0, y: top(node) };

        let places = nodes().map(|node| (node, place(plant.nodes[node].at_m, node)));
        let mut cutter = Cutter::new(plant, places, self.pitch_m / self.cell_m, self.cell_m);
        let named = plant.edges.iter().flat_map(|edge| &edge.types).map(|name| name_key(name)).collect();
        let (mut doors, mut landings) = (vec![Vec::new(); plant.doors.len()], vec![0; plant.edges.len()]);
        for (number, edge) in edges() {
            let [first, last] = [edge.from, edge.to].map(|node| plant.nodes[node].at_m);
            let line = [first].into_iter().chain(edge.bends_m.iter().copied()).chain([last]);
            let line = line.map(|at_m| place(at_m, edge.from)).collect();
            let places = cutter.lay(
                edge,
                line,
                (self.types_on(edge, &named), self.heeds_loads),
                cars.contains(&edge.to),
            );
            landings[number] = places[places.len() - 2];
            if let Some((door, share)) = edge.door.filter(|_| places.len() > 2 && !of_cars.contains(&number))
            {
                let nearest = (share * (places.len() - 1) as f64).round() as usize;
                doors[door].push(places[nearest.clamp(1, places.len() - 2)]);
            }
            if cutter.tracks.places.len() > MOST_PLACES {
                return Err(Oversize::Places);
            }
        }

        let by_node: Vec<Option<PlaceId>> =
            (0..plant.nodes.len()).map(|node| cutter.place_of(node)).collect();
        let mut tracks = Tracks { frame: Some(frame), ..cutter.tracks };
        let grid =
            file_places(&mut tracks, plant, usable, [width as u32, height as u32]).ok_or(Oversize::Places)?;
        let nodes = plant.nodes.iter().zip(0..).map(|(node, number)| (&node.name, vec![number]));
        for (name, nodes) in
            nodes.chain(plant.stations.iter().map(|station| (&station.name, station.nodes.clone())))
        {
            tracks
                .by_name
                .insert(name_key(name), nodes.into_iter().filter_map(|node| by_node[node]).collect());
        }
        let cell = |place: PlaceId| tracks.places[place as usize].cell;
        let ends =
            |&[way_in, _]: &[usize; 2]| Some([by_node[plant.edges[way_in].to]?, landings[way_in]].map(cell));
        let lifts = plant.lifts.iter().zip(&usable.stops).filter(|(_, stops)| !stops.is_empty());
        let hoistways =
            lifts.map(|(lift, stops)| (lift.name.clone(), stops.iter().filter_map(ends).collect())).collect();
        let cells = by_node.iter().map(|place| place.map(cell)).collect();
        let doors = plant.doors.iter().zip(doors).filter(|(_, places)| !places.is_empty());
        let doors =
            doors.map(|(name, places)| (name.clone(), places.into_iter().map(cell).collect())).collect();
        Ok(Laid { grid, tracks: Tracks { hoistways, doors, ..tracks }, cells })
    }
}

/// Gives each place the nearest cell of its level that is left, and returns the grid of those. `None` if they run out.
fn file_places(
    tracks: &mut Tracks,
    plant: &Plant,
    usable: &Usable,
    [width, height]: [u32; 2],
) -> Option<Grid> {
    let rows = height + Grid::ROWS_BETWEEN_LEVELS;
    let mut taken = vec![false; (width * rows) as usize * usable.levels.len()];
    for place in &mut tracks.places {
        let (x, y) = (place.at.x as i64, place.at.y as i64);
        let top = y - y % i64::from(rows);
        let ring = |apart: i64| {
            let sides = (-apart..=apart)
                .flat_map(move |along| [(along, -apart), (along, apart), (-apart, along), (apart, along)]);
            let inside = sides.map(|(dx, dy)| (x + dx, y + dy)).filter(|(x, y)| {
                (0..i64::from(width)).contains(x) && (top..top + i64::from(height)).contains(y)
            });
            let left = inside.filter(|&(x, y)| !taken[(y * i64::from(width) + x) as usize]);
            let apart =
                |&(x, y): &(i64, i64)| (Point { x: x as f64 + 0.5, y: y as f64 + 0.5 } - place.at).length();
            left.min_by(|a, b| apart(a).total_cmp(&apart(b)))
        };
        let (x, y) = (0..i64::from(width.max(height))).find_map(ring)?;
        place.cell = Cell((y * i64::from(width) + x) as u32);
        taken[place.cell.index()] = true;
    }
    let grid_of = |top: u32| Grid::unlinked(width, height, |x, y| taken[((top + y) * width + x) as usize]);
    let mut grids: Vec<Grid> = (0..usable.levels.len() as u32).map(|level| grid_of(level * rows)).collect();
    let grid = match grids.len() {
        1 => grids.remove(0),
        _ => {
            let levels = usable.levels.iter().map(|&level| &plant.levels[level]).zip(&grids);
            Grid::stacked(&Vec::from_iter(levels.map(|(level, grid)| (&*level.name, level.height_m, grid))))
        }
    };
    tracks.index(&grid);
    Some(grid)
}
