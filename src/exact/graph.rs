//! The product of a line's first tracks. Every order is a walk in it, but a walk may take any
//! number of each group's cars.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::line::{Line, States};
use super::question::{Budgets, add, is_within};
use crate::stop::{Meter, Stopped, in_lumps};

/// A product is tried if the tracks' widths promise at most this many times the edges allowed,
/// since few of their combinations are reached. More finds larger products, after more failures.
const OPTIMISM: f64 = 32.0;
/// A label takes the memory of so many edges, and a node of one.
const LABEL_SIZE: usize = 12;
/// Edges that a pass reads in one unit of work.
const EDGES_PER_WORK: usize = 16;

/// All that prices need to know of an edge.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Label {
    pub group: usize,
    /// The colour of which it opens a batch.
    pub opens: Option<u32>,
    pub costs: Budgets,
}

#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub to: u32,
    pub label: u32,
}

/// Nodes are numbered by position, from the start at 0 to the end, which is the last.
#[derive(Default)]
pub(super) struct Graph {
    /// How many of the line's fields it holds.
    pub fields: usize,
    pub labels: Vec<Label>,
    pub edges: Vec<Edge>,
    /// By node but the end.
    out: Vec<Range<u32>>,
}

impl Graph {
    /// The product of as many tracks as fit in `size` edges, and always of the colour changes.
    pub fn new(line: &Line, size: usize, meter: Meter) -> Result<Self, Stopped> {
        let mut promised = (line.len * line.groups.len()) as f64;
        let promising = line.fields.iter().take_while(|field| {
            promised *= field.track.width() as f64;
            promised <= OPTIMISM * size as f64
        });
        let least = usize::from(line.paint.is_some());
        let mut fields = promising.count().max(least);
        loop {
            let size = if fields > least { size } else { usize::MAX };
            if let Some(graph) = Self::of(line, fields, size, meter)? {
                return Ok(graph);
            }
            fields -= 1;
        }
    }

    fn of(line: &Line, fields: usize, size: usize, meter: Meter) -> Result<Option<Self>, Stopped> {
        let mut graph = Self { fields, ..Self::default() };
        let (mut layer, mut labels) = (vec![0], FxHashMap::default());
        for position in 0..line.len {
            let (mut numbers, mut reached) = (FxHashMap::default(), Vec::new());
            let first = graph.out.len() + layer.len();
            for &states in &layer {
                meter((line.groups.len() * (1 + fields / 4)) as u64)?;
                let start = graph.edges.len() as u32;
                for group in 0..line.groups.len() {
                    let Some((next, label)) = step(line, fields, position, states, group) else {
                        continue;
                    };
                    let to = *numbers.entry(next).or_insert_with(|| {
                        reached.push(next);
                        (first + reached.len() - 1) as u32
                    });
                    let label = *labels.entry(label).or_insert_with(|| {
                        graph.labels.push(label);
                        graph.labels.len() as u32 - 1
                    });
                    graph.edges.push(Edge { to, label });
                }
                graph.out.push(start..graph.edges.len() as u32);
                if graph.edges.len() + graph.out.len() + LABEL_SIZE * labels.len() > size {
                    return Ok(None);
                }
            }
            layer = reached;
        }
        Ok(Some(graph))
    }

    pub fn end(&self) -> usize {
        self.out.len()
    }

    /// Calls `visit` with each of `nodes` and its edges.
    #[inline(always)]
    pub fn pass(
        &self,
        nodes: impl Iterator<Item = usize>,
        meter: Meter,
        mut visit: impl FnMut(usize, &[Edge]),
    ) -> Result<(), Stopped> {
        let mut meter = in_lumps(meter);
        for node in nodes {
            let edges = self.edges_from(node);
            visit(node, edges);
            meter(1 + (edges.len() / EDGES_PER_WORK) as u64)?;
        }
        Ok(())
    }

    #[inline(always)]
    pub fn edges_from(&self, node: usize) -> &[Edge] {
        let Range { start, end } = self.out[node];
        &self.edges[start as usize..end as usize]
    }
}

fn step(
    line: &Line,
    fields: usize,
    position: usize,
    states: States,
    group: usize,
) -> Option<(States, Label)> {
    let (cars, letters) = (line.groups[group].cars, &line.groups[group].letters);
    let (mut next, mut label) = (0, Label { group, opens: None, costs: Budgets::default() });
    for (index, (field, &letter)) in line.fields[..fields].iter().zip(letters).enumerate() {
        let step = field.track.step(position, field.get(states), letter);
        if index == 0 && line.paint.is_some() && (position == 0 || step.cost > 0) {
            label.opens = Some(letter);
        }
        add(&mut label.costs, field.track.budget, step.cost);
        next |= field.put(step.next);
    }
    let is_open = line.stock.admits(position, cars) && is_within(&label.costs, &line.most);
    is_open.then_some((next, label))
}
