//! From which cells shelves are reached, once it is known how far each cell is from the hubs.

use super::net::Net;
use crate::scenario::Draw;

/// What is known of a layout's nodes.
pub(super) struct Surroundings<'a> {
    pub(super) net: &'a Net,
    pub(super) shelves: &'a [u32],
    pub(super) is_shelf: &'a [bool],
    /// Whether a robot may stand there to reach a shelf.
    pub(super) may_serve: &'a [bool],
    /// Of a round trip.
    pub(super) distances: &'a [f64],
}

impl Surroundings<'_> {
    fn sides(&self, shelf: u32) -> impl Iterator<Item = usize> {
        self.net.sides[shelf as usize]
            .iter()
            .map(|&side| side as usize)
            .filter(|&side| self.may_serve[side] && !self.is_shelf[side])
    }

    /// Gives each node its weight among the stock's places. Returns whether each shelf has `least` of them beside it. Under the
    /// papers' rule, a cell up to `reach` times the mean distance away is worth making an endpoint for its own sake.
    pub(super) fn weigh(&self, draw: Option<Draw>, least: usize, reach: f64, weights: &mut [f64]) -> bool {
        if self.shelves.iter().any(|&shelf| self.sides(shelf).count() < least) {
            return false;
        }
        let served =
            |weights: &[f64], shelf: u32| self.sides(shelf).filter(|&side| weights[side] > 0.0).count();
        let add_nearest = |weights: &mut [f64], shelf: u32| {
            while served(weights, shelf) < least {
                let open = self.sides(shelf).filter(|&side| weights[side] == 0.0);
                weights[open
                    .min_by(|&a, &b| self.distances[a].total_cmp(&self.distances[b]))
                    .expect("it has sides enough")] = 1.0;
            }
        };
        weights.fill(0.0);
        if draw != Some(Draw::Endpoint) {
            self.shelves.iter().for_each(|&shelf| add_nearest(weights, shelf));
            let counts = Vec::from_iter(self.shelves.iter().map(|&shelf| served(weights, shelf) as f64));
            let is_endpoint = Vec::from_iter(weights.iter().map(|&weight| weight > 0.0));
            weights.fill(0.0);
            for (&shelf, count) in self.shelves.iter().zip(counts) {
                self.sides(shelf)
                    .filter(|&side| is_endpoint[side])
                    .for_each(|side| weights[side] += count.recip());
            }
            return true;
        }
        let all = || self.shelves.iter().flat_map(|&shelf| self.sides(shelf));
        let (sum, count) =
            all().fold((0.0, 0.0), |(sum, count), side| (sum + self.distances[side], count + 1.0));
        let near = reach * sum / count;
        all().filter(|&side| self.distances[side] <= near).for_each(|side| weights[side] = 1.0);
        // Far shelves share as few endpoints as they can.
        let mut lacks = vec![0_u8; weights.len()];
        self.shelves
            .iter()
            .for_each(|&shelf| lacks[shelf as usize] = least.saturating_sub(served(weights, shelf)) as u8);
        for shared in [3, 2] {
            for &shelf in self.shelves {
                for side in self.sides(shelf) {
                    let beside = self.net.sides[side].iter().map(|&other| other as usize);
                    if lacks[shelf as usize] > 0
                        && weights[side] == 0.0
                        && beside.clone().filter(|&other| lacks[other] > 0).count() >= shared
                    {
                        weights[side] = 1.0;
                        beside.for_each(|other| lacks[other] = lacks[other].saturating_sub(1));
                    }
                }
            }
        }
        self.shelves
            .iter()
            .filter(|&&shelf| lacks[shelf as usize] > 0)
            .for_each(|&shelf| add_nearest(weights, shelf));
        true
    }
}
