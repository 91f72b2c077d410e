//! One turn of one task: its budget, its noise, and what becomes of the task afterwards.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use super::deques::Seat;
use super::replay::{Recording, Taken};
use super::scheme::{Laggards, Scheme};
use super::scoreboard::{Round, Scoreboard, Turn};
use crate::pool::{Job, Record};
use crate::random::{self, mix};
use crate::search::{Branch, Engine, Halt, Memory, Orders, Setup};
use crate::stop::{Meter, Stopped};
use crate::tally::{SearchCounts, Tally};

/// How much the budget grows at each waking of the laggards, where restarts alone would keep the
/// search from its end. A lone search wakes after every turn, so it grows more slowly.
const GROWTH: f64 = 1.25;
const LONE_GROWTH: f64 = 1.01;
/// Paused branches below this size are not counted against the memory limit, which spares most
/// turns a write to shared memory. The limit on tasks leaves room for them.
const UNCOUNTED_BYTES: usize = 16 << 10;

/// Is told the number and the size of each round that begins.
pub(super) type OnRound<'a> = &'a (dyn Fn(u64, usize) + Sync);

#[derive(Default)]
pub(super) struct Task {
    branch: Branch,
    /// The turns that it has had, which number its noise.
    turns: u64,
    /// The work of those turns, each of which waited for the last.
    work: u64,
    /// What its paused branch has been counted as.
    paused_bytes: usize,
}

impl Task {
    pub fn new(branch: Branch) -> Self {
        Self { branch, ..Self::default() }
    }
}

/// What one worker did in all its turns.
#[derive(Default)]
pub(super) struct Log {
    counts: SearchCounts,
    /// The most work that any of its tasks had had.
    longest_task: u64,
    taken: Vec<Taken>,
}

/// What all turns of one search share.
pub(super) struct Turns<'a> {
    pub setup: &'a Setup<'a>,
    pub scheme: Scheme,
    pub tally: &'a Tally,
    on_round: OnRound<'a>,
    prefixes: usize,
    /// The memory in paused branches.
    paused_bytes: AtomicUsize,
    /// A branch had to forget its progress, so only growing budgets keep the search complete.
    forgetful: AtomicBool,
}

impl<'a> Turns<'a> {
    pub fn new(
        setup: &'a Setup,
        scheme: Scheme,
        tally: &'a Tally,
        on_round: OnRound<'a>,
        prefixes: usize,
    ) -> Self {
        let turns = Self {
            setup,
            scheme,
            tally,
            on_round,
            prefixes,
            paused_bytes: 0.into(),
            forgetful: false.into(),
        };
        if !scheme.single {
            tally.update(|stats| stats.prefixes = prefixes);
        }
        turns.announce((prefixes > 0).then_some(Round { active: prefixes, before: None }));
        turns
    }

    /// A table of nogoods with a `share` of the scheme's memory for them.
    pub fn memory(&self, share: usize) -> Memory {
        Memory::new(self.setup, self.scheme.nogoods, self.scheme.nogood_bytes / share)
    }

    fn announce(&self, round: Option<Round>) {
        if let Some(Round { active, before }) = round.filter(|_| !self.scheme.single) {
            (self.on_round)(self.tally.round(active, before), active);
        }
    }

    /// Readies `turn`'s task, and says what the engine is to do with it.
    pub fn orders(&self, turn: &mut Turn<Task>, board: &Scoreboard<Task>) -> Orders {
        let Scheme { laggards, thorough, single, budget, seed, .. } = self.scheme;
        // Where restarts find the sequences, the deepest tasks are those that should have most.
        turn.restart |= laggards == Laggards::Restart && !thorough && turn.task.turns > 0;
        if turn.restart {
            turn.task.branch.restart();
        }
        turn.task.turns += 1;
        let growing = laggards == Laggards::Restart && thorough || self.forgetful.load(Relaxed);
        let growth = if single { LONE_GROWTH } else { GROWTH };
        let growth = if growing { growth.powf(board.wakings() as f64) } else { 1.0 };
        let rng = random::stream(mix(seed, turn.id.0 as u64), turn.task.turns);
        Orders { budget: (budget as f64 * growth) as u64, rng, stamp: 0 }
    }

