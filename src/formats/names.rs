//! When two names or values are the same.

use std::sync::OnceLock;

use rustc_hash::FxHashSet;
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
    match text.is_ascii() {
        true => text.chars().filter(kept).map(|c| c.to_ascii_lowercase()).collect(),
        false => text.nfkd().flat_map(char::to_lowercase).filter(kept).collect(),
    }
}

/// A list of words with spaces between them.
pub(super) struct Words {
    list: &'static str,
    keys: OnceLock<FxHashSet<String>>,
}

impl Words {
    pub const fn new(list: &'static str) -> Self {
        Self { list, keys: OnceLock::new() }
    }

    /// Whether the list has `word`, as [`key`] spells it.
    pub fn has(&self, word: &str) -> bool {
        let keys = self.keys.get_or_init(|| self.list.split_whitespace().map(key).collect());
        keys.contains(word) || keys.contains(&key(word))
    }
}
