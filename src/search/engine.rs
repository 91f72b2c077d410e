//! One worker's depth-first search, which takes up a branch, works on it, and puts it down again.

use std::time::Instant;

use super::branch::Branch;
use super::fast_path::FastPath;
use super::line::{Limits, Line, contains, remove};
use super::nogoods::{Keys, Memory};
use super::order::Order;
use super::setup::{Rank, Setup};
use crate::model::ClassId;
use crate::random::Rng;
use crate::stop::{Meter, POLL, Stopped};
use crate::tally::SearchCounts;

/// Why a turn ended.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Halt {
    Solved(Vec<ClassId>),
    Exhausted,
    /// There is more to search.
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

pub(crate) struct Engine<'a> {
    line: Line<'a>,
    order: Order<'a>,
    keys: Option<Keys>,
    fast_path: Option<FastPath>,
}

impl<'a> Engine<'a> {
    pub fn new(setup: &'a Setup<'a>, memory: &Memory) -> Self {
        let line = Line::new(setup);
        let plain = memory.table.is_none() && memory.patterns.is_none();
        Self {
            order: Order::new(&line),
            keys: memory.table.as_ref().map(Keys::new),
            fast_path: plain.then(|| FastPath::new(setup)).flatten(),
            line,
        }
    }

    /// Searches `branch` until it is solved or exhausted, the budget is used up, or another
    /// worker has `asked` for a part of it. After `Stopped` the branch is as it was.
    pub fn run(
        &mut self,
        branch: &mut Branch,
        orders: Orders,
        memory: &Memory,
        asked: &dyn Fn() -> bool,
        counts: &mut SearchCounts,
        meter: Meter,
    ) -> Result<Halt, Stopped> {
        self.order.rng = orders.rng;
        self.keys.iter_mut().for_each(|keys| keys.stamp = orders.stamp);
        let (setup, node_work) = (self.line.setup, self.line.setup.node_work());
        if !self.take_up(branch, memory, counts, meter)? {
            return Ok(Halt::Exhausted);
        }
        let steps = (4 * POLL / node_work).max(1);
        let limits = Limits { floor: branch.floor, backtracks: orders.budget, steps };
        let mut deepest = 0;
        loop {
            let before = counts.nodes + counts.backtracks;
            let exhausted = match &self.fast_path {
                Some(fast_path) => fast_path.dive(&mut self.line, limits, counts),
                None => self.dive(memory, limits, counts),
            };
            let work = (counts.nodes + counts.backtracks - before).div_ceil(2) * node_work;
            counts.work += work;
            meter(work)?;
            counts.deepest = counts.deepest.max(self.line.depth);
            if counts.deepest > deepest {
                (deepest, counts.deepest_at) = (counts.deepest, Some(Instant::now()));
            }
            if self.line.depth == setup.problem.len {
                return Ok(Halt::Solved(self.line.sequence()));
            } else if exhausted {
                return Ok(Halt::Exhausted);
            } else if counts.backtracks >= orders.budget || asked() {
                let Line { path, domains, depth, .. } = &self.line;
                branch.path = path[..*depth].to_vec();
                branch.untried =
                    domains[branch.floor * setup.words..(depth + 1) * setup.words].to_vec();
                return Ok(Halt::Paused);
            }
        }
    }

    /// Brings the line to where `branch` stands. `false` if the filters reject its path.
    fn take_up(
        &mut self,
        branch: &Branch,
        memory: &Memory,
        counts: &mut SearchCounts,
        meter: Meter,
    ) -> Result<bool, Stopped> {
        let setup = self.line.setup;
        let resumed = !branch.untried.is_empty();
        let placed = self.line.path[..self.line.depth].iter();
        let shared = placed.zip(&branch.path).take_while(|(ours, theirs)| ours == theirs).count();
        while self.line.depth > shared {
            self.retract(memory);
        }
        // Counted whatever the line held before, so that work does not depend on the worker.
        let work = branch.path.len() as u64 * setup.node_work() / 2 + 8;
        counts.work += work;
        let mut owed = work;
        let overloaded = || setup.problem.ratios.iter().any(|ratio| setup.problem.overloads(ratio));
        if shared == 0 && setup.allowance.is_none() && overloaded() {
            return Ok(false);
        }
        for &rank in &branch.path[shared..] {
            meter(owed.min(setup.node_work()))?;
            owed = owed.saturating_sub(setup.node_work());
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
        meter(owed)?;
        if resumed {
            let domains = &mut self.line.domains[branch.floor * setup.words..];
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
    fn dive(&mut self, memory: &Memory, limits: Limits, counts: &mut SearchCounts) -> bool {
        // A dead end that was seen at once is found again faster than it is looked up.
        let mut just_placed = false;
        for _ in 0..limits.steps {
            if self.line.depth == self.line.setup.problem.len {
                break;
            }
            let Some(rank) = self.order.pick(&mut self.line) else {
                // The floor is never recorded: other branches may own some of its values.
                if self.line.depth == limits.floor {
                    return true;
                }
                if !just_placed && let Some((table, key)) = self.key(memory) {
                    counts.nogoods_replaced += u64::from(table.insert(key));
                }
                self.retract(memory);
                just_placed = false;
                counts.backtracks += 1;
                if counts.backtracks >= limits.backtracks {
                    break;
                }
                continue;
            };
            remove(self.line.domain_mut(), rank);
            if memory.patterns.as_ref().is_some_and(|listed| listed.completes(&self.line, rank)) {
                counts.nogood_hits += 1;
                continue;
            }
            self.place(rank, memory);
            self.line.filter();
            just_placed = true;
            counts.nodes += 1;
            counts.deepest = counts.deepest.max(self.line.depth);
            if self.line.domain().iter().any(|&word| word != 0)
                && self.key(memory).is_some_and(|(table, key)| table.contains(key))
            {
                counts.nogood_hits += 1;
                self.line.domain_mut().fill(0);
            }
        }
        false
    }
}
