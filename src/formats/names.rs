//! When two names or values are the same.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// The text in lower case, and with one way to write each accent and each wide letter.
pub(super) fn folded(text: &str) -> impl Iterator<Item = char> {
    text.nfkc().flat_map(char::to_lowercase)
}

/// A name [`folded`], and without its spacing.
pub(super) fn spelling(text: &str) -> impl Iterator<Item = char> {
    folded(text).filter(|&c| !c.is_whitespace() && c != '_')
}

/// Whether two names are the same once [`folded`], but for spacing.
pub(super) fn alike(a: &str, b: &str) -> bool {
    spelling(a).eq(spelling(b))
}

/// A word as our own lists are searched for it: in lower case, without accents or spacing.
pub(super) fn key(text: &str) -> String {
    let kept = |&c: &char| !c.is_whitespace() && c != '_' && !is_combining_mark(c);
    text.nfkd().flat_map(char::to_lowercase).filter(kept).collect()
}
