//! An earlier plan that today's has to stay close to, and which car takes which position of a
//! sequence of classes.

use std::collections::BTreeSet;

use super::{ClassId, Instance};

/// Cars go by their number in the order book: row by row, and the copies of a row in order.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Replan {
    /// By car: its old place from 0, once the line has closed up; `None` for a new car.
    pub places: Vec<Option<u32>>,
    /// The cars of the earlier plan that the book no longer has.
    pub cancelled: usize,
    /// For each cancelled car, rising, the old place of the next car that remains. Only a hint for
    /// where new cars may fit, so it may be empty.
    pub holes: Vec<u32>,
    /// The cars in this many first old places stay there. At most the number of old cars.
    pub freeze: usize,
    /// How far a car may end from its old place.
    pub max_shift: Option<usize>,
}

impl Replan {
    /// The cars that the earlier plan did not have.
    pub fn added(&self) -> usize {
        self.places.iter().filter(|place| place.is_none()).count()
    }

    /// The old cars that are not in their old places, given the car at each position.
    pub fn moved(&self, cars: impl IntoIterator<Item = Option<u32>>) -> usize {
        let places = cars.into_iter().map(|car| self.places[car? as usize]);
        places.zip(0..).filter(|&(place, position)| place.is_some_and(|p| p != position)).count()
    }

    /// Gives rising `positions` to `cars` that may stand in for each other, and calls `seat` with
    /// each pair. It keeps the frozen cars and the shift limit if any assignment does. An old car
    /// keeps its place unless a car that is due sooner needs it.
    fn seat(&self, cars: &[u32], positions: &[usize], mut seat: impl FnMut(usize, u32)) {
        let place = |car: u32| self.places[car as usize].map(|place| (place as usize, car));
        let mut new = cars.iter().copied().filter(|&car| place(car).is_none());
        let mut old: Vec<_> = cars.iter().filter_map(|&car| place(car)).collect();
        old.sort_unstable();
        let shift =
            |place| if place < self.freeze { 0 } else { self.max_shift.unwrap_or(usize::MAX) };
        let last_turn = |&(place, _): &(usize, u32)| {
            positions.partition_point(|&at| at <= place.saturating_add(shift(place))) as i64 - 1
        };
        let mut deadlines = Deadlines::new(old.iter().map(last_turn));
        let mut left: BTreeSet<_> = (0..old.len()).collect();
        // The cars left whose old places are gone, so that they move in any case.
        let mut displaced = left.clone();
        displaced.retain(|&index| positions.binary_search(&old[index].0).is_err());

        for (turn, &position) in positions.iter().enumerate() {
            // Where the cars up to `pressed` need all turns until its last, one of them is next.
            let pressed = deadlines.pressed(turn as i64);
            let near = old
                .partition_point(|&(place, _)| place <= position.saturating_add(shift(position)));
            let candidates = pressed.map_or(near, |pressed| near.min(pressed + 1));
            let own = old.binary_search_by_key(&position, |&(place, _)| place).ok();
            let own = own.filter(|own| left.contains(own));
            displaced.extend(own);
            let chosen = own
                .filter(|&own| own < candidates)
                .or_else(|| displaced.range(..candidates).next().copied())
                .or_else(|| pressed.and_then(|_| left.range(..candidates).next_back().copied()));
            if chosen.is_none()
                && let Some(car) = new.next()
            {
                seat(position, car);
            } else if let Some(index) = chosen.or(left.first().copied()) {
                left.remove(&index);
                displaced.remove(&index);
                deadlines.remove(index);
                seat(position, old[index].1);
            }
        }
    }
}

/// The last turn of each waiting car, rising, in a tree that knows when the first must be served.
struct Deadlines(Vec<Waiting>);

/// Some neighbours in [`Deadlines`].
#[derive(Clone, Copy)]
struct Waiting {
    cars: i64,
    /// The last turn from which all can be served in order, and the first car that makes it so.
    latest: (i64, usize),
}

impl Deadlines {
    const NOBODY: Waiting = Waiting { cars: 0, latest: (i64::MAX, 0) };

