//! Looks for a conflict on fewer options than the one at hand, since that is the shorter reason.

use parking_lot::Mutex;

use super::evidence::find_conflict;
use super::run::Run;
use super::target::by_tightness;
use super::tuning::{CONFLICT_TRIES, Effort};
use crate::model::OptionSet;
use crate::pool::Job;
use crate::pricing::Mode;
use crate::stop::Stopped;

#[derive(Default)]
struct Progress {
    /// Sets of ratios in which prices found no conflict.
    harmless: Vec<OptionSet>,
    /// The size of a conflict below which none was found.
    smallest: Option<usize>,
}

pub(super) struct Conflicts<'a> {
    run: &'a Run<'a>,
    progress: Mutex<Progress>,
}

impl<'a> Conflicts<'a> {
    pub fn new(run: &'a Run<'a>) -> Self {
        Self { run, progress: Mutex::default() }
    }

    /// Takes any conflict with one option fewer, among its own options first, until none is found.
    pub fn shrink(&self, job: &mut Job) -> Result<(), Stopped> {
        let (run, problem) = (self.run, &self.run.problem);
        while let Some(options) = run.best.conflict_options().filter(|options| options.len() > 2)
            && self.progress.lock().smallest != Some(options.len())
        {
            let own = by_tightness(problem, |r| options.contains(&problem.ratios[r].option));
            let sets = self.untried(own);
            // Any of them is smaller than the automaton that found the conflict.
            let limit = run.state_limit(run.best.conflict_effort().max(Effort::FIRST));
            let priced = |ratios: &Vec<usize>, job: &mut Job| {
                let fitting = limit.choose(problem, Mode::Strict, ratios, &mut job.meter())?;
                if fitting.len() < ratios.len() {
                    return Ok(None);
                }
                find_conflict(
                    run,
                    &limit.build(problem, Mode::Strict, fitting, run.tally, job)?,
                    job,
                )
            };
            let mut smaller = None;
            for sets in sets.chunks(limit.at_once(problem, Mode::Strict, &sets)) {
                let found = job.first(sets, priced)?;
                let tried = &sets[..found.as_ref().map_or(sets.len(), |(index, _)| *index)];
                self.progress.lock().harmless.extend(tried.iter().map(|set| as_set(set)));
                smaller = found;
                if smaller.is_some() {
                    break;
                }
            }
            match smaller {
                Some((_, conflict)) => run.best.refute(conflict, Effort::FIRST),
                None => self.progress.lock().smallest = Some(options.len()),
            }
        }
        Ok(())
    }

    /// The sets with one ratio fewer than `own` that are worth pricing, those within it first.
    fn untried(&self, own: Vec<usize>) -> Vec<Vec<usize>> {
        let (size, mut known) =
            (own.len().saturating_sub(1), self.progress.lock().harmless.clone());
        let all = by_tightness(&self.run.problem, |_| true);
        let is_new = |ratios: &Vec<usize>| {
            let set = as_set(ratios);
            let new = known.iter().all(|wider| set.0 & !wider.0 != 0);
            known.extend(new.then_some(set));
            new
        };
        let sets = combinations(own, size).chain(combinations(all, size));
        sets.take(CONFLICT_TRIES * CONFLICT_TRIES).filter(is_new).take(CONFLICT_TRIES).collect()
    }
}

pub(super) fn as_set(ratios: &[usize]) -> OptionSet {
    ratios.iter().copied().collect()
}

/// All ways to take `size` of `items`, those with the earliest items first.
fn combinations(items: Vec<usize>, size: usize) -> impl Iterator<Item = Vec<usize>> {
    let count = items.len();
    let advance = move |places: &Vec<usize>| {
        let limit = |i: usize| places.get(i + 1).copied().unwrap_or(count);
        let moved = (0..size).find(|&i| places[i] + 1 < limit(i))?;
        let later = places[moved + 1..].iter().copied();
        Some((0..moved).chain([places[moved] + 1]).chain(later).collect())
    };
    std::iter::successors(Some((0..size).collect()), advance)
        .map(move |places| places.into_iter().map(|place| items[place]).collect())
}
