//! Finds prices in floating point. Each walk of the graph gets the weight e^(-net cost), and the
//! prices are those under which the average walk builds the day's cars within the budgets.

use super::descent::{Height, descend};
use super::graph::{Graph, Label};
use super::line::Line;
use crate::stop::{Meter, Stopped};
use crate::vectors::dot;

/// Pairs of passes over the graph. More prune a little better.
const TRIES: usize = 50;
/// The average walk is to stay so many units below the goal's budget. More gives sharper prices,
/// which suit only the very best orders.
const AMBITION: f64 = 0.7;
/// At a height this low the walks that fit the day weigh next to nothing, and the fit ends.
const LOW_ENOUGH: f64 = -8.0;
/// Where the roots start, for batches and for budgets. At 0 they would have no slope.
const FIRST_ROOTS: (f64, f64) = (0.5, 1.5);
/// A budget is counted in at most so many units, so that all rates are of one size.
pub(super) const UNITS: f64 = 16.0;

/// Any numbers give a true bound, if those of batches and budgets are not negative.
pub(super) struct Fit {
    /// By group.
    pub cars: Vec<f64>,
    /// By colour, for opening a batch.
    pub batches: Vec<f64>,
    /// By budget, for each unit of cost.
    pub rates: Vec<f64>,
    /// By node: the weight of all walks to the end.
    pub weights: Vec<f64>,
}

/// Its numbers are the prices of cars, then the roots of those of batches and of the rates.
struct Fitting<'a> {
    line: &'a Line,
    graph: &'a Graph,
    /// By label, how much it earns of each price. A cost is earned with a minus sign.
    earnings: Vec<Vec<(usize, f64)>>,
    /// How much every order earns of each price, at least.
    earned: Vec<f64>,
    /// By node: the weight of the walks to the end, and of those from the start over that of all.
    ahead: Vec<f64>,
    behind: Vec<f64>,
}

impl Fit {
    /// What `line` carries must be within its budgets.
    pub fn new(line: &Line, graph: &Graph, meter: Meter) -> Result<Self, Stopped> {
        let mut fitting = Fitting::new(line, graph);
        let (groups, budgets) = (line.groups.len(), fitting.earned.len() - line.most.len());
        let mut start = vec![0.0; groups];
        start.resize(budgets, FIRST_ROOTS.0);
        start.resize(fitting.earned.len(), FIRST_ROOTS.1);
        let point = descend(start, TRIES, LOW_ENOUGH, |point| fitting.height(point, meter))?;
        fitting.height(&point, meter)?;
        let prices = fitting.prices(&point);
        Ok(Self {
            cars: prices[..groups].to_vec(),
            batches: prices[groups..budgets].to_vec(),
            rates: prices[budgets..]
                .iter()
                .zip(units(line))
                .map(|(rate, unit)| rate / unit)
                .collect(),
            weights: fitting.ahead,
        })
    }
}

/// By budget, the cost that counts as 1.
fn units(line: &Line) -> Vec<f64> {
    line.most.iter().map(|&most| (most as f64 / UNITS).max(1.0)).collect()
}

impl<'a> Fitting<'a> {
    fn new(line: &'a Line, graph: &'a Graph) -> Self {
        let (groups, units) = (line.groups.len(), units(line));
        let mut earned: Vec<_> = line.groups.iter().map(|g| g.cars.count_ones().into()).collect();
        earned.extend(line.to_open(line.stock.all(), None).map(f64::from));
        let budgets = earned.len();
        let room = |budget: usize| (line.most[budget] - line.carried[budget]) as f64;
        earned.extend(units.iter().enumerate().map(|(budget, unit)| -room(budget) / unit));
        earned[budgets] = (earned[budgets] + AMBITION).min(0.0);
        let earnings = |label: &Label| {
            let opening = label.opens.map(|colour| (groups + colour as usize, 1.0));
            let costs = label.costs.iter().zip(&units).map(|(&cost, unit)| -(cost as f64) / unit);
            [(label.group, 1.0)].into_iter().chain(opening).chain((budgets..).zip(costs)).collect()
        };
        let (earnings, ahead) =
            (graph.labels.iter().map(earnings).collect(), vec![1.0; graph.end() + 1]);
        Self { line, graph, earnings, earned, behind: ahead.clone(), ahead }
    }

    fn prices(&self, point: &[f64]) -> Vec<f64> {
        let (cars, roots) = point.split_at(self.line.groups.len());
        cars.iter().copied().chain(roots.iter().map(|root| root * root)).collect()
    }

    /// The logarithm of the weight of all walks, less the least that an order earns.
    fn height(&mut self, point: &[f64], meter: Meter) -> Result<Option<Height>, Stopped> {
        let (graph, prices) = (self.graph, self.prices(point));
        let gain = |earns: &Vec<(usize, f64)>| {
            earns.iter().map(|&(price, amount)| prices[price] * amount).sum::<f64>().exp()
        };
        let gains: Vec<_> = self.earnings.iter().map(gain).collect();
        meter((gains.len() + point.len().pow(2) / 16) as u64)?;
        let (ahead, behind) = (&mut self.ahead, &mut self.behind);
        graph.pass((0..graph.end()).rev(), meter, |node, edges| {
            ahead[node] =
                edges.iter().map(|e| gains[e.label as usize] * ahead[e.to as usize]).sum();
        })?;
        let mut uses = vec![0.0; gains.len()];
        behind.fill(0.0);
        behind[0] = ahead[0].recip();
        graph.pass(0..graph.end(), meter, |node, edges| {
            let here = behind[node];
            for edge in edges {
                let (to, flow) = (edge.to as usize, here * gains[edge.label as usize]);
                behind[to] += flow;
                uses[edge.label as usize] += flow * ahead[to];
            }
        })?;
        let mut slope: Vec<_> = self.earned.iter().map(|earned| -earned).collect();
        for (earns, uses) in self.earnings.iter().zip(uses) {
            earns.iter().for_each(|&(price, amount)| slope[price] += uses * amount);
        }
        let roots = slope.iter_mut().zip(point).skip(self.line.groups.len());
        roots.for_each(|(slope, root)| *slope *= 2.0 * root);
        let value = ahead[0].ln() - dot(&prices, &self.earned);
        Ok((value + dot(&slope, &slope)).is_finite().then_some((value, slope)))
    }
}
