//! Picks the next value from a domain.

use super::heuristic::Heuristic;
use super::line::{Line, members};
use super::plan::Rank;
use super::priced::Priced;
use crate::random::{self, Rng};

pub(super) struct Order<'a> {
    pub priced: Option<Priced<'a>>,
    pub rng: Rng,
    /// Scratch for `slack`: rules with their slack, and the classes still in the running.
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
            priced: line.plan.advice.map(|advice| Priced::new(line.plan, advice)),
            rng: random::stream(0, 0),
            slacks: (0..line.cursors.len()).map(|rule| (0.0, rule)).collect(),
            leading: vec![0; line.plan.words],
        }
    }

    /// The value to try next, or `None` if the domain has none worth trying.
    #[inline(always)]
    pub fn pick(&mut self, line: &mut Line) -> Option<Rank> {
        let plan = line.plan;
        let left = |rank: Rank| f64::from(line.left[rank]);
        match plan.heuristic {
            Heuristic::Input
            | Heuristic::MostOptions
            | Heuristic::FewestOptions
            | Heuristic::Ratio => members(line.domain()).next(),
            Heuristic::MaxUtilisation => best(line, |rank| left(rank) * plan.difficulties[rank]),
            Heuristic::MinUtilisation => best(line, |rank| -left(rank) * plan.difficulties[rank]),
            Heuristic::MostDemand => best(line, left),
            Heuristic::LeastDemand => best(line, |rank| -left(rank)),
            // Car k of d, from 0, is due at (k + 1/2) / d of the line.
            Heuristic::Spacing => {
                best(line, |rank| (left(rank) - 0.5) / f64::from(plan.demands[rank]))
            }
            Heuristic::Random => {
                let size: u32 = line.domain().iter().map(|word| word.count_ones()).sum();
                members(line.domain()).nth(random::below(&mut self.rng, size as usize))
            }
            Heuristic::Slack => self.least_slack(line),
            Heuristic::Priced => self.priced.as_mut()?.pick(line, &mut self.rng),
        }
    }

    fn least_slack(&mut self, line: &Line) -> Option<Rank> {
        members(line.domain()).next()?;
        let plan = line.plan;
        for (slack, rule) in &mut self.slacks {
            let lane = plan.lanes[*rule];
            *slack = -(line.cars_left(*rule) as f64 * f64::from(lane.window)) / f64::from(lane.max);
        }
        self.slacks.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        self.leading.copy_from_slice(line.domain());
        for &(_, rule) in &self.slacks {
            let with = &plan.with[rule * plan.words..][..plan.words];
            if self.leading.iter().zip(with).any(|(leading, with)| leading & with != 0) {
                self.leading.iter_mut().zip(with).for_each(|(leading, with)| *leading &= with);
            }
        }
        members(&self.leading).next()
    }
}
