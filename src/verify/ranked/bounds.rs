//! Collects checked facts and the findings of searches, and draws the conclusions.

use super::ceiling::ceilings;
use super::fact::{ANY, Fact, Point, Source, point, within};
use crate::model::{
    Cap, Criteria, Criterion, Instance, JointBound, Kind, Objective, Part, Ranking,
};
use crate::stop::{Meter, Stopped};
use crate::verify::collisions::collisions;
use crate::verify::paint::fewest_changes;
use crate::verify::score::Score;

const HARD: usize = Criterion::Hard as usize;

/// Whatever sequences that break no hard rule can reach.
pub(super) const SOUND: Point = [ANY, ANY, ANY, 0];

/// Under an objective other than [`Objective::Day`], the whole cost counts as [`Criterion::High`].
#[derive(Clone, Debug)]
pub(crate) struct Bounds {
    pub(super) objective: Objective,
    pub(super) ranking: Ranking,
    has_hard: bool,
    /// Only a sequence without violations costs 0, and it does.
    free_is_perfect: bool,
    /// The most that colour changes add to the cost.
    most_for_changes: u64,
    ceilings: Criteria,
    pub(super) facts: Vec<Fact>,
    /// From searches: pairs of a most `hard` and the least cost within it.
    pub(super) searched: Vec<(u64, u64)>,
    /// That no sequence is free of violations, by a checked proof that gives no bound.
    refuted: bool,
    pub(super) refuted_by_search: bool,
}

impl Bounds {
    pub fn new(instance: &Instance, objective: Objective) -> Self {
        let weighed = objective == Objective::Day;
        let ranking = if weighed { instance.ranking } else { Ranking::LINE };
        Self {
            objective,
            ranking,
            has_hard: weighed && instance.has_hard(),
            free_is_perfect: instance.ranking == Ranking::LINE,
            most_for_changes: ranking.weight(Criterion::Paint) * instance.cars as u64,
            ceilings: if weighed { ceilings(instance) } else { Criteria::default() },
            facts: Vec::new(),
            searched: Vec::new(),
            refuted: false,
            refuted_by_search: false,
        }
    }

    /// Adds what needs no stored proof: the colour counts, and hard rules that collide.
    pub fn count(&mut self, instance: &Instance, meter: Meter) -> Result<(), Stopped> {
        if self.objective != Objective::Day {
            return Ok(());
        }
        let yields = |kind: &Kind| matches!(kind, Kind::BatchLimit { yields: true, .. });
        let caps = instance.rules.iter().find(|rule| yields(&rule.kind));
        let caps = caps.map(|rule| Cap { criterion: rule.criterion, most: 0 });
        let changes = fewest_changes(instance);
        self.add(Fact::new(Criterion::Paint, changes, caps.as_slice(), Source::Colours));

        let found = collisions(instance, meter)?;
        let cost = found.iter().map(|collision| collision.cost).fold(0, u64::saturating_add);
        let words = found.into_iter().map(|collision| collision.words).collect();
        self.add(Fact::new(Criterion::Hard, cost, &[], Source::Collisions(words)));
        Ok(())
    }

    /// Takes `parts` that the verifier found to prove `value`. Says whether that is news.
    pub fn add_parts(&mut self, criterion: Criterion, value: u64, parts: Vec<Part>) -> bool {
        self.add(Fact::new(criterion, value, &[], Source::Parts(parts)))
    }

    /// Takes a `bound` that the verifier found to prove `value`. Says whether that is news.
    pub fn add_joint(&mut self, bound: JointBound, value: u64) -> bool {
        let (criterion, caps) = (bound.criterion, bound.caps.clone());
        self.add(Fact::new(criterion, value, &caps, Source::Joint(bound)))
    }

    /// A finished search found no sequence within `caps` that has less than `value` of `criterion`.
    pub fn add_searched(&mut self, criterion: Criterion, caps: &[Cap], value: u64) -> bool {
        self.add(Fact::new(criterion, value, caps, Source::Search))
    }

    /// A finished search found no sequence with at most `hard` that costs less than `cost`.
    pub fn add_searched_cost(&mut self, hard: u64, cost: u64) {
        if cost > self.searched_cost(hard) {
            self.searched.retain(|&(most, least)| most > hard || least > cost);
            self.searched.push((hard, cost));
        }
        self.refuted_by_search |= cost > self.most_for_changes;
    }

    /// A checked proof shows that every sequence has a violation.
    pub fn refute(&mut self) {
        self.refuted = true;
    }

    /// A finished search found no sequence without violations.
    pub fn refute_by_search(&mut self) {
        self.refuted_by_search = true;
    }

    /// Takes the bounds of `other`, which must be for the same instance and objective.
    pub fn absorb(&mut self, other: &Self) {
        other.facts.iter().for_each(|fact| _ = self.add(fact.clone()));
        other.searched.iter().for_each(|&(hard, cost)| self.add_searched_cost(hard, cost));
        self.refuted_by_search |= other.refuted_by_search;
    }

    fn add(&mut self, new: Fact) -> bool {
        let news = new.value > 0 && !self.facts.iter().any(|old| old.covers(&new));
        if news {
            self.facts.retain(|old| !new.covers(old));
            self.facts.push(new);
        }
        news
    }

    fn searched_cost(&self, hard: u64) -> u64 {
        let costs = self.searched.iter().filter(|&&(most, _)| most >= hard);
        costs.map(|&(_, cost)| cost).max().unwrap_or(0)
    }

    /// The least `criterion` of any sequence within `caps`.
    pub fn least(&self, criterion: Criterion, caps: &[Cap]) -> u64 {
        self.least_within(criterion, within(caps))
    }

