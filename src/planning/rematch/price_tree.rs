//! Places with prices, in order of price and distance together: a k-d tree in which each node knows the lowest price below it.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

pub(super) type Xy = (u32, u32);

/// So few places are looked at one by one.
const LEAF: usize = 8;

#[derive(Clone, Default)]
struct Node {
    corners: [Xy; 2],
    /// Its part of [`PriceTree::order`].
    span: std::ops::Range<usize>,
    lowest: f32,
}

/// Node `n` has the children `2n` and `2n + 1`, and the root is 1.
#[derive(Clone)]
pub(super) struct PriceTree {
    nodes: Vec<Node>,
    order: Vec<usize>,
    /// By place.
    places: Vec<Xy>,
    prices: Vec<f32>,
    leaves: Vec<usize>,
}

/// The lowest total comes first, and a node before any place that it ties with.
#[derive(PartialEq)]
struct Candidate {
    total: f32,
    is_place: bool,
    number: usize,
}

impl Eq for Candidate {}

impl Ord for Candidate {
    fn cmp(&self, other: &Self) -> Ordering {
        other
            .total
            .total_cmp(&self.total)
            .then((other.is_place, other.number).cmp(&(self.is_place, self.number)))
    }
}

impl PartialOrd for Candidate {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

fn beeline((x, y): Xy, [low, high]: [Xy; 2]) -> f32 {
    (x.abs_diff(x.clamp(low.0, high.0)) + y.abs_diff(y.clamp(low.1, high.1))) as f32
}

impl PriceTree {
    /// At least one place. No place has a price yet.
    pub(super) fn new(places: Vec<Xy>) -> Self {
        let count = places.len();
        let nodes = vec![Node::default(); 2 * count.div_ceil(LEAF).next_power_of_two()];
        let mut tree = Self {
            nodes,
            order: (0..count).collect(),
            places,
            prices: vec![f32::INFINITY; count],
            leaves: vec![0; count],
        };
        tree.split(1, 0..count);
        tree
    }

    fn split(&mut self, node: usize, span: std::ops::Range<usize>) {
        let (order, places) = (&mut self.order[span.clone()], &self.places);
        let widen = |[low, high]: [Xy; 2], &place: &usize| {
            let (x, y) = places[place];
            [(low.0.min(x), low.1.min(y)), (high.0.max(x), high.1.max(y))]
        };
        let corners @ [low, high] = order.iter().fold([places[order[0]]; 2], widen);
        self.nodes[node] = Node { corners, span: span.clone(), lowest: f32::INFINITY };
        if span.len() <= LEAF {
            return order.iter().for_each(|&place| self.leaves[place] = node);
        }
        let is_wide = high.0 - low.0 > high.1 - low.1;
        order.select_nth_unstable_by_key(span.len() / 2, |&place| {
            if is_wide { places[place].0 } else { places[place].1 }
        });
        let middle = span.start + span.len() / 2;
        self.split(2 * node, span.start..middle);
        self.split(2 * node + 1, middle..span.end);
    }

    pub(super) fn price(&self, place: usize) -> f32 {
        self.prices[place]
    }

    /// An infinite price hides a place.
    pub(super) fn set_price(&mut self, place: usize, price: f32) {
        self.prices[place] = price;
        let mut node = self.leaves[place];
        let mut lowest = self.order[self.nodes[node].span.clone()]
            .iter()
            .map(|&place| self.prices[place])
            .fold(f32::INFINITY, f32::min);
        while std::mem::replace(&mut self.nodes[node].lowest, lowest) != lowest && node > 1 {
            (lowest, node) = (lowest.min(self.nodes[node ^ 1].lowest), node / 2);
        }
    }

    /// The places whose price and distance add up to less than `below`, each with its price and `weight` times its distance.
    /// The least such total is first.
    pub(super) fn nearest(&self, from: Xy, weight: f32, below: f32) -> impl Iterator<Item = (f32, usize)> {
        let candidate = move |corners, price: f32, is_place, number| {
            let distance = beeline(from, corners);
            (distance + price < below).then_some(Candidate {
                total: weight * distance + price,
                is_place,
                number,
            })
        };
        let of_node = move |number: usize| {
            candidate(self.nodes[number].corners, self.nodes[number].lowest, false, number)
        };
        let mut open = BinaryHeap::from_iter(of_node(1));
        std::iter::from_fn(move || {
            loop {
                let Candidate { total, is_place, number } = open.pop()?;
                if is_place {
                    return Some((total, number));
                }
                match &self.order[self.nodes[number].span.clone()] {
                    places if places.len() <= LEAF => open.extend(places.iter().filter_map(|&place| {
                        candidate([self.places[place]; 2], self.prices[place], true, place)
                    })),
                    _ => open.extend([2 * number, 2 * number + 1].into_iter().filter_map(of_node)),
                }
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    #[test]
    fn places_come_as_sorting_them_all_would_have_it() {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        for count in [1, 8, 9, 17, 300] {
            let places: Vec<Xy> =
                (0..count).map(|_| (rng.random_range(0..40), rng.random_range(0..9))).collect();
            let mut tree = PriceTree::new(places.clone());
            for _ in 0..2 * count {
                tree.set_price(
                    rng.random_range(0..count),
                    if rng.random_bool(0.2) { f32::INFINITY } else { rng.random_range(-30..10) as f32 },
                );
            }
            let distance = |place: usize| beeline((20, 3), [places[place]; 2]);
            let cheap = (0..count).filter(|&place| distance(place) + tree.price(place) < 5.0);
            let mut sorted: Vec<(f32, usize)> =
                cheap.map(|place| (2.0 * distance(place) + tree.price(place), place)).collect();
            sorted.sort_by(|a, b| a.0.total_cmp(&b.0));
            assert_eq!(Vec::from_iter(tree.nearest((20, 3), 2.0, 5.0)), sorted);
        }
    }
}
