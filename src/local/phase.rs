//! What an annealer works on in each phase of a cycle, how it weighs the costs, and how hot it is.
//!
//! The costs that matter are *levels*, the most important first: `hard`, the ranked criteria, and
//! the cars that a replan moves. A phase lowers one, its *focus*, and keeps the earlier ones.

use super::aim::{Aim, Costs, HARD, MOVED, Scale};
use super::sequence::Sequence;
use crate::model::{Criterion, Instance, Kind};

/// The shares of a cycle for one, two and three ranked criteria.
const RANKED_SHARES: [&[f64]; 3] = [&[1.0], &[0.25, 0.75], &[0.25, 0.53, 0.22]];
/// Beside those, the shares for hard breaches, for each way to go on from an old plan, and for moving
/// fewer cars.
const HARD_SHARE: f64 = 0.4;
const REPAIR_SHARE: f64 = 0.25;
const FIT_SHARE: f64 = 0.2;
const MEND_SHARE: f64 = 1.0;
const RETURN_SHARE: f64 = 0.1;
/// As parts of the usual: the first temperature, and a breach's first and last price. Cheaper
/// breaches let more cars change batches, and are harder to be rid of.
const FIT: [f32; 3] = [0.7, 0.1, 0.3];
const MEND: [f32; 3] = [0.9, 0.5, 1.0];
/// The part of a mending phase in which breaches keep their price.
const MEND_PATIENCE: f64 = 0.5;
/// The part of a criterion's share that goes to trading earlier criteria for it, where that may pay.
const TRADE_SHARE: f64 = 0.15;
/// What a breach's price is multiplied by at each look while the chain has one, and while it has none.
const MARKUP: f32 = 1.02;
const MARKDOWN: f32 = 0.9;
/// How many units of a level one unit of the level before it outweighs, outside the score.
const APART: f32 = 4000.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Purpose {
    Lower,
    /// The focus is so far above its bound that giving up some of an earlier criterion could lower
    /// the score. Those start cheap, and grow to their true weight.
    Trade,
    /// Starts from the old plan, where moving a car is dear at first and grows cheap. So it meets
    /// each score with few cars moved.
    Repair,
    /// Starts from the old plan too, and moves only the new cars. Breaches are cheap.
    Fit,
    /// Goes on from a fit with every move, and makes breaches dear only later.
    Mend,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Phase {
    pub purpose: Purpose,
    /// The focus, as a position among the levels.
    level: usize,
    /// Of the cycle.
    pub share: f64,
}

/// The best sequence's costs and what is proved of them.
#[derive(Clone, Copy)]
pub(super) struct Standing {
    pub costs: Costs,
    /// For each cost alone, and given the earlier ones.
    pub alone: Costs,
    pub given: Costs,
}

pub(super) struct Levels {
    /// Positions in [`Costs`].
    indices: Vec<usize>,
    /// What a unit of each cost counts for in its part of a rank.
    scale: Costs,
    /// The greatest weight of any rule.
    heaviest: f32,
    /// Earlier levels may be broken on the way, at a price.
    lenient: bool,
}

impl Levels {
    /// With `strict`, colour changes do not count, and all other costs must reach 0.
    pub fn new(
        instance: &Instance,
        strict: bool,
        counts_for: impl Fn(Criterion) -> Criterion,
    ) -> Self {
        let costs_something = |kind: &Kind| match kind {
            Kind::Changes => !strict,
            Kind::BatchLimit { yields, .. } => *yields,
            _ => true,
        };
        let rules = || instance.rules.iter().filter(|rule| costs_something(&rule.kind));
        let ranked = if strict { &Criterion::RANKED[..2] } else { instance.ranking.criteria() };
        let criteria = [Criterion::Hard].iter().chain(ranked);
        let fed = criteria.filter(|&&c| rules().any(|rule| counts_for(rule.criterion) == c));
        let mut indices: Vec<_> = fed.map(|&criterion| criterion as usize).collect();
        if indices.is_empty() {
            indices.push(ranked[0] as usize);
        }
        indices.extend(instance.replan.as_ref().map(|_| MOVED));
        let mut scale = [1; _];
        for &criterion in ranked {
            scale[criterion as usize] = instance.ranking.weight(criterion) as i64;
        }
        if strict {
            scale[..2].copy_from_slice(&[1000, 1]);
        }
        let heaviest = rules().map(|rule| rule.weight).max().unwrap_or(1) as f32;
        let lenient = indices[0] == HARD || !instance.table().is_empty();
        Self { indices, scale, heaviest, lenient }
    }

    /// The phases of a cycle that starts from `standing`.
    pub fn cycle(&self, standing: &Standing) -> Vec<Phase> {
        let ranked = self.indices.iter().filter(|&&index| index < HARD).count();
        let mut shares = RANKED_SHARES[ranked.max(1) - 1].iter();
        let mut phases = Vec::new();
        for (level, &index) in self.indices.iter().enumerate() {
            let lower = |share| Phase { purpose: Purpose::Lower, level, share };
            let trade = |share| Phase { purpose: Purpose::Trade, level, share };
            match index {
                HARD if level + 1 < self.indices.len() && self.is_settled(lower(0.0), standing) => {
                }
                HARD => phases.push(lower(HARD_SHARE)),
                MOVED => {
                    let all_settled = phases.iter().all(|&phase| self.is_settled(phase, standing));
                    phases.retain(|_| !all_settled);
                    let refit = [(Purpose::Fit, FIT_SHARE), (Purpose::Mend, MEND_SHARE)]
                        .map(|(purpose, share)| Phase { purpose, level: level - 1, share });
                    let repair = Phase { purpose: Purpose::Repair, level, share: REPAIR_SHARE };
                    let refits = refit.into_iter().filter(|_| !all_settled);
                    phases.splice(0..0, [repair].into_iter().chain(refits));
                    phases.push(lower(RETURN_SHARE));
                }
                _ => match (
                    shares.next().map_or(1.0, |&share| share),
                    self.is_settled(trade(0.0), standing),
                ) {
                    (share, true) => phases.push(lower(share)),
                    (share, false) => phases
                        .extend([lower(share * (1.0 - TRADE_SHARE)), trade(share * TRADE_SHARE)]),
                },
            }
        }
        phases
    }

    /// Whether `phase` cannot better `standing`.
    pub fn is_settled(&self, phase: Phase, standing: &Standing) -> bool {
        let focus = self.indices[phase.level];
        match phase.purpose {
            Purpose::Trade => {
                let above = i128::from(standing.costs[focus] - standing.alone[focus]);
                let earlier = self.indices[..phase.level].last().filter(|&&index| index != HARD);
                earlier.is_none_or(|&index| {
                    above * i128::from(self.scale[focus]) <= self.scale[index].into()
                })
            }
            _ => standing.costs[focus] <= standing.given[focus],
        }
    }

    /// The costs that `phase` follows, the most important first.
    pub fn followed(&self, phase: Phase) -> &[usize] {
        &self.indices[..=phase.level]
    }

    pub fn scale(&self, phase: Phase) -> Scale {
        Scale(std::array::from_fn(|i| {
            if self.followed(phase).contains(&i) { self.scale[i] } else { 0 }
        }))
    }

    /// The costs that end `phase` at once.
    pub fn goal(&self, phase: Phase, standing: &Standing) -> Costs {
        let (mut goal, focus) = (standing.costs, self.indices[phase.level]);
        goal[focus] = standing.given[focus];
        if phase.purpose == Purpose::Lower { goal } else { standing.alone }
    }

    /// How `phase` goes about its work from the sequence in `line`.
    pub fn course(&self, phase: Phase, standing: &Standing, line: &Sequence) -> Course {
        // A repair is as hot as the last criterion needs.
        let level = phase.level - usize::from(phase.purpose == Purpose::Repair);
        let (earlier, focus) = (&self.indices[..level], self.indices[level]);
        let unit = |index: usize| match index {
            HARD => {
                APART * self.heaviest * self.scale[..HARD].iter().fold(1, |a, &b| a.max(b)) as f32
            }
            MOVED => self.scale[self.indices[self.indices.len() - 2]] as f32 / APART,
            _ => self.scale[index] as f32,
        };
        let mut aim = Aim {
            floors: standing.given,
            hopeful: phase.purpose == Purpose::Trade,
            ..Aim::default()
        };
        for &index in &self.indices[..=level] {
            aim.weights[index] = unit(index) / unit(focus);
        }
        let (lightest, heaviest) =
            (line.weights[focus].lightest as f32, line.weights[focus].heaviest as f32);
        // Misplacing a car costs up to a window, so long windows need more heat.
        let length = (line.usual_window(focus) / 4.0).max(1.0);
        let mut heat = [0.17 * length.powf(0.75) * heaviest, 0.07 * length.powf(0.3) * lightest];
        let (mut ends, mut priced) = (aim.weights, Vec::new());

        // A chain that may give up some of a criterion above 0 never wins it back, so it may not.
        let kept = |&index: &usize| index == HARD || line.costs[index] == 0;
        if self.lenient
            && phase.purpose != Purpose::Trade
            && !earlier.is_empty()
            && earlier.iter().all(kept)
        {
            for &index in earlier {
                aim.weights[index] = 1.5 * length * heaviest / line.weights[index].lightest as f32;
                priced.push((index, line.costs[index].min(standing.costs[index])));
            }
            ends = aim.weights;
            heat = [heat[0] * 0.22 / 0.17, heat[1] * 0.06 / 0.07];
        }
        match phase.purpose {
            Purpose::Lower => {
                earlier.iter().filter(|&&i| i != HARD).for_each(|&i| aim.floors[i] = line.costs[i])
            }
            Purpose::Trade => {
                aim.floors = standing.alone;
                earlier
                    .iter()
                    .filter(|&&i| i != HARD)
                    .for_each(|&i| aim.weights[i] = aim.weights[i].min(lightest));
            }
            Purpose::Fit | Purpose::Mend => {
                let [warmth, first, last] = if phase.purpose == Purpose::Fit { FIT } else { MEND };
                heat[0] *= warmth;
                for &(index, _) in &priced {
                    (aim.weights[index], ends[index]) = (first * ends[index], last * ends[index]);
                }
            }
            Purpose::Repair => {
                (aim.weights[MOVED], ends[MOVED]) = (0.5 * heaviest, 0.002 * lightest);
                heat[0] = heat[0].min(heat[1] * 1.5);
            }
        }
        let patience = match phase.purpose {
            Purpose::Fit => f64::MAX,
            Purpose::Mend => MEND_PATIENCE,
            _ => 0.0,
        };
        Course { aim, ends, heat, priced, markup: 1.0, patience }
    }
}

/// How the weights and the temperature change along a phase.
#[derive(Default)]
pub(super) struct Course {
    /// At the start.
    aim: Aim,
    /// The weights at the end.
    ends: [f32; 5],
    /// The temperature at the start and at the end.
    heat: [f32; 2],
    /// The earlier costs that may rise on the way, each with the value to come back to.
    priced: Vec<(usize, i64)>,
    /// What their weights are multiplied by.
    markup: f32,
    /// The part of the phase before the markup may rise.
    patience: f64,
}

fn between(start: f32, end: f32, progress: f64) -> f32 {
    if start == end { start } else { start * (end / start).powf(progress.min(1.0) as f32) }
}

impl Course {
    pub fn temperature(&self, progress: f64) -> f32 {
        between(self.heat[0], self.heat[1], progress)
    }

    pub fn aim(&self, progress: f64) -> Aim {
        let mut weights: [f32; _] =
            std::array::from_fn(|i| between(self.aim.weights[i], self.ends[i], progress));
        self.priced.iter().for_each(|&(index, _)| weights[index] *= self.markup);
        Aim { weights, ..self.aim }
    }

    /// Makes breaches dearer while the chain has some, and cheaper again when it has none.
    pub fn adapt(&mut self, costs: &Costs, progress: f64) {
        let astray = progress > self.patience
            && self.priced.iter().any(|&(index, kept)| costs[index] > kept);
        self.markup = (self.markup * if astray { MARKUP } else { MARKDOWN }).clamp(1.0, 1e6);
    }
}
