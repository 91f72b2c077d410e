//! Costs by counting cars in windows: for totals, for the two ends of the line, and for the ratios
//! that the gap tables do not take.

use std::ops::Range;

use crate::model::{ClassId, Objective, Problem};
use crate::rules::moves::{Move, Piece, laid_from};

/// The excess over `max` in a rule's windows, counted `weight` times. The number of broken windows
/// is the excess over `max` less the excess over `max + 1`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Term {
    pub rule: usize,
    pub max: usize,
    pub window: usize,
    pub weight: i64,
}

impl Term {
    pub fn of(problem: &Problem, rule: usize, weight: i64) -> impl Iterator<Item = Self> {
        let (max, window) = (problem.ratios[rule].max, problem.ratios[rule].window);
        let second = problem.objective == Objective::Windows && max + 1 < window;
        let term = move |(max, weight)| Self { rule, max, window, weight };
        [(max, weight)].into_iter().chain(second.then_some((max + 1, -weight))).map(term)
    }
}

/// A sequence with the previous cars before it and cars without options all around.
#[derive(Clone, Copy)]
pub(super) struct Padded<'a> {
    pub problem: &'a Problem,
    pub classes: &'a [ClassId],
}

impl Padded<'_> {
    /// The term's value in the windows that end at `ends`, if each car came from `source`.
    fn excess(&self, term: Term, ends: Range<usize>, source: impl Fn(usize) -> usize) -> i64 {
        if ends.is_empty() {
            return 0;
        }
        let recent = &self.problem.ratios[term.rule].recent;
        // Positions are shifted by a window, so that those before the line are not negative.
        let has = |shifted: usize| match shifted.checked_sub(term.window) {
            None => recent.binary_search(&(term.window - shifted)).is_ok(),
            Some(position) if position >= self.classes.len() => false,
            Some(position) => {
                self.problem.has[self.classes[source(position)].index()].has(term.rule)
            }
        };
        let mut count = (ends.start + 1..ends.start + term.window).filter(|&at| has(at)).count();
        let mut total = 0;
        for end in ends {
            count += usize::from(has(end + term.window));
            total += count.saturating_sub(term.max);
            count -= usize::from(has(end + 1));
        }
        term.weight * total as i64
    }

    fn counted(&self, term: Term) -> Range<usize> {
        let ends = self.problem.ratios[term.rule].ends(self.classes.len());
        *ends.start()..ends.end() + 1
    }

    pub fn total(&self, term: Term) -> i64 {
        self.excess(term, self.counted(term), |position| position)
    }

    /// The term's change under `change`. Only the windows across a cut differ.
    pub fn delta<const N: usize>(&self, term: Term, change: &Move<N>) -> i64 {
        let across_cuts = |pieces: [Piece; N], source: &dyn Fn(usize) -> usize| -> i64 {
            let mut open = self.counted(term);
            let cuts = laid_from(change.start(), pieces).map(|(to, _)| to).chain([change.end()]);
            let around = |cut: usize| {
                let ends = cut.max(open.start)..open.end.min(cut + term.window - 1);
                open.start = open.start.max(ends.end);
                self.excess(term, ends, source)
            };
            cuts.map(around).sum()
        };
        across_cuts(change.0, &|to| change.source(to)) - across_cuts(change.undone(), &|at| at)
    }

    /// The term's change in the windows that stick out of the line and do not count.
    pub fn uncounted_delta<const N: usize>(&self, term: Term, change: &Move<N>) -> i64 {
        let (counted, reach) = (self.counted(term), term.window - 1);
        let (head, tail) = (change.start()..counted.start, counted.end..change.end() + reach);
        let delta = |ends: Range<usize>| {
            self.excess(term, ends.clone(), |to| change.source(to))
                - self.excess(term, ends, |at| at)
        };
        delta(head) + delta(tail)
    }
}
