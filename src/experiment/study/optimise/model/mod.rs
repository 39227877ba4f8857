//! A formula for how good a layout is, at a small part of a run's cost: the mean way of a trip, times a factor for crowding.
//!
//! Trips take all shortest ways evenly. Crowding is the sum over cells of the square of their share of the traffic, and more where
//! that runs both ways in a narrow aisle. How much each term counts depends on the planner and the robots, so no one [`Theory`] is
//! trusted: the search tries several, and runs decide between their layouts.

mod access;
mod crowding;
mod mirror;
mod net;
mod tree;
mod trips;

use self::access::Surroundings;
use self::net::{NONE, Net};
use self::tree::Tree;
use self::trips::{End, Trips};
use super::aisles::Way;
use super::brief::Thing;
use super::freedom::{Freedom, Layout};
use super::survey::Survey;
use crate::floor::{Cell, Grid};

const MOST_BUSY: usize = 40;

/// As a place from which to reach a shelf, a cell in a narrow passage counts as so much further away.
const IN_THE_WAY: f64 = 1.06;

/// The trips to a charger or a parking place, for each trip with a load.
const ERRANDS: f64 = 0.1;

#[derive(Clone, Copy, Debug)]
pub(super) struct Theory {
    /// The weight of crowding, and within that of meeting head-on.
    pub(super) crowding: f64,
    pub(super) head_on: f64,
    /// What it adds to that if the next cell is narrow too, since robots can then not step aside.
    pub(super) corridor: f64,
    /// Within crowding, the weight of stopping at a shelf where others cannot pass.
    pub(super) stopping: f64,
    /// The weight of busy ports being near each other, where their queues meet, and over how many cells that fades.
    pub(super) huddling: f64,
    pub(super) elbow_room: f64,
    /// The moves that it costs to pass over a port.
    pub(super) passing: f64,
    /// How strongly an empty robot goes to a near load. With 0 it goes to any.
    pub(super) nearness: f64,
    /// See [`Surroundings::weigh`].
    pub(super) reach: f64,
    /// Whether each shelf is taken to have the same demand, even if goals are drawn among the endpoints.
    pub(super) is_demand_even: bool,
    /// The share of the cost that one move of a port must save, and that ragged shelves add.
    pub(super) price: f64,
    pub(super) raggedness: f64,
}

pub(super) struct Model<'a> {
    pub(super) freedom: &'a Freedom,
    pub(super) grid: &'a Grid,
    /// The busiest ports, each with its share of the trips. There are none unless ports may move.
    busy: Vec<(usize, f64)>,
    net: Net,
    trips: Trips,
    images: Vec<Vec<u32>>,
    /// The hubs that stand for their mirror images, each with how many those are for each mirror.
    hubs: Vec<(usize, f64)>,
    /// By aisle, its moves along it.
    aisles: Vec<Vec<u32>>,
    /// Whether every move has its opposite, so that the way back is the way there.
    is_two_way: bool,
    /// By node, whether a shelf may be reached from it.
    may_serve: Vec<bool>,
    least_sides: usize,
    robots: f64,
    /// The states that the first hub reaches as the floor is drawn, and that reach it.
    reached: [usize; 2],
}

/// What one thread works with.
#[derive(Default)]
pub(super) struct Workings {
    is_open: Vec<bool>,
    is_shelf: Vec<bool>,
    /// By hub, outwards and inwards.
    trees: Vec<[Tree; 2]>,

    /// By node: how many ways lead from it, the length of a round trip, its share of the stock, and the robots that it sees.
    ways_out: Vec<u8>,
    distances: Vec<f64>,
    weights: Vec<f64>,
    traffic: Vec<f64>,
    /// By state.
    ending: Vec<f64>,
    visits: Vec<f64>,
    /// By move.
    flows: Vec<f64>,
    /// The states that it has visited, which is a measure of its time.
    pub(super) work: u64,
}

