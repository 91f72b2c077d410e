//! Small helpers for messages.

/// Longer lists are cut short.
pub(crate) const MOST_LISTED: usize = 10;

/// `a, b and c`.
pub(crate) fn listed(items: impl Iterator<Item = String>, conjunction: &str) -> String {
    let mut items: Vec<_> = items.collect();
    if items.len() > MOST_LISTED + 1 {
        let more = items.drain(MOST_LISTED..).count();
        items.push(format!("{more} more"));
    }
    match items.pop() {
        Some(last) if !items.is_empty() => format!("{} {conjunction} {last}", items.join(", ")),
        last => last.unwrap_or_default(),
    }
}

/// A user's text in quotes, cut short if it is long.
pub(crate) fn quoted(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("{:?}...", &text[..end]),
        None => format!("{text:?}"),
    }
}

/// `; did you mean "run"?` with the word most like `text`, or nothing if there are no words.
pub(crate) fn nearest<'a>(text: &str, words: impl IntoIterator<Item = &'a str>) -> String {
    // Comparing takes the product of the lengths, for each word.
    let start = |word: &str| word.chars().take(40).collect::<String>().to_lowercase();
    let text = start(text);
    let likeness = |word: &str| {
        let word = start(word);
        strsim::normalized_damerau_levenshtein(&text, &word) + strsim::jaro_winkler(&text, &word)
    };
    let words = words.into_iter().filter(|word| !word.is_empty()).take(1000);
    let best = words.map(|word| (likeness(word), word)).min_by(|a, b| b.0.total_cmp(&a.0));
    best.map_or(String::new(), |(_, word)| format!("; did you mean {}?", quoted(word)))
}

/// `1 car`, `2 cars`.
pub(crate) fn counted(count: impl TryInto<u64>, noun: &str) -> String {
    let count = count.try_into().unwrap_or(u64::MAX);
    let ending = if count == 1 {
        ""
    } else if noun.ends_with(['s', 'x']) {
        "es"
    } else {
        "s"
    };
    format!("{count} {noun}{ending}")
}

/// Rows as lines of even columns. The first `text_columns` stand to the left, numbers to the right.
pub(crate) fn aligned(rows: &[Vec<String>], text_columns: usize) -> Vec<String> {
    let width = |column| {
        let cells = rows.iter().filter_map(|row| row.get(column));
        cells.map(|cell: &String| cell.chars().count().min(200)).max().unwrap_or(0)
    };
    let widths: Vec<_> = (0..rows.first().map_or(0, Vec::len)).map(width).collect();
    let pad = |(column, (cell, &width)): (usize, (&String, &usize))| match column < text_columns {
        true => format!("  {cell:width$}"),
        false => format!("  {cell:>width$}"),
    };
    rows.iter().map(|row| row.iter().zip(&widths).enumerate().map(pad).collect()).collect()
}
