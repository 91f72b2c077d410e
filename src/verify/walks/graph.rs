//! The states that some options reach together, and the cars that lead from one to another.

use super::numbering::Numbering;
use super::station::{MOST_STATES, Penalty, State, Station};
use crate::model::OptionSet;
use crate::stop::Meter;
use crate::verify::doubt::Doubt;

/// Fields whose costs are added up ahead, for every subset of them.
const FEW: usize = 4;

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

    /// The same edges the other way round, and where each of these went among them.
    pub fn reversed(&self, meter: Meter) -> Result<(Self, Vec<u32>), Doubt> {
        let mut starts = vec![0; self.starts.len()];
        for some in self.neighbours.chunks(1 << 16) {
            meter(some.len() as u64 / 16)?;
            some.iter().for_each(|&to| starts[to as usize + 1] += 1);
        }
        (1..starts.len()).for_each(|state| starts[state] += starts[state - 1]);
        let (mut next, mut neighbours) = (starts.clone(), vec![0; self.neighbours.len()]);
        let mut places = Vec::with_capacity(neighbours.len());
        for from in 0..starts.len() - 1 {
            meter(self.of(from).len() as u64 / 8 + 1)?;
            for &to in self.of(from) {
                neighbours[next[to as usize] as usize] = from as u32;
                places.push(next[to as usize]);
                next[to as usize] += 1;
            }
        }
        Ok((Self { starts, neighbours }, places))
    }
}

pub(super) struct Graph<'a> {
    fields: Vec<Field<'a>>,
    /// The first is the start.
    states: Vec<u128>,
    /// By state: a bit for each field whose option the last car has.
    fitted: Vec<u128>,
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
            for (index, field) in fields.iter().enumerate() {
                let state = field.state(packed);
                plain |= u128::from(state.next[0]) << field.shift;
                fitted |= u128::from(state.next[1]) << field.shift;
                barred |= u128::from(penalty == Penalty::Forbidden && state.charged.end > 0)
                    << field.shift;
                has |= u128::from(state.last) << index;
            }
            let allowed = masks.iter().filter(|&mask| mask & barred == 0);
            onward
                .neighbours
                .extend(allowed.map(|mask| known.number(plain & !mask | fitted & mask)));
            onward.starts.push(onward.neighbours.len() as u32);
            last.push(has);
        }
        Ok(Self { fields, states: known.items, fitted: last, onward })
    }

    pub fn len(&self) -> usize {
        self.states.len()
    }

    /// Calls `cost` for each edge of `onward` in turn, with what its car costs at `position`.
    pub fn costs(
        &self,
        position: usize,
        meter: Meter,
        mut cost: impl FnMut(u64),
    ) -> Result<(), Doubt> {
        // By field, what a car with the option costs; then the sum for each subset of a few fields.
        let mut sums = vec![[0; 1 << FEW]; self.fields.len().div_ceil(FEW)];
        for (from, &packed) in self.states.iter().enumerate() {
            meter((self.onward.of(from).len() / 8 + sums.len()) as u64 + 1)?;
            for (sums, fields) in sums.iter_mut().zip(self.fields.chunks(FEW)) {
                for (bit, field) in fields.iter().enumerate() {
                    let own = field.station.cost(field.state(packed), position);
                    (0..1 << bit).for_each(|subset| sums[subset | 1 << bit] = sums[subset] + own);
                }
            }
            for &to in self.onward.of(from) {
                let (mut fitted, mut total) = (self.fitted[to as usize], 0);
                for sums in &sums {
                    total += sums[fitted as usize % (1 << FEW)];
                    fitted >>= FEW;
                }
                cost(total);
            }
        }
        Ok(())
    }

    /// By state: which of the graph's options the last car has.
    pub fn last_cars(&self) -> Vec<OptionSet> {
        let options = |&fields| OptionSet(fields).iter().map(|f| self.fields[f].option).collect();
        self.fitted.iter().map(options).collect()
    }
}
