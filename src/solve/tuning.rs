//! The strategy's tunable numbers, each with what it trades. Amounts of work are in the units of
//! [`Settings::work_limit`](crate::Settings::work_limit), about 20 ns. None depends on the threads.

/// Backtracks of the first, cheap search. More would settle a few more easy lines before any
/// thread starts, and delay all the others.
pub(super) const PROBE_BUDGET: u64 = 1000;

/// The work of one search in rounds at the first effort. More finds more sequences at once, and
/// puts off the larger automata that hard lines wait for.
const FIRST_QUOTA: u64 = 2_000_000;
/// Edges times positions of the first automaton. Larger ones bound and guide better, and each pass
/// takes longer. This holds the five ratios of a benchmark line.
const FIRST_PASS: f64 = 4e6;
/// How much larger an automaton may be at each effort than at the last.
const PASS_GROWTH: f64 = 4.0;
/// The work of pricing an automaton, for each unit of its pass: a few hundred passes.
const PRICING_PER_PASS: f64 = 4.0;

/// Backtracks in a priced turn. Short turns draw more often; long ones finish more lines.
pub(super) const PRICED_BUDGET: u64 = 60;
/// Backtracks in any other turn, as in the thesis.
pub(super) const PLAIN_BUDGET: u64 = 10_000;
/// Lines well below this length get few restarts, since their whole tree may be small.
pub(super) const SHORT_LINE: u64 = 100;
/// The search that can reach the end of the tree gets the quota over this. It finds sequences
/// later than restarts do, but only it raises the bound.
pub(super) const THOROUGH_DIVISOR: u64 = 5;
/// A guide that sees only some of the ratios seldom wins, so it gets the quota over this.
pub(super) const PARTIAL_DIVISOR: u64 = 4;
/// A search above the bound improves the sequence but cannot end the run: the quota over this.
pub(super) const ABOVE_BOUND_DIVISOR: u64 = 4;
/// Searches above the bound that may fail before the next effort begins.
pub(super) const MOST_FAILURES: u32 = 3;
/// The effort from which `windows` also tries the guide of `excess`, which costs a second fit.
pub(super) const EXCESS_GUIDE_EFFORT: u32 = 2;
/// The least work of a search for each thread that joins it beyond the cores. Less would go on
/// waking the thread.
pub(super) const WORK_PER_EXTRA_THREAD: u64 = 1_000_000;

/// Once a search has missed the bound, the beam and the splits each get this many quotas. More
/// settles the lines past plain prices sooner, and delays the search on the others.
pub(super) const BRANCHING_QUOTAS: u64 = 16;
/// Local search gets their work over this, in case the bound is far from the best cost.
pub(super) const BRANCHING_PER_ANNEALING: u64 = 8;
/// It gets this much before they start, so that a run which ends among them has a fair sequence.
pub(super) const ANNEALING_BEFORE_BRANCHING: u64 = 1_000_000;
/// The memory limit over this goes to them.
pub(super) const BRANCHING_MEMORY: usize = 4;
/// What a split takes for each edge that it makes, with the networks and tables that it starts from.
pub(super) const BYTES_PER_EDGE: usize = 96;

/// Other subsets of ratios are priced this many at a time, which many threads can share and one
/// thread overshoots its quota by.
pub(super) const SUBSETS_AT_ONCE: usize = 8;
/// They grow once in this many efforts: many small ones find a conflict sooner than a large one.
pub(super) const EFFORTS_PER_SUBSET_SIZE: u32 = 3;
/// Sets of ratios priced in the search for a smaller conflict, at each size. More may give a
/// shorter explanation, and a strict run waits for it.
pub(super) const CONFLICT_TRIES: usize = 48;
/// The efforts at which a criterion's ratios are priced alone where other rules count too. After
/// them its joint bounds are the better use of the work.
pub(super) const ALONE_EFFORTS: u32 = 2;

/// On days of at most so many cars the exact search gets so many quotas at each effort, and on
/// longer ones, which it seldom finishes, one. More proves sooner, and delays all else if it fails.
pub(super) const SMALL_DAY: usize = 40;
pub(super) const EXACT_QUOTAS: u64 = 16;

/// Local search gets at least the quota over this at each effort, in case the search is misled.
pub(super) const ANNEALING_DIVISOR: u64 = 4;
/// Local search gets this many times the work of bounds that cannot find the best sequence
/// themselves. More gives better plans where nothing is proved, and later proofs.
pub(super) const ANNEALING_PER_BOUNDING: u64 = 2;
/// For each such amount of work on a joint bound that has not risen, local search gets that work
/// once more. Less gives up sooner on late proofs.
pub(super) const JOINT_PATIENCE: u64 = 100_000_000;
/// Local search before the first bound on a ranked criterion, in all and at most for each car. No
/// bound is then sought on ratios that a sequence is seen to respect.
pub(super) const FIRST_ANNEALING: (u64, u64) = (4_000_000, 5000);
/// The most local search between two looks at which criterion is open.
pub(super) const LONGEST_ANNEALING: u64 = 16_000_000;
/// After this share of the run's limit such bounds give way, so that local search can cool.
pub(super) const LAST_BOUNDING: f64 = 0.85;
/// Local search for each car once a replan is proved, to move fewer cars.
pub(super) const SETTLING_PER_CAR: u64 = 20_000;
/// An annealer's least work between two looks at the best sequence. Longer steps verify less
/// often, and share finds later.
pub(super) const ANNEALING_STEP: u64 = 50_000;
/// A deterministic run has this many annealers, whatever its threads. More would use more cores,
/// and give each less of the work on few.
pub(super) const DETERMINISTIC_ANNEALERS: usize = 4;

/// The memory limit over these goes to one automaton and its table, of which five can be alive; to
/// all annealers; to the joint bounds; to all engines of a search; to its tasks; and to its paused branches or nogoods.
pub(super) const AUTOMATON_MEMORY: usize = 8;
pub(super) const ANNEALER_MEMORY: usize = 4;
pub(super) const JOINT_MEMORY: usize = 5;
pub(super) const ENGINE_MEMORY: usize = 4;
pub(super) const TASK_MEMORY: usize = 8;
pub(super) const PAUSED_MEMORY: usize = 16;
/// A larger table of nogoods falls out of the cache, which costs more than its hits save.
pub(super) const NOGOOD_BYTES: usize = 8 << 20;

/// How hard the strategy tries, from 0. Each effort doubles the search and allows larger automata.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Effort(pub u32);

impl Effort {
    pub const FIRST: Self = Self(0);

    pub fn doubling() -> impl Iterator<Item = Self> {
        std::iter::successors(Some(Self::FIRST), |effort| Some(Self(effort.0.saturating_add(1))))
    }

    /// The work of one search.
    pub fn quota(self) -> u64 {
        FIRST_QUOTA << self.0.min(32)
    }

    /// The most edges times positions of an automaton.
    pub fn pass(self) -> f64 {
        FIRST_PASS * PASS_GROWTH.powi(self.0.min(32) as i32)
    }

    /// About the work of pricing the largest automaton allowed.
    pub fn pricing(self) -> u64 {
        (self.pass() * PRICING_PER_PASS) as u64
    }
}
