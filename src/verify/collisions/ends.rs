//! Hard rules that each ask for the same end of the day.

use fixedbitset::FixedBitSet;

use super::finding::Finding;
use crate::model::Kind;
use crate::stop::{Meter, Stopped};
use crate::words::{counted, listed, quoted};

pub(super) fn find(finding: &mut Finding, meter: Meter) -> Result<(), Stopped> {
    short_runs(finding, meter)?;
    circles(finding, meter)
}

/// Cars too few for their shortest run cost nothing only as the day's last run, and of disjoint
/// selections only one can have that.
fn short_runs(finding: &mut Finding, meter: Meter) -> Result<(), Stopped> {
    let instance = finding.instance;
    let (mut short, mut taken) = (Vec::new(), FixedBitSet::new());
    for (index, rule) in finding.free_rules() {
        let Kind::Run { scope, range } = &rule.kind else { continue };
        meter(finding.class_work())?;
        let classes = finding.classes(&scope.cars);
        let cars = finding.cars(classes.ones()) as usize;
        let last = instance.previous.len().checked_sub(1).filter(|_| scope.sees_previous);
        let continues = last.is_some_and(|last| scope.cars.previous.contains(last));
        let sees_all = scope.stretch.len() == instance.cars;
        if (1..range.min).contains(&cars) && sees_all && !continues && taken.is_disjoint(&classes) {
            taken.union_with(&classes);
            let (text, min) = (quoted(&scope.cars.text), range.min);
            let words = format!("{} with {text} for a run of {min}", counted(cars, "car"));
            short.push(((min - cars) as u64, index, words));
        }
    }
    if short.len() > 1 {
        short.sort_unstable();
        let least = short[..short.len() - 1].iter().map(|run| run.0).fold(0, u64::saturating_add);
        let orders = listed(short.iter().map(|run| run.2.clone()), "and");
        let why =
            format!("the orders have only {orders}, and only the day's last run may be short");
        finding.record(short.iter().map(|run| run.1).collect(), least, &why);
    }
    Ok(())
}

/// Two `before` rules of which each wants some cars ahead of those that the other wants first.
fn circles(finding: &mut Finding, meter: Meter) -> Result<(), Stopped> {
    let mut earlier: Vec<(usize, FixedBitSet, FixedBitSet, String)> = Vec::new();
    for (index, rule) in finding.free_rules() {
        let Kind::Before { scope, other } = &rule.kind else { continue };
        if scope.stretch.len() < finding.instance.cars {
            continue;
        }
        meter(finding.set_work() * (earlier.len() as u64 + 2))?;
        let (ahead, mut behind) = (finding.classes(&scope.cars), finding.classes(other));
        behind.difference_with(&ahead);
        let words = format!("{} before {}", quoted(&scope.cars.text), quoted(&other.text));
        let opposed = earlier.iter().position(|(_, their_ahead, their_behind, _)| {
            !ahead.is_disjoint(their_behind) && !behind.is_disjoint(their_ahead)
        });
        match opposed.map(|opposed| earlier.remove(opposed)) {
            Some((rule, .., theirs)) => {
                finding.record(
                    vec![rule, index],
                    1,
                    &format!("one puts {theirs}, the other {words}"),
                );
            }
            None => earlier.push((index, ahead, behind, words)),
        }
    }
    Ok(())
}
