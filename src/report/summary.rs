//! A result in a few plain lines with the answer first.

use super::Report;
use crate::model::{Criterion, Objective, Proof};
use crate::verify::Status;
use crate::words::{aligned, counted, listed};

impl Report<'_> {
    /// The answer, the reason for it, and what the run did. The sequence is not among the lines.
    pub fn summary(&self) -> Vec<String> {
        let mut lines = vec![self.headline()];
        lines.extend(aligned(&self.criteria_table(), 1));
        lines.extend(self.outcome.explanation.iter().cloned());
        lines.extend(self.notes());
        lines.push(self.effort());
        lines
    }

    pub(super) fn headline(&self) -> String {
        let (outcome, cars) = (self.outcome, counted(self.instance.cars, "car"));
        let (status, bound) = (outcome.status(), outcome.lower_bound);
        let Some(cost) = outcome.cost() else {
            return match (status, &outcome.proof) {
                (_, Some(Proof::BatchLimit { .. })) => {
                    format!("infeasible: no order of these {cars} keeps to the batch limit")
                }
                (Status::Infeasible, _) => {
                    format!("infeasible: no order of these {cars} respects every ratio")
                }
                _ if outcome.share.as_ref().is_some_and(|share| share.exhausted) => {
                    "unknown: this shard's share holds no sequence without violations".into()
                }
                _ if self.merged.is_some() => "unknown: these results hold no answer".into(),
                _ => "unknown: the run ended before any answer".into(),
            };
        };
        let quality = match outcome.is_optimal() {
            true => format!("optimal (lower bound {bound})"),
            false => format!("lower bound {bound}"),
        };
        let cost = match outcome.objective {
            Objective::Day => {
                let ratios = match status {
                    Status::Feasible => "every ratio is respected",
                    Status::Infeasible => "no order respects every ratio",
                    Status::Unknown => "some ratios are broken",
                };
                return format!(
                    "score {cost}, {quality}: {cars} scored as a factory day; {ratios}"
                );
            }
            Objective::Windows => counted(cost, "broken window"),
            Objective::Slots => counted(cost, "empty slot"),
            _ => format!("excess {cost}"),
        };
        match status {
            Status::Feasible => {
                format!("feasible: this order of {cars} respects every ratio (cost 0, optimal)")
            }
            _ => format!("{status}: the best order found for {cars} has {cost}, {quality}"),
        }
    }

    /// A factory day's criteria by rank, under a header row. Empty for other instances.
    pub(super) fn criteria_table(&self) -> Vec<Vec<String>> {
        let outcome = self.outcome;
        let Some((ranking, found)) = self.instance.ranking().zip(outcome.criteria()) else {
            return Vec::new();
        };
        let cell = |number: Option<u64>| number.map_or("-".into(), |number| number.to_string());
        let row = |name: &str, given, found: u64, bound| {
            vec![name.into(), cell(given), found.to_string(), cell(bound)]
        };
        let criterion = |&criterion: &Criterion| {
            let name = match criterion {
                Criterion::High => "high-priority excess",
                Criterion::Low => "low-priority excess",
                Criterion::Paint => "colour changes",
                Criterion::Hard => "hard rules",
            };
            let given = outcome.given.map(|given| given.criteria[criterion]);
            row(name, given, found[criterion], outcome.criteria_bounds.map(|all| all[criterion]))
        };
        let header = ["criterion", "given order", "this order", "lower bound"].map(String::from);
        let (given, cost) = (outcome.given.map(|given| given.cost), outcome.cost().unwrap_or(0));
        let score = row("score", given, cost, Some(outcome.lower_bound));
        [header.to_vec()].into_iter().chain(ranking.iter().map(criterion)).chain([score]).collect()
    }

    /// What a reader must know about shards.
    pub(super) fn notes(&self) -> Vec<String> {
        let mut lines = Vec::new();
        if let Some(share) = &self.outcome.share {
            let end = if share.exhausted { ", which exhausted its share" } else { "" };
            lines.push(format!("This is shard {}/{}{end}.", share.index, share.count));
        }
        if let Some(merged) = self.merged {
            if !merged.missing.is_empty() {
                let indices = merged.missing.iter().map(u32::to_string);
                lines.push(format!("missing shards: {}", listed(indices, "and")));
            }
            lines.extend(merged.foreign.iter().map(|result| format!("foreign: {result}")));
            lines.extend(merged.rejected.iter().map(|result| format!("rejected: {result}")));
        }
        lines
    }

    pub(super) fn effort(&self) -> String {
        let stats = &self.outcome.stats;
        let mut parts = vec![
            counted(stats.nodes, "node"),
            counted(stats.backtracks, "backtrack"),
            counted(stats.filter_calls, "filter call"),
            format!("depth {} at {:.3} s", stats.max_depth, stats.seconds_to_max_depth),
        ];
        if stats.filter_calls == 0 {
            parts.clear();
        }
        let others = [(stats.rounds, "round"), (stats.passes, "pass"), (stats.moves, "move")];
        parts.extend(others.iter().filter(|other| other.0 > 0).map(|&(n, noun)| counted(n, noun)));
        let time = format!("{:.3} s on {}", stats.seconds, counted(stats.threads, "thread"));
        if parts.is_empty() { time } else { format!("{time}: {}", parts.join(", ")) }
    }
}
