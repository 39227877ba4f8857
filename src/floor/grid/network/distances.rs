//! How far it is from place to place, whatever a vehicle's heading. Dispatch and the features go by that.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Network;
use super::tracks::PlaceId;
use crate::floor::{Cell, Grid, MobilityClass};

/// By place, the cells to drive to one goal. A ride counts as the drive that takes as long.
#[derive(Debug)]
pub(in crate::floor) struct Distances {
    network: std::sync::Arc<Network>,
    by_place: Box<[f32]>,
    /// For each seat of a lift, that of the nearest stop.
    of_seats: Vec<(Cell, f32)>,
}

impl Network {
    /// By place: the way from the nearest of the `starts` for an `end` of 1, and to it for 0. `rides` gives the places that a lift
    /// joins a place to, with what that counts for.
    fn spread<I: Iterator<Item = (PlaceId, f32)>>(
        &self,
        starts: &[Cell],
        (end, class): (usize, MobilityClass),
        rides: impl Fn(PlaceId) -> I,
    ) -> Box<[f32]> {
        let (tracks, mut open) = (&self.tracks, BinaryHeap::new());
        let mut lengths = vec![f32::INFINITY; tracks.places.len()];
        for start in starts.iter().filter_map(|&cell| tracks.place_of(cell)) {
            lengths[start as usize] = 0.0;
            open.push(Reverse((0, start)));
        }
        // The places along an edge are passed at once, which spares the heap.
        let mut along = Vec::new();
        while let Some(Reverse((bits, place))) = along.pop().or_else(|| open.pop()) {
            if bits > lengths[place as usize].to_bits() {
                continue;
            }
            let lanes = tracks.lanes_at(place, end).filter(|&(lane, _)| self.admits(lane, class));
            let drives =
                lanes.map(|(_, lane)| (lane.ends[end], tracks.segments[lane.segment as usize].length as f32));
            for (next, length) in drives.chain(rides(place)) {
                let length = (f32::from_bits(bits) + length).max(f32::from_bits(bits + 1));
                if length < lengths[next as usize] {
                    lengths[next as usize] = length;
                    let entry = Reverse((length.to_bits(), next));
                    if tracks.places[next as usize].is_node { open.push(entry) } else { along.push(entry) }
                }
            }
        }
        lengths.into()
    }

    /// Before any type's lanes are known, all are open.
    fn admits(&self, lane: usize, class: MobilityClass) -> bool {
        self.users.get(lane).is_none_or(|&types| types != 0 && types & class.0 == class.0)
    }

    /// By cell, the whole cells of driving from the nearest of some, or to it for an `end` of 0.
    pub(crate) fn moves_between(&self, grid: &Grid, cells: &[Cell], end: usize) -> Vec<u32> {
        let lengths = self.spread(cells, (end, MobilityClass::UNRESTRICTED), |_| std::iter::empty());
        let mut moves = vec![u32::MAX; grid.cell_count()];
        self.tracks
            .places
            .iter()
            .zip(lengths)
            .for_each(|(place, length)| moves[place.cell.index()] = length as u32);
        moves
    }
}

impl Distances {
    pub(in crate::floor) fn new(
        grid: &Grid,
        network: &std::sync::Arc<Network>,
        goal: Cell,
        class: MobilityClass,
    ) -> Self {
        let (tracks, mut rides) = (&network.tracks, Vec::new());
        for levels in grid.levels().into_iter() {
            // A goal on a vehicle's own level is never reached by a lift.
            for ride in levels
                .rides(grid, class)
                .filter(|&ride| !grid.are_level(levels.ends(ride).1[0].landing, goal))
            {
                let [from, to] = levels.ends(ride).1;
                rides.extend(
                    tracks
                        .place_of(to.car)
                        .zip(tracks.place_of(from.landing))
                        .map(|ends| (ends, levels.moves(ride) as f32)),
                );
            }
        }
        let arriving = |place| {
            rides
                .iter()
                .filter(move |((car, _), _)| *car == place)
                .map(|&((_, landing), moves)| (landing, moves))
        };
        let mut distances = Self {
            network: network.clone(),
            by_place: network.spread(&[goal], (0, class), arriving),
            of_seats: Vec::new(),
        };
        for lift in grid.levels().into_iter().flat_map(|levels| &levels.lifts) {
            let nearest =
                lift.stops.iter().map(|stop| distances.exact(stop.car)).fold(f32::INFINITY, f32::min);
            distances.of_seats.extend(lift.seats.iter().map(|&seat| (seat, nearest)));
        }
        distances
    }

    fn exact(&self, cell: Cell) -> f32 {
        let of_seat = || {
            self.of_seats.iter().find(|(seat, _)| *seat == cell).map_or(f32::INFINITY, |&(_, length)| length)
        };
        self.network.tracks.place_of(cell).map_or_else(of_seat, |place| self.by_place[place as usize])
    }

    /// Rounded up, so that only the goal has 0.
    #[inline(never)]
    pub(in crate::floor) fn at(&self, cell: Cell) -> u32 {
        const ROUNDING: f32 = 1e-4;
        (self.exact(cell) - ROUNDING).ceil() as u32
    }

    /// The next cell on a shortest way, until the goal or a lift's landing.
    pub(in crate::floor) fn next(&self, cell: Cell, class: MobilityClass) -> Option<Cell> {
        let (tracks, here) = (&self.network.tracks, self.exact(cell));
        let lanes =
            tracks.lanes_at(tracks.place_of(cell)?, 1).filter(|&(lane, _)| self.network.admits(lane, class));
        let nearer = lanes.filter(|(_, lane)| self.by_place[lane.ends[1] as usize] < here);
        let ways = nearer.map(|(_, lane)| {
            (
                self.by_place[lane.ends[1] as usize] + tracks.segments[lane.segment as usize].length as f32,
                lane.ends[1],
            )
        });
        ways.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, place)| tracks.places[place as usize].cell)
    }

    pub(in crate::floor) fn bytes(&self) -> usize {
        size_of_val(&*self.by_place)
    }
}
