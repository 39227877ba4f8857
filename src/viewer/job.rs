//! Work that is too slow for a frame.

use std::sync::mpsc::{Receiver, TryRecvError, channel};

/// At most one piece of work on another thread.
pub(super) struct Job<T>(Option<Receiver<T>>);

impl<T: Send + 'static> Job<T> {
    pub(super) const IDLE: Self = Self(None);

    pub(super) fn start(work: impl FnOnce() -> T + Send + 'static) -> Self {
        let (sender, receiver) = channel();
        // Nobody may want the result any more.
        std::thread::spawn(move || drop(sender.send(work())));
        Self(Some(receiver))
    }

    pub(super) fn is_running(&self) -> bool {
        self.0.is_some()
    }

    /// The result, once.
    pub(super) fn poll(&mut self) -> Option<T> {
        match self.0.as_ref()?.try_recv() {
            Err(TryRecvError::Empty) => None,
            ended => self.0.take().and(ended.ok()),
        }
    }
}
