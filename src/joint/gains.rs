//! What each piece of a walk is worth under one set of prices.

use super::graph::Edge;
use super::network::Network;

/// Stands for "no walk". Adding a price does not change it.
pub(super) const NONE: f64 = -1e30;

pub(super) struct Gains {
    /// By pattern and lane.
    pub cars: Vec<f64>,
    /// By label, with `toll` taken off.
    labels: Vec<f64>,
    /// By colour: of a new batch.
    pub openings: Vec<f64>,
    /// What the day's first batch gets back if it needs no change.
    pub change: f64,
    /// What every car pays, so that no cycle gains.
    pub toll: f64,
}

impl Gains {
    /// `prices` has one for each row.
    pub fn new(network: &Network, prices: &[f64], toll: f64) -> Self {
        let mut cars = vec![NONE; network.patterns * network.width];
        for (kind, &price) in network.kinds.iter().zip(prices) {
            let lanes = network.colours[kind.colour].lanes.clone();
            cars[kind.pattern * network.width..][lanes].fill(price);
        }
        let capped = network.cap_rows().map(|(row, _, account)| (account, prices[row]));
        let accounts: Vec<_> = capped.chain([(network.own, 1.0)]).collect();
        let change: f64 = accounts.iter().map(|(account, price)| price * account.change).sum();
        let labels = network.graph.labels.iter().map(|label| {
            let costs = accounts.iter().map(|(account, price)| {
                price * label.costs[account.criterion as usize] as f64 / account.unit
            });
            network.fold_row(label.fold).map_or(0.0, |row| prices[row]) - costs.sum::<f64>() - toll
        });
        let opening = |colour| network.batch_price(colour, prices) - change;
        let openings = (0..network.colours.len()).map(opening).collect();
        Self { cars, labels: labels.collect(), openings, change, toll }
    }

    pub fn raise_toll(&mut self, toll: f64) {
        self.labels.iter_mut().for_each(|gain| *gain -= toll - self.toll);
        self.toll = toll;
    }

    #[inline(always)]
    pub fn of_label(&self, edge: &Edge) -> f64 {
        self.labels[usize::from(edge.label)]
    }
}
