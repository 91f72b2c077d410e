//! The search itself: all prefixes of one length, then all of the next. Where a layer is too wide
//! it keeps the most promising, and can then find an order but prove nothing.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::line::Line;
use super::prefix::{Bounded, Link, Prefix};
use crate::model::ClassId;
use crate::pool::Job;
use crate::stop::Stopped;

/// The prefixes that one task extends, and the tasks between two merges. More of either waits
/// less, and holds more prefixes that are not merged yet.
const TASK: usize = 256;
const TASKS_AT_ONCE: usize = 32;
/// A layer has a shard for each so many prefixes of its width. Smaller shards sort faster and
/// spread over more threads, but fill less evenly.
const SHARD: usize = 4096;
/// A shard is tidied when it holds this many times its share.
const OVERFILL: usize = 3;
/// A prefix is compared with so many of the most promising that have the same cars left. More drop
/// a few more.
const RIVALS: usize = 48;
/// The work of sorting one prefix into a shard.
const SORTING_WORK: u64 = 5;

/// The widest layers that `bytes` hold.
pub(super) fn widest(bytes: usize, line: &Line) -> usize {
    // A growing list may take twice its length; and there are the last layer and all links.
    let kept = (2 * OVERFILL + 2) * size_of::<Prefix>() + line.len * size_of::<Link>();
    let unmerged = 2 * line.groups.len() * size_of::<Prefix>();
    (bytes / (kept + unmerged)).max(bytes.saturating_sub(TASK * TASKS_AT_ONCE * unmerged) / kept)
}

pub(super) struct Searched {
    /// The best order found, with its value of the goal.
    pub best: Option<(Vec<ClassId>, u64)>,
    /// No prefix was dropped for want of room.
    pub is_complete: bool,
}

/// The prefixes of a layer whose cars left have the same hash.
#[derive(Clone, Default)]
struct Shard {
    prefixes: Vec<Prefix>,
    overflowed: bool,
}

impl Shard {
    /// Drops prefixes that others dominate, then all but the `share` most promising.
    fn tidy(
        &mut self,
        line: &Line,
        position: usize,
        share: usize,
        job: &mut Job,
    ) -> Result<(), Stopped> {
        let prefixes = &mut self.prefixes;
        job.charge(SORTING_WORK * prefixes.len() as u64)?;
        prefixes.sort_unstable_by_key(|prefix| (prefix.left, prefix.strain, prefix.states));
        // Those kept with the same cars left as the next start at `first`.
        let (mut first, mut kept) = (0, 0);
        for index in 0..prefixes.len() {
            let new = prefixes[index];
            if prefixes[first].left != new.left {
                first = kept;
            }
            let alike = &prefixes[first..kept];
            job.charge(alike.len().min(RIVALS) as u64 / 4)?;
            let mut rivals = alike.last().into_iter().chain(alike.iter().take(RIVALS));
            if !rivals.any(|old| old.dominates(&new, line, position + 1)) {
                prefixes[kept] = new;
                kept += 1;
            }
        }
        prefixes.truncate(kept);
        if kept > share {
            prefixes.select_nth_unstable_by_key(share, |prefix| prefix.strain);
            prefixes.truncate(share);
            self.overflowed = true;
        }
        Ok(())
    }
}

/// Searches with at most `width` prefixes in a layer.
pub(super) fn search(bounded: &Bounded, width: usize, job: &mut Job) -> Result<Searched, Stopped> {
    let (mut layer, mut is_complete) = (vec![bounded.empty_prefix()], true);
    let mut links: Vec<Vec<Link>> = Vec::new();
    for position in 0..bounded.line.len {
        let shards = next_layer(bounded, &layer, position, width, job)?;
        layer.clear();
        for shard in shards {
            job.charge(shard.prefixes.len() as u64)?;
            is_complete &= !shard.overflowed;
            layer.extend(shard.prefixes);
        }
        links.push(layer.iter().map(|prefix| prefix.link).collect());
    }
    let best = layer.iter().enumerate().min_by_key(|(_, prefix)| prefix.spent[0]);
    let best = best.map(|(mut number, prefix)| {
        let mut order = vec![ClassId::default(); links.len()];
        for (class, links) in order.iter_mut().zip(&links).rev() {
            let Link { parent, car } = links[number];
            (number, *class) = (parent as usize, bounded.line.stock.classes[car as usize]);
        }
        (order, prefix.spent[0])
    });
    Ok(Searched { best, is_complete })
}

fn next_layer(
    bounded: &Bounded,
    layer: &[Prefix],
    position: usize,
    width: usize,
    job: &mut Job,
) -> Result<Vec<Shard>, Stopped> {
    // A narrow layer is not worth many shards, and its successors fit in few.
    let most = layer.len() * bounded.line.groups.len();
    let count = width.min(most).div_ceil(SHARD).max(1);
    let (share, mut shards) = ((width / count).max(1), vec![Shard::default(); count]);
    let tasks: Vec<_> = layer.chunks(TASK).zip((0..).step_by(TASK)).collect();
    let rounds = tasks.len().div_ceil(TASKS_AT_ONCE);
    for (round, tasks) in tasks.chunks(TASKS_AT_ONCE).enumerate() {
        let found = job.map(tasks, |&(prefixes, first), job| {
            let mut found = vec![Vec::new(); count];
            for numbered in (first..).zip(prefixes) {
                job.charge(bounded.extend(numbered, position, |next| {
                    found[FxBuildHasher.hash_one(next.left) as usize % count].push(next);
                }))?;
            }
            Ok(found)
        })?;
        job.map(shards.iter_mut().enumerate(), |(index, shard), job| {
            for found in &found {
                shard.prefixes.extend_from_slice(&found[index]);
                if shard.prefixes.len() > OVERFILL * share {
                    shard.tidy(bounded.line, position, share, job)?;
                }
            }
            if round + 1 == rounds {
                shard.tidy(bounded.line, position, share, job)
            } else {
                Ok(())
            }
        })?;
    }
    Ok(shards)
}
