//! A stored result, and what a merge may take from it.

use serde::Deserialize;

use crate::model::{Criterion, Instance, Objective, Proof};
use crate::rounds::Shard;
use crate::solve::outcome::Share;
use crate::stop::unmetered;
use crate::verify::{self, Bounds, Claims, Score, Status, Verdict};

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

/// What must agree between shards for their shares to cover the whole tree.
pub(super) type Terms = (u32, usize, bool, Objective);

pub(super) fn describe((count, prefix_length, strict, objective): Terms) -> String {
    let strict = if strict { ", strict" } else { "" };
    format!("{count} shards, prefix length {prefix_length}, {objective}{strict}")
}

/// A result in which `check` found no fault.
pub(super) struct Input<'a> {
    pub saved: &'a SavedResult,
    pub verdict: Verdict,
}

impl Input<'_> {
    /// Its shares, each with the terms that it was searched under.
    pub fn shares(&self) -> impl Iterator<Item = (Terms, &Share)> {
        let origin = &self.saved.origin;
        let shares = origin.shard.iter().chain(&origin.shards);
        let shares = shares.filter(|s| Shard::new(s.index, s.count).is_ok());
        shares.filter(|_| origin.fingerprint.is_some()).filter_map(|share| {
            let objective = self.saved.claims.objective?;
            Some(((share.count, share.prefix_length, share.strict, objective), share))
        })
    }

    pub fn terms(&self) -> Option<Terms> {
        self.shares().next().map(|(terms, _)| terms)
    }

    /// What it claims on the word of a search. Only a fingerprint ties that to this instance.
    pub fn searched(&self, instance: &Instance) -> Option<Bounds> {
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
    /// `None` if it ended too early to tell.
    pub fn is_strict(&self) -> Option<bool> {
        if let Some((_, _, strict, _)) = self.terms() {
            return Some(strict);
        }
        let claims = &self.saved.claims;
        let decided = match self.verdict.score {
            Some(plan) => plan.perfect && claims.criteria_bounds.is_none(),
            None if claims.proof.is_none() && claims.conflict.is_none() => return None,
            None => claims.status == Some(Status::Infeasible) && claims.conflict.is_none(),
        };
        Some(self.is_final() && decided)
    }

    pub fn score(&self, instance: &Instance, objective: Objective) -> Option<Score> {
        if objective == self.verdict.objective {
            return self.verdict.score;
        }
        let sequence = self.saved.claims.sequence.as_ref()?;
        unmetered(|meter| verify::score(instance, objective, sequence, meter)).ok()
    }
}
