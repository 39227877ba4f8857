//! The SKUs of a site, and the pallets with which a run starts.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{InputError, ListedOrder, Scenario, Source};
use crate::floor::{Cell, Floor, name_key};

/// With generated demand and no stock file.
const USUAL_FILL: f64 = 0.6;
const USUAL_SKUS: usize = 20;

/// A place in [`Inventory::names`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Sku(pub(crate) u32);

impl Sku {
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// Pallets of one SKU.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lot {
    pub(crate) sku: Sku,
    pub(crate) pallets: usize,
    /// The storage cell that they are in, if the user has said.
    pub(crate) cell: Option<Cell>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Inventory {
    pub(crate) names: Vec<String>,
    by_name: FxHashMap<String, Sku>,
    pub(crate) lots: Vec<Lot>,
    /// By SKU, how often it is retrieved beside the others.
    pub(crate) popularity: Vec<f64>,
}

impl Inventory {
    /// Adds the name if it is new.
    pub(crate) fn sku(&mut self, name: &str) -> Sku {
        *self.by_name.entry(name_key(name)).or_insert_with(|| {
            self.names.push(name.to_owned());
            Sku(self.names.len() as u32 - 1)
        })
    }

    pub(crate) fn known_sku(&self, name: &str) -> Option<Sku> {
        self.by_name.get(&name_key(name)).copied()
    }

    pub(crate) fn pallets(&self) -> usize {
        self.lots.iter().map(|lot| lot.pallets).sum()
    }

    /// By SKU.
    pub(crate) fn stock(&self) -> Vec<usize> {
        let mut stock = vec![0; self.names.len()];
        self.lots.iter().for_each(|lot| stock[lot.sku.index()] += lot.pallets);
        stock
    }

    /// Makes all pallets one SKU, for a list that names none.
    pub(crate) fn forget_skus(&mut self) -> Sku {
        self.lots.iter_mut().for_each(|lot| lot.sku = Sku(0));
        (self.names, self.by_name) = Default::default();
        self.sku("")
    }

    fn set_stock(&mut self, stock: impl IntoIterator<Item = usize>) {
        self.lots =
            (0..).zip(stock).map(|(sku, pallets)| Lot { sku: Sku(sku), pallets, cell: None }).collect();
    }

    /// The stock as it will be once some orders are done.
    pub(super) fn roll_forward(&mut self, orders: &[ListedOrder]) {
        let mut stock: Vec<i64> = self.stock().into_iter().map(|pallets| pallets as i64).collect();
        orders
            .iter()
            .filter_map(ListedOrder::change_of_stock)
            .for_each(|(sku, change)| stock[sku.index()] += change);
        self.set_stock(stock.into_iter().map(|pallets| pallets.max(0) as usize));
    }

    /// Each SKU's stock goes with the square root of its demand, as economic order quantities do.
    fn generate(&mut self, pallets: usize) {
        let total: f64 = self.popularity.iter().map(|share| share.sqrt()).sum();
        let (mut sum, mut dealt) = (0.0, 0);
        let stock: Vec<usize> = Vec::from_iter(self.popularity.iter().map(|share| {
            sum += share.sqrt();
            let so_far = (pallets as f64 * sum / total).round() as usize;
            so_far - std::mem::replace(&mut dealt, so_far)
        }));
        self.set_stock(stock);
    }

    pub(crate) fn check_fits(&self, floor: &Floor) -> Result<(), InputError> {
        let (pallets, places) = (self.pallets(), floor.places());
        if pallets <= places {
            return Ok(());
        }
        Err(InputError::new(
            format!("a stock of {pallets} pallets does not fit the {places} places in storage"),
            "lower the stock, raise storage.height, or draw more storage",
        )
        .about_key("storage.stock"))
    }
}

impl ListedOrder {
    /// What it adds to storage, if it leads there or from there.
    pub(crate) fn change_of_stock(&self) -> Option<(Sku, i64)> {
        let at = self.stops.iter().position(|&stop| stop == Cell::STORAGE)?;
        Some((self.sku?, if at == 0 { -1 } else { 1 }))
    }
}

impl Scenario {
    /// Completes what the stock file and the order list have told of the inventory.
    pub(crate) fn stock_up(&mut self, mut inventory: Inventory) {
        let Some(storage) = &self.settings.storage else { return self.inventory = Arc::new(inventory) };
        let is_list = self.settings.tasks.source == Source::File;
        if is_list {
            inventory.popularity = vec![0.0; inventory.names.len()];
            let moved = self.orders.iter().filter_map(ListedOrder::change_of_stock);
            moved
                .filter(|&(_, change)| change < 0)
                .for_each(|(sku, _)| inventory.popularity[sku.index()] += 1.0);
        } else if inventory.pallets() > 0 {
            inventory.popularity = inventory.stock().into_iter().map(|pallets| pallets as f64).collect();
        } else {
            let skus = storage.skus.unwrap_or((self.floor.lanes.len() / 3).clamp(1, USUAL_SKUS));
            inventory = Inventory::default();
            // By Zipf's law.
            inventory.popularity = (1..=skus).map(|rank| 1.0 / rank as f64).collect();
            (1..=skus).for_each(|rank| _ = inventory.sku(&rank.to_string()));
        }
        if storage.stock.is_none() {
            let fill = storage.fill.unwrap_or(if is_list { 0.0 } else { USUAL_FILL });
            inventory.generate((fill * self.floor.places() as f64).round() as usize);
        }
        self.inventory = Arc::new(inventory);
    }

    /// A misspelt SKU would otherwise show only as orders that are never served.
    pub(crate) fn note_on_unknown_skus(&self) -> Option<String> {
        let moves = || self.orders.iter().filter_map(ListedOrder::change_of_stock);
        let mut supply = self.inventory.stock();
        moves().filter(|&(_, change)| change > 0).for_each(|(sku, _)| supply[sku.index()] += 1);
        let mut unknown = moves().filter(|(sku, _)| supply[sku.index()] == 0);
        let (first, _) = unknown.next()?;
        Some(format!(
            "{} of the retrievals can never be served: a SKU such as `{}` is neither in stock nor put away",
            1 + unknown.count(),
            self.inventory.names[first.index()]
        ))
    }
}
