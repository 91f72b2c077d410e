//! One rule's automaton laid out along the day, with the least that it still costs from each state.

use rustc_hash::FxHashMap;

use super::question::NEVER;
use crate::model::{Instance, Kind, Rule};
use crate::rules::automaton;
use crate::stop::{Meter, Stopped};

/// The work of laying out one step.
const STEP_WORK: u64 = 4;
/// The states of a wider track are not compared. More drops more prefixes, for larger tables.
const WIDEST_COMPARED: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Step {
    /// The state at the next position. It means nothing where the cost is [`NEVER`].
    pub next: u32,
    pub cost: u64,
}

const BARRED: Step = Step { next: 0, cost: NEVER };

/// How a rule's cost is paid: from which budget, how much for each unit, and how much at most.
#[derive(Clone, Copy)]
pub(super) struct Payment {
    pub budget: usize,
    pub weight: u64,
    pub most: u64,
}

/// States are numbered from 0 at each position, and no two of them have the same future.
pub(super) struct Track {
    pub budget: usize,
    pub carried: u64,
    /// By class.
    pub letters: Vec<u32>,
    /// The letter whose cars are counted, so that [`Self::to_go`] knows how many are left.
    pub counted: Option<u32>,
    /// Whether every order costs it just what it carries.
    pub is_idle: bool,
    alphabet: usize,
    counts: usize,
    /// By position, then by state and letter.
    steps: Vec<Vec<Step>>,
    /// By position, then by state and the counted cars left.
    to_go: Vec<Vec<u64>>,
    /// By position, its number of states and the regret for each pair. Empty for a wide track.
    regrets: Vec<(usize, Vec<u64>)>,
}

impl Track {
    /// `None` if it would have more than `size` steps and costs to go.
    pub fn new(
        instance: &Instance,
        rule: &Rule,
        Payment { budget, weight, most }: Payment,
        size: usize,
        meter: Meter,
    ) -> Result<Option<Self>, Stopped> {
        let Some(automaton) = automaton(instance, rule) else { return Ok(None) };
        // Only the letters of today's cars are kept, so that there are at most as many as cars.
        let built = || instance.classes.iter().zip(&automaton.letters).filter(|c| c.0.demand > 0);
        let mut used: Vec<_> = built().map(|(_, &letter)| letter).collect();
        used.sort_unstable();
        used.dedup();
        let number = |letter: &u32| used.binary_search(letter).ok().map(|number| number as u32);
        let cars = |letter| built().filter(|c| *c.1 == letter).map(|c| c.0.demand).sum::<u32>();
        let counted = match rule.kind {
            Kind::Changes | Kind::BatchLimit { .. } => None,
            _ => number(&1),
        };
        let counts = counted.map_or(0, |_| cars(1) as usize) + 1;
        // The batches of a colour with few cars need no measuring.
        let is_short = |&letter: &u32| match rule.kind {
            Kind::BatchLimit { limit, .. } => cars(letter) <= limit,
            _ => false,
        };
        let forgets: Vec<_> = used.iter().map(is_short).collect();

        let (mut states, mut steps, mut room) = (vec![automaton.start], Vec::new(), size);
        for position in 0..instance.cars {
            let (mut numbers, mut reached) = (FxHashMap::default(), Vec::new());
            let Some(left) = room.checked_sub(states.len() * (used.len() + counts)) else {
                return Ok(None);
            };
            let mut layer = Vec::with_capacity(states.len() * used.len());
            for &state in &states {
                meter(STEP_WORK * used.len() as u64)?;
                layer.extend(used.iter().zip(&forgets).map(|(&letter, &forgets)| {
                    let (next, cost) = automaton.read(state, position, letter);
                    let next = if forgets { automaton.start } else { next };
                    let cost = cost.saturating_mul(weight);
                    if cost > most {
                        return BARRED;
                    }
                    let next = *numbers.entry(next).or_insert_with(|| {
                        reached.push(next);
                        reached.len() as u32 - 1
                    });
                    Step { next, cost }
                }));
            }
            steps.push(layer);
            (states, room) = (reached, left);
        }
        let mut track = Self {
            budget,
            carried: automaton.carried.saturating_mul(weight),
            letters: automaton.letters.iter().map(|letter| number(letter).unwrap_or(0)).collect(),
            counted,
            is_idle: steps.iter().flatten().all(|step| step.cost == 0),
            alphabet: used.len(),
            counts,
            steps,
            to_go: Vec::new(),
            regrets: Vec::new(),
        };
        track.minimise(states.len(), meter)?;
        track.find_costs_to_go(meter)?;
        if track.width() <= WIDEST_COMPARED {
            track.find_regrets(meter)?;
        }
        Ok(Some(track))
    }

