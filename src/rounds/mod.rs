//! The parallel scheme of the 2005 thesis.
//!
//! 1. Every consistent prefix is a task (`prefixes`).
//! 2. In a round each active task takes one turn of a budget of backtracks (`turns`), on workers
//!    that steal from each other (`deques`), and posts its greatest depth.
//! 3. The deeper half stays active. When only enough for the workers are left, the laggards wake
//!    and the halving begins again (`scoreboard`).
//! 4. An exhausted task is gone, and when all are gone there is no solution. The first solution
//!    cancels everyone (`workers`, or `lockstep` in a deterministic run).

mod deques;
mod lockstep;
#[cfg(test)]
mod model_check;
mod prefixes;
mod replay;
mod scheme;
mod scoreboard;
mod sync;
#[cfg(test)]
mod tests;
mod turns;
mod workers;

pub use prefixes::Shard;
pub(crate) use prefixes::usable_length;
pub use scheme::Laggards;
pub(crate) use scheme::Scheme;
use scoreboard::Scoreboard;
use turns::{OnRound, Task, Turns};

use crate::pool::Job;
use crate::search::{Halt, Setup};
use crate::stop::Stopped;
use crate::tally::{Phase, Tally};

/// Holds rounds until a solution, the end of the tree, or about the scheme's quota of work.
pub(crate) fn hold(
    setup: &Setup,
    scheme: Scheme,
    tally: &Tally,
    on_round: OnRound,
    job: &mut Job,
) -> Result<Halt, Stopped> {
    job.in_phase(Phase::Rounds, |job| {
        let branches =
            prefixes::branches(setup, scheme.prefix_length, scheme.shard, &mut job.meter())?;
        let turns = Turns::new(setup, scheme, tally, on_round, branches.len());
        let tasks = branches.into_iter().map(Task::new).collect();
        let in_lockstep = job.pool().deterministic && !scheme.single;
        let (width, seats) =
            if in_lockstep { (lockstep::WIDTH, 1) } else { (scheme.workers, scheme.workers) };
        let (board, seats) =
            Scoreboard::new(tasks, width, seats, scheme.laggards == Laggards::Restart);
        let solution = match in_lockstep {
            true => lockstep::run(&turns, &board, seats, job),
            false => workers::run(&turns, &board, seats, job),
        };
        match solution {
            Some(sequence) => Ok(Halt::Solved(sequence)),
            None if board.is_exhausted() => Ok(Halt::Exhausted),
            None => job.check().map(|()| Halt::Paused),
        }
    })
}
