//! The product of the ratios' automata, laid out for vector passes.
//!
//! The product is split in two. A few small *inner* ratios, whose states together fit the 16 lanes
//! of one vector, make up a state's lane. The reachable states of the *outer* ratios make up its
//! row. An edge between rows then serves 16 states at once, and the inner ratios cost one
//! permutation for each row and each pattern of inner options.

use std::ops::Range;

use super::factor::{FORBIDDEN, Factor};
use super::kernel::{Kernel, LANES, Row};
use super::steps::{Arrivals, Edge};
use super::track::{Mode, Track};
use crate::model::{ClassId, OptionSet, Problem};
use crate::pool::Job;
use crate::stop::Stopped;

/// A sketch is about this many of the longest window. Shorter ones are quicker, and leave more to
/// put right on the real line.
const SKETCH_WINDOWS: usize = 10;
/// Edges in one job of building an automaton.
const BUILD_CHUNK: usize = 4096;

/// A row and a lane. The default is the start of the line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct StateId(u32);

impl StateId {
    pub(super) fn new(row: u32, lane: u32) -> Self {
        Self(row * LANES as u32 + lane)
    }

    pub(super) fn row(self) -> usize {
        self.0 as usize / LANES
    }

    pub(super) fn lane(self) -> usize {
        self.0 as usize % LANES
    }
}

/// What each move costs at one position.
pub(super) struct Charges {
    pub edges: Vec<u16>,
    /// For each inner pattern.
    pub lanes: Vec<[u16; LANES]>,
}

pub(crate) struct Automaton {
    /// The restricted line.
    pub problem: Problem,
    pub mode: Mode,
    /// The length of the line that the passes run on. A longer line is stood in for by one of
    /// this length with the same two ends.
    pub(super) horizon: usize,
    pub(super) kernel: Kernel,
    pub(super) rows: usize,
    /// By row, then by inner pattern.
    pub(super) edges: Vec<Edge>,
    /// Where the edges of each row and pattern end.
    pub(super) ends: Vec<u32>,
    /// The same edges by the row that they lead to.
    pub(super) arrivals: Arrivals,
    /// For each inner pattern, the lane that each lane moves to.
    pub(super) lane_moves: Vec<Row>,
    /// Each class's inner pattern.
    pub(super) patterns: Vec<usize>,
    /// The next row, by row and class.
    next_rows: Vec<u32>,
    /// The first positions, then one entry for all of `middle`, then the last positions.
    charges: Vec<Charges>,
    middle: Range<usize>,
}

impl Automaton {
    /// Builds the automaton of a restricted `problem` that a [`StateLimit`](super::StateLimit) has admitted.
    pub(super) fn new(
        problem: Problem,
        mode: Mode,
        horizon: usize,
        kernel: Kernel,
        job: &mut Job,
    ) -> Result<Self, Stopped> {
        let tracks = problem.ratios.iter().map(|ratio| Track::new(ratio, mode, &mut job.meter()));
        let tracks = tracks.collect::<Result<Vec<_>, _>>()?;
        let (inner, outer) = Factor::split(&problem, &tracks);

        let inner_set: OptionSet = inner.ratios.iter().copied().collect();
        let inner_of = |has: &OptionSet| OptionSet(has.0 & inner_set.0);
        let mut sets: Vec<_> = problem.has.iter().map(inner_of).collect();
        sets.sort_unstable();
        sets.dedup();
        let patterns: Vec<_> = problem
            .has
            .iter()
            .map(|has| sets.partition_point(|set| *set < inner_of(has)))
            .collect();
        let mut by_pattern: Vec<_> = problem.built().collect();
        by_pattern.sort_by_key(|class| patterns[class.index()]);
        let (states, next_rows) = reachable(&outer, mode, job)?;
        let (mut edges, mut ends) = (Vec::new(), Vec::new());
        for next_rows in next_rows.chunks(patterns.len()) {
            job.charge(patterns.len() as u64 / 8)?;
            for classes in by_pattern.chunk_by(|a, b| patterns[a.index()] == patterns[b.index()]) {
                let all = classes.iter().map(|&class| Edge { to: next_rows[class.index()], class });
                edges.extend(all.filter(|edge| edge.to != NO_ROW));
                ends.push(edges.len() as u32);
            }
        }

        // Spare lanes repeat the first, so that they hold no value that a real state could not.
        let lanes: [Vec<_>; LANES] = std::array::from_fn(|lane| {
            inner.digits(if (lane as u64) < inner.size() { lane as u64 } else { 0 }).collect()
        });
        let moves = |&set| Row(lanes.each_ref().map(|digits| inner.next(digits, set) as u32));
        let lane_moves = sets.iter().map(moves).collect();
        let charges_at = |at, job: &mut Job| {
            let mut costs = Vec::with_capacity(edges.len());
            for (&state, ends) in states.iter().zip(ends.chunks(sets.len())) {
                job.charge(problem.has.len() as u64 / 4)?;
                let alone: Vec<_> = outer
                    .digits(state)
                    .map(|digit| (digit.0, outer.cost(&[digit], ALL, at)))
                    .filter(|(_, cost)| *cost > 0)
                    .collect();
                let paid = |has: OptionSet| alone.iter().filter(move |(ratio, _)| has.has(*ratio));
                let sum = |has| paid(has).fold(0u16, |sum, (_, cost)| sum.saturating_add(*cost));
                let row = edges[costs.len()..ends[sets.len() - 1] as usize].iter();
                costs.extend(row.map(|e| sum(problem.has[e.class.index()]).min(FORBIDDEN - 1)));
            }
            let lane_cost = |digits: &Vec<_>, set| match inner.cost(digits, set, at) {
                1.. if mode == Mode::Strict => FORBIDDEN,
                cost => cost,
            };
            let lanes = sets.iter().map(|&set| lanes.each_ref().map(|d| lane_cost(d, set)));
            Ok(Charges { edges: costs, lanes: lanes.collect() })
        };
        let middle = middle(&problem, mode, horizon);
        let at = |position| Some((position, horizon));
        let places = (0..middle.start).map(at).chain([None]).chain((middle.end..horizon).map(at));
        let (charges, arrivals) = job.join(
            |job| job.map(places, charges_at),
            |job| Arrivals::new(&edges, &ends, &by_pattern, &patterns, &mut job.meter()),
        )?;
        Ok(Self {
            problem,
            mode,
            horizon,
            kernel,
            rows: states.len(),
            arrivals,
            edges,
            ends,
            lane_moves,
            patterns,
            next_rows,
            charges,
            middle,
        })
    }

