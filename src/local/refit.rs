//! A replan's start that keeps the old plan's rhythm. Closing up after a cancellation shifts every
//! later car against the rules that count positions, and new cars in the holes undo that.

use super::construct::cars_by_colour;
use crate::model::{ClassId, Instance, Objective, Problem};
use crate::verify;

/// The old order with new cars where cancelled ones stood, beside their own colour where they can
/// be, and the other new cars last. `None` if no hole can be filled within the limits.
pub(super) fn refilled_order(instance: &Instance, problem: &Problem) -> Option<Vec<ClassId>> {
    let (replan, mut old) = (instance.replan.as_ref()?, instance.old_order()?);
    let new = old.split_off(old.len() - replan.added());
    let colour = |class: &ClassId| problem.colours[class.index()] as usize;
    let holes = replan.holes.iter().map(|&place| place as usize);
    let mut holes: Vec<_> = holes.filter(|&place| place >= replan.freeze).collect();
    holes.sort_unstable();
    holes.truncate(new.len().min(replan.max_shift.unwrap_or(usize::MAX)));

    let mut waiting = vec![Vec::new(); cars_by_colour(problem).len()];
    new.iter().for_each(|class| waiting[colour(class)].push(*class));
    let beside = |&place: &usize| {
        let neighbours = old[place.saturating_sub(1)..].iter().take(2);
        neighbours.map(colour).find_map(|colour| waiting[colour].pop())
    };
    let fillings: Vec<_> = holes.iter().map(beside).collect();
    let (mut others, mut order, mut done) = (waiting.into_iter().flatten(), Vec::new(), 0);
    for (&place, filling) in holes.iter().zip(fillings) {
        order.extend(&old[std::mem::replace(&mut done, place)..place]);
        order.extend(filling.or_else(|| others.next()));
    }
    order.extend(old[done..].iter().copied().chain(others));

    let sequence: Vec<_> = order.iter().map(|class| Some(class.index())).collect();
    let is_valid = verify::validate(instance, Objective::Excess, &sequence).is_ok();
    (!holes.is_empty() && is_valid).then_some(order)
}