    fn least_within(&self, criterion: Criterion, most: Point) -> u64 {
        self.facts.iter().filter_map(|fact| fact.demands(criterion, most)).max().unwrap_or(0)
    }

    /// The least `hard` of any sequence.
    pub fn hard(&self) -> u64 {
        self.least(Criterion::Hard, &[])
    }

    /// The least cost of any sequence that breaks no hard rule.
    pub fn cost(&self) -> u64 {
        self.cost_within(0)
    }

    /// The least score of any point that all facts allow. At that point each criterion is 0 or at
    /// the threshold of some fact, so it is enough to try those.
    fn cost_within(&self, hard: u64) -> u64 {
        // A fact that rules out this much `hard` altogether would make any bound true, and useless.
        let facts = || self.facts.iter().filter(|fact| fact.holds_at([ANY, ANY, ANY, hard]));
        let steps = |c| facts().filter_map(move |fact| fact.threshold(c)).chain([0]);
        let score = |high, low| {
            let paint = facts().try_fold(0, |least: u64, fact| {
                Some(least.max(fact.demands(Criterion::Paint, [high, low, 0, hard])?))
            })?;
            Some(self.ranking.score(Criteria { hard: None, high, low, paint }))
        };
        let scores = steps(Criterion::High)
            .flat_map(|high| steps(Criterion::Low).filter_map(move |low| score(high, low)));
        let violation = u64::from(self.free_is_perfect && self.is_infeasible());
        // Costs stop at the greatest number, so meeting a bound there would prove nothing.
        let least = scores.min().unwrap_or(0).max(self.searched_cost(hard));
        least.max(violation).min(u64::MAX - 1)
    }

    /// A bound on each criterion alone. All but `hard` are for sequences that break no hard rule.
    pub fn alone(&self) -> Criteria {
        let mut bounds =
            Criteria { hard: self.has_hard.then(|| self.hard()), ..Criteria::default() };
        Criterion::RANKED.into_iter().for_each(|c| bounds[c] = self.least_within(c, SOUND));
        bounds
    }

    /// A bound on each criterion among the sequences that break no hard rule, and that are no
    /// worse on the criteria before it than `plan` or, without a sound one, than these bounds.
    pub fn given(&self, plan: Option<&Score>) -> Criteria {
        let mut bounds = self.alone();
        for criterion in self.order() {
            bounds[criterion] = self.given_at(criterion, plan, bounds);
        }
        bounds
    }

    /// One of the bounds of [`given`](Self::given), where `earlier` has those before it.
    pub fn given_at(&self, criterion: Criterion, plan: Option<&Score>, earlier: Criteria) -> u64 {
        let most = within(&self.caps_before(criterion, plan, earlier));
        let mut others = Criteria::default();
        for other in Criterion::RANKED.into_iter().filter(|&other| other != criterion) {
            others[other] = most[other as usize].min(self.ceilings[other]);
        }
        // What the others cannot make up of the least score is left to this criterion.
        let left = self.cost().saturating_sub(self.ranking.score(others));
        let weight = self.ranking.weight(criterion);
        self.least_within(criterion, most).max(if weight > 0 { left.div_ceil(weight) } else { 0 })
    }

    /// What [`given_at`](Self::given_at) assumes.
    pub fn caps_before(
        &self,
        criterion: Criterion,
        plan: Option<&Score>,
        earlier: Criteria,
    ) -> Vec<Cap> {
        let plan = plan.map(|plan| point(plan.criteria)).filter(|plan| plan[HARD] == 0);
        let before = self.ranking.criteria().iter().take_while(|&&other| other != criterion);
        let cap = |&other: &Criterion| Cap {
            criterion: other,
            most: earlier[other].max(plan.map_or(0, |plan| plan[other as usize])),
        };
        before.map(cap).chain([Cap { criterion: Criterion::Hard, most: 0 }]).collect()
    }

    /// The criteria that make up the cost, the most important first.
    pub fn ranked(&self) -> &[Criterion] {
        self.ranking.criteria()
    }

    /// The ranked criteria, then the others.
    fn order(&self) -> impl Iterator<Item = Criterion> {
        let unranked = Criterion::RANKED.into_iter().filter(|&c| self.ranking.weight(c) == 0);
        self.ranking.criteria().iter().copied().chain(unranked)
    }

    /// How many of `plan`'s criteria, in rank order, are the least possible given those before.
    pub fn proved(&self, plan: &Score) -> usize {
        let (given, sound) = (self.given(Some(plan)), plan.criteria[Criterion::Hard] == 0);
        let met = |&&c: &&Criterion| sound && plan.criteria[c] <= given[c] && given[c] < u64::MAX;
        self.ranking.criteria().iter().take_while(met).count()
    }

    /// Whether no sequence can have less `hard` than `plan`, or as much and a lower cost.
    pub fn settles(&self, plan: &Score) -> bool {
        let hard = plan.criteria[Criterion::Hard];
        hard <= self.hard() && hard < u64::MAX && plan.cost <= self.cost_within(hard)
    }

    /// Whether every sequence has a violation.
    pub fn is_infeasible(&self) -> bool {
        let perfect = [0, 0, ANY, 0];
        self.refuted || self.refuted_by_search || self.facts.iter().any(|f| !f.holds_at(perfect))
    }

    /// Whether these bounds rule out a sequence that the verifier has scored.
    pub fn contradicts(&self, plan: &Score) -> bool {
        let at = match self.objective {
            Objective::Day => point(plan.criteria),
            _ => [plan.cost, 0, 0, 0],
        };
        plan.perfect && self.is_infeasible()
            || plan.cost < self.searched_cost(at[HARD])
            || self.facts.iter().any(|fact| !fact.holds_at(at))
    }
}
