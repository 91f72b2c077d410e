//! Refuted states, in a table of bounded size that all workers read.
//!
//! An entry holds a state's whole key, never just a hash, so a collision can only lose an entry.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU64, fence};

use serde::{Deserialize, Serialize};

use super::line::Line;
use super::patterns::Patterns;
use super::setup::{Rank, Setup};
use crate::model::Objective;
use crate::random::mix;

/// States with longer keys than this hardly ever repeat, and are not recorded.
const MOST_KEY_WORDS: usize = 31;

/// What the search remembers about dead ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Nogoods {
    /// Nothing.
    Off,
    /// The runs of cars that leave no class for the next position, listed beforehand.
    Patterns,
    /// Refuted pairs of recent cars and demand left, shared between workers.
    Shared,
}

/// The nogoods of one pool.
#[derive(Default)]
pub(crate) struct Memory {
    pub(super) patterns: Option<Patterns>,
    pub(super) table: Option<Table>,
}

impl Memory {
    pub fn new(setup: &Setup, nogoods: Nogoods, bytes: usize) -> Self {
        let listed = nogoods == Nogoods::Patterns && setup.allowance.is_none();
        Self {
            patterns: listed.then(|| Patterns::new(setup)),
            // A key does not hold the states of a plant's rules.
            table: (nogoods == Nogoods::Shared && !setup.instance.has_hard())
                .then(|| Table::new(setup, bytes))
                .flatten(),
        }
    }
}

/// Where one number lies in a key. No field crosses a word.
#[derive(Clone, Copy)]
struct Field {
    word: usize,
    shift: u32,
}

pub(super) struct Table {
    /// By rank: the cars placed.
    placed: Vec<Field>,
    /// By ratio: the releases that matter, then those of the next ratio.
    releases: Vec<Field>,
    /// The running batch's colour and length, the allowance left, and the stamp.
    extras: [Field; 4],
    key_words: usize,
    /// Each entry is a version, odd while it is written and 0 while empty, and then a key.
    words: Box<[AtomicU64]>,
    entries: usize,
}

/// The releases that tell two states apart: those of the next `max` cars, and under `windows`
/// that of the last car.
fn remembered(setup: &Setup, ratio: usize) -> std::ops::Range<isize> {
    let looks_back = setup.allowance.is_some() && setup.problem.objective == Objective::Windows;
    -isize::from(looks_back)..setup.columns[ratio].max as isize
}

impl Table {
    fn new(setup: &Setup, bytes: usize) -> Option<Self> {
        let mut next = Field { word: 0, shift: 0 };
        let mut field = |largest: u64| {
            let bits = u64::BITS - largest.leading_zeros();
            if next.shift + bits.max(1) > u64::BITS {
                next = Field { word: next.word + 1, shift: 0 };
            }
            let field = next;
            next.shift += bits;
            field
        };
        let placed = setup.demands.iter().map(|&demand| field(demand.into())).collect();
        let windows = (0..setup.columns.len())
            .flat_map(|ratio| remembered(setup, ratio).map(move |_| setup.columns[ratio].window));
        let releases = windows.map(|window| field(window.into())).collect();
        let limit = setup.problem.batch_limit.unwrap_or(0) as u64;
        let colours = setup.problem.colours.iter().max().map_or(0, |&colour| colour.into());
        let extras = [colours, limit, setup.allowance.unwrap_or(0), (1 << 40) - 1].map(field);
        let key_words = next.word + 1;
        let entries = bytes / (8 * (key_words + 1));
        (key_words <= MOST_KEY_WORDS && entries > 0).then(|| Self {
            placed,
            releases,
            extras,
            key_words,
            words: bytemuck::zeroed_slice_box(entries * (key_words + 1)),
            entries,
        })
    }

    fn entry(&self, key: &[u64]) -> (&AtomicU64, &[AtomicU64]) {
        let hash = key.iter().fold(0, |hash, &word| mix(hash, word));
        let index = ((u128::from(hash) * self.entries as u128) >> 64) as usize;
        let entry = &self.words[index * (key.len() + 1)..][..=key.len()];
        (&entry[0], &entry[1..])
    }

    /// A key that was torn by a writer is told by its version, and counts as absent.
    pub fn contains(&self, key: &[u64]) -> bool {
        let (version, stored) = self.entry(key);
        let before = version.load(Acquire);
        let same = stored.iter().zip(key).all(|(stored, &word)| stored.load(Relaxed) == word);
        fence(Acquire);
        same && before != 0 && before % 2 == 0 && version.load(Relaxed) == before
    }

    /// Gives way if another worker is writing the same entry. Returns whether it held a key.
    pub fn insert(&self, key: &[u64]) -> bool {
        let (version, stored) = self.entry(key);
        let before = version.load(Relaxed) & !1;
        if version.compare_exchange(before, before + 1, Acquire, Relaxed).is_ok() {
            fence(Release);
            stored.iter().zip(key).for_each(|(stored, &word)| stored.store(word, Relaxed));
            version.store(before + 2, Release);
        }
        before > 0
    }
}

/// Builds the keys of one worker's states.
pub(super) struct Keys {
    /// The part of the key that counts the cars placed, kept up to date.
    placed: Vec<u64>,
    key: Vec<u64>,
    /// Entries match only under the same stamp, which lets a turn ignore all earlier ones.
    pub stamp: u64,
}

impl Keys {
    pub fn new(table: &Table) -> Self {
        Self { placed: vec![0; table.key_words], key: vec![0; table.key_words], stamp: 0 }
    }

    #[inline]
    pub fn count(&mut self, table: &Table, rank: Rank, cars: i64) {
        let Field { word, shift } = table.placed[rank];
        self.placed[word] = self.placed[word].wrapping_add((cars as u64) << shift);
    }

    /// Everything that decides how `line` can go on with `spare` allowance.
    pub fn of(&mut self, table: &Table, line: &Line, spare: u64) -> &[u64] {
        self.key.copy_from_slice(&self.placed);
        let mut put = |field: &Field, value: u64| self.key[field.word] |= value << field.shift;
        let mut fields = table.releases.iter();
        for (ratio, &cursor) in line.cursors.iter().enumerate() {
            for (car, field) in remembered(line.setup, ratio).zip(&mut fields) {
                let release = line.releases[(cursor as isize + car) as usize] as usize;
                put(field, release.saturating_sub(line.depth + car.max(0) as usize) as u64);
            }
        }
        let (colour, batch) = line.batch().unwrap_or_default();
        let extras = [colour.into(), batch as u64, spare, self.stamp % (1 << 40)];
        table.extras.iter().zip(extras).for_each(|(field, value)| put(field, value));
        &self.key
    }
}
