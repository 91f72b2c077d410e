//! Runs the solvers on an instance and returns the best that they found.

mod best;
mod crew;
mod day;
mod decide;
mod evidence;
mod explain;
mod merge;
mod optimise;
mod outcome;
mod run;
mod settings;
mod strategy;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Instant;

pub use merge::{Merged, SavedResult, merge};
pub use outcome::Outcome;
pub(crate) use outcome::{Moment, Share};
use parking_lot::Mutex;
pub use settings::{Method, Settings};

use crate::error::{Error, Result};
use crate::local;
use crate::model::{ClassId, Instance, Objective, Problem, Proof};
use crate::random::mix;
use crate::stop::{Stop, Stopped};
use crate::tally::{Event, Tally};
use crate::verify::{self, Score};
use best::Best;
use run::Run;
use strategy::Strategy;

/// Finds the best sequence for `instance`, with a lower bound, within the limits of `settings`.
///
/// Running out of time or being cancelled is no error: the outcome then holds the best so far.
pub fn solve(instance: &Instance, settings: &Settings) -> Result<Outcome> {
    solve_observed(instance, settings, &|_| {})
}

/// As [`solve`], and tells `observer` of each better sequence, each higher bound and each round.
///
/// It is called on the workers' threads, one call at a time, and they wait for it.
pub fn solve_with(
    instance: &Instance,
    settings: &Settings,
    observer: impl FnMut(Event) + Send,
) -> Result<Outcome> {
    let observer = Mutex::new(observer);
    solve_observed(instance, settings, &|event| observer.lock()(event))
}

fn solve_observed(
    instance: &Instance,
    settings: &Settings,
    observer: &(dyn Fn(Event) + Sync),
) -> Result<Outcome> {
    let tally = Tally::new(observer);
    let deadline = settings.time_limit.and_then(|limit| Instant::now().checked_add(limit));
    settings.validate()?;
    let asked = instance.objective(settings.objective)?;
    let strict = settings.strict || settings.is_unpriced();
    let objective = if strict { instance.objective(None)? } else { asked };
    let cores = || std::thread::available_parallelism().map_or(1, usize::from);
    let threads =
        if settings.method == Method::Single { 1 } else { settings.threads.unwrap_or_else(cores) };
    let stop = Stop::new(settings.cancel.clone(), deadline, settings.work_limit);
    let share = settings.shard.map(|shard| Share {
        index: shard.index,
        count: shard.count,
        exhausted: false,
        lower_bound: 0,
        prefix_length: run::prefix_length(instance, settings),
        strict,
    });
    let run = Run {
        instance,
        settings,
        objective,
        strict,
        threads,
        seed: settings.shard.map_or(settings.seed, |shard| mix(settings.seed, shard.index.into())),
        problem: Problem::new(
            instance,
            if objective == Objective::Slots { Objective::Excess } else { objective },
            0,
        ),
        stop: &stop,
        tally: &tally,
        best: Best::new(instance, objective, strict, share, &stop, &tally),
        pools: 0.into(),
    };

    let crowded = verify::crowded_colour(instance);
    let mut given = None;
    if crowded.is_none() {
        catch_unwind(AssertUnwindSafe(|| work(&run, &mut given))).map_err(|panic| {
            let message = panic.downcast_ref::<String>().map(String::as_str);
            let message = message.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
            Error::Internal(format!("a worker panicked: {message}"))
        })??;
    }
    let (mut outcome, solved) = run.best.finish(asked)?;
    if let Some((colour, cars)) = crowded {
        outcome = Outcome { infeasible: true, share: outcome.share, ..Outcome::unknown(asked) };
        outcome.proof = Some(Proof::BatchLimit { colour: colour.into() });
        outcome.explanation = vec![explain::crowded(instance, colour, cars)];
    }
    outcome.given = given;
    (outcome.stats, outcome.depths) = tally.finish(threads, stop.work(), solved);
    Ok(outcome)
}

fn work(run: &Run, given: &mut Option<Score>) -> Result<()> {
    if open(run, run.starting_order()?, given).is_err() {
        return Ok(());
    }
    run.require_line()?;
    if run.threads == 1 {
        _ = Strategy::pursue(run);
        return Ok(());
    }
    let pool = rayon::ThreadPoolBuilder::new().num_threads(run.threads).build();
    let pool = pool
        .map_err(|error| Error::usage(format!("cannot start {} threads: {error}", run.threads)))?;
    _ = pool.install(|| Strategy::pursue(run));
    Ok(())
}

/// The steps that take less time than starting threads, on ordinary sizes.
fn open(run: &Run, start: Option<Vec<ClassId>>, given: &mut Option<Score>) -> Result<(), Stopped> {
    let method = run.settings.method;
    let walks = matches!(method, Method::Auto | Method::Local);
    run.stop.check()?;
    if !run.strict || start.is_some() {
        *given = run.offer_first(start)?;
        run.stop.check()?;
    }
    // No number of empty slots helps a car whose option may never be fitted.
    let banned = run.problem.ratios.iter().any(|rule| rule.max == 0);
    if let Some(part) =
        run.overload(&run.problem).filter(|_| banned && run.objective == Objective::Slots)
    {
        run.alone(|meter| run.record_conflict(&part, run.room(0), meter))?;
        return Err(Stopped);
    }
    if method == Method::Auto
        && (run.strict || run.objective != Objective::Day)
        && run.can_search(&run.problem)
    {
        run.alone(|meter| run.probe(meter))?;
        run.stop.check()?;
    }
    if walks || !run.strict {
        run.alone(|meter| {
            run.offer_order(local::greedy(run.instance, &run.problem, None, meter)?, meter)
        })?;
    }
    run.stop.check()
}
