//! Which ratios to price together when all of them would make too many states.

use super::automaton::{Automaton, Mode, inner_choice, middle};
use super::kernel::{Kernel, Row};
use super::track::Track;
use crate::model::{ClassId, Problem};
use crate::stop::{Meter, Stopped};

/// More classes than this make the LP and the fit slower than they are worth.
const MOST_CLASSES: usize = 128;
/// One layer of a pass cannot be interrupted; this keeps it to a few milliseconds.
const MOST_EDGES: f64 = 2e6;
/// Passes run on lines up to this length, and stand in for longer ones.
const HORIZON: usize = 1536;

/// How large an automaton may be.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Room {
    /// Edges times positions: the size of one pass.
    pub pass: f64,
    /// Bytes for the automaton and one table over it.
    pub bytes: usize,
    pub kernel: Kernel,
}

impl Room {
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
        let per_row = self.bytes as f64 / rows - (classes * (24 + 2 * ends)) as f64;
        let layers = (per_row / size_of::<Row>() as f64) as usize;
        let window = problem.ratios.iter().map(|rule| rule.window).max().unwrap_or(1);
        let shortest = problem.len.min((8 * window).max(96));
        (layers > shortest).then(|| problem.len.min(HORIZON.max(shortest)).min(layers - 1))
    }

    /// Takes from `candidates`, in their order, each rule that still fits with those taken.
    pub fn choose(
        &self,
        problem: &Problem,
        mode: Mode,
        candidates: &[usize],
        meter: Meter,
    ) -> Result<Vec<usize>, Stopped> {
        let mut chosen = Vec::new();
        for &rule in candidates {
            chosen.push(rule);
            let sizes = chosen.iter().map(|&rule| Track::size(&problem.ratios[rule], mode));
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

    /// The automaton of `rules`, which [`Room::choose`] returned,
    /// and the class in it of each class of `problem`.
    pub fn build(
        &self,
        problem: &Problem,
        mode: Mode,
        rules: &[usize],
        meter: Meter,
    ) -> Result<(Automaton, Vec<Option<ClassId>>), Stopped> {
        let (restricted, classes) = problem.restricted(rules);
        // Only the automaton of no rules, which has one state, is built without having fitted.
        let horizon = self.horizon(&restricted, mode).unwrap_or(problem.len.min(HORIZON));
        Ok((Automaton::new(restricted, mode, horizon, self.kernel, meter)?, classes))
    }
}

/// The most rows that ratios with these numbers of states can need.
fn rows(sizes: impl Iterator<Item = f64>) -> f64 {
    let sizes: Vec<_> = sizes.collect();
    let inner = inner_choice(&sizes);
    (0..sizes.len()).filter(|rule| !inner.contains(rule)).map(|rule| sizes[rule]).product()
}
