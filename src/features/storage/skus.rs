//! The SKUs of generated orders. They come from the seed and the orders before, whatever the fleet has got done.

use std::collections::VecDeque;

use bevy_ecs::prelude::*;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use crate::scenario::{Scenario, Sku};
use crate::sim::model::Stream;

/// A retrieval looks so often for a SKU that is in stock, and then takes the first.
const DRAWS: usize = 8;

#[derive(Resource, Debug)]
pub(super) struct SkuDraw {
    rng: ChaCha8Rng,
    /// The running total of their popularity.
    totals: Vec<f64>,
    /// What the stock would be if every order so far were done.
    on_paper: Vec<i64>,
    /// Retrieved, and not yet replaced.
    to_replace: VecDeque<Sku>,
}

impl SkuDraw {
    pub(super) fn new(Scenario { settings, inventory, .. }: &Scenario) -> Self {
        let totals = inventory.popularity.iter().scan(0.0, |total, share| {
            *total += share;
            Some(*total)
        });
        Self {
            rng: Stream::Skus.of(settings.seed),
            totals: totals.collect(),
            on_paper: inventory.stock().into_iter().map(|pallets| pallets as i64).collect(),
            to_replace: VecDeque::new(),
        }
    }

    fn by_popularity(&mut self) -> Sku {
        let mark = self.rng.random::<f64>() * self.totals.last().copied().unwrap_or(0.0);
        Sku(self.totals.partition_point(|&total| total <= mark).min(self.totals.len().saturating_sub(1))
            as u32)
    }

    /// Each replaces what was retrieved longest ago, so the mix of the stock stays as it is.
    pub(super) fn for_put_away(&mut self) -> Sku {
        let sku = self.to_replace.pop_front().unwrap_or_else(|| self.by_popularity());
        self.on_paper[sku.index()] += 1;
        sku
    }

    pub(super) fn for_retrieval(&mut self) -> Sku {
        let drawn = [(); DRAWS].map(|()| self.by_popularity());
        let mut all = drawn.into_iter().chain((0..self.on_paper.len() as u32).map(Sku));
        let sku = all.find(|sku| self.on_paper[sku.index()] > 0).unwrap_or(drawn[0]);
        self.on_paper[sku.index()] -= 1;
        self.to_replace.push_back(sku);
        sku
    }
}
