//! The floor as the model drives on it, and the shortest ways to and from one place.

use rustc_hash::FxHashMap;

use crate::experiment::study::optimise::freedom::Freedom;
use crate::experiment::study::optimise::survey::Survey;
use crate::floor::{Cell, Direction};
use crate::scenario::Model;

pub(super) const NONE: u32 = u32::MAX;

/// Costs are whole moves, and less than this.
const BUCKETS: usize = 16;

#[derive(Clone, Copy, Debug)]
struct Link {
    state: u32,
    cost: u32,
    /// A turn has the number after the last move's.
    number: u32,
}

/// The links of each state, one state after another.
#[derive(Debug, Default)]
struct Links {
    starts: Vec<u32>,
    all: Vec<Link>,
}

impl Links {
    fn new(states: usize, mut links: Vec<(u32, Link)>) -> Self {
        links.sort_by_key(|&(from, _)| from);
        let starts = (0..=states as u32).map(|state| links.partition_point(|&(from, _)| from < state) as u32);
        Self { starts: starts.collect(), all: links.iter().map(|&(_, link)| link).collect() }
    }

    #[inline]
    fn of(&self, state: u32) -> &[Link] {
        &self.all[self.starts[state as usize] as usize..self.starts[state as usize + 1] as usize]
    }
}

/// A *node* is a cell or a graph's place. Where turning takes time, it has two *states*: along x, and along y.
#[derive(Debug)]
pub(super) struct Net {
    pub(super) cells: Vec<Cell>,
    /// By cell.
    nodes: Vec<u32>,
    pub(super) layers: u32,
    /// Each is two nodes, and lies beside its opposite: numbers differ in their last bit.
    pub(super) moves: Vec<[u32; 2]>,
    pub(super) numbers: FxHashMap<[u32; 2], u32>,
    /// By move, whether the floor has it now. With one more for turns.
    pub(super) is_open: Vec<bool>,
    /// By node, those beside it, and the moves to them.
    pub(super) sides: Vec<Vec<u32>>,
    pub(super) exits: Vec<Vec<u32>>,
    /// Out of each state, and into it.
    links: [Links; 2],
}

impl Net {
    pub(super) fn new(survey @ Survey { scenario, grid, floor, .. }: &Survey, freedom: &Freedom) -> Self {
        let shelves = freedom.shelves.iter().flat_map(|shelves| &shelves.homes).copied();
        let mut cells = Vec::from_iter(
            grid.free_cells()
                .filter(|&cell| grid.level_of(cell).is_some() && !grid.is_unladen_only(cell))
                .chain(shelves),
        );
        cells.sort_unstable();
        let mut nodes = vec![NONE; grid.cell_count()];
        cells.iter().zip(0..).for_each(|(cell, node)| nodes[cell.index()] = node);

        let (build, motion) = (&scenario.settings.fleet.builds()[0], &scenario.settings.motion);
        let speed = (build.laden_mps + build.unladen_mps) / 2.0;
        let turn = match motion.model {
            _ if grid.graph().is_some() => 0.0,
            Model::Grid => f64::from(u8::from(motion.turning)),
            Model::Continuous => {
                (build.turn_s + build.accel_mps2.map_or(0.0, |accel| speed / accel)) * speed / floor.cell_m
            }
        };
        let whole = |moves: f64| (moves.round() as u32).min(BUCKETS as u32 - 1);
        let layers = 1 + u32::from(whole(turn) > 0);

        let mut net = Self {
            sides: vec![Vec::new(); cells.len()],
            exits: vec![Vec::new(); cells.len()],
            cells,
            nodes,
            layers,
            moves: Vec::new(),
            numbers: FxHashMap::default(),
            is_open: Vec::new(),
            links: Default::default(),
        };
        let (mut links, is_drawn) = (Vec::new(), |cell: Cell| grid.is_free(cell));
        let lifts = grid.levels().into_iter().flat_map(|levels| &levels.lifts);
        let rides = lifts.flat_map(|lift| {
            lift.stops.iter().flat_map(|from| lift.stops.iter().map(|to| [from.landing, to.car]))
        });
        let rides = Vec::from_iter(rides);
        let around = |cell: Cell| {
            Direction::ALL
                .into_iter()
                .filter_map(move |way| survey.beside(cell, way))
                .chain(grid.onward(cell))
        };
        let pairs = Vec::from_iter(
            net.cells
                .iter()
                .flat_map(|&cell| around(cell).map(move |next| [cell, next]))
                .chain(rides.iter().copied()),
        );
        for [one, other] in pairs {
            let ends = [one, other].map(|cell| net.node(cell));
            if ends.contains(&NONE) || net.numbers.contains_key(&ends) {
                continue;
            }
            let axis = u32::from(layers > 1 && grid.xy(one).0 == grid.xy(other).0);
            for (cells @ [from, to], ends) in [([one, other], ends), ([other, one], [ends[1], ends[0]])] {
                let (number, [start, end]) = (net.moves.len() as u32, ends.map(|node| node * layers + axis));
                let own = speed / floor.cell_m;
                links.push((
                    start,
                    Link { state: end, cost: whole(own / grid.rules_at(to).limit(own)).max(1), number },
                ));
                net.is_open.push(
                    !cells.into_iter().all(is_drawn)
                        || grid.onward(from).any(|next| next == to)
                        || rides.contains(&cells),
                );
                net.numbers.insert(ends, number);
                net.moves.push(ends);
                net.sides[ends[0] as usize].push(ends[1]);
                net.exits[ends[0] as usize].push(number);
            }
        }
        let (states, number) = (net.cells.len() as u32 * layers, net.moves.len() as u32);
        net.is_open.push(true);
        links.extend(
            (0..states)
                .filter(|_| layers > 1)
                .map(|state| (state, Link { state: state ^ 1, cost: whole(turn), number })),
        );
        let back = links.iter().map(|&(from, link)| (link.state, Link { state: from, ..link })).collect();
        net.links = [Links::new(states as usize, links), Links::new(states as usize, back)];
        net
    }

