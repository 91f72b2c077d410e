//! Joins results. It believes what it can verify, and carries what a search of this instance
//! claims for as long as no verified sequence contradicts it.

mod checked;
mod input;

use std::collections::BTreeMap;

use checked::{conflict, given_score};
pub use input::SavedResult;
use input::{Input, Origin, Terms, describe};

use super::outcome::{Outcome, Share, Verified};
use crate::error::{Error, Result};
use crate::model::{Instance, Objective};
use crate::stop::unmetered;
use crate::tally::Stats;
use crate::verify::{self, Bounds};
use crate::words::listed;

/// What [`merge`] made of the results.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Merged {
    /// The best sequence and the best bound.
    pub outcome: Outcome,
    /// The indices of the shards that have no usable result.
    pub missing: Vec<u32>,
    /// Results of another instance or of other settings, each with the difference.
    pub foreign: Vec<String>,
    /// Results with a false claim, each with the fault. Nothing in them is used.
    pub rejected: Vec<String>,
}

/// Verifies each of `results` and returns the best sequence and the best bounds among them. The
/// outcome knows at least as much as each result that is neither foreign nor rejected.
///
/// A claim that rests on a search, or on all shards of one run, is carried only from results with
/// this instance's fingerprint, and its proof stays [`Proof::Search`](crate::Proof::Search).
pub fn merge(instance: &Instance, results: &[SavedResult]) -> Result<Merged> {
    let fingerprint = instance.fingerprint();
    let (mut foreign, mut rejected, mut inputs) = (Vec::new(), Vec::new(), Vec::new());
    for saved in results {
        let misread = !std::ptr::eq(instance.reading_for(&saved.claims), instance);
        if misread || saved.origin.fingerprint.as_ref().is_some_and(|theirs| *theirs != fingerprint)
        {
            foreign.push(format!("{}: it is for another instance", saved.name));
            continue;
        }
        let verdict = verify::check(instance, &saved.claims)?;
        match verdict.faults.first() {
            Some(fault) => rejected.push(format!("{}: {fault}", saved.name)),
            None => inputs.push(Input { saved, verdict }),
        }
    }
    let refutations: Vec<_> = inputs.iter().map(|one| refutation(instance, one, &inputs)).collect();
    let mut kept = refutations.iter().map(Option::is_none);
    inputs.retain(|_| kept.next() == Some(true));
    rejected.extend(refutations.into_iter().flatten());

    let votes = |wanted: &Terms| inputs.iter().filter(|one| one.terms() == Some(*wanted)).count();
    let run = inputs.iter().rev().filter_map(Input::terms).max_by_key(votes);
    let first = inputs.first().map(|input| input.verdict.objective);
    let objective = instance.objective(run.map(|run| run.3).or(first))?;
    foreign.extend(inputs.iter().filter_map(|input| difference(input, run, objective)));
    let mut asked = inputs.iter().filter_map(Input::is_strict).peekable();
    let strict = asked.peek().is_some() && asked.all(|strict| strict);

    let mut bounds = Bounds::new(instance, objective);
    if !strict {
        unmetered(|meter| bounds.count(instance, meter));
    }
    for input in &inputs {
        let searched = input.searched(instance);
        if input.verdict.objective == objective {
            bounds.absorb(&input.verdict.bounds);
            searched.iter().for_each(|searched| bounds.absorb(searched));
        } else if searched.is_some_and(|searched| searched.is_infeasible()) {
            bounds.refute_by_search();
        }
    }
    let scored = inputs.iter().filter_map(|input| Some((input, input.score(instance, objective)?)));
    let scored: Vec<_> = scored.collect();
    let best = scored.iter().min_by_key(|(input, score)| {
        (
            score.rank(),
            input.saved.claims.sequence.as_ref().map(|sequence| instance.moved(sequence)),
        )
    });

    let shares = shares(&inputs, run);
    let count = run.map_or(0, |run| run.0);
    let missing: Vec<_> = (0..count).filter(|index| !shares.contains_key(index)).collect();
    if count > 0 && missing.is_empty() {
        bounds.add_searched_cost(0, shares.values().map(|s| s.lower_bound).min().unwrap_or(0));
        if shares.values().all(|share| share.exhausted) {
            bounds.refute_by_search();
        }
        if scored.iter().any(|(_, score)| bounds.contradicts(score)) {
            let names = listed(inputs.iter().map(|input| input.saved.name.clone()), "and");
            let cause = "a verified sequence contradicts the exhausted shards";
            return Err(Error::input(names, cause));
        }
    }

    let conflict =
        conflict(instance, inputs.iter().map(|i| (&i.saved.claims, &i.verdict)), &bounds);
    let verified = best.and_then(|(input, score)| {
        Some(Verified { sequence: input.saved.claims.sequence.clone()?, score: *score })
    });
    let mut outcome =
        Outcome::new(instance, objective, verified, &bounds, conflict.as_ref(), strict);
    outcome.cars = best.and_then(|(input, _)| input.saved.claims.cars.clone());
    outcome.given = given_score(instance, objective);
    if !missing.is_empty() || !outcome.is_final() {
        outcome.shards = shares.into_values().collect();
    }
    inputs.iter().for_each(|input| add_stats(&mut outcome.stats, &input.saved.origin));
    Ok(Merged { outcome, missing, foreign, rejected })
}

