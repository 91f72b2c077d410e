//! Looks for collisions, those of the fewest rules first.

use super::counts::{Counts, Selected};
use super::finding::{Collision, Finding};
use super::limits::scope;
use super::{alone, ends, spans};
use crate::model::Instance;
use crate::stop::{Meter, Stopped};

/// The work after which no more collisions are looked for. Stored results rely on finding the same
/// ones again, so this may rise but never fall.
const EFFORT: u64 = 5_000_000;

pub(crate) fn collisions(instance: &Instance, meter: Meter) -> Result<Vec<Collision>, Stopped> {
    if !instance.has_hard() {
        return Ok(Vec::new());
    }
    let (mut finding, mut spent) = (Finding::new(instance), 0);
    let ended = look(&mut finding, &mut |work| {
        spent += work;
        if spent > EFFORT { Err(Stopped) } else { meter(work) }
    });
    if spent > EFFORT { Ok(finding.found) } else { ended.map(|()| finding.found) }
}

fn look(finding: &mut Finding, meter: Meter) -> Result<(), Stopped> {
    alone::find(finding, meter)?;
    ends::find(finding, meter)?;

    let mut selections: Vec<Selected> = Vec::new();
    for selection in
        finding.free_rules().iter().filter_map(|(_, rule)| Some(&scope(&rule.kind)?.cars))
    {
        meter(finding.set_work() * (selections.len() as u64 / 4 + 1))?;
        let classes = finding.classes(selection);
        if selections.iter().all(|known| known.classes != classes) {
            selections.push(Selected { classes, text: &selection.text });
        }
    }
    let spans = spans::candidates(finding);
    let mut all = Vec::new();
    for selected in selections {
        loop {
            match Counts::new(finding, &selected, &finding.free_rules(), &spans, meter)? {
                Err(clash) => clash.record(finding, &selected),
                Ok(counts) => break all.push((selected, counts)),
            }
        }
    }
    spans.iter().try_for_each(|span| spans::find(finding, span, &all, meter))
}
