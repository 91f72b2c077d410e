//! A result in a few plain lines, with the answer first.

use super::Report;
use super::breaches::BreachTable;
use super::headline::verdict_line;
use super::wording::{criteria, title};
use crate::model::{Criterion, Objective};
use crate::verify::Verdict;
use crate::words::{MOST_LISTED, aligned, counted, listed};

impl Report<'_> {
    /// The answer, the reason for it, the breaches, and what the run did. The sequence is not among
    /// the lines. A [checked](Self::checked) report leads with the verdict.
    pub fn summary(&self) -> Vec<String> {
        let mut lines = match self.checked {
            Some((_, verdict)) => {
                [vec![verdict_line(verdict)], doubts(verdict), Vec::from_iter(self.answer())]
                    .concat()
            }
            None => {
                [vec![self.headline()], aligned(&self.criteria_table(), 1), self.reasons()].concat()
            }
        };
        let (instance, breaches) = (self.instance, self.outcome.breaches());
        let lineup = (instance.book.is_some() && !breaches.is_empty()).then(|| self.lineup());
        let table = BreachTable::new(instance, breaches, lineup.flatten().as_ref(), MOST_LISTED);
        lines.extend(aligned(&table.rows, table.rows.first().map_or(0, |row| row.len() - 1)));
        lines.extend(table.more.map(|more| format!("  {more}")));
        lines.extend(self.remarks());
        lines.extend(self.checked.is_none().then(|| self.effort()));
        lines
    }

    /// A factory day's criteria by rank, under a header row. Empty for other instances.
    pub(super) fn criteria_table(&self) -> Vec<Vec<String>> {
        let (instance, outcome) = (self.instance, self.outcome);
        let (Some(found), Some(cost)) = (outcome.criteria(), outcome.cost()) else {
            return Vec::new();
        };
        let cell = |number: Option<u64>| number.map_or("-".into(), |number| number.to_string());
        let row = |name: &str, given, found: u64, bound| {
            vec![name.into(), cell(given), found.to_string(), cell(bound)]
        };
        let criterion = |criterion: Criterion| {
            let given = outcome.given.map(|given| given.criteria[criterion]);
            row(title(instance, criterion), given, found[criterion], self.bound(criterion))
        };
        let header = ["criterion", "given order", "this order", "lower bound"].map(String::from);
        let mut rows = vec![header.to_vec()];
        rows.extend(criteria(instance).into_iter().map(criterion));
        let bound = Some(outcome.lower_bound).filter(|_| !outcome.breaks_hard_rule());
        match outcome.objective {
            Objective::Held => rows.insert(1, row("cars held back", Some(0), cost, bound)),
            _ => rows.push(row("score", outcome.given.map(|given| given.cost), cost, bound)),
        }
        rows
    }

    /// What is proved, and why.
    pub(super) fn reasons(&self) -> Vec<String> {
        [self.outcome.explanation(), self.outcome.reasons()].concat()
    }

    /// What a reader must know about held cars, a replan and shards.
    pub(super) fn remarks(&self) -> Vec<String> {
        let mut lines = Vec::from_iter(self.held_line());
        lines.extend(self.changes().map(|changes| {
            let (added, cancelled) = (counted(changes.added, "car"), changes.cancelled);
            format!("replanned: {added} added, {cancelled} cancelled, {} moved", changes.moved)
        }));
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

    fn held_line(&self) -> Option<String> {
        let lineup = self.holding().filter(|lineup| !lineup.held.is_empty())?;
        let names = lineup.held_groups().into_iter().map(|(name, cars)| match cars {
            1 => name,
            _ => format!("{name} ({cars} cars)"),
        });
        Some(format!("held back: {}", listed(names, "and")))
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

/// The claims that `check` refused or could not confirm.
pub(super) fn doubts(verdict: &Verdict) -> Vec<String> {
    let faults = verdict.faults.iter().map(|fault| format!("fault: {fault}"));
    faults.chain(verdict.unchecked.iter().map(|claim| format!("unchecked: {claim}"))).collect()
}
