//! Workers that run freely: each takes turn after turn, and none waits for another.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use parking_lot::Mutex;

use super::deques::Seat;
use super::scoreboard::Scoreboard;
use super::turns::{Log, Task, Turns};
use crate::model::ClassId;
use crate::pool::Job;
use crate::search::{Engine, Halt, Memory};
use crate::stop::Stopped;

/// A worker draws on the shared quota in lumps of this much work, and not for every turn.
const QUOTA_LUMP: u64 = 16_384;

struct Search<'a> {
    turns: &'a Turns<'a>,
    board: &'a Scoreboard<Task>,
    memory: Memory,
    spent: AtomicU64,
    solution: OnceLock<Vec<ClassId>>,
}

/// Closes the board when a worker leaves for any reason, a panic included, so that all others do.
struct CloseOnDrop<'a>(&'a Scoreboard<Task>);

impl Drop for CloseOnDrop<'_> {
    fn drop(&mut self) {
        self.0.close();
    }
}

impl Search<'_> {
    /// One worker's whole part in the scheme.
    fn work(&self, seat: &mut Seat, log: &mut Log, job: &mut Job) {
        let (Self { turns, board, memory, .. }, mut drawn) = (self, 0);
        let (_leaving, mut engine) = (CloseOnDrop(board), None);
        while let Some(mut turn) = board.next(seat) {
            let engine = engine.get_or_insert_with(|| Engine::new(turns.setup, memory));
            let orders = turns.orders(&mut turn, board);
            let meter = &mut |work| if board.is_closed() { Err(Stopped) } else { job.charge(work) };
            let (halt, counts) =
                turns.take(&mut turn.task, orders, (engine, memory), &|| board.is_asked(), meter);
            let Ok(halt) = halt else { return log.add_stopped(&counts) };
            log.add(&turn, &halt, &counts, job);
            match halt {
                Halt::Solved(sequence) => return self.solved(sequence),
                Halt::Exhausted => turns.retire(turn, board),
                Halt::Paused => turns.post(turn, counts.deepest, board, seat, log),
            }
            if job.work() - drawn >= QUOTA_LUMP {
                let lump = job.work() - std::mem::replace(&mut drawn, job.work());
                if self.spent.fetch_add(lump, Relaxed) + lump >= turns.scheme.quota {
                    return;
                }
            }
        }
    }

    fn solved(&self, sequence: Vec<ClassId>) {
        if self.solution.set(sequence).is_ok() {
            self.turns.tally.found();
        }
    }
}

/// Runs a worker for each of `seats` until the board closes, and returns the solution if any.
pub(super) fn run(
    turns: &Turns,
    board: &Scoreboard<Task>,
    seats: Vec<Seat>,
    job: &mut Job,
) -> Option<Vec<ClassId>> {
    let (memory, solution) = (turns.memory(1), OnceLock::new());
    let search = Search { turns, board, memory, spent: 0.into(), solution };
    let (seats, project) = (Vec::from_iter(seats.into_iter().map(Mutex::new)), job.pool().project);
    let worker = |number: usize, job: &mut Job| {
        let (mut seat, mut log) = (seats[number].lock(), Log::default());
        search.work(&mut seat, &mut log, job);
        (log, seat.steals)
    };
    job.team(seats.len(), worker, |done, mut record| {
        record.steals += done.iter().map(|(_, steals)| steals).sum::<u64>();
        turns.close(done.iter().map(|(log, _)| log), record, project)
    });
    search.solution.into_inner()
}
