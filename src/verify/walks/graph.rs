//! The states that some options reach together, and the cars that lead from one to another.

use super::numbering::Numbering;
use super::station::{MOST_STATES, Penalty, State, Station};
use crate::model::OptionSet;
use crate::stop::Meter;
use crate::verify::doubt::Doubt;

/// One option of a graph, whose state is a field of bits in the graph's.
#[derive(Clone, Copy)]
struct Field<'a> {
    option: usize,
    station: &'a Station,
    states: &'a [State],
    shift: u32,
    bits: u32,
}

impl<'a> Field<'a> {
    fn state(&self, packed: u128) -> &'a State {
        &self.states[(packed >> self.shift) as usize & ((1 << self.bits) - 1)]
    }
}

/// For each state, its neighbours in one direction.
pub(super) struct Edges {
    /// Where each state's neighbours start, and last where they all end.
    pub starts: Vec<u32>,
    pub neighbours: Vec<u32>,
}

impl Edges {
    pub fn of(&self, state: usize) -> &[u32] {
        &self.neighbours[self.starts[state] as usize..self.starts[state + 1] as usize]
    }

    pub fn reversed(&self, meter: Meter) -> Result<Self, Doubt> {
        let mut starts = vec![0; self.starts.len()];
        for some in self.neighbours.chunks(1 << 16) {
            meter(some.len() as u64 / 16)?;
            some.iter().for_each(|&to| starts[to as usize + 1] += 1);
        }
        (1..starts.len()).for_each(|state| starts[state] += starts[state - 1]);
        let (mut next, mut neighbours) = (starts.clone(), vec![0; self.neighbours.len()]);
        for from in 0..starts.len() - 1 {
            meter(self.of(from).len() as u64 / 8 + 1)?;
            for &to in self.of(from) {
                neighbours[next[to as usize] as usize] = from as u32;
                next[to as usize] += 1;
            }
        }
        Ok(Self { starts, neighbours })
    }
}

pub(super) struct Graph<'a> {
    fields: Vec<Field<'a>>,
    /// The first is the start.
    states: Vec<u128>,
    /// By state: which of the graph's options the last car has.
    pub last: Vec<OptionSet>,
    /// By state: those that one more car leads to.
    pub onward: Edges,
}

impl<'a> Graph<'a> {
    /// The graph of `options`, which are positions in `stations`, under cars of the given `kinds`.
    pub fn new(
        stations: &'a [(&'a Station, Vec<State>)],
        options: &[usize],
        kinds: impl Iterator<Item = OptionSet>,
        penalty: Penalty,
        most_edges: usize,
        meter: Meter,
    ) -> Result<Self, Doubt> {
        let (mut fields, mut shift) = (Vec::new(), 0);
        for &option in options {
            let (station, states) = &stations[option];
            let bits = states.len().next_power_of_two().ilog2();
            fields.push(Field { option, station, states, shift, bits });
            shift += bits;
        }
        if shift > u128::BITS {
            return Err(Doubt::TooLarge);
        }
        // A kind of car is the mask of the fields whose options it has.
        let mask = |has: OptionSet| {
            let own = fields.iter().filter(|field| has.has(field.option));
            own.fold(0u128, |mask, field| mask | ((1 << field.bits) - 1) << field.shift)
        };
        let mut masks: Vec<_> = kinds.map(mask).collect();
        masks.sort_unstable();
        masks.dedup();

        let (mut known, mut last) = (Numbering::new(0u128), Vec::new());
        let mut onward = Edges { starts: vec![0], neighbours: Vec::new() };
        while let Some(&packed) = known.items.get(last.len()) {
            meter(masks.len() as u64 + 1)?;
            if known.items.len() > MOST_STATES || onward.neighbours.len() > most_edges {
                return Err(Doubt::TooLarge);
            }
            let (mut plain, mut fitted, mut barred, mut has) = (0, 0, 0, 0);
            for field in &fields {
                let state = field.state(packed);
                plain |= u128::from(state.next[0]) << field.shift;
                fitted |= u128::from(state.next[1]) << field.shift;
                barred |= u128::from(penalty == Penalty::Forbidden && state.charged.end > 0)
                    << field.shift;
                has |= u128::from(state.last) << field.option;
            }
            let allowed = masks.iter().filter(|&mask| mask & barred == 0);
            onward
                .neighbours
                .extend(allowed.map(|mask| known.number(plain & !mask | fitted & mask)));
            onward.starts.push(onward.neighbours.len() as u32);
            last.push(OptionSet(has));
        }
        Ok(Self { fields, states: known.items, last, onward })
    }

    pub fn len(&self) -> usize {
        self.states.len()
    }

    /// What the car at `position` costs if it leads from one state to the other.
    pub fn cost(&self, from: usize, to: usize, position: usize) -> u64 {
        let fitted = self.fields.iter().filter(|field| self.last[to].has(field.option));
        fitted.map(|field| field.station.cost(field.state(self.states[from]), position)).sum()
    }
}
