//! A job: one strand of a run, which reports its work, obeys stops, and forks.

use std::cell::Cell;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

use cpu_time::ThreadTime;
use parking_lot::Mutex;
use rayon::Yield;
use rayon::prelude::*;

use super::record::Record;
use super::threads::Pool;
use crate::stop::{POLL, SharedMeter, Stopped};
use crate::tally::Phase;

/// A spare job looks for more urgent ones this often.
const SPARE_POLL: u64 = POLL / 8;

thread_local! {
    /// The seconds that jobs have recorded on this thread. A job that lends its thread out, or
    /// waits inside rayon, leaves out what the others recorded meanwhile.
    static RECORDED: Cell<f64> = const { Cell::new(0.0) };
}

/// This thread's processor time that no job has recorded yet.
fn unrecorded() -> f64 {
    ThreadTime::try_now().map_or(0.0, |now| now.as_duration().as_secs_f64()) - RECORDED.get()
}

/// What a job hands down to those that it forks.
#[derive(Clone, Copy)]
struct Context<'a> {
    pool: &'a Pool<'a>,
    phase: Phase,
    /// Whether the job's result is no longer wanted.
    called_off: &'a (dyn Fn() -> bool + Sync),
    /// In a deterministic run a forked job keeps its work to itself until the join, so that it
    /// meets the work limit at the same point on any threads. This is the run's work at its fork.
    inherited: Option<u64>,
}

pub(crate) struct Job<'a> {
    context: Context<'a>,
    /// The work of this job and of those that it has joined.
    work: u64,
    /// `work` at the last poll, and the part of it that the run has been told of.
    polled: u64,
    told: u64,
    is_spare: bool,
    /// [`unrecorded`] when the current stretch of serial work began.
    since: f64,
    record: Record,
}

/// What a forked job hands back.
struct Done<T> {
    value: T,
    work: u64,
    record: Record,
}

impl Context<'_> {
    fn run<T>(self, stolen: bool, task: impl FnOnce(&mut Job) -> T) -> Done<T> {
        let mut job = Job::within(self);
        job.record.steals = stolen.into();
        let value = self.pool.stop.guard(|| task(&mut job));
        Done { value, work: job.work, record: job.finish() }
    }

    /// Fails if a job must end that has done `untold` work of which the run knows nothing.
    fn check(self, untold: u64) -> Result<(), Stopped> {
        let stop = self.pool.stop;
        let spent = self.inherited.is_some_and(|work| stop.is_past_limit(work + untold));
        if spent || (self.called_off)() { Err(Stopped) } else { stop.check() }
    }
}

impl<'a> Job<'a> {
    /// A job that nothing forked, on this thread.
    pub fn new(pool: &'a Pool<'a>, phase: Phase) -> Self {
        Self::within(Context { pool, phase, called_off: &|| false, inherited: None })
    }

    /// A spare job does work that only might help, and lends its thread to any other job.
    pub fn set_spare(&mut self, spare: bool) {
        self.is_spare = spare;
    }

    /// Runs `task` on this thread, without limits.
    #[cfg(test)]
    pub fn alone<T>(task: impl FnOnce(&mut Job) -> Result<T, Stopped>) -> T {
        let stop = crate::stop::Stop::default();
        let pool = Pool::new(&stop, 1, false, &[]);
        task(&mut Job::new(&pool, Phase::Opening)).expect("nothing stops it")
    }

    fn within(context: Context<'a>) -> Self {
        let record = Record::new(context.pool.project.len());
        Self { context, work: 0, polled: 0, told: 0, is_spare: false, since: unrecorded(), record }
    }

    pub fn finish(mut self) -> Record {
        self.pause();
        self.record
    }

    pub fn pool(&self) -> &'a Pool<'a> {
        self.context.pool
    }

    /// The work of this job so far, with that of the jobs it has joined.
    pub fn work(&self) -> u64 {
        self.work
    }

    /// Counts `work`, and now and then fails if the job must end.
    #[inline]
    pub fn charge(&mut self, work: u64) -> Result<(), Stopped> {
        self.work += work;
        let every = if self.is_spare { SPARE_POLL } else { POLL };
        if self.work - self.polled < every { Ok(()) } else { self.check() }
    }

    /// Fails if the job must end.
    pub fn check(&mut self) -> Result<(), Stopped> {
        self.polled = self.work;
        // Without a limit nobody reads the shared count, and writing it would only cost.
        if self.context.pool.stop.has_work_limit() {
            self.tell();
        }
        while self.is_spare && rayon::yield_now() == Some(Yield::Executed) {}
        self.context.check(self.work)
    }

