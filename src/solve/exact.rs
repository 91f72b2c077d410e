//! Gives the exact search of small days its turns: one criterion at a time, `hard` first, and then
//! the weighted score if those leave it open.

use parking_lot::Mutex;

use super::annealing::Annealers;
use super::run::Run;
use super::tuning::{ENGINE_MEMORY, EXACT_QUOTAS, Effort, SMALL_DAY};
use crate::exact::{Allowance, Answer, Goal, MOST_CARS, Question, answer};
use crate::model::{Cap, Criterion};
use crate::pool::Job;
use crate::stop::Stopped;
use crate::tally::Phase;

pub(super) struct Exact<'a> {
    run: &'a Run<'a>,
    annealers: &'a Annealers<'a>,
    /// The questions that are not worth asking again, each with whether it got its answer.
    closed: Mutex<Vec<(Question, bool)>>,
}

impl<'a> Exact<'a> {
    pub fn new(run: &'a Run<'a>, annealers: &'a Annealers<'a>) -> Self {
        Self { run, annealers, closed: Mutex::default() }
    }

    /// Goes on until the day is proved, or a question needs more than this effort. A run that
    /// forward checking decides asks about something else than the day's score, and gets no turn.
    pub fn search(&self, effort: Effort, job: &mut Job) -> Result<(), Stopped> {
        let Run { instance, settings, best, .. } = self.run;
        if self.run.search_decides() || instance.cars > MOST_CARS {
            return Ok(());
        }
        let quotas = if instance.cars <= SMALL_DAY { EXACT_QUOTAS } else { 1 };
        let allowance = Allowance {
            work: effort.quota() * quotas,
            bytes: settings.memory_limit / ENGINE_MEMORY,
        };
        let started = job.work();
        while let Some(question) = self.next_question() {
            let is_stale = || self.next_question().as_ref() != Some(&question);
            let ask = |job: &mut Job| answer(instance, &question, allowance, job);
            match job.in_phase(Phase::ExactSearch, |job| job.unless(is_stale, ask))? {
                Some(Answer::Least(least, order)) => {
                    order.into_iter().for_each(|order| best.offer(order));
                    self.record(question, least);
                }
                Some(Answer::Better(order)) => {
                    best.offer(order);
                    // Less of one criterion can cost more in all. Then only the score can tell.
                    if !is_stale() {
                        self.closed.lock().push((question, true));
                    }
                }
                Some(Answer::OutOfReach) => self.closed.lock().push((question, false)),
                Some(Answer::Open) => break,
                None => {}
            }
        }
        self.annealers.owe(job.work() - started);
        Ok(())
    }

    /// Asks for less than the best plan has of its first open criterion, or else of the score.
    fn next_question(&self) -> Option<Question> {
        let (best, closed) = (&self.run.best, self.closed.lock());
        let plan = best.score().filter(|_| !best.is_settled())?;
        let cap = |criterion| Cap { criterion, most: plan.criteria[criterion] };
        let caps: Vec<_> = self.run.criteria().map(cap).collect();
        let breaks_hard_rule = plan.criteria[Criterion::Hard] > 0;
        let for_criterion = |(rank, &Cap { criterion, most }): (usize, &Cap)| {
            let (goal, caps) = (Goal::Criterion(criterion), caps[..rank].to_vec());
            // A gap is reckoned among the plans that break no hard rule.
            let is_open = best.gap(criterion).is_some() || rank > 0 && breaks_hard_rule;
            is_open.then_some(Question { goal, caps, known: most })
        };
        let hard = caps.iter().copied().filter(|cap| cap.criterion == Criterion::Hard).collect();
        let for_score = Question { goal: Goal::Score, caps: hard, known: plan.cost };
        let mut questions = caps.iter().enumerate().filter_map(for_criterion).chain([for_score]);
        let is_closed = |question: &Question, answered| {
            closed.iter().any(|old| (&old.0, old.1) == (question, answered))
        };
        let first = questions.find(|question| question.known > 0 && !is_closed(question, true));
        first.filter(|question| !is_closed(question, false))
    }

    fn record(&self, question: Question, least: u64) {
        self.run.best.learn(|bounds| match question.goal {
            Goal::Criterion(criterion) => _ = bounds.add_searched(criterion, &question.caps, least),
            Goal::Score => {
                bounds.add_searched_cost(question.caps.first().map_or(0, |hard| hard.most), least);
            }
        });
        let next = Question { known: least, ..question.clone() };
        self.closed.lock().extend([(question, true), (next, true)]);
    }
}
