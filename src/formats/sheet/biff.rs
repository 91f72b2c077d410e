//! A look at the records of an xls workbook. Faults in them are left for calamine to name.

use rustc_hash::FxHashMap;

const FORMULA: u16 = 0x06;
const END: u16 = 0x0a;
const CONTINUE: u16 = 0x3c;
const SHEET: u16 = 0x85;
const NUMBERS: u16 = 0xbd;
const STYLE: u16 = 0xe0;
const SHARED_TEXTS: u16 = 0xfc;
const SHARED_TEXT: u16 = 0xfd;
const NUMBER: u16 = 0x203;
const TEXT: u16 = 0x204;
const BOOL: u16 = 0x205;
const ROW: u16 = 0x208;
const SHORT_NUMBER: u16 = 0x27e;
const FORMAT: u16 = 0x41e;
const BEGIN: u16 = 0x809;
/// The version whose texts are Unicode.
const BIFF8: u32 = 0x600;
/// Sheets past this many are damage, and each costs a pass.
const MOST_SHEETS: usize = 4_096;

/// The little-endian number in `len` bytes at `at`; 0 past the end.
fn number(data: &[u8], at: usize, len: usize) -> u32 {
    data.get(at..at + len)
        .map_or(0, |bytes| bytes.iter().rev().fold(0, |n, &b| n << 8 | u32::from(b)))
}

/// The records from the start of `stream` to the end of its part.
fn records(mut stream: &[u8]) -> impl Iterator<Item = (u16, &[u8])> {
    let next = move || {
        let (head, rest) = stream.split_at_checked(4)?;
        let data;
        (data, stream) = rest.split_at_checked(number(head, 2, 2) as usize)?;
        Some((number(head, 0, 2) as u16, data))
    };
    std::iter::from_fn(next).take_while(|record| record.0 != END)
}

/// The letters in each shared text. Where a text goes on in the next record, a byte there says
/// again how wide its letters are.
fn text_lengths(pieces: &[&[u8]]) -> Vec<u32> {
    let mut lengths = Vec::new();
    let (mut letters, mut trailer) = (0, 8);
    for piece in pieces {
        let (mut at, mut width) =
            (usize::from(letters > 0), 1 + (number(piece, 0, 1) & 1) as usize);
        loop {
            let taken = letters.min(piece.len().saturating_sub(at) / width);
            (letters, at) = (letters - taken, at + taken * width);
            let skipped = if letters > 0 { 0 } else { trailer.min(piece.len().saturating_sub(at)) };
            (trailer, at) = (trailer - skipped, at + skipped);
            if letters > 0 || at + 3 > piece.len() {
                break;
            }
            let flags = number(piece, at + 2, 1);
            let (runs, phonetic) =
                (usize::from(flags & 8 != 0) * 2, usize::from(flags & 4 != 0) * 4);
            (letters, width) = (number(piece, at, 2) as usize, 1 + (flags & 1) as usize);
            trailer = 4 * number(piece, at + 3, runs) as usize
                + number(piece, at + 3 + runs, phonetic) as usize;
            at += 3 + runs + phonetic;
            lengths.push(letters as u32);
        }
    }
    lengths
}

#[derive(Default)]
pub(super) struct Extras {
    pub hidden_rows: Vec<u32>,
    /// The style of each number that has a format of the workbook's own.
    pub styles: FxHashMap<(u32, u32), u32>,
    pub formulas: usize,
    /// The formulas whose result is not an empty text.
    pub results: usize,
}

#[derive(Default)]
pub(super) struct Survey {
    pub sheets: Vec<Extras>,
    /// The letters of shared texts, counted for each cell.
    pub text: u64,
    /// The empty cells in the rectangles that hold each sheet's cells.
    pub gaps: u64,
    /// By style: the number of its format.
    styles: Vec<u32>,
    formats: FxHashMap<u32, String>,
}

impl Survey {
    pub fn new(stream: &[u8]) -> Self {
        let (mut survey, mut starts, mut pieces) = (Self::default(), Vec::new(), Vec::new());
        let (mut last, mut is_unicode) = (END, false);
        for (kind, data) in records(stream) {
            last = if kind == CONTINUE { last } else { kind };
            match kind {
                _ if last == SHARED_TEXTS => pieces.push(data),
                BEGIN => is_unicode = number(data, 0, 2) == BIFF8,
                SHEET if starts.len() < MOST_SHEETS => starts.push(number(data, 0, 4) as usize),
                STYLE => survey.styles.push(number(data, 2, 2)),
                FORMAT if is_unicode => {
                    let width = 1 + (number(data, 4, 1) & 1) as usize;
                    let letter =
                        |at: u32| char::from_u32(number(data, 5 + at as usize * width, width));
                    let code = (0..number(data, 2, 2).min(255)).filter_map(letter).collect();
                    survey.formats.insert(number(data, 0, 2), code);
                }
                _ => {}
            }
        }
        let lengths = text_lengths(&pieces);
        for start in starts {
            survey.sheet(stream.get(start..).unwrap_or_default(), &lengths);
        }
        survey
    }

    /// The number format of a style, or nothing for one that is built in.
    pub fn format(&self, style: u32) -> &str {
        let format = self.styles.get(style as usize).and_then(|format| self.formats.get(format));
        format.map_or("", |code| code)
    }

    fn sheet(&mut self, stream: &[u8], lengths: &[u32]) {
        let (mut extras, mut cells) = (Extras::default(), 0);
        let (mut least, mut most) = ((u32::MAX, u32::MAX), (0, 0));
        for (kind, data) in records(stream) {
            let (row, first) = (number(data, 0, 2), number(data, 2, 2));
            let count = match kind {
                NUMBERS => data.len().saturating_sub(6) / 6,
                FORMULA | SHARED_TEXT | NUMBER | TEXT | BOOL | SHORT_NUMBER => 1,
                _ => 0,
            };
            for (index, column) in (0..count).zip(first..) {
                (least, most) = (
                    (least.0.min(row), least.1.min(column)),
                    (most.0.max(row + 1), most.1.max(column + 1)),
                );
                let style = number(data, 4 + 6 * index, 2);
                if kind != SHARED_TEXT && !self.format(style).is_empty() {
                    extras.styles.insert((row, column), style);
                }
            }
            cells += count as u64;
            match kind {
                ROW if number(data, 12, 1) & 0x20 != 0 => extras.hidden_rows.push(row + 1),
                SHARED_TEXT => {
                    self.text += u64::from(*lengths.get(number(data, 6, 4) as usize).unwrap_or(&0))
                }
                FORMULA => {
                    let is_empty = number(data, 6, 1) == 3 && number(data, 12, 2) == 0xffff;
                    (extras.formulas, extras.results) =
                        (extras.formulas + 1, extras.results + usize::from(!is_empty));
                }
                _ => {}
            }
        }
        let area =
            u64::from(most.0.saturating_sub(least.0)) * u64::from(most.1.saturating_sub(least.1));
        self.gaps += area.saturating_sub(cells);
        self.sheets.push(extras);
    }
}
