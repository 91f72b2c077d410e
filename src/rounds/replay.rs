//! Projects rounds onto other thread counts by replaying recorded turns through the scoreboard.
//!
//! Each task repeats its own recorded turns, so uneven turns and exhausted prefixes strike as they
//! did in the run. The counters that every turn writes are one resource that all workers queue
//! for. Memory bandwidth and the sharing of caches are not modelled.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::deques::TaskId;
use super::scoreboard::{Scoreboard, Turn};

/// Turns replayed for each simulated thread, and at most in all.
const TURNS_PER_THREAD: usize = 200;
const MOST_REPLAYED: usize = 1 << 17;
/// Seconds for which a turn holds the shared counters: two cache lines moved between cores.
const SHARED_WRITES: f64 = 2.0 * 100e-9;
/// Seconds for each task of a new round, spent by the worker that begins it.
const DEALING: f64 = 60e-9;

#[derive(Clone, Copy)]
pub(super) struct Taken {
    pub task: TaskId,
    pub work: u64,
    pub depth: usize,
    pub exhausted: bool,
}

#[derive(Clone, Default)]
struct Replayed {
    turns: usize,
    /// It was split off, and may have the number of a prefix that is gone.
    is_split: bool,
}

#[derive(Default)]
pub(super) struct Recording {
    /// By task.
    turns: Vec<Vec<Taken>>,
}

impl Recording {
    /// Turns recorded in one search.
    pub const MOST: usize = 1 << 20;

    pub fn extend(&mut self, taken: &[Taken]) {
        for &turn in taken {
            self.turns.resize(self.turns.len().max(turn.task.0 + 1), Vec::new());
            self.turns[turn.task.0].push(turn);
        }
    }

    /// How much more work `threads` get through in a second than one that never waits, where a
    /// unit of work takes `seconds`.
    pub fn speed_up(&self, prefixes: usize, restarts: bool, seconds: f64, threads: usize) -> f64 {
        let lasting = |turns: &&Vec<Taken>| turns.last().is_some_and(|turn| !turn.exhausted);
        let lasting: Vec<_> = self.turns.iter().filter(lasting).collect();
        let any: Vec<_> = self.turns.iter().filter(|turns| !turns.is_empty()).collect();
        let models = if lasting.is_empty() { any } else { lasting };
        if models.is_empty() {
            return 1.0;
        }
        // A task that the run never had, or never came to, borrows the turns of one that lasted.
        let recorded = |turn: &Turn<Replayed>| {
            let TaskId(task) = turn.id;
            let own = self.turns.get(task).filter(|own| !turn.task.is_split && !own.is_empty());
            let turns = own.unwrap_or(models[task % models.len()]);
            turns[turn.task.turns % turns.len()]
        };
        let tasks = vec![Replayed::default(); prefixes];
        let (board, mut seats) = Scoreboard::new(tasks, threads, threads, restarts);
        let mut running: Vec<_> = seats.iter().map(|_| None).collect();
        // Each worker's next event, in picoseconds.
        let mut events: BinaryHeap<_> = (0..threads).map(|seat| Reverse((0, seat))).collect();
        let picos = |seconds: f64| (seconds * 1e12) as u64;
        let (mut asleep, mut counters_free, mut now, mut worked) = (Vec::new(), 0, 0, 0);
        for _ in 0..(TURNS_PER_THREAD * threads).min(MOST_REPLAYED) {
            let Some(Reverse((time, number))) = events.pop() else { break };
            let (seat, mut free) = (&mut seats[number], time);
            now = time;
            if let Some((mut turn, start)) = running[number].take() {
                let Taken { depth, exhausted, .. } = recorded(&turn);
                (worked, turn.task.turns) = (worked + now - start, turn.task.turns + 1);
                if !exhausted && board.is_short() {
                    board.split(seat, &mut turn, depth, |_| {
                        Some(Replayed { turns: 0, is_split: true })
                    });
                }
                let round = if exhausted { board.retire(turn) } else { board.post(turn, depth) };
                counters_free = counters_free.max(now) + picos(SHARED_WRITES);
                free = counters_free + round.map_or(0, |new| picos(DEALING * new.active as f64));
                events.extend(asleep.pop().map(|sleeper| Reverse((free, sleeper))));
            }
            let Some(turn) = board.waiting(seat).or_else(|| board.borrowed(seat)) else {
                asleep.push(number);
                continue;
            };
            events.push(Reverse((free + picos(recorded(&turn).work as f64 * seconds), number)));
            running[number] = Some((turn, free));
        }
        worked +=
            running.iter().flatten().map(|(_, start)| now.saturating_sub(*start)).sum::<u64>();
        (worked as f64 / now.max(1) as f64).max(1.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn speed_up(tasks: usize, work: u64) -> f64 {
        let mut recording = Recording::default();
        for task in 0..tasks {
            let work = work * (1 + task as u64 % 3);
            recording.extend(&[Taken { task: TaskId(task), work, depth: task, exhausted: false }]);
        }
        recording.speed_up(tasks, false, 1e-9, 64)
    }

    #[test]
    fn few_uneven_tasks_still_fill_many_threads() {
        assert!((60.8..=64.0).contains(&speed_up(5, 1_000_000)), "{}", speed_up(5, 1_000_000));
    }

    #[test]
    fn a_split_task_does_not_repeat_the_exhausted_prefix_whose_place_it_takes() {
        let mut recording = Recording::default();
        for task in 0..400 {
            let (work, exhausted) = if task < 20 { (1_000_000, false) } else { (100, true) };
            recording.extend(&[Taken { task: TaskId(task), work, depth: 1, exhausted }]);
        }
        assert!(recording.speed_up(400, true, 1e-9, 64) > 60.0);
    }

    #[test]
    fn the_shared_counters_cap_the_speed_up_of_tiny_turns() {
        // Turns average 2 µs and each holds the counters for 0.2 µs.
        assert!((7.0..=10.5).contains(&speed_up(300, 1_000)), "{}", speed_up(300, 1_000));
    }
}