    fn new(turns: impl ExactSizeIterator<Item = i64>) -> Self {
        let leaves = turns.len().next_power_of_two();
        let mut tree = Self(vec![Self::NOBODY; 2 * leaves]);
        for (car, turn) in turns.enumerate() {
            tree.0[leaves + car] = Waiting { cars: 1, latest: (turn, car) };
        }
        (1..leaves).rev().for_each(|node| tree.join(node));
        tree
    }

    fn join(&mut self, node: usize) {
        let (first, second) = (self.0[2 * node], self.0[2 * node + 1]);
        let latest = first.latest.min((second.latest.0 - first.cars, second.latest.1));
        self.0[node] = Waiting { cars: first.cars + second.cars, latest };
    }

    fn remove(&mut self, car: usize) {
        let leaf = self.0.len() / 2 + car;
        self.0[leaf] = Self::NOBODY;
        (1..=leaf.ilog2()).for_each(|level| self.join(leaf >> level));
    }

    /// The first car that would be late if `turn` went to a later one or to none.
    fn pressed(&self, turn: i64) -> Option<usize> {
        let (latest, car) = self.0[1].latest;
        (latest <= turn).then_some(car)
    }
}

impl Instance {
    /// The class of each car, by its number. Without an order book cars are numbered class by class.
    pub(crate) fn car_classes(&self) -> Vec<ClassId> {
        let copies = |(class, cars): (ClassId, u32)| std::iter::repeat_n(class, cars as usize);
        match &self.book {
            Some(book) => {
                book.orders.iter().map(|order| (order.class, order.cars)).flat_map(copies).collect()
            }
            None => (0..)
                .map(ClassId)
                .zip(self.classes.iter().map(|c| c.demand))
                .flat_map(copies)
                .collect(),
        }
    }

    /// The number of the car at each position. The cars of one class keep their given order, unless
    /// they have old places to keep.
    pub(crate) fn cars_at(&self, sequence: &[Option<usize>]) -> Vec<Option<u32>> {
        self.cars_by_group(self.car_classes().into_iter().map(ClassId::index), sequence)
    }

    /// As [`cars_at`](Self::cars_at) for any groups of cars that are alike, such as the copies of
    /// one identifier. `groups` has each car's, from 0, and `sequence` has each position's.
    pub(crate) fn cars_by_group(
        &self,
        groups: impl Iterator<Item = usize>,
        sequence: &[Option<usize>],
    ) -> Vec<Option<u32>> {
        let mut members: Vec<(Vec<u32>, Vec<usize>)> = Vec::new();
        for (group, car) in groups.zip(0..) {
            members.resize_with(members.len().max(group + 1), Default::default);
            members[group].0.push(car);
        }
        for (position, group) in sequence.iter().enumerate() {
            if let Some((_, positions)) = group.and_then(|group| members.get_mut(group)) {
                positions.push(position);
            }
        }
        let mut seated = vec![None; sequence.len()];
        let mut seat = |position: usize, car| seated[position] = Some(car);
        for (cars, positions) in &members {
            match &self.replan {
                Some(replan) => replan.seat(cars, positions, &mut seat),
                None => {
                    positions.iter().zip(cars).for_each(|(&position, &car)| seat(position, car))
                }
            }
        }
        seated
    }

    /// How many old cars `sequence` moves; 0 without a replan.
    pub(crate) fn moved(&self, sequence: &[Option<usize>]) -> usize {
        self.replan.as_ref().map_or(0, |replan| replan.moved(self.cars_at(sequence)))
    }

    /// The old order with the new cars last, which keeps the frozen cars and any shift limit.
    pub(crate) fn old_order(&self) -> Option<Vec<ClassId>> {
        let places = &self.replan.as_ref()?.places;
        let mut cars: Vec<_> = places.iter().zip(self.car_classes()).collect();
        cars.sort_by_key(|(place, _)| place.unwrap_or(u32::MAX));
        Some(cars.into_iter().map(|(_, class)| class).collect())
    }
}
