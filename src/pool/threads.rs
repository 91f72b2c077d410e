//! The threads of a run, and who has the first call on a core.
//!
//! One thread runs the main job. As many others as there are cores run the *spare* job, which only
//! might help, and drop it within microseconds for any job that the answer waits for. Threads
//! beyond the cores join every [team](super::Job::team), where all work is worth the same. They
//! keep out of short forks, since each would hold up its join for as long as it waits for a core.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use parking_lot::{Condvar, Mutex};
use rayon::{ThreadPoolBuildError, ThreadPoolBuilder, Yield};

use crate::stop::Stop;

/// The cores that this process may use, with its affinity and its container's quota counted.
pub(crate) fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

pub(crate) struct Pool<'a> {
    pub stop: &'a Stop,
    pub threads: usize,
    /// The threads that can run at the same moment.
    pub cores: usize,
    /// No result may depend on which thread did what, or when.
    pub deterministic: bool,
    /// Thread counts that records project onto.
    pub project: &'a [usize],
    /// Whether forks may go to other threads.
    pub(super) running: AtomicBool,
    /// How often the threads beyond the cores have been called; `None` once the run is over.
    calls: Mutex<Option<u64>>,
    called: Condvar,
}

impl<'a> Pool<'a> {
    /// Jobs run on the calling thread until [`run`](Self::run) starts the others.
    pub fn new(stop: &'a Stop, threads: usize, deterministic: bool, project: &'a [usize]) -> Self {
        Self {
            stop,
            threads,
            cores: if threads > 1 { cores().min(threads) } else { 1 },
            deterministic,
            project,
            running: false.into(),
            calls: Mutex::new(Some(0)),
            called: Condvar::new(),
        }
    }

    /// Starts the threads and runs `main` on the first, and `spare` with its number on each other
    /// one that has a core. The end of `main`, or any panic, ends the run.
    pub fn run(
        &self,
        main: impl FnOnce() + Send,
        spare: impl Fn(usize) + Sync,
    ) -> Result<(), ThreadPoolBuildError> {
        struct Dismiss<'a>(&'a Pool<'a>);
        impl Drop for Dismiss<'_> {
            fn drop(&mut self) {
                self.0.stop.end();
                *self.0.calls.lock() = None;
                self.0.called.notify_all();
            }
        }
        let threads = ThreadPoolBuilder::new().num_threads(self.threads).build()?;
        let (main, arrived) = (Mutex::new(Some(main)), AtomicUsize::new(0));
        self.running.store(self.threads > 1, Relaxed);
        threads.broadcast(|thread| {
            arrived.fetch_add(1, Relaxed);
            match thread.index() {
                0 => {
                    // A thread that stole a job first would take up its endless part inside it.
                    while arrived.load(Relaxed) < self.threads {
                        std::thread::yield_now();
                    }
                    let _dismiss = Dismiss(self);
                    let main = main.lock().take();
                    main.into_iter().for_each(|main| main());
                }
                index if index < self.cores => self.stop.guard(|| spare(index)),
                _ => self.stand_by(),
            }
        });
        self.running.store(false, Relaxed);
        Ok(())
    }

    fn stand_by(&self) {
        let mut seen = 0;
        loop {
            let mut calls = self.calls.lock();
            self.called.wait_while(&mut calls, |calls| *calls == Some(seen));
            let Some(call) = *calls else { return };
            drop(calls);
            seen = call;
            while rayon::yield_now() == Some(Yield::Executed) {}
        }
    }

    /// Wakes enough threads for `members` jobs that have just been spawned.
    pub(super) fn call(&self, members: usize) {
        self.calls.lock().iter_mut().for_each(|calls| *calls += 1);
        (self.cores..members).for_each(|_| _ = self.called.notify_one());
    }
}
