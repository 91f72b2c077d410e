//! An option's ratio, by counting the cars in every window.

use super::marks::Broken;
use crate::model::{Instance, Kind};

/// The broken windows of one option, first to last. Every class in `sequence` must exist.
pub(crate) fn broken_windows(
    instance: &Instance,
    sequence: &[Option<usize>],
    option: usize,
) -> impl Iterator<Item = Broken> + use<> {
    let ratio = instance.options[option].ratio;
    let (max, window) = (u64::from(ratio.max), ratio.window as usize);
    let previous = &instance.previous;
    let previous = &previous[previous.len().saturating_sub(window - 1)..];
    let fitted: Vec<bool> = instance.classes.iter().map(|c| c.options.has(option)).collect();
    let mut line: Vec<bool> = previous.iter().map(|car| car.options.has(option)).collect();
    line.extend(sequence.iter().map(|class| class.is_some_and(|class| fitted[class])));

    // A day's windows start at every car and shrink at its end. Elsewhere only full windows
    // count, and a line shorter than the window is one window.
    let (today, len) = (previous.len(), line.len());
    let shrinks = matches!(instance.rules[option].kind, Kind::Ratio { shrinks: true, .. });
    let starts = if shrinks { len } else { len.saturating_sub(window) + 1 };
    let mut count = line.iter().take(window).filter(|&&has| has).count() as u64;
    (0..starts.min(len)).filter_map(move |start| {
        let excess = count.saturating_sub(max);
        count = count + u64::from(line.get(start + window) == Some(&true)) - u64::from(line[start]);
        let end = (start + window).min(len);
        (excess > 0 && end > today)
            .then(|| Broken { positions: start.saturating_sub(today)..end - today, excess })
    })
}
