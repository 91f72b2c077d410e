//! Which ratios to price together when all of them would make too many states.

use super::automaton::{Automaton, middle};
use super::factor::inner_choice;
use super::kernel::{Kernel, Row};
use super::track::{Mode, Track};
use crate::model::{ClassId, Problem};
use crate::pool::Job;
use crate::stop::{Meter, Stopped};
use crate::tally::{Phase, Tally};

/// More classes than this make the LP and the fit slower than they are worth.
const MOST_CLASSES: usize = 128;
/// One layer of a pass cannot be interrupted; this keeps it to a few milliseconds.
const MOST_EDGES: f64 = 2e6;
/// Passes run on lines up to this length, and stand in for longer ones.
const HORIZON: usize = 1536;

/// The automaton of some of a problem's ratios.
pub(crate) struct Subset {
    /// Positions among the problem's ratios, rising.
    pub ratios: Vec<usize>,
    pub automaton: Automaton,
    /// The automaton's class for each class of the problem, if any like it have cars.
    pub classes: Vec<Option<ClassId>>,
}

/// How large an automaton may be.
#[derive(Clone, Copy, Debug)]
pub(crate) struct StateLimit {
    /// Edges times positions: the size of one pass.
    pub pass: f64,
    /// Bytes for the automaton and one table over it.
    pub bytes: usize,
    pub kernel: Kernel,
}

impl StateLimit {
    fn admits(&self, edges: f64, len: usize) -> bool {
        edges <= MOST_EDGES && edges * len.min(HORIZON) as f64 <= self.pass
    }

    /// The horizon with which `problem`, already restricted, fits.
    fn horizon(&self, problem: &Problem, mode: Mode) -> Option<usize> {
        let (rows, classes) =
            (rows(problem.ratios.iter().map(|r| Track::size(r, mode))), problem.has.len());
        if classes > MOST_CLASSES || !self.admits(rows * classes as f64, problem.len) {
            return None;
        }
        let ends = problem.len - middle(problem, mode, problem.len).len();
        let per_row = self.bytes as f64 / rows - (classes * (36 + 2 * ends)) as f64;
        let layers = (per_row / size_of::<Row>() as f64) as usize;
        let window = problem.ratios.iter().map(|ratio| ratio.window).max().unwrap_or(1);
        let shortest = problem.len.min((8 * window).max(96));
        (layers > shortest).then(|| problem.len.min(HORIZON.max(shortest)).min(layers - 1))
    }

    /// Takes from `candidates`, in their order, each ratio that still fits with those taken.
    pub fn choose(
        &self,
        problem: &Problem,
        mode: Mode,
        candidates: &[usize],
        meter: Meter,
    ) -> Result<Vec<usize>, Stopped> {
        let mut chosen = Vec::new();
        for &ratio in candidates {
            chosen.push(ratio);
            let sizes = chosen.iter().map(|&ratio| Track::size(&problem.ratios[ratio], mode));
            let fits = self.admits(rows(sizes), problem.len) && {
                meter(4 * problem.has.len() as u64)?;
                self.horizon(&problem.restricted(&chosen).0, mode).is_some()
            };
            if !fits {
                chosen.pop();
            }
        }
        chosen.sort_unstable();
        Ok(chosen)
    }

    /// The automaton of `ratios`, which [`choose`](Self::choose) returned.
    pub fn build(
        &self,
        problem: &Problem,
        mode: Mode,
        ratios: Vec<usize>,
        tally: &Tally,
        job: &mut Job,
    ) -> Result<Subset, Stopped> {
        let (restricted, classes) = problem.restricted(&ratios);
        tally.update(|stats| stats.subsets += u64::from(ratios.len() < problem.ratios.len()));
        // Only the automaton of no ratios, which has one state, is built without having fitted.
        let horizon = self.horizon(&restricted, mode).unwrap_or(problem.len.min(HORIZON));
        let build = |job: &mut Job| Automaton::new(restricted, mode, horizon, self.kernel, job);
        Ok(Subset { ratios, automaton: job.in_phase(Phase::Automata, build)?, classes })
    }

    /// How many of these `sets` of ratios may be priced at once, in the memory of two automata.
    pub fn at_once(&self, problem: &Problem, mode: Mode, sets: &[Vec<usize>]) -> usize {
        let bytes = |set: &Vec<usize>| {
            let rows = rows(set.iter().map(|&ratio| Track::size(&problem.ratios[ratio], mode)));
            rows * (problem.len.min(HORIZON) * size_of::<Row>() + 48 * MOST_CLASSES) as f64
        };
        ((2 * self.bytes) as f64 / sets.iter().map(bytes).fold(1.0, f64::max)).max(1.0) as usize
    }
}

/// The most rows that ratios with these numbers of states can need.
fn rows(sizes: impl Iterator<Item = f64>) -> f64 {
    let sizes: Vec<_> = sizes.collect();
    let inner = inner_choice(&sizes);
    (0..sizes.len()).filter(|ratio| !inner.contains(ratio)).map(|ratio| sizes[ratio]).product()
}
