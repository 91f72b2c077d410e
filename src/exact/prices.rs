//! Prices on cars, batches and budgets as whole numbers, which turn the cheapest walks of a
//! [`Graph`] into a bound on any rest of the day.

use super::fit::{Fit, UNITS};
use super::graph::{Graph, Label};
use super::line::Line;
use super::question::Budgets;
use super::stock::Cars;
use crate::stop::{Meter, Stopped};

/// What a price of 1 becomes, and the highest price. An edge's net cost is then below 2^50, so no
/// sum along 64 cars comes near [`DEAD`].
const ONE: f64 = (1u64 << 32) as f64;
const HIGHEST: f64 = 1024.0;
/// The cost to go from a node with no way to the end.
const DEAD: i64 = 1 << 60;

pub(super) struct Prices {
    /// By group.
    pub cars: Vec<i64>,
    /// By colour, for opening a batch. None is negative.
    batches: Vec<i64>,
    /// By budget, for each unit. None is negative.
    rates: Vec<i64>,
    /// By label: its costs at those rates, less the prices that it earns.
    pub net: Vec<i64>,
    /// By node: the least net cost of a walk to the end.
    pub to_go: Vec<i64>,
    /// By node: how much more the walks to the end weigh together than the cheapest alone. It only
    /// guides the search.
    pub breadth: Vec<i64>,
}

impl Prices {
    pub fn new(line: &Line, graph: &Graph, meter: Meter) -> Result<Self, Stopped> {
        let fit = Fit::new(line, graph, meter)?;
        let whole = |price: f64, lowest, highest| (price.clamp(lowest, highest) * ONE) as i64;
        let rate =
            |(&rate, most): (&f64, u64)| whole(rate, 0.0, HIGHEST * UNITS / (most as f64 + 1.0));
        let mut prices = Self {
            cars: fit.cars.iter().map(|&price| whole(price, -HIGHEST, HIGHEST)).collect(),
            batches: fit.batches.iter().map(|&price| whole(price, 0.0, HIGHEST)).collect(),
            rates: fit.rates.iter().zip(line.most).map(rate).collect(),
            net: Vec::new(),
            to_go: vec![0; graph.end() + 1],
            breadth: vec![0; graph.end() + 1],
        };
        let net = |label: &Label| {
            let opening = label.opens.map_or(0, |colour| prices.batches[colour as usize]);
            prices.worth(&label.costs) - prices.cars[label.group] - opening
        };
        prices.net = graph.labels.iter().map(net).collect();
        let Self { net, to_go, breadth, .. } = &mut prices;
        graph.pass((0..graph.end()).rev(), meter, |node, edges| {
            let ways = edges.iter().map(|edge| net[edge.label as usize] + to_go[edge.to as usize]);
            to_go[node] = ways.fold(DEAD, i64::min);
            breadth[node] = whole(fit.weights[node].ln() + to_go[node] as f64 / ONE, 0.0, HIGHEST);
        })?;
        Ok(prices)
    }

    /// `amounts` must be within the line's budgets.
    #[inline(always)]
    pub fn worth(&self, amounts: &Budgets) -> i64 {
        self.rates.iter().zip(amounts).map(|(rate, &amount)| rate * amount as i64).sum()
    }

    /// The prices that any rest of the day earns with the cars that are `left`.
    pub fn of_cars(&self, line: &Line, left: Cars) -> i64 {
        let counts = line.groups.iter().map(|group| i64::from((group.cars & left).count_ones()));
        counts.zip(&self.cars).map(|(count, price)| count * price).sum()
    }

    /// The least that it earns by opening batches, after a car of the `current` colour.
    #[inline(always)]
    pub fn of_batches(&self, line: &Line, left: Cars, current: Option<u32>) -> i64 {
        let batches = line.to_open(left, current).zip(&self.batches);
        batches.map(|(count, price)| i64::from(count) * price).sum()
    }

    /// The least by which any order passes the worth of all budgets. Above 0, there is no order.
    pub fn overdraft_at_start(&self, line: &Line) -> i64 {
        let all = line.stock.all();
        let earned = self.of_cars(line, all) + self.of_batches(line, all, None);
        self.to_go[0] + earned + self.worth(&line.carried) - self.worth(&line.most)
    }
}
