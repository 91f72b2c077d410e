//! Projects the rounds onto more threads by replaying recorded turns through the scoreboard.
//!
//! Each task repeats its own recorded turns, so uneven turns and exhausted prefixes strike as they
//! did in the run. The scoreboard's lock is one resource that every turn queues for. Memory
//! bandwidth and the sharing of caches are not modelled.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::scoreboard::{Scoreboard, TaskId};
use crate::tally::Projection;

/// Turns replayed for each simulated thread.
const TURNS_PER_THREAD: usize = 200;
/// Turns recorded in one run.
const MOST_RECORDED: usize = 1 << 20;
/// Nanoseconds added to each visit to the lock, for moving its cache lines between cores.
const HANDOVER: u64 = 1000;

#[derive(Clone, Copy)]
pub(super) struct Record {
    pub nanos: u64,
    pub depth: usize,
    pub exhausted: bool,
}

#[derive(Default)]
pub(super) struct Recording {
    /// By task.
    turns: Vec<Vec<Record>>,
    count: usize,
    /// The total time for which the recorded turns held the lock.
    locked_nanos: u64,
}

impl Recording {
    pub fn push(&mut self, task: TaskId, record: Record, locked_nanos: u64) {
        if self.count < MOST_RECORDED {
            self.turns.resize(self.turns.len().max(task.0 + 1), Vec::new());
            self.turns[task.0].push(record);
            self.count += 1;
            self.locked_nanos += locked_nanos;
        }
    }

    /// `None` where the run was too short to have paused a task.
    pub fn project(&self, prefixes: usize, restarts: bool, threads: usize) -> Option<Projection> {
        let lasting = |turns: &&Vec<Record>| turns.last().is_some_and(|turn| !turn.exhausted);
        let lasting: Vec<_> = self.turns.iter().filter(lasting).collect();
        if lasting.is_empty() {
            return None;
        }
        // A task that the run never had, or never came to, borrows the turns of one that lasted.
        let record = |task: TaskId, taken: usize| {
            let own = self.turns.get(task.0).filter(|own| task.0 < prefixes && !own.is_empty());
            let turns = own.unwrap_or(lasting[task.0 % lasting.len()]);
            turns[taken % turns.len()]
        };
        let lock_time = self.locked_nanos / self.count as u64 + HANDOVER;
        let mut board = Scoreboard::new(prefixes, threads, restarts);
        let mut taken = vec![0; prefixes];
        let mut running = BinaryHeap::new();
        let (mut now, mut worked) = (0, 0);
        for _ in 0..TURNS_PER_THREAD * threads {
            while board.running < threads
                && let Some(turn) = board.next_or_borrowed()
            {
                let nanos = record(turn.task, taken[turn.task.0]).nanos;
                running.push(Reverse((now + nanos, now, turn.task, turn.split)));
            }
            let Some(Reverse((end, start, task, split))) = running.pop() else { break };
            let Record { depth, exhausted, .. } = record(task, taken[task.0]);
            (now, worked) = (now.max(end) + lock_time, worked + end - start);
            taken[task.0] += 1;
            board.post(task, depth, exhausted);
            if split && !exhausted {
                board.add(depth);
                taken.push(0);
            }
        }
        worked +=
            running.iter().map(|Reverse((end, start, ..))| now.min(*end) - start).sum::<u64>();
        let speed_up = worked as f64 / now as f64;
        Some(Projection { threads, busy_share: speed_up / threads as f64, speed_up })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn recording(tasks: usize, nanos: u64) -> Recording {
        let mut recording = Recording::default();
        for task in 0..tasks {
            let record =
                Record { nanos: nanos * (1 + task as u64 % 3), depth: task, exhausted: false };
            recording.push(TaskId(task), record, 0);
        }
        recording
    }

    #[test]
    fn few_uneven_tasks_still_fill_many_threads() {
        let projection = recording(5, 1_000_000).project(5, false, 64).unwrap();
        assert!((0.95..=1.0).contains(&projection.busy_share), "{projection:?}");
    }

    #[test]
    fn the_lock_caps_the_speed_up_of_tiny_turns() {
        // Turns average 10 µs and each holds the lock for 1 µs.
        let projection = recording(300, 5_000).project(300, false, 64).unwrap();
        assert!((7.0..=10.5).contains(&projection.speed_up), "{projection:?}");
    }
}
