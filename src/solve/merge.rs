//! Joins the results of shards, believing only what it can verify or what all shards say together.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::explain::{self, Conflict};
use super::outcome::{Outcome, Share, Verified};
use crate::error::{Error, Result};
use crate::model::{Instance, Objective, Proof, Subject};
use crate::rounds::Shard;
use crate::stop::unmetered;
use crate::verify::{self, Claims, Status, Verdict};
use crate::words::listed;

/// A result as [`read_result`](crate::read_result) found it in a file.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SavedResult {
    /// Where it came from, for messages.
    pub name: String,
    /// What it says.
    pub claims: Claims,
    pub(crate) origin: Origin,
}

/// The fields of a JSON result that say which run wrote it.
#[derive(Clone, Debug, Default, Deserialize)]
pub(crate) struct Origin {
    pub fingerprint: Option<String>,
    pub shard: Option<Share>,
    #[serde(default)]
    pub stats: serde_json::Map<String, serde_json::Value>,
}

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

/// What must agree between shards for their shares to cover the whole tree.
type Terms = (u32, usize, bool, Objective);

fn terms(result: &SavedResult) -> Option<Terms> {
    let share = result.origin.shard.as_ref().filter(|s| Shard::new(s.index, s.count).is_ok())?;
    result.origin.fingerprint.as_ref()?;
    Some((share.count, share.prefix_length, share.strict, result.claims.objective?))
}

fn describe((count, prefix_length, strict, objective): Terms) -> String {
    let strict = if strict { ", strict" } else { "" };
    format!("{count} shards, prefix length {prefix_length}, {objective}{strict}")
}

/// Verifies each of `results` and returns the best sequence and bound among them.
///
/// It concludes infeasibility, or a bound, only from a proof that it has checked or from all
/// shards of one run having exhausted their shares.
pub fn merge(instance: &Instance, results: &[SavedResult]) -> Result<Merged> {
    let fingerprint = instance.fingerprint();
    let (mut foreign, mut rejected, mut sound) = (Vec::new(), Vec::new(), Vec::new());
    for result in results {
        if result.origin.fingerprint.as_ref().is_some_and(|theirs| *theirs != fingerprint) {
            foreign.push(format!("{}: it is for another instance", result.name));
            continue;
        }
        let verdict = verify::check(instance, &result.claims)?;
        match verdict.faults.first() {
            Some(fault) => rejected.push(format!("{}: {fault}", result.name)),
            None => sound.push((result, verdict)),
        }
    }
    let votes =
        |wanted: &Terms| sound.iter().filter(|(result, _)| terms(result) == Some(*wanted)).count();
    let run = sound.iter().rev().filter_map(|(result, _)| terms(result)).max_by_key(votes);
    let first = sound.first().map(|(_, verdict)| verdict.objective);
    let objective = instance.objective(run.map(|run| run.3).or(first))?;

    let mut outcome =
        Outcome { strict: run.is_some_and(|run| run.2), ..Outcome::unknown(objective) };
    let mut shares: BTreeMap<u32, (bool, u64)> = BTreeMap::new();
    for (result, verdict) in &sound {
        match (terms(result), run, &result.origin.shard) {
            (Some(theirs), Some(ours), _) if theirs != ours => {
                foreign.push(format!(
                    "{}: it ran with {}, not {}",
                    result.name,
                    describe(theirs),
                    describe(ours)
                ));
            }
            (Some(_), _, Some(share)) => {
                let known = shares.entry(share.index).or_default();
                *known = (known.0 || share.exhausted, known.1.max(share.lower_bound));
            }
            _ if verdict.objective != objective => {
                foreign.push(format!(
                    "{}: its objective is {}, not {objective}",
                    result.name, verdict.objective
                ));
            }
            _ => {}
        }
        absorb(instance, &mut outcome, result, verdict);
    }

    let count = run.map_or(0, |run| run.0);
    let missing: Vec<_> = (0..count).filter(|index| !shares.contains_key(index)).collect();
    if count > 0 && missing.is_empty() && shares.values().all(|share| share.0) {
        let bound = shares.values().map(|share| share.1).min().unwrap_or(0);
        if outcome.best.as_ref().is_some_and(|best| best.score.perfect || best.score.cost < bound) {
            let names = listed(sound.iter().map(|(result, _)| result.name.clone()), "and");
            return Err(Error::input(
                names,
                "a verified sequence contradicts the exhausted shards",
            ));
        }
        if !outcome.infeasible {
            outcome.explanation = vec![explain::SEARCHED.into()];
        }
        if bound > outcome.lower_bound || !outcome.infeasible {
            (outcome.lower_bound, outcome.proof) =
                (bound.max(outcome.lower_bound), Some(Proof::Search));
        }
        outcome.infeasible = true;
    }
    Ok(Merged { outcome: outcome.completed(instance), missing, foreign, rejected })
}

/// Takes from one checked result whatever it has that is better.
fn absorb(instance: &Instance, outcome: &mut Outcome, result: &SavedResult, verdict: &Verdict) {
    let claims = &result.claims;
    if let Some(sequence) = &claims.sequence
        && let Ok(score) =
            unmetered(|meter| verify::score(instance, outcome.objective, sequence, meter))
        && outcome.cost().is_none_or(|cost| score.cost < cost)
    {
        outcome.best = Some(Verified { sequence: sequence.clone(), score });
    }
    let checked = claims.proof.as_ref().filter(|proof| **proof != Proof::Search);
    let news = verdict.lower_bound > outcome.lower_bound || outcome.proof.is_none();
    if verdict.objective == outcome.objective && news && checked.is_some() {
        (outcome.lower_bound, outcome.proof) = (verdict.lower_bound, checked.cloned());
        outcome.criteria_bounds = claims.criteria_bounds;
    }
    let refuting = match checked {
        Some(Proof::Prices { objective: Subject::Feasibility, parts }) => parts.first(),
        _ => claims.conflict.as_ref(),
    };
    if let Some(part) = refuting.filter(|_| outcome.conflict.is_none())
        && let Ok(Some(conflict)) = Conflict::verified(instance, part, &mut |_| Ok(()))
    {
        (outcome.infeasible, outcome.explanation) = (true, conflict.explain(instance));
        outcome.lower_bound = outcome.lower_bound.max(instance.ranking().is_none().into());
        outcome.conflict = Some(conflict.part);
    }
    outcome.infeasible |=
        verdict.objective == outcome.objective && verdict.status == Status::Infeasible;
    if let Some((colour, cars)) = verify::crowded_colour(instance).filter(|_| outcome.infeasible) {
        outcome.explanation = vec![explain::crowded(instance, colour, cars)];
    }

    let number =
        |key: &str| result.origin.stats.get(key).and_then(|value| value.as_f64()).unwrap_or(0.0);
    let stats = &mut outcome.stats;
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
