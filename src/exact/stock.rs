//! The day's cars as the bits of one word, and where a replan lets each stand.

use crate::model::{ClassId, Instance};

/// A set of cars.
pub(super) type Cars = u64;

/// The longest day that the search takes on.
pub(crate) const MOST_CARS: usize = Cars::BITS as usize;

/// Cars are numbered by their last allowed position. Of several that are alike and may stand at a
/// position it is therefore never wrong to take the first.
pub(super) struct Stock {
    /// By car.
    pub classes: Vec<ClassId>,
    /// By position: the cars that may stand there, and those that may stand no later.
    allowed: Vec<Cars>,
    due: Vec<Cars>,
}

impl Stock {
    pub fn new(instance: &Instance) -> Self {
        let last = instance.cars - 1;
        let span = |car: usize| {
            let replan = instance.replan.as_ref()?;
            let place = replan.places[car]? as usize;
            let shift = if place < replan.freeze { 0 } else { replan.max_shift? };
            Some(place.saturating_sub(shift)..=place.saturating_add(shift).min(last))
        };
        let classes = instance.car_classes().into_iter().enumerate();
        let mut cars: Vec<_> =
            classes.map(|(car, class)| (span(car).unwrap_or(0..=last), class)).collect();
        cars.sort_by_key(|(span, _)| *span.end());
        let spans = || cars.iter().map(|(span, _)| span);
        Self {
            allowed: (0..=last).map(|at| set(spans().map(|span| span.contains(&at)))).collect(),
            due: (0..=last).map(|at| set(spans().map(|span| *span.end() <= at))).collect(),
            classes: cars.iter().map(|&(_, class)| class).collect(),
        }
    }

    /// The cars whose class passes `test`.
    pub fn those(&self, test: impl Fn(usize) -> bool) -> Cars {
        set(self.classes.iter().map(|class| test(class.index())))
    }

    pub fn all(&self) -> Cars {
        self.those(|_| true)
    }

    pub fn admits(&self, position: usize, alike: Cars) -> bool {
        self.allowed[position] & alike != 0
    }

    /// The one of `alike` that takes `position`, unless none is `left` or another is due there.
    #[inline(always)]
    pub fn take(&self, position: usize, left: Cars, alike: Cars) -> Option<u32> {
        let ready = left & alike & self.allowed[position];
        let car = (ready != 0).then(|| ready.trailing_zeros())?;
        (left & !(1 << car) & self.due[position] == 0).then_some(car)
    }
}

fn set(members: impl Iterator<Item = bool>) -> Cars {
    members.enumerate().map(|(car, is_in)| Cars::from(is_in) << car).sum()
}
