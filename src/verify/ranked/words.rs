//! What the bounds prove and why, in sentences.

use super::bounds::Bounds;
use super::fact::{ANY, Fact, Source, within};
use crate::model::{Criterion, Instance, Kind, Objective};
use crate::verify::score::Score;
use crate::words::{MOST_LISTED, counted, listed, quoted};

impl Bounds {
    /// A sentence for each ranked criterion that cannot be 0, given those before it in `plan`.
    pub fn reasons(&self, instance: &Instance, plan: Option<&Score>) -> Vec<String> {
        if self.objective != Objective::Day {
            return Vec::new();
        }
        let (given, checkable) = (self.given(plan), self.checkable());
        let reason = |&criterion: &Criterion| {
            let (value, caps) = (given[criterion], self.caps_before(criterion, plan, given));
            let least = amount(instance, criterion, "at least ", value);
            let most = within(&caps);
            let facts =
                checkable.facts.iter().filter(|f| f.demands(criterion, most) == Some(value));
            let fact = facts.min_by_key(|fact| (fact.criterion != criterion, fact.source.burden()));
            let cause = match fact.filter(|fact| fact.criterion == criterion) {
                Some(fact) => cause(instance, fact),
                None => keeping(instance, most).unwrap_or("the day forces".into()),
            };
            let searched = checkable.given_at(criterion, plan, given) < value;
            sentence(format!(
                "{cause} {least}{}",
                if searched { ", as a search found" } else { "" }
            ))
        };
        self.ranking
            .criteria()
            .iter()
            .filter(|&&criterion| given[criterion] > 0)
            .map(reason)
            .collect()
    }

    /// Why the hard rules cannot all hold. Empty unless that is known.
    pub fn collisions(&self, instance: &Instance) -> Vec<String> {
        let mut facts = Vec::from_iter(
            self.facts.iter().filter(|f| f.criterion == Criterion::Hard && f.caps == [ANY; 4]),
        );
        facts.sort_by_key(|fact| fact.source.burden());
        let (mut lines, mut said) = (Vec::new(), 0);
        for fact in facts {
            if fact.value <= said {
                continue;
            }
            said = fact.value;
            let least = format!("every order costs at least {said} under hard");
            match &*fact.source {
                Source::Collisions(words) => {
                    lines.extend(words.iter().take(MOST_LISTED).cloned());
                    let more = words.len().saturating_sub(MOST_LISTED);
                    lines.extend((more > 0).then(|| format!("And {} more of the kind.", more)));
                }
                Source::Joint(bound) => {
                    let rules =
                        bound.rules().into_iter().filter_map(|rule| instance.rules.get(rule));
                    let hard = Vec::from_iter(rules.filter(|r| r.criterion == Criterion::Hard));
                    let names = listed(hard.iter().map(|rule| quoted(&rule.name)), "and");
                    lines.push(match hard.len() {
                        1 => format!("The hard rule {names} cannot hold with these cars: {least}."),
                        _ => format!(
                            "The hard rules {names} collide: the ordered cars ask more of them \
                             than any line within them has room for, so {least}."
                        ),
                    });
                }
                _ => lines.push(format!("A search found that {least}.")),
            }
        }
        lines
    }

    /// Whether a search found every sequence to have a violation.
    pub fn is_refuted_by_search(&self) -> bool {
        self.refuted_by_search
    }
}

fn sentence(text: String) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).chain(['.']).collect()
}

/// The subject and verb that lead to the bound of `fact`.
fn cause(instance: &Instance, fact: &Fact) -> String {
    let demand =
        |names: Vec<String>| format!("the demand for {} forces", listed(names.into_iter(), "and"));
    match (&*fact.source, keeping(instance, fact.caps)) {
        (Source::Colours, _) if instance.batch_limit().is_some() => {
            "the colours and the batch limit force".into()
        }
        (Source::Colours, _) => "the colours force".into(),
        (_, Some(keeping)) => keeping,
        (Source::Parts(parts), _) => {
            let options = parts.iter().flat_map(|part| &part.options);
            demand(options.map(|&option| instance.label(option)).collect())
        }
        _ => "the demand forces".into(),
    }
}

/// `keeping the high-priority ratios forces`, unless `caps` cap nothing that this day has.
fn keeping(instance: &Instance, caps: [u64; 4]) -> Option<String> {
    let order = [Criterion::Hard, Criterion::High, Criterion::Low, Criterion::Paint].into_iter();
    let fed = |criterion| instance.rules.iter().any(|rule| rule.criterion == criterion);
    let capped = order.filter(|&c| caps[c as usize] != ANY && fed(c));
    let capped = capped.filter(|&c| c != Criterion::Hard || instance.has_hard());
    let is_whole = |criterion| criterion != Criterion::Paint && caps[criterion as usize] == 0;
    let to = if capped.clone().all(is_whole) { "" } else { "to " };
    let kept = capped.map(|criterion| match is_whole(criterion) {
        true => format!("{to}{}", rules_of(instance, criterion)),
        false => format!("to {}", amount(instance, criterion, "", caps[criterion as usize])),
    });
    Some(listed(kept, "and")).filter(|kept| !kept.is_empty()).map(|k| format!("keeping {k} forces"))
}

fn has_table_rule(instance: &Instance, criterion: Criterion) -> bool {
    instance.table().iter().any(|rule| rule.criterion == criterion)
}

fn rules_of(instance: &Instance, criterion: Criterion) -> String {
    let ratio = |kind: &Kind| matches!(kind, Kind::Ratio { .. });
    let ratios = instance.rules.iter().any(|rule| rule.criterion == criterion && ratio(&rule.kind));
    match (criterion, ratios, has_table_rule(instance, criterion)) {
        (Criterion::Hard, ..) => "the hard rules".into(),
        (Criterion::Paint, ..) => "colour changes and the paint rules".into(),
        (_, true, true) => format!("the {criterion}-priority ratios and rules"),
        (_, false, true) => format!("the {criterion}-priority rules"),
        (_, _, false) => format!("the {criterion}-priority ratios"),
    }
}

/// `at least 31 colour changes`, `an excess of at least 4 on the low-priority ratios`.
fn amount(instance: &Instance, criterion: Criterion, qualifier: &str, value: u64) -> String {
    let rules = rules_of(instance, criterion);
    match (criterion, has_table_rule(instance, criterion)) {
        (Criterion::Paint, false) => format!("{qualifier}{}", counted(value, "colour change")),
        (Criterion::High | Criterion::Low, false) => {
            format!("an excess of {qualifier}{value} on {rules}")
        }
        _ => format!("a cost of {qualifier}{value} on {rules}"),
    }
}
