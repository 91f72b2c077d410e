//! Joins results. It believes what it can verify, and carries what a search of this instance
//! claims for as long as no verified sequence contradicts it.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::explain::Conflict;
use super::outcome::{Outcome, Share, Verified};
use crate::error::{Error, Result};
use crate::model::{Criterion, Instance, Objective, Part, Proof, Subject};
use crate::rounds::Shard;
use crate::stop::unmetered;
use crate::tally::Stats;
use crate::verify::{self, Bounds, Claims, Score, Status, Verdict};
use crate::words::listed;

/// A result as [`read_result`](crate::read_result) found it in a file.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SavedResult {
    /// Where it came from, for messages.
    pub name: String,
    /// What it says.
    pub claims: Claims,
    /// What a reader should be told about how the result was read, a sentence each.
    pub notes: Vec<String>,
    pub(crate) origin: Origin,
}

/// The fields of a JSON result that say which run wrote it.
#[derive(Clone, Debug, Default, Deserialize)]
pub(crate) struct Origin {
    pub fingerprint: Option<String>,
    pub shard: Option<Share>,
    /// From a merge that lacked some shards.
    #[serde(default)]
    pub shards: Vec<Share>,
    #[serde(default, rename = "final")]
    pub is_final: Option<bool>,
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

fn describe((count, prefix_length, strict, objective): Terms) -> String {
    let strict = if strict { ", strict" } else { "" };
    format!("{count} shards, prefix length {prefix_length}, {objective}{strict}")
}

/// A result in which `check` found no fault.
struct Input<'a> {
    saved: &'a SavedResult,
    verdict: Verdict,
}

impl Input<'_> {
    /// Its shares, each with the terms that it was searched under.
    fn shares(&self) -> impl Iterator<Item = (Terms, &Share)> {
        let origin = &self.saved.origin;
        let shares = origin.shard.iter().chain(&origin.shards);
        let shares = shares.filter(|s| Shard::new(s.index, s.count).is_ok());
        shares.filter(|_| origin.fingerprint.is_some()).filter_map(|share| {
            let objective = self.saved.claims.objective?;
            Some(((share.count, share.prefix_length, share.strict, objective), share))
        })
    }

    fn terms(&self) -> Option<Terms> {
        self.shares().next().map(|(terms, _)| terms)
    }

    /// What it claims on the word of a search. Only a fingerprint ties that to this instance.
    fn searched(&self, instance: &Instance) -> Option<Bounds> {
        let SavedResult { claims, origin, .. } = self.saved;
        if claims.proof != Some(Proof::Search) || origin.fingerprint.is_none() {
            return None;
        }
        let plan = self.verdict.score.as_ref();
        let mut bounds = claims.as_searched(Bounds::new(instance, self.verdict.objective), plan);
        if let Some(plan) = plan.filter(|_| self.verdict.breaks_hard_rule() && self.is_final()) {
            bounds.add_searched_cost(plan.criteria[Criterion::Hard], plan.cost);
        }
        Some(bounds)
    }

    fn is_final(&self) -> bool {
        self.saved.origin.is_final == Some(true)
    }

    /// Whether its run only had to decide: no other ends by itself short of the best sequence.
    fn is_strict(&self) -> bool {
        let claims = &self.saved.claims;
        let decided = match self.verdict.score {
            Some(plan) => plan.perfect && claims.criteria_bounds.is_none(),
            None => claims.status == Some(Status::Infeasible) && claims.conflict.is_none(),
        };
        self.is_final() && decided
    }

    fn score(&self, instance: &Instance, objective: Objective) -> Option<Score> {
        if objective == self.verdict.objective {
            return self.verdict.score;
        }
        let sequence = self.saved.claims.sequence.as_ref()?;
        unmetered(|meter| verify::score(instance, objective, sequence, meter)).ok()
    }
}

/// Verifies each of `results` and returns the best sequence and the best bounds among them. The
/// outcome knows at least as much as each result that is neither foreign nor rejected.
///
/// A claim that rests on a search, or on all shards of one run, is carried only from results with
/// this instance's fingerprint, and its proof stays [`Proof::Search`].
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
    let decides = |input: &Input| input.terms().map_or(input.is_strict(), |terms| terms.2);
    let strict = !inputs.is_empty() && inputs.iter().all(decides);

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

impl Outcome {
    /// As much of `claims` as their `verdict` from [`check`](crate::check) confirms, for a
    /// [`Report`](crate::Report).
    pub fn checked(instance: &Instance, claims: &Claims, verdict: &Verdict) -> Self {
        let instance = instance.reading_for(claims);
        let best = claims.sequence.clone().zip(verdict.score);
        let best = best.map(|(sequence, score)| Verified { sequence, score });
        let mut bounds = Bounds::new(instance, verdict.objective);
        bounds.absorb(&verdict.bounds);
        let conflict = conflict(instance, [(claims, verdict)].into_iter(), &bounds);
        let cars = claims.cars.clone().filter(|_| best.is_some() && claims.faults.is_empty());
        let outcome =
            Self::new(instance, verdict.objective, best, &bounds, conflict.as_ref(), false);
        Self { cars, given: given_score(instance, verdict.objective), ..outcome }
    }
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

/// The conflict on the fewest options. Where `bounds` do not show the instance infeasible, the
/// prices of a bound on another objective may serve as one.
fn conflict<'a>(
    instance: &Instance,
    checked: impl Iterator<Item = (&'a Claims, &'a Verdict)>,
    bounds: &Bounds,
) -> Option<Conflict> {
    let needed = !bounds.checkable().is_infeasible();
    let mut parts: Vec<&Part> = Vec::new();
    for (claims, _) in checked.filter(|(_, verdict)| verdict.status == Status::Infeasible) {
        parts.extend(&claims.conflict);
        for proof in claims.proof.iter().chain(&claims.partial_proof) {
            if let Proof::Prices { objective, parts: own } = proof
                && (needed || *objective == Subject::Feasibility)
            {
                parts.extend(own);
            }
        }
    }
    parts.sort_by_key(|part| part.options.len());
    parts.into_iter().find_map(|part| Conflict::verified(instance, part, &|_| Ok(())).ok()?)
}

/// The score of a factory day's given order, if that is valid.
fn given_score(instance: &Instance, objective: Objective) -> Option<Score> {
    let order = instance.given_order().filter(|_| objective == Objective::Day)?;
    unmetered(|meter| verify::score(instance, objective, &order, meter)).ok()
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
