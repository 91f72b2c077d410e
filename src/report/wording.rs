//! Rules and criteria in a planner's words.

use super::lineup::scope;
use crate::model::{Allowed, Criterion, Instance, Kind, Rule};
use crate::words::counted;

/// A rule as a plan's `breaks` column names it: an option with its ratio, any other by its name.
pub(super) fn label(instance: &Instance, rule: &Rule) -> String {
    match rule.kind {
        Kind::Ratio { option, .. } => instance.label(option),
        _ => rule.name.clone(),
    }
}

/// What a rule asks for.
pub(super) fn demand(instance: &Instance, rule: &Rule) -> String {
    let asked = match &rule.kind {
        Kind::Ratio { ratio, .. } => {
            format!("at most {} of any {}", ratio.max, counted(ratio.window, "car"))
        }
        Kind::Changes => "few colour changes".into(),
        Kind::BatchLimit { limit, .. } => format!("at most {limit} of one colour in a row"),
        Kind::Window { range, size, .. } => {
            format!("{} of any {}", allowed(*range), counted(*size, "car"))
        }
        Kind::Block { range, size, .. } => {
            format!("{} in each block of {}", allowed(*range), counted(*size, "car"))
        }
        Kind::Total { range, .. } => format!("{} in all", allowed(*range)),
        Kind::Run { range, .. } => format!("{} in a row", allowed(*range)),
        Kind::After { other, size: 1, .. } => format!("not right after {}", other.text),
        Kind::After { other, size, .. } => format!("not within {size} cars after {}", other.text),
        Kind::Before { other, .. } => format!("all before {}", other.text),
        Kind::Spread { tolerance: 0, .. } => "evenly spread".into(),
        Kind::Spread { tolerance, .. } => format!("evenly spread, give or take {tolerance}"),
        Kind::Position { .. } => "each car between its earliest and latest position".into(),
    };
    let Some(scope) = scope(rule) else { return asked };
    let (cars, stretch) = (&scope.cars.text, &scope.stretch);
    match stretch.len() == instance.cars || stretch.is_empty() {
        true => format!("{cars}: {asked}"),
        false => format!("{cars}: {asked}, at positions {} to {}", stretch.start + 1, stretch.end),
    }
}

fn allowed(range: Allowed) -> String {
    match (range.min, range.max) {
        (0, None) => "any number".into(),
        (0, Some(max)) => format!("at most {max}"),
        (min, None) => format!("at least {min}"),
        (min, Some(max)) if min == max => format!("exactly {min}"),
        (min, Some(max)) => format!("{min} to {max}"),
    }
}

/// Whether the criterion `paint` holds more than the number of colour changes.
fn has_paint_rules(instance: &Instance) -> bool {
    instance.table().iter().any(|rule| rule.criterion == Criterion::Paint)
}

/// A criterion as a table names it.
pub(super) fn title(instance: &Instance, criterion: Criterion) -> &'static str {
    match criterion {
        Criterion::Hard => "hard-rule breaches",
        Criterion::High => "high-priority breaches",
        Criterion::Low => "low-priority breaches",
        Criterion::Paint if has_paint_rules(instance) => "paint cost",
        Criterion::Paint => "colour changes",
    }
}

/// `1 high-priority breach`, `6 colour changes`.
pub(super) fn amount(instance: &Instance, criterion: Criterion, cost: u64) -> String {
    let breaches = |of: &str| format!("{cost} {of} breach{}", if cost == 1 { "" } else { "es" });
    match criterion {
        Criterion::Hard => breaches("hard-rule"),
        Criterion::High => breaches("high-priority"),
        Criterion::Low => breaches("low-priority"),
        Criterion::Paint if has_paint_rules(instance) => format!("a paint cost of {cost}"),
        Criterion::Paint => counted(cost, "colour change"),
    }
}

/// The criteria that count on a day, the most important first.
pub(super) fn criteria(instance: &Instance) -> Vec<Criterion> {
    let hard = instance.has_hard().then_some(Criterion::Hard);
    hard.into_iter().chain(instance.ranking().unwrap_or_default().iter().copied()).collect()
}

/// `7`, or `7 to 9`.
pub(super) fn span(from: usize, to: usize) -> String {
    if from == to { from.to_string() } else { format!("{from} to {to}") }
}

/// At most `most` characters of a user's text.
pub(super) fn cut(text: &str, most: usize) -> String {
    match text.chars().nth(most) {
        Some(_) => text.chars().take(most - 1).chain(['…']).collect(),
        None => text.into(),
    }
}
