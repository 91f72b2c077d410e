//! The cars placed so far, and the three filters.
//!
//! The filters reduce to two numbers for each option's next car. Its *release* is the first
//! position whose window is not full (saturation). Its *deadline* is the last position from which
//! the option's remaining cars still fit (capacity left). That count is exact: a car placed by its
//! deadline leaves the car `max` places later room to meet its own. So a position forbids the
//! options not yet released, requires those at their deadline, and offers the classes with cars
//! left (demand). Later positions forbid less, so only the next domain can be the first to empty.

use super::plant::PlantFilter;
use super::setup::{Rank, Setup};
use crate::model::{ClassId, Objective};

/// Where a stretch of search may go.
#[derive(Clone, Copy)]
pub(super) struct Limits {
    pub floor: usize,
    /// The count of backtracks at which to pause.
    pub backtracks: u64,
    /// Placements and retractions before the next look at the meter.
    pub steps: u64,
}

pub(super) struct Line<'a> {
    pub setup: &'a Setup<'a>,
    /// The number of cars placed.
    pub depth: usize,
    /// The rank at each position.
    pub path: Vec<u32>,
    /// For each depth, the values not yet tried there.
    pub domains: Vec<u64>,
    /// For each rank, its cars left.
    pub left: Vec<u32>,
    /// The domain of the ranks with cars left.
    pub stocked: Vec<u64>,
    /// For each ratio, the entry of its next car in `releases` and in the setup's deadlines.
    pub cursors: Vec<u32>,
    pub releases: Vec<u32>,
    plant: Option<Box<PlantFilter>>,
}

/// The ranks in a domain, rising.
#[inline(always)]
pub(super) fn members(domain: &[u64]) -> impl Iterator<Item = Rank> {
    domain.iter().enumerate().flat_map(|(index, &word)| {
        let mut rest = word;
        std::iter::from_fn(move || {
            let bit = (rest != 0).then(|| rest.trailing_zeros() as usize)?;
            rest &= rest - 1;
            Some(index * 64 + bit)
        })
    })
}

#[inline(always)]
pub(super) fn remove(domain: &mut [u64], rank: Rank) {
    domain[rank / 64] &= !(1 << (rank % 64));
}

pub(super) fn contains(domain: &[u64], rank: Rank) -> bool {
    domain[rank / 64] >> (rank % 64) & 1 == 1
}

impl<'a> Line<'a> {
    pub fn new(setup: &'a Setup<'a>) -> Self {
        let mut stocked = vec![0; setup.words];
        (0..setup.classes.len()).for_each(|rank| stocked[rank / 64] |= 1 << (rank % 64));
        let mut releases = vec![0; setup.deadlines.len()];
        for (ratio, column) in setup.problem.ratios.iter().zip(&setup.columns) {
            for car in 0..ratio.max {
                releases[column.first as usize + car] = ratio.opening_release(car) as u32;
            }
        }
        Self {
            setup,
            depth: 0,
            path: vec![0; setup.problem.len],
            domains: vec![0; (setup.problem.len + 1) * setup.words],
            left: setup.demands.clone(),
            stocked,
            cursors: setup.columns.iter().map(|column| column.first).collect(),
            releases,
            plant: PlantFilter::new(setup),
        }
    }

    /// The values not yet tried at the next position.
    #[inline(always)]
    pub fn domain(&self) -> &[u64] {
        &self.domains[self.depth * self.setup.words..][..self.setup.words]
    }

    #[inline(always)]
    pub fn domain_mut(&mut self) -> &mut [u64] {
        &mut self.domains[self.depth * self.setup.words..][..self.setup.words]
    }

