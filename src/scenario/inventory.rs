//! The SKUs of a site, and the stock with which a run starts.

use rustc_hash::FxHashMap;

use super::{ListedOrder, Scenario, Settings};
use crate::floor::{Cell, name_key};

/// What a stock is counted in. That also tells what an order is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Counted {
    /// An order puts one away, or retrieves one.
    Pallets,
    /// An order has lines, which are picked at a station.
    Units,
}

/// What a feature's keys say of its stock.
#[derive(Clone, Copy, Debug)]
pub(crate) struct StockKeys<'a> {
    pub(crate) counted: Counted,
    /// The key that names its file, the file, and the sheet of a workbook.
    pub(crate) key: &'static str,
    pub(crate) file: Option<&'a str>,
    pub(crate) sheet: Option<&'a str>,
    /// The most that it can be, unless that is for the floor to say.
    pub(crate) room: Option<usize>,
    /// The types that may handle it. All may, if none is named.
    pub(crate) types: &'a [String],
}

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
    /// The cell that they are in, if the user has said.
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

    pub(crate) fn set_stock(&mut self, stock: impl IntoIterator<Item = usize>) {
        self.lots =
            (0..).zip(stock).map(|(sku, pallets)| Lot { sku: Sku(sku), pallets, cell: None }).collect();
    }

    /// The stock as it will be once some orders are done.
    pub(super) fn roll_forward(&mut self, orders: &[ListedOrder]) {
        let mut stock: Vec<i64> = self.stock().into_iter().map(|pallets| pallets as i64).collect();
        for (sku, change) in orders.iter().filter_map(ListedOrder::change_of_stock) {
            stock[sku.index()] += change;
        }
        self.set_stock(stock.into_iter().map(|pallets| pallets.max(0) as usize));
    }
}

impl ListedOrder {
    /// What it adds to the stock, if it leads there or from there.
    pub(crate) fn change_of_stock(&self) -> Option<(Sku, i64)> {
        let at = self.stops.iter().position(|&stop| stop == Cell::UNCHOSEN)?;
        Some((self.sku?, if at == 0 { -1 } else { 1 }))
    }
}

impl Settings {
    pub(crate) fn stock(&self) -> Option<StockKeys<'_>> {
        self.sections().find_map(|section| section.stock())
    }

    pub(crate) fn picks_units(&self) -> bool {
        self.stock().is_some_and(|stock| stock.counted == Counted::Units)
    }
}

impl Scenario {
    /// The least and the most.
    pub(crate) fn stays_at_stock_s(&self) -> [f64; 2] {
        self.settings
            .sections()
            .find_map(|section| section.stays_s(&self.settings, &self.floor))
            .unwrap_or_default()
    }
}