    pub(super) fn node(&self, cell: Cell) -> u32 {
        self.nodes.get(cell.index()).copied().unwrap_or(NONE)
    }

    pub(super) fn states(&self) -> usize {
        self.cells.len() * self.layers as usize
    }
}

/// All shortest ways from some nodes, or to them.
#[derive(Clone, Debug, Default)]
pub(super) struct Tree {
    is_inward: bool,
    /// By state, with the number of ways that are so short.
    distances: Vec<u32>,
    ways: Vec<f64>,
    /// The states that it reaches, from the nearest.
    pub(super) order: Vec<u32>,
    buckets: [Vec<u32>; BUCKETS],
}

impl Tree {
    /// By Dial's method, since costs are small whole numbers.
    pub(super) fn grow(
        &mut self,
        net: &Net,
        is_open: &[bool],
        roots: impl Iterator<Item = u32>,
        is_inward: bool,
    ) {
        const MOST_WAYS: f64 = 1e300;
        let Self { distances, ways, order, buckets, .. } = self;
        distances.clear();
        distances.resize(net.states(), NONE);
        ways.resize(net.states(), 0.0);
        order.clear();
        for state in roots.flat_map(|node| node * net.layers..(node + 1) * net.layers) {
            (distances[state as usize], ways[state as usize]) = (0, 1.0);
            buckets[0].push(state);
        }
        let (links, mut waiting, mut distance) = (&net.links[usize::from(is_inward)], buckets[0].len(), 0);
        while waiting > 0 {
            let mut bucket = std::mem::take(&mut buckets[distance as usize % BUCKETS]);
            waiting -= bucket.len();
            for state in bucket.drain(..) {
                if distances[state as usize] != distance {
                    continue;
                }
                order.push(state);
                let own = ways[state as usize].min(MOST_WAYS);
                for link in links.of(state).iter().filter(|link| is_open[link.number as usize]) {
                    let (next, further) = (link.state as usize, distance + link.cost);
                    if further < distances[next] {
                        (distances[next], ways[next], waiting) = (further, own, waiting + 1);
                        buckets[further as usize % BUCKETS].push(link.state);
                    } else if further == distances[next] {
                        ways[next] += own;
                    }
                }
            }
            buckets[distance as usize % BUCKETS] = bucket;
            distance += 1;
        }
        self.is_inward = is_inward;
    }

    /// The nearest state of a node, and its distance.
    #[inline]
    pub(super) fn nearest(&self, net: &Net, node: u32) -> (u32, u32) {
        let [first, last] = [node * net.layers, (node + 1) * net.layers - 1]
            .map(|state| (self.distances[state as usize], state));
        first.min(last)
    }

    /// Adds so much of each node's distance to its sum. What is further than `most` counts as that far.
    pub(super) fn add_distances(&self, net: &Net, share: f64, most: u32, sums: &mut [f64]) {
        let add = |(sum, distance): (&mut f64, u32)| *sum += share * f64::from(distance.min(most));
        match net.layers {
            1 => sums.iter_mut().zip(self.distances.iter().copied()).for_each(add),
            _ => sums
                .iter_mut()
                .zip(self.distances.as_chunks().0.iter().map(|&[x, y]| u32::min(x, y)))
                .for_each(add),
        }
    }

    /// Sends the `trips` that end on each state evenly along all shortest ways, and adds them to the `visits` of states and the
    /// `flows` of moves. None are left in `trips`.
    pub(super) fn spread(
        &self,
        net: &Net,
        is_open: &[bool],
        trips: &mut [f64],
        [visits, flows]: [&mut [f64]; 2],
    ) {
        let links = &net.links[usize::from(!self.is_inward)];
        for &state in self.order.iter().rev() {
            let own = std::mem::take(&mut trips[state as usize]);
            if own == 0.0 {
                continue;
            }
            visits[state as usize] += own;
            let (each, distance) = (own / self.ways[state as usize], self.distances[state as usize]);
            for link in links.of(state) {
                let before = link.state as usize;
                if self.distances[before].saturating_add(link.cost) == distance
                    && is_open[link.number as usize]
                {
                    trips[before] += each * self.ways[before];
                    flows[link.number as usize] += each * self.ways[before];
                }
            }
        }
    }
}
