//! Which shapes to price next: those that promise the most for their size.

use rustc_hash::FxHashMap;

use super::goal::{Goal, Shape};
use super::packing::{Packing, Part};
use super::prices::Prices;
use super::trial::Piece;
use super::tune;
use crate::model::Kind;

/// The share of a pressure that a new piece is expected to add to the bound.
const YIELD: f64 = 0.3;
/// What any piece may add, whatever its pressure.
const HOPE: f64 = 0.02;
/// A trial's fixed work, as a size.
const OVERHEAD: f64 = 50_000.0;
/// The latest parts that may grow although they are not chosen.
const RUNNERS_UP: usize = 8;
/// The rules of the bounded criterion that start parts of their own.
const MOST_SEEDS: usize = 48;

pub(super) struct Proposal {
    pub shape: Shape,
    pub start: Prices,
    /// What it must prove to be chosen.
    pub to_beat: f64,
    /// An estimate.
    pub size: f64,
    pub merit: f64,
    /// The pieces that it inherits.
    pub history: Vec<(Piece, f64, f64)>,
    /// The new piece with its pressure, and the value and size without it.
    pub step: Option<(Piece, f64, f64, f64)>,
}

/// What trials have shown.
#[derive(Default)]
pub(super) struct Experience {
    /// By shape: the greatest size that it was found to pass, or `usize::MAX` once it is priced.
    pub tried: FxHashMap<Shape, usize>,
    /// By piece: the share of its pressure that it last added.
    pub yields: FxHashMap<Piece, f64>,
    /// By piece: the factor by which it last grew a part.
    pub growths: FxHashMap<Piece, f64>,
}

pub(super) struct Proposer<'a> {
    pub goal: &'a Goal<'a>,
    pub packing: &'a Packing,
    pub experience: &'a Experience,
    /// The greatest size.
    pub limit: usize,
}

