//! Which shapes to price next: those that promise the most for their size.

use rustc_hash::FxHashMap;

use super::goal::{Goal, Shape};
use super::packing::{Credit, Packing, Part};
use super::prices::Prices;
use super::trial::Piece;
use crate::model::{Criterion, Kind};

/// The share of a pressure that a new piece is expected to add to the bound.
pub(super) const YIELD: f64 = 0.4;
/// What any piece may add, whatever its pressure.
const HOPE: f64 = 0.02;
/// A trial's fixed work, as a size.
const OVERHEAD: f64 = 50_000.0;
/// What is left of a part's hopes after each trial without a gain.
const AFTER_A_MISS: f64 = 0.5;
/// Splitting into cases costs about as much as pricing a part this many times as large.
const CASES_COST: f64 = 20.0;
/// Before a part grows past this size, it is tried without a piece that multiplies it by this much.
const COSTLY_SIZE: f64 = 300_000.0;
const COSTLY_GROWTH: f64 = 3.0;
/// The latest parts that may grow although they are not chosen.
const RUNNERS_UP: usize = 8;
/// The rules of the bounded criterion that start parts of their own.
const MOST_SEEDS: usize = 48;

#[derive(Clone, Default)]
pub(super) struct Proposal {
    pub shape: Shape,
    pub start: Prices,
    /// The value that it is sure of, and its size, as far as they can be told.
    pub value: f64,
    pub size: f64,
    /// What it must prove to be of use.
    pub to_beat: f64,
    pub merit: f64,
    pub credits: Vec<Credit>,
    /// The trials in a row that have led to it without a gain.
    pub misses: i32,
    pub change: Change,
}

/// What sets a proposal apart from the part that it comes from.
#[derive(Clone, Copy, Default)]
pub(super) enum Change {
    #[default]
    Other,
    /// A piece with its pressure, and the size without it.
    Adds(Piece, f64, f64),
    /// A piece is left out of the part with this number, to see what it is worth.
    Drops(Piece, usize),
}

/// A part that bounds a capped criterion. Its rules use up much of that cap.
pub(super) struct Lender {
    pub criterion: Criterion,
    pub shape: Shape,
    pub prices: Prices,
    pub surplus: f64,
    pub credits: Vec<Credit>,
}

/// What trials have shown.
#[derive(Default)]
pub(super) struct Experience {
    /// By shape: the greatest size that it was found to pass, or `usize::MAX` once it is priced.
    pub tried: FxHashMap<Shape, usize>,
    /// By piece: the share of its pressure that it has added of late.
    pub yields: FxHashMap<Piece, f64>,
    /// By rule: the factor by which it last grew a part.
    pub growths: FxHashMap<usize, f64>,
}

pub(super) struct Proposer<'a> {
    pub goal: &'a Goal<'a>,
    pub packing: &'a Packing,
    pub lenders: &'a [Lender],
    pub experience: &'a Experience,
    /// The greatest size.
    pub limit: usize,
}