    /// The state after a car of `class`, which the mode must allow.
    #[inline]
    pub fn next(&self, state: StateId, class: ClassId) -> StateId {
        let row = self.next_rows[state.row() * self.patterns.len() + class.index()];
        StateId::new(row, self.lane_moves[self.patterns[class.index()]].0[state.lane()])
    }

    pub fn states(&self) -> usize {
        self.rows * LANES
    }

    /// The costs at `position` of a line of `horizon`. Positions with the same costs share one
    /// entry.
    pub(super) fn charges(&self, position: usize, horizon: usize) -> &Charges {
        let past_middle = (position + 1 + self.horizon - horizon).saturating_sub(self.middle.end);
        &self.charges[position.min(self.middle.start) + past_middle]
    }

    /// The length of a short line that stands in for this one while prices are still far from
    /// their best, where that saves enough.
    pub(super) fn sketch(&self) -> Option<usize> {
        let windows = self.problem.ratios.iter().map(|ratio| ratio.window);
        let short = SKETCH_WINDOWS * windows.max().unwrap_or(1);
        // Its end falls on the same beat of the ratios as the real line's.
        let short = short + self.problem.len.saturating_sub(short) % self.period().min(short / 2);
        (3 * short <= 2 * self.horizon).then_some(short)
    }

    /// A number of positions after which tight ratios tend to repeat a pattern.
    pub(super) fn period(&self) -> usize {
        let windows = || self.problem.ratios.iter().map(|ratio| ratio.window);
        let longest = windows().max().unwrap_or(1);
        let shared = |period: &usize| windows().all(|window| period.is_multiple_of(window));
        (longest..=6 * longest).find(shared).unwrap_or(2 * longest)
    }

    /// The most cars left for which a table over the horizon also holds for the real line.
    pub(super) fn reach(&self) -> usize {
        if self.horizon == self.problem.len {
            self.horizon
        } else {
            self.horizon - self.middle.start
        }
    }

    /// The positions in `edges` of one row's edges.
    pub(super) fn row_edges(&self, row: usize) -> Range<usize> {
        let end = |row: usize| self.ends[(row + 1) * self.lane_moves.len() - 1] as usize;
        row.checked_sub(1).map_or(0, end)..end(row)
    }
}

/// A move that [`Mode::Strict`] rules out.
const NO_ROW: u32 = u32::MAX;
const ALL: OptionSet = OptionSet(u128::MAX);

/// The states of `outer` that a line can reach, breadth first, and for each of them and each class
/// the position of the next among them.
fn reachable(outer: &Factor, mode: Mode, job: &mut Job) -> Result<(Vec<u64>, Vec<u32>), Stopped> {
    let classes = &outer.problem.has;
    let successors = |states: &[u64], job: &mut Job| {
        let mut next = Vec::with_capacity(states.len() * classes.len());
        for &state in states {
            job.charge(classes.len() as u64 / 2)?;
            let digits: Vec<_> = outer.digits(state).collect();
            let allowed = |has| mode != Mode::Strict || outer.cost(&digits, has, None) == 0;
            next.extend(classes.iter().map(|&has| allowed(has).then(|| outer.next(&digits, has))));
        }
        Ok(next)
    };
    let (mut states, mut rows) = (vec![0], vec![NO_ROW; outer.size() as usize]);
    let (mut next_rows, mut done) = (Vec::new(), 0);
    rows[0] = 0;
    while done < states.len() {
        let chunks = states[done..].chunks(BUILD_CHUNK.div_ceil(classes.len()));
        let found = job.map(chunks, successors)?;
        done = states.len();
        for state in found.into_iter().flatten() {
            next_rows.push(state.map_or(NO_ROW, |state| {
                if rows[state as usize] == NO_ROW {
                    rows[state as usize] = states.len() as u32;
                    states.push(state);
                }
                rows[state as usize]
            }));
        }
    }
    Ok((states, next_rows))
}

/// The positions of a line of `len` at which no end of the line changes a cost.
pub(super) fn middle(problem: &Problem, mode: Mode, len: usize) -> Range<usize> {
    let ratios = || problem.ratios.iter().filter(|_| mode != Mode::Strict);
    let start = ratios().map(|ratio| ratio.first_end).max().unwrap_or(0).min(len);
    let tail = ratios().map(|ratio| ratio.window - 1 - ratio.overhang).max().unwrap_or(0);
    start..len.saturating_sub(tail).max(start)
}
