//! Whether a sequence keeps the frozen cars and the shift limit of a replan.
//!
//! Each old car has an interval of allowed positions, and a position may hold any car that the
//! sequence does not tell apart from its own. Going down the line and always taking the car whose
//! interval ends first finds an assignment whenever there is one.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use crate::model::{Instance, Replan};

/// Cars that may stand in for each other: those of one class and, where a plan names its cars,
/// with one identifier.
type Alike<'a> = (usize, Option<&'a str>);

/// Checks `sequence`, which must be within the demand. `named` has the number of each of
/// its cars, where the plan names them; otherwise any car of the class will do.
pub(super) fn keeps_places(
    instance: &Instance,
    sequence: &[Option<usize>],
    named: Option<&[u32]>,
) -> Result<(), String> {
    let binds = |replan: &&Replan| replan.freeze > 0 || replan.max_shift.is_some();
    let Some(replan) = instance.replan.as_ref().filter(binds) else { return Ok(()) };
    let cars = cars(instance);
    let id = |row: usize| {
        let book = instance.book.as_ref()?;
        Some(book.rows.cell(row, book.id_column?))
    };
    let alike = |class, row: Option<usize>| (class, row.filter(|_| named.is_some()).and_then(id));
    let missed = |car: usize, place: usize| {
        let (class, row) = cars[car];
        let who =
            row.and_then(id).map_or(format!("a car of class {class}"), |id| format!("car {id}"));
        let (position, most) = (place + 1, replan.max_shift.unwrap_or(0));
        match place < replan.freeze {
            true => format!("{who} is frozen at position {position}, but is not there"),
            false => {
                format!("{who} ends more than {most} positions from its old place, {position}")
            }
        }
    };

    // Each old car's first and last allowed position, its old place and its number.
    let mut old: Vec<_> = (replan.places.iter().enumerate())
        .filter_map(|(car, place)| {
            let place = (*place)? as usize;
            let most = if place < replan.freeze { 0 } else { replan.max_shift? };
            Some((place.saturating_sub(most), place.saturating_add(most), place, car))
        })
        .collect();
    old.sort_unstable();

    let mut waiting: FxHashMap<Alike, BinaryHeap<_>> = FxHashMap::default();
    let mut coming = old.into_iter().peekable();
    let mut faults = Vec::new();
    for (position, &class) in sequence.iter().flatten().enumerate() {
        while let Some((_, last, place, car)) = coming.next_if(|&(first, ..)| first <= position) {
            let like = alike(cars[car].0, cars[car].1);
            waiting.entry(like).or_default().push(Reverse((last, place, car)));
        }
        let like =
            alike(class, named.and_then(|named| cars.get(*named.get(position)? as usize)?.1));
        match waiting.get_mut(&like).and_then(BinaryHeap::pop) {
            Some(Reverse((last, place, car))) if last < position => faults.push((place, car)),
            _ => {}
        }
    }
    // A position with no car waiting goes to a new car. If those run out, an old one is left over.
    faults.extend(waiting.into_values().flatten().map(|Reverse((_, place, car))| (place, car)));
    faults.extend(coming.map(|(.., place, car)| (place, car)));
    faults.into_iter().min().map_or(Ok(()), |(place, car)| Err(missed(car, place)))
}

/// The class and the order book's row of each car, by its number.
fn cars(instance: &Instance) -> Vec<(usize, Option<usize>)> {
    let copies = |(car, count): ((usize, Option<usize>), u32)| vec![car; count as usize];
    match &instance.book {
        Some(book) => (book.orders.iter().enumerate())
            .flat_map(|(row, order)| copies(((order.class.index(), Some(row)), order.cars)))
            .collect(),
        None => (instance.classes.iter().enumerate())
            .flat_map(|(index, class)| copies(((index, None), class.demand)))
            .collect(),
    }
}

/// The classes of the frozen cars, with which every valid sequence starts.
pub(super) fn frozen(instance: &Instance) -> Vec<Option<usize>> {
    let Some(replan) = &instance.replan else { return Vec::new() };
    let mut frozen = vec![None; replan.freeze];
    for (place, (class, _)) in replan.places.iter().zip(cars(instance)) {
        if let Some(seat) = place.and_then(|place| frozen.get_mut(place as usize)) {
            *seat = Some(class);
        }
    }
    frozen
}
