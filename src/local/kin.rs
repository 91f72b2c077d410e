//! Which cars are alike enough that exchanging them disturbs little.

use std::ops::Range;

use crate::model::{ClassId, Criterion, OptionSet, Problem};

/// Classes that count as similar to one class, and the most classes for which they are listed.
const NEIGHBOURS: usize = 12;
const MOST_CLASSES: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kin {
    /// The same high-priority options.
    High,
    Colour,
    ColourAndHigh,
    /// The same options, whatever the colour.
    Options,
    /// Other options, but few of them.
    Similar,
}

impl Kin {
    pub const ALL: [Self; 5] =
        [Self::High, Self::Colour, Self::ColourAndHigh, Self::Options, Self::Similar];
}

/// For each class, the cars that are its kin. Cars go by [`Problem::car_numbers`].
pub(super) struct Kinship {
    cars: Vec<u32>,
    groups: Vec<Range<u32>>,
}

impl Kinship {
    pub fn new(problem: &Problem, kin: Kin) -> Self {
        let numbers: Vec<_> = problem.car_numbers().collect();
        let is_high = |&rule: &usize| problem.ratios[rule].criterion == Criterion::High;
        let high: OptionSet = (0..problem.ratios.len()).filter(is_high).collect();
        let mut classes: Vec<_> = problem.built().map(ClassId::index).collect();
        let mut kinship = Self { cars: Vec::new(), groups: vec![0..0; numbers.len()] };
        let mut add = |members: &[usize], cars: &mut dyn Iterator<Item = u32>| {
            let start = kinship.cars.len() as u32;
            kinship.cars.extend(cars);
            members
                .iter()
                .for_each(|&class| kinship.groups[class] = start..kinship.cars.len() as u32);
        };
        if kin == Kin::Similar && classes.len() <= MOST_CLASSES {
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
            return kinship;
        }
        let key = |class: usize| match (kin, problem.colours[class], problem.has[class].0) {
            (Kin::High | Kin::Similar, _, has) => (0, has & high.0),
            (Kin::Colour, colour, _) => (colour, 0),
            (Kin::ColourAndHigh, colour, has) => (colour, has & high.0),
            (Kin::Options, _, has) => (0, has),
        };
        classes.sort_by_key(|&class| key(class));
        for group in classes.chunk_by(|&a, &b| key(a) == key(b)) {
            add(group, &mut group.iter().flat_map(|&class| numbers[class].clone()));
        }
        kinship
    }

    #[inline(always)]
    pub fn of(&self, class: ClassId) -> &[u32] {
        let group = &self.groups[class.index()];
        &self.cars[group.start as usize..group.end as usize]
    }
}