    /// This job as the [`Meter`](crate::stop::Meter) of a loop that does not fork.
    pub fn meter(&mut self) -> impl FnMut(u64) -> Result<(), Stopped> {
        |work| self.charge(work)
    }

    /// Runs `task`, which takes its parallel loops from rayon, with a meter for all its threads.
    pub fn shared<T>(&mut self, task: impl FnOnce(SharedMeter) -> T) -> T {
        let (context, total) = (self.fork_context(), AtomicU64::new(0));
        let stop = context.pool.stop;
        let value = task(&|work| {
            let before = total.fetch_add(work, Relaxed);
            if before / POLL == (before + work) / POLL {
                return Ok(());
            }
            let known = context.inherited.unwrap_or_else(|| stop.work());
            match stop.is_past_limit(known + before + work) {
                true => Err(Stopped),
                false => context.check(0),
            }
        });
        self.work += total.into_inner();
        self.tell();
        value
    }

    /// Runs `task` with its time booked to `phase`.
    pub fn in_phase<T>(&mut self, phase: Phase, task: impl FnOnce(&mut Self) -> T) -> T {
        self.pause();
        let outer = std::mem::replace(&mut self.context.phase, phase);
        let value = task(self);
        self.pause();
        self.context.phase = outer;
        value
    }

    /// Runs `task` unless `called_off` comes true first. `Err` still means that this job must end.
    pub fn unless<T>(
        &mut self,
        called_off: impl Fn() -> bool + Sync,
        task: impl FnOnce(&mut Job) -> Result<T, Stopped>,
    ) -> Result<Option<T>, Stopped> {
        if called_off() {
            return Ok(None);
        }
        let outer = self.context.called_off;
        let either = || called_off() || outer();
        self.pause();
        let record = std::mem::take(&mut self.record);
        let context = Context { called_off: &either, ..self.context };
        let mut inner = Job { context, record, ..*self };
        let value = task(&mut inner);
        (self.work, self.told, self.since) = (inner.work, inner.told, inner.since);
        self.record = inner.record;
        self.check().map(|()| value.ok())
    }

    /// Runs two tasks, in parallel if a thread is free. Neither may change what the other reads.
    pub fn join<A: Send, B: Send>(
        &mut self,
        a: impl FnOnce(&mut Job) -> Result<A, Stopped> + Send,
        b: impl FnOnce(&mut Job) -> Result<B, Stopped> + Send,
    ) -> Result<(A, B), Stopped> {
        let context = self.fork_context();
        self.pause();
        let (a, b) = match self.is_parallel() {
            true => {
                rayon::join_context(|_| context.run(false, a), |at| context.run(at.migrated(), b))
            }
            false => (context.run(false, a), context.run(false, b)),
        };
        self.resume(a.work + b.work);
        self.record.add_parallel(&[a.record, b.record], context.pool.project);
        Ok((a.value?, b.value?))
    }

    /// As [`join`](Self::join), for tasks that change the run's state. A deterministic run takes
    /// them in order.
    pub fn side_by_side<A: Send, B: Send>(
        &mut self,
        a: impl FnOnce(&mut Job) -> Result<A, Stopped> + Send,
        b: impl FnOnce(&mut Job) -> Result<B, Stopped> + Send,
    ) -> Result<(A, B), Stopped> {
        if self.context.pool.deterministic {
            return Ok((a(self)?, b(self)?));
        }
        self.join(a, b)
    }

    /// As [`side_by_side`](Self::side_by_side), for each of `items`.
    pub fn each<I: Send>(
        &mut self,
        items: impl IntoIterator<Item = I>,
        task: impl Fn(I, &mut Job) -> Result<(), Stopped> + Sync,
    ) -> Result<(), Stopped> {
        match self.context.pool.deterministic {
            true => items.into_iter().try_for_each(|item| task(item, self)),
            false => self.map(items, task).map(drop),
        }
    }

    /// Runs `task` on each of `items`, in parallel where threads are free, and keeps their order.
    pub fn map<I: Send, T: Send>(
        &mut self,
        items: impl IntoIterator<Item = I>,
        task: impl Fn(I, &mut Job) -> Result<T, Stopped> + Sync,
    ) -> Result<Vec<T>, Stopped> {
        let (items, context) = (Vec::from_iter(items), self.fork_context());
        let home = rayon::current_thread_index();
        let run = |item| context.run(rayon::current_thread_index() != home, |job| task(item, job));
        self.pause();
        let done: Vec<_> = match self.is_parallel() {
            true => items.into_par_iter().with_max_len(1).map(run).collect(),
            false => items.into_iter().map(run).collect(),
        };
        let (values, records) = self.gather(done);
        self.record.add_parallel(&records, context.pool.project);
        values.into_iter().collect()
    }