impl<'a> Model<'a> {
    pub(super) fn new(survey: &Survey<'a>, freedom: &'a Freedom) -> Self {
        let (net, trips) = (Net::new(survey, freedom), Trips::new(survey));
        let along = |cells: &[Cell]| {
            cells.array_windows().map(|ends| net.numbers[&ends.map(|cell| net.node(cell))]).collect()
        };
        let mut may_serve = vec![true; net.cells.len()];
        if let Some(shelves) = freedom.shelves.as_ref().filter(|shelves| shelves.draw.is_some()) {
            may_serve.fill(false);
            shelves.area.iter().for_each(|&cell| may_serve[net.node(cell) as usize] = true);
        }
        let ports = survey
            .floor
            .port_ids()
            .filter(|_| survey.brief.moves(Thing::Ports) || survey.brief.moves(Thing::Destinations));
        let mut busy = Vec::from_iter(
            ports.map(|port| (port.0, trips.share_of(port.0) / survey.floor.servers(port) as f64)),
        );
        busy.sort_by(|a, b| b.1.total_cmp(&a.1));
        busy.truncate(MOST_BUSY);
        let mut model = Self {
            freedom,
            busy,
            grid: survey.grid,
            images: mirror::images(survey.grid, &net, &trips, freedom),
            hubs: Vec::new(),
            aisles: freedom.aisles.iter().map(|aisle| along(&aisle.cells)).collect(),
            is_two_way: freedom.aisles.is_empty() && net.is_open.iter().all(|&is_open| is_open),
            may_serve,
            least_sides: freedom
                .shelves
                .as_ref()
                .and_then(|shelves| shelves.draw)
                .map_or(1, |_| survey.brief.endpoints),
            robots: survey.scenario.settings.fleet.robots as f64,
            reached: [0; 2],
            net,
            trips,
        };
        let (drawn, mut workings) = (freedom.as_drawn(), Workings::default());
        let stands_for = |(number, &hub): (usize, &End)| {
            let node = model.nodes(&drawn, hub).next()?;
            let orbit = model.orbit(model.net.cells[node as usize]);
            (model.net.node(orbit[0]) == node)
                .then(|| (number, orbit.len() as f64 / model.images.len() as f64))
        };
        model.hubs = model.trips.hubs.iter().enumerate().filter_map(stands_for).collect();
        model.grow(&drawn, &mut workings);
        model.reached = model.reach(&workings);
        model
    }

    /// A cell and its mirror images, in order.
    pub(super) fn orbit(&self, cell: Cell) -> Vec<Cell> {
        let mut cells = Vec::from_iter(
            self.images.iter().map(|image| self.net.cells[image[self.net.node(cell) as usize] as usize]),
        );
        cells.sort_unstable();
        cells.dedup();
        cells
    }

    pub(super) fn beside(&self, cell: Cell) -> impl ExactSizeIterator<Item = Cell> {
        self.net.sides[self.net.node(cell) as usize].iter().map(|&node| self.net.cells[node as usize])
    }

    /// Whether turning takes robots as long as a move, or longer.
    pub(super) fn has_slow_turns(&self) -> bool {
        self.net.layers > 1
    }

    pub(super) fn share_of(&self, piece: usize) -> f64 {
        self.trips.share_of(piece)
    }

    fn nodes(&self, layout: &Layout, end: End) -> impl Iterator<Item = u32> {
        let (cells, own) = match end {
            End::Piece(piece) => (self.freedom.spot(layout, piece).stands(), None),
            End::Cell(cell) => (&[][..], Some(cell)),
            End::Stock => (&[][..], None),
        };
        cells.iter().copied().chain(own).map(|cell| self.net.node(cell)).filter(|&node| node != NONE)
    }

    fn reach(&self, workings: &Workings) -> [usize; 2] {
        workings.trees.first().map_or([0; 2], |trees| trees.each_ref().map(|tree| tree.order.len()))
    }

    /// Finds the shortest ways. Returns whether all that was in reach still is.
    fn grow(&self, layout: &Layout, workings: &mut Workings) -> bool {
        let (net, Workings { is_open, is_shelf, ways_out, .. }) = (&self.net, &mut *workings);
        is_open.clone_from(&net.is_open);
        for (moves, &way) in self.aisles.iter().zip(&layout.ways).filter(|&(_, &way)| way != Way::AsDrawn) {
            for &number in moves {
                (is_open[number as usize], is_open[number as usize ^ 1]) =
                    (way != Way::Against, way != Way::Along);
            }
        }
        is_shelf.clear();
        is_shelf.resize(net.cells.len(), false);
        ways_out.clear();
        ways_out.extend(net.sides.iter().map(|sides| sides.len().min(4) as u8));
        for shelf in layout.shelves.iter().map(|&cell| net.node(cell) as usize) {
            is_shelf[shelf] = true;
            for (&side, &exit) in net.sides[shelf].iter().zip(&net.exits[shelf]) {
                (is_open[exit as usize], is_open[exit as usize ^ 1]) = (false, false);
                ways_out[side as usize] -= 1;
            }
        }
        workings.trees.resize_with(self.hubs.len(), Default::default);
        for (at, &(hub, _)) in self.hubs.iter().enumerate() {
            for (tree, is_inward) in
                workings.trees[at].iter_mut().zip([false, true]).take(2 - usize::from(self.is_two_way))
            {
                tree.grow(net, &workings.is_open, self.nodes(layout, self.trips.hubs[hub]), is_inward);
                workings.work += tree.order.len() as u64;
            }
            if at == 0 && self.reach(workings).into_iter().zip(self.reached).any(|(now, before)| now < before)
            {
                return false;
            }
        }
        true
    }

