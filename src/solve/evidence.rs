//! Finds prices for a set of ratios and turns them into a proof that the verifier accepts.

use std::sync::Arc;

use super::explain::Conflict;
use super::run::Run;
use crate::model::{ClassId, Objective, OptionSet, Part, Problem, Subject, limits};
use crate::pricing::{Automaton, Mode, Priced, Prices, Room, best_prices};
use crate::stop::{Meter, Stopped};
use crate::verify::{self, Doubt};

/// Sets of ratios that are priced in the search for a smaller conflict, at each size.
const MOST_TRIES: usize = 48;

/// The automaton of some of a problem's rules.
pub(super) struct Subset {
    pub rules: Vec<usize>,
    pub automaton: Arc<Automaton>,
    /// The automaton's class for each class of the problem, if any like it have cars.
    pub classes: Vec<Option<ClassId>>,
}

impl Subset {
    pub fn new(
        problem: &Problem,
        mode: Mode,
        rules: Vec<usize>,
        room: Room,
        meter: Meter,
    ) -> Result<Self, Stopped> {
        let (automaton, classes) = room.build(problem, mode, &rules, meter)?;
        Ok(Self { rules, automaton: Arc::new(automaton), classes })
    }

    pub fn options(&self) -> Vec<usize> {
        self.automaton.problem.ratios.iter().map(|rule| rule.option).collect()
    }

    /// `prices` as a part, with `drop` less than the lowest for the classes that have no cars.
    /// Adding a constant to all prices changes nothing, so the lowest is made 0, or else the
    /// empty slot's as `slots` requires.
    fn part(&self, prices: &Prices, drop: i64, classes: usize) -> Part {
        let values = &prices.values;
        let lowest = i64::from(values.iter().copied().min().unwrap_or(0)) - drop;
        let price =
            |class: &Option<ClassId>| class.map_or(lowest, |class| values[class.index()].into());
        let zero = self.classes.get(classes).map_or(lowest + drop, price);
        let mut all: Vec<_> =
            self.classes[..classes].iter().map(|class| price(class) - zero).collect();
        let mut scale = if self.automaton.mode == Mode::Strict { 0 } else { prices.scale.into() };
        let divisor = all.iter().fold(scale, |divisor, &price| gcd(divisor, price.abs())).max(1);
        all.iter_mut().chain([&mut scale]).for_each(|number| *number /= divisor);
        Part::new(self.options(), scale.max(1), all)
    }
}

fn gcd(a: i64, b: i64) -> i64 {
    if b == 0 { a } else { gcd(b, a % b) }
}

/// A proof too large or too wide for the verifier is no proof.
fn believed<T: Default>(checked: Result<T, Doubt>) -> Result<T, Stopped> {
    if checked.as_ref().is_err_and(|doubt| *doubt == Doubt::Stopped) {
        Err(Stopped)
    } else {
        Ok(checked.unwrap_or_default())
    }
}

/// The rules of `problem` that `keep` accepts, the tightest first.
pub(super) fn by_tightness(problem: &Problem, keep: impl Fn(usize) -> bool) -> Vec<usize> {
    let mut rules: Vec<_> = (0..problem.ratios.len()).filter(|&rule| keep(rule)).collect();
    let tightness = |&rule: &usize| problem.ratios[rule].tightness(problem.len);
    rules.sort_by(|a, b| tightness(b).total_cmp(&tightness(a)));
    rules
}

