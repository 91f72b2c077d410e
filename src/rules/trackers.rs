//! All the rules that have a [`Tracker`], on one sequence.
//!
//! Rules about the same cars share their marks. A move is written into a second copy of those only
//! when a rule asks, and the rules that refuse most moves come to be asked first.

use std::cell::Cell;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::batches::Batches;
use super::marks::Marks;
use super::moves::{Change, Placed};
use super::tracker::{Side, Tracker, Tracking, Trial};
use crate::model::{ClassId, Criterion, Instance, Selection};
use crate::stop::{Meter, Stopped};

/// Up to this many moved cars, it pays to find out first whose marks they change.
const FEW_CARS: isize = 24;

/// A number for each of [`Criterion::ALL`].
type ByCriterion<T> = [T; Criterion::ALL.len()];

/// The marks of one selection.
struct Marked {
    selection: Selection,
    now: Marks,
    /// Equal to `now` outside `altered`, where it has the move numbered `trial`.
    next: Marks,
    altered: [Range<isize>; 2],
    trial: u64,
}

impl Marked {
    /// Returns the work.
    #[inline]
    fn prepare(&mut self, change: &Change, trial: u64) -> u64 {
        if std::mem::replace(&mut self.trial, trial) == trial {
            return 0;
        }
        self.altered.iter().for_each(|cars| self.next.copy(&self.now, cars));
        self.altered.clone_from(&change.altered);
        self.next.rearrange(&self.now, change);
        20 + change.moved() as u64 / 16
    }
}

struct Tracked {
    tracker: Box<dyn Tracker>,
    /// Positions in [`Trackers::marked`].
    marks: [usize; 2],
    stretch: Range<isize>,
    reads_classes: bool,
    criterion: usize,
    weight: i64,
    /// Before the weight: now, and the change under the last move that it was asked about.
    cost: i64,
    delta: i64,
}

/// A move, and the line that it is tried on.
#[derive(Clone, Copy)]
pub(crate) struct Attempt<'a> {
    pub change: &'a Change,
    pub classes: &'a [ClassId],
    pub batches: Option<&'a Batches>,
}

impl<'a> Attempt<'a> {
    #[inline(always)]
    fn trial(
        self,
        rule: &Tracked,
        marked: &'a [Marked],
        most: i64,
        work: &'a Cell<u64>,
    ) -> Trial<'a> {
        let Self { change, classes, batches } = self;
        let (cars, other) = (&marked[rule.marks[0]], &marked[rule.marks[1]]);
        let old = Side { cars: &cars.now, other: &other.now };
        let new = Side { cars: &cars.next, other: &other.next };
        Trial { change, old, new, classes, batches, cost: rule.cost, most, work }
    }
}

pub(crate) struct Trackers {
    rules: Vec<Tracked>,
    marked: Vec<Marked>,
    /// By class, a bit for each of `marked` that it is in.
    signatures: Vec<u64>,
    /// The same bits for the marks that the last move may change.
    touched: Vec<u64>,
    /// The followed rules, in the order in which they are asked.
    order: Vec<usize>,
    /// The places in `order` of the rules that the last move may matter to.
    concerned: Vec<usize>,
    trials: u64,
    /// With the rules' weights. Those of criteria that are not followed go stale.
    pub costs: ByCriterion<i64>,
    /// In sixteenths, since it was last taken.
    pub work: Cell<u64>,
}

