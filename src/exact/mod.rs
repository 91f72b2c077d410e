//! The exact search of small days. `docs/exact-search.md` has the method.
//!
//! | file | its job |
//! |---|---|
//! | `question` | what is asked, as budgets |
//! | `line`, `track`, `stock` | the rules and the cars as that question sees them |
//! | `graph`, `prices`, `fit`, `descent` | a bound on the rest of the day from several rules together |
//! | `prefix`, `layers` | the search |

mod descent;
mod fit;
mod graph;
mod layers;
mod line;
mod prefix;
mod prices;
mod question;
mod stock;
#[cfg(test)]
mod tests;
mod track;

pub(crate) use question::{Goal, Question};
pub(crate) use stock::MOST_CARS;

use std::iter::successors;

use crate::model::{ClassId, Instance};
use crate::pool::Job;
use crate::stop::Stopped;
use graph::Graph;
use line::Line;
use prefix::Bounded;
use prices::Prices;

/// The work allowed, over these, gives the steps of all tracks, the edges of the graph, and the
/// prefixes of all layers. Each trades its own reach against the others' time.
const WORK_PER_STEP: u64 = 4;
const WORK_PER_EDGE: u64 = 64;
const WORK_PER_PREFIX: u64 = 16;
/// The tracks and the graph each get the memory over this, and the layers get half of it.
const TABLE_MEMORY: usize = 4;
/// The most bytes for each step of a track, and for each edge of the graph.
const ENTRY_BYTES: usize = 32;
/// Narrower searches come first, down to this width, each this many times narrower than the next.
/// They are cheap, and often find a better order.
const NARROWEST: usize = 500;
const WIDENING: usize = 8;

/// About how much work a search may take, and how much memory at most.
#[derive(Clone, Copy)]
pub(crate) struct Allowance {
    pub work: u64,
    pub bytes: usize,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Answer {
    /// The least of the goal within the caps, and an order that has it unless it is the known value.
    Least(u64, Option<Vec<ClassId>>),
    /// An order that beats the known value, though perhaps not the best.
    Better(Vec<ClassId>),
    /// More work may tell.
    Open,
    /// No amount of work would tell.
    OutOfReach,
}

/// Answers `question` on a day of at most [`MOST_CARS`], among the orders that are valid.
pub(crate) fn answer(
    instance: &Instance,
    question: &Question,
    Allowance { work, bytes }: Allowance,
    job: &mut Job,
) -> Result<Answer, Stopped> {
    let Some(most) = question.budgets() else { return Ok(Answer::OutOfReach) };
    let entries = (bytes / TABLE_MEMORY / ENTRY_BYTES).min(i32::MAX as usize);
    let afforded = |each: u64, most: usize| (work / each).min(most as u64) as usize;
    let unanswered = |is_final| if is_final { Answer::OutOfReach } else { Answer::Open };
    let steps = afforded(WORK_PER_STEP, entries);
    let line = match Line::new(instance, question, most, steps, job)? {
        Ok(line) => line,
        Err(rule) => {
            tracing::info!(rule = rule.name, "no exact search: the rule's states do not fit");
            return Ok(unanswered(steps == entries));
        }
    };
    if !question::is_within(&line.carried, &most) {
        return Ok(Answer::Least(question.known, None));
    }
    let graph = Graph::new(&line, afforded(WORK_PER_EDGE, entries), &mut job.meter())?;
    let prices = Prices::new(&line, &graph, &mut job.meter())?;
    let bounded = Bounded { line: &line, graph: &graph, prices: &prices };
    if prices.overdraft_at_start(&line) > 0 {
        return Ok(Answer::Least(question.known, None));
    }
    let widest = layers::widest(bytes / 2, &line).min(i32::MAX as usize);
    let width = afforded(WORK_PER_PREFIX * line.len as u64, widest);
    let narrower = |width: &usize| Some(width / WIDENING).filter(|&width| width >= NARROWEST);
    for width in Vec::from_iter(successors(Some(width), narrower)).into_iter().rev() {
        let searched = layers::search(&bounded, width, job)?;
        tracing::debug!(?question, width, searched.is_complete, "exact search");
        match (searched.best, searched.is_complete) {
            (Some((order, least)), true) => return Ok(Answer::Least(least, Some(order))),
            (None, true) => return Ok(Answer::Least(question.known, None)),
            (Some((order, _)), false) => return Ok(Answer::Better(order)),
            (None, false) => {}
        }
    }
    Ok(unanswered(width == widest))
}
