//! Who improves the reservation table: one thread for a set amount of work, or all threads until a deadline.
//!
//! Each thread searches a copy of its own, and writes the changes that it makes to a shared log. A change
//! that another thread's has overtaken is dropped. So all copies pass through the same states.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::action_model::Scene;
use super::local_search::LocalSearch;
use super::reservation_table::ReservationTable;
use super::saved::SavedPlans;
use super::tuning::*;
use crate::planning::PlannerSetup;

pub(super) struct ParallelSearch {
    /// The first holds the reservation table that counts.
    searches: Vec<LocalSearch>,
    /// The robots, with neighbours together.
    order: Vec<u32>,
    work: u64,
    steps: u64,
    changes: u64,
}

/// The changes that the threads have made in one plan step, in order.
#[derive(Default)]
struct Log {
    plans: SavedPlans,
    changes: u64,
}

impl ParallelSearch {
    pub(super) fn new(setup: &PlannerSetup, tuning: &Tuning, rng: &mut ChaCha8Rng) -> Self {
        let local = |thread| {
            LocalSearch::new(setup, tuning, thread * setup.robots / tuning.threads, ChaCha8Rng::from_rng(rng))
        };
        Self {
            searches: (0..tuning.threads).map(local).collect(),
            order: (0..setup.robots as u32).collect(),
            work: tuning.work,
            steps: 0,
            changes: 0,
        }
    }

    pub(super) fn table(&self) -> &ReservationTable {
        &self.searches[0].table
    }

    pub(super) fn table_mut(&mut self) -> &mut ReservationTable {
        &mut self.searches[0].table
    }

    pub(super) fn counters(&self) -> [(&'static str, u64); 3] {
        let sum = |count: fn(&LocalSearch) -> u64| self.searches.iter().map(count).sum();
        [
            ("work", sum(LocalSearch::work)),
            ("changes", self.changes),
            ("evictions", sum(|local| local.chain.evictions)),
        ]
    }

    pub(super) fn improve(&mut self, scene: Scene, deadline: Option<Instant>) {
        if self.order.len() > FEW_ROBOTS && self.steps.is_multiple_of(STEPS_BETWEEN_SORTS) {
            let table = &self.searches[0].table;
            self.order
                .sort_by_cached_key(|&robot| scene.grid.place_in_bands(table.plan(robot)[0].state.cell()));
        }
        self.steps += 1;
        self.searches[0].redirect(scene);
        match deadline {
            None => self.search_alone(scene),
            Some(deadline) => self.search_together(scene, deadline),
        }
    }

    fn search_alone(&mut self, scene: Scene) {
        let local = &mut self.searches[0];
        let before = local.work();
        while local.work() - before < self.work {
            self.changes += u64::from(local.pick(scene, &self.order));
        }
    }

    fn search_together(&mut self, scene: Scene, deadline: Instant) {
        let (first, others) = self.searches.split_first_mut().expect("a search has a thread");
        others.par_iter_mut().for_each(|other| other.table.copy(&first.table));
        let log = Mutex::new(Log::default());
        let search = |local: &mut LocalSearch| search_until(local, scene, &self.order, deadline, &log);
        let applied: Vec<usize> = self.searches.par_iter_mut().map(search).collect();
        let log = lock(&log);
        log.plans.restore(self.table_mut(), applied[0]);
        self.changes += log.changes;
    }
}

fn lock(log: &Mutex<Log>) -> MutexGuard<'_, Log> {
    log.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Returns how many of the log's entries the search's copy holds.
fn search_until(
    local: &mut LocalSearch,
    scene: Scene,
    robots: &[u32],
    deadline: Instant,
    log: &Mutex<Log>,
) -> usize {
    let mut applied = 0;
    let (mut new, mut old) = (SavedPlans::default(), SavedPlans::default());
    while Instant::now() < deadline {
        let due = local.work() + WORK_BETWEEN_CLOCK_READINGS;
        while local.work() < due {
            if !local.pick(scene, robots) {
                continue;
            }
            let LocalSearch { table, chain, .. } = local;
            new.save_only(table, chain.robots());
            let Log { plans, changes } = &mut *lock(log);
            let is_made = plans.len() == applied || {
                chain.undo_to(table, 0);
                plans.restore(table, applied);
                let is_overtaken =
                    new.robots(0).any(|robot| plans.robots(applied).any(|other| other == robot));
                !is_overtaken && make_if_clear(&new, table, scene, &mut old)
            };
            if is_made {
                plans.extend(&new);
                *changes += 1;
            }
            applied = plans.len();
        }
    }
    applied
}

/// Makes one change if it fits. `old` is only room to work in.
fn make_if_clear(
    change: &SavedPlans,
    table: &mut ReservationTable,
    scene: Scene,
    old: &mut SavedPlans,
) -> bool {
    old.save_only(table, change.robots(0));
    let fits =
        change.try_restore(table) && (scene.rings || !change.robots(0).any(|robot| table.is_in_ring(robot)));
    if !fits {
        old.restore(table, 0);
    }
    fits
}
