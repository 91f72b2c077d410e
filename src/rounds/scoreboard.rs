//! The scheme of rounds, as a state machine without threads or clocks.
//!
//! Every active task takes one turn in a round and posts its greatest depth. The deeper half stays
//! active. When no more are left than there are threads, the laggards wake and the halving begins
//! again. Threads that would wait for the end of a round borrow a task that is not running.

use std::cmp::Reverse;
use std::collections::VecDeque;

use crate::tally::RoundDepths;

/// A task's position on the scoreboard.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct TaskId(pub usize);

#[derive(Clone, Copy, Default)]
struct Entry {
    /// The greatest depth posted since the task last started afresh.
    depth: usize,
    running: bool,
    gone: bool,
    /// The round still waits for a turn of this task.
    due: bool,
    /// It has lagged, and starts afresh at its next turn.
    restart: bool,
}

/// Leave to run one task for one budget.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Turn {
    pub task: TaskId,
    pub restart: bool,
    /// Tasks are short: split this one when it pauses.
    pub split: bool,
}

pub(super) struct Scoreboard {
    entries: Vec<Entry>,
    /// The threads to keep busy. The halving stops here.
    width: usize,
    /// Whether laggards start afresh when they wake.
    restarts: bool,
    /// This round's tasks, some of them gone by now.
    active: Vec<TaskId>,
    laggards: Vec<TaskId>,
    /// The tasks whose turn in this round has yet to begin.
    queue: VecDeque<TaskId>,
    /// The tasks that are neither queued nor running, the last to run on top.
    resting: Vec<TaskId>,
    /// The entries with `due` set. The round ends at 0.
    due: usize,
    /// The entries without `gone`. The tree is exhausted at 0.
    alive: usize,
    pub running: usize,
    /// How often the laggards have been woken.
    pub wakings: u32,
    /// Set when a round begins, for the pool to report: its size, and how the last one ended.
    pub news: Option<(usize, Option<RoundDepths>)>,
}

impl Scoreboard {
    pub fn new(tasks: usize, width: usize, restarts: bool) -> Self {
        let mut board = Self {
            entries: vec![Entry::default(); tasks],
            width,
            restarts,
            active: (0..tasks).map(TaskId).collect(),
            laggards: Vec::new(),
            queue: VecDeque::new(),
            resting: Vec::new(),
            due: 0,
            alive: tasks,
            running: 0,
            wakings: 0,
            news: None,
        };
        board.begin_round(None);
        board
    }

    pub fn is_exhausted(&self) -> bool {
        self.alive == 0
    }

    /// The next turn of the round, or of a new round once all of the old one's are posted.
    pub fn next(&mut self) -> Option<Turn> {
        if self.due == 0 && self.alive > 0 {
            self.end_round();
        }
        let task = self.queue.pop_front()?;
        Some(self.start(task))
    }

    /// As [`next`](Self::next), but with an extra turn for a resting task in place of a wait.
    pub fn next_or_borrowed(&mut self) -> Option<Turn> {
        self.next().or_else(|| self.resting.pop().map(|task| self.start(task)))
    }

    /// Ends a turn.
    pub fn post(&mut self, task: TaskId, depth: usize, exhausted: bool) {
        let entry = &mut self.entries[task.0];
        self.due -= usize::from(entry.due);
        *entry = Entry {
            depth: entry.depth.max(depth),
            running: false,
            gone: exhausted,
            due: false,
            ..*entry
        };
        self.running -= 1;
        if exhausted {
            self.alive -= 1;
        } else {
            self.resting.push(task);
        }
    }

    /// Enters a branch that was split off. It is active from the next round on.
    pub fn add(&mut self, depth: usize) -> TaskId {
        let task = TaskId(self.entries.len());
        self.entries.push(Entry { depth, ..Entry::default() });
        self.alive += 1;
        self.active.push(task);
        self.resting.push(task);
        task
    }

    fn start(&mut self, task: TaskId) -> Turn {
        let entry = &mut self.entries[task.0];
        let restart = std::mem::take(&mut entry.restart);
        entry.running = true;
        entry.depth = if restart { 0 } else { entry.depth };
        self.running += 1;
        Turn { task, restart, split: self.width > 1 && self.alive < 2 * self.width }
    }

