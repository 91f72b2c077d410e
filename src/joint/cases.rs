//! Branch and price on the number of a colour's batches.
//!
//! A flow may open 3.4 batches of a colour, and a sequence may not. So the sequences are split into
//! those with at most 3 and those with more, and each case gets prices of its own. The case that
//! proves least is split next.

use std::ops::RangeInclusive;

use super::goal::Goal;
use super::pricer::{Pricer, rounded};
use super::prices::certificate;
use crate::model::{JointPart, Split};

/// The most cases in one proof, which keeps it short and quick to check.
const MOST_CASES: usize = 96;
/// The deepest case, well within what readers of JSON accept.
const DEEPEST: usize = 40;
/// A number of batches this close to a whole one is not worth a split.
const WHOLE: f64 = 0.03;

struct Case {
    /// By colour of the network.
    batches: Vec<RangeInclusive<usize>>,
    /// By row.
    prices: Vec<f64>,
    value: f64,
    /// By colour: the batches of its flow.
    flows: Vec<f64>,
    is_priced: bool,
    /// The case that it comes from, and how many came before that.
    parent: usize,
    depth: usize,
    /// The colour, the most batches in the first of two new cases, and that case's number.
    split: Option<(usize, usize, usize)>,
}

pub(super) struct Cases {
    cases: Vec<Case>,
    /// The one that is being priced.
    current: usize,
    /// By colour: what fewer batches and more batches have each added to a bound of late.
    gains: Vec<[f64; 2]>,
}

impl Cases {
    pub fn new(pricer: &Pricer) -> Self {
        let batches = pricer.network.batch_ranges();
        let gains = vec![[1.0; 2]; batches.len()];
        let (prices, flows) = (Vec::new(), Vec::new());
        let all = Case {
            batches,
            prices,
            value: 0.0,
            flows,
            is_priced: false,
            parent: 0,
            depth: 0,
            split: None,
        };
        Self { cases: vec![all], current: 0, gains }
    }

    fn weakest(&self) -> usize {
        let open = (0..self.cases.len()).filter(|&case| self.cases[case].split.is_none());
        open.min_by(|&a, &b| self.cases[a].value.total_cmp(&self.cases[b].value)).unwrap_or(0)
    }

    pub fn len(&self) -> usize {
        self.cases.len().div_ceil(2)
    }

    /// What all cases prove.
    pub fn value(&self) -> f64 {
        self.cases[self.weakest()].value
    }

    /// Takes the prices of the current case, and sets `pricer` on the next. Returns whether there is
    /// one that may help to prove `enough`.
    pub fn advance(&mut self, pricer: &mut Pricer, enough: f64) -> bool {
        let (current, unit) = (self.current, pricer.network.own.unit);
        let case = &mut self.cases[current];
        let gain = (pricer.lower() - case.value) / unit;
        (case.prices, case.value, case.flows) =
            (pricer.best.clone(), pricer.lower(), pricer.batches());
        case.is_priced = true;
        let parent = case.parent;
        if let Some((colour, _, first)) = self.cases[parent].split {
            let known = &mut self.gains[colour][current - first];
            *known = 0.4 * *known + 0.6 * gain.min(1.0);
        }
        loop {
            self.current = self.weakest();
            let case = &self.cases[self.current];
            if rounded(case.value / unit) * unit >= enough {
                return false;
            }
            if !case.is_priced {
                pricer.restrict(&case.batches, &case.prices);
                return true;
            }
            if self.len() >= MOST_CASES || case.depth >= DEEPEST || !self.split(self.current) {
                return false;
            }
        }
    }

    /// Returns whether some colour's batches were not whole.
    fn split(&mut self, parent: usize) -> bool {
        let case = &self.cases[parent];
        let merit = |colour: usize| {
            let (flow, range) = (case.flows[colour], &case.batches[colour]);
            let is_inside = (*range.start()..*range.end()).contains(&(flow as usize));
            let ([fewer, more], part) = (self.gains[colour], flow.fract());
            let merit = (fewer + WHOLE) * (more + WHOLE) * part.sqrt() * (1.0 - part);
            (is_inside && part.min(1.0 - part) > WHOLE).then_some((merit, colour))
        };
        let best = (0..case.batches.len()).filter_map(merit).max_by(|a, b| a.0.total_cmp(&b.0));
        let Some((_, colour)) = best else { return false };
        let (most, range) = (case.flows[colour] as usize, &case.batches[colour]);
        let halves = [*range.start()..=most, most + 1..=*range.end()].map(|half| {
            let mut batches = case.batches.clone();
            batches[colour] = half;
            let (prices, depth) = (case.prices.clone(), case.depth + 1);
            Case {
                batches,
                prices,
                flows: Vec::new(),
                is_priced: false,
                parent,
                depth,
                split: None,
                ..*case
            }
        });
        self.cases[parent].split = Some((colour, most, self.cases.len()));
        self.cases.extend(halves);
        true
    }

    /// The proof of [`value`](Self::value), with only the splits that it needs.
    pub fn proof(&self, goal: &Goal, pricer: &Pricer) -> JointPart {
        self.proof_of(0, goal, pricer)
    }

    fn proof_of(&self, case: usize, goal: &Goal, pricer: &Pricer) -> JointPart {
        let (case, network) = (&self.cases[case], &pricer.network);
        let whole = |value: f64| rounded(value / network.own.unit);
        match case.split.filter(|_| whole(case.value) < whole(self.value())) {
            None => JointPart::Prices(certificate(goal, network, &case.prices)),
            Some((colour, most, first)) => JointPart::Split(Box::new(Split {
                colour: network.colours[colour].index,
                most,
                fewer: self.proof_of(first, goal, pricer),
                more: self.proof_of(first + 1, goal, pricer),
            })),
        }
    }
}
