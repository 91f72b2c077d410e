//! The JSON result.

use serde::{Serialize, Serializer};

use super::{Changes, Report};
use crate::layout;
use crate::model::{Criteria, Objective, Part, Proof};
use crate::solve::{Outcome, Share};
use crate::tally::Stats;
use crate::verify::{Breach, Status};

#[derive(Serialize)]
struct Answer<'a> {
    status: Status,
    objective: Objective,
    sequence: Option<&'a [Option<usize>]>,
    cost: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    criteria: Option<Criteria>,
    lower_bound: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    criteria_bounds: Option<Criteria>,
    #[serde(skip_serializing_if = "Option::is_none")]
    criteria_bounds_given: Option<Criteria>,
    #[serde(skip_serializing_if = "Option::is_none")]
    criteria_proved: Option<usize>,
    optimal: bool,
    #[serde(rename = "final")]
    is_final: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    breaches: Option<&'a [Breach]>,
    proof: Option<&'a Proof>,
    #[serde(skip_serializing_if = "Option::is_none")]
    partial_proof: Option<&'a Proof>,
    #[serde(skip_serializing_if = "Option::is_none")]
    conflict: Option<&'a Part>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    explanation: &'a [String],
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    reasons: &'a [String],
    #[serde(skip_serializing_if = "Option::is_none")]
    shard: Option<&'a Share>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    shards: &'a [Share],
    stats: &'a Stats,
}

/// The fields of `carseq solve --json` that need no instance. [`Report::json`] has them all.
impl Serialize for Outcome {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let answer = Answer {
            status: self.status(),
            objective: self.objective,
            sequence: self.sequence(),
            cost: self.cost(),
            criteria: self.criteria(),
            lower_bound: self.lower_bound,
            criteria_bounds: self.criteria_bounds,
            criteria_bounds_given: self.criteria_bounds_given(),
            criteria_proved: self.criteria_proved(),
            optimal: self.is_optimal(),
            breaches: self.sequence().map(|_| self.breaches()),
            reasons: self.reasons(),
            partial_proof: self.partial_proof(),
            shards: &self.shards,
            is_final: self.is_final(),
            proof: self.proof(),
            conflict: self.conflict.as_ref(),
            explanation: &self.explanation,
            shard: self.share.as_ref(),
            stats: &self.stats,
        };
        answer.serialize(serializer)
    }
}

#[derive(Serialize)]
struct Given {
    cost: u64,
    criteria: Criteria,
}

#[derive(Serialize)]
struct Gaps<'a> {
    missing: &'a [u32],
    foreign: &'a [String],
    rejected: &'a [String],
}

#[derive(Serialize)]
struct Document<'a> {
    #[serde(flatten)]
    outcome: &'a Outcome,
    #[serde(skip_serializing_if = "Option::is_none")]
    idents: Option<Vec<&'a str>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    held: Option<Vec<usize>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    held_idents: Option<Vec<&'a str>>,
    #[serde(flatten)]
    changes: Option<Changes>,
    #[serde(skip_serializing_if = "Option::is_none")]
    given_order: Option<Given>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    notes: &'a [String],
    #[serde(flatten)]
    gaps: Option<Gaps<'a>>,
    instance: &'a str,
    fingerprint: String,
    version: u32,
}

impl Report<'_> {
    /// What `carseq solve --json` prints.
    pub fn json(&self) -> String {
        let given = self.outcome.given;
        layout::json(&Document {
            outcome: self.outcome,
            idents: self.idents(),
            held: self.held(),
            held_idents: self.held_idents(),
            changes: self.changes(),
            notes: self.instance.notes(),
            given_order: given.map(|given| Given { cost: given.cost, criteria: given.criteria }),
            gaps: self.merged.map(|merged| Gaps {
                missing: &merged.missing,
                foreign: &merged.foreign,
                rejected: &merged.rejected,
            }),
            instance: &self.instance.name,
            fingerprint: self.instance.fingerprint(),
            version: self.outcome.version().max(if self.instance.has_hard() { 2 } else { 1 }),
        })
    }
}
