//! Draws moves. A tactic is a shape of move, a way to pick its first car, and a way to pick the
//! second.

use std::ops::Range;

use super::aim::PAINT;
use super::dice::Dice;
use super::sequence::Sequence;
use super::similar::{Likeness, SimilarCars};
use crate::model::Criterion;
use crate::rules::{Move, Piece};

/// Moves that shift cars reach no further than this, so that making one stays cheap on long lines.
const LONGEST_SHIFT: usize = 1500;

/// The cars that a move picks up around a chosen one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Grip {
    Car,
    /// A few cars from it on.
    Few,
    /// From it to one end of its batch.
    Tail,
    Batch,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shape {
    Reverse(Grip),
    /// What is moved, and what it is put beside.
    Insert(Grip, Grip),
    Swap(Grip),
    /// A swap with as many cars elsewhere, which shifts nothing in between.
    Exchange(Grip),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum First {
    Any,
    /// Beside a ratio's broken window.
    Broken,
    /// Where a rule with a tracker pays.
    Breach,
    /// At a colour change.
    Edge,
    /// One that a replan adds.
    New,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Second {
    Any,
    Near,
    /// Within a replan's shift limit.
    Reachable,
    New,
    Similar(Likeness),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Tactic {
    pub shape: Shape,
    pub first: First,
    pub second: Second,
}

#[derive(Default)]
pub(super) struct Proposer {
    /// By likeness; empty until a tactic needs it.
    similar: [SimilarCars; Likeness::COUNT],
    /// Cuts that were at a broken window when last seen.
    broken: Vec<u32>,
    /// The positions of each place where a tracker's rule paid when last seen.
    breaches: Vec<Range<u32>>,
}

impl Proposer {
    /// The tactics that move only a replan's new cars.
    pub fn fitting_tactics(&mut self, line: &Sequence) -> Vec<Tactic> {
        self.similar[Likeness::Colour as usize].build(line, Likeness::Colour);
        let tactic = |shape, second| Tactic { shape, first: First::New, second };
        let seconds = [Second::Any, Second::Near, Second::Similar(Likeness::Colour)];
        let insertions = seconds.map(|second| tactic(Shape::Insert(Grip::Car, Grip::Car), second));
        insertions.into_iter().chain([tactic(Shape::Swap(Grip::Car), Second::New)]).collect()
    }

    /// Every tactic that makes sense for the criteria that `line` follows.
    pub fn tactics(&mut self, line: &Sequence) -> Vec<Tactic> {
        use Grip::{Batch, Car, Few, Tail};
        use Shape::{Exchange, Insert, Reverse, Swap};
        let mut shapes =
            vec![Reverse(Car), Insert(Car, Car), Insert(Few, Car), Swap(Car), Swap(Few)];
        let mut firsts = vec![First::Any, First::Broken];
        let mut likenesses = vec![Likeness::High, Likeness::Close];
        if line.follows(Criterion::Low as usize) || line.trackers.are_active() {
            likenesses.push(Likeness::Options);
        }
        if line.batches.is_some() && line.follows(PAINT) {
            shapes.extend([
                Reverse(Batch),
                Insert(Batch, Batch),
                Insert(Batch, Car),
                Insert(Tail, Batch),
            ]);
            shapes.extend([Swap(Batch), Swap(Tail)]);
            firsts.push(First::Edge);
            likenesses.extend([Likeness::Colour, Likeness::ColourAndHigh]);
        }
        if line.trackers.are_active() {
            firsts.push(First::Breach);
        }
        // Shifts are dear where rules or old places depend on the position.
        if line.trackers.are_active() || line.places.is_some() {
            shapes.push(Exchange(Few));
            shapes.extend(line.batches.iter().flat_map(|_| [Exchange(Batch), Exchange(Tail)]));
        }
        for &likeness in &likenesses {
            self.similar[likeness as usize].build(line, likeness);
        }
        let seconds: Vec<_> = [Second::Any, Second::Near]
            .into_iter()
            .chain(line.places.as_ref().map(|_| Second::Reachable))
            .chain(likenesses.into_iter().map(Second::Similar))
            .collect();
        let pairs =
            firsts.iter().flat_map(|&first| seconds.iter().map(move |&second| (first, second)));
        let has_new = line.places.as_ref().is_some_and(|places| !places.new.is_empty());
        pairs
            .flat_map(|(first, second)| {
                shapes.iter().map(move |&shape| Tactic { shape, first, second })
            })
            .chain(if has_new { self.fitting_tactics(line) } else { Vec::new() })
            .collect()
    }

    /// Lists the violations afresh.
    pub fn survey(&mut self, line: &Sequence) {
        self.broken.clear();
        self.broken
            .extend((0..line.classes.len() as u32).filter(|&cut| line.is_broken_at(cut as usize)));
    }

    pub fn list_breaches(&mut self, line: &Sequence) {
        let open = std::array::from_fn(|criterion| line.is_open(criterion));
        line.trackers.breaches(&line.classes, open, &mut self.breaches);
    }

    /// Notes the violations that `change` has just made or moved, and forgets one that is gone.
    pub fn follow<const N: usize>(&mut self, line: &Sequence, change: &Move<N>, dice: &mut Dice) {
        let len = line.classes.len();
        for cut in change.placed().map(|(to, _)| to).chain([change.end()]) {
            let place = (dice.below(len) + cut) % self.broken.len().max(1);
            if self.broken.get(place).is_some_and(|&old| !line.is_broken_at(old as usize)) {
                self.broken.swap_remove(place);
            }
            if self.broken.len() < len && cut < len && line.is_broken_at(cut) {
                self.broken.push(cut as u32);
            }
        }
    }

    /// The positions of a move's two cars.
    #[inline(always)]
    fn cars(&self, line: &Sequence, tactic: Tactic, dice: &mut Dice) -> Option<(usize, usize)> {
        let len = line.classes.len();
        let first = match (tactic.first, &line.batches) {
            (First::Broken, _) if !self.broken.is_empty() => {
                let cut = self.broken[dice.below(self.broken.len())] as usize;
                (cut + dice.bits(2)).saturating_sub(2).min(len - 1)
            }
            (First::Breach, _) if !self.breaches.is_empty() => {
                let cars = &self.breaches[dice.below(self.breaches.len())];
                cars.start as usize + ((dice.bits(16) * cars.len()) >> 16)
            }
            (First::New, _) => new_car(line, dice)?,
            (First::Edge, Some(batches)) => {
                let batch = batches.around(dice.below(len));
                if dice.coin() { batch.start } else { batch.end - 1 }
            }
            _ => dice.below(len),
        };
        let second = match tactic.second {
            Second::Any
                if len <= LONGEST_SHIFT
                    || matches!(tactic.shape, Shape::Swap(_) | Shape::Exchange(_)) =>
            {
                dice.below(len)
            }
            Second::Any => (first + dice.below(LONGEST_SHIFT)).wrapping_sub(LONGEST_SHIFT / 2),
            Second::Near => {
                let reach = 4 << dice.bits(2);
                (first + dice.below(2 * reach + 1)).wrapping_sub(reach)
            }
            Second::New => new_car(line, dice)?,
            Second::Reachable => {
                let reach =
                    line.places.as_ref().map_or(0, |places| places.max_shift.min(LONGEST_SHIFT));
                (first + dice.below(2 * reach + 1)).wrapping_sub(reach)
            }
            Second::Similar(likeness) => {
                let cars = self.similar[likeness as usize].of(line.classes[first]);
                line.positions[cars[dice.below(cars.len())] as usize] as usize
            }
        };
        (second < len).then_some((first, second))
    }

    #[inline(always)]
    pub fn reversal(
        &self,
        line: &Sequence,
        tactic: Tactic,
        grip: Grip,
        dice: &mut Dice,
    ) -> Option<Move<1>> {
        let (a, b) = self.cars(line, tactic, dice)?;
        let (a, b) = (beside(line, a, grip, dice), beside(line, b, grip, dice));
        let cars = a.min(b)..a.max(b);
        (2..=LONGEST_SHIFT).contains(&cars.len()).then_some(Move([Piece::new(cars, true)]))
    }

    #[inline(always)]
    pub fn insertion(
        &self,
        line: &Sequence,
        tactic: Tactic,
        grips: (Grip, Grip),
        dice: &mut Dice,
    ) -> Option<Move<2>> {
        let (a, b) = self.cars(line, tactic, dice)?;
        let few = 2 + dice.bits(3);
        let (cars, to) = (pick_up(line, a, grips.0, few, dice), beside(line, b, grips.1, dice));
        let moved = Piece::new(cars.clone(), dice.coin());
        let forwards = to > cars.end;
        let passed = Piece::new(if forwards { cars.end..to } else { to..cars.start }, false);
        (passed.start < passed.end && passed.len() <= LONGEST_SHIFT).then_some(Move(if forwards {
            [passed, moved]
        } else {
            [moved, passed]
        }))
    }

    #[inline(always)]
    pub fn swap(
        &self,
        line: &Sequence,
        tactic: Tactic,
        grip: Grip,
        dice: &mut Dice,
    ) -> Option<Move<3>> {
        let (a, b) = self.cars(line, tactic, dice)?;
        let few = 2 + dice.bits(2);
        let left = pick_up(line, a.min(b), grip, few, dice);
        let right = pick_up(line, a.max(b), grip, few, dice);
        let between = left.end..right.start;
        let cheap = left.len() == right.len() || between.len() <= LONGEST_SHIFT;
        let idle = grip == Grip::Car && line.classes[a] == line.classes[b] && line.places.is_none();
        (!between.is_empty() && cheap && !idle).then(|| {
            Move([
                Piece::new(right, dice.coin()),
                Piece::new(between, false),
                Piece::new(left, dice.coin()),
            ])
        })
    }

    #[inline(always)]
    pub fn exchange(
        &self,
        line: &Sequence,
        tactic: Tactic,
        grip: Grip,
        dice: &mut Dice,
    ) -> Option<Move<3>> {
        let (a, b) = self.cars(line, tactic, dice)?;
        let few = 2 + dice.bits(5);
        let picked = pick_up(line, a, grip, few, dice);
        // The two cars take each other's place, so the other piece lies around `b` as this one does
        // around `a`, or as its mirror image.
        let reversed = dice.coin();
        let start = b.checked_sub(if reversed { picked.end - 1 - a } else { a - picked.start })?;
        let other = start..start + picked.len();
        let (left, right) = if picked.start < start { (picked, other) } else { (other, picked) };
        let between = Piece::new(left.end..right.start, false);
        (left.end < right.start && right.end <= line.classes.len())
            .then(|| Move([Piece::new(right, reversed), between, Piece::new(left, reversed)]))
    }
}

#[inline(always)]
fn pick_up(line: &Sequence, car: usize, grip: Grip, few: usize, dice: &mut Dice) -> Range<usize> {
    match (grip, &line.batches) {
        (Grip::Batch, Some(batches)) => batches.around(car),
        (Grip::Tail, Some(batches)) => {
            let batch = batches.around(car);
            if dice.coin() { batch.start..car + 1 } else { car..batch.end }
        }
        (Grip::Few, _) => car..line.classes.len().min(car + few),
        _ => car..car + 1,
    }
}

#[inline(always)]
fn new_car(line: &Sequence, dice: &mut Dice) -> Option<usize> {
    let cars = &line.places.as_ref()?.new;
    Some(line.positions[*cars.get(dice.below(cars.len()))? as usize] as usize)
}

/// A cut on either side of what `grip` picks up at `car`.
#[inline(always)]
fn beside(line: &Sequence, car: usize, grip: Grip, dice: &mut Dice) -> usize {
    let cars = pick_up(line, car, grip, 1, dice);
    if dice.coin() { cars.start } else { cars.end }
}
