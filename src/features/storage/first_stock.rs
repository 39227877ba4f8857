//! Where the pallets stand when a run starts.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use rand::seq::SliceRandom;

use super::choice::Chooser;
use super::stock::{Pallet, Stock};
use crate::floor::{Cell, Grid};
use crate::scenario::{Scenario, Sku};
use crate::sim::model::{Event, Events, LoadAction, LoadMove, Stream};

/// Pallets that have no cell fill whole lanes, and share one only once none is empty. The seed chooses the lanes, unless
/// the rule is by turnover.
pub(super) fn place(Scenario { settings, floor, inventory, .. }: &Scenario, chooser: &Chooser) -> Stock {
    let mut stock = Stock::empty(&floor.lanes, inventory.names.len());
    let put = |stock: &mut Stock, lane: usize, sku: Sku, pallets: usize| {
        (0..pallets)
            .for_each(|_| _ = stock.put(lane, Pallet { load: stock.pallets as u64, sku, age: 0, level: 0 }));
    };
    let cells_of = |lane: usize| {
        floor.lanes[lane].cells(&floor.grid).enumerate().map(move |(at, cell)| (cell, (lane, at)))
    };
    let spots: BTreeMap<Cell, (usize, usize)> = (0..floor.lanes.len()).flat_map(cells_of).collect();
    let mut placed: Vec<_> = inventory.lots.iter().filter_map(|lot| Some((spots[&lot.cell?], lot))).collect();
    placed.sort_by_key(|&((_, cells_before), _)| Reverse(cells_before));
    placed.into_iter().for_each(|((lane, _), lot)| put(&mut stock, lane, lot.sku, lot.pallets));

    let mut loose = vec![0; inventory.names.len()];
    for lot in inventory.lots.iter().filter(|lot| lot.cell.is_none()) {
        loose[lot.sku.index()] += lot.pallets;
    }
    let mut skus: Vec<Sku> = (0..loose.len() as u32).map(Sku).collect();
    let mut lanes: Vec<usize> = (0..floor.lanes.len()).collect();
    lanes.shuffle(&mut Stream::Stock.of(settings.seed));
    chooser.sort_by_turnover(&mut skus, &mut lanes, &stock);
    // A rack has nothing to lose by sharing.
    for may_share in [false, true] {
        let mut lanes = lanes.iter().copied().peekable();
        for &sku in &skus {
            while loose[sku.index()] > 0
                && let Some(&lane) = lanes.peek()
            {
                let is_open =
                    may_share || stock.lanes[lane].is_rack() || stock.lanes[lane].pallets().is_empty();
                let pallets = if is_open { stock.lanes[lane].room().min(loose[sku.index()]) } else { 0 };
                put(&mut stock, lane, sku, pallets);
                loose[sku.index()] -= pallets;
                lanes.next_if(|_| loose[sku.index()] > 0);
            }
        }
    }
    stock
}

pub(super) fn announce(stock: &Stock, grid: &Grid, events: &mut Events) {
    for lane in &stock.lanes {
        for (place, &Pallet { load, sku, level, .. }) in lane.pallets().iter().enumerate() {
            let start = LoadMove::new(0.0, load, None, LoadAction::Start, lane.cell_of(grid, place));
            events.push(Event::LoadMoved(LoadMove { level: Some(level), sku: Some(sku), ..start }));
        }
    }
}
