//! What a bound may assume: its caps, less what counting shows that each capped rule must cost.

use super::{counting, overflow, require};
use crate::model::{Cap, Criterion, Instance, Kind};
use crate::stop::SharedMeter;
use crate::verify::Doubt;

pub(crate) struct Terms {
    pub criterion: Criterion,
    pub caps: Vec<Cap>,
    /// The batch limit, where every sequence within the caps keeps it.
    pub batch_limit: Option<usize>,
    /// By rule of the bounded criterion or a capped one: its least weighted cost.
    floors: Vec<u64>,
    /// By rule: the position of its criterion's cap.
    cap_of: Vec<Option<usize>>,
    /// By cap: what the floors of its rules leave of it. If they pass it, no sequence is within
    /// the caps, and any bound is true.
    slack: Vec<u64>,
}

impl Terms {
    pub fn new(
        instance: &Instance,
        criterion: Criterion,
        caps: &[Cap],
        meter: SharedMeter,
    ) -> Result<Self, Doubt> {
        require(instance.ranking().is_some(), || "it is about a factory day".into())?;
        for (index, cap) in caps.iter().enumerate() {
            let capped = cap.criterion;
            require(capped != criterion, || format!("it caps {capped}, which it bounds"))?;
            let repeats = caps[..index].iter().any(|earlier| earlier.criterion == capped);
            require(!repeats, || format!("it caps {capped} twice"))?;
        }
        let keeps_hard = caps.iter().any(|cap| cap.criterion == Criterion::Hard && cap.most == 0);
        let batch_limit = instance.rules.iter().find_map(|rule| match rule.kind {
            Kind::BatchLimit { limit, yields } if keeps_hard || !yields => Some(limit as usize),
            _ => None,
        });

        let mut slack: Vec<_> = caps.iter().map(|cap| cap.most).collect();
        let (mut floors, mut cap_of) = (Vec::new(), Vec::new());
        for rule in &instance.rules {
            let cap = caps.iter().position(|cap| cap.criterion == rule.criterion);
            let mut floor = 0;
            if cap.is_some() || rule.criterion == criterion {
                let least = counting::least_cost(instance, &rule.kind, batch_limit, meter)?;
                floor = least.checked_mul(rule.weight).ok_or_else(overflow)?;
            }
            if let Some(cap) = cap {
                slack[cap] = slack[cap].saturating_sub(floor);
            }
            floors.push(floor);
            cap_of.push(cap);
        }
        Ok(Self { criterion, caps: caps.to_vec(), batch_limit, floors, cap_of, slack })
    }

    /// The least weighted cost of `rule` by counting.
    pub fn floor(&self, rule: usize) -> u64 {
        self.floors[rule]
    }

    /// The position of the cap on `rule`'s criterion.
    pub fn cap_of(&self, rule: usize) -> Option<usize> {
        self.cap_of[rule]
    }

    /// The most that those of `rules` which are under `cap` can cost together.
    pub fn room(&self, cap: usize, rules: &[usize]) -> u64 {
        let capped = rules.iter().filter(|&&rule| self.cap_of[rule] == Some(cap));
        capped.fold(self.slack[cap], |room, &rule| room.saturating_add(self.floors[rule]))
    }

    /// The most that `rule` can cost.
    pub fn allowance(&self, rule: usize) -> u64 {
        self.cap_of[rule].map_or(u64::MAX, |cap| self.room(cap, &[rule]))
    }
}
