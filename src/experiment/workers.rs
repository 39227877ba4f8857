//! The threads that make the runs of a sweep or a study.

use std::num::NonZeroUsize;
use std::panic::resume_unwind;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// A forked process has none of the global pool's threads, and would wait for them for ever.
pub(crate) static IS_FORKED: AtomicBool = AtomicBool::new(false);

/// Does work that may ask for more threads. In a forked process it gets a pool of its own.
pub(crate) fn with_pool<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    let needs_pool = IS_FORKED.load(Ordering::Relaxed) && rayon::current_thread_index().is_none();
    match needs_pool.then(|| rayon::ThreadPoolBuilder::new().num_threads(1).build()) {
        Some(pool) => pool.expect("a thread can be started").install(work),
        None => work(),
    }
}

pub(crate) fn or_all_cores(jobs: Option<NonZeroUsize>) -> NonZeroUsize {
    jobs.or(std::thread::available_parallelism().ok()).unwrap_or(NonZeroUsize::MIN)
}

/// What we keep behind locks is whole at any point at which a panic could leave it.
pub(crate) fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Hands the runs out in order to so many threads. A thread ends at an error, and the first one's is returned.
pub(super) fn share_out<T, E: Send>(
    runs: impl Iterator<Item = T> + Send,
    count: usize,
    make: impl Fn(T) -> Result<(), E> + Sync,
) -> Result<(), E> {
    let runs = Mutex::new(runs);
    let work = || std::iter::from_fn(|| lock(&runs).next()).try_for_each(&make);
    std::thread::scope(|scope| {
        let workers: Vec<_> = (0..count).map(|_| scope.spawn(|| with_pool(work))).collect();
        workers.into_iter().try_for_each(|worker| worker.join().unwrap_or_else(|panic| resume_unwind(panic)))
    })
}
