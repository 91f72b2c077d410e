//! Shares the threads between local search and whatever else is going on.
//!
//! Local search has no end and can stop anywhere, so it fills every thread that the *lead*, the
//! job in hand, leaves free. Where none is free, or the run is deterministic, the two take turns.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::Instant;

use parking_lot::Mutex;
use rayon::prelude::*;

use super::run::Run;
use super::settings::Method;
use crate::local::{Annealer, View};
use crate::model::ClassId;
use crate::random;
use crate::stop::{Meter, Stopped, in_lumps};

/// A deterministic run has this many walkers, whatever its threads.
const DETERMINISTIC_WALKERS: usize = 4;
/// The lead's work between two turns of the walkers, where they take turns.
const TURN: u64 = 400_000;

pub(super) struct Crew<'a> {
    run: &'a Run<'a>,
    walkers: Vec<Mutex<Annealer<'a>>>,
    /// A walker's work between two looks at the best sequence: enough to outweigh verifying one.
    step: u64,
}

impl<'a> Crew<'a> {
    pub fn new(run: &'a Run<'a>) -> Self {
        let Run { instance, settings, .. } = run;
        let bytes = settings.memory_limit / 4;
        let wanted = match settings.method {
            Method::Rounds | Method::Single => 0,
            _ if settings.deterministic => DETERMINISTIC_WALKERS,
            _ => run.threads,
        };
        let count = wanted.min((bytes / Annealer::usual_bytes(instance)).max(1));
        let walker = |index| {
            let rng = random::stream(run.seed, !(index as u64));
            Mutex::new(Annealer::new(instance, run.objective, run.strict, rng, bytes / count))
        };
        let step = (instance.cars * (instance.options.len() + 8) / 2).max(50_000) as u64;
        Self { run, walkers: (0..count).map(walker).collect(), step }
    }

    /// One step of one walker: what it found, and its work.
    fn step(
        &self,
        walker: &Mutex<Annealer>,
        view: &View,
        recalled: &AtomicBool,
    ) -> (Option<Vec<ClassId>>, u64) {
        let (started, mut walker, mut total) = (Instant::now(), walker.lock(), 1000);
        let mut meter = in_lumps(|work| {
            total += work;
            if recalled.load(Relaxed) { Err(Stopped) } else { self.run.stop.check() }
        });
        let found = self.run.stop.guard(|| walker.step(view, self.step, &mut meter));
        drop(meter);
        self.run.tally.update(|stats| stats.moves += std::mem::take(&mut walker.moves));
        self.run.tally.worked(started);
        (found, total)
    }

    /// Steps one walker on until `quota`, which the walkers share, is used up or it is recalled.
    fn roam(&self, walker: &Mutex<Annealer>, quota: &AtomicU64, recalled: &AtomicBool) {
        while !recalled.load(Relaxed)
            && self.run.stop.check().is_ok()
            && let Some(view) = self.run.best.view(self.run.used())
        {
            let (found, work) = self.step(walker, &view, recalled);
            found
                .into_iter()
                .for_each(|found| self.run.stop.guard(|| self.run.best.offer_now(found)));
            self.run.stop.charge(work);
            let spend = |left: u64| Some(left.saturating_sub(work));
            if quota.fetch_update(Relaxed, Relaxed, spend).is_ok_and(|left| left <= work) {
                return;
            }
        }
    }

    /// Steps all walkers from the same view, and hands in their finds in a fixed order.
    fn march(&self, mut quota: u64) {
        let never = AtomicBool::new(false);
        while quota > 0
            && self.run.stop.check().is_ok()
            && let Some(view) = self.run.best.view(self.run.used())
        {
            let step = |walker| self.step(walker, &view, &never);
            let steps: Vec<_> = match self.run.threads {
                1 => self.walkers.iter().map(step).collect(),
                _ => self.walkers.par_iter().map(step).collect(),
            };
            for (found, work) in steps {
                found.into_iter().for_each(|found| self.run.best.offer_now(found));
                self.run.stop.charge(work);
                quota = quota.saturating_sub(work);
            }
        }
    }

    /// Local search on all threads for about `quota` of work in all.
    pub fn walk(&self, quota: u64) -> Result<(), Stopped> {
        let (left, recalled) = (&AtomicU64::new(quota), &AtomicBool::new(false));
        match &self.walkers[..] {
            [] => {}
            _ if self.run.settings.deterministic => self.march(quota),
            [only] => self.roam(only, left, recalled),
            walkers => rayon::scope(|scope| {
                walkers
                    .iter()
                    .for_each(|walker| scope.spawn(move |_| self.roam(walker, left, recalled)));
            }),
        }
        self.run.stop.check()
    }

    /// Whether jobs can run side by side.
    pub fn is_parallel(&self) -> bool {
        self.run.threads > 1 && !self.run.settings.deterministic
    }

    /// Runs `job`, which keeps `threads` threads busy, with walkers on the others.
    pub fn beside<T: Send>(&self, threads: usize, job: impl FnOnce() -> T + Send) -> T {
        let (endless, recalled) = (&AtomicU64::new(u64::MAX), &AtomicBool::new(false));
        rayon::scope(|scope| {
            for walker in self.walkers.iter().take(self.run.threads - threads) {
                scope.spawn(move |_| self.roam(walker, endless, recalled));
            }
            let result = self.run.stop.guard(job);
            recalled.store(true, Relaxed);
            result
        })
    }

    /// Runs a job for one thread, and local search beside it or in turns with it.
    pub fn lead<T: Send>(
        &self,
        job: impl FnOnce(Meter) -> Result<T, Stopped> + Send,
    ) -> Result<T, Stopped> {
        if self.is_parallel() {
            return self.beside(1, || self.run.alone(job));
        }
        let (mut since, mut owed) = (Instant::now(), 0);
        let result = job(&mut in_lumps(|work| {
            self.run.stop.charge(work);
            owed += work;
            if owed >= TURN.max(self.step) {
                self.run.tally.worked(since);
                let walked = self.walk(std::mem::take(&mut owed));
                since = Instant::now();
                walked?;
            }
            self.run.stop.check()
        }));
        self.run.tally.worked(since);
        result
    }
}
