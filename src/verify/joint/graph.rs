//! The product of a part's readers and its clock, as far as it can be reached from the start.

use rustc_hash::FxHashMap;

use super::clock::Clock;
use super::reader::{Memory, Reader};
use super::{PART_BYTES, overflow};
use crate::stop::SharedMeter;
use crate::verify::Doubt;

/// What a hash table and an allocation add to the bytes of an entry.
const ENTRY_BYTES: usize = 64;

/// A reader within a part.
pub(super) struct Charged {
    pub reader: Reader,
    /// The price of one unit of its cost.
    pub price: i128,
    /// No sequence within the caps has a car that costs more.
    pub most: u64,
}

pub(super) struct Edge {
    pub to: u32,
    /// A position among the patterns.
    pub pattern: u32,
    /// What it adds to the price of its car.
    pub gain: i64,
}

/// State 0 is the start.
#[derive(Default)]
pub(super) struct Graph {
    edges: Vec<Edge>,
    /// By state: where its edges end.
    ends: Vec<usize>,
    /// By state: whether a line may end there.
    pub is_final: Vec<bool>,
}

/// Numbers things in the order in which they first come.
#[derive(Default)]
struct Numbers<T> {
    of: FxHashMap<Vec<T>, u32>,
    list: Vec<Vec<T>>,
}

impl<T: Copy + Eq + std::hash::Hash> Numbers<T> {
    fn number(&mut self, item: &[T], bytes: &mut usize) -> u32 {
        self.of.get(item).copied().unwrap_or_else(|| {
            *bytes += 2 * (size_of_val(item) + ENTRY_BYTES);
            self.of.insert(item.to_vec(), self.list.len() as u32);
            self.list.push(item.to_vec());
            self.list.len() as u32 - 1
        })
    }
}

/// A reader with its memories numbered, and the steps that it has been asked for.
struct Table<'a> {
    charged: &'a Charged,
    memories: Numbers<usize>,
    /// By memory, position and letter.
    steps: FxHashMap<(u32, usize, usize), Step>,
}

/// The next memory and the price of the cost, unless the cost is too high.
type Step = Option<(u32, i128)>;

impl Table<'_> {
    fn step(&mut self, memory: u32, position: usize, letter: usize, bytes: &mut usize) -> Step {
        let Charged { reader, price, most } = self.charged;
        if !reader.stretch.contains(&position) {
            return Some((if position < reader.stretch.start { memory } else { 0 }, 0));
        }
        *self.steps.entry((memory, position, letter)).or_insert_with(|| {
            let before = &self.memories.list[memory as usize];
            *bytes += 2 * ENTRY_BYTES;
            let (after, cost): (Memory, _) =
                (reader.step)(before, position - reader.stretch.start, letter);
            let paid = price.saturating_mul(cost as i128);
            (cost as u64 <= *most).then(|| (self.memories.number(&after, bytes), paid))
        })
    }
}

impl Graph {
    /// A pattern has a letter for each reader. The pass will need `state_bytes` for each state.
    pub fn new(
        readers: &[Charged],
        clock: &Clock,
        patterns: &[Vec<usize>],
        state_bytes: usize,
        meter: SharedMeter,
    ) -> Result<Self, Doubt> {
        let (mut graph, mut states, mut bytes) = (Self::default(), Numbers::default(), 0);
        let mut tables = Vec::new();
        for charged in readers {
            let mut memories = Numbers::default();
            memories.number(&charged.reader.start, &mut bytes);
            tables.push(Table { charged, memories, steps: FxHashMap::default() });
        }
        // A state is each reader's memory, and then the clock.
        let mut next = vec![0u32; readers.len() + 1];
        states.number(&next, &mut bytes);
        while let Some(state) = states.list.get(graph.ends.len()).cloned() {
            let (ticks, is_final) = clock.ticks(state[readers.len()] as usize);
            for tick in ticks {
                next[readers.len()] = tick.next as u32;
                'patterns: for (letters, pattern) in patterns.iter().zip(0..) {
                    let (mut gain, before) = (i128::from(tick.price), bytes);
                    for (index, table) in tables.iter_mut().enumerate() {
                        let step =
                            table.step(state[index], tick.position, letters[index], &mut bytes);
                        let Some((memory, paid)) = step else { continue 'patterns };
                        (next[index], gain) = (memory, gain.saturating_sub(paid));
                    }
                    let gain = i64::try_from(gain).map_err(|_| overflow())?;
                    graph.edges.push(Edge { to: states.number(&next, &mut bytes), pattern, gain });
                    bytes += size_of::<Edge>();
                    if bytes + states.list.len() * state_bytes > PART_BYTES {
                        return Err(Doubt::TooLarge);
                    }
                    if bytes - before > ENTRY_BYTES {
                        meter((bytes - before) as u64 / 32)?;
                    }
                }
                meter(1 + (patterns.len() * (readers.len() + 4)) as u64 / 4)?;
            }
            graph.ends.push(graph.edges.len());
            graph.is_final.push(is_final);
        }
        Ok(graph)
    }

    pub fn edges_of(&self, state: usize) -> &[Edge] {
        &self.edges[state.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[state]]
    }

    /// The greatest size of an edge's gain.
    pub fn steepest(&self) -> u64 {
        self.edges.iter().map(|edge| edge.gain.unsigned_abs()).max().unwrap_or(0)
    }
}