    /// Runs the engine on `task`. It pauses early when `asked` comes true.
    pub fn take(
        &self,
        task: &mut Task,
        orders: Orders,
        (engine, memory): (&mut Engine, &Memory),
        asked: &dyn Fn() -> bool,
        meter: Meter,
    ) -> (Result<Halt, Stopped>, SearchCounts) {
        let mut counts = SearchCounts { turns: 1, ..SearchCounts::default() };
        let halt = engine.run(&mut task.branch, orders, memory, asked, &mut counts, meter);
        task.work += counts.work;
        (halt, counts)
    }

    /// Gives a paused task back, and splits it first if tasks are short.
    pub fn post(
        &self,
        mut turn: Turn<Task>,
        depth: usize,
        board: &Scoreboard<Task>,
        seat: &Seat,
        log: &mut Log,
    ) {
        let split = |task: &mut Task| {
            Some(Task { turns: task.turns, work: task.work, ..Task::new(task.branch.split()?) })
        };
        if board.is_short() && board.split(seat, &mut turn, depth, split).is_some() {
            log.counts.stolen_branches += 1;
        }
        self.keep_within_memory(&mut turn.task);
        self.announce(board.post(turn, depth));
    }

    pub fn retire(&self, mut turn: Turn<Task>, board: &Scoreboard<Task>) {
        turn.task.branch.restart();
        self.keep_within_memory(&mut turn.task);
        self.announce(board.retire(turn));
    }

    /// The only paused task keeps its place whatever its size: it is no larger than a worker's own
    /// line.
    fn keep_within_memory(&self, task: &mut Task) {
        let limit = self.scheme.paused_bytes;
        let uncounted = (limit / (2 * self.prefixes.max(1))).min(UNCOUNTED_BYTES);
        let bytes =
            Some(task.branch.paused_bytes()).filter(|&bytes| bytes > uncounted).unwrap_or(0);
        let before = std::mem::take(&mut task.paused_bytes);
        if bytes == 0 && before == 0 {
            return;
        }
        let others = self.paused_bytes.fetch_sub(before, Relaxed) - before;
        if others > 0 && bytes > 0 && others + bytes > limit {
            task.branch.restart();
            self.forgetful.store(true, Relaxed);
        } else {
            task.paused_bytes = bytes;
            self.paused_bytes.fetch_add(bytes, Relaxed);
        }
    }

    /// Adds up the workers' logs, and shapes the `record` of their time by what the turns waited
    /// for.
    pub fn close<'l>(
        &self,
        logs: impl Iterator<Item = &'l Log>,
        record: Record,
        project: &[usize],
    ) -> Record {
        let (mut work, mut longest, mut recording) = (0, 0, Recording::default());
        for log in logs {
            self.tally.searched(&log.counts);
            (work, longest) = (work + log.counts.work, longest.max(log.longest_task));
            recording.extend(&log.taken);
        }
        let seconds = record.phases.total();
        let restarts = self.scheme.laggards == Laggards::Restart;
        let speed_up = |&threads: &usize| match self.scheme.single {
            true => 1.0,
            false => recording.speed_up(self.prefixes, restarts, seconds / work as f64, threads),
        };
        let speed_ups: Vec<_> = project.iter().map(speed_up).collect();
        self.tally.projected_rounds(seconds, &speed_ups);
        record.shared_out(longest as f64 / work.max(1) as f64, &speed_ups)
    }
}

impl Log {
    pub fn add(&mut self, turn: &Turn<Task>, halt: &Halt, counts: &SearchCounts, job: &Job) {
        self.counts.add(counts);
        self.counts.restarts += u64::from(turn.restart);
        self.longest_task = self.longest_task.max(turn.task.work);
        if !job.pool().project.is_empty() && self.taken.len() < Recording::MOST / job.pool().threads
        {
            let (task, exhausted) = (turn.id, *halt == Halt::Exhausted);
            self.taken.push(Taken { task, work: counts.work, depth: counts.deepest, exhausted });
        }
    }

    /// Counts a turn that was cut short.
    pub fn add_stopped(&mut self, counts: &SearchCounts) {
        self.counts.add(counts);
    }
}