impl Trackers {
    pub(super) fn new(instance: &Instance, rules: Vec<(Tracking, Criterion, u64)>) -> Self {
        let (mut marked, mut numbers) = (Vec::new(), FxHashMap::default());
        let mut number = |selection: Selection| {
            let key = (selection.classes.clone(), selection.previous.clone());
            *numbers.entry(key).or_insert_with(|| {
                let now = Marks::new(&selection, instance.previous.len(), instance.cars);
                marked.push(Marked {
                    selection,
                    next: now.clone(),
                    now,
                    altered: [0..0, 0..0],
                    trial: 0,
                });
                marked.len() - 1
            })
        };
        let tracked = |(tracking, criterion, weight): (Tracking, Criterion, u64)| Tracked {
            tracker: tracking.tracker,
            marks: tracking.selections.map(&mut number),
            stretch: tracking.stretch.start as isize..tracking.stretch.end as isize,
            reads_classes: tracking.reads_classes,
            criterion: criterion as usize,
            weight: weight as i64,
            cost: 0,
            delta: 0,
        };
        let rules = rules.into_iter().map(tracked).collect();
        let words = marked.len().div_ceil(64);
        let mut signatures = vec![0; words * instance.classes.len()];
        for (index, marked) in marked.iter().enumerate() {
            for class in marked.selection.classes.ones() {
                signatures[class * words + index / 64] |= 1 << (index % 64);
            }
        }
        Self {
            rules,
            marked,
            signatures,
            touched: vec![0; words],
            order: Vec::new(),
            concerned: Vec::new(),
            trials: 0,
            costs: [0; _],
            work: Cell::new(0),
        }
    }

    /// Whether any rule is followed.
    pub fn are_active(&self) -> bool {
        !self.order.is_empty()
    }

    /// Classes with one signature are in the same selections.
    pub fn signature(&self, class: ClassId) -> &[u64] {
        &self.signatures[class.index() * self.touched.len()..][..self.touched.len()]
    }

    /// The weight of each rule of `criterion`, and whether the rule costs anything.
    pub fn weights(&self, criterion: usize) -> impl Iterator<Item = (i64, bool)> {
        let rules = self.rules.iter().filter(move |rule| rule.criterion == criterion);
        rules.map(|rule| (rule.weight, rule.cost > 0))
    }

