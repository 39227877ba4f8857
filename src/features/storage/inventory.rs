//! How much of each SKU a run starts with, and how often each is asked for.

use crate::scenario::{InputError, Inventory, ListedOrder, Scenario, Source, refuse};

/// With generated demand and no stock file.
const USUAL_FILL: f64 = 0.6;
const USUAL_SKUS: usize = 20;

/// What the keys say of it.
#[derive(Clone, Copy)]
pub(super) struct FirstStock {
    pub(super) is_listed: bool,
    pub(super) fill: Option<f64>,
    pub(super) skus: Option<usize>,
}

/// Adds to what the stock file and the order list have told.
pub(super) fn complete(first: FirstStock, scenario: &Scenario, inventory: &mut Inventory) {
    let is_list = scenario.settings.tasks.source == Source::File;
    if is_list {
        inventory.popularity = vec![0.0; inventory.names.len()];
        let moved = scenario.orders.iter().filter_map(ListedOrder::change_of_stock);
        moved.filter(|&(_, change)| change < 0).for_each(|(sku, _)| inventory.popularity[sku.index()] += 1.0);
    } else if inventory.pallets() > 0 {
        inventory.popularity = inventory.stock().into_iter().map(|pallets| pallets as f64).collect();
    } else {
        let skus = first.skus.unwrap_or((scenario.floor.lanes.len() / 3).clamp(1, USUAL_SKUS));
        *inventory = Inventory::default();
        // By Zipf's law.
        inventory.popularity = (1..=skus).map(|rank| 1.0 / rank as f64).collect();
        (1..=skus).for_each(|rank| _ = inventory.sku(&rank.to_string()));
    }
    if !first.is_listed {
        let fill = first.fill.unwrap_or(if is_list { 0.0 } else { USUAL_FILL });
        generate(inventory, (fill * scenario.floor.places() as f64).round() as usize);
    }
}

/// Each SKU's stock goes with the square root of its demand, as economic order quantities do.
fn generate(inventory: &mut Inventory, pallets: usize) {
    let total: f64 = inventory.popularity.iter().map(|share| share.sqrt()).sum();
    let (mut sum, mut dealt) = (0.0, 0);
    let stock: Vec<usize> = Vec::from_iter(inventory.popularity.iter().map(|share| {
        sum += share.sqrt();
        let so_far = (pallets as f64 * sum / total).round() as usize;
        so_far - std::mem::replace(&mut dealt, so_far)
    }));
    inventory.set_stock(stock);
}

pub(super) fn check_fits(Scenario { inventory, floor, .. }: &Scenario) -> Result<(), InputError> {
    let (pallets, places) = (inventory.pallets(), floor.places());
    let cause = format!("a stock of {pallets} pallets does not fit the {places} places in storage");
    refuse(
        pallets > places,
        "storage.stock",
        &cause,
        "lower the stock, raise storage.height, or draw more storage",
    )
}

/// A misspelt SKU would otherwise show only as orders that are never served.
pub(super) fn note_on_unknown_skus(Scenario { orders, inventory, .. }: &Scenario) -> Option<String> {
    let moves = || orders.iter().filter_map(ListedOrder::change_of_stock);
    let mut supply = inventory.stock();
    moves().filter(|&(_, change)| change > 0).for_each(|(sku, _)| supply[sku.index()] += 1);
    let mut unknown = moves().filter(|(sku, _)| supply[sku.index()] == 0);
    let (first, _) = unknown.next()?;
    Some(format!(
        "{} of the retrievals can never be served: a SKU such as `{}` is neither in stock nor put away",
        1 + unknown.count(),
        inventory.names[first.index()]
    ))
}
