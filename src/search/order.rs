//! Picks the next value from a domain.

use super::heuristic::Heuristic;
use super::line::{Line, members};
use super::priced::Priced;
use super::setup::Rank;
use crate::random::{self, Rng};

pub(super) struct Order<'a> {
    pub priced: Option<Priced<'a>>,
    pub rng: Rng,
    /// Scratch for `slack`: ratios with their slack, and the classes still in the running.
    slacks: Vec<(f64, usize)>,
    leading: Vec<u64>,
}

/// The first rank in `line`'s domain with the greatest `merit`.
#[inline(always)]
fn best(line: &Line, merit: impl Fn(Rank) -> f64) -> Option<Rank> {
    let mut best = (f64::NEG_INFINITY, None);
    members(line.domain()).for_each(|rank| {
        if merit(rank) > best.0 {
            best = (merit(rank), Some(rank));
        }
    });
    best.1
}

impl<'a> Order<'a> {
    pub fn new(line: &Line<'a>) -> Self {
        Self {
            priced: line.setup.priced_by.map(|priced_by| Priced::new(line.setup, priced_by)),
            rng: random::stream(0, 0),
            slacks: (0..line.cursors.len()).map(|ratio| (0.0, ratio)).collect(),
            leading: vec![0; line.setup.words],
        }
    }

    /// The value to try next, or `None` if the domain has none worth trying. That counts
    /// towards the end of the tree, so it must never stand for anything else.
    #[inline(always)]
    pub fn pick(&mut self, line: &mut Line) -> Option<Rank> {
        if let Some(priced) = &mut self.priced {
            return priced.pick(line, &mut self.rng);
        }
        let setup = line.setup;
        let left = |rank: Rank| f64::from(line.left[rank]);
        match setup.heuristic {
            Heuristic::Input
            | Heuristic::MostOptions
            | Heuristic::FewestOptions
            | Heuristic::Ratio => members(line.domain()).next(),
            Heuristic::MaxUtilisation => best(line, |rank| left(rank) * setup.difficulties[rank]),
            Heuristic::MinUtilisation => best(line, |rank| -left(rank) * setup.difficulties[rank]),
            Heuristic::MostDemand => best(line, left),
            Heuristic::LeastDemand => best(line, |rank| -left(rank)),
            // Car k of d, from 0, is due at (k + 1/2) / d of the line.
            Heuristic::Spacing => {
                best(line, |rank| (left(rank) - 0.5) / f64::from(setup.demands[rank]))
            }
            Heuristic::Random => {
                let size: u32 = line.domain().iter().map(|word| word.count_ones()).sum();
                members(line.domain()).nth(random::below(&mut self.rng, size as usize))
            }
            // Without prices, `priced` falls back on the best of the others.
            Heuristic::Slack | Heuristic::Priced => self.least_slack(line),
        }
    }

    fn least_slack(&mut self, line: &Line) -> Option<Rank> {
        members(line.domain()).next()?;
        let setup = line.setup;
        for (slack, ratio) in &mut self.slacks {
            let column = setup.columns[*ratio];
            *slack =
                -(line.cars_left(*ratio) as f64 * f64::from(column.window)) / f64::from(column.max);
        }
        self.slacks.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        self.leading.copy_from_slice(line.domain());
        for &(_, ratio) in &self.slacks {
            let with = &setup.with[ratio * setup.words..][..setup.words];
            if self.leading.iter().zip(with).any(|(leading, with)| leading & with != 0) {
                self.leading.iter_mut().zip(with).for_each(|(leading, with)| *leading &= with);
            }
        }
        members(&self.leading).next()
    }
}
