//! Rules as data. Each puts a cost on a sequence and feeds one criterion; `docs/rules.md` has what
//! each kind costs.

use std::ops::Range;

use fixedbitset::FixedBitSet;

use super::{Criterion, Instance, Ratio};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Rule {
    pub name: String,
    pub criterion: Criterion,
    /// What one unit of the rule's cost adds to its criterion; 1 to [`WEIGHT`](super::limits::WEIGHT).
    pub weight: u64,
    pub kind: Kind,
}

impl Rule {
    pub fn new(name: impl Into<String>, criterion: Criterion, kind: Kind) -> Self {
        Self { name: name.into(), criterion, weight: 1, kind }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// An option's capacity. Where the last windows do not shrink only full ones count, and a line
    /// shorter than the window is one window.
    Ratio { option: usize, ratio: Ratio, shrinks: bool },
    /// Neighbours of different colours, the last previous car included.
    Changes,
    /// The longest run of one colour among today's cars. No valid sequence passes it, unless it
    /// `yields`, as it must where a plan is owed whatever happens: then each car too many costs 1.
    BatchLimit { limit: u32, yields: bool },
    /// A window of `size` cars from each position.
    Window { scope: Scope, range: Allowed, size: usize },
    /// Blocks of `size` cars from the start of the stretch.
    Block { scope: Scope, range: Allowed, size: usize },
    /// The whole stretch.
    Total { scope: Scope, range: Allowed },
    /// The length of each unbroken run of matching cars.
    Run { scope: Scope, range: Allowed },
    /// Matching cars with an `other` car among the `size` before them.
    After { scope: Scope, other: Selection, size: usize },
    /// Matching cars behind the first that is `other` and does not match.
    Before { scope: Scope, other: Selection },
    /// How far the count so far strays from its fair share, beyond `tolerance`.
    Spread { scope: Scope, tolerance: usize },
    /// By class, the positions from 0 where a car costs nothing: its `earliest` and `latest`.
    Position { allowed: Vec<Range<usize>> },
}

/// The cars that a rule is about, and where it looks.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Scope {
    pub cars: Selection,
    /// Positions among today's cars, from 0. It lies within the day, and may be empty.
    pub stretch: Range<usize>,
    /// The table gave no `from`, so windows, runs and `after` reach into the previous cars.
    pub sees_previous: bool,
}

/// The cars that a selector matches. Readers split classes until none is matched in part.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Selection {
    /// The selector, as a table would have it.
    pub text: String,
    pub classes: FixedBitSet,
    /// By position in [`Instance::previous`].
    pub previous: FixedBitSet,
}

/// The least and the most matching cars in a span; `min` is at most `max`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Allowed {
    pub min: usize,
    pub max: Option<usize>,
}

impl Instance {
    /// The longest allowed run of one colour, whether it yields or not.
    pub(crate) fn batch_limit(&self) -> Option<u32> {
        self.rules.iter().find_map(|rule| match rule.kind {
            Kind::BatchLimit { limit, .. } => Some(limit),
            _ => None,
        })
    }

    /// The rules from the plant's table, which come last.
    pub(crate) fn table(&self) -> &[Rule] {
        let built_in = |rule: &Rule| {
            matches!(rule.kind, Kind::Ratio { .. } | Kind::Changes | Kind::BatchLimit { .. })
        };
        &self.rules[self.rules.partition_point(built_in)..]
    }

    /// Whether results have the criterion `hard`.
    pub(crate) fn has_hard(&self) -> bool {
        self.has_table || self.replan.is_some()
    }
}
