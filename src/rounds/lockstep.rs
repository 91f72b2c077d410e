//! Rounds for a deterministic run. Turns are drawn in fixed batches, taken on any threads, and
//! posted in order up to the first solution, so nothing depends on which thread ran what.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use parking_lot::Mutex;

use super::deques::Seat;
use super::scoreboard::Scoreboard;
use super::turns::{Log, Task, Turns};
use crate::model::ClassId;
use crate::pool::{Job, Record};
use crate::search::{Engine, Halt, Orders};
use crate::stop::{Stopped, in_lumps};

/// The scoreboard is run as if there were this many workers, whatever there are.
pub(super) const WIDTH: usize = 64;
const BATCH: usize = 2 * WIDTH;

/// Runs batches until a solution, the end of the tree, the quota or a stop.
pub(super) fn run(
    turns: &Turns,
    board: &Scoreboard<Task>,
    mut seats: Vec<Seat>,
    job: &mut Job,
) -> Option<Vec<ClassId>> {
    let (seat, started, project) = (&mut seats[0], job.work(), job.pool().project);
    let engines: Vec<_> = (0..turns.scheme.workers).map(|_| Mutex::new(None)).collect();
    let (mut log, mut solution, mut stamp) = (Log::default(), None, 0);
    'search: while job.work() - started < turns.scheme.quota && job.check().is_ok() {
        let mut batch = Vec::new();
        while batch.len() < BATCH
            && let Some(mut turn) = board.waiting(seat)
        {
            // Each worker has nogoods of its own, which the stamp limits to one turn.
            stamp += 1;
            batch.push((Orders { stamp, ..turns.orders(&mut turn, board) }, turn));
        }
        if batch.is_empty() {
            break;
        }
        // Workers draw the turns in order, so that none works far ahead of a solution.
        let (size, winner) = (batch.len(), AtomicUsize::new(usize::MAX));
        let batch = Mutex::new(batch.into_iter().enumerate());
        let worker = |number: usize, job: &mut Job| {
            let (mut engine, mut taken) = (engines[number].lock(), Vec::new());
            while let Some((place, (orders, mut turn))) = { batch.lock().next() }
                && place < winner.load(Relaxed)
            {
                let (engine, memory) = engine.get_or_insert_with(|| {
                    let memory = turns.memory(WIDTH);
                    (Engine::new(turns.setup, &memory), memory)
                });
                let beaten = || place > winner.load(Relaxed);
                let meter = &mut in_lumps(|_| if beaten() { Err(Stopped) } else { job.check() });
                let (halt, counts) =
                    turns.take(&mut turn.task, orders, (engine, memory), &|| false, meter);
                if matches!(halt, Ok(Halt::Solved(_))) && winner.fetch_min(place, Relaxed) > place {
                    turns.tally.found();
                }
                taken.push((place, turn, halt, counts));
            }
            taken
        };
        let shape = |_: &[_], record: Record| {
            let speed_ups: Vec<_> =
                project.iter().map(|&threads| threads.min(size) as f64).collect();
            record.shared_out(1.0 / size as f64, &speed_ups)
        };
        let taken = job.team(engines.len().min(size), worker, shape);
        let mut taken: Vec<_> = taken.into_iter().flatten().collect();
        taken.sort_unstable_by_key(|(place, ..)| *place);
        for (_, turn, halt, counts) in taken {
            let Ok(halt) = halt else { break 'search };
            log.add(&turn, &halt, &counts, job);
            // The work limit takes effect between batches.
            _ = job.charge(counts.work);
            match halt {
                Halt::Solved(sequence) => {
                    solution = Some(sequence);
                    break 'search;
                }
                Halt::Exhausted => turns.retire(turn, board),
                Halt::Paused => turns.post(turn, counts.deepest, board, seat, &mut log),
            }
        }
    }
    turns.close([&log].into_iter(), Record::default(), &[]);
    solution
}
