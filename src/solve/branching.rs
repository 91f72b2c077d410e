//! Goes past plain prices where they and the search have left a line open: a beam looks for a
//! sequence that meets the bound, while splits try to show that there is none.

use std::sync::Arc;

use parking_lot::Mutex;

use super::annealing::Annealers;
use super::run::Run;
use super::settings::Method;
use super::target::{Question, Target};
use super::tuning::{
    ANNEALING_BEFORE_BRANCHING, BRANCHING_MEMORY, BRANCHING_PER_ANNEALING, BRANCHING_QUOTAS,
    BYTES_PER_EDGE, Effort,
};
use crate::model::{ClassId, Kind};
use crate::pool::Job;
use crate::pricing::branching::{Beam, Finding, Relaxation};
use crate::pricing::{Ceiling, Mode};
use crate::random::mix;
use crate::stop::Stopped;
use crate::tally::Phase;

/// About the work of pricing a network and fitting its beam, for each edge.
const WORK_PER_EDGE: u64 = 24;

/// The work on one allowance, which the next effort takes up again.
struct Case {
    allowance: u64,
    /// The walks that plain prices leave, where the beam searches.
    first: Arc<Relaxation>,
    beam: Option<Beam>,
    /// What the splits have made of them, until that grows too large.
    last: Option<Arc<Relaxation>>,
}

pub(super) struct Branching<'a> {
    run: &'a Run<'a>,
    annealers: &'a Annealers<'a>,
    kept: Mutex<Option<Case>>,
}

impl<'a> Branching<'a> {
    pub fn new(run: &'a Run<'a>, annealers: &'a Annealers<'a>) -> Self {
        Self { run, annealers, kept: Mutex::default() }
    }

    /// Goes on for as long as it raises the bound. The search must have had its turn at `target`.
    pub fn raise(&self, target: &Target, effort: Effort, job: &mut Job) -> Result<(), Stopped> {
        let (run, question) = (self.run, target.question);
        let Some(ceiling) = target.ceiling.get().filter(|_| self.suits(target)) else {
            return Ok(());
        };
        let bound = || run.best.gap(question.criterion).map(|gap| gap.start);
        let asks = |&bound: &u64| Question::new(run, question.criterion, bound) == question;
        let (started, mut tried) = (job.work(), None);
        while let Some(allowance) = bound().filter(|&b| asks(&b) && tried.replace(b) != Some(b)) {
            let quota = BRANCHING_QUOTAS * effort.quota();
            let work = |job: &mut Job| {
                self.annealers.give(ANNEALING_BEFORE_BRANCHING, job)?;
                let work = |job: &mut Job| self.work_on(target, ceiling, allowance, quota, job);
                job.in_phase(Phase::ExactSearch, work)
            };
            job.unless(|| bound() != Some(allowance), work)?;
        }
        self.annealers.owe((job.work() - started) / BRANCHING_PER_ANNEALING);
        Ok(())
    }

    /// Whether the walks of the target's automaton with the right cars are exactly the sequences.
    fn suits(&self, target: &Target) -> bool {
        let (run, subset) = (self.run, &target.subset);
        run.settings.method == Method::Auto
            && run.search_decides()
            && !run.instance.has_hard()
            && run.instance.rules.iter().all(|rule| matches!(rule.kind, Kind::Ratio { .. }))
            && subset.ratios.len() == target.problem.ratios.len()
            && Beam::bytes(&subset.automaton.problem) <= self.bytes()
    }

    fn bytes(&self) -> usize {
        self.run.settings.memory_limit / BRANCHING_MEMORY
    }

    /// Gives the beam and the splits `quota` each. A case that is stopped halfway is dropped.
    fn work_on(
        &self,
        target: &Target,
        ceiling: &Ceiling,
        allowance: u64,
        quota: u64,
        job: &mut Job,
    ) -> Result<(), Stopped> {
        let automaton = &target.subset.automaton;
        let most = (self.bytes() - Beam::bytes(&automaton.problem)) / BYTES_PER_EDGE;
        let mut kept = self.kept.lock().take().filter(|case| case.allowance == allowance);
        if kept.is_none() {
            let cost = match target.question.mode {
                Mode::Strict => 0,
                _ => allowance.saturating_sub(target.problem.carried()),
            };
            let affordable =
                usize::try_from(quota / WORK_PER_EDGE).unwrap_or(usize::MAX).min(most / 2);
            let finding = Relaxation::open(automaton, ceiling, cost, affordable, job)?;
            let case = |first: Arc<Relaxation>| Case {
                allowance,
                last: Some(first.clone()),
                first,
                beam: None,
            };
            kept = self.conclude(target, allowance, finding).map(case);
        }
        let Some(mut case) = kept else { return Ok(()) };
        let Case { first, beam, last, .. } = &mut case;
        let search = |job: &mut Job| {
            let (until, seed) = (job.work() + quota, mix(self.run.seed, allowance));
            let beam = match beam {
                Some(beam) => beam,
                None => beam.insert(Beam::new(first.clone(), seed, job)?),
            };
            loop {
                if let Some(line) = beam.search(job)? {
                    self.conclude(target, allowance, Finding::Line(line));
                    return job.check();
                }
                if job.work() >= until {
                    return Ok(());
                }
            }
        };
        let split = |job: &mut Job| {
            let until = job.work() + quota;
            while let Some(relaxation) = last.take_if(|_| job.work() < until) {
                *last = self.conclude(target, allowance, relaxation.split(most, job)?);
            }
            job.check()
        };
        job.side_by_side(search, split)?;
        *self.kept.lock() = Some(case);
        Ok(())
    }

    /// Tells the run of `finding`, and returns what stays open.
    fn conclude(
        &self,
        target: &Target,
        allowance: u64,
        finding: Finding,
    ) -> Option<Arc<Relaxation>> {
        match finding {
            Finding::Refuted => self.run.best.exhausted(allowance),
            Finding::Line(line) => self.run.best.offer(sequence_of(target, &line)),
            Finding::Open(relaxation) => return Some(Arc::new(relaxation)),
            Finding::TooLarge => {}
        }
        None
    }
}

/// A `line` of the automaton's classes in those of the problem.
fn sequence_of(target: &Target, line: &[ClassId]) -> Vec<ClassId> {
    let mut cars = vec![Vec::new(); target.subset.automaton.problem.demands.len()];
    for class in target.problem.built() {
        if let Some(kind) = target.subset.classes[class.index()] {
            let demand = target.problem.demands[class.index()] as usize;
            cars[kind.index()].extend(std::iter::repeat_n(class, demand));
        }
    }
    line.iter().filter_map(|kind| cars[kind.index()].pop()).collect()
}
