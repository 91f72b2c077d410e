//! One worker's depth-first search, which takes up a branch, works on it, and puts it down again.

use std::time::Instant;

use super::branch::Branch;
use super::line::{Line, contains, remove};
use super::nogoods::{Keys, Memory};
use super::order::Order;
use super::plan::{Plan, Rank};
use super::sprint::Sprint;
use crate::model::ClassId;
use crate::random::Rng;
use crate::stop::{Meter, POLL, Stopped};
use crate::tally::Effort;

/// Why a turn ended.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Halt {
    Solved(Vec<ClassId>),
    Exhausted,
    /// The budget is used up.
    Paused,
}

/// What one turn is to do.
pub(crate) struct Orders {
    /// Backtracks allowed.
    pub budget: u64,
    pub rng: Rng,
    /// Shared nogoods count only if they were recorded under the same stamp.
    pub stamp: u64,
}

/// Where a stretch of search may go.
#[derive(Clone, Copy)]
pub(super) struct Limits {
    pub floor: usize,
    /// The count of backtracks at which to pause.
    pub backtracks: u64,
    /// Placements and retractions before the next look at the meter.
    pub steps: u64,
}

pub(crate) struct Engine<'a> {
    line: Line<'a>,
    order: Order<'a>,
    keys: Option<Keys>,
    sprint: Option<Sprint>,
}

impl<'a> Engine<'a> {
    pub fn new(plan: &'a Plan<'a>, memory: &Memory) -> Self {
        let line = Line::new(plan);
        let plain = memory.table.is_none() && memory.patterns.is_none();
        Self {
            order: Order::new(&line),
            keys: memory.table.as_ref().map(Keys::new),
            sprint: plain.then(|| Sprint::new(plan)).flatten(),
            line,
        }
    }

    /// Searches `branch` until it is solved or exhausted or the budget is used up. After
    /// `Stopped` the branch is as it was.
    pub fn run(
        &mut self,
        branch: &mut Branch,
        orders: Orders,
        memory: &Memory,
        effort: &mut Effort,
        meter: Meter,
    ) -> Result<Halt, Stopped> {
        self.order.rng = orders.rng;
        self.keys.iter_mut().for_each(|keys| keys.stamp = orders.stamp);
        let (plan, node_work) = (self.line.plan, self.line.plan.node_work());
        if !self.take_up(branch, memory, effort, meter)? {
            return Ok(Halt::Exhausted);
        }
        let steps = (4 * POLL / node_work).max(1);
        let limits = Limits { floor: branch.floor, backtracks: orders.budget, steps };
        let (mut deepest, mut work) = (0, 0);
        loop {
            meter(work)?;
            let before = effort.nodes + effort.backtracks;
            let exhausted = match &self.sprint {
                Some(sprint) => sprint.dive(&mut self.line, limits, effort),
                None => self.dive(memory, limits, effort),
            };
            work = (effort.nodes + effort.backtracks - before).div_ceil(2) * node_work;
            effort.work += work;
            effort.deepest = effort.deepest.max(self.line.depth);
            if effort.deepest > deepest {
                (deepest, effort.deepest_at) = (effort.deepest, Some(Instant::now()));
            }
            if self.line.depth == plan.problem.len {
                return Ok(Halt::Solved(self.line.sequence()));
            } else if exhausted {
                return Ok(Halt::Exhausted);
            } else if effort.backtracks >= orders.budget {
                let Line { path, domains, depth, .. } = &self.line;
                branch.path = path[..*depth].to_vec();
                branch.untried =
                    domains[branch.floor * plan.words..(depth + 1) * plan.words].to_vec();
                return Ok(Halt::Paused);
            }
        }
    }

