//! The product of the ratios' automata, laid out for vector passes.
//!
//! The product is split in two. A few small *inner* ratios, whose states together fit the 16 lanes
//! of one vector, make up a state's lane. The reachable states of the *outer* ratios make up its
//! row. An edge between rows then serves 16 states at once, and the inner ratios cost one
//! permutation for each row and each pattern of inner options.

use rustc_hash::FxHashMap;

use super::kernel::{Kernel, LANES, Row};
use super::track::Track;
use crate::model::{ClassId, Objective, OptionSet, Problem};
use crate::stop::{Meter, Stopped};

/// What a broken ratio means for a walk.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mode {
    Strict,
    Excess,
    Windows,
}

impl Mode {
    /// The mode in which walks cost what `objective` says.
    pub fn of(objective: Objective) -> Self {
        match objective {
            Objective::Slots => Self::Strict,
            Objective::Windows => Self::Windows,
            _ => Self::Excess,
        }
    }
}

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

/// The cost of a lane's move that [`Mode::Strict`] rules out.
pub(super) const FORBIDDEN: u16 = u16::MAX;

#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub to: u32,
    pub class: ClassId,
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
    /// For each inner pattern, the lane that each lane moves to.
    pub(super) lane_moves: Vec<Row>,
    /// Each class's inner pattern.
    pub(super) patterns: Vec<usize>,
    /// The next row, by row and class.
    next_rows: Vec<u32>,
    /// The first positions, then one entry for all of `middle`, then the last positions.
    charges: Vec<Charges>,
    middle: std::ops::Range<usize>,
}

/// The positions in `sizes` whose product comes nearest to a full vector.
pub(super) fn inner_choice(sizes: &[f64]) -> Vec<usize> {
    let mut by_product: [Option<Vec<usize>>; LANES + 1] = Default::default();
    by_product[1] = Some(Vec::new());
    for (index, &size) in sizes.iter().enumerate().filter(|(_, size)| **size <= LANES as f64) {
        let size = size as usize;
        for product in (1..=LANES / size).rev() {
            if let (Some(chosen), None) = (&by_product[product], &by_product[product * size]) {
                by_product[product * size] = Some([&chosen[..], &[index]].concat());
            }
        }
    }
    by_product.into_iter().flatten().next_back().unwrap_or_default()
}

/// Some of the ratios together. A state is their states as the digits of one number.
struct Factor<'a> {
    problem: &'a Problem,
    tracks: &'a [Track],
    rules: Vec<usize>,
}

impl Factor<'_> {
    fn digits(&self, mut state: u64) -> impl Iterator<Item = (usize, usize)> {
        self.rules.iter().map(move |&rule| {
            let size = self.tracks[rule].next.len() as u64;
            let digit = state % size;
            state /= size;
            (rule, digit as usize)
        })
    }

    fn size(&self) -> u64 {
        self.rules.iter().map(|&rule| self.tracks[rule].next.len() as u64).product()
    }

    fn next(&self, digits: &[(usize, usize)], has: OptionSet) -> u64 {
        digits.iter().rev().fold(0, |next, &(rule, digit)| {
            let track = &self.tracks[rule];
            next * track.next.len() as u64 + u64::from(track.next[digit][has.has(rule) as usize])
        })
    }

    /// The cost of a car at `position` of a line of `len`, or anywhere in its middle.
    fn cost(&self, digits: &[(usize, usize)], has: OptionSet, at: Option<(usize, usize)>) -> u16 {
        let paid = digits.iter().filter(|(rule, _)| has.has(*rule)).map(|&(rule, digit)| {
            let (from, until) = self.tracks[rule].charged[digit];
            at.map_or(until - from, |(position, len)| {
                self.problem.ratios[rule].windows_ending(position + from, position + until, len)
            })
        });
        paid.sum::<usize>().min(usize::from(FORBIDDEN) - 1) as u16
    }
}

