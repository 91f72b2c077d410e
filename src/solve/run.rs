//! One run's fixed facts and shared objects, and the steps that need no prices.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Instant;

use super::best::Best;
use super::settings::{Method, Settings};
use crate::error::{Error, Result};
use crate::local;
use crate::model::{ClassId, Instance, Objective, Problem, limits};
use crate::pricing::{Kernel, Room};
use crate::random::{self, mix};
use crate::rounds::{Laggards, Pool, Scheme, usable_length};
use crate::search::{Advice, Branch, Engine, Halt, Heuristic, Memory, Nogoods, Orders, Plan};
use crate::stop::{Meter, Stop, Stopped, in_lumps, unmetered};
use crate::tally::{Effort, Tally};
use crate::verify;

/// Backtracks of the first, cheap search.
const PROBE_BUDGET: u64 = 1000;
/// A larger table of nogoods falls out of the cache, which costs more than its hits save.
const NOGOOD_BYTES: usize = 8 << 20;
/// The size of one pass over the first automaton. Each level is four times the last.
const FIRST_PASS: f64 = 4e6;

pub(super) struct Run<'a> {
    pub instance: &'a Instance,
    pub settings: &'a Settings,
    /// The objective that the solvers follow, which in a strict run is always a form of excess.
    pub objective: Objective,
    pub strict: bool,
    pub threads: usize,
    /// The caller's seed, made different for each shard.
    pub seed: u64,
    /// The line without empty slots.
    pub problem: Problem,
    pub stop: &'a Stop,
    pub tally: &'a Tally<'a>,
    pub best: Best<'a>,
    /// Pools made so far, which gives each its own noise.
    pub pools: AtomicU64,
}

/// A search to hold on the pool.
#[derive(Clone, Copy)]
pub(super) struct Hunt<'a> {
    pub problem: &'a Problem,
    /// Without advice the heuristic must not be `priced`.
    pub advice: Option<&'a Advice>,
    pub allowance: Option<u64>,
    pub threads: usize,
    pub quota: u64,
    /// Aims at the end of the tree. Otherwise each turn is a short restart, which finds sequences
    /// sooner.
    pub thorough: bool,
    /// The work between two calls of the hunt's `between`.
    pub slice: u64,
}

pub(super) fn prefix_length(instance: &Instance, settings: &Settings) -> usize {
    match settings.method {
        Method::Single => 0,
        _ => usable_length(
            settings.prefix_length,
            instance.cars,
            instance.classes.len(),
            settings.memory_limit / 8,
        ),
    }
}

