//! When an annealer goes from one phase to the next.
//!
//! A *cycle* takes the criteria in rank order, one *phase* each, and cools within each phase.
//! Cycles grow, so that good answers come early; where the run has a limit, the last cycle is
//! stretched to end with it.

use super::phase::Phase;

/// The first cycle's work for each car.
const FIRST_CYCLE: u64 = 1000;
const GROWTH: u64 = 4;

#[derive(Clone, Copy)]
enum Length {
    Work(u64),
    /// Until the run's limit.
    Rest,
}

pub(super) struct Schedule {
    /// This cycle's phases, each with where in the cycle it ends at the latest.
    phases: Vec<(Phase, f64)>,
    length: Length,
    /// The work done in this cycle.
    done: u64,
    /// The share of the run's limit that was used when this cycle began.
    began: f64,
    /// A position in `phases`.
    phase: usize,
    phase_began: f64,
    progress: f64,
}

impl Schedule {
    pub fn new(cars: usize) -> Self {
        let length = Length::Work(FIRST_CYCLE * cars.max(100) as u64);
        Self {
            phases: Vec::new(),
            length,
            done: 0,
            began: 0.0,
            phase: 0,
            phase_began: 0.0,
            progress: 0.0,
        }
    }

    /// The phase that is due, and whether it opens a cycle. A new cycle has the phases of `plan`.
    pub fn phase(&mut self, plan: impl FnOnce() -> Vec<Phase>) -> (Phase, bool) {
        if self.phases.is_empty() {
            let phases = plan();
            let (total, mut end) = (phases.iter().map(|phase| phase.share).sum::<f64>(), 0.0);
            self.phases.extend(phases.into_iter().map(|phase| {
                end += phase.share;
                (phase, end / total)
            }));
        }
        (self.phases[self.phase].0, self.phase == 0)
    }

    /// Counts `work`, with `used` of the run's limit gone.
    pub fn advance(&mut self, work: u64, used: Option<f64>) {
        self.done += work;
        self.progress = match (self.length, used) {
            (Length::Work(length), _) => self.done as f64 / length as f64,
            (Length::Rest, used) => (used.unwrap_or(1.0) - self.began) / (1.0 - self.began),
        };
    }

    /// How far the phase has come, from 0 to 1 and beyond.
    pub fn phase_progress(&self) -> f64 {
        (self.progress - self.phase_began)
            / (self.phases[self.phase].1 - self.phase_began).max(1e-6)
    }

    /// Goes on to the next phase, or the next cycle.
    pub fn next_phase(&mut self, used: Option<f64>) {
        (self.phase, self.phase_began) = (self.phase + 1, self.progress);
        if self.phase < self.phases.len() {
            return;
        }
        // The rest of the run must hold the next cycle and still leave most of itself to the last.
        let next_share = |used: f64| (used - self.began) * GROWTH as f64;
        self.length = match (used, self.length) {
            (Some(used), _) if used < 1.0 && 8.0 * next_share(used) > 1.0 - used => Length::Rest,
            (_, Length::Work(length)) => Length::Work(length.saturating_mul(GROWTH)),
            (_, Length::Rest) => Length::Work(self.done.max(FIRST_CYCLE)),
        };
        self.phases.clear();
        (self.done, self.began) = (0, used.unwrap_or(0.0));
        (self.phase, self.phase_began, self.progress) = (0, 0.0, 0.0);
    }
}
