//! The tasks, their depths, and the end of the search, shared by all workers.
//!
//! A turn touches only atomics. The one lock is taken when a round ends, when a task is split, and
//! by a worker that has nothing left to steal. No worker waits for the end of a round: it borrows
//! a resting task for an extra turn.

use std::cmp::Reverse;

use crossbeam::utils::CachePadded;

use super::deques::{Deques, Seat, TaskId, lock};
use super::sync::Ordering::{AcqRel, Acquire, Relaxed, Release};
use super::sync::{AtomicBool, AtomicU8, AtomicUsize, Mutex};
use crate::tally::RoundDepths;

/// The bits of a task's state. A worker holds it; the round waits for a turn of it; it is
/// exhausted.
const RUNNING: u8 = 1;
const DUE: u8 = 2;
const GONE: u8 = 4;

struct Entry<T> {
    state: AtomicU8,
    /// The greatest depth posted since the task last started afresh.
    depth: AtomicUsize,
    /// It has lagged, and starts afresh at its next turn.
    restart: AtomicBool,
    /// Only the worker that set [`RUNNING`] comes here, so nobody ever waits for this lock.
    task: Mutex<T>,
}

/// Leave to run one task for one budget. Only [`Scoreboard::post`] or
/// [`Scoreboard::retire`] gives the task back, so a turn that is dropped keeps the search from
/// ever counting as exhausted.
pub(super) struct Turn<T> {
    pub id: TaskId,
    pub task: T,
    pub restart: bool,
}

/// A round that has begun: its size, and how the last one ended.
pub(super) struct Round {
    pub active: usize,
    pub before: Option<RoundDepths>,
}

/// Who is in which half. Every task that is not gone is in one of the first two lists.
struct Standings {
    active: Vec<TaskId>,
    laggards: Vec<TaskId>,
    /// Entries that a split may use.
    unused: Vec<TaskId>,
}

pub(super) struct Scoreboard<T> {
    entries: Vec<Entry<T>>,
    deques: Deques,
    standings: Mutex<Standings>,
    /// The workers to keep busy. The halving stops here.
    width: usize,
    /// Whether laggards start afresh when they wake.
    restarts: bool,
    /// The entries with [`DUE`] set. Whoever brings it to 0 ends the round.
    due: CachePadded<AtomicUsize>,
    /// The tasks that are not gone, running ones included. A split counts its new task while the
    /// old one still counts, so this is 0 only when the whole tree has been searched.
    alive: AtomicUsize,
    /// No more turns are handed out.
    closed: AtomicBool,
    /// How often the laggards have been woken.
    wakings: AtomicUsize,
}

impl<T: Default> Scoreboard<T> {
    /// Begins the first round, of all `tasks`, and returns a seat for each of `workers`.
    pub fn new(tasks: Vec<T>, width: usize, workers: usize, restarts: bool) -> (Self, Vec<Seat>) {
        let entry = |state, task| Entry {
            state: AtomicU8::new(state),
            depth: AtomicUsize::new(0),
            restart: AtomicBool::new(false),
            task: Mutex::new(task),
        };
        let (count, spare) = (tasks.len(), (2 * width).saturating_sub(tasks.len()));
        let unused = (0..spare).map(|_| entry(GONE, T::default()));
        let (deques, seats) = Deques::new(workers);
        deques.deal((0..count).map(TaskId));
        let board = Self {
            entries: tasks.into_iter().map(|task| entry(DUE, task)).chain(unused).collect(),
            deques,
            standings: Mutex::new(Standings {
                active: (0..count).map(TaskId).collect(),
                laggards: Vec::new(),
                unused: (count..count + spare).rev().map(TaskId).collect(),
            }),
            width,
            restarts,
            due: CachePadded::new(AtomicUsize::new(count)),
            alive: AtomicUsize::new(count),
            closed: AtomicBool::new(count == 0),
            wakings: AtomicUsize::new(0),
        };
        (board, seats)
    }

    /// The next turn for a worker, which sleeps while there is none. `None` once the board closes.
    pub fn next(&self, seat: &mut Seat) -> Option<Turn<T>> {
        let mut look = || match self.is_closed() {
            true => Some(None),
            false => self.waiting(seat).or_else(|| self.borrowed(seat)).map(Some),
        };
        look().unwrap_or_else(|| self.deques.sleep_until(look))
    }

    /// A task that waits for its turn, from this worker's deque or stolen.
    pub fn waiting(&self, seat: &mut Seat) -> Option<Turn<T>> {
        let turn = std::iter::from_fn(|| self.deques.take(seat)).find_map(|id| self.claim(id))?;
        seat.last = Some(turn.id);
        Some(turn)
    }

    /// An extra turn, for the worker's last task or else for the deepest that rests.
    pub fn borrowed(&self, seat: &mut Seat) -> Option<Turn<T>> {
        let turn = seat.last.and_then(|id| self.claim(id)).or_else(|| {
            let standings = lock(&self.standings);
            let mut tasks = standings.active.iter().chain(standings.laggards.iter().rev());
            tasks.find_map(|&id| self.claim(id))
        })?;
        seat.last = Some(turn.id);
        Some(turn)
    }

