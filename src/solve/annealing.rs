//! The local-search threads.
//!
//! Local search has no end and can stop anywhere, so it fills every core that nothing else needs.
//! Where it is what finds the best sequences, the strategy also *owes* it work. Until that is paid
//! the annealers keep their threads, and the strategy waits for them before its next effort.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use parking_lot::Mutex;

use super::run::Run;
use super::tuning::{
    ANNEALER_MEMORY, ANNEALING_DIVISOR, ANNEALING_STEP, DETERMINISTIC_ANNEALERS, Effort,
    FIRST_ANNEALING, LONGEST_ANNEALING, SETTLING_PER_CAR,
};
use crate::local::{Annealer, View};
use crate::model::{ClassId, Objective};
use crate::pool::{Job, Pool, Record};
use crate::random;
use crate::stop::Stopped;
use crate::tally::Phase;

/// What a step costs besides its moves.
const OVERHEAD: u64 = 1000;

pub(super) struct Annealers<'a> {
    run: &'a Run<'a>,
    /// The first is the strategy's own, and each other belongs to the thread with its number.
    all: Vec<Mutex<Annealer<'a>>>,
    /// An annealer's work between two looks at the best sequence: enough to outweigh verifying one.
    step: u64,
    /// The work promised to local search so far, and what it has had.
    owed: AtomicU64,
    paid: AtomicU64,
}

impl<'a> Annealers<'a> {
    pub fn new(run: &'a Run<'a>, pool: &Pool) -> Self {
        let Run { instance, settings, .. } = run;
        let bytes = settings.memory_limit / ANNEALER_MEMORY;
        let wanted = if settings.deterministic { DETERMINISTIC_ANNEALERS } else { pool.cores };
        let count = wanted.min((bytes / Annealer::usual_bytes(instance)).max(1));
        // Which cars to hold back is read off an order of them all that breaks few ratios.
        let (objective, strict) = match run.objective {
            Objective::Held => (instance.own_objective(), true),
            objective => (objective, run.strict),
        };
        let annealer = |index| {
            let rng = random::stream(run.seed, !(index as u64));
            Mutex::new(Annealer::new(instance, objective, strict, rng, bytes / count))
        };
        let all = (0..if run.anneals() { count } else { 0 }).map(annealer).collect();
        let step = (instance.cars * (instance.options.len() + 8) / 2) as u64;
        Self { run, all, step: step.max(ANNEALING_STEP), owed: 0.into(), paid: 0.into() }
    }

    /// Promises local search `work`. What it has had beyond earlier promises counts for half of it
    /// at most, so that it never waits long.
    pub fn owe(&self, work: u64) {
        let credited = self.paid.load(Relaxed).saturating_sub(work / 2);
        self.owed.store(self.owed.load(Relaxed).max(credited).saturating_add(work), Relaxed);
    }

    fn debt(&self) -> u64 {
        self.owed.load(Relaxed).saturating_sub(self.paid.load(Relaxed))
    }

    /// Pays what is owed, and this effort's share.
    pub fn improve(&self, effort: Effort, job: &mut Job) -> Result<(), Stopped> {
        let (in_all, per_car) = FIRST_ANNEALING;
        let share = match (effort, self.run.search_decides()) {
            (Effort::FIRST, true) => 0,
            (Effort::FIRST, false) => in_all.min(per_car * self.run.instance.cars as u64),
            (_, true) => effort.quota() / ANNEALING_DIVISOR,
            (_, false) => effort.quota().min(LONGEST_ANNEALING),
        };
        job.charge(OVERHEAD)?;
        self.give(share, job)
    }

    pub fn improve_to_the_end(&self, job: &mut Job) -> Result<(), Stopped> {
        self.give(u64::MAX, job)
    }

    /// Pays what is owed, and `work`.
    pub fn give(&self, work: u64, job: &mut Job) -> Result<(), Stopped> {
        self.owe(work);
        self.pay(job)
    }

    /// Of two equally good plans the one that moves fewer cars is better, and no bound covers that.
    pub fn move_fewer_cars(&self, job: &mut Job) -> Result<(), Stopped> {
        let work = SETTLING_PER_CAR * self.run.instance.cars as u64;
        self.owed.store(self.paid.load(Relaxed) + work, Relaxed);
        job.unless(|| self.run.best.is_final(), |job| self.pay(job)).map(drop)
    }

    fn pay(&self, job: &mut Job) -> Result<(), Stopped> {
        let (project, paid) = (job.pool().project, self.paid.load(Relaxed));
        let view = || self.run.best.view(self.run.used()).filter(|_| !self.all.is_empty());
        let steps = |job: &mut Job| {
            while let Some(view) = view().filter(|_| self.debt() > 0) {
                // In lockstep all annealers step from one view, and hand in their finds in order.
                let active = if job.pool().deterministic { &self.all[..] } else { &self.all[..1] };
                let found = job.map(active, |annealer, job| Ok(self.step(annealer, &view, job)))?;
                found.into_iter().flatten().for_each(|found| self.run.best.offer_order(found));
                job.check()?;
            }
            Ok(())
        };
        job.in_phase(Phase::LocalSearch, |job| match job.pool().deterministic {
            true => steps(job),
            false => {
                // Any number of annealers could have shared these steps.
                let shape = |_: &[_], record: Record| {
                    let serial =
                        self.step as f64 / (self.paid.load(Relaxed) - paid).max(self.step) as f64;
                    record.shared_out(serial, &Vec::from_iter(project.iter().map(|&p| p as f64)))
                };
                job.team(1, |_, job| steps(job), shape).into_iter().collect()
            }
        })
    }

    /// The endless job of thread `number`, which lends the thread out unless work is owed.
    pub fn fill_spare_time(&self, number: usize, job: &mut Job) {
        let Some(annealer) = self.all.get(number).filter(|_| !job.pool().deterministic) else {
            return;
        };
        let steps = |job: &mut Job| {
            while let Some(view) = self.run.best.view(self.run.used()) {
                job.set_spare(self.debt() == 0);
                let found = self.step(annealer, &view, job);
                found.into_iter().for_each(|found| self.run.best.offer_order(found));
                job.check()?;
            }
            Ok(())
        };
        _ = job.unless(|| self.run.best.is_final(), steps);
    }

    fn step(&self, annealer: &Mutex<Annealer>, view: &View, job: &mut Job) -> Option<Vec<ClassId>> {
        let (mut annealer, started) = (annealer.lock(), job.work());
        _ = job.charge(OVERHEAD);
        let found = annealer.step(view, self.step, &mut job.meter());
        self.run.tally.update(|stats| stats.moves += std::mem::take(&mut annealer.moves));
        self.paid.fetch_add(job.work() - started, Relaxed);
        found
    }
}