    fn side<'a>(marked: &'a [Marked], rule: &Tracked) -> Side<'a> {
        Side { cars: &marked[rule.marks[0]].now, other: &marked[rule.marks[1]].now }
    }

    fn count(&self, rule: &Tracked, classes: &[ClassId]) -> i64 {
        let mut cost = 0;
        rule.tracker.survey(Self::side(&self.marked, rule), classes, &mut |_, more| cost += more);
        cost
    }

    /// Takes up `classes`, and from now on follows the criteria that are `followed`.
    pub fn load(
        &mut self,
        classes: &[ClassId],
        followed: ByCriterion<bool>,
        meter: Meter,
    ) -> Result<(), Stopped> {
        for marked in &mut self.marked {
            meter(classes.len() as u64 / 16)?;
            marked.now.load(&marked.selection, classes);
            marked.next.clone_from(&marked.now);
        }
        self.costs = [0; _];
        for index in 0..self.rules.len() {
            meter(self.rules[index].stretch.len() as u64 / 8)?;
            let cost = self.count(&self.rules[index], classes);
            let rule = &mut self.rules[index];
            rule.tracker.load(Self::side(&self.marked, rule));
            rule.cost = cost;
            self.costs[rule.criterion] =
                self.costs[rule.criterion].wrapping_add(cost.wrapping_mul(rule.weight));
        }
        self.order =
            (0..self.rules.len()).filter(|&rule| followed[self.rules[rule].criterion]).collect();
        Ok(())
    }

    /// Panics unless the marks and the followed rules' costs are those of `classes`. While no rule is
    /// followed, the marks wait for the next [`load`](Self::load).
    pub fn audit(&self, classes: &[ClassId]) {
        for Marked { selection, now, .. } in self.marked.iter().filter(|_| self.are_active()) {
            let agrees = |(class, at): (&ClassId, _)| {
                selection.classes.contains(class.index()) == (now.get(at) == 1)
            };
            assert!(
                classes.iter().zip(0..).all(agrees),
                "the marks of {:?} are stale",
                selection.text
            );
        }
        for rule in self.order.iter().map(|&rule| &self.rules[rule]) {
            assert_eq!(rule.cost, self.count(rule, classes), "a tracker's delta was wrong");
        }
    }

    /// Lists today's positions at each place where a followed rule of an `open` criterion pays.
    pub fn breaches(
        &self,
        classes: &[ClassId],
        open: ByCriterion<bool>,
        list: &mut Vec<Range<u32>>,
    ) {
        list.clear();
        let rules = self.order.iter().map(|&rule| &self.rules[rule]);
        for rule in rules.filter(|rule| rule.cost > 0 && open[rule.criterion]) {
            self.work.set(self.work.get() + 8 + rule.stretch.len() as u64);
            rule.tracker.survey(Self::side(&self.marked, rule), classes, &mut |cars, _| {
                let cars = cars.start.max(0) as u32..cars.end.max(0) as u32;
                list.extend((!cars.is_empty() && list.len() < 4 * classes.len()).then_some(cars));
            });
        }
    }

    fn touch(&mut self, Attempt { change, classes, .. }: Attempt) {
        if change.moved() > FEW_CARS {
            return self.touched.fill(u64::MAX);
        }
        let words = self.touched.len();
        for (word, touched) in self.touched.iter_mut().enumerate() {
            let bits = |at: isize| self.signatures[classes[at as usize].index() * words + word];
            let differences = |piece: &Placed| {
                piece.cars().fold(0, |sum, (from, to)| sum | bits(from) ^ bits(to))
            };
            *touched = change.displaced().fold(0, |sum, piece| sum | differences(piece));
        }
        *self.work.get_mut() += change.moved() as u64 * words as u64;
    }

    fn is_touched(&self, marks: usize) -> bool {
        self.touched[marks / 64] >> (marks % 64) & 1 == 1
    }

    /// The change in each followed criterion, if their sum under `weights` is at most `tolerance`.
    pub fn evaluate(
        &mut self,
        attempt: Attempt,
        weights: ByCriterion<f32>,
        tolerance: f32,
    ) -> Option<ByCriterion<i64>> {
        self.trials += 1;
        self.touch(attempt);
        let price = |rule: &Tracked| f64::from(weights[rule.criterion]) * rule.weight as f64;
        // What is left to spend, if every rule that is yet to be asked drops to 0.
        let mut room = f64::from(tolerance);
        self.concerned.clear();
        for (place, rule) in self.order.iter().map(|&rule| &self.rules[rule]).enumerate() {
            let is_seen =
                rule.reads_classes || rule.marks.iter().any(|&marks| self.is_touched(marks));
            if is_seen && attempt.change.alters(&rule.stretch) {
                self.concerned.push(place);
                room += price(rule) * rule.cost as f64;
            }
        }
        *self.work.get_mut() += 16 + 3 * self.order.len() as u64;
        let mut deltas = [0i64; _];
        if room < 0.0 {
            return None;
        }
        for &place in &self.concerned {
            let rule = &mut self.rules[self.order[place]];
            for marks in rule.marks {
                *self.work.get_mut() += 6 + self.marked[marks].prepare(attempt.change, self.trials);
            }
            let most = (room / price(rule)) as i64 - rule.cost;
            rule.delta = rule.tracker.delta(&attempt.trial(rule, &self.marked, most, &self.work));
            if rule.delta > most {
                self.order.swap(place, place.saturating_sub(1));
                return None;
            }
            room = (room - price(rule) * (rule.cost + rule.delta) as f64).max(0.0);
            deltas[rule.criterion] =
                deltas[rule.criterion].wrapping_add(rule.delta.wrapping_mul(rule.weight));
        }
        Some(deltas)
    }

    /// Follows the move that [`evaluate`](Self::evaluate) has just let pass. Returns whether it
    /// concerns a rule that pays, or paid.
    pub fn apply(&mut self, attempt: Attempt) -> bool {
        let mut pays = false;
        for &place in &self.concerned {
            let rule = &mut self.rules[self.order[place]];
            let trial = attempt.trial(rule, &self.marked, i64::MAX, &self.work);
            rule.tracker.follow(&trial);
            pays |= rule.cost > 0 || rule.delta > 0;
            rule.cost += rule.delta;
            self.costs[rule.criterion] =
                self.costs[rule.criterion].wrapping_add(rule.delta.wrapping_mul(rule.weight));
        }
        for index in 0..self.marked.len() {
            if self.is_touched(index) {
                let marked = &mut self.marked[index];
                *self.work.get_mut() += 8 + marked.prepare(attempt.change, self.trials);
                marked.altered.iter().for_each(|cars| marked.now.copy(&marked.next, cars));
            }
        }
        pays
    }
}
