//! The plain twin of each kind of rule: where a sequence pays, and how much. Each reads the
//! definition in `docs/rules.md` off a list of marks, and shares nothing with the solvers.

mod after;
mod batch_limit;
mod before;
mod block;
mod changes;
mod marks;
mod position;
mod ratio;
mod run;
mod spread;
mod total;
mod window;

pub(crate) use marks::Broken;
use marks::Marks;
pub(crate) use ratio::broken_windows;

use crate::model::{Instance, Kind};

/// Calls `found` for each place where `sequence` pays under a rule, before its weight and in the
/// order of their first positions. Every class in `sequence` must exist.
pub(super) fn each_broken(
    instance: &Instance,
    kind: &Kind,
    sequence: &[Option<usize>],
    found: impl FnMut(Broken),
) {
    let today = |scope, cars| Marks::today(sequence, scope, cars);
    let seen = |scope, cars| Marks::with_previous(instance, sequence, scope, cars);
    match kind {
        Kind::Ratio { option, .. } => broken_windows(instance, sequence, *option).for_each(found),
        Kind::Changes => changes::broken(instance, sequence).for_each(found),
        Kind::BatchLimit { limit, .. } => {
            batch_limit::broken(instance, sequence, *limit as usize).for_each(found);
        }
        Kind::Window { scope, range, size } => {
            window::broken(&seen(scope, &scope.cars), *range, *size).for_each(found);
        }
        Kind::Block { scope, range, size } => {
            block::broken(&today(scope, &scope.cars), *range, *size).for_each(found);
        }
        Kind::Total { scope, range } => {
            total::broken(&today(scope, &scope.cars), *range).into_iter().for_each(found);
        }
        Kind::Run { scope, range } => {
            run::broken(&seen(scope, &scope.cars), *range).for_each(found)
        }
        Kind::After { scope, other, size } => {
            after::broken(&seen(scope, &scope.cars), &seen(scope, other), *size).for_each(found);
        }
        Kind::Before { scope, other } => {
            before::broken(&today(scope, &scope.cars), &today(scope, other)).for_each(found);
        }
        Kind::Spread { scope, tolerance } => {
            spread::broken(&today(scope, &scope.cars), *tolerance).for_each(found);
        }
        Kind::Position { allowed } => position::broken(sequence, allowed).for_each(found),
    }
}