/// Why the claims that `input` rests on a search are false, if a sequence among `all` shows it.
fn refutation(instance: &Instance, input: &Input, all: &[Input]) -> Option<String> {
    let searched = input.searched(instance)?;
    let refutes = |other: &&Input| {
        other.score(instance, input.verdict.objective).is_some_and(|s| searched.contradicts(&s))
    };
    let (name, witness) = (&input.saved.name, &all.iter().find(refutes)?.saved.name);
    Some(format!("{name}: what its search claims is contradicted by the sequence in {witness}"))
}

/// How `input` differs from the run that is being merged, if it does.
fn difference(input: &Input, run: Option<Terms>, objective: Objective) -> Option<String> {
    let (name, own) = (&input.saved.name, input.verdict.objective);
    match input.terms().zip(run) {
        Some((theirs, ours)) if theirs != ours => {
            Some(format!("{name}: it ran with {}, not {}", describe(theirs), describe(ours)))
        }
        _ => (own != objective).then(|| format!("{name}: its objective is {own}, not {objective}")),
    }
}

/// The most that is known of each share of `run`, by its index.
fn shares(inputs: &[Input], run: Option<Terms>) -> BTreeMap<u32, Share> {
    let mut shares = BTreeMap::new();
    for (_, share) in inputs.iter().flat_map(Input::shares).filter(|(terms, _)| Some(*terms) == run)
    {
        let known = shares.entry(share.index).or_insert_with(|| share.clone());
        known.exhausted |= share.exhausted;
        known.lower_bound = known.lower_bound.max(share.lower_bound);
    }
    shares
}

fn add_stats(stats: &mut Stats, origin: &Origin) {
    let number = |key: &str| origin.stats.get(key).and_then(|value| value.as_f64()).unwrap_or(0.0);
    stats.seconds = stats.seconds.max(number("seconds"));
    stats.max_depth = stats.max_depth.max(number("max_depth") as usize);
    stats.threads = stats.threads.saturating_add(number("threads") as usize);
    stats.prefixes = stats.prefixes.saturating_add(number("prefixes") as usize);
    let sums = [
        ("nodes", &mut stats.nodes),
        ("backtracks", &mut stats.backtracks),
        ("filter_calls", &mut stats.filter_calls),
        ("rounds", &mut stats.rounds),
        ("moves", &mut stats.moves),
        ("work", &mut stats.work),
    ];
    sums.into_iter().for_each(|(key, sum)| *sum = sum.saturating_add(number(key) as u64));
}
