//! The parts that have been priced, and the best choice among them. No two chosen parts share a rule
//! of the bounded criterion, and a rule in none of them counts at its floor.

use super::goal::Goal;
use super::trial::{Piece, Priced};
use crate::model::{JointBound, JointPart};

pub(super) struct Part {
    pub priced: Priced,
    /// Its rules of the bounded criterion.
    pub own: Vec<usize>,
    /// Its value above their floors.
    pub surplus: f64,
    /// The pieces that it could do without.
    pub credits: Vec<Credit>,
    /// The trials in a row that have led to it without a gain.
    pub misses: i32,
}

/// What a piece brings to a part.
#[derive(Clone, Copy)]
pub(super) struct Credit {
    pub piece: Piece,
    pub gain: f64,
    /// The factor of size.
    pub growth: f64,
    /// Whether the part has gained nothing much since this was measured.
    pub is_fresh: bool,
}

impl Credit {
    pub fn worth(&self) -> f64 {
        self.gain / self.growth.max(1.1).ln()
    }
}

#[derive(Default)]
pub(super) struct Packing {
    pub parts: Vec<Part>,
    /// Positions in `parts`.
    pub chosen: Vec<usize>,
    /// The choice with the highest bound, which rounding can make another.
    best: Vec<usize>,
    /// Its bound above the floors.
    best_surplus: f64,
}

fn overlap(a: &[usize], b: &[usize]) -> bool {
    a.iter().any(|rule| b.contains(rule))
}

impl Packing {
    /// The best choice that leaves the rules `own` to another part, as far as greed finds it.
    fn without(&self, own: &[usize]) -> Vec<usize> {
        let mut kept = self.chosen.clone();
        kept.retain(|&part| !overlap(&self.parts[part].own, own));
        let mut taken: Vec<_> =
            kept.iter().flat_map(|&part| self.parts[part].own.clone()).collect();
        taken.extend(own);
        loop {
            let free =
                (0..self.parts.len()).rev().filter(|&part| !overlap(&self.parts[part].own, &taken));
            let surplus = |part: &usize| self.parts[*part].surplus;
            let Some(next) = free.max_by(|a, b| surplus(a).total_cmp(&surplus(b))) else {
                return kept;
            };
            taken.extend(&self.parts[next].own);
            kept.push(next);
        }
    }

    fn surplus(&self, choice: &[usize]) -> f64 {
        choice.iter().map(|&part| self.parts[part].surplus).sum()
    }

    /// The surplus that a part with the rules `own` needs to be chosen.
    pub fn to_beat(&self, own: &[usize]) -> f64 {
        self.surplus(&self.chosen) - self.surplus(&self.without(own))
    }

    /// The chosen part with `rule`.
    pub fn holder(&self, rule: usize) -> Option<&Part> {
        self.chosen.iter().map(|&part| &self.parts[part]).find(|part| part.own.contains(&rule))
    }

    /// The parts that show the most for their size, the smallest first.
    pub fn front(&self) -> Vec<&Part> {
        let mut parts: Vec<_> = self.parts.iter().collect();
        parts.sort_by_key(|part| part.priced.size);
        let mut bar = 0.1;
        parts.retain(|part| {
            let is_better = part.surplus > bar;
            bar = if is_better { 1.1 * part.surplus } else { bar };
            is_better
        });
        parts
    }

    pub fn add(&mut self, part: Part) {
        let mut choice = self.without(&part.own);
        let is_new = !self.chosen.iter().any(|&other| overlap(&self.parts[other].own, &part.own));
        choice.push(self.parts.len());
        self.parts.push(part);
        let surplus = choice.iter().map(|&part| self.whole_surplus(part)).sum();
        if surplus > self.best_surplus {
            (self.best, self.best_surplus) = (choice.clone(), surplus);
        }
        if is_new || self.surplus(&choice) > self.surplus(&self.chosen) + 0.05 {
            self.chosen = choice;
        }
    }

    fn whole_surplus(&self, part: usize) -> f64 {
        let Part { priced, surplus, .. } = &self.parts[part];
        (priced.whole - priced.value + surplus).round().max(0.0)
    }

    /// What [`bound`](Self::bound) should prove.
    pub fn value(&self, goal: &Goal) -> u64 {
        let floors = goal.own_rules().map(|rule| goal.terms.floor(rule));
        floors.fold(self.best_surplus as u64, u64::saturating_add)
    }

    pub fn bound(&self, goal: &Goal) -> JointBound {
        let useful = self.best.iter().filter(|&&part| self.whole_surplus(part) > 0.0);
        let priced: Vec<_> = useful.map(|&part| &self.parts[part]).collect();
        let is_left = |rule: &usize| !priced.iter().any(|part| part.own.contains(rule));
        let counted = goal.own_rules().filter(is_left).filter(|&rule| goal.terms.floor(rule) > 0);
        let parts = priced.iter().map(|part| part.priced.proof.clone());
        JointBound {
            criterion: goal.terms.criterion,
            caps: goal.terms.caps.clone(),
            parts: parts.chain(counted.map(|rule| JointPart::Counting { rule })).collect(),
        }
    }
}