impl Proposer<'_> {
    /// The best first.
    pub fn proposals(&self) -> Vec<Proposal> {
        let (goal, packing) = (self.goal, self.packing);
        let mut proposals: Vec<_> = self.seeds().collect();
        let is_outgrown = |index: usize| {
            let (shape, later) = (&packing.parts[index].priced.shape, &packing.parts[index + 1..]);
            later.iter().any(|later| shape.is_within(&later.priced.shape))
        };
        let others = (0..packing.parts.len()).rev().filter(|index| !packing.chosen.contains(index));
        let runners_up = others.filter(|&index| !is_outgrown(index)).take(RUNNERS_UP);
        for part in packing.chosen.iter().copied().chain(runners_up).map(|i| &packing.parts[i]) {
            for &(piece, pressure) in &part.priced.hints {
                proposals.extend(self.grown(part, None, piece, pressure));
                if let Piece::Rule(rule) = piece
                    && let Some(other) = packing.holder(rule)
                    && !other.own.iter().any(|rule| part.own.contains(rule))
                {
                    proposals.extend(self.grown(part, Some(other), piece, pressure));
                }
            }
        }
        proposals.retain(|proposal| self.is_new(&proposal.shape));
        proposals.sort_by(|a, b| b.merit.total_cmp(&a.merit));
        proposals
    }

    /// Whether `shape` may fit, and may prove more than the parts so far do of its own rules.
    fn is_new(&self, shape: &Shape) -> bool {
        let covers = |part: &Part| {
            shape.is_within(&part.priced.shape) && part.own.iter().all(|r| shape.rules.contains(r))
        };
        self.experience.tried.get(shape).is_none_or(|&passed| passed < self.limit)
            && !self.packing.parts.iter().any(covers)
    }

    /// A part for each rule that costs the plan more than its floor.
    fn seeds(&self) -> impl Iterator<Item = Proposal> {
        let goal = self.goal;
        let open = |rule: usize| goal.planned(&[rule]) - goal.terms.floor(rule) as f64;
        let mut rules: Vec<_> = goal
            .useful
            .iter()
            .copied()
            .filter(|&rule| goal.is_own(rule) && open(rule) > 0.0)
            .collect();
        rules.sort_by(|&a, &b| open(b).total_cmp(&open(a)));
        rules.truncate(MOST_SEEDS);
        let changes =
            goal.useful.iter().find(|&&rule| goal.instance.rules[rule].kind == Kind::Changes);
        rules
            .into_iter()
            .filter(|&rule| self.packing.holder(rule).is_none())
            .map(move |rule| {
                let mut shape = Shape::default();
                for rule in changes
                    .copied()
                    .filter(|&changes| !goal.is_own(changes))
                    .into_iter()
                    .chain([rule])
                {
                    shape.add_rule(goal, rule);
                }
                Proposal {
                    shape,
                    start: Prices::default(),
                    to_beat: goal.terms.floor(rule) as f64,
                    size: goal.states(rule) * 32.0,
                    merit: open(rule) / OVERHEAD.sqrt(),
                    history: Vec::new(),
                    step: None,
                }
            })
            .filter(|proposal| proposal.size < 4.0 * self.limit as f64)
    }

    /// `part` with `piece`, and with all of `other`.
    fn grown(
        &self,
        part: &Part,
        other: Option<&Part>,
        piece: Piece,
        pressure: f64,
    ) -> Option<Proposal> {
        let (goal, priced) = (self.goal, &part.priced);
        let (mut shape, mut history) = (priced.shape.clone(), part.history.clone());
        let (mut value, mut start) = (priced.value, priced.prices.clone());
        let mut pressure = pressure;
        match piece {
            Piece::Rule(rule) => shape.add_rule(goal, rule),
            Piece::Colours => shape.has_colours = true,
            Piece::Lengths => shape.add_exact(&priced.too_long),
            Piece::Positions => shape.is_unfolded = true,
        }
        if let Some(other) = other {
            shape.join(&other.priced.shape);
            history.extend(
                other.history.iter().filter(|new| part.history.iter().all(|old| old.0 != new.0)),
            );
            (value, start) = (value + other.priced.value, start.plus(&other.priced.prices));
            let on_other =
                |hint: &&(Piece, f64)| matches!(hint.0, Piece::Rule(r) if other.own.contains(&r));
            pressure = priced.hints.iter().filter(on_other).map(|hint| hint.1).sum();
            pressure = (pressure - other.surplus).max(0.1 * pressure.min(part.surplus));
        } else if let Piece::Rule(rule) = piece
            && goal.is_own(rule)
        {
            value += goal.terms.floor(rule) as f64;
        }
        let own: Vec<_> = shape.rules.iter().copied().filter(|&rule| goal.is_own(rule)).collect();
        let floors: f64 = own.iter().map(|&rule| goal.terms.floor(rule) as f64).sum();
        let to_beat = floors + self.packing.to_beat(&own);
        let open = goal.planned(&own) - to_beat;
        if goal.planned(&own) <= super::trial::rounded(to_beat)
            && own.iter().all(|&r| {
                self.packing.holder(r).is_none_or(|h| h.priced.whole >= goal.planned(&h.own))
            })
        {
            return None;
        }

        // To make room, the pieces go that brought least for their size.
        let mut size = priced.size as f64 * self.growth(&priced.shape, &shape);
        let mut without = priced.size as f64;
        let is_too_large = |shape: &Shape| {
            self.experience
                .tried
                .get(shape)
                .is_some_and(|&passed| (self.limit..usize::MAX).contains(&passed))
        };
        while size > 2.0 * self.limit as f64 || is_too_large(&shape) {
            let worth = |index: &usize| history[*index].1 / history[*index].2.max(1.1).ln();
            let may_go = |index: &usize| {
                history[*index].0 != piece
                    && !matches!(history[*index].0, Piece::Rule(rule) if goal.is_own(rule) && history[*index].1 > 0.05)
            };
            let weakest =
                (0..history.len()).filter(may_go).min_by(|a, b| worth(a).total_cmp(&worth(b)))?;
            let (gone, gain, growth) = history.remove(weakest);
            match gone {
                Piece::Rule(rule) => shape.rules.retain(|&other| other != rule),
                Piece::Colours => (shape.has_colours, shape.exact) = (false, Vec::new()),
                Piece::Lengths => shape.exact.clear(),
                Piece::Positions => shape.is_unfolded = false,
            }
            (value, size, without) = (value - gain, size / growth, without / growth);
        }
        if !shape.rules.iter().any(|&rule| goal.is_own(rule)) {
            return None;
        }

        let expected = self.experience.yields.get(&piece).copied().unwrap_or(tune("YIELD", YIELD))
            * pressure
            + HOPE;
        // A part that is behind may still overtake.
        let behind = (to_beat - value).max(0.0);
        let gain = expected * (expected / (expected + behind)).powi(2);
        let gain = gain * open.max(0.5) / (gain + open.max(0.5));
        let merit = gain / (size + OVERHEAD).powf(tune("GAMMA", 0.5));
        Some(Proposal {
            shape,
            start,
            to_beat,
            size,
            merit,
            history,
            step: Some((piece, pressure, value, without)),
        })
    }

    /// An estimate of how many times larger `new` is than `old`.
    fn growth(&self, old: &Shape, new: &Shape) -> f64 {
        let goal = self.goal;
        let added = new.rules.iter().filter(|rule| !old.rules.contains(rule));
        let of_rule = |&rule: &usize| {
            self.experience.growths.get(&Piece::Rule(rule)).copied().unwrap_or(goal.states(rule))
        };
        let positions =
            if new.is_unfolded && !old.is_unfolded { goal.instance.cars as f64 } else { 1.0 };
        added.map(of_rule).product::<f64>() * positions * goal.lanes(new) / goal.lanes(old)
    }
}
