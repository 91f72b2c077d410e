//! The last step of reading: adds what the settings ask for to an instance as its file has it.

use super::books;
use super::input::{Found, RuleRow};
use super::plans::{self, Yesterday};
use super::rules;
use super::settings::ReadSettings;
use crate::error::{Error, Result};
use crate::model::{Criterion, Day, Instance};
use crate::words::{listed, quoted};

pub(super) fn finish(found: Found, file: &str, settings: &ReadSettings) -> Result<Instance> {
    let Found { mut instance, rules: own } = found;
    let mut reading = std::mem::take(&mut instance.reading);
    let notes = &mut reading.notes;
    if own.is_some() && settings.rules.is_some() {
        notes.push(format!("The rules in {file} are set aside for those of --rules."));
    }
    let given = settings.rules.as_ref().map(|source| rules::load(source, settings, notes));
    let rows = given.transpose()?.or(own);
    if rows.is_none() {
        notes.extend(rules::unused_note(&instance));
    }

    let is_new = rows.is_some() || settings.previous.is_some() || settings.replan.is_some();
    let mut day = instance.day().or(is_new.then(Day::default));
    let stored = day.as_mut().and_then(|day| day.replan.take());
    let replan = plans::replan(&instance, stored, settings, notes)?;
    let mut used = None;
    if let Some(mut day) = day {
        day.batch_limit = settings.batch_limit.or(day.batch_limit);
        day.ranking = settings.ranking.clone().unwrap_or(day.ranking);
        if let Some(source) = &settings.previous {
            let yesterday = Yesterday::open(source, &instance, settings, notes)?;
            let count = needed(&yesterday, instance.clone(), day.clone(), rows.as_deref(), file)?;
            notes.push(yesterday.note(count, day.previous.len()));
            yesterday.attach(count, &mut instance, &mut day)?;
        }
        let resolved = rows.as_ref().map(|rows| rules::resolve(&mut instance, rows, file, notes));
        (day.table, used) = resolved.transpose()?.unzip();
        day.replan = replan;
        notes.extend(unranked_note(&day));
        instance = instance.with_day(day).map_err(|cause| Error::input(file, cause))?;
    } else if settings.batch_limit.is_some() || settings.ranking.is_some() {
        let cause = "a batch limit or a ranking needs a factory day: colours, a low-priority \
                     option, previous cars or rules";
        return Err(Error::input(file, cause));
    }

    books::add_carried_notes(&instance, &used.unwrap_or_default(), notes);
    reading.rule_rows = rows.into_iter().flatten().map(|row| row.cells).collect();
    // No stored result can have met rules, a replan or yesterday's plan under another reading.
    let literal = reading.literal.filter(|_| !is_new);
    reading.literal =
        literal.and_then(|it| finish((*it).into(), file, settings).ok().map(Box::new));
    Ok(Instance { reading, ..instance })
}

/// How many of yesterday's last cars the rules look at. For a run that depends on the cars.
fn needed(
    yesterday: &Yesterday,
    mut instance: Instance,
    mut day: Day,
    rows: Option<&[RuleRow]>,
    file: &str,
) -> Result<usize> {
    let mut table = Vec::new();
    if let Some(rows) = rows {
        yesterday.attach(yesterday.len(), &mut instance, &mut day)?;
        table = rules::resolve(&mut instance, rows, file, &mut Vec::new())?.0;
    }
    let count = plans::reach(&instance, &table);
    yesterday.covers(count).map(|()| count)
}

fn unranked_note(day: &Day) -> Option<String> {
    let counts = |criterion| criterion == Criterion::Hard || day.ranking.contains(&criterion);
    let rules = day.table.iter().flatten().filter(|rule| !counts(rule.criterion));
    let names = listed(rules.map(|rule| quoted(&rule.name)), "and");
    (!names.is_empty())
        .then(|| format!("The score does not count {names}: the ranking leaves that priority out."))
}
