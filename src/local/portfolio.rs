//! Shares the work among the tactics by what each has lately achieved for it.

use super::propose::Tactic;
use super::tune;
use crate::random::{self, Rng};

/// Bursts between two revisions of the shares, for each tactic.
const REVISION: usize = 8;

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
    mix: [f32; 4],
}

impl Portfolio {
    pub fn new(tactics: Vec<Tactic>) -> Self {
        let ladder = (1..=tactics.len()).map(|total| total as f32).collect();
        let mix = [tune("EVEN", 0.15), tune("MADE", 0.25), tune("IMP", 0.6), tune("FADE", 0.98)]
            .map(|x| x as f32);
        Self { histories: vec![History::default(); tactics.len()], tactics, ladder, bursts: 0, mix }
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

    /// Part of the work goes evenly to all tactics, part to those that move along plateaus, and
    /// most to those that improve.
    fn revise(&mut self) {
        let [even, made, improved, fade] = self.mix;
        let rates = |h: &History| [(h.made / (h.work + 1.0)).sqrt(), h.improved / (h.work + 1.0)];
        let total =
            |kind: usize| self.histories.iter().map(|h| rates(h)[kind]).sum::<f32>().max(1e-20);
        let totals = [total(0), total(1)];
        let mut running = 0.0;
        for (history, rung) in self.histories.iter_mut().zip(&mut self.ladder) {
            let rates = rates(history);
            let share = even / self.tactics.len() as f32
                + made * rates[0] / totals[0]
                + improved * rates[1] / totals[1];
            running += share * (history.bursts + 0.01) / (history.work + 1.0);
            *rung = running;
            let History { bursts, made, improved, work } = history;
            [bursts, made, improved, work].into_iter().for_each(|sum| *sum *= fade);
        }
    }

    pub fn dump(&self) {
        let total: f32 = self.histories.iter().map(|h| h.work).sum();
        let mut order: Vec<_> = (0..self.tactics.len()).collect();
        order.sort_by(|&a, &b| self.histories[b].work.total_cmp(&self.histories[a].work));
        for &i in order.iter().take(10) {
            let h = self.histories[i];
            eprintln!(
                "   {:?} share {:.3} made {:.4} imp {:.5}",
                self.tactics[i],
                h.work / total,
                h.made / h.bursts / 64.0,
                h.improved / h.bursts / 64.0
            );
        }
    }
}
