//! Headers that name an option and its ratio, in the ways that planners write them.

use unicode_normalization::UnicodeNormalization;

use super::names::Words;
use crate::model::{Priority, Ratio};

/// Longer headers are read only in the plain spelling.
const LONGEST: usize = 200;

static JOINTS: Words = Words::new(
    "/ : in of outof inevery inany ofevery outofevery every per von aus auf je \
    pro sur de en cada decada encada acada em su di ogni van op uit z ze na av af pa i из з на",
);
/// After these the window comes first, as in 3台中1台.
static BACKWARD_JOINTS: Words = Words::new("中 に につき 中最多 中最大 最多 중 당");
static UNITS: Words = Words::new(
    "cars car vehicles vehicle units fahrzeuge fahrzeugen fzg autos voitures \
    voiture vehicules vehicule coches 台 辆 輛 대",
);
static MOST: Words = Words::new(
    "max maximum maximal maxi maximo massimo maks atmost upto nomorethan hochstens \
    auplus ratio limit rule regel ≤ макс 最大 最多 每 최대",
);
static LEAST: Words = Words::new(
    "min minimum minimal minimo mind mindestens wenigstens atleast least aumoins \
    almenos almeno pelomenos minstens minst alespon conajmniej nolessthan ≥ мин минимум неменее \
    最小 最少 最低 至少 以上 최소 ormore",
);
static HIGH: Words = Words::new("high highpriority highprio priorityhigh hoch haute alta hoog 高");
static LOW: Words =
    Words::new("low lowpriority lowprio prioritylow niedrig basse baja bassa baixa laag 低");

static RANKS: [(&Words, Priority); 2] = [(&HIGH, Priority::High), (&LOW, Priority::Low)];

/// A header with a ratio.
pub(super) struct Titled {
    pub name: String,
    pub ratio: Result<Ratio, String>,
    pub priority: Option<Priority>,
    pub sense: Sense,
    /// The maximum and the window as they are written, and what joins them.
    pub written: [String; 3],
}

/// What the words beside a ratio say.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sense {
    Unsaid,
    Most,
    Least,
    /// Other words stand on both sides of it.
    Unclear,
}

fn is_filler(c: char) -> bool {
    c.is_whitespace() || "()[]{},\"".contains(c)
}

fn strip_word<'a>(text: &'a str, word: &str) -> Option<&'a str> {
    let (rest, end) = text.split_at_checked(text.len().checked_sub(word.len())?)?;
    end.eq_ignore_ascii_case(word).then_some(rest)
}

fn split_number(text: &str) -> Option<(&str, &str)> {
    let rest = text.trim_end_matches(|c: char| c.is_ascii_digit());
    (rest.len() < text.len()).then(|| (rest, &text[rest.len()..]))
}

fn made(name: &str, written: [&str; 3], priority: Option<Priority>, sense: Sense) -> Titled {
    let number = |digits: &str| digits.parse().unwrap_or(u64::MAX);
    let ratio = Ratio::checked(number(written[0]), number(written[1]));
    Titled { name: name.into(), ratio, priority, sense, written: written.map(String::from) }
}

/// More numbers before a ratio make it a date or a time.
fn goes_on(before: &str) -> bool {
    before.strip_suffix(['/', ':', '.']).is_some_and(|rest| split_number(rest).is_some())
}

/// Takes `Tow bar (1/5) low` apart. This plain spelling is the only one of a literal reading.
pub(super) fn plainly_titled(header: &str) -> Option<Titled> {
    let text = header.trim_end_matches(is_filler);
    let ranked = [("high", Priority::High), ("low", Priority::Low)];
    let ranked =
        ranked.into_iter().find_map(|(word, priority)| Some((strip_word(text, word)?, priority)));
    let (rest, window) = split_number(ranked.map_or(text, |r| r.0.trim_end_matches(is_filler)))?;
    let rest = rest.trim_end();
    let before = rest.strip_suffix(['/', ':']).or_else(|| strip_word(rest, "in"))?;
    let (name, max) = split_number(before.trim_end())?;
    let bare = name.trim_end_matches(|c: char| c.is_whitespace() || "([,:=_".contains(c));
    let written = [max, window, &rest[before.len()..]];
    (!goes_on(name)).then(|| made(bare, written, ranked.map(|ranked| ranked.1), Sense::Unsaid))
}

/// The priority that a cell names.
pub(super) fn priority(cell: &str) -> Option<Priority> {
    RANKS.into_iter().find(|(words, _)| words.has(cell)).map(|(_, priority)| priority)
}

