//! The answer in one line: words first, and numbers that need a key later.

use super::Report;
use super::wording::{amount, criteria, title};
use crate::model::{Criteria, Criterion, Objective, Proof};
use crate::verify::{Status, Verdict};
use crate::words::{counted, listed};

impl Report<'_> {
    pub(super) fn headline(&self) -> String {
        let (outcome, cars) = (self.outcome, counted(self.instance.cars, "car"));
        let (status, bound) = (outcome.status(), outcome.lower_bound);
        let Some(cost) = outcome.cost() else { return self.without_sequence(&cars) };
        if let Some(answer) = self.answer() {
            return format!("{answer} ({cars} scored as a factory day)");
        }
        let quality = match outcome.is_optimal() {
            true => format!("optimal (lower bound {bound})"),
            false => format!("lower bound {bound}"),
        };
        let cost = match outcome.objective {
            Objective::Windows => counted(cost, "broken window"),
            Objective::Slots => counted(cost, "empty slot"),
            Objective::Held => format!("{cost} held back"),
            _ => format!("excess {cost}"),
        };
        match status {
            Status::Feasible => {
                format!("feasible: this order of {cars} respects every ratio (cost 0, optimal)")
            }
            _ => format!("{status}: the best order found for {cars} has {cost}, {quality}"),
        }
    }

    fn without_sequence(&self, cars: &str) -> String {
        let outcome = self.outcome;
        match (outcome.status(), &outcome.proof) {
            (_, Some(Proof::BatchLimit { .. })) => {
                format!("infeasible: no order of these {cars} keeps to the batch limit")
            }
            (Status::Infeasible, _) => {
                let rules = if self.instance.has_table { "ratio and rule" } else { "ratio" };
                format!("infeasible: no order of these {cars} respects every {rules}")
            }
            _ if outcome.share.as_ref().is_some_and(|share| share.exhausted) => {
                "unknown: this shard's share holds no sequence without violations".into()
            }
            _ if self.merged.is_some() => "unknown: these results hold no answer".into(),
            _ if self.checked.is_some() => "unknown: nothing is confirmed".into(),
            _ => "unknown: the run ended before any answer".into(),
        }
    }

    /// What a factory day's plan costs, and how good that is known to be.
    pub(super) fn answer(&self) -> Option<String> {
        let (outcome, found) = (self.outcome, self.outcome.criteria()?);
        let held = outcome.cost().filter(|_| outcome.objective == Objective::Held);
        let held = held.map(|held| format!("{} held back, ", counted(held, "car")));
        let (held, costs) = (held.unwrap_or_default(), self.costs(found));
        Some(
            self.quality()
                .map_or(format!("{held}{costs}"), |good| format!("{held}{costs}; {good}")),
        )
    }

    fn costs(&self, found: Criteria) -> String {
        let instance = self.instance;
        let shown = |criterion: &Criterion| {
            found[*criterion] > 0 || *criterion == Criterion::Paint && !instance.colours.is_empty()
        };
        let shown = criteria(instance).into_iter().filter(shown);
        let mut costs: Vec<_> = shown.map(|it| amount(instance, it, found[it])).collect();
        // A ranking may leave a criterion out, and its breaches are breaches all the same.
        let ranked = criteria(instance);
        let unranked = [Criterion::High, Criterion::Low].into_iter();
        let unranked = unranked.filter(|it| found[*it] > 0 && !ranked.contains(it));
        costs
            .extend(unranked.map(|it| format!("{} (not ranked)", amount(instance, it, found[it]))));
        if [Criterion::Hard, Criterion::High, Criterion::Low].iter().all(|&it| found[it] == 0) {
            costs.insert(0, "no breaches".into());
        }
        costs.join(", ")
    }

    /// The bound on a day's criterion, given those ranked before it.
    pub(super) fn bound(&self, criterion: Criterion) -> Option<u64> {
        let all = [self.outcome.criteria_bounds_given, self.outcome.criteria_bounds];
        let bound = all.into_iter().flatten().map(|bounds| bounds[criterion]).max();
        // The others are about plans that break no hard rule, and say nothing of one that does.
        bound.filter(|&bound| match criterion {
            Criterion::Hard => bound > 0,
            _ => !self.outcome.breaks_hard_rule(),
        })
    }

    /// A checked plan without a proof gets no word on this: nobody searched for a better one.
    fn quality(&self) -> Option<String> {
        let outcome = self.outcome;
        let open = |words: &str| self.checked.is_none().then(|| words.to_string());
        if outcome.breaks_hard_rule() {
            return match self.bound(Criterion::Hard) {
                Some(_) if outcome.settled => {
                    Some("no plan keeps every hard rule, and none is better".into())
                }
                Some(_) => Some("no plan keeps every hard rule".into()),
                None => open("no plan was found that keeps every hard rule"),
            };
        }
        if outcome.objective == Objective::Held {
            return match outcome.lower_bound {
                _ if outcome.is_optimal() => Some("no plan holds back fewer".into()),
                0 => open("a plan may exist that holds back fewer"),
                bound => Some(format!("every plan holds back at least {bound}")),
            };
        }
        if outcome.is_optimal() {
            return Some("no plan is better".into());
        }
        // That a criterion is 0 says by itself that it cannot be less.
        let (found, ranking) = (outcome.criteria()?, self.instance.ranking()?);
        let proved = ranking.iter().take(outcome.criteria_proved().unwrap_or(0));
        let proved: Vec<_> = proved.filter(|&&it| found[it] > 0).collect();
        let titles = proved.iter().map(|&&it| title(self.instance, it).to_string());
        match proved.is_empty() {
            true => open("a better plan may exist"),
            false => Some(format!("the {} cannot be less", listed(titles, "and"))),
        }
    }
}

/// The first line of `check`.
pub(super) fn verdict_line(verdict: &Verdict) -> String {
    let Verdict { objective, lower_bound, .. } = verdict;
    let mut found = Vec::from_iter(verdict.cost.map(|cost| match verdict.criteria {
        Some(Criteria { hard, high, low, paint }) if *objective == Objective::Day => {
            let hard = hard.map(|hard| format!("hard {hard}, ")).unwrap_or_default();
            format!("score {cost} ({hard}high {high}, low {low}, paint {paint})")
        }
        _ => format!("cost {cost} ({objective})"),
    }));
    match verdict.status {
        Status::Feasible => found.push("no ratio is broken".into()),
        Status::Infeasible => found.push("proved infeasible".into()),
        _ => {}
    }
    found.extend((*lower_bound > 0).then(|| format!("lower bound {lower_bound} proved")));
    found.extend(verdict.optimal.then(|| "optimal".into()));
    found.extend(verdict.breaks_hard_rule().then(|| "a hard rule is broken".into()));
    let word = match verdict.valid {
        true if verdict.confirmed => "valid",
        true => "unconfirmed",
        false => "invalid",
    };
    let found = if found.is_empty() { "nothing is confirmed".into() } else { found.join(", ") };
    format!("{word}: {found}")
}
