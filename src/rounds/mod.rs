//! Runs the prefix tasks on the rayon pool, in the rounds that the scoreboard lays down.

mod prefixes;
mod replay;
mod scoreboard;

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

use crossbeam::utils::CachePadded;
use parking_lot::Mutex;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

pub use prefixes::Shard;
pub(crate) use prefixes::usable_length;
use replay::{Record, Recording};
use scoreboard::{Scoreboard, Turn};

use crate::model::ClassId;
use crate::random;
use crate::search::{Branch, Engine, Halt, Memory, Nogoods, Orders, Plan};
use crate::stop::{Meter, Stop, Stopped, in_lumps};
use crate::tally::{Effort, Projection, Tally};

/// A deterministic pool is scheduled as if it had this many threads, whatever it has.
const DETERMINISTIC_WIDTH: usize = 64;

/// What a laggard does when it wakes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Laggards {
    /// It goes on where it paused.
    Resume,
    /// It starts again with fresh noise. Growing budgets keep the search complete.
    Restart,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Scheme {
    /// Turns that may run at once. With 1 they run on the calling thread.
    pub threads: usize,
    /// One search, never split, in place of rounds.
    pub single: bool,
    pub deterministic: bool,
    pub seed: u64,
    pub budget: u64,
    pub prefix_length: usize,
    pub laggards: Laggards,
    /// Whether the search must be able to reach the end of the tree in spite of restarts.
    pub thorough: bool,
    pub nogoods: Nogoods,
    pub shard: Option<Shard>,
    pub nogood_bytes: usize,
    pub paused_bytes: usize,
    /// Whether to record the turns for [`Pool::project`].
    pub record: bool,
}

/// Everything behind the pool's one lock.
struct State {
    board: Scoreboard,
    /// By task. A running task's branch is with its worker.
    branches: Vec<Branch>,
    /// The memory in paused branches.
    paused_bytes: usize,
    /// A branch had to forget its progress, so only growing budgets keep the search complete.
    forgetful: bool,
    /// Turns handed out, which numbers their noise.
    turns: u64,
    /// The work that the current call of `run` may still begin.
    quota: u64,
    solution: Option<Vec<ClassId>>,
    recording: Recording,
}

/// A turn with all that it needs, away from the lock.
struct Job {
    turn: Turn,
    branch: Branch,
    number: u64,
    budget: u64,
}

/// A turn that has been taken.
struct Report {
    job: Job,
    halt: Result<Halt, Stopped>,
    stolen: Option<Branch>,
    effort: Effort,
    nanos: u64,
}

struct Worker<'a> {
    engine: Engine<'a>,
    /// In a deterministic pool each worker has nogoods of its own, which last for one turn.
    memory: Option<Memory>,
}

pub(crate) struct Pool<'a> {
    plan: &'a Plan<'a>,
    scheme: Scheme,
    stop: &'a Stop,
    tally: &'a Tally<'a>,
    prefixes: usize,
    state: Mutex<State>,
    memory: Memory,
    /// A turn takes any free worker, by preference the one its thread had last.
    workers: Vec<CachePadded<Mutex<Option<Worker<'a>>>>>,
    /// Turns numbered above this give up, since a solution has been found.
    winner: CachePadded<AtomicUsize>,
}

impl<'a> Pool<'a> {
    pub fn new(
        plan: &'a Plan<'a>,
        scheme: Scheme,
        stop: &'a Stop,
        tally: &'a Tally<'a>,
        meter: Meter,
    ) -> Result<Self, Stopped> {
        let branches = prefixes::branches(plan, scheme.prefix_length, scheme.shard, meter)?;
        let prefixes = branches.len();
        let fixed = scheme.deterministic && !scheme.single;
        let width = if fixed { DETERMINISTIC_WIDTH } else { scheme.threads };
        let state = State {
            board: Scoreboard::new(prefixes, width, scheme.laggards == Laggards::Restart),
            branches,
            paused_bytes: 0,
            forgetful: false,
            turns: 0,
            quota: 0,
            solution: None,
            recording: Recording::default(),
        };
        if !scheme.single {
            tally.update(|stats| stats.prefixes = prefixes);
        }
        let shared = if scheme.deterministic { Nogoods::Off } else { scheme.nogoods };
        Ok(Self {
            plan,
            scheme,
            stop,
            tally,
            prefixes,
            state: Mutex::new(state),
            memory: Memory::new(plan, shared, scheme.nogood_bytes),
            workers: (0..scheme.threads).map(|_| CachePadded::default()).collect(),
            winner: CachePadded::new(AtomicUsize::new(usize::MAX)),
        })
    }

