//! The collisions found so far, and the hard rules that are still free for another.

use std::ops::Range;

use fixedbitset::FixedBitSet;

use crate::model::{Criterion, Instance, Rule, Selection};
use crate::words::{listed, quoted};

pub(crate) struct Collision {
    /// The least that its rules cost together, weights included.
    pub cost: u64,
    pub words: String,
}

pub(super) struct Finding<'a> {
    pub instance: &'a Instance,
    pub found: Vec<Collision>,
    free: FixedBitSet,
    /// The classes that have cars.
    built: FixedBitSet,
}

impl<'a> Finding<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        let (rules, classes) = (&instance.rules, &instance.classes);
        let free = (0..rules.len()).filter(|&rule| rules[rule].criterion == Criterion::Hard);
        let mut built = FixedBitSet::with_capacity(classes.len());
        built.extend((0..classes.len()).filter(|&class| classes[class].demand > 0));
        Self { instance, found: Vec::new(), free: free.collect(), built }
    }

    pub fn free_rules(&self) -> Vec<(usize, &'a Rule)> {
        self.free.ones().map(|rule| (rule, &self.instance.rules[rule])).collect()
    }

    pub fn is_free(&self, rule: usize) -> bool {
        self.free.contains(rule)
    }

    /// The classes with cars that `selection` matches.
    pub fn classes(&self, selection: &Selection) -> FixedBitSet {
        let mut classes = self.built.clone();
        classes.intersect_with(&selection.classes);
        classes
    }

    pub fn cars(&self, classes: impl Iterator<Item = usize>) -> i64 {
        classes.map(|class| i64::from(self.instance.classes[class].demand)).sum()
    }

    /// The work of one operation on sets of classes.
    pub fn set_work(&self) -> u64 {
        self.instance.classes.len() as u64 / 1024 + 2
    }

    /// The work of going through all classes.
    pub fn class_work(&self) -> u64 {
        self.instance.classes.len() as u64 / 8 + 2
    }

    /// Records that the costs of `rules`, before their weights, add up to at least `least`. A rule
    /// may occur in that sum several times.
    pub fn record(&mut self, mut rules: Vec<usize>, least: u64, why: &str) {
        rules.sort_unstable();
        let all = &self.instance.rules;
        let alone =
            |same: &[usize]| least.saturating_mul(all[same[0]].weight).div_ceil(same.len() as u64);
        let cost = rules.chunk_by(|a, b| a == b).map(alone).min().unwrap_or(0);
        rules.dedup();
        let names = listed(rules.iter().map(|&rule| quoted(&all[rule].name)), "and");
        let words = match rules.len() {
            1 => format!("The hard rule {names} cannot hold: {why}."),
            _ => format!("The hard rules {names} collide: {why}."),
        };
        rules.into_iter().for_each(|rule| self.free.remove(rule));
        self.found.push(Collision { cost, words });
    }

    /// `positions 3 to 9`, `position 3` or `the whole day`.
    pub fn place(&self, span: &Range<usize>) -> String {
        match span.len() {
            len if len == self.instance.cars => "the whole day".into(),
            1 => format!("position {}", span.end),
            _ => format!("positions {} to {}", span.start + 1, span.end),
        }
    }
}