    /// The first of `items`, in their order, for which `task` finds something. Later ones are tried
    /// meanwhile where threads are free, and called off when an earlier one succeeds. A
    /// deterministic run takes them in order, since even the ones called off leave statistics.
    pub fn first<I: Sync, T: Send>(
        &mut self,
        items: &[I],
        task: impl Fn(&I, &mut Job) -> Result<Option<T>, Stopped> + Sync,
    ) -> Result<Option<(usize, T)>, Stopped> {
        let (context, home) = (self.fork_context(), rayon::current_thread_index());
        let (drawn, winner) = (AtomicUsize::new(0), AtomicUsize::new(items.len()));
        let draw = || {
            let index = drawn.fetch_add(1, Relaxed);
            let item = items.get(index).filter(|_| index < winner.load(Relaxed))?;
            let called_off = &|| index > winner.load(Relaxed) || (context.called_off)();
            let stolen = rayon::current_thread_index() != home;
            let done = Context { called_off, ..context }.run(stolen, |job| task(item, job));
            if !matches!(done.value, Ok(None)) {
                winner.fetch_min(index, Relaxed);
            }
            Some((index, done))
        };
        self.pause();
        let mut done: Vec<_> = match self.is_parallel() && !context.pool.deterministic {
            true => (0..context.pool.cores.min(items.len()))
                .into_par_iter()
                .with_max_len(1)
                .flat_map_iter(|_| std::iter::from_fn(draw))
                .collect(),
            false => std::iter::from_fn(draw).collect(),
        };
        // What ran past the winner depends on the threads, so it is nobody's work.
        let winner = winner.into_inner();
        done.retain(|(index, _)| *index <= winner);
        done.sort_unstable_by_key(|(index, _)| *index);
        let (mut values, records) = self.gather(done.into_iter().map(|(_, done)| done).collect());
        self.record.add_parallel(&records, context.pool.project);
        Ok(values.pop().transpose()?.flatten().map(|found| (winner, found)))
    }

    /// Runs `member` on up to `members` threads at once, those beyond the cores included, each
    /// with its number. They share out one piece of work among themselves, so any of them may come
    /// when it is all done. `shape` then says how that work would spread over other threads.
    pub fn team<T: Send>(
        &mut self,
        members: usize,
        member: impl Fn(usize, &mut Job) -> T + Sync,
        shape: impl FnOnce(&[T], Record) -> Record,
    ) -> Vec<T> {
        let (context, done) = (self.fork_context(), Mutex::new(Vec::new()));
        let run = |number| {
            let result = context.run(false, |job| member(number, job));
            done.lock().push(result);
        };
        self.pause();
        match self.is_parallel() {
            true => rayon::in_place_scope(|scope| {
                (1..members).for_each(|number| scope.spawn(move |_| run(number)));
                context.pool.call(members);
                run(0);
            }),
            false => run(0),
        }
        let (values, records) = self.gather(done.into_inner());
        let mut together = Record::new(context.pool.project.len());
        together.add_parallel(&records, context.pool.project);
        self.record.add_parallel(&[shape(&values, together)], context.pool.project);
        values
    }

    fn is_parallel(&self) -> bool {
        self.context.pool.running.load(Relaxed)
    }

    fn fork_context(&mut self) -> Context<'a> {
        self.tell();
        let Context { pool, inherited, .. } = self.context;
        let work = || inherited.map_or_else(|| pool.stop.work(), |work| work + self.work);
        Context { inherited: pool.deterministic.then(work), ..self.context }
    }

    fn gather<T>(&mut self, done: Vec<Done<T>>) -> (Vec<T>, Vec<Record>) {
        self.resume(done.iter().map(|done| done.work).sum());
        done.into_iter().map(|done| (done.value, done.record)).unzip()
    }

    /// Ends a stretch of serial work.
    fn pause(&mut self) {
        self.tell();
        let seconds = (unrecorded() - self.since).max(0.0);
        RECORDED.set(RECORDED.get() + seconds);
        self.record.add_serial(self.context.phase, seconds);
    }

    /// Goes on after a join with jobs that did `work`. The wait for them is nobody's work.
    fn resume(&mut self, work: u64) {
        RECORDED.set(RECORDED.get() + (unrecorded() - self.since).max(0.0));
        self.work += work;
        if !self.context.pool.deterministic {
            self.told += work;
        }
        self.tell();
    }

    fn tell(&mut self) {
        if self.context.inherited.is_none() && self.work > self.told {
            self.context.pool.stop.charge(self.work - std::mem::replace(&mut self.told, self.work));
        }
    }
}
