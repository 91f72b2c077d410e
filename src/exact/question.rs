//! What one exact search is asked, as budgets that the rules draw on.

use crate::model::{Cap, Criterion, Ranking};

/// An amount for each budget: the first is for the goal, and the others are for the caps.
pub(super) type Budgets = [u64; Criterion::ALL.len()];

/// The cost of a step that no budget covers. Sums stop there.
pub(super) const NEVER: u64 = u64::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Goal {
    Criterion(Criterion),
    /// The weighted score.
    Score,
}

/// Which order within `caps` has the least of `goal`, if that is less than `known`?
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Question {
    pub goal: Goal,
    /// At most one for each criterion that is no part of the goal.
    pub caps: Vec<Cap>,
    /// Above 0.
    pub known: u64,
}

impl Question {
    /// The most that an order may spend. `None` if a cap is where sums stop, and so tells nothing.
    pub(super) fn budgets(&self) -> Option<Budgets> {
        let mut most = [self.known - 1, 0, 0, 0];
        most[1..].iter_mut().zip(&self.caps).for_each(|(most, cap)| *most = cap.most);
        (!most.contains(&NEVER)).then_some(most)
    }

    /// The budget that pays for `criterion`, and how much for each unit. `None` if it is free.
    pub(super) fn payer(&self, criterion: Criterion, ranking: &Ranking) -> Option<(usize, u64)> {
        let weight = match self.goal {
            Goal::Criterion(own) => (own == criterion).into(),
            Goal::Score => ranking.weight(criterion),
        };
        let cap = self.caps.iter().position(|cap| cap.criterion == criterion);
        if weight > 0 { Some((0, weight)) } else { cap.map(|cap| (1 + cap, 1)) }
    }
}

pub(super) fn is_within(spent: &Budgets, most: &Budgets) -> bool {
    spent.iter().zip(most).all(|(spent, most)| spent <= most)
}

pub(super) fn add(spent: &mut Budgets, budget: usize, cost: u64) {
    spent[budget] = spent[budget].saturating_add(cost);
}