impl Run<'_> {
    /// Runs a job on this thread with nothing in between.
    pub fn alone<T>(&self, job: impl FnOnce(Meter) -> Result<T, Stopped>) -> Result<T, Stopped> {
        let started = Instant::now();
        let result = job(&mut in_lumps(|work| {
            self.stop.charge(work);
            self.stop.check()
        }));
        self.tally.worked(started);
        result
    }

    /// The share of the run's limit that is used. A deterministic run must not read the clock.
    pub fn used(&self) -> Option<f64> {
        let Settings { time_limit, work_limit, deterministic, .. } = self.settings;
        let time = time_limit
            .filter(|_| !deterministic)
            .map(|limit| self.tally.seconds() / limit.as_secs_f64());
        let work = work_limit.map(|limit| self.stop.work() as f64 / limit as f64);
        time.into_iter().chain(work).reduce(f64::max)
    }

    /// Five tables can be alive at once, and an eighth of the memory each leaves room for the rest.
    pub fn room(&self, level: u32) -> Room {
        Room {
            pass: FIRST_PASS * 4f64.powi(level.min(32) as i32),
            bytes: self.settings.memory_limit / 8,
            kernel: self.settings.kernel.unwrap_or_else(Kernel::fastest),
        }
    }

    /// Offers a sequence of cars, with the empty slots that it needs if they are the objective.
    pub fn offer_order(&self, order: Vec<ClassId>, meter: Meter) -> Result<(), Stopped> {
        let line = match self.objective {
            Objective::Slots => local::spaced(self.instance, &order, meter)?,
            _ => Some(order),
        };
        line.into_iter().for_each(|line| self.best.offer(line));
        Ok(())
    }

    /// The caller's starting sequence, without its empty slots.
    pub fn starting_order(&self) -> Result<Option<Vec<ClassId>>> {
        let Some(start) = &self.settings.start else { return Ok(None) };
        let cars: Vec<_> = start.iter().copied().filter(Option::is_some).collect();
        verify::validate(self.instance, Objective::Excess, &cars)
            .map_err(|fault| Error::input("the starting sequence", fault))?;
        Ok(Some(cars.into_iter().flatten().map(ClassId::new).collect()))
    }

    /// Offers the sequences that cost next to nothing, so that there is always an answer. Returns
    /// the given order's score on a factory day.
    pub fn offer_first(
        &self,
        start: Option<Vec<ClassId>>,
    ) -> Result<Option<verify::Score>, Stopped> {
        let given = self.instance.given_order();
        let given =
            given.filter(|given| verify::validate(self.instance, self.objective, given).is_ok());
        let order = match given {
            Some(ref given) => given.iter().flatten().map(|&class| ClassId::new(class)).collect(),
            None => local::paint_order(self.instance, &self.problem),
        };
        self.alone(|meter| self.offer_order(order, meter))?;
        let score =
            self.best.score().filter(|_| given.is_some() && self.instance.ranking().is_some());
        if let Some(start) = start {
            unmetered(|meter| self.offer_order(start, meter));
        }
        Ok(score)
    }

    /// Under `slots`, fails unless some order fits the limit on positions.
    pub fn require_line(&self) -> Result<()> {
        if self.objective == Objective::Slots
            && self.best.score().is_none()
            && self.stop.check().is_ok()
        {
            return Err(Error::usage(format!(
                "with its empty slots this line would be past the limit of {} positions",
                limits::POSITIONS
            )));
        }
        Ok(())
    }

    /// Whether the memory limit has room for forward checking on `problem`.
    pub fn can_search(&self, problem: &Problem) -> bool {
        Plan::worker_bytes(problem) <= (self.settings.memory_limit / 4).max(1 << 20)
    }

    /// A very short search, so that easy instances never pay for prices. Where it exhausts the
    /// tree it says nothing, since prices give a proof that others can check.
    pub fn probe(&self, meter: Meter) -> Result<(), Stopped> {
        let plan = Plan::new(self.instance, &self.problem, Heuristic::Slack, None, None, meter)?;
        let (memory, mut effort) = (Memory::default(), Effort::default());
        let orders = Orders { budget: PROBE_BUDGET, rng: random::stream(self.seed, 0), stamp: 0 };
        let halt = Engine::new(&plan, &memory).run(
            &mut Branch::default(),
            orders,
            &memory,
            &mut effort,
            meter,
        );
        self.tally.turn(&effort);
        if let Halt::Solved(sequence) = halt? {
            self.best.offer(sequence);
        }
        Ok(())
    }

    /// Holds rounds until a solution, the end of the tree or the hunt's quota. `between` is called
    /// after each slice, and may call the hunt off by returning `false`.
    pub fn hunt(
        &self,
        hunt: Hunt,
        between: &mut dyn FnMut() -> Result<bool, Stopped>,
    ) -> Result<Halt, Stopped> {
        let Hunt { problem, advice, allowance, .. } = hunt;
        let settings = self.settings;
        let heuristic = if advice.is_some() { Heuristic::Priced } else { settings.heuristic };
        let single = settings.method == Method::Single;
        let affordable = settings.memory_limit / 4 / Plan::worker_bytes(problem);
        let restarts = if advice.is_some() { !hunt.thorough } else { heuristic.is_noisy() };
        let usual = if restarts { Laggards::Restart } else { Laggards::Resume };
        let scheme = Scheme {
            threads: if single { 1 } else { hunt.threads.min(affordable.max(1)) },
            single,
            deterministic: settings.deterministic,
            seed: mix(self.seed, self.pools.fetch_add(1, Relaxed)),
            budget: settings.budget.unwrap_or(if advice.is_some() { 60 } else { 10_000 }),
            prefix_length: prefix_length(self.instance, settings),
            laggards: settings.laggards.unwrap_or(usual),
            thorough: hunt.thorough,
            nogoods: settings.nogoods.unwrap_or(Nogoods::Off),
            // A search on some of the ratios only looks for a start, so it is not shared out.
            shard: settings.shard.filter(|_| self.strict || self.instance.ranking().is_none()),
            nogood_bytes: (settings.memory_limit / 16).min(NOGOOD_BYTES),
            paused_bytes: settings.memory_limit / 16,
            record: !settings.project.is_empty(),
        };
        let plan = self.alone(|meter| {
            Plan::new(self.instance, problem, heuristic, advice, allowance, meter)
        })?;
        let pool = self.alone(|meter| Pool::new(&plan, scheme, self.stop, self.tally, meter))?;
        let mut left = hunt.quota;
        let halt = loop {
            let halt = pool.run(hunt.slice.min(left));
            left = left.saturating_sub(hunt.slice);
            if halt != Ok(Halt::Paused) {
                break halt;
            }
            match between() {
                Ok(true) if left > 0 => {}
                other => break other.map(|_| Halt::Paused),
            }
        };
        let projection = pool.project(&settings.project);
        if !projection.is_empty() {
            self.tally.update(|stats| stats.projection = projection);
        }
        halt
    }

    /// Records how a hunt for sequences of cost up to `allowance` ended.
    pub fn conclude(&self, halt: Halt, allowance: u64) -> Result<(), Stopped> {
        match halt {
            Halt::Solved(sequence) => self.best.offer(sequence),
            Halt::Exhausted => self.best.exhausted(allowance),
            Halt::Paused => {}
        }
        self.stop.check()
    }
}