    fn end_round(&mut self) {
        let entries = &mut self.entries;
        self.active.retain(|task| !entries[task.0].gone);
        self.laggards.retain(|task| !entries[task.0].gone);
        self.active.sort_unstable_by_key(|&task| (Reverse(entries[task.0].depth), task));
        let depth = |place: usize| self.active.get(place).map(|task| entries[task.0].depth);
        let active = self.active.len();
        let depths = depth(0).zip(depth(active / 2));
        let depths = depths.map(|(deepest, median)| RoundDepths { active, median, deepest });
        if active > self.width {
            self.laggards.extend(self.active.drain(active.div_ceil(2).max(self.width)..));
        } else {
            // Where no task lags, all restart; else a few tasks would never get fresh noise.
            let woken = if self.laggards.is_empty() { &self.active } else { &self.laggards };
            woken.iter().for_each(|task| entries[task.0].restart = self.restarts);
            self.active.extend(self.laggards.drain(..).rev());
            self.wakings += 1;
        }
        self.begin_round(depths);
    }

    /// A borrowed turn that is still running counts as its task's turn in the new round.
    fn begin_round(&mut self, before: Option<RoundDepths>) {
        self.active.iter().for_each(|task| self.entries[task.0].due = true);
        let idle = |task: &&TaskId| !self.entries[task.0].running;
        self.queue = self.active.iter().filter(idle).copied().collect();
        self.resting = self.laggards.iter().filter(idle).copied().collect();
        self.due = self.active.len();
        self.news = (self.due > 0).then_some((self.due, before));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Plays one round in which each task reaches `depths[task]`, and returns its turns.
    fn round(board: &mut Scoreboard, depths: &[usize], exhausted: &[usize]) -> Vec<Turn> {
        let turns: Vec<_> = std::iter::from_fn(|| board.next()).collect();
        for turn in &turns {
            board.post(turn.task, depths[turn.task.0], exhausted.contains(&turn.task.0));
        }
        turns
    }

    fn tasks(turns: Vec<Turn>) -> Vec<usize> {
        turns.iter().map(|turn| turn.task.0).collect()
    }

    #[test]
    fn the_deeper_half_stays_until_one_is_left_and_then_all_wake() {
        let (mut board, depths) = (Scoreboard::new(5, 1, false), [3, 9, 5, 9, 1]);
        let rounds: Vec<_> = (0..5).map(|_| tasks(round(&mut board, &depths, &[]))).collect();
        assert_eq!(rounds, [&[0, 1, 2, 3, 4][..], &[1, 3, 2], &[1, 3], &[1], &[1, 3, 2, 4, 0]]);
        assert_eq!(board.wakings, 1);
    }

    #[test]
    fn halving_stops_at_the_thread_count() {
        let (mut board, depths) = (Scoreboard::new(8, 3, false), [0, 1, 2, 3, 4, 5, 6, 7]);
        let sizes: Vec<_> = (0..4).map(|_| round(&mut board, &depths, &[]).len()).collect();
        assert_eq!(sizes, [8, 4, 3, 8]);
    }

    #[test]
    fn only_laggards_restart_and_they_lose_their_depth() {
        let mut board = Scoreboard::new(3, 2, true);
        round(&mut board, &[7, 8, 9], &[]);
        round(&mut board, &[7, 8, 9], &[]);
        let woken = round(&mut board, &[2, 0, 0], &[]);
        let restarts: Vec<_> = woken.iter().map(|turn| (turn.task.0, turn.restart)).collect();
        assert_eq!(restarts, [(2, false), (1, false), (0, true)]);
        let depths: Vec<_> = board.entries.iter().map(|entry| entry.depth).collect();
        assert_eq!(depths, [2, 8, 9]);
    }

    #[test]
    fn exhausted_tasks_are_gone_and_laggards_take_over() {
        let (mut board, depths) = (Scoreboard::new(4, 1, false), [1, 2, 3, 4]);
        round(&mut board, &depths, &[0]);
        assert_eq!(tasks(round(&mut board, &depths, &[2, 3])), [3, 2]);
        assert!(!board.is_exhausted());
        assert_eq!(tasks(round(&mut board, &depths, &[1])), [1]);
        assert!(board.is_exhausted());
        assert_eq!(board.next_or_borrowed(), None);
    }

    #[test]
    fn a_borrowed_turn_fills_the_wait_and_counts_in_the_next_round() {
        let mut board = Scoreboard::new(2, 2, false);
        let [slow, quick] = [(); 2].map(|()| board.next().unwrap());
        assert!(slow.split, "two tasks are short for two threads");
        board.post(quick.task, 5, false);
        assert_eq!(board.next(), None);
        assert_eq!(board.next_or_borrowed().unwrap().task, quick.task);
        board.post(slow.task, 4, false);
        assert_eq!(board.next().unwrap().task, slow.task);
        assert_eq!((board.next_or_borrowed(), board.due), (None, 2));
    }
}
