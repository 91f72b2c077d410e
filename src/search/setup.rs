//! All that the search reads and never changes, shared by every worker.
//!
//! The search knows a class by its *rank*: its place among the classes with cars, in the fixed
//! part of the value order. A domain is a bit set of ranks, so the first value is its lowest bit.

use super::heuristic::{Heuristic, difficulty};
use crate::model::{ClassId, Instance, OptionSet, Problem};
use crate::pricing::PricesAndGuide;
use crate::stop::{Meter, Stopped};

/// A class's place in the fixed part of the value order.
pub(super) type Rank = usize;

/// One ratio's part of the per-car tables.
#[derive(Clone, Copy, Default)]
pub(super) struct Column {
    /// The entry of the ratio's first car. One spare entry stands before it.
    pub first: u32,
    pub max: u32,
    pub window: u32,
}

pub(crate) struct Setup<'a> {
    pub(super) instance: &'a Instance,
    pub problem: &'a Problem,
    pub heuristic: Heuristic,
    /// The cost that a sequence may have; `None` where no ratio may be broken.
    pub allowance: Option<u64>,
    pub(super) priced_by: Option<PricesAndGuide<'a>>,
    /// 64-bit words in a domain.
    pub(super) words: usize,
    /// By rank.
    pub(super) classes: Vec<ClassId>,
    pub(super) has: Vec<OptionSet>,
    pub(super) demands: Vec<u32>,
    pub(super) difficulties: Vec<f64>,
    /// By class.
    pub(super) ranks: Vec<u32>,
    /// For each ratio, the domain of the classes with its option.
    pub(super) with: Vec<u64>,
    pub(super) columns: Vec<Column>,
    /// For each ratio and each of its cars, the last position from which the later ones still fit.
    pub(super) deadlines: Vec<u32>,
}

impl<'a> Setup<'a> {
    /// Prices take the place of the `heuristic`. Only they weigh violations, so only they come with
    /// an allowance.
    pub fn new(
        instance: &'a Instance,
        problem: &'a Problem,
        heuristic: Heuristic,
        priced: Option<(PricesAndGuide<'a>, Option<u64>)>,
        meter: Meter,
    ) -> Result<Self, Stopped> {
        let heuristic = if priced.is_some() { Heuristic::Priced } else { heuristic };
        let (priced_by, allowance) = (priced.map(|(by, _)| by), priced.and_then(|(_, most)| most));
        let options = |class: ClassId| {
            instance.classes.get(class.index()).map_or(OptionSet::default(), |class| class.options)
        };
        let mut classes: Vec<_> = problem.built().collect();
        classes.sort_by_cached_key(|&class| heuristic.fixed_key(instance, options(class)));
        let words = classes.len().div_ceil(64);
        let has: Vec<_> = classes.iter().map(|class| problem.has[class.index()]).collect();
        let mut ranks = vec![0; problem.demands.len()];
        let mut with = vec![0; problem.ratios.len() * words];
        for (rank, class) in classes.iter().enumerate() {
            meter(has[rank].len() as u64 / 4)?;
            ranks[class.index()] = rank as u32;
            has[rank].iter().for_each(|ratio| with[ratio * words + rank / 64] |= 1 << (rank % 64));
        }

        let mut columns = Vec::new();
        let mut deadlines = Vec::with_capacity(Self::entries(problem));
        for ratio in &problem.ratios {
            meter(ratio.demand as u64 / 4)?;
            let first = deadlines.len() as u32 + 1;
            columns.push(Column { first, max: ratio.max as u32, window: ratio.window as u32 });
            let max = ratio.max.max(1);
            let span = |later: usize| later / max * ratio.window + later % max;
            let deadline = |later| (problem.len - 1).saturating_sub(span(later)) as u32;
            let least = problem.least_cars(ratio);
            deadlines.push(u32::MAX);
            deadlines.extend((0..least).rev().map(deadline));
            deadlines.extend(std::iter::repeat_n(u32::MAX, ratio.demand - least + ratio.max + 1));
        }
        Ok(Self {
            instance,
            problem,
            heuristic,
            allowance,
            priced_by,
            words,
            demands: classes.iter().map(|class| problem.demands[class.index()]).collect(),
            difficulties: classes
                .iter()
                .map(|&c| difficulty(instance, options(c)) as f64)
                .collect(),
            classes,
            has,
            ranks,
            with,
            columns,
            deadlines,
        })
    }

    fn entries(problem: &Problem) -> usize {
        problem.ratios.iter().map(|ratio| ratio.demand + ratio.max + 2).sum()
    }

    /// The bytes that one worker needs to search `problem` to its full depth.
    pub fn worker_bytes(instance: &Instance, problem: &Problem) -> usize {
        let words = problem.demands.len().div_ceil(64) + instance.table().len();
        4 * Self::entries(problem) + problem.len * (8 * words + 32)
    }

    /// Where `prefix` stands in the fixed part of the value order.
    pub fn ranks_of(&self, prefix: &[ClassId]) -> Vec<u32> {
        prefix.iter().map(|class| self.ranks[class.index()]).collect()
    }

    /// The classes with cars, in the fixed part of the value order.
    pub fn classes(&self) -> &[ClassId] {
        &self.classes
    }

    /// The work of one node.
    pub(super) fn node_work(&self) -> u64 {
        let choice = match self.heuristic {
            Heuristic::Priced | Heuristic::Slack => self.classes.len() / 8 + self.columns.len() / 2,
            _ => self.classes.len() / 32,
        };
        // Each rule of a plant is asked about each class.
        let plant = self.instance.table().len() * self.classes.len() / 2;
        (1 + plant + self.columns.len() * self.words / 8 + choice) as u64
    }
}
