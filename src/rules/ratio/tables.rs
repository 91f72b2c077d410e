//! The ratios of one criterion on one sequence: in gap tables where they fit, and else counted.

use std::ops::Range;

use super::counts::{Padded, Term};
use super::gaps::{GapTable, LANES, depth_of};
use crate::model::{ClassId, Criterion, Problem};
use crate::rules::moves::Move;
use crate::stop::{Meter, Stopped};

pub(crate) struct Ratios {
    tables: Vec<GapTable>,
    /// Terms without a gap table.
    counted: Vec<Term>,
    /// Moves within these cuts touch no window that sticks out of the line and does not count.
    inside: Range<usize>,
}

impl Ratios {
    /// `weights` has one for each of the problem's ratios. Gap tables are made while they fit in
    /// `bytes`, and are taken off it.
    pub fn new(
        problem: &Problem,
        weights: &[i64],
        criterion: Criterion,
        bytes: &mut usize,
        meter: Meter,
    ) -> Result<Self, Stopped> {
        let len = problem.len;
        let rules = (0..problem.ratios.len()).filter(|&r| problem.ratios[r].criterion == criterion);
        let mut terms: Vec<_> =
            rules.flat_map(|rule| Term::of(problem, rule, weights[rule])).collect();
        terms.sort_by_key(depth_of);
        let mut ratios = Self { tables: Vec::new(), counted: Vec::new(), inside: 0..len };
        for terms in terms.chunk_by(|a, b| depth_of(a) == depth_of(b)).flat_map(|t| t.chunks(LANES))
        {
            meter(problem.has.len() as u64 + len as u64 / 8)?;
            let Some(depth) = depth_of(&terms[0]).filter(|&d| GapTable::bytes(d, len) <= *bytes)
            else {
                ratios.counted.extend(terms);
                continue;
            };
            *bytes -= GapTable::bytes(depth, len);
            ratios.tables.push(GapTable::new(problem, terms, depth));
            for rule in terms.iter().map(|term| &problem.ratios[term.rule]) {
                let end = (len + rule.overhang + 1).saturating_sub(rule.window);
                ratios.inside = ratios.inside.start.max(rule.first_end)..ratios.inside.end.min(end);
            }
        }
        Ok(ratios)
    }

    pub fn is_empty(&self) -> bool {
        self.tables.is_empty() && self.counted.is_empty()
    }

    pub fn tables(&self) -> usize {
        self.tables.len()
    }

    /// The work of one [`delta`](Self::delta), in sixteenths.
    pub fn move_work(&self) -> u64 {
        3 * self.tables.len() as u64
            + self.counted.iter().map(|term| 8 * term.window as u64).sum::<u64>()
    }

    pub fn load(&mut self, classes: &[ClassId], meter: Meter) -> Result<(), Stopped> {
        const CHUNK: usize = 1 << 15;
        for table in &mut self.tables {
            for start in (0..classes.len()).step_by(CHUNK) {
                let chunk = start..classes.len().min(start + CHUNK);
                meter(chunk.len() as u64 / 4)?;
                table.refresh(classes, chunk);
            }
        }
        Ok(())
    }

    /// The cost from scratch, and the greatest weight among the ratios that pay.
    pub fn recount(
        &self,
        problem: &Problem,
        classes: &[ClassId],
        meter: Meter,
    ) -> Result<(i64, i64), Stopped> {
        let (mut cost, mut heaviest) = (0, 0);
        for &term in self.tables.iter().flat_map(|table| &table.terms).chain(&self.counted) {
            meter(classes.len() as u64 / 6)?;
            let total = Padded { problem, classes }.total(term);
            (cost, heaviest) = (cost + total, heaviest.max(term.weight.min(total)));
        }
        Ok((cost, heaviest))
    }

    #[inline(always)]
    pub fn delta<const N: usize>(
        &self,
        problem: &Problem,
        classes: &[ClassId],
        change: &Move<N>,
    ) -> i64 {
        let mut delta = 0;
        for table in &self.tables {
            delta += table.delta(change);
        }
        let at_an_end = change.start() < self.inside.start || change.end() > self.inside.end;
        if at_an_end || !self.counted.is_empty() {
            delta += self.counted_delta(Padded { problem, classes }, change, at_an_end);
        }
        delta
    }

    #[inline(never)]
    fn counted_delta<const N: usize>(
        &self,
        line: Padded,
        change: &Move<N>,
        at_an_end: bool,
    ) -> i64 {
        let tabled = self.tables.iter().filter(|_| at_an_end).flat_map(|table| &table.terms);
        self.counted.iter().map(|&term| line.delta(term, change)).sum::<i64>()
            - tabled.map(|&term| line.uncounted_delta(term, change)).sum::<i64>()
    }

    /// Brings the tables up to date after the cars at `changed` were replaced.
    #[inline]
    pub fn refresh(&mut self, classes: &[ClassId], changed: Range<usize>) {
        self.tables.iter_mut().for_each(|table| table.refresh(classes, changed.clone()));
    }

    /// Whether a ratio with a gap table has a broken window at `cut`.
    #[inline]
    pub fn is_broken_at(&self, cut: usize) -> bool {
        self.tables.iter().any(|table| table.is_broken_at(cut))
    }
}
