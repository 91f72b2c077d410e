//! The product of a part's automata and its clock. Colours and batches are not in it: they are the
//! lanes of each state.

use rustc_hash::FxHashMap;

use super::clock::Clock;
use super::goal::Track;
use crate::model::Criterion;
use crate::stop::{Meter, Stopped};

/// What an edge costs, and where it lies.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Label {
    /// By criterion.
    pub costs: [u64; Criterion::ALL.len()],
    pub fold: Option<usize>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Edge {
    pub to: u32,
    /// The car's letters, as a position among the patterns.
    pub pattern: u16,
    pub label: u16,
}

/// One car.
#[derive(Clone, Copy, Debug)]
pub(super) struct Step {
    /// It ends in the state after the car.
    pub edge: Edge,
    pub colour: u16,
}

/// Edges by the state that they leave.
pub(super) struct Edges {
    list: Vec<Edge>,
    starts: Vec<u32>,
}

impl Edges {
    #[inline(always)]
    pub fn of(&self, state: usize) -> &[Edge] {
        &self.list[self.starts[state] as usize..self.starts[state + 1] as usize]
    }

    pub fn len(&self) -> usize {
        self.list.len()
    }

    fn reversed(&self, meter: Meter) -> Result<Self, Stopped> {
        let mut starts = vec![0; self.starts.len()];
        self.list.iter().for_each(|edge| starts[edge.to as usize] += 1);
        (1..starts.len()).for_each(|state| starts[state] += starts[state - 1]);
        let mut list = vec![Edge::default(); self.list.len()];
        for state in (0..starts.len() - 1).rev() {
            meter(1 + self.of(state).len() as u64 / 4)?;
            for edge in self.of(state) {
                starts[edge.to as usize] -= 1;
                list[starts[edge.to as usize] as usize] = Edge { to: state as u32, ..*edge };
            }
        }
        Ok(Self { list, starts })
    }
}

/// The most that a graph may have.
#[derive(Clone, Copy)]
pub(super) struct Room {
    pub states: usize,
    pub edges: usize,
}

/// States are numbered in the order of their distance from the start, which is 0.
pub(super) struct Graph {
    pub leaving: Edges,
    pub entering: Edges,
    pub labels: Vec<Label>,
    /// By state: whether the day may end there.
    pub is_final: Vec<bool>,
}

impl Graph {
    /// A pattern has a letter for each track. `None` if the graph outgrows `room`.
    pub fn new(
        tracks: &[(Track, Criterion)],
        clock: &Clock,
        patterns: &[Vec<u32>],
        room: Room,
        meter: Meter,
    ) -> Result<Option<Self>, Stopped> {
        // A state's key has the clock in its lowest bits, and then a field for each track.
        let mut shifts = vec![u32::BITS];
        for (track, _) in tracks {
            let bits = u64::BITS - (track.automaton.states - 1).leading_zeros();
            shifts.push(shifts[shifts.len() - 1] + bits);
        }
        if shifts[tracks.len()] >= u128::BITS || patterns.len() > usize::from(u16::MAX) {
            return Ok(None);
        }
        let fields = tracks.iter().zip(&shifts);
        let start = fields.map(|((track, _), shift)| u128::from(track.automaton.start) << shift);
        let mut keys = vec![start.sum::<u128>()];
        let mut numbers = FxHashMap::from_iter([(keys[0], 0)]);
        let mut labels = FxHashMap::<Label, usize>::default();
        let (mut leaving, mut is_final) = (Edges { list: Vec::new(), starts: vec![0] }, Vec::new());
        let alphabets = tracks.iter().map(|(track, _)| track.automaton.alphabet() as usize);
        let mut steps: Vec<_> = alphabets.map(|letters| vec![None; letters]).collect();
        let work = steps.iter().map(Vec::len).sum::<usize>() + patterns.len() * 3 / 2;
        let mut ticks = Vec::new();

        while let Some(&key) = keys.get(is_final.len()) {
            is_final.push(clock.ticks(key as u32 as usize, &mut ticks));
            for tick in &ticks {
                meter(work as u64)?;
                for (index, (track, _)) in tracks.iter().enumerate() {
                    let (low, high) = (shifts[index], shifts[index + 1]);
                    let state = ((key & ((1 << high) - 1)) >> low) as u64;
                    for (step, letter) in steps[index].iter_mut().zip(0..) {
                        let read = track.read(state, tick.position, letter);
                        *step = read.map(|(next, cost)| (u128::from(next) << low, cost));
                    }
                }
                'patterns: for (letters, pattern) in patterns.iter().zip(0..) {
                    let mut label = Label { fold: tick.fold, ..Label::default() };
                    let mut next = tick.next as u128;
                    for ((steps, &letter), (_, criterion)) in steps.iter().zip(letters).zip(tracks)
                    {
                        let Some((field, cost)) = steps[letter as usize] else {
                            continue 'patterns;
                        };
                        let sum = &mut label.costs[*criterion as usize];
                        (next, *sum) = (next | field, sum.saturating_add(cost));
                    }
                    let to = *numbers.entry(next).or_insert_with(|| {
                        keys.push(next);
                        keys.len() as u32 - 1
                    });
                    let known = labels.len();
                    let Ok(label) = (*labels.entry(label).or_insert(known)).try_into() else {
                        return Ok(None);
                    };
                    leaving.list.push(Edge { to, pattern, label });
                }
            }
            if keys.len() > room.states || leaving.len() > room.edges {
                return Ok(None);
            }
            leaving.starts.push(leaving.len() as u32);
        }
        let mut list = vec![Label::default(); labels.len()];
        labels.into_iter().for_each(|(label, number)| list[number] = label);
        Ok(Some(Self { entering: leaving.reversed(meter)?, leaving, labels: list, is_final }))
    }

    pub fn states(&self) -> usize {
        self.is_final.len()
    }
}