    /// Brings the line to where `branch` stands. `false` if the filters reject its path.
    fn take_up(
        &mut self,
        branch: &Branch,
        memory: &Memory,
        effort: &mut Effort,
        meter: Meter,
    ) -> Result<bool, Stopped> {
        let plan = self.line.plan;
        let resumed = !branch.untried.is_empty();
        let placed = self.line.path[..self.line.depth].iter();
        let shared = placed.zip(&branch.path).take_while(|(ours, theirs)| ours == theirs).count();
        while self.line.depth > shared {
            meter(plan.node_work())?;
            self.retract(memory);
        }
        // Counted whatever the line held before, so that work does not depend on the worker.
        effort.work += branch.path.len() as u64 * plan.node_work() / 2 + 8;
        let overloaded =
            || plan.problem.ratios.iter().any(|rule| rule.overloaded(plan.problem.len));
        if shared == 0 && plan.allowance.is_none() && overloaded() {
            return Ok(false);
        }
        for &rank in &branch.path[shared..] {
            meter(plan.node_work())?;
            let rank = rank as Rank;
            if !resumed {
                self.line.filter();
                if !contains(self.line.domain(), rank) {
                    return Ok(false);
                }
            }
            if self.order.priced.as_mut().is_some_and(|priced| !priced.follow(&self.line, rank)) {
                return Ok(false);
            }
            self.place(rank, memory);
        }
        if resumed {
            let domains = &mut self.line.domains[branch.floor * plan.words..];
            domains[..branch.untried.len()].copy_from_slice(&branch.untried);
        } else if branch.root.is_empty() {
            self.line.filter();
        } else {
            self.line.domain_mut().copy_from_slice(&branch.root);
        }
        Ok(true)
    }

    #[inline(always)]
    fn place(&mut self, rank: Rank, memory: &Memory) {
        self.line.place(rank);
        if let (Some(keys), Some(table)) = (&mut self.keys, &memory.table) {
            keys.count(table, rank, 1);
        }
    }

    #[inline(always)]
    fn retract(&mut self, memory: &Memory) {
        let rank = self.line.retract();
        if let (Some(keys), Some(table)) = (&mut self.keys, &memory.table) {
            keys.count(table, rank, -1);
        }
    }

    /// The current state's key, if states are recorded.
    #[inline(always)]
    fn key<'k>(&'k mut self, memory: &'k Memory) -> Option<(&'k super::nogoods::Table, &'k [u64])> {
        let (keys, table) = (self.keys.as_mut()?, memory.table.as_ref()?);
        let spare = self.order.priced.as_ref().map_or(0, |priced| priced.spare(self.line.depth));
        Some((table, keys.of(table, &self.line, spare)))
    }

    /// Searches until a limit or a full line. Returns whether the branch is exhausted.
    fn dive(&mut self, memory: &Memory, limits: Limits, effort: &mut Effort) -> bool {
        // A dead end that was seen at once is found again faster than it is looked up.
        let mut just_placed = false;
        for _ in 0..limits.steps {
            if self.line.depth == self.line.plan.problem.len {
                break;
            }
            let Some(rank) = self.order.pick(&mut self.line) else {
                // The floor is never recorded: other branches may own some of its values.
                if self.line.depth == limits.floor {
                    return true;
                }
                if !just_placed && let Some((table, key)) = self.key(memory) {
                    table.insert(key);
                }
                self.retract(memory);
                just_placed = false;
                effort.backtracks += 1;
                if effort.backtracks >= limits.backtracks {
                    break;
                }
                continue;
            };
            remove(self.line.domain_mut(), rank);
            if memory.patterns.as_ref().is_some_and(|listed| listed.completes(&self.line, rank)) {
                effort.nogood_hits += 1;
                continue;
            }
            self.place(rank, memory);
            self.line.filter();
            just_placed = true;
            effort.nodes += 1;
            effort.deepest = effort.deepest.max(self.line.depth);
            if self.line.domain().iter().any(|&word| word != 0)
                && self.key(memory).is_some_and(|(table, key)| table.contains(key))
            {
                effort.nogood_hits += 1;
                self.line.domain_mut().fill(0);
            }
        }
        false
    }
}
