//! The proof that a result stores for its bounds.

use super::bounds::Bounds;
use super::fact::Source;
use crate::model::{Criteria, Objective, Proof, Subject};
use crate::verify::score::Score;

/// All that a result reports of its bounds.
type Conclusions = (u64, bool, bool, Option<[Criteria; 2]>);

impl Bounds {
    fn conclusions(&self, plan: Option<&Score>) -> Conclusions {
        let criteria = (self.objective == Objective::Day).then(|| [self.alone(), self.given(plan)]);
        (self.cost(), self.is_infeasible(), plan.is_some_and(|plan| self.settles(plan)), criteria)
    }

    /// These bounds without what searches found.
    pub fn checkable(&self) -> Self {
        let mut bounds = self.clone();
        bounds.facts.retain(|fact| !fact.is_searched());
        (bounds.searched, bounds.refuted_by_search) = (Vec::new(), false);
        bounds
    }

    /// Whether anything that is reported beside `plan` needs a search.
    pub fn rest_on_search(&self, plan: Option<&Score>) -> bool {
        self.conclusions(plan) != self.checkable().conclusions(plan)
    }

    /// The checkable evidence, less each piece that changes nothing reported beside `plan`.
    pub fn proof(&self, plan: Option<&Score>) -> Option<Proof> {
        let mut needed = self.checkable();
        let wanted = needed.conclusions(plan);
        needed.facts.sort_by_key(|fact| (fact.source.burden(), fact.criterion as usize));
        for index in (0..needed.facts.len()).rev() {
            let fact = needed.facts.remove(index);
            if fact.source.burden() == 0 || needed.conclusions(plan) != wanted {
                needed.facts.insert(index, fact);
            }
        }
        let (mut parts, mut bounds) = (Vec::new(), Vec::new());
        // Outside days the one set of parts is always kept, even beside a conflict that says as much.
        let kept = if self.objective == Objective::Day { &needed.facts } else { &self.facts };
        for fact in kept {
            match &*fact.source {
                Source::Parts(own) => parts.extend_from_slice(own),
                Source::Joint(bound) => bounds.push(bound.clone()),
                _ => {}
            }
        }
        if !bounds.is_empty() {
            return Some(Proof::Joint { parts, bounds });
        }
        // Without parts, a day's proof stands for what counting shows.
        (self.objective == Objective::Day || !parts.is_empty())
            .then_some(Proof::Prices { objective: Subject::Bound(self.objective), parts })
    }
}
