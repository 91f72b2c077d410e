//! The steps before any thread starts, which on ordinary sizes take less time than starting one.

use super::evidence;
use super::run::Run;
use super::settings::Method;
use super::tuning::{Effort, PROBE_BUDGET};
use crate::error::{Error, Result};
use crate::local;
use crate::model::{ClassId, Instance, Objective, limits};
use crate::pool::Job;
use crate::random;
use crate::search::{Branch, Engine, Halt, Heuristic, Memory, Orders, Setup};
use crate::stop::{Meter, Stopped, unmetered};
use crate::tally::SearchCounts;
use crate::verify;

/// The caller's starting sequence as an order of all cars: without its empty slots, and with the
/// cars that it holds back at the end.
pub(super) fn starting_order(run: &Run) -> Result<Option<Vec<ClassId>>> {
    let Some(start) = &run.settings.start else { return Ok(None) };
    let cars: Vec<_> = start.iter().copied().filter(Option::is_some).collect();
    let objective =
        if run.objective == Objective::Held { run.objective } else { Objective::Excess };
    verify::validate(run.instance, objective, &cars)
        .map_err(|fault| Error::input("the starting sequence", fault))?;
    Ok(Some(cars.into_iter().flatten().map(ClassId::new).collect()))
}

/// Offers the first sequences, so that there is always an answer, and tries a very short search.
pub(super) fn open(run: &Run, start: Option<Vec<ClassId>>, job: &mut Job) -> Result<(), Stopped> {
    let (instance, best) = (run.instance, &run.best);
    job.check()?;
    if !run.strict || start.is_some() {
        offer_first(run, &mut job.meter())?;
        start.into_iter().for_each(|start| unmetered(|meter| offer(run, start, meter)));
    }
    if !run.strict || instance.has_hard() {
        best.count(&mut job.meter())?;
    }
    // No number of empty slots helps a car whose option may never be fitted.
    let banned = run.problem.ratios.iter().any(|ratio| ratio.max == 0);
    if banned && run.objective == Objective::Slots {
        return Ok(());
    }
    let probes = run.settings.method == Method::Auto && run.search_decides();
    if probes && !best.is_settled() && run.engines(&run.problem) > 0 {
        probe(run, &mut job.meter())?;
    }
    job.check()?;
    if !best.is_settled() && (run.anneals() || !run.strict) && has_order(instance) {
        let greedy = local::greedy(instance, &run.problem, None, &mut job.meter())?;
        offer(run, greedy, &mut job.meter())?;
    }
    job.check()
}

/// Whether some order of all cars keeps the batch limit.
fn has_order(instance: &Instance) -> bool {
    verify::crowded_colour(instance).is_none()
}

/// Offers the order that the input gives, if that is valid, or else one that costs next to nothing.
fn offer_first(run: &Run, meter: Meter) -> Result<(), Stopped> {
    let instance = run.instance;
    let given = instance.given_order().filter(|_| instance.replan.is_none());
    let given = given.filter(|given| verify::validate(instance, Objective::Excess, given).is_ok());
    let order = match &given {
        Some(given) => given.iter().flatten().map(|&class| ClassId::new(class)).collect(),
        None if !has_order(instance) => {
            let cars =
                |class: ClassId| vec![class; instance.classes[class.index()].demand as usize];
            run.problem.built().flat_map(cars).collect()
        }
        None => instance.old_order().unwrap_or_else(|| local::paint_order(instance, &run.problem)),
    };
    offer(run, order, meter)?;
    if given.is_some() && run.objective == Objective::Day {
        run.best.note_given_order();
    }
    Ok(())
}

/// Offers an order of cars, with the empty slots that it needs if they are the objective.
fn offer(run: &Run, order: Vec<ClassId>, meter: Meter) -> Result<(), Stopped> {
    let line = match run.objective {
        Objective::Slots => local::spaced(run.instance, &order, meter)?,
        _ => Some(order),
    };
    line.into_iter().for_each(|line| run.best.offer_order(line));
    Ok(())
}

/// A very short search, so that easy instances never pay for prices. Where it exhausts the tree it
/// says nothing, since prices give a proof that others can check.
fn probe(run: &Run, meter: Meter) -> Result<(), Stopped> {
    let setup = Setup::new(run.instance, &run.problem, Heuristic::Slack, None, meter)?;
    let (memory, mut counts) = (Memory::default(), SearchCounts { turns: 1, ..Default::default() });
    let orders = Orders { budget: PROBE_BUDGET, rng: random::stream(run.seed, 0), stamp: 0 };
    let (mut engine, root) = (Engine::new(&setup, &memory), &mut Branch::default());
    let halt = engine.run(root, orders, &memory, &|| false, &mut counts, meter);
    run.tally.searched(&counts);
    if let Halt::Solved(sequence) = halt? {
        run.best.offer(sequence);
    }
    Ok(())
}

/// Under `slots` there may be no line at all. `Ok(false)` if that is proved, and an error if it
/// would only be too long.
pub(super) fn has_line(run: &Run, job: &mut Job) -> Result<bool> {
    if run.objective != Objective::Slots || run.best.score().is_some() || job.check().is_err() {
        return Ok(true);
    }
    if !run.problem.ratios.iter().any(|ratio| ratio.max == 0) {
        return Err(Error::usage(format!(
            "with its empty slots this line would be past the limit of {} positions",
            limits::POSITIONS
        )));
    }
    let part = evidence::overload(run, &run.problem);
    let conflict = part.and_then(|part| evidence::conflict(run, &part, job).ok()?);
    conflict.into_iter().for_each(|conflict| run.best.refute(conflict, Effort::FIRST));
    Ok(false)
}
