//! One bound on one criterion, under caps on others.

use std::sync::Arc;

use crate::model::{Cap, Criteria, Criterion, JointBound, Part};

/// A value for each criterion, by its position in [`Criterion::ALL`].
pub(super) type Point = [u64; 4];

/// As a cap, none at all.
pub(super) const ANY: u64 = u64::MAX;

pub(super) fn point(criteria: Criteria) -> Point {
    Criterion::ALL.map(|criterion| criteria[criterion])
}

/// The greatest point within `caps`.
pub(super) fn within(caps: &[Cap]) -> Point {
    Criterion::ALL.map(|criterion| {
        let own = caps.iter().filter(|cap| cap.criterion == criterion);
        own.map(|cap| cap.most).min().unwrap_or(ANY)
    })
}

#[derive(Debug)]
pub(super) enum Source {
    /// The colours' cars and the batch limit.
    Colours,
    /// Hard rules that collide by counting, each set in words.
    Collisions(Vec<String>),
    Parts(Vec<Part>),
    Joint(JointBound),
    Search,
}

impl Source {
    /// Of two that prove as much, the lower is kept: it is cheaper to store and to check.
    pub fn burden(&self) -> u8 {
        match self {
            Self::Colours | Self::Collisions(_) => 0,
            Self::Parts(_) => 1,
            Self::Joint(_) => 2,
            Self::Search => 3,
        }
    }
}

/// Every valid sequence within `caps` has at least `value` of `criterion`. Raising a criterion
/// never makes a fact false, so all that follows from facts can be read off greatest points.
#[derive(Clone, Debug)]
pub(super) struct Fact {
    pub criterion: Criterion,
    pub value: u64,
    pub caps: Point,
    pub source: Arc<Source>,
}

impl Fact {
    pub fn new(criterion: Criterion, value: u64, caps: &[Cap], source: Source) -> Self {
        let mut caps = within(caps);
        // A sequence may also escape the bound by passing a cap on the criterion itself.
        let own = std::mem::replace(&mut caps[criterion as usize], ANY);
        Self { criterion, value: value.min(own.saturating_add(1)), caps, source: source.into() }
    }

    pub fn is_searched(&self) -> bool {
        matches!(*self.source, Source::Search)
    }

    pub fn holds_at(&self, point: Point) -> bool {
        point[self.criterion as usize] >= self.value
            || point.iter().zip(self.caps).any(|(&value, cap)| value > cap)
    }

    /// The value from which `criterion` alone makes the fact hold, if it can.
    pub fn threshold(&self, criterion: Criterion) -> Option<u64> {
        match criterion == self.criterion {
            true => Some(self.value),
            false => self.caps[criterion as usize].checked_add(1),
        }
    }

    /// The least `criterion` that the fact allows when the others are at most `most`; `None` if it
    /// allows no value.
    pub fn demands(&self, criterion: Criterion, mut most: Point) -> Option<u64> {
        most[criterion as usize] = 0;
        if self.holds_at(most) { Some(0) } else { self.threshold(criterion) }
    }

    /// Whether `other` is of no use beside this.
    pub fn covers(&self, other: &Self) -> bool {
        self.criterion == other.criterion
            && self.value >= other.value
            && self.caps.iter().zip(other.caps).all(|(&own, theirs)| own >= theirs)
            && self.source.burden() <= other.source.burden()
    }
}
