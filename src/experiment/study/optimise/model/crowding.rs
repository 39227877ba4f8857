//! What a layout costs beside the length of its ways.

use super::trips::End;
use super::{Model, Theory, Workings};
use crate::experiment::study::optimise::brief::Thing;
use crate::experiment::study::optimise::freedom::Layout;
use crate::floor::Cell;
use crate::words::ratio;

/// By how many ways lead from a cell: how much it matters that robots meet there.
const NARROWNESS: [f64; 5] = [1.0, 1.0, 1.0, 0.35, 0.1];

/// The moves that it takes to get round a charger or a parking place, on which robots stand for long.
const DETOUR: f64 = 4.0;

impl Model<'_> {
    /// How often two robots are in each other's way, if the mean `way` of a load is so long.
    pub(super) fn crowding(&self, theory: &Theory, way: f64, workings: &Workings) -> f64 {
        let (net, Workings { flows, traffic, weights, ways_out, .. }) = (&self.net, workings);
        let narrowness = |node: usize| NARROWNESS[usize::from(ways_out[node])];
        let is_narrow = |node: usize| ways_out[node] <= 2;
        let [mut together, mut head_on, mut in_corridors, mut stops] = [0.0; 4];
        for (node, &own) in traffic.iter().enumerate() {
            together += own * own;
            let sides = || net.sides[node].iter().map(|&side| side as usize);
            let opposed = |exit: u32| 2.0 * flows[exit as usize] * flows[exit as usize ^ 1];
            head_on += narrowness(node)
                * if self.is_two_way {
                    own * own
                } else {
                    net.exits[node].iter().copied().map(opposed).sum()
                };
            if own > 0.0 && is_narrow(node) {
                stops += weights[node] * own;
                // Each pair of cells is met from both.
                for (side, &exit) in sides().zip(&net.exits[node]).filter(|&(side, _)| is_narrow(side)) {
                    in_corridors += if self.is_two_way { own * traffic[side] / 2.0 } else { opposed(exit) };
                }
            }
        }
        let stops = way * self.trips.to_stock.iter().sum::<f64>() * ratio(stops, weights.iter().sum());
        (together + theory.head_on * (head_on + theory.corridor * in_corridors) + theory.stopping * stops)
            / (way * way)
    }

    /// The moves that it costs to pass over pieces which may move. `None` if a shelf is on one.
    pub(super) fn passing(&self, layout: &Layout, theory: &Theory, workings: &Workings) -> Option<f64> {
        let mut passing = 0.0;
        for (number, piece) in
            self.freedom.pieces.list.iter().enumerate().filter(|(_, piece)| !piece.options.is_empty())
        {
            let moves = match piece.thing {
                _ if self.freedom.spot(layout, number).is_niche() => 0.0,
                Thing::Ports => theory.passing,
                _ => DETOUR,
            };
            for node in self.nodes(layout, End::Piece(number)).map(|node| node as usize) {
                (!workings.is_shelf[node]).then_some(())?;
                passing += moves * workings.traffic[node];
            }
        }
        Some(passing)
    }

    /// For the mean port, weighted by its trips, how many others like it are near.
    pub(super) fn huddling(&self, layout: &Layout, room: f64) -> f64 {
        let placed = Vec::from_iter(
            self.busy
                .iter()
                .map(|&(piece, share)| (self.grid.xy(self.freedom.spot(layout, piece).cells[0]), share)),
        );
        let near = |((x, y), share): ((u32, u32), f64), &((other_x, other_y), other): &((u32, u32), f64)| {
            share * other * (-f64::from(x.abs_diff(other_x) + y.abs_diff(other_y)) / room).exp()
        };
        let pairs: f64 = placed
            .iter()
            .enumerate()
            .flat_map(|(at, &one)| placed[..at].iter().map(move |other| near(one, other)))
            .sum();
        ratio(pairs, placed.iter().map(|(_, share)| share * share).sum())
    }

    /// The share of shelves that have no other beside them, or are at a corner of their row.
    pub(super) fn raggedness(&self, layout: &Layout, is_shelf: &[bool]) -> f64 {
        let is_ragged = |&&cell: &&Cell| {
            let mut others = self
                .beside(cell)
                .filter(|&other| is_shelf[self.net.node(other) as usize])
                .map(|other| other.index().abs_diff(cell.index()));
            others.next().is_none_or(|first| others.any(|step| step != first))
        };
        layout.shelves.iter().filter(is_ragged).count() as f64 / layout.shelves.len().max(1) as f64
    }
}
