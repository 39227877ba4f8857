//! The floor as the model drives on it.

use rustc_hash::FxHashMap;

use crate::experiment::study::optimise::freedom::Freedom;
use crate::experiment::study::optimise::survey::Survey;
use crate::floor::{Cell, Direction};
use crate::scenario::Model;

pub(super) const NONE: u32 = u32::MAX;

/// Costs are whole moves, and less than this.
pub(super) const BUCKETS: usize = 16;

#[derive(Clone, Copy, Debug)]
pub(super) struct Link {
    pub(super) state: u32,
    pub(super) cost: u32,
    /// A turn has the number after the last move's.
    pub(super) number: u32,
}

/// The links of each state, one state after another.
#[derive(Debug, Default)]
pub(super) struct Links {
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
    pub(super) fn of(&self, state: u32) -> &[Link] {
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
    pub(super) links: [Links; 2],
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