/// Takes the longest phrase of `list` off the end of `text`, or off its start.
fn strip_phrase<'a>(text: &'a str, list: &Words, at_end: bool) -> Option<&'a str> {
    let is_gap = |c: char| is_filler(c) || ".:=_-–;".contains(c);
    let text = if at_end { text.trim_end_matches(is_gap) } else { text.trim_start_matches(is_gap) };
    // Chinese and Japanese have no spaces between words.
    let is_letter = |c: Option<char>| c.is_some_and(|c| c.is_alphanumeric() && c < '\u{2e80}');
    let is_cut = |&at: &usize| {
        text.is_char_boundary(at)
            && !(is_letter(text[..at].chars().next_back()) && is_letter(text[at..].chars().next()))
    };
    let parts =
        (1..=text.len().min(20)).rev().map(|len| if at_end { text.len() - len } else { len });
    let parts = parts.filter(is_cut).map(|at| text.split_at(at));
    let mut parts = parts.map(|(start, end)| if at_end { (end, start) } else { (start, end) });
    parts.find(|(phrase, _)| list.has(phrase)).map(|(_, rest)| rest)
}

/// Wide digits and signs, and fractions in one letter, as plain ones.
fn narrowed(header: &str) -> String {
    let mut text = String::new();
    for c in header.chars() {
        match c {
            '\u{ff01}'..='\u{ff5e}' => text.extend(c.nfkc()),
            '¼'..='¾' | '⅐'..='⅞' => text.extend([' '].into_iter().chain(c.nfkc())),
            '【' | '】' => text.push(' '),
            _ => text.push(c),
        }
    }
    text.replace(['⁄', '∕'], "/").replace('∶', ":").replace("<=", "≤").replace(">=", "≥")
}

/// The last two numbers that a joint links: the text before, the ratio as written, the text after.
fn find_ratio(text: &str) -> Option<(&str, [&str; 3], &str)> {
    let mut end = text.len();
    loop {
        end = text[..end].rfind(|c: char| c.is_ascii_digit())? + 1;
        let ((rest, second), after) = (split_number(&text[..end])?, &text[end..]);
        end = rest.len();
        let gap = rest.rfind(|c: char| c.is_ascii_digit())? + 1;
        let ((before, first), joint) = (split_number(&rest[..gap])?, &rest[gap..]);
        let word = strip_phrase(joint, &UNITS, false).unwrap_or(joint);
        let more =
            after.strip_prefix(['/', ':', '.']).is_some_and(|r| r.starts_with(char::is_numeric));
        if !more && !goes_on(before) && JOINTS.has(word) {
            return Some((before, [first, second, joint.trim()], after));
        } else if BACKWARD_JOINTS.has(word) {
            return Some((before, [second, first, joint.trim()], after));
        }
    }
}

/// Takes apart `Tow bar (1/5) low`, `1 of 5 Tow bar`, `Tow bar [max 1/5]` and the like.
pub(super) fn titled(header: &str) -> Option<Titled> {
    let plain = plainly_titled(header);
    if header.len() > LONGEST || !header.contains(char::is_numeric) {
        return plain;
    }
    let text = narrowed(header);
    let Some((mut before, written, mut after)) = find_ratio(&text) else { return plain };
    let mut sense = Sense::Unsaid;
    after = strip_phrase(after, &UNITS, false).unwrap_or(after);
    let ranked = RANKS.into_iter();
    let mut ranked =
        ranked.filter_map(|(list, rank)| Some((strip_phrase(after, list, true)?, rank)));
    let ranked = ranked.next();
    after = ranked.map_or(after, |ranked| ranked.0);
    let is_edge = |c: char| is_filler(c) || ":=_-–;.".contains(c);
    for (list, meaning) in [(&MOST, Sense::Most), (&LEAST, Sense::Least)] {
        // A model may be called Max or S-Max, and keeps that name.
        let keeps_name = |rest: &&str| {
            meaning == Sense::Least
                || !rest.ends_with('-') && ![*rest, after].iter().all(|t| t.chars().all(is_edge))
        };
        if let Some(rest) = strip_phrase(before, list, true).filter(keeps_name) {
            (before, sense) = (rest, meaning);
        } else if let Some(rest) = strip_phrase(after, list, false) {
            (after, sense) = (rest, meaning);
        }
    }
    if strip_phrase(before, &LEAST, false).is_some() || before.trim_end().ends_with(" >") {
        sense = Sense::Least;
    }
    let name = match (before.chars().all(is_edge), after.chars().all(is_edge)) {
        (true, _) => after.trim_start_matches(is_edge).trim_end(),
        (false, is_last) => {
            if !is_last && sense != Sense::Least {
                sense = Sense::Unclear;
            }
            before.trim_end_matches(|c: char| c.is_whitespace() || "([{,:=_".contains(c))
        }
    };
    let priority = ranked.map(|ranked| ranked.1);
    plain.filter(|_| sense == Sense::Unsaid).or_else(|| Some(made(name, written, priority, sense)))
}
