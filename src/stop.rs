//! The one stop mechanism: the clock, the work limit, the caller and a finished run all end here.
//!
//! Effort is counted in *work*. One unit is about the time of one node of forward checking.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::Instant;

use crossbeam::utils::CachePadded;

/// A handle that ends a run from another thread. The run returns its best result so far.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// A handle that has not been used yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Ends every run that holds a clone of this handle.
    pub fn cancel(&self) {
        self.0.store(true, Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Relaxed)
    }
}

/// Shares a flag that something else, such as a signal handler, sets.
impl From<Arc<AtomicBool>> for Cancel {
    fn from(flag: Arc<AtomicBool>) -> Self {
        Self(flag)
    }
}

/// The run is over; unwind to the top with `?`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Stopped;

/// Long computations report their work to this hook, which may end them or lend the thread out.
pub(crate) type Meter<'a> = &'a mut dyn FnMut(u64) -> Result<(), Stopped>;

/// A [`Meter`] that several threads report to.
pub(crate) type SharedMeter<'a> = &'a (dyn Fn(u64) -> Result<(), Stopped> + Sync);

/// Runs a metered computation to its end.
pub(crate) fn unmetered<T>(job: impl FnOnce(Meter) -> Result<T, Stopped>) -> T {
    job(&mut |_| Ok(())).expect("only the meter stops a job")
}

/// Work between two looks at the clock: some tens of microseconds.
pub(crate) const POLL: u64 = 2048;

/// Says whether a run is over.
#[derive(Default)]
pub(crate) struct Stop {
    ended: AtomicBool,
    /// The clock or the caller has ended it. The caller's flag can be reset; this cannot.
    interrupted: AtomicBool,
    cancel: Cancel,
    deadline: Option<Instant>,
    work_limit: Option<u64>,
    /// On its own cache line, since every worker writes it while all read `ended`.
    work: CachePadded<AtomicU64>,
}

impl Stop {
    pub fn new(cancel: Cancel, deadline: Option<Instant>, work_limit: Option<u64>) -> Self {
        Self { cancel, deadline, work_limit, ..Self::default() }
    }

    pub fn end(&self) {
        self.ended.store(true, Relaxed);
    }

    /// Fails once the run is over for any reason.
    pub fn check(&self) -> Result<(), Stopped> {
        if self.ended.load(Relaxed) { Err(Stopped) } else { self.check_outside() }
    }

    /// Fails only for the reasons that come from outside: the clock and the caller.
    pub fn check_outside(&self) -> Result<(), Stopped> {
        let late = self.deadline.is_some_and(|deadline| Instant::now() >= deadline);
        if late || self.cancel.is_cancelled() {
            self.interrupted.store(true, Relaxed);
        }
        if self.interrupted.load(Relaxed) { Err(Stopped) } else { Ok(()) }
    }

    pub fn has_work_limit(&self) -> bool {
        self.work_limit.is_some()
    }

    pub fn is_past_limit(&self, work: u64) -> bool {
        self.work_limit.is_some_and(|limit| work >= limit)
    }

    /// Counts work, and ends the run at the work limit. Deterministic runs call this only where
    /// no other thread is running.
    pub fn charge(&self, work: u64) {
        let total = self.work.fetch_add(work, Relaxed) + work;
        if self.is_past_limit(total) {
            self.end();
        }
    }

    pub fn work(&self) -> u64 {
        self.work.load(Relaxed)
    }

    /// Runs one thread's job and ends the run if it panics, so that no other thread waits for it.
    pub fn guard<T>(&self, job: impl FnOnce() -> T) -> T {
        struct EndOnPanic<'a>(&'a Stop);
        impl Drop for EndOnPanic<'_> {
            fn drop(&mut self) {
                if std::thread::panicking() {
                    self.0.end();
                }
            }
        }
        let _guard = EndOnPanic(self);
        job()
    }
}

/// A meter that passes work on to `hook` in lumps of at least [`POLL`], keeping small steps cheap.
pub(crate) fn in_lumps(
    mut hook: impl FnMut(u64) -> Result<(), Stopped>,
) -> impl FnMut(u64) -> Result<(), Stopped> {
    let mut pending = 0;
    move |work| {
        pending += work;
        if pending < POLL { Ok(()) } else { hook(std::mem::take(&mut pending)) }
    }
}
