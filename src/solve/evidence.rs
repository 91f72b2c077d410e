//! Turns prices into parts of a proof, and has the verifier say what they prove.

use super::explain::Conflict;
use super::run::Run;
use super::target::by_tightness;
use crate::model::{ClassId, Objective, Part, Problem, Subject};
use crate::pool::Job;
use crate::pricing::{Mode, Priced, Prices, Subset, best_prices};
use crate::stop::{SharedMeter, Stopped};
use crate::tally::Phase;
use crate::verify::{self, Doubt};

/// `prices` as a part, with `drop` less than the lowest for the classes that have no cars. Adding
/// a constant to all prices changes nothing, so the lowest is made 0, or else the empty slot's as
/// `slots` requires.
fn part(subset: &Subset, prices: &Prices, drop: i64, classes: usize) -> Part {
    let values = &prices.values;
    let lowest = i64::from(values.iter().copied().min().unwrap_or(0)) - drop;
    let price = |class: &Option<ClassId>| class.map_or(lowest, |c| values[c.index()].into());
    let zero = subset.classes.get(classes).map_or(lowest + drop, price);
    let mut all: Vec<_> = subset.classes[..classes].iter().map(|c| price(c) - zero).collect();
    let mut scale = if subset.automaton.mode == Mode::Strict { 0 } else { prices.scale.into() };
    let divisor = all.iter().fold(scale, |divisor, &price| gcd(divisor, price.abs())).max(1);
    all.iter_mut().chain([&mut scale]).for_each(|number| *number /= divisor);
    let options = subset.automaton.problem.ratios.iter().map(|ratio| ratio.option);
    Part::new(options.collect(), scale.max(1), all)
}

fn gcd(a: i64, b: i64) -> i64 {
    if b == 0 { a } else { gcd(b, a % b) }
}

/// `part` as the claim that more than `extra` empty slots or held cars are needed.
pub(super) fn beyond(part: Part, subject: Subject, extra: u64) -> Part {
    let claim = |objective| (subject == Subject::Bound(objective)).then_some(extra + 1);
    Part { slots: claim(Objective::Slots), held: claim(Objective::Held), ..part }
}

/// Runs a check of the verifier. A proof too large or too wide for it is no proof.
fn believed<T: Default>(
    job: &mut Job,
    check: impl FnOnce(SharedMeter) -> Result<T, Doubt>,
) -> Result<T, Stopped> {
    match job.in_phase(Phase::Checking, |job| job.shared(check)) {
        Err(Doubt::Stopped) => Err(Stopped),
        checked => Ok(checked.unwrap_or_default()),
    }
}

/// A part for the most overloaded option, if one alone cannot fit on `problem`'s line.
pub(super) fn overload(run: &Run, problem: &Problem) -> Option<Part> {
    let overloaded = by_tightness(problem, |ratio| problem.overloads(&problem.ratios[ratio]));
    let option = problem.ratios[*overloaded.first()?].option;
    let prices = run.instance.classes.iter().map(|class| class.options.has(option).into());
    Some(Part::new(vec![option], 1, prices.collect()))
}

/// What the verifier finds that `part` proves.
pub(super) fn bound_of(
    run: &Run,
    subject: Subject,
    part: &Part,
    job: &mut Job,
) -> Result<u64, Stopped> {
    believed(job, |meter| verify::check_part(run.instance, subject, part, meter))
}

/// `part` as a conflict, if the verifier finds that it is one.
pub(super) fn conflict(run: &Run, part: &Part, job: &mut Job) -> Result<Option<Conflict>, Stopped> {
    believed(job, |meter| Conflict::verified(run.instance, part, meter))
}

/// The parts that `priced` might make, the plainest first. The passes leave out the classes without
/// cars, but a proof must price them: as mildly as still works.
fn candidates(run: &Run, subset: &Subset, priced: &Priced) -> impl Iterator<Item = Part> {
    let drops = if subset.classes.contains(&None) { 12 } else { 1 };
    [&priced.small, &priced.fine].into_iter().flat_map(move |prices| {
        let drops = (0..drops).map(|tries| (1 << (3 * tries)) - 1);
        drops.map(move |drop| part(subset, prices, drop, run.instance.classes.len()))
    })
}

/// The best part made from `priced`, with its verified bound, unless that is 0.
pub(super) fn certify(
    run: &Run,
    subset: &Subset,
    priced: &Priced,
    subject: Subject,
    job: &mut Job,
) -> Result<Option<(Part, u64)>, Stopped> {
    let extra = subset.automaton.problem.len.abs_diff(run.instance.cars) as u64;
    let mut best: Option<(Part, u64)> = None;
    for part in candidates(run, subset, priced).map(|part| beyond(part, subject, extra)) {
        let bound = bound_of(run, subject, &part, job)?;
        if bound > best.as_ref().map_or(0, |best| best.1) {
            best = Some((part, bound));
        }
        if bound >= priced.bound {
            break;
        }
    }
    Ok(best)
}

/// A verified conflict among `subset`'s ratios, which must be on the line of all cars.
pub(super) fn find_conflict(
    run: &Run,
    subset: &Subset,
    job: &mut Job,
) -> Result<Option<Conflict>, Stopped> {
    let Some(priced) = best_prices(&subset.automaton, &|| 1, run.tally, job)? else {
        return Ok(None);
    };
    let mut found = candidates(run, subset, &priced).map(|part| conflict(run, &part, job));
    found.find_map(Result::transpose).transpose()
}
