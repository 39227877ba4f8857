//! The order in which groups are routed.

use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;
use rustc_hash::FxHashSet;

use crate::mapf::SearchStats;

/// After this many fresh starts the meetings are taken to be at fault, and not the order.
const MOST_RESHUFFLES: u32 = 64;

pub(super) struct Priorities {
    pub(super) order: Vec<usize>,
    /// For each group, whether going first has not been enough, so that it is routed in random variants.
    pub(super) is_stuck: Vec<bool>,
    tried: FxHashSet<Vec<usize>>,
    reshuffles: u32,
}

impl Priorities {
    pub(super) fn new(groups: usize) -> Self {
        let order = (0..groups).collect();
        Self { order, is_stuck: vec![false; groups], tried: FxHashSet::default(), reshuffles: 0 }
    }

    /// Equation 13: the group goes first, and the others keep their order.
    pub(super) fn promote(&mut self, group: usize) {
        self.order.sort_by_key(|&other| other != group);
    }

    /// Chooses the order to try after a group has failed. Returns whether there is hope in it.
    pub(super) fn revise(&mut self, failed: usize, rng: &mut ChaCha8Rng, stats: &mut SearchStats) -> bool {
        stats.count("failed_orders");
        self.tried.insert(self.order.clone());
        self.promote(failed);
        if self.tried.contains(&self.order) {
            stats.count("reshuffles");
            self.reshuffles += 1;
            self.is_stuck[failed] = true;
            self.order.shuffle(rng);
        }
        self.reshuffles <= MOST_RESHUFFLES
    }
}
