//! How calls end: errors and panics as exceptions, Ctrl-C, and exceptions in the user's own code.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock, mpsc};
use std::time::Duration;

use pyo3::prelude::*;
use serde::Serialize;

use crate::experiment::panics;
pub(super) use crate::experiment::workers::lock;
use crate::experiment::workers::with_pool;
use crate::formats::{FileError, OutputError};
use crate::planning::PlannerError;
use crate::scenario::InputError;

mod exceptions {
    pyo3::import_exception!(waresim._errors, InputError);
    pyo3::import_exception!(waresim._errors, OutputError);
    pyo3::import_exception!(waresim._errors, InternalError);
}

/// How long a call may go without a look for Ctrl-C.
pub(super) const SIGNAL_PERIOD: Duration = Duration::from_millis(50);

impl From<InputError> for PyErr {
    fn from(error: InputError) -> Self {
        exceptions::InputError::new_err(error.to_string())
    }
}

impl From<OutputError> for PyErr {
    fn from(error: OutputError) -> Self {
        exceptions::OutputError::new_err(error.to_string())
    }
}

impl From<FileError> for PyErr {
    fn from(error: FileError) -> Self {
        match error {
            FileError::Input(error) => error.into(),
            FileError::Output(error) => error.into(),
        }
    }
}

pub(super) fn json(record: &impl Serialize) -> PyResult<String> {
    serde_json::to_string(record).map_err(|error| exceptions::InternalError::new_err(error.to_string()))
}

/// Lets other Python threads run meanwhile, and turns a panic into an ordinary exception.
pub(super) fn without_lock<T: Send>(py: Python, work: impl FnOnce() -> PyResult<T> + Send) -> PyResult<T> {
    py.detach(|| {
        catch_unwind(AssertUnwindSafe(|| with_pool(work))).unwrap_or_else(|panic| {
            let words = format!("waresim has a bug, which is worth reporting: {}", panics::message(&*panic));
            Err(exceptions::InternalError::new_err(words))
        })
    })
}

pub(super) fn is_bug(py: Python, error: &PyErr) -> bool {
    error.is_instance_of::<exceptions::InternalError>(py)
}

/// Carries an exception past code that knows nothing of Python, from where it was raised to the caller.
#[derive(Clone, Default)]
pub(super) struct Alarm {
    exception: Arc<Mutex<Option<PyErr>>>,
    /// Set with the first exception.
    pub(super) stop: Arc<AtomicBool>,
    /// Raises an exception in the user's code on other threads, which may never look at `stop`.
    pub(super) interrupt: Arc<OnceLock<Py<PyAny>>>,
}

impl Alarm {
    /// Keeps the first exception, and gives the error that ends the run.
    pub(super) fn raise(&self, exception: PyErr) -> PlannerError {
        let error = PlannerError::new(exception.to_string());
        lock(&self.exception).get_or_insert(exception);
        self.stop.store(true, Ordering::Relaxed);
        error
    }

    pub(super) fn check(&self) -> PyResult<()> {
        lock(&self.exception).take().map_or(Ok(()), Err)
    }

    fn pass_on_signals(&self, py: Python) -> PyResult<()> {
        py.check_signals()?;
        let interrupt = self.interrupt.get().filter(|_| self.stop.load(Ordering::Relaxed));
        interrupt.map_or(Ok(()), |interrupt| interrupt.call0(py).map(drop))
    }

    /// Does work that heeds [`Self::stop`] on a thread of its own, since only the caller's hears of Ctrl-C.
    pub(super) fn watch<T: Send>(
        &self,
        py: Python,
        work: impl FnOnce() -> PyResult<T> + Send,
    ) -> PyResult<T> {
        without_lock(py, || {
            let (working, finished) = mpsc::channel::<()>();
            let result = std::thread::scope(|scope| {
                let worker = scope.spawn(|| {
                    let _working = working;
                    with_pool(work)
                });
                while finished.recv_timeout(SIGNAL_PERIOD) == Err(mpsc::RecvTimeoutError::Timeout) {
                    Python::attach(|py| {
                        self.pass_on_signals(py).map_err(|exception| self.raise(exception)).ok()
                    });
                }
                worker.join().unwrap_or_else(|panic| resume_unwind(panic))
            });
            self.check().and(result)
        })
    }
}
