//! Shares the work among the tactics by what each has lately achieved for it.

use super::propose::Tactic;
use crate::random::{self, Rng};

/// Bursts between two revisions of the shares, for each tactic.
const REVISION: usize = 8;
/// The share of the work that all tactics get alike, and the share for moving along plateaus.
const EVEN: f32 = 0.15;
const PLATEAU: f32 = 0.25;
/// What is left of a tactic's history after a revision.
const FADE: f32 = 0.98;

#[derive(Clone, Copy, Default)]
pub(super) struct Yield {
    pub tried: u64,
    pub made: u64,
    pub improved: u64,
    pub work: u64,
}

/// Sums that fade with each revision.
#[derive(Clone, Copy, Default)]
struct History {
    bursts: f32,
    made: f32,
    improved: f32,
    work: f32,
}

pub(super) struct Portfolio {
    tactics: Vec<Tactic>,
    histories: Vec<History>,
    /// Running totals of the tactics' chances.
    ladder: Vec<f32>,
    bursts: usize,
}

impl Portfolio {
    pub fn new(tactics: Vec<Tactic>) -> Self {
        let ladder = (1..=tactics.len()).map(|total| total as f32).collect();
        Self { histories: vec![History::default(); tactics.len()], tactics, ladder, bursts: 0 }
    }

    pub fn draw(&self, rng: &mut Rng) -> (usize, Tactic) {
        let point = random::unit(rng) * self.ladder[self.ladder.len() - 1];
        let index = self.ladder.partition_point(|&total| total < point).min(self.tactics.len() - 1);
        (index, self.tactics[index])
    }

    pub fn record(&mut self, index: usize, burst: Yield) {
        let history = &mut self.histories[index];
        history.bursts += 1.0;
        history.made += burst.made as f32;
        history.improved += burst.improved as f32;
        history.work += burst.work as f32;
        self.bursts += 1;
        if self.bursts.is_multiple_of(REVISION * self.tactics.len()) {
            self.revise();
        }
    }

    /// Most of the work goes to the tactics that improve.
    fn revise(&mut self) {
        let rates = |h: &History| [(h.made / (h.work + 1.0)).sqrt(), h.improved / (h.work + 1.0)];
        let total =
            |kind: usize| self.histories.iter().map(|h| rates(h)[kind]).sum::<f32>().max(1e-20);
        let totals = [total(0), total(1)];
        let mut running = 0.0;
        for (history, rung) in self.histories.iter_mut().zip(&mut self.ladder) {
            let rates = rates(history);
            let share = EVEN / self.tactics.len() as f32
                + PLATEAU * rates[0] / totals[0]
                + (1.0 - EVEN - PLATEAU) * rates[1] / totals[1];
            running += share * (history.bursts + 0.01) / (history.work + 1.0);
            *rung = running;
            let History { bursts, made, improved, work } = history;
            [bursts, made, improved, work].into_iter().for_each(|sum| *sum *= FADE);
        }
    }
}