    /// Places a car, without filtering.
    #[inline(always)]
    pub fn place(&mut self, rank: Rank) {
        let position = self.depth as u32;
        if let Some(plant) = &mut self.plant {
            plant.place(self.setup, self.depth, rank);
        }
        self.path[self.depth] = rank as u32;
        self.depth += 1;
        self.left[rank] -= 1;
        self.stocked[rank / 64] ^= u64::from(self.left[rank] == 0) << (rank % 64);
        for ratio in self.setup.has[rank].iter() {
            let (column, cursor) = (self.setup.columns[ratio], &mut self.cursors[ratio]);
            self.releases[(*cursor + column.max) as usize] = position + column.window;
            *cursor += 1;
        }
    }

    /// Takes the last car back and returns its rank.
    #[inline(always)]
    pub fn retract(&mut self) -> Rank {
        self.depth -= 1;
        let rank = self.path[self.depth] as usize;
        self.plant.iter_mut().for_each(|plant| plant.retract(rank));
        self.left[rank] += 1;
        self.stocked[rank / 64] |= 1 << (rank % 64);
        self.setup.has[rank].iter().for_each(|ratio| self.cursors[ratio] -= 1);
        rank
    }

    /// Runs the filters for the next position. With an allowance only demand filters; the value
    /// order weighs the violations.
    #[inline(always)]
    pub fn filter(&mut self) {
        let (setup, words, position) = (self.setup, self.setup.words, self.depth as u32);
        let domain = &mut self.domains[self.depth * words..][..words];
        domain.copy_from_slice(&self.stocked);
        if setup.allowance.is_some() {
            return;
        }
        for (&cursor, with) in self.cursors.iter().zip(setup.with.chunks_exact(words)) {
            let full = u64::from(self.releases[cursor as usize] > position).wrapping_neg();
            let due = u64::from(setup.deadlines[cursor as usize] <= position).wrapping_neg();
            for (word, with) in domain.iter_mut().zip(with) {
                *word &= !((with & full) | (!with & due));
            }
        }
        if let Some(plant) = self.plant.as_ref().filter(|_| self.depth < setup.problem.len) {
            let allows = plant.allows(setup, self.depth);
            let barred: Vec<_> = members(domain).filter(|&rank| !allows(rank)).collect();
            barred.into_iter().for_each(|rank| remove(domain, rank));
        }
        if let Some((colour, _)) = self.batch().filter(|b| Some(b.1) == setup.problem.batch_limit) {
            let painted =
                |&rank: &Rank| setup.problem.colours[setup.classes[rank].index()] == colour;
            (0..setup.classes.len())
                .filter(painted)
                .for_each(|rank| remove(self.domain_mut(), rank));
        }
    }

    /// The colour and the length of the running batch, where batches have a limit.
    pub fn batch(&self) -> Option<(u32, usize)> {
        self.setup.problem.batch_limit?;
        let colour =
            |&rank: &u32| self.setup.problem.colours[self.setup.classes[rank as usize].index()];
        let placed = &self.path[..self.depth];
        let last = colour(placed.last()?);
        Some((last, placed.iter().rev().take_while(|rank| colour(rank) == last).count()))
    }

    /// The cars with `ratio`'s option that are still to come.
    pub fn cars_left(&self, ratio: usize) -> usize {
        let placed = self.cursors[ratio] - self.setup.columns[ratio].first;
        self.setup.problem.ratios[ratio].demand - placed as usize
    }

    /// What a car with `ratio`'s option would cost at the next position.
    #[inline]
    pub fn cost(&self, ratio: usize) -> usize {
        let (problem, cursor) = (self.setup.problem, self.cursors[ratio] as usize);
        let ratio = &problem.ratios[ratio];
        let until =
            if ratio.max == 0 { self.depth + ratio.window } else { self.releases[cursor] as usize };
        // Under `windows`, those that the option's last car broke are paid for.
        let paid =
            if problem.objective == Objective::Windows { self.releases[cursor - 1] } else { 0 };
        ratio.windows_ending(self.depth.max(paid as usize), until, problem.len)
    }

    pub fn sequence(&self) -> Vec<ClassId> {
        self.path[..self.depth].iter().map(|&rank| self.setup.classes[rank as usize]).collect()
    }
}
