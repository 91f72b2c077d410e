//! Which cars are alike enough that exchanging them disturbs little.

use std::ops::Range;

use super::sequence::Sequence;
use crate::model::{ClassId, Criterion, OptionSet};

/// Classes that count as similar to one class, and the most classes for which they are listed.
const NEIGHBOURS: usize = 12;
const MOST_CLASSES: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Likeness {
    /// The same hard and high-priority ratios.
    High,
    Colour,
    ColourAndHigh,
    /// The same ratios and selections, whatever the colour.
    Options,
    /// Other options, but few of them.
    Close,
}

impl Likeness {
    pub const COUNT: usize = 5;
}

/// For each class, the cars that are like it. Cars go by the sequence's numbers.
#[derive(Default)]
pub(super) struct SimilarCars {
    cars: Vec<u32>,
    groups: Vec<Range<u32>>,
}

impl SimilarCars {
    /// Lists them, unless that has been done.
    pub fn build(&mut self, line: &Sequence, likeness: Likeness) {
        if self.groups.is_empty() {
            *self = Self::new(line, likeness);
        }
    }

    fn new(line: &Sequence, likeness: Likeness) -> Self {
        let problem = &line.problem;
        let numbers: Vec<_> = problem.car_numbers().collect();
        let is_high = |&rule: &usize| {
            matches!(problem.ratios[rule].criterion, Criterion::High | Criterion::Hard)
        };
        let high: OptionSet = (0..problem.ratios.len()).filter(is_high).collect();
        let mut classes: Vec<_> = problem.built().map(ClassId::index).collect();
        let mut similar = Self { cars: Vec::new(), groups: vec![0..0; numbers.len()] };
        let mut add = |members: &[usize], cars: &mut dyn Iterator<Item = u32>| {
            let start = similar.cars.len() as u32;
            similar.cars.extend(cars);
            members
                .iter()
                .for_each(|&class| similar.groups[class] = start..similar.cars.len() as u32);
        };
        if likeness == Likeness::Close && classes.len() <= MOST_CLASSES {
            let mut others = Vec::new();
            for &class in &classes {
                let distance = |&other: &usize| {
                    let apart = problem.has[class].0 ^ problem.has[other].0;
                    (
                        if apart == 0 {
                            u32::MAX
                        } else {
                            apart.count_ones() + (apart & high.0).count_ones()
                        },
                        other,
                    )
                };
                others.clear();
                others.extend(classes.iter().map(distance));
                let count = NEIGHBOURS.min(others.len().div_ceil(3));
                others.select_nth_unstable(count - 1);
                add(
                    &[class],
                    &mut others[..count].iter().flat_map(|other| numbers[other.1].clone().take(16)),
                );
            }
            return similar;
        }
        let key = |class: usize| match (likeness, problem.colours[class], problem.has[class].0) {
            (Likeness::High | Likeness::Close, _, has) => (0, has & high.0, &[][..]),
            (Likeness::Colour, colour, _) => (colour, 0, &[][..]),
            (Likeness::ColourAndHigh, colour, has) => (colour, has & high.0, &[][..]),
            (Likeness::Options, _, has) => (0, has, line.trackers.signature(ClassId::new(class))),
        };
        classes.sort_by_key(|&class| key(class));
        for group in classes.chunk_by(|&a, &b| key(a) == key(b)) {
            add(group, &mut group.iter().flat_map(|&class| numbers[class].clone()));
        }
        similar
    }

    #[inline(always)]
    pub fn of(&self, class: ClassId) -> &[u32] {
        let group = &self.groups[class.index()];
        &self.cars[group.start as usize..group.end as usize]
    }
}