    /// Joins the states that have the same steps, from the `last` ones back.
    fn minimise(&mut self, last: usize, meter: Meter) -> Result<(), Stopped> {
        let mut joined = vec![0; last];
        for layer in self.steps.iter_mut().rev() {
            let open = layer.iter_mut().filter(|step| step.cost != NEVER);
            open.for_each(|step| step.next = joined[step.next as usize]);
            let (mut numbers, mut kept) = (FxHashMap::default(), Vec::new());
            joined.clear();
            for row in layer.chunks(self.alphabet) {
                meter(row.len() as u64)?;
                let new = numbers.len() as u32;
                joined.push(*numbers.entry(row).or_insert_with(|| {
                    kept.extend_from_slice(row);
                    new
                }));
            }
            *layer = kept;
        }
        Ok(())
    }

    fn find_costs_to_go(&mut self, meter: Meter) -> Result<(), Stopped> {
        let counts = self.counts;
        let mut later = vec![NEVER; counts];
        later[0] = 0;
        for layer in self.steps.iter().rev() {
            let mut here = vec![NEVER; layer.len() / self.alphabet * counts];
            for (row, least) in layer.chunks(self.alphabet).zip(here.chunks_mut(counts)) {
                meter(1 + (row.len() * counts / 8) as u64)?;
                for (step, letter) in row.iter().zip(0..).filter(|(step, _)| step.cost != NEVER) {
                    let taken = usize::from(self.counted == Some(letter));
                    let rest = &later[step.next as usize * counts..];
                    for (least, rest) in least[taken..].iter_mut().zip(rest) {
                        *least = step.cost.saturating_add(*rest).min(*least);
                    }
                }
            }
            self.to_go.push(std::mem::replace(&mut later, here));
        }
        self.to_go.push(later);
        self.to_go.reverse();
        Ok(())
    }

    fn find_regrets(&mut self, meter: Meter) -> Result<(), Stopped> {
        let mut later = (1, vec![0u64]);
        for layer in self.steps.iter().rev() {
            let rows = layer.chunks(self.alphabet);
            meter((rows.len() * layer.len() / 4) as u64)?;
            let after = |(own, theirs): (&Step, &Step)| match (own.cost, theirs.cost) {
                (_, NEVER) => 0,
                (NEVER, _) => NEVER,
                _ => match later.1[own.next as usize * later.0 + theirs.next as usize] {
                    NEVER => NEVER,
                    rest => match own.cost.checked_sub(theirs.cost) {
                        Some(more) => rest.saturating_add(more),
                        None => rest.saturating_sub(theirs.cost - own.cost),
                    },
                },
            };
            let worst = |own: &[Step], theirs| own.iter().zip(theirs).map(after).fold(0, u64::max);
            let pairs = rows.clone().flat_map(|own| rows.clone().map(move |row| worst(own, row)));
            let here = (rows.len(), pairs.collect());
            self.regrets.push(std::mem::replace(&mut later, here));
        }
        self.regrets.push(later);
        self.regrets.reverse();
        Ok(())
    }

    /// The entries of its tables.
    pub fn size(&self) -> usize {
        let tables = self.to_go.iter().chain(self.regrets.iter().map(|(_, pairs)| pairs));
        self.steps.iter().map(Vec::len).chain(tables.map(Vec::len)).sum()
    }

    /// The most states at any position.
    pub fn width(&self) -> usize {
        self.steps.iter().map(|layer| layer.len() / self.alphabet).max().unwrap_or(1)
    }

    #[inline(always)]
    pub fn step(&self, position: usize, state: u32, letter: u32) -> Step {
        self.steps[position][state as usize * self.alphabet + letter as usize]
    }

    /// The most by which any cars from `position` on cost more from state `own` than from `theirs`.
    #[inline(always)]
    pub fn regret(&self, position: usize, own: u32, theirs: u32) -> u64 {
        match self.regrets.get(position) {
            Some((states, pairs)) => pairs[own as usize * states + theirs as usize],
            None if own == theirs => 0,
            None => NEVER,
        }
    }

    /// The least cost from `position` on, with `left` counted cars to place.
    #[inline(always)]
    pub fn to_go(&self, position: usize, state: u32, left: u32) -> u64 {
        self.to_go[position][state as usize * self.counts + left as usize]
    }
}
