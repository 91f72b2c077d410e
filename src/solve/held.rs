//! Holding cars back: a line within the ratios from an order of all cars, and the day that is left.

use std::collections::VecDeque;

use crate::model::{ClassId, Criterion, Instance, Problem};

/// Cars that wait for a position, of which only the first few are tried at each.
const TRIED: usize = 32;

/// The cars of `order` that fit `problem`'s ratios and batch limit. One that does not fit waits,
/// and takes the first position where it does.
pub(super) fn within_ratios(problem: &Problem, order: &[ClassId]) -> Vec<ClassId> {
    let opening = |ratio: &crate::model::Station| {
        (0..ratio.max).map(|car| ratio.opening_release(car)).collect()
    };
    let mut releases: Vec<VecDeque<usize>> = problem.ratios.iter().map(opening).collect();
    let (mut line, mut batch) = (Vec::<ClassId>::with_capacity(order.len()), 0);
    let (mut waiting, mut rest) = (VecDeque::new(), order.iter().copied());
    loop {
        let colour = |class: &ClassId| problem.colours[class.index()];
        let extends = |class: &ClassId| line.last().map(colour) == Some(colour(class));
        let fits = |class: &ClassId| {
            let free = |ratio: usize| releases[ratio].front().is_some_and(|&at| at <= line.len());
            problem.has[class.index()].iter().all(free)
                && !(extends(class) && Some(batch) == problem.batch_limit)
        };
        let place = waiting.iter().take(TRIED).position(fits);
        let Some(class) = place.and_then(|place| waiting.remove(place)).or_else(|| rest.next())
        else {
            return line;
        };
        if !fits(&class) {
            waiting.push_back(class);
            continue;
        }
        batch = if extends(&class) { batch + 1 } else { 1 };
        for ratio in problem.has[class.index()].iter() {
            releases[ratio].push_back(line.len() + problem.ratios[ratio].window);
            releases[ratio].pop_front();
        }
        line.push(class);
    }
}

/// The day of only the cars in `built`, with the high-priority ratios ranked first so that it keeps
/// them. `None` unless there is such a day.
pub(super) fn remaining_day(instance: &Instance, built: &[Option<usize>]) -> Option<Instance> {
    let (mut day, mut classes) = (instance.day()?, instance.classes.clone());
    classes.iter_mut().for_each(|class| class.demand = 0);
    built.iter().flatten().for_each(|&class| classes[class].demand += 1);
    day.ranking.retain(|&criterion| criterion != Criterion::High);
    day.ranking.insert(0, Criterion::High);
    Instance::assemble(&instance.name, instance.options.clone(), classes).ok()?.with_day(day).ok()
}