impl Proposer<'_> {
    /// The best first.
    pub fn proposals(&self) -> Vec<Proposal> {
        let packing = self.packing;
        let mut proposals = self.seeds();
        let is_outgrown = |index: usize| {
            let (shape, later) = (&packing.parts[index].priced.shape, &packing.parts[index + 1..]);
            later
                .iter()
                .any(|later| !later.priced.shape.has_cases && shape.is_within(&later.priced.shape))
        };
        let others = (0..packing.parts.len()).rev().filter(|index| !packing.chosen.contains(index));
        let runners_up = others.filter(|&index| !is_outgrown(index)).take(RUNNERS_UP);
        for index in packing.chosen.iter().copied().chain(runners_up) {
            let mut larger = self.larger(&packing.parts[index]);
            larger.retain(|proposal| self.is_new(&proposal.shape));
            let best = larger.iter().max_by(|a, b| a.merit.total_cmp(&b.merit));
            proposals.extend(best.and_then(|best| self.leaner(index, best)));
            proposals.extend(larger);
        }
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
    fn seeds(&self) -> Vec<Proposal> {
        let (goal, rules) = (self.goal, &self.goal.instance.rules);
        let open = |rule: usize| goal.planned(&[rule]) - goal.terms.floor(rule) as f64;
        let mut seeds: Vec<_> = goal.useful.iter().copied().filter(|&r| open(r) > 0.0).collect();
        seeds.sort_by(|&a, &b| open(b).total_cmp(&open(a)));
        seeds.truncate(MOST_SEEDS);
        seeds.retain(|&rule| self.packing.holder(rule).is_none());
        let mut capped = goal.useful.iter().filter(|&&rule| !goal.is_own(rule));
        let changes = capped.find(|&&rule| rules[rule].kind == Kind::Changes);
        let seed = |rule: usize| {
            let mut shape = Shape::default();
            changes.into_iter().chain([&rule]).for_each(|&rule| shape.add_rule(goal, rule));
            let size = goal.states(rule) * goal.lanes(&shape);
            let (to_beat, merit) = (goal.floors(&[rule]), open(rule) / (size + OVERHEAD).sqrt());
            Proposal { shape, size, to_beat, merit, ..Proposal::default() }
        };
        let fits = |seed: &Proposal| seed.size < self.limit as f64 && self.is_new(&seed.shape);
        seeds.into_iter().map(seed).filter(fits).collect()
    }

    /// `part` with one more piece, with another part, or with a lender's rules.
    fn larger(&self, part: &Part) -> Vec<Proposal> {
        let (goal, priced, mut larger) = (self.goal, &part.priced, Vec::new());
        let base = part.proposal();
        if priced.shape.has_cases {
            return larger;
        }
        for &(piece, pressure) in &priced.hints {
            let mut grown = base.clone();
            match piece {
                Piece::Rule(rule) => grown.shape.add_rule(goal, rule),
                Piece::Colours => grown.shape.has_colours = true,
                Piece::Lengths => grown.shape.add_exact(&priced.too_long),
                Piece::Positions => grown.shape.is_unfolded = true,
                Piece::Cases => grown.shape.has_cases = true,
            }
            grown.value += goal.floors(&grown.shape.rules) - goal.floors(&part.own);
            larger.extend(self.rated(part, grown, Some(piece), pressure));

            let Piece::Rule(rule) = piece else { continue };
            let is_apart = |other: &&Part| !other.own.iter().any(|rule| part.own.contains(rule));
            let Some(other) = self.packing.holder(rule).filter(is_apart) else { continue };
            let mut joined =
                base.joined(&other.priced.shape, &other.priced.prices, 1.0, &other.credits);
            joined.value += other.priced.likely;
            let is_held =
                |hint: &&(Piece, f64)| other.own.iter().any(|&r| hint.0 == Piece::Rule(r));
            let pressure: f64 = priced.hints.iter().filter(is_held).map(|hint| hint.1).sum();
            let pressure = (pressure - other.surplus).max(0.1 * pressure.min(part.surplus));
            larger.extend(self.rated(part, joined, Some(piece), pressure));
        }
        for lender in self.lenders {
            let new = |credit: &&Credit| base.credits.iter().all(|old| old.piece != credit.piece);
            let all: f64 = lender.credits.iter().map(|credit| credit.gain + HOPE).sum();
            let fresh: f64 =
                lender.credits.iter().filter(new).map(|credit| credit.gain + HOPE).sum();
            let multiplier = priced.prices.multiplier(lender.criterion);
            let mut joined =
                base.joined(&lender.shape, &lender.prices, multiplier, &lender.credits);
            joined.value += goal.floors(&joined.shape.rules) - goal.floors(&part.own);
            let gain = multiplier.max(HOPE) * lender.surplus * (fresh + HOPE) / (all + HOPE);
            larger.extend(self.rated(part, joined, None, gain / YIELD));
        }
        larger
    }

    /// Fits a larger version of `part` within the limit, and works out its merit.
    fn rated(
        &self,
        part: &Part,
        mut new: Proposal,
        piece: Option<Piece>,
        pressure: f64,
    ) -> Option<Proposal> {
        let (goal, packing) = (self.goal, self.packing);
        let mut without = new.size;
        new.size *= self.growth(&part.priced.shape, &new.shape);
        let passes = |shape: &Shape| {
            self.experience
                .tried
                .get(shape)
                .is_some_and(|&passed| (self.limit..usize::MAX).contains(&passed))
        };
        while new.size > 1.5 * self.limit as f64 || passes(&new.shape) {
            let may_go = new.credits.iter().filter(|credit| Some(credit.piece) != piece);
            let weakest = *may_go.min_by(|a, b| a.worth().total_cmp(&b.worth()))?;
            new.drop(goal, weakest);
            without /= weakest.growth;
        }
        let own: Vec<_> =
            new.shape.rules.iter().copied().filter(|&rule| goal.is_own(rule)).collect();
        new.to_beat = goal.floors(&own) + packing.to_beat(&own);
        let is_closed = |&rule: &usize| match packing.holder(rule) {
            Some(holder) => holder.priced.whole >= goal.planned(&holder.own),
            None => goal.floors(&[rule]) >= goal.planned(&[rule]),
        };
        if own.iter().all(is_closed) || goal.planned(&own) <= new.to_beat {
            return None;
        }

        let share = piece.and_then(|piece| self.experience.yields.get(&piece)).unwrap_or(&YIELD);
        let expected = (share * pressure + HOPE) * AFTER_A_MISS.powi(new.misses);
        // A part that is behind may still overtake, and none gains more than the plan leaves open.
        let (behind, open) = ((new.to_beat - new.value).max(0.0), goal.planned(&own) - new.to_beat);
        let gain = expected * (expected / (expected + behind)).powi(2);
        new.merit = gain * open
            / (gain + open)
            / ((new.size + OVERHEAD) * if new.shape.has_cases { CASES_COST } else { 1.0 }).sqrt();
        new.change = piece.map_or(Change::Other, |piece| Change::Adds(piece, pressure, without));
        Some(new)
    }

    /// Before a part grows into the costly `next`, it is tried without the piece that may be worth
    /// least by now.
    fn leaner(&self, index: usize, next: &Proposal) -> Option<Proposal> {
        let part = &self.packing.parts[index];
        let doubtful = part.credits.iter().filter(|c| !c.is_fresh && c.growth > COSTLY_GROWTH);
        let weakest = *doubtful.min_by(|a, b| a.worth().total_cmp(&b.worth()))?;
        let mut lean = part.proposal();
        lean.drop(self.goal, weakest);
        lean.to_beat = part.priced.likely - 1.0;
        (lean.merit, lean.change) = (1.1 * next.merit, Change::Drops(weakest.piece, index));
        let is_untried = !self.experience.tried.contains_key(&lean.shape);
        (is_untried && next.size > COSTLY_SIZE).then_some(lean)
    }

    /// An estimate of how many times larger `new` is than `old`.
    fn growth(&self, old: &Shape, new: &Shape) -> f64 {
        let (goal, growths) = (self.goal, &self.experience.growths);
        let added = new.rules.iter().filter(|rule| !old.rules.contains(rule));
        let rules = added.map(|rule| growths.get(rule).copied().unwrap_or(goal.states(*rule)));
        let positions = if new.is_unfolded && !old.is_unfolded { goal.instance.cars } else { 1 };
        rules.product::<f64>() * positions as f64 * goal.lanes(new) / goal.lanes(old)
    }
}

