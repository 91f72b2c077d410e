//! Which ratios to price together when all of them would make too many states.

use fixedbitset::FixedBitSet;

use super::automaton::{Automaton, middle};
use super::factor::{Factor, inner_choice};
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
/// Reachable rows are counted among at most this many. Building takes four bytes for each.
const MOST_COUNTED_ROWS: f64 = 4e6;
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
        self.horizon_of(rows(problem.ratios.iter().map(|r| Track::size(r, mode))), problem, mode)
    }

    /// The horizon with which `problem` fits if its automaton has `rows`.
    fn horizon_of(&self, rows: f64, problem: &Problem, mode: Mode) -> Option<usize> {
        let classes = problem.has.len();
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

    /// As [`horizon`](Self::horizon), but by the rows that a line can reach. Cars come in few
    /// classes, so with many ratios these are a small share of all.
    fn counted_horizon(
        &self,
        problem: &Problem,
        mode: Mode,
        meter: Meter,
    ) -> Result<Option<usize>, Stopped> {
        let horizon = |rows: usize| self.horizon_of(rows as f64, problem, mode);
        let most = rows(problem.ratios.iter().map(|r| Track::size(r, mode)));
        if most > MOST_COUNTED_ROWS.min(self.bytes as f64 / 64.0) || horizon(1).is_none() {
            return Ok(None);
        }
        let tracks = problem.ratios.iter().map(|ratio| Track::new(ratio, mode, meter));
        let tracks = tracks.collect::<Result<Vec<_>, _>>()?;
        let (_, outer) = Factor::split(problem, &tracks);
        let (mut states, mut seen) = (vec![0], FixedBitSet::with_capacity(outer.size() as usize));
        seen.insert(0);
        for done in 0.. {
            let Some(&state) = states.get(done).filter(|_| horizon(states.len()).is_some()) else {
                break;
            };
            meter(problem.has.len() as u64)?;
            let digits: Vec<_> = outer.digits(state).collect();
            let allowed = |has: &&_| mode != Mode::Strict || outer.cost(&digits, **has, None) == 0;
            let next = problem.has.iter().filter(allowed).map(|&has| outer.next(&digits, has));
            states.extend(next.filter(|&next| !seen.put(next as usize)));
        }
        Ok(horizon(states.len()))
    }

    /// Whether all of `ratios` fit together, by a count of the states that a line can reach.
    pub fn holds_all(
        &self,
        problem: &Problem,
        mode: Mode,
        ratios: &[usize],
        meter: Meter,
    ) -> Result<bool, Stopped> {
        meter(4 * problem.has.len() as u64)?;
        Ok(self.counted_horizon(&problem.restricted(ratios).0, mode, meter)?.is_some())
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

    /// The automaton of `ratios`, which [`choose`](Self::choose) returned or
    /// [`holds_all`](Self::holds_all) admitted.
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
        let horizon = match self.horizon(&restricted, mode) {
            None => self.counted_horizon(&restricted, mode, &mut job.meter())?,
            horizon => horizon,
        };
        // Only the automaton of no ratios, which has one state, is built without having fitted.
        let horizon = horizon.unwrap_or(problem.len.min(HORIZON));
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