    fn claim(&self, id: TaskId) -> Option<Turn<T>> {
        let entry = &self.entries[id.0];
        let free = |state: u8| (state & (RUNNING | GONE) == 0).then_some(state | RUNNING);
        entry.state.fetch_update(Acquire, Relaxed, free).ok()?;
        let restart = entry.restart.swap(false, Relaxed);
        if restart {
            entry.depth.store(0, Relaxed);
        }
        Some(Turn { id, task: std::mem::take(&mut *lock(&entry.task)), restart })
    }

    /// Ends a turn that reached `depth`. Returns the round that this began, if it did.
    pub fn post(&self, turn: Turn<T>, depth: usize) -> Option<Round> {
        let entry = &self.entries[turn.id.0];
        *lock(&entry.task) = turn.task;
        entry.depth.fetch_max(depth, Relaxed);
        self.release(entry, 0)
    }

    /// Ends the turn in which a task was exhausted. The last such closes the board.
    pub fn retire(&self, turn: Turn<T>) -> Option<Round> {
        let round = self.release(&self.entries[turn.id.0], GONE);
        if self.alive.fetch_sub(1, AcqRel) == 1 {
            self.close();
        }
        round
    }

    fn release(&self, entry: &Entry<T>, state: u8) -> Option<Round> {
        let was_due = entry.state.swap(state, AcqRel) & DUE != 0;
        (was_due && self.due.fetch_sub(1, AcqRel) == 1).then(|| self.next_round())?
    }

    /// Whether a worker has nothing to do, and waits for a running task to be split.
    pub fn is_asked(&self) -> bool {
        self.deques.has_idle()
    }

    /// Whether there are too few tasks to keep all workers busy for long.
    pub fn is_short(&self) -> bool {
        self.width > 1 && self.alive.load(Relaxed) < 2 * self.width
    }

    /// Makes a task of what `split` takes from a running one, if the board has room for it.
    pub fn split(
        &self,
        seat: &Seat,
        turn: &mut Turn<T>,
        depth: usize,
        split: impl FnOnce(&mut T) -> Option<T>,
    ) -> Option<TaskId> {
        let mut standings = lock(&self.standings);
        self.sweep(&mut standings);
        let id = *standings.unused.last()?;
        let entry = &self.entries[id.0];
        *lock(&entry.task) = split(&mut turn.task)?;
        entry.depth.store(depth, Relaxed);
        entry.restart.store(false, Relaxed);
        self.alive.fetch_add(1, Relaxed);
        entry.state.store(0, Release);
        standings.unused.pop();
        standings.active.push(id);
        drop(standings);
        self.deques.keep(seat, id);
        self.deques.wake(1);
        Some(id)
    }

    /// Moves the tasks that are gone out of the standings.
    fn sweep(&self, standings: &mut Standings) {
        let gone = |id: &mut TaskId| self.entries[id.0].state.load(Acquire) & GONE != 0;
        standings.unused.extend(standings.active.extract_if(.., gone));
        standings.unused.extend(standings.laggards.extract_if(.., gone));
    }

    /// The deeper half stays active. When that is no more than the workers, the laggards wake.
    fn halve(&self, standings: &mut Standings) -> Option<RoundDepths> {
        let Standings { active, laggards, .. } = standings;
        let depth = |id: &TaskId| self.entries[id.0].depth.load(Relaxed);
        // Depths can rise during the sort, so each is read once.
        active.sort_by_cached_key(|id| (Reverse(depth(id)), *id));
        let count = active.len();
        let depths = active.first().zip(active.get(count / 2)).map(|(deepest, median)| {
            RoundDepths { active: count, median: depth(median), deepest: depth(deepest) }
        });
        if count > self.width {
            laggards.extend(active.drain(count.div_ceil(2).max(self.width)..));
        } else {
            // Where no task lags, all restart; else a few tasks would never get fresh noise.
            let woken = if laggards.is_empty() { &*active } else { &*laggards };
            woken.iter().for_each(|id| self.entries[id.0].restart.store(self.restarts, Relaxed));
            active.extend(laggards.drain(..).rev());
            self.wakings.fetch_add(1, Relaxed);
        }
        depths
    }

    /// A borrowed turn that is still running counts as its task's turn in the new round.
    fn next_round(&self) -> Option<Round> {
        let mut standings = lock(&self.standings);
        let round = loop {
            self.sweep(&mut standings);
            let before = self.halve(&mut standings);
            let active = standings.active.len();
            if active == 0 {
                return None;
            }
            // One more than the tasks, so that the round cannot end before all are dealt.
            self.due.store(active + 1, Release);
            let mut gone = 0;
            self.deques.deal(standings.active.iter().copied().filter(|id| {
                let state = self.entries[id.0].state.fetch_or(DUE, AcqRel);
                gone += usize::from(state & GONE != 0);
                state == 0
            }));
            if self.due.fetch_sub(gone + 1, AcqRel) > gone + 1 {
                break Round { active, before };
            }
        };
        drop(standings);
        self.deques.wake(round.active);
        Some(round)
    }

    /// Hands out no more turns, and wakes every worker to leave.
    pub fn close(&self) {
        self.closed.store(true, Release);
        self.deques.wake(usize::MAX);
    }

    pub fn is_closed(&self) -> bool {
        self.closed.load(Acquire)
    }

    /// Whether every task was searched to its end.
    pub fn is_exhausted(&self) -> bool {
        self.alive.load(Acquire) == 0
    }

    pub fn wakings(&self) -> usize {
        self.wakings.load(Relaxed)
    }
}
