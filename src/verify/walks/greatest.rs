//! Chooses how to hold the states and the totals, and runs the pass.

use std::cmp::Reverse;

use super::graph::Graph;
use super::layer::Total;
use super::pass::Pass;
use super::station::{MOST_STATES, Penalty, State, Station};
use crate::model::OptionSet;
use crate::stop::{SharedMeter, in_lumps};
use crate::verify::doubt::Doubt;

const MOST_EDGES: usize = 60_000_000;
/// Totals in one vector.
const LANES: usize = 8;

/// The greatest total price less penalties over all lines of `len` cars of the given kinds, or
/// `None` where no line is allowed. A kind's options are positions in `stations`, and no two kinds
/// have the same. The caller has made sure that all totals are below 2^61.
pub(crate) fn greatest_total(
    stations: &[Station],
    kinds: &[(OptionSet, i64)],
    len: usize,
    penalty: Penalty,
    meter: SharedMeter,
) -> Result<Option<i64>, Doubt> {
    let (scale, middle) = match penalty {
        Penalty::Forbidden => (0, 0..len),
        Penalty::PerCar(scale) | Penalty::PerWindow(scale) => {
            let middles = stations.iter().map(Station::middle);
            (scale, middles.fold(0..len, |all, own| all.start.max(own.start)..all.end.min(own.end)))
        }
    };
    let dearest = kinds.iter().map(|&(_, price)| i128::from(price).abs()).max().unwrap_or(0);
    let most_cost: usize = stations.iter().map(Station::most_cost).sum();
    let reach = (dearest + i128::from(scale) * most_cost as i128) * len as i128;
    let narrow = reach < -i128::from(<i32 as Total>::NONE);

    let states = |station| Ok((station, Station::states(station, penalty, &mut in_lumps(meter))?));
    let stations = stations.iter().map(states).collect::<Result<Vec<_>, Doubt>>()?;
    let graphs = graphs(&stations, kinds, penalty, meter)?;
    let pass = Pass { graphs: &graphs, kinds, len, scale, middle, meter };
    match (graphs.len(), narrow) {
        (1, true) => pass.greatest::<i32, 1>(),
        (1, false) => pass.greatest::<i64, 1>(),
        (_, true) => pass.greatest::<i32, LANES>(),
        (_, false) => pass.greatest::<i64, LANES>(),
    }
}

/// Two graphs on half of the options each, whose table of pairs is the faster to step through;
/// or one of all options, where few of those pairs can occur.
fn graphs<'a>(
    stations: &'a [(&'a Station, Vec<State>)],
    kinds: &[(OptionSet, i64)],
    penalty: Penalty,
    meter: SharedMeter,
) -> Result<Vec<Graph<'a>>, Doubt> {
    let graph = |options: &[usize], most_edges| {
        let kinds = kinds.iter().map(|&(has, _)| has);
        Graph::new(stations, options, kinds, penalty, most_edges, &mut in_lumps(meter))
    };
    let mut all = Vec::from_iter(0..stations.len());
    all.sort_by_key(|&option| Reverse(stations[option].1.len()));
    let mut halves = [(1.0, Vec::new()), (1.0, Vec::new())];
    for &option in &all {
        let (states, options) = &mut halves[usize::from(halves[1].0 < halves[0].0)];
        *states *= stations[option].1.len() as f64;
        options.push(option);
    }
    if all.len() > 1 {
        let pair = [graph(&halves[0].1, MOST_EDGES)?, graph(&halves[1].1, MOST_EDGES)?];
        let [rows, columns] = pair.each_ref().map(|graph| graph.len().next_multiple_of(LANES));
        if rows.saturating_mul(columns) <= MOST_STATES {
            // A step through the table takes about as long as one over this many single edges.
            let [down, across] = pair.each_ref().map(|graph| graph.onward.neighbours.len());
            let even = (down * columns + across * rows) / LANES + rows * columns / 2;
            return match graph(&all, even.min(MOST_EDGES)) {
                Err(Doubt::TooLarge) => Ok(pair.into()),
                whole => Ok(vec![whole?]),
            };
        }
    }
    Ok(vec![graph(&all, MOST_EDGES)?])
}