impl Part {
    /// This part once more.
    pub fn proposal(&self) -> Proposal {
        Proposal {
            shape: self.priced.shape.clone(),
            start: self.priced.prices.clone(),
            value: self.priced.likely,
            size: self.priced.size as f64,
            credits: self.credits.clone(),
            misses: self.misses,
            ..Proposal::default()
        }
    }
}

impl Proposal {
    /// With another part, whose values count `times` over.
    fn joined(&self, shape: &Shape, prices: &Prices, times: f64, credits: &[Credit]) -> Self {
        let mut joined = Self { start: self.start.plus(prices, times), ..self.clone() };
        joined.shape.join(shape);
        let new =
            credits.iter().filter(|new| self.credits.iter().all(|old| old.piece != new.piece));
        joined.credits.extend(new.map(|&credit| Credit { gain: credit.gain * times, ..credit }));
        joined
    }

    fn drop(&mut self, goal: &Goal, credit: Credit) {
        let (floors, shape) = (goal.floors(&self.shape.rules), &mut self.shape);
        match credit.piece {
            Piece::Rule(rule) => shape.rules.retain(|&other| other != rule),
            Piece::Colours => {
                shape.has_colours =
                    shape.rules.iter().any(|&r| goal.instance.rules[r].kind == Kind::Changes);
                shape.exact.clear();
            }
            Piece::Lengths => shape.exact.clear(),
            Piece::Positions => shape.is_unfolded = false,
            Piece::Cases => shape.has_cases = false,
        }
        self.value -= credit.gain + floors - goal.floors(&shape.rules);
        self.size /= credit.growth;
        self.credits.retain(|other| other.piece != credit.piece);
    }
}