impl Automaton {
    /// Builds the automaton of a restricted `problem` that [`Room`](super::Room) has admitted.
    pub(super) fn new(
        problem: Problem,
        mode: Mode,
        horizon: usize,
        kernel: Kernel,
        meter: Meter,
    ) -> Result<Self, Stopped> {
        let tracks = problem.ratios.iter().map(|rule| Track::new(rule, mode, meter));
        let tracks = tracks.collect::<Result<Vec<_>, _>>()?;
        let sizes: Vec<_> = tracks.iter().map(|track| track.next.len() as f64).collect();
        let inner = Factor { problem: &problem, tracks: &tracks, rules: inner_choice(&sizes) };
        let rules = (0..tracks.len()).filter(|rule| !inner.rules.contains(rule)).collect();
        let outer = Factor { rules, ..inner };

        let inner_set: OptionSet = inner.rules.iter().copied().collect();
        let inner_of = |has: &OptionSet| OptionSet(has.0 & inner_set.0);
        let mut sets: Vec<_> = problem.has.iter().map(inner_of).collect();
        sets.sort_unstable();
        sets.dedup();
        let patterns: Vec<_> = problem
            .has
            .iter()
            .map(|has| sets.partition_point(|set| *set < inner_of(has)))
            .collect();
        let members =
            |pattern| problem.built().filter(|c| patterns[c.index()] == pattern).collect();
        let members: Vec<Vec<_>> = (0..sets.len()).map(members).collect();

        let (mut edges, mut ends, mut next_rows) = (Vec::new(), Vec::new(), Vec::new());
        let (mut states, mut numbers) = (vec![0], FxHashMap::from_iter([(0, 0)]));
        let mut rows = 0;
        while let Some(&state) = states.get(rows) {
            meter(problem.has.len() as u64)?;
            let digits: Vec<_> = outer.digits(state).collect();
            next_rows.resize((rows + 1) * problem.has.len(), 0);
            for classes in &members {
                for &class in classes {
                    let has = problem.has[class.index()];
                    if mode == Mode::Strict && outer.cost(&digits, has, None) > 0 {
                        continue;
                    }
                    let to = *numbers.entry(outer.next(&digits, has)).or_insert_with_key(|&new| {
                        states.push(new);
                        states.len() as u32 - 1
                    });
                    next_rows[rows * problem.has.len() + class.index()] = to;
                    edges.push(Edge { to, class });
                }
                ends.push(edges.len() as u32);
            }
            rows += 1;
        }

        // Spare lanes repeat the first, so that they hold no value that a real state could not.
        let lanes: [Vec<_>; LANES] = std::array::from_fn(|lane| {
            inner.digits(if (lane as u64) < inner.size() { lane as u64 } else { 0 }).collect()
        });
        let moves = |&set| Row(lanes.each_ref().map(|digits| inner.next(digits, set) as u32));
        let lane_moves = sets.iter().map(moves).collect();
        let mut charges_at = |at| {
            let mut costs = Vec::with_capacity(edges.len());
            for (&state, ends) in states.iter().zip(ends.chunks(sets.len())) {
                meter(problem.has.len() as u64 / 2)?;
                let digits: Vec<_> = outer.digits(state).collect();
                let row = edges[costs.len()..ends[sets.len() - 1] as usize].iter();
                costs.extend(row.map(|e| outer.cost(&digits, problem.has[e.class.index()], at)));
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
        let charges = places.map(&mut charges_at).collect::<Result<_, _>>()?;
        Ok(Self {
            problem,
            mode,
            horizon,
            kernel,
            rows,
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

    /// The costs at `position` of the horizon. Positions with the same costs share one entry.
    pub(super) fn charges(&self, position: usize) -> &Charges {
        let past_middle = (position + 1).saturating_sub(self.middle.end);
        &self.charges[position.min(self.middle.start) + past_middle]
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
    pub(super) fn row_edges(&self, row: usize) -> std::ops::Range<usize> {
        let end = |row: usize| self.ends[(row + 1) * self.lane_moves.len() - 1] as usize;
        row.checked_sub(1).map_or(0, end)..end(row)
    }
}

/// The positions of a line of `len` at which no end of the line changes a cost.
pub(super) fn middle(problem: &Problem, mode: Mode, len: usize) -> std::ops::Range<usize> {
    let rules = || problem.ratios.iter().filter(|_| mode != Mode::Strict);
    let start = rules().map(|rule| rule.first_end).max().unwrap_or(0).min(len);
    let tail = rules().map(|rule| rule.window - 1 - rule.overhang).max().unwrap_or(0);
    start..len.saturating_sub(tail).max(start)
}