impl Run<'_> {
    /// A part for the most overloaded option, if one alone cannot fit on `problem`'s line.
    pub fn overload(&self, problem: &Problem) -> Option<Part> {
        let overloaded = by_tightness(problem, |rule| problem.ratios[rule].overloaded(problem.len));
        let option = problem.ratios[*overloaded.first()?].option;
        let prices = self.instance.classes.iter().map(|class| class.options.has(option).into());
        Some(Part::new(vec![option], 1, prices.collect()))
    }

    /// What the verifier finds that `part` proves.
    pub fn bound_of(&self, subject: Subject, part: &Part, meter: Meter) -> Result<u64, Stopped> {
        believed(verify::check_part(self.instance, subject, part, &|_| self.stop.check()))
    }

    /// The part made from `priced`, with its verified bound, unless that is 0. The passes leave
    /// out the classes without cars, but a proof must price them: as mildly as still works.
    pub fn certify(
        &self,
        subset: &Subset,
        priced: &Priced,
        subject: Subject,
        meter: Meter,
    ) -> Result<Option<(Part, u64)>, Stopped> {
        let slots = subset.automaton.problem.len - self.instance.cars;
        let slots = (subject == Subject::Bound(Objective::Slots)).then_some(slots as u64 + 1);
        let drops = if subset.classes.contains(&None) { 12 } else { 1 };
        let mut best: Option<(Part, u64)> = None;
        for prices in [&priced.small, &priced.fine] {
            for drop in (0..drops).map(|tries| (1 << (3 * tries)) - 1) {
                let part = Part { slots, ..subset.part(prices, drop, self.instance.classes.len()) };
                let bound = self.bound_of(subject, &part, meter)?;
                if bound > best.as_ref().map_or(0, |best| best.1) {
                    best = Some((part, bound));
                }
                if bound >= priced.bound {
                    return Ok(best);
                }
            }
        }
        Ok(best)
    }

    /// A verified part showing that `subset`'s ratios cannot be respected on its line.
    pub fn refutation(
        &self,
        subset: &Subset,
        subject: Subject,
        meter: Meter,
    ) -> Result<Option<Part>, Stopped> {
        let Some(priced) = best_prices(&subset.automaton, &|| 1, self.tally, meter)? else {
            return Ok(None);
        };
        Ok(self.certify(subset, &priced, subject, meter)?.map(|(part, _)| part))
    }

    /// Records that `part` refutes the instance, after looking for a proof on fewer options. If
    /// the run is stopped meanwhile, the smallest so far is recorded.
    pub fn record_conflict(&self, part: &Part, room: Room, meter: Meter) -> Result<(), Stopped> {
        let Some(mut conflict) =
            believed(Conflict::verified(self.instance, part, &|_| self.stop.check()))?
        else {
            return Ok(());
        };
        let shrunk = self.shrink(&mut conflict, room, meter);
        self.best.refute(conflict);
        shrunk.and_then(|()| self.stop.check())
    }

    /// Takes any conflict with one option fewer, among its own options first, until none is found.
    fn shrink(&self, conflict: &mut Conflict, room: Room, meter: Meter) -> Result<(), Stopped> {
        let problem = &self.problem;
        let mut harmless: Vec<OptionSet> = Vec::new();
        'smaller: while conflict.part.options.len() > 2 {
            let own = by_tightness(problem, |rule| {
                conflict.part.options.contains(&problem.ratios[rule].option)
            });
            let size = own.len() - 1;
            let mut tries = 0;
            for rules in
                combinations(own, size).chain(combinations(by_tightness(problem, |_| true), size))
            {
                let set: OptionSet = rules.iter().copied().collect();
                if harmless.iter().any(|wider| set.0 & !wider.0 == 0) {
                    continue;
                }
                tries += 1;
                if tries > MOST_TRIES {
                    break;
                }
                let rules = room.choose(problem, Mode::Strict, &rules, meter)?;
                if rules.len() == size {
                    let subset = Subset::new(problem, Mode::Strict, rules, room, meter)?;
                    if let Some(part) = self.refutation(&subset, Subject::Feasibility, meter)?
                        && let Some(smaller) =
                            believed(Conflict::verified(self.instance, &part, &|_| {
                                self.stop.check()
                            }))?
                    {
                        *conflict = smaller;
                        continue 'smaller;
                    }
                }
                harmless.push(set);
            }
            break;
        }
        Ok(())
    }

    /// Raises the bound on empty slots as far as `part`'s prices reach, given that they prove
    /// more than `refuted`.
    pub fn record_slots(
        &self,
        mut part: Part,
        mut refuted: u64,
        meter: Meter,
    ) -> Result<(), Stopped> {
        let most = self
            .best
            .score()
            .map_or((limits::POSITIONS - self.instance.cars) as u64, |best| best.cost);
        let mut stride = 1;
        while stride > 0 {
            part.slots = Some(refuted + stride);
            if refuted + stride <= most
                && self.bound_of(Subject::Bound(Objective::Slots), &part, meter)? > 0
            {
                refuted += stride;
                stride *= 2;
                self.best.raise(crate::model::Criterion::High, refuted, vec![part.clone()]);
            } else {
                stride /= 2;
            }
        }
        self.stop.check()
    }
}

/// All ways to take `size` of `items`, those with the earliest items first.
fn combinations(items: Vec<usize>, size: usize) -> impl Iterator<Item = Vec<usize>> {
    let count = items.len();
    let advance = move |places: &Vec<usize>| {
        let limit = |i: usize| places.get(i + 1).copied().unwrap_or(count);
        let moved = (0..size).find(|&i| places[i] + 1 < limit(i))?;
        Some(
            (0..moved)
                .chain([places[moved] + 1])
                .chain(places[moved + 1..].iter().copied())
                .collect(),
        )
    };
    std::iter::successors(Some((0..size).collect()), advance)
        .map(move |places| places.into_iter().map(|place| items[place]).collect())
}
