//! The old places of a replan: the frozen cars, the shift limit, and how many cars have moved.
//!
//! An annealer follows each car, not just its class. So every sequence that it reaches comes with
//! an assignment of cars that keeps the limits.

use crate::model::{ClassId, Instance};
use crate::rules::Change;

/// The old place of a new car.
const NEW: i32 = -1;

pub(super) struct Places {
    /// By car, as the sequence numbers them.
    old: Vec<i32>,
    /// The cars without an old place.
    pub new: Vec<u32>,
    pub freeze: usize,
    pub max_shift: usize,
}

impl Places {
    pub fn new(instance: &Instance) -> Option<Self> {
        let replan = instance.replan.as_ref()?;
        let max_shift = replan.max_shift.unwrap_or(usize::MAX).min(instance.cars);
        Some(Self {
            old: vec![NEW; instance.cars],
            new: Vec::new(),
            freeze: replan.freeze,
            max_shift,
        })
    }

    /// Takes up a valid sequence of `classes`, whose cars are numbered `cars`.
    pub fn load(&mut self, instance: &Instance, classes: &[ClassId], cars: &[u32]) {
        let sequence: Vec<_> = classes.iter().map(|class| Some(class.index())).collect();
        for (&car, seated) in cars.iter().zip(instance.cars_at(&sequence)) {
            let place =
                instance.replan.as_ref().zip(seated).and_then(|(r, car)| r.places[car as usize]);
            self.old[car as usize] = place.map_or(NEW, |place| place as i32);
        }
        self.new = (0..cars.len() as u32).filter(|&car| self.old[car as usize] == NEW).collect();
    }

    pub fn moved(&self, cars: &[u32]) -> i64 {
        let places = cars.iter().map(|&car| self.old[car as usize]).zip(0..);
        places.filter(|&(old, at)| old != NEW && old != at).count() as i64
    }

    #[inline(always)]
    fn allows(&self, car: u32, at: isize) -> bool {
        let old = self.old[car as usize];
        old == NEW || at.abs_diff(old as isize) <= self.max_shift
    }

    /// A quick look at the frozen cars and at each piece's first, which stops most moves that
    /// [`delta`](Self::delta) would.
    #[inline(always)]
    pub fn may_allow(&self, cars: &[u32], change: &Change) -> bool {
        change.span.start as usize >= self.freeze
            && change.pieces().iter().all(|p| self.allows(cars[p.from as usize], p.target(p.from)))
    }

    /// How many more cars have moved after `change`, if none goes too far. Adds to `work`.
    pub fn delta(&self, cars: &[u32], change: &Change, work: &mut u64) -> Option<i64> {
        let mut delta = 0;
        for piece in change.displaced() {
            for (from, to) in piece.cars() {
                let car = cars[from as usize];
                *work += 1;
                self.allows(car, to).then_some(())?;
                let old = self.old[car as usize] as isize;
                delta += i64::from(old == from) - i64::from(old == to);
            }
        }
        Some(delta)
    }
}
