//! Who improves the timetable: one thread for a set amount of work, or all threads until a deadline.
//!
//! Each thread searches a copy of its own, and writes the changes that it makes to a shared log. A change
//! that another thread's has overtaken is dropped. So all copies pass through the same states.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::anneal::Annealer;
use super::search::Scene;
use super::timetable::{Beat, Timetable};
use super::tuning::Tuning;
use crate::planning::PlannerSetup;

/// In search nodes, since one pick on a full floor can take as long as thousands elsewhere.
const WORK_BETWEEN_CLOCK_READINGS: u64 = 500;

/// A fleet of up to this many stays in cache in any order.
const FEW_ROBOTS: usize = 1000;

/// Larger ones are put in order this often, in bands of this many rows.
const STEPS_BETWEEN_SORTS: u64 = 4;
const BAND_ROWS: u32 = 24;

pub(super) struct Crew {
    /// The first holds the timetable that counts.
    annealers: Vec<Annealer>,
    /// The robots, with neighbours together.
    order: Vec<u32>,
    work: u64,
    steps: u64,
    changes: u64,
}

/// New plans for robots.
#[derive(Default)]
struct Log {
    robots: Vec<u32>,
    plans: Vec<Beat>,
    changes: u64,
}

impl Crew {
    pub(super) fn new(setup: &PlannerSetup, tuning: &Tuning, rng: &mut ChaCha8Rng) -> Self {
        let annealer = |thread| {
            Annealer::new(setup, tuning, thread * setup.robots / tuning.threads, ChaCha8Rng::from_rng(rng))
        };
        Self {
            annealers: (0..tuning.threads).map(annealer).collect(),
            order: (0..setup.robots as u32).collect(),
            work: tuning.work,
            steps: 0,
            changes: 0,
        }
    }

    pub(super) fn table(&self) -> &Timetable {
        &self.annealers[0].table
    }

    pub(super) fn table_mut(&mut self) -> &mut Timetable {
        &mut self.annealers[0].table
    }

    pub(super) fn counters(&self) -> [(&'static str, u64); 3] {
        let sum = |count: fn(&Annealer) -> u64| self.annealers.iter().map(count).sum();
        [
            ("work", sum(Annealer::work)),
            ("changes", self.changes),
            ("evictions", sum(|annealer| annealer.chain.evictions)),
        ]
    }

    pub(super) fn improve(&mut self, scene: Scene, deadline: Option<Instant>) {
        let (first, others) = self.annealers.split_first_mut().expect("a crew has a thread");
        if self.order.len() > FEW_ROBOTS && self.steps.is_multiple_of(STEPS_BETWEEN_SORTS) {
            self.order.sort_by_cached_key(|&robot| {
                let (x, y) = scene.grid.xy(first.table.plan(robot)[0].pose.cell());
                (y / BAND_ROWS, x)
            });
        }
        self.steps += 1;
        first.redirect(scene);
        let Some(deadline) = deadline else {
            let before = first.work();
            while let done = first.work() - before
                && done < self.work
            {
                self.changes += u64::from(first.pick(scene, &self.order, done as f32 / self.work as f32));
            }
            return;
        };
        others.par_iter_mut().for_each(|other| other.table.copy(&first.table));
        let log = Mutex::new(Log::default());
        let search = |annealer: &mut Annealer| search_until(annealer, scene, &self.order, deadline, &log);
        let applied: Vec<usize> = self.annealers.par_iter_mut().map(search).collect();
        let log = lock(&log);
        log.apply(self.table_mut(), applied[0]);
        self.changes += log.changes;
    }
}

fn lock(log: &Mutex<Log>) -> MutexGuard<'_, Log> {
    log.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Returns how many of the log's entries the annealer's copy holds.
fn search_until(
    annealer: &mut Annealer,
    scene: Scene,
    robots: &[u32],
    deadline: Instant,
    log: &Mutex<Log>,
) -> usize {
    let (started, mut applied) = (Instant::now(), 0);
    let (mut new, mut old) = (Log::default(), Log::default());
    let span_s = deadline.saturating_duration_since(started).as_secs_f32();
    while let progress = started.elapsed().as_secs_f32() / span_s
        && progress < 1.0
    {
        let due = annealer.work() + WORK_BETWEEN_CLOCK_READINGS;
        while annealer.work() < due {
            if !annealer.pick(scene, robots, progress) {
                continue;
            }
            let Annealer { table, chain, .. } = annealer;
            new.record(table, chain.robots());
            let mut log = lock(log);
            let is_made = log.robots.len() == applied || {
                chain.undo_to(table, 0);
                log.apply(table, applied);
                let is_overtaken = new.robots.iter().any(|robot| log.robots[applied..].contains(robot));
                !is_overtaken && new.apply_if_clear(table, scene, &mut old)
            };
            if is_made {
                log.robots.extend_from_slice(&new.robots);
                log.plans.extend_from_slice(&new.plans);
                log.changes += 1;
            }
            applied = log.robots.len();
        }
    }
    applied
}

impl Log {
    /// Becomes the present plans of these robots.
    fn record(&mut self, table: &Timetable, robots: impl Iterator<Item = u32>) {
        self.robots.clear();
        self.robots.extend(robots);
        self.plans.clear();
        self.robots.iter().for_each(|&robot| self.plans.extend_from_slice(table.plan(robot)));
    }

    /// Each robot and its plan, from entry `first` on.
    fn entries(&self, window: usize, first: usize) -> impl Iterator<Item = (u32, &[Beat])> {
        self.robots[first..].iter().copied().zip(self.plans[first * (window + 1)..].chunks(window + 1))
    }

    /// Makes the changes from entry `first` on, which are known to fit.
    fn apply(&self, table: &mut Timetable, first: usize) {
        self.robots[first..].iter().for_each(|&robot| table.lift(robot, 1));
        self.entries(table.window, first)
            .for_each(|(robot, plan)| table.plan_mut(robot).copy_from_slice(plan));
        self.robots[first..].iter().for_each(|&robot| table.lay(robot, 1));
    }

    /// Makes one change if it fits. `old` is only room to work in.
    fn apply_if_clear(&self, table: &mut Timetable, scene: Scene, old: &mut Self) -> bool {
        old.record(table, self.robots.iter().copied());
        self.robots.iter().for_each(|&robot| table.lift(robot, 1));
        let is_clear = self.entries(table.window, 0).all(|(robot, plan)| {
            table.plan_mut(robot).copy_from_slice(plan);
            table.is_clear(robot).then(|| table.lay(robot, 1)).is_some()
        });
        let fits = is_clear && (scene.rings || !self.robots.iter().any(|&robot| table.is_in_ring(robot)));
        if !fits {
            old.apply(table, 0);
        }
        fits
    }
}
