//! The pallets in each lane, and what has been promised of them and of the room beside them.

use bevy_ecs::prelude::*;

use super::keys::TakeRule;
use crate::floor::{Cell, Grid, ShelfLane, Shelving};
use crate::scenario::Sku;
use crate::sim::model::PassableWalls;

#[derive(Clone, Copy, Debug)]
pub(super) struct Pallet {
    pub(super) load: u64,
    pub(super) sku: Sku,
    /// How many had been put away by then. The first stock is all of one age.
    pub(super) age: u64,
    pub(super) level: u32,
}

#[derive(Debug)]
pub(super) struct Lane {
    pub(super) shape: ShelfLane,
    /// From the back, and upwards in each stack. In a rack they are in no order.
    pallets: Vec<Pallet>,
    /// The SKUs of the pallets that are on their way in, and of those that robots are coming for.
    pub(super) incoming: Vec<Sku>,
    pub(super) outgoing: Vec<Sku>,
    /// When the last of those robots is expected to have left.
    pub(super) free_s: f64,
}

impl Lane {
    pub(super) fn pallets(&self) -> &[Pallet] {
        &self.pallets
    }

    pub(super) fn is_rack(&self) -> bool {
        self.shape.shelving == Shelving::Rack
    }

    /// The places that are neither taken nor promised.
    pub(super) fn room(&self) -> usize {
        self.shape.places() - self.pallets.len() - self.incoming.len()
    }

    /// What a pallet that is promised a place now will stand before.
    pub(super) fn front(&self) -> Option<Sku> {
        self.incoming.last().copied().or(self.pallets.last().map(|pallet| pallet.sku))
    }

    /// The place of the pallet of a SKU that the rule takes, once so many others have been.
    pub(super) fn find(&self, sku: Sku, rule: TakeRule, taken: usize) -> Option<usize> {
        let mut places = (0..self.pallets.len()).rev().filter(|&place| self.pallets[place].sku == sku);
        if rule == TakeRule::Nearest {
            return places.nth(taken);
        }
        let mut places: Vec<usize> = places.collect();
        places.sort_by_key(|&place| self.pallets[place].age);
        places.get(taken).copied()
    }

    /// The pallets in front of a place or on top of it.
    pub(super) fn shifts_for(&self, place: usize) -> usize {
        if self.is_rack() { 0 } else { self.pallets.len() - 1 - place }
    }

    /// How far up a rack a pallet is. In a block, height takes no time.
    pub(super) fn rack_level(&self, place: usize) -> u32 {
        if self.is_rack() { self.pallets[place].level } else { 0 }
    }

    /// The same for the next pallet, once so many others have been put in.
    pub(super) fn free_rack_level(&self, others: usize) -> u32 {
        let levels = 0..if self.is_rack() { self.shape.height } else { 0 };
        levels.filter(|&level| self.pallets.iter().all(|other| other.level != level)).nth(others).unwrap_or(0)
    }

    pub(super) fn cell_of(&self, grid: &Grid, place: usize) -> Cell {
        self.shape.cells(grid).nth(self.shape.cells_before(place) as usize).unwrap_or(self.shape.mouth)
    }

    pub(super) fn note_passable(&self, grid: &Grid, passable: &mut PassableWalls) {
        let empty = self.shape.depth as usize - self.pallets.len().div_ceil(self.shape.height as usize);
        let cells = self.shape.cells(grid).enumerate();
        cells.for_each(|(before, cell)| passable.0[cell.index()] = before < empty && !self.is_rack());
    }

    /// Returns its place.
    fn push(&mut self, pallet: Pallet) -> usize {
        let level = match self.is_rack() {
            true => self.free_rack_level(0),
            false => self.pallets.len() as u32 % self.shape.height,
        };
        self.pallets.push(Pallet { level, ..pallet });
        self.pallets.len() - 1
    }

    /// Those that were in its way are put back in their order, and close the gap.
    fn remove(&mut self, place: usize) -> Pallet {
        let in_the_way = self.pallets.split_off(self.pallets.len() - self.shifts_for(place));
        let pallet = self.pallets.remove(place);
        in_the_way.into_iter().for_each(|other| _ = self.push(other));
        pallet
    }
}

#[derive(Resource, Debug, Default)]
pub(super) struct Stock {
    pub(super) lanes: Vec<Lane>,
    /// By SKU: the lanes that hold any, and how many pallets they hold in all.
    pub(super) holders: Vec<Vec<usize>>,
    pub(super) by_sku: Vec<usize>,
    pub(super) pallets: usize,
    pub(super) most_pallets: usize,
    pub(super) places: usize,
    pub(super) shifts: u64,
}

impl Stock {
    pub(super) fn empty(shapes: &[ShelfLane], skus: usize) -> Self {
        let lane = |&shape| Lane {
            shape,
            pallets: Vec::new(),
            incoming: Vec::new(),
            outgoing: Vec::new(),
            free_s: 0.0,
        };
        Self {
            lanes: shapes.iter().map(lane).collect(),
            holders: vec![Vec::new(); skus],
            by_sku: vec![0; skus],
            places: shapes.iter().map(ShelfLane::places).sum(),
            ..Self::default()
        }
    }

    /// Returns its place.
    pub(super) fn put(&mut self, lane: usize, pallet: Pallet) -> usize {
        if self.lanes[lane].pallets.iter().all(|other| other.sku != pallet.sku) {
            self.holders[pallet.sku.index()].push(lane);
        }
        self.by_sku[pallet.sku.index()] += 1;
        self.pallets += 1;
        self.most_pallets = self.most_pallets.max(self.pallets);
        self.lanes[lane].push(pallet)
    }

    pub(super) fn take(&mut self, lane: usize, place: usize) -> Pallet {
        self.shifts += self.lanes[lane].shifts_for(place) as u64;
        let pallet = self.lanes[lane].remove(place);
        if self.lanes[lane].pallets.iter().all(|other| other.sku != pallet.sku) {
            self.holders[pallet.sku.index()].retain(|&other| other != lane);
        }
        self.by_sku[pallet.sku.index()] -= 1;
        self.pallets -= 1;
        pallet
    }
}
