//! The minimal automaton of one ratio.
//!
//! A state is the releases of the next `max` cars with the option, counted from the next position.
//! Car `k` cannot come before position `k` anyway, so releases below that are all alike, which
//! leaves C(window, max) states, with or without violations.

use rustc_hash::FxHashMap;

use crate::model::{Objective, Station};
use crate::stop::{Meter, Stopped};

/// What a broken ratio means for a walk.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Mode {
    Strict,
    Excess,
    Windows,
}

impl Mode {
    /// The mode in which walks cost what `objective` says.
    pub fn of(objective: Objective) -> Self {
        match objective {
            Objective::Slots => Self::Strict,
            Objective::Windows => Self::Windows,
            _ => Self::Excess,
        }
    }
}

/// State 0 is the start of the line.
pub(crate) struct Track {
    /// For each state, the state after a car without the option and after one with it.
    pub next: Vec<[u32; 2]>,
    /// For each state, a car with the option pays for the windows that end in `from..until`
    /// positions from it.
    pub charged: Vec<(usize, usize)>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Releases {
    releases: Vec<usize>,
    /// Under [`Mode::Windows`], how many of the coming windows are broken and paid for already.
    paid: usize,
}

impl Track {
    pub fn new(ratio: &Station, mode: Mode, meter: Meter) -> Result<Self, Stopped> {
        let releases = (0..ratio.max).map(|car| ratio.opening_release(car).max(car)).collect();
        let mut states = vec![Releases { releases, paid: 0 }];
        let mut numbers = FxHashMap::from_iter([(states[0].clone(), 0)]);
        let mut track = Self { next: Vec::new(), charged: Vec::new() };
        while let Some(state) = states.get(track.next.len()).cloned() {
            meter(8 + ratio.max as u64)?;
            let release = state.releases.first().copied().unwrap_or(ratio.window);
            let successor = |fitted: bool| {
                let releases = state.releases.iter().chain([&ratio.window]).skip(fitted.into());
                let paid = if fitted && mode == Mode::Windows { release } else { state.paid };
                let after = Releases {
                    releases: releases
                        .zip(0..ratio.max)
                        .map(|(r, k)| r.max(&(k + 1)) - 1)
                        .collect(),
                    paid: paid.saturating_sub(1),
                };
                *numbers.entry(after).or_insert_with_key(|after| {
                    states.push(after.clone());
                    states.len() as u32 - 1
                })
            };
            track.next.push([false, true].map(successor));
            track.charged.push((state.paid, release));
        }
        Ok(track)
    }

    /// The number of states that [`Track::new`] would build, at most.
    pub fn size(ratio: &Station, mode: Mode) -> f64 {
        let choose = |n: usize, k: usize| -> f64 {
            let factors = (0..k.min(n.saturating_sub(k))).map(|i| (n - i) as f64 / (i + 1) as f64);
            if k > n { 0.0 } else { factors.product::<f64>().round() }
        };
        let paid =
            if mode == Mode::Windows { choose(ratio.window - 1, ratio.max + 1) } else { 0.0 };
        choose(ratio.window, ratio.max) + paid
    }
}