    /// Outwards and inwards.
    fn trees<'w>(&self, trees: &'w [Tree; 2]) -> [&'w Tree; 2] {
        [&trees[0], &trees[usize::from(!self.is_two_way)]]
    }

    /// What cannot be reached counts as very far.
    fn length(&self, distance: u32) -> f64 {
        f64::from(distance.min(self.net.cells.len() as u32))
    }

    /// Weighs the places of the stock. Returns whether each shelf can be reached.
    fn find_stock(&self, layout: &Layout, theory: &Theory, workings: &mut Workings) -> bool {
        let (net, Workings { trees, distances, weights, is_shelf, ways_out, traffic, .. }) =
            (&self.net, workings);
        weights.clear();
        weights.resize(net.cells.len(), 0.0);
        let Some(shelves) = &self.freedom.shelves else {
            let nodes = self.trips.stock.iter().map(|&cell| net.node(cell)).filter(|&node| node != NONE);
            nodes.for_each(|node| weights[node as usize] += 1.0);
            return true;
        };
        traffic.clear();
        traffic.resize(net.cells.len(), 0.0);
        for (trees, &(hub, count)) in trees.iter().zip(&self.hubs) {
            for tree in &self.trees(trees)[..2 - usize::from(self.is_two_way)] {
                tree.add_distances(net, count * self.trips.to_stock[hub], net.cells.len() as u32, traffic);
            }
        }
        self.fold(traffic, distances);
        for (distance, &ways_out) in distances.iter_mut().zip(&*ways_out) {
            *distance *= if ways_out == 2 { IN_THE_WAY } else { 1.0 };
        }
        let nodes = Vec::from_iter(layout.shelves.iter().map(|&cell| net.node(cell)));
        let around = Surroundings { net, shelves: &nodes, is_shelf, may_serve: &self.may_serve, distances };
        around.weigh(shelves.draw.filter(|_| !theory.is_demand_even), self.least_sides, theory.reach, weights)
    }

    /// Sums a figure of each node over its mirror images.
    fn fold(&self, own: &[f64], sums: &mut Vec<f64>) {
        sums.clear();
        sums.resize(own.len(), 0.0);
        for image in &self.images {
            sums.iter_mut().zip(image).for_each(|(sum, &node)| *sum += own[node as usize]);
        }
    }

    /// The endpoints that the last [`Self::cost`] gave a benchmark's shelves.
    pub(super) fn endpoints(&self, workings: &Workings) -> Option<Vec<Cell>> {
        self.freedom.shelves.as_ref()?.draw?;
        Some(
            self.net
                .cells
                .iter()
                .zip(&workings.weights)
                .filter(|&(_, &weight)| weight > 0.0)
                .map(|(&cell, _)| cell)
                .collect(),
        )
    }

    /// By hub and end, the empty trips. Each port sends and gets as many as with a load, and near pairs get more (Sinkhorn's scaling).
    fn empty_trips(&self, lengths: &[Vec<f64>], nearness: f64) -> Vec<Vec<f64>> {
        const ROUNDS: usize = 6;
        let shares = &self.trips.shares;
        let mean = lengths
            .iter()
            .flatten()
            .zip(shares.iter().flatten())
            .map(|(length, share)| length * share)
            .sum::<f64>()
            .max(1.0);
        let mut trips = Vec::from_iter(
            lengths
                .iter()
                .map(|row| Vec::from_iter(row.iter().map(|length| (-nearness * length / mean).exp()))),
        );
        let scale = |wanted: f64, now: f64| if now > 0.0 { wanted / now } else { 0.0 };
        for _ in 0..ROUNDS {
            for (row, laden) in trips.iter_mut().zip(shares) {
                let factor = scale(laden.iter().sum(), row.iter().sum());
                row.iter_mut().for_each(|trips| *trips *= factor);
            }
            for end in 0..self.trips.ends.len() {
                let factor =
                    scale(shares.iter().map(|row| row[end]).sum(), trips.iter().map(|row| row[end]).sum());
                trips.iter_mut().for_each(|row| row[end] *= factor);
            }
        }
        trips
    }

    /// Sends all trips on their ways. Returns the mean way for a load, with the empty trip to it.
    fn drive(&self, layout: &Layout, theory: &Theory, workings: &mut Workings) -> f64 {
        let (net, trips, Workings { trees, weights, ending, visits, flows, is_open, work, .. }) =
            (&self.net, &self.trips, workings);
        ending.resize(net.states(), 0.0);
        visits.clear();
        visits.resize(net.states(), 0.0);
        flows.clear();
        flows.resize(net.moves.len() + 1, 0.0);
        let nearest = |tree: &Tree, end: End| {
            self.nodes(layout, end).map(|node| tree.nearest(net, node)).min().unwrap_or((NONE, 0))
        };
        let back =
            |trees| {
                Vec::from_iter(trips.ends.iter().map(|&end| {
                    self.length(nearest(self.trees(trees)[usize::from(!trips.is_inward)], end).0)
                }))
            };
        let empty = self.empty_trips(&Vec::from_iter(trees.iter().map(back)), theory.nearness);
        let stock = Vec::from_iter(weights.iter().copied().zip(0..).filter(|&(weight, _)| weight > 0.0));
        let (whole, mut way) = (stock.iter().map(|&(weight, _)| weight).sum::<f64>(), 0.0);
        for ((trees, &(hub, count)), empty) in trees.iter().zip(&self.hubs).zip(&empty) {
            for (tree, is_inward) in self.trees(trees).into_iter().zip([false, true]) {
                let mut send = |(distance, state): (u32, u32), share: f64| {
                    way += count * share * self.length(distance);
                    ending[state as usize] += if distance == NONE { 0.0 } else { count * share };
                };
                let shares = if is_inward == trips.is_inward { &trips.shares[hub] } else { empty };
                trips.ends.iter().zip(shares).for_each(|(&end, &share)| send(nearest(tree, end), share));
                if trips.to_stock[hub] > 0.0 {
                    let share = trips.to_stock[hub] / whole;
                    stock.iter().for_each(|&(weight, node)| send(tree.nearest(net, node), share * weight));
                }
                if is_inward || !self.is_two_way {
                    tree.spread(net, is_open, ending, [visits, flows]);
                }
            }
        }
        *work += (4 * trips.ends.len() * self.hubs.len() + net.cells.len()) as u64;
        way * self.images.len() as f64
    }

    /// The way from the hubs to the pieces of a kind and back: half to the nearest of them, and half to any.
    fn errands(&self, layout: &Layout, thing: Thing, workings: &Workings) -> f64 {
        let pieces = self
            .freedom
            .pieces
            .list
            .iter()
            .enumerate()
            .filter(|(_, piece)| piece.thing == thing && !piece.options.is_empty());
        let nodes = Vec::from_iter(pieces.flat_map(|(piece, _)| self.nodes(layout, End::Piece(piece))));
        let from_hub = |(trees, &(hub, _)): (&[Tree; 2], &(usize, f64))| {
            let ways = || {
                nodes.iter().map(|&node| {
                    self.trees(trees)
                        .map(|tree| self.length(tree.nearest(&self.net, node).0))
                        .iter()
                        .sum::<f64>()
                })
            };
            let share = self.trips.shares[hub].iter().sum::<f64>() + self.trips.to_stock[hub];
            share * (ways().fold(f64::INFINITY, f64::min) + ways().sum::<f64>() / nodes.len() as f64) / 2.0
        };
        if nodes.is_empty() { 0.0 } else { workings.trees.iter().zip(&self.hubs).map(from_hub).sum() }
    }

    /// The logarithm of the time for a load, so that differences are shares. `None` if something is out of reach.
    pub(super) fn cost(&self, layout: &Layout, theory: &Theory, workings: &mut Workings) -> Option<f64> {
        (self.grow(layout, workings) && self.find_stock(layout, theory, workings)).then_some(())?;
        let errands = ERRANDS
            * [Thing::Chargers, Thing::Parking]
                .map(|thing| self.errands(layout, thing, workings))
                .iter()
                .sum::<f64>();
        let way = self.drive(layout, theory, workings).max(1.0);
        let Workings { visits, traffic, distances, .. } = workings;
        // A robot that turns is on both states of a node, and so counts twice.
        distances.clear();
        distances
            .extend(visits.chunks_exact(self.net.layers as usize).map(|states| states.iter().sum::<f64>()));
        self.fold(distances, traffic);
        let time = (way + errands + self.passing(layout, theory, workings)?)
            * (1.0 + theory.crowding * self.robots * self.crowding(theory, way, workings));
        Some(
            time.ln()
                + theory.huddling * self.huddling(layout, theory.elbow_room)
                + theory.raggedness * self.raggedness(layout, &workings.is_shelf),
        )
    }
}
