//! Runs the solvers on an instance and returns the best that they found. `strategy` says which
//! runs when.

mod annealing;
mod best;
mod bounding;
mod branching;
mod conflict;
mod event;
mod evidence;
mod exact;
mod explain;
mod held;
mod joint;
mod merge;
mod opening;
mod outcome;
mod run;
mod searching;
mod settings;
mod strategy;
mod target;
mod tuning;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

pub use event::Event;
pub use merge::{Merged, SavedResult, merge};
pub use outcome::Outcome;
pub(crate) use outcome::{Moment, Share};
use parking_lot::Mutex;
pub use settings::{Method, Settings};

use crate::error::{Error, Result};
use crate::model::{ClassId, Instance, Objective, Problem};
use crate::pool::{self, Job, Pool, Record};
use crate::random::mix;
use crate::stop::Stop;
use crate::tally::{Phase, Projection, Stats, Tally};
use crate::words::quoted;
use crate::{search, verify};
use annealing::Annealers;
use best::{Best, Terms};
use event::Observer;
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

fn solve_observed(instance: &Instance, settings: &Settings, observer: Observer) -> Result<Outcome> {
    let tally = Tally::new();
    settings.validate()?;
    let asked = instance.objective(settings.objective)?;
    let strict = settings.strict || settings.is_unpriced();
    let forward_only = strict && matches!(settings.method, Method::Rounds | Method::Single);
    if let Some(rule) = forward_only.then(|| search::unfiltered_rule(instance)).flatten() {
        return Err(Error::usage(format!(
            "forward checking cannot honour the rule {}, which looks too far back: use the method \
             auto or local",
            quoted(&rule.name)
        )));
    }
    let objective = if strict { instance.own_objective() } else { asked };
    // Where criteria remain once cars are held back, half of the limits is kept for them.
    let sequences_rest = objective == Objective::Held && instance.ranking().is_some();
    let part = if sequences_rest { 2 } else { 1 };
    let deadline = settings.time_limit.and_then(|limit| Instant::now().checked_add(limit / part));
    let work_limit = settings.work_limit.map(|limit| limit / u64::from(part));
    let stop = Stop::new(settings.cancel.clone(), deadline, work_limit);
    let share = settings.shard.map(|shard| Share {
        index: shard.index,
        count: shard.count,
        exhausted: false,
        lower_bound: 0,
        prefix_length: settings.usable_prefix_length(instance),
        strict,
    });
    let terms = Terms { asked, objective, strict, snapshots: settings.snapshots, share };
    let on_the_line = if objective == Objective::Slots { Objective::Excess } else { objective };
    let run = Run {
        instance,
        settings,
        objective,
        strict,
        seed: settings.shard.map_or(settings.seed, |shard| mix(settings.seed, shard.index.into())),
        problem: Problem::new(instance, on_the_line, 0),
        stop: &stop,
        tally: &tally,
        best: Best::new(instance, terms, &stop, &tally, observer),
    };
    let threads = match settings.method {
        Method::Single => 1,
        _ => settings.threads.unwrap_or_else(pool::cores),
    };
    tally.update(|stats| stats.threads = threads);
    if objective == Objective::Held || verify::crowded_colour(instance).is_none() {
        let pool = Pool::new(&stop, threads, settings.deterministic, &settings.project);
        catch_unwind(AssertUnwindSafe(|| work(&run, &pool))).map_err(|panic| {
            let message = panic.downcast_ref::<String>().map(String::as_str);
            let message = message.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
            Error::Internal(format!("a worker panicked: {message}"))
        })??;
    }
    if sequences_rest {
        sequence_the_rest(&run)?;
    }
    run.best.finish()
}

/// Opens on this thread, then starts the pool if anything is left to do.
fn work(run: &Run, pool: &Pool) -> Result<()> {
    let mut job = Job::new(pool, Phase::Opening);
    let opened = opening::open(run, opening::starting_order(run)?, &mut job).is_ok();
    let goes_on = opened && !run.best.is_final() && opening::has_line(run, &mut job)?;
    let (mut record, spare) = (job.finish(), Mutex::new(0.0));
    // When the last worker has stopped. Freeing its tables comes after that.
    let rested = Mutex::new(Instant::now());
    if goes_on {
        let annealers = Annealers::new(run, pool);
        let main = || {
            let mut job = Job::new(pool, Phase::Opening);
            let strategy = Strategy::new(run, &annealers);
            _ = strategy.pursue(&mut job);
            *rested.lock() = Instant::now();
            record.append(job.finish());
        };
        let beside = |number| {
            let mut job = Job::new(pool, Phase::LocalSearch);
            annealers.fill_spare_time(number, &mut job);
            *rested.lock() = Instant::now();
            *spare.lock() += job.finish().phases.total();
        };
        pool.run(main, beside).map_err(|error| {
            Error::usage(format!("cannot start {} threads: {error}", pool.threads))
        })?;
    }
    let (delay, seconds) = (run.best.stop_delay(rested.into_inner()), run.tally.seconds());
    let projection = projection(&record, pool.project, run.tally);
    run.tally.update(|stats| {
        let (work_seconds, spare_seconds) = (record.phases.total(), spare.into_inner());
        let available = (seconds * pool.threads as f64).max(1e-9);
        *stats = Stats {
            work: run.stop.work(),
            work_seconds,
            chain_seconds: record.chain,
            spare_seconds,
            phase_seconds: record.phases,
            steals: record.steals,
            busy_share: ((work_seconds + spare_seconds) / available).min(1.0),
            stop_delay: delay,
            projection,
            ..std::mem::take(stats)
        };
    });
    Ok(())
}

fn projection(record: &Record, project: &[usize], tally: &Tally) -> Vec<Projection> {
    let projected = |(index, (&threads, &seconds)): (usize, (&usize, &f64))| {
        let speed_up = record.phases.total() / seconds.max(1e-9);
        let (busy_share, rounds_speed_up) =
            (speed_up / threads as f64, tally.rounds_speed_up(index));
        Projection { threads, busy_share, speed_up, seconds, rounds_speed_up }
    };
    project.iter().zip(&record.projected).enumerate().map(projected).collect()
}

/// Solves the day of the cars that are built, within what is left of the limits.
fn sequence_the_rest(run: &Run) -> Result<()> {
    let built = run.best.finish()?;
    let Some(day) = built.sequence().and_then(|cars| held::remaining_day(run.instance, cars))
    else {
        return Ok(());
    };
    let spent = Duration::from_secs_f64(run.tally.seconds());
    let settings = Settings {
        objective: None,
        start: built.sequence().map(<[_]>::to_vec),
        time_limit: run.settings.time_limit.map(|limit| limit.saturating_sub(spent)),
        work_limit: run.settings.work_limit.map(|limit| limit.saturating_sub(run.stop.work())),
        shard: None,
        snapshots: false,
        ..run.settings.clone()
    };
    let rest = solve_observed(&day, &settings, &|event| {
        // A sequence that gives up a ratio for its score loses cars here, and so is not kept.
        if let Event::Sequence { sequence, .. } = event {
            run.best.offer_order(sequence.iter().flatten().map(|&c| ClassId::new(c)).collect());
        }
    })?;
    run.tally.update(|stats| {
        stats.moves += rest.stats.moves;
        stats.work += rest.stats.work;
        stats.stop_delay = None;
    });
    Ok(())
}
