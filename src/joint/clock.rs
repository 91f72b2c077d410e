//! The position on the line, as far as a part's rules need it. Wherever they all repeat themselves
//! the clock is folded, so that the graph has loops and does not grow with the day.

use crate::model::Fold;
use crate::rules::Automaton;

/// A shorter stretch is cheaper to write out than to price.
const SHORTEST_FOLD: usize = 4;

pub(super) struct Clock {
    /// Without prices.
    pub folds: Vec<Fold>,
    cars: usize,
}

/// A way to place one car.
pub(super) struct Tick {
    /// The position that stands for the car's.
    pub position: usize,
    pub next: usize,
    pub fold: Option<usize>,
}

impl Clock {
    /// One that counts every position.
    pub fn unfolded(cars: usize) -> Self {
        Self { folds: Vec::new(), cars }
    }

    pub fn folded(cars: usize, automata: &[&Automaton]) -> Self {
        let ends = |a: &&Automaton| [a.stretch.start, a.steady.start, a.steady.end, a.stretch.end];
        let mut cuts: Vec<_> = automata.iter().flat_map(ends).chain([0, cars]).collect();
        cuts.sort_unstable();
        cuts.dedup();
        let fold = |start: usize, end: usize| {
            let mut period = 1;
            for automaton in automata.iter().filter(|a| a.stretch.contains(&start)) {
                automaton.steady.contains(&start).then_some(())?;
                let mut multiples = (period..=end - start).step_by(period);
                period = multiples.find(|common| common % automaton.period == 0)?;
            }
            let is_long = end - start >= SHORTEST_FOLD.max(2 * period);
            is_long.then_some(Fold { start, end, period, price: 0 })
        };
        Self { folds: cuts.windows(2).filter_map(|cut| fold(cut[0], cut[1])).collect(), cars }
    }

    /// How many positions it tells apart.
    pub fn readings(&self) -> usize {
        self.cars - self.folds.iter().map(|fold| fold.end - fold.start - fold.period).sum::<usize>()
    }

    pub fn fold_of(&self, position: usize) -> Option<usize> {
        self.folds.iter().position(|fold| (fold.start..fold.end).contains(&position))
    }

    /// Lists the ways to go on when the clock shows `position`, and says whether the day may end.
    pub fn ticks(&self, mut position: usize, ticks: &mut Vec<Tick>) -> bool {
        ticks.clear();
        while let Some(index) = self.fold_of(position) {
            let Fold { start, end, period, .. } = self.folds[index];
            let next = if position + 1 == start + period { start } else { position + 1 };
            ticks.push(Tick { position, next, fold: Some(index) });
            if !(end - position).is_multiple_of(period) {
                return false;
            }
            position = end;
        }
        if position < self.cars {
            ticks.push(Tick { position, next: position + 1, fold: None });
        }
        position == self.cars
    }
}
