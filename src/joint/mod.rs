//! Bounds on one criterion, given caps on the criteria before it. `docs/bounds.md` has the method.
//!
//! | file | its job |
//! |---|---|
//! | `search`, `proposals`, `packing`, `pressure` | which rules go into which part |
//! | `trial`, `cases`, `pricer`, `master`, `prices` | one part's prices, by column generation |
//! | `oracle`, `sweep`, `gains`, `walk` | the best walks under given prices |
//! | `goal`, `network`, `graph`, `clock` | a part as a flow problem |
//!
//! All of it is inexact. Only what the verifier confirms comes out.

mod cases;
mod clock;
mod gains;
mod goal;
mod graph;
mod master;
mod network;
mod oracle;
mod packing;
mod pressure;
mod pricer;
mod prices;
mod proposals;
mod search;
mod sweep;
#[cfg(test)]
mod tests;
mod trial;
mod walk;

use crate::model::{Cap, ClassId, Criterion, Instance, JointBound};
use crate::pool::Job;
use crate::stop::Stopped;
use crate::verify::Doubt;
use crate::verify::joint::{Terms, check};
use goal::Goal;
use search::Search;

/// The work of effort 0.
const FIRST_WORK: u64 = 10_000_000;

pub(crate) struct Request<'a> {
    pub criterion: Criterion,
    pub caps: &'a [Cap],
    /// The best plan so far, which should be within the caps. It may be empty.
    pub sequence: &'a [ClassId],
    /// The bound so far.
    pub known: u64,
    /// The plan's value, at which the work ends.
    pub enough: u64,
    /// Each step allows four times the work. A call goes on where the last one for the criterion
    /// paused, so an effort can be repeated.
    pub effort: u32,
}

/// The work on one criterion.
#[derive(Default)]
struct Progress {
    caps: Vec<Cap>,
    search: Search,
    /// The highest value that the verifier has been asked about.
    offered: u64,
}

pub(crate) struct Prover<'a> {
    instance: &'a Instance,
    bytes: usize,
    /// By criterion.
    progress: [Progress; Criterion::ALL.len()],
}

impl<'a> Prover<'a> {
    /// It takes about `bytes` of memory at most.
    pub fn new(instance: &'a Instance, bytes: usize) -> Self {
        Self { instance, bytes, progress: Default::default() }
    }

    /// Whether more effort on `criterion` under `caps` is useless.
    pub fn is_exhausted(&self, criterion: Criterion, caps: &[Cap]) -> bool {
        let progress = &self.progress[criterion as usize];
        progress.caps == caps && progress.search.is_exhausted
    }

    /// A bound above the known one, with the value that the verifier has confirmed.
    pub fn raise(
        &mut self,
        request: &Request,
        job: &mut Job,
    ) -> Result<Option<(JointBound, u64)>, Stopped> {
        let (instance, &Request { criterion, caps, .. }) = (self.instance, request);
        let lend = |cap: &Cap| self.progress[cap.criterion as usize].search.lenders(cap.criterion);
        let mut lenders: Vec<_> = caps.iter().flat_map(lend).collect();
        let progress = &mut self.progress[criterion as usize];
        if progress.caps != caps {
            let search = std::mem::take(&mut progress.search).successor();
            *progress = Progress { caps: caps.to_vec(), search, offered: 0 };
        }
        let Some(terms) =
            unless_doubted(job.shared(|meter| Terms::new(instance, criterion, caps, meter)))?
        else {
            progress.search.is_exhausted = true;
            return Ok(None);
        };
        let goal = Goal::new(instance, &terms, request.sequence, &mut job.meter())?;
        lenders.retain(|lender| lender.shape.rules.iter().all(|rule| goal.useful.contains(rule)));
        progress.search.lenders = lenders;
        let work = FIRST_WORK.saturating_mul(4u64.saturating_pow(request.effort));
        progress.search.advance(&goal, request.enough, (work, self.bytes), job)?;

        let expected = progress.search.packing.value(&goal);
        if expected <= request.known.max(progress.offered) {
            return Ok(None);
        }
        let bound = progress.search.packing.bound(&goal);
        let value = unless_doubted(job.shared(|meter| check(instance, &bound, meter)))?;
        tracing::debug!(%criterion, expected, ?value, parts = bound.parts.len(), "joint bound");
        progress.offered = expected;
        Ok(value.filter(|&value| value > request.known).map(|value| (bound, value)))
    }
}

/// Weights can be too great and parts too large for the verifier, and then there is no bound.
fn unless_doubted<T>(result: Result<T, Doubt>) -> Result<Option<T>, Stopped> {
    match result {
        Err(Doubt::Stopped) => Err(Stopped),
        result => Ok(result.inspect_err(|doubt| tracing::debug!(?doubt, "no joint bound")).ok()),
    }
}
