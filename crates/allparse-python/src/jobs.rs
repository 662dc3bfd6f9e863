//! Runs library calls ("jobs") with the GIL released, so that Ctrl-C stops them and a panic becomes an exception.
//!
//! Python's signal handlers run only when a thread that holds the GIL checks for signals. A job's meter checks through
//! [`poll`] as it counts steps, so a short job needs no thread and no timer.

use std::cell::{Cell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use allparse::{Cancel, Limits};
use pyo3::prelude::*;

use crate::errors::Failure;

const POLL_INTERVAL: Duration = Duration::from_millis(50);

/// Whether this process is a fork, in which the threads of rayon's global pool may be gone.
static IS_FORK: AtomicBool = AtomicBool::new(false);

/// The signal state of the job that runs on this thread.
#[derive(Default)]
struct SignalState {
    last_poll: Option<Instant>,
    /// The exception that a signal handler raised.
    raised: Option<PyErr>,
}

thread_local! {
    /// Set while this Python thread is in a job.
    static SIGNAL_STATE: RefCell<Option<SignalState>> = const { RefCell::new(None) };
    static HAS_OWN_POOL: Cell<bool> = const { Cell::new(false) };
}

/// The package calls this in the child after each fork.
#[pyfunction]
pub fn note_fork() {
    IS_FORK.store(true, Ordering::Relaxed);
}

/// Runs Python's signal handlers if [`POLL_INTERVAL`] has passed. Returns whether this thread's job must stop.
fn poll() -> bool {
    // A handler may start a job of its own, so the state is moved out of the cell while handlers run.
    let Some(mut state) = SIGNAL_STATE.take() else {
        return false;
    };
    if state.raised.is_none()
        && state.last_poll.get_or_insert_with(Instant::now).elapsed() > POLL_INTERVAL
    {
        state.raised = Python::attach(|py| py.check_signals()).err();
        state.last_poll = Some(Instant::now());
    }
    let is_stopped = state.raised.is_some();
    SIGNAL_STATE.set(Some(state));
    is_stopped
}

/// Returns the default limits, with cancellation by Ctrl-C.
pub fn limits() -> Limits {
    Limits::default().with_cancel(Cancel::polling(poll))
}

/// Runs a job on this thread without releasing the GIL. A panic, or an exception from a signal handler, is its error.
pub fn guarded<T>(job: impl FnOnce() -> Result<T, Failure>) -> Result<T, Failure> {
    let outer = SIGNAL_STATE.replace(Some(SignalState::default()));
    let outcome = catch_unwind(AssertUnwindSafe(job));
    if let Some(raised) = SIGNAL_STATE.replace(outer).and_then(|state| state.raised) {
        return Err(raised.into());
    }
    outcome.unwrap_or_else(|panic| {
        let cause = (panic.downcast_ref::<String>().map(String::as_str))
            .or(panic.downcast_ref::<&str>().copied());
        Err(Failure::other(format!(
            "this is a bug in allparse: {}",
            cause.unwrap_or("it panicked")
        )))
    })
}

/// Runs a job on this thread with the GIL released, so that other Python threads can run.
pub fn run<T: Send>(
    py: Python<'_>,
    job: impl FnOnce() -> Result<T, Failure> + Send,
) -> PyResult<T> {
    if IS_FORK.load(Ordering::Relaxed) && !HAS_OWN_POOL.replace(true) {
        // The global pool's threads did not survive the fork. From now on, parallel work started on this thread runs
        // on this thread.
        std::mem::forget(
            rayon::ThreadPoolBuilder::new()
                .num_threads(1)
                .use_current_thread()
                .build(),
        );
    }
    Ok(py.detach(|| guarded(job))?)
}

/// Runs a job on all cores, while this thread polls for signals. The job must use the limits that it is given.
pub fn run_in_parallel<T: Send>(
    py: Python<'_>,
    limits: &Limits,
    job: impl FnOnce(&Limits) -> Result<T, Failure> + Send,
) -> PyResult<T> {
    let cancel = Cancel::polling(poll);
    let limits = limits.clone().with_cancel(cancel.clone());
    run(py, || {
        // A temporary pool leaves no threads behind that a later fork would lose.
        let pool = rayon::ThreadPoolBuilder::new()
            .build()
            .map_err(Failure::other)?;
        let (sender, receiver) = channel();
        pool.in_place_scope(|scope| {
            scope.spawn(move |_| _ = sender.send(job(&limits)));
            loop {
                match receiver.recv_timeout(POLL_INTERVAL) {
                    Ok(outcome) => return outcome,
                    Err(RecvTimeoutError::Timeout) if poll() => cancel.cancel(),
                    Err(RecvTimeoutError::Timeout) => {}
                    Err(RecvTimeoutError::Disconnected) => {
                        return Err(Failure::other("the job was lost"));
                    }
                }
            }
        })
    })
}
