//! The JSON result.

use serde::{Serialize, Serializer};

use super::Report;
use crate::layout;
use crate::model::{Criteria, Objective, Part, Proof};
use crate::solve::{Outcome, Share};
use crate::tally::Stats;
use crate::verify::Status;

/// The version of the result format.
const VERSION: u32 = 1;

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
    optimal: bool,
    #[serde(rename = "final")]
    is_final: bool,
    proof: Option<&'a Proof>,
    #[serde(skip_serializing_if = "Option::is_none")]
    conflict: Option<&'a Part>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    explanation: &'a [String],
    #[serde(skip_serializing_if = "Option::is_none")]
    shard: Option<&'a Share>,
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
            optimal: self.is_optimal(),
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
    given_order: Option<Given>,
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
            given_order: given.map(|given| Given { cost: given.cost, criteria: given.criteria }),
            gaps: self.merged.map(|merged| Gaps {
                missing: &merged.missing,
                foreign: &merged.foreign,
                rejected: &merged.rejected,
            }),
            instance: &self.instance.name,
            fingerprint: self.instance.fingerprint(),
            version: VERSION,
        })
    }
}
