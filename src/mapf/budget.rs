//! When a solver must stop.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

/// Reading the clock costs about as much as a few units of work.
const WORK_BETWEEN_CLOCK_READS: u64 = 256;

/// The budget ran out, or the search outgrew its memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Spent;

/// An allowance of work, and optionally of time. One unit of work is about one low-level node.
/// Without a deadline a search is repeatable.
#[derive(Clone, Debug)]
pub(crate) struct Budget {
    limit: u64,
    spent: u64,
    deadline: Option<Instant>,
    stop: Option<Arc<AtomicBool>>,
    next_clock_read: u64,
    allows_tidying: bool,
}

/// A point in the spending of a [`Budget`].
#[derive(Clone, Copy, Debug)]
pub(super) struct Milestone {
    spent: u64,
    time: Option<Instant>,
}

impl Budget {
    pub(crate) fn new(work: u64, deadline: Option<Instant>) -> Self {
        Self { limit: work, spent: 0, deadline, stop: None, next_clock_read: 0, allows_tidying: true }
    }

    /// It is spent as soon as this flag is set.
    pub(crate) fn stopped_by(self, stop: Option<&Arc<AtomicBool>>) -> Self {
        Self { stop: stop.cloned(), ..self }
    }

    /// Has a solver of the constraint tree answer with the plan as its search found it, so that a study counts the
    /// nodes, time and cost of the paper's method alone.
    pub(crate) fn without_tidying(self) -> Self {
        Self { allows_tidying: false, ..self }
    }

    pub(super) fn allows_tidying(&self) -> bool {
        self.allows_tidying
    }

    /// Books work. Returns whether the search may go on.
    #[inline]
    pub(super) fn spend(&mut self, work: u64) -> bool {
        self.spent += work;
        if self.spent >= self.next_clock_read {
            self.next_clock_read = self.spent + WORK_BETWEEN_CLOCK_READS;
            let is_stopped = self.stop.as_ref().is_some_and(|stop| stop.load(Ordering::Relaxed));
            if is_stopped || self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
                self.limit = 0;
            }
        }
        !self.is_spent()
    }

    /// [`Self::spend`] for searches that unwind with `?`.
    #[inline]
    pub(super) fn charge(&mut self, work: usize) -> Result<(), Spent> {
        if self.spend(work as u64) { Ok(()) } else { Err(Spent) }
    }

    /// The point at which one of `parts` equal parts of what is now left has gone, in work or in time.
    pub(super) fn milestone(&self, parts: u32) -> Milestone {
        let time = self.deadline.map(|deadline| {
            let now = Instant::now();
            now + deadline.saturating_duration_since(now) / parts
        });
        Milestone { spent: self.spent + self.limit.saturating_sub(self.spent) / u64::from(parts), time }
    }

    pub(super) fn has_passed(&self, milestone: Milestone) -> bool {
        self.spent >= milestone.spent || milestone.time.is_some_and(|time| Instant::now() >= time)
    }

    pub(crate) fn is_spent(&self) -> bool {
        self.spent >= self.limit
    }
}
