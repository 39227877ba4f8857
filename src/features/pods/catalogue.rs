//! The SKUs: how popular each is, how it is bundled, and the lines of generated orders.

use rand::RngExt;
use rand::distr::Distribution;
use rand::distr::weighted::WeightedIndex;
use rand_chacha::ChaCha8Rng;
use smallvec::SmallVec;

use super::keys::PickingSettings;
use crate::scenario::{Scenario, Sku};
use crate::sim::model::Stream;

/// Each SKU once, with its units.
pub(super) type Lines = SmallVec<[(Sku, u32); 2]>;

/// A line looks so often for a SKU that is in stock.
const DRAWS: usize = 200;

#[derive(Debug)]
pub(super) struct Catalogue {
    /// By SKU, the units that come in at once.
    pub(super) bundles: Vec<u32>,
    pub(super) popularity: WeightedIndex<f64>,
    /// For the first stock, and for orders.
    pub(super) stock_rng: ChaCha8Rng,
    order_rng: ChaCha8Rng,
    lines: WeightedIndex<f64>,
    units: WeightedIndex<f64>,
}

impl Catalogue {
    pub(super) fn new(Scenario { settings, inventory, .. }: &Scenario, picking: &PickingSettings) -> Self {
        let ([fewest, most], mut stock_rng) = (picking.bundle, Stream::Stock.of(settings.seed));
        let weighted = |weights: &[f64]| WeightedIndex::new(weights).expect("the weights have been checked");
        Self {
            bundles: inventory.names.iter().map(|_| stock_rng.random_range(fewest..=most)).collect(),
            popularity: weighted(&inventory.popularity),
            stock_rng,
            order_rng: Stream::Skus.of(settings.seed),
            lines: weighted(&picking.lines),
            units: weighted(&picking.units),
        }
    }

    /// Customers order only what is in stock and not promised, which `spare` has by SKU. If next to nothing is, the
    /// order has a line that must wait.
    pub(super) fn draw_lines(&mut self, spare: &[u32]) -> Lines {
        let (rng, mut lines) = (&mut self.order_rng, Lines::new());
        for _ in 0..=self.lines.sample(rng) {
            let units = 1 + self.units.sample(rng) as u32;
            let mut draws = (0..DRAWS).map(|_| Sku(self.popularity.sample(rng) as u32));
            let fits = |sku: &Sku| spare[sku.index()] >= units && lines.iter().all(|line| line.0 != *sku);
            lines.extend(draws.find(fits).map(|sku| (sku, units)));
        }
        if lines.is_empty() {
            lines.push((Sku(self.popularity.sample(rng) as u32), 1));
        }
        lines
    }
}