    /// Runs rounds until a solution, the end of the tree, or about `quota` of work. Only after
    /// [`Halt::Paused`] may it be called again.
    pub fn run(&self, quota: u64) -> Result<Halt, Stopped> {
        self.state.lock().quota = quota;
        if self.scheme.deterministic || self.scheme.threads == 1 {
            while self.run_in_step() {}
        } else {
            rayon::scope(|scope| self.dispatch(scope, None));
        }
        let mut state = self.state.lock();
        match state.solution.take() {
            Some(sequence) => Ok(Halt::Solved(sequence)),
            None if state.board.is_exhausted() => Ok(Halt::Exhausted),
            None => self.stop.check().map(|()| Halt::Paused),
        }
    }

    /// Posts a finished turn, and spawns a turn for each thread that has none. Nobody waits.
    fn dispatch<'s>(&'s self, scope: &rayon::Scope<'s>, report: Option<Report>) {
        let mut state = self.state.lock();
        report.into_iter().for_each(|report| self.post(&mut state, report));
        while state.board.running < self.scheme.threads
            && let Some(job) = self.issue(&mut state, Scoreboard::next_or_borrowed)
        {
            scope
                .spawn(move |scope| self.stop.guard(|| self.dispatch(scope, Some(self.take(job)))));
        }
    }

    /// Takes a fixed batch of turns and posts them in order, up to the first solution, so that
    /// nothing depends on which thread ran what. Returns whether there were any.
    fn run_in_step(&self) -> bool {
        let mut state = self.state.lock();
        let batch = if self.scheme.deterministic { 2 * DETERMINISTIC_WIDTH } else { 1 };
        let jobs: Vec<_> =
            (0..batch).map_while(|_| self.issue(&mut state, Scoreboard::next)).collect();
        drop(state);
        // Lanes draw the jobs in order, so that no thread works far ahead of a solution.
        let jobs = Mutex::new(jobs.into_iter());
        let lane = |_| {
            let next = || jobs.lock().next();
            std::iter::from_fn(next).map(|job| self.stop.guard(|| self.take(job)))
        };
        let mut reports: Vec<_> = match self.scheme.threads {
            1 => lane(0).collect(),
            threads => (0..threads).into_par_iter().with_max_len(1).flat_map_iter(lane).collect(),
        };
        reports.sort_unstable_by_key(|report| report.job.number);
        let (any, mut state) = (!reports.is_empty(), self.state.lock());
        for report in reports {
            if state.solution.is_none() {
                self.post(&mut state, report);
            }
        }
        any
    }

    fn issue(&self, state: &mut State, next: fn(&mut Scoreboard) -> Option<Turn>) -> Option<Job> {
        if state.quota == 0 || self.winner.load(Relaxed) != usize::MAX || self.stop.check().is_err()
        {
            return None;
        }
        let turn = next(&mut state.board);
        if let Some((active, before)) = state.board.news.take().filter(|_| !self.scheme.single) {
            self.tally.round(active, before);
        }
        let mut turn = turn?;
        // Where restarts find the sequences, the deepest tasks are those that should have most.
        turn.restart |= self.scheme.laggards == Laggards::Restart && !self.scheme.thorough;
        let branch = std::mem::take(&mut state.branches[turn.task.0]);
        state.paused_bytes -= branch.paused_bytes();
        state.turns += 1;
        let growing =
            self.scheme.laggards == Laggards::Restart && self.scheme.thorough || state.forgetful;
        let growth: f64 = match (growing, self.scheme.single) {
            (false, _) => 1.0,
            // A lone search wakes after every turn, so its budget has to grow more slowly.
            (true, true) => 1.01,
            (true, false) => 1.25,
        };
        let budget = self.scheme.budget as f64 * growth.powf(state.board.wakings.into());
        Some(Job { turn, branch, number: state.turns, budget: budget as u64 })
    }

    /// Takes one turn on this thread.
    fn take(&self, mut job: Job) -> Report {
        let (started, scheme) = (Instant::now(), self.scheme);
        let own = rayon::current_thread_index().unwrap_or(0);
        let mut free = (own..).filter_map(|i| self.workers[i % self.workers.len()].try_lock());
        let mut worker = free.next().expect("there are as many workers as turns at once");
        let Worker { engine, memory } = worker.get_or_insert_with(|| {
            let bytes = (scheme.nogood_bytes / DETERMINISTIC_WIDTH).min(1 << 18);
            let memory =
                scheme.deterministic.then(|| Memory::new(self.plan, scheme.nogoods, bytes));
            Worker {
                engine: Engine::new(self.plan, memory.as_ref().unwrap_or(&self.memory)),
                memory,
            }
        });
        if job.turn.restart {
            job.branch.restart();
        }
        let number = job.number as usize;
        let mut charged = 0;
        let mut meter = in_lumps(|work| {
            if !scheme.deterministic {
                charged += work;
            }
            let beaten = self.winner.load(Relaxed) < number;
            if beaten { Err(Stopped) } else { self.stop.check_with(charged) }
        });
        let stamp = if scheme.deterministic { job.number } else { 0 };
        let orders =
            Orders { budget: job.budget, rng: random::stream(scheme.seed, job.number), stamp };
        let mut effort = Effort::default();
        let halt = match self.winner.load(Relaxed) < number {
            true => Err(Stopped),
            false => {
                let memory = memory.as_ref().unwrap_or(&self.memory);
                engine.run(&mut job.branch, orders, memory, &mut effort, &mut meter)
            }
        };
        if let Ok(Halt::Solved(_)) = halt {
            // Under `deterministic` earlier turns go on, since one of them may come first.
            let beaten = if scheme.deterministic { number } else { 0 };
            if self.winner.fetch_min(beaten, Relaxed) > beaten {
                self.tally.found(Instant::now());
            }
        }
        let stolen = (job.turn.split && halt == Ok(Halt::Paused)).then(|| job.branch.split());
        self.tally.turn(&effort);
        self.tally.worked(started);
        let nanos = started.elapsed().as_nanos() as u64;
        Report { job, halt, stolen: stolen.flatten(), effort, nanos }
    }

    fn post(&self, state: &mut State, report: Report) {
        let locked = self.scheme.record.then(Instant::now);
        let Report { job: Job { turn, mut branch, .. }, halt, stolen, effort, nanos } = report;
        let exhausted = halt == Ok(Halt::Exhausted);
        self.stop.charge(effort.work);
        state.quota = state.quota.saturating_sub(effort.work);
        state.board.post(turn.task, effort.deepest, exhausted);
        if !exhausted {
            // The only task keeps its place: it is no larger than the worker's own line.
            let others = state.paused_bytes;
            if others > 0 && others + branch.paused_bytes() > self.scheme.paused_bytes {
                branch.restart();
                state.forgetful = true;
            }
            state.paused_bytes += branch.paused_bytes();
            state.branches[turn.task.0] = branch;
        }
        if let Some(stolen) = stolen {
            state.board.add(effort.deepest);
            state.branches.push(stolen);
            self.tally.update(|stats| stats.stolen_branches += 1);
        }
        match (halt, locked) {
            (Ok(Halt::Solved(sequence)), _) => drop(state.solution.get_or_insert(sequence)),
            (Ok(_), Some(locked)) => {
                let record = Record { nanos, depth: effort.deepest, exhausted };
                state.recording.push(turn.task, record, locked.elapsed().as_nanos() as u64);
            }
            _ => {}
        }
    }

    /// Replays the recorded turns for each of `threads`.
    pub fn project(&self, threads: &[usize]) -> Vec<Projection> {
        let (state, restarts) = (self.state.lock(), self.scheme.laggards == Laggards::Restart);
        let project = |&threads: &usize| state.recording.project(self.prefixes, restarts, threads);
        threads.iter().filter_map(project).collect()
    }
}
