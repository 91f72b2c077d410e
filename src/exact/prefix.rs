//! The start of an order, and the cars that can follow it within the budgets.

use super::graph::{Edge, Graph};
use super::line::{Line, States};
use super::prices::Prices;
use super::question::{Budgets, NEVER, add, is_within};
use super::stock::Cars;

#[derive(Clone, Copy)]
pub(super) struct Prefix {
    pub left: Cars,
    pub states: States,
    pub spent: Budgets,
    /// The least by which any order from it passes the worth of all budgets, less the breadth of
    /// its ways on. The lower, the more promising it is.
    pub strain: i64,
    pub link: Link,
    /// Where it is in the graph.
    node: u32,
}

impl Prefix {
    /// Whether each rest of the day costs no more after it than after `other`, which must have the
    /// same cars left. The next position is `position`.
    #[inline(always)]
    pub fn dominates(&self, other: &Self, line: &Line, position: usize) -> bool {
        let mut spent = self.spent;
        is_within(&spent, &other.spent)
            && line.fields.iter().all(|field| {
                let (own, theirs) = (field.get(self.states), field.get(other.states));
                let budget = field.track.budget;
                add(&mut spent, budget, field.track.regret(position, own, theirs));
                spent[budget] <= other.spent[budget]
            })
    }
}

/// A prefix's last car, and the number of the prefix before it in its layer.
#[derive(Clone, Copy, Default)]
pub(super) struct Link {
    pub parent: u32,
    pub car: u32,
}

/// A line with its bounds.
pub(super) struct Bounded<'a> {
    pub line: &'a Line,
    pub graph: &'a Graph,
    pub prices: &'a Prices,
}

impl Bounded<'_> {
    pub fn empty_prefix(&self) -> Prefix {
        let (left, spent) = (self.line.stock.all(), self.line.carried);
        Prefix { left, states: 0, spent, strain: 0, link: Link::default(), node: 0 }
    }

    /// Calls `keep` with each way to go on from `prefix`, which is number `parent` of those that
    /// end before `position`. Returns the work.
    pub fn extend(
        &self,
        (parent, prefix): (u32, &Prefix),
        position: usize,
        mut keep: impl FnMut(Prefix),
    ) -> u64 {
        let Self { line, graph, prices } = *self;
        let balance = prices.of_cars(line, prefix.left) - prices.worth(&line.most);
        let (spent, mut work) = (prices.worth(&prefix.spent), 4);
        for &Edge { to, label } in graph.edges_from(prefix.node as usize) {
            let group = graph.labels[label as usize].group;
            let Some(car) = line.stock.take(position, prefix.left, line.groups[group].cars) else {
                continue;
            };
            // This leaves out the batches still to open and the other tracks, which only add.
            let to_go = prices.to_go[to as usize];
            if balance + spent + prices.net[label as usize] + to_go > 0 {
                continue;
            }
            work += 1 + line.fields.len() as u64 / 2;
            let mut next = Prefix {
                left: prefix.left & !(1 << car),
                strain: balance - prices.cars[group] + to_go,
                link: Link { parent, car },
                node: to,
                ..*prefix
            };
            if self.place(&mut next, position, &line.groups[group].letters) {
                keep(Prefix { strain: next.strain - prices.breadth[to as usize], ..next });
            }
        }
        work
    }

    /// Brings the states, the spending and the strain of `prefix` past a car with `letters`.
    /// Says whether the bounds still allow an order.
    #[inline(always)]
    fn place(&self, prefix: &mut Prefix, position: usize, letters: &[u32]) -> bool {
        let Self { line, graph, prices } = *self;
        // What the tracks still cost, and the part of it of which the graph knows nothing.
        let (mut least, mut unpriced) = (prefix.spent, prefix.spent);
        let before = std::mem::take(&mut prefix.states);
        for (index, (field, &letter)) in line.fields.iter().zip(letters).enumerate() {
            let (track, budget) = (&field.track, field.track.budget);
            let step = track.step(position, field.get(before), letter);
            if step.cost == NEVER {
                return false;
            }
            let counted = (prefix.left & field.counted).count_ones();
            let in_all = step.cost.saturating_add(track.to_go(position + 1, step.next, counted));
            add(&mut least, budget, in_all);
            if least[budget] > line.most[budget] {
                return false;
            }
            prefix.spent[budget] += step.cost;
            unpriced[budget] += if index < graph.fields { step.cost } else { in_all };
            prefix.states |= field.put(step.next);
        }
        let colour = letters.first().copied();
        if let Some(paint) = &line.paint {
            let batches: u32 = line.to_open(prefix.left, colour).sum();
            let cost = paint.payment.weight.saturating_mul(batches.into());
            add(&mut least, paint.payment.budget, cost);
        }
        prefix.strain += prices.worth(&unpriced) + prices.of_batches(line, prefix.left, colour);
        prefix.strain <= 0 && is_within(&least, &line.most)
    }
}
