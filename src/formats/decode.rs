//! From a path to clean text: the one place that knows about encodings and line ends.

use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Error, Result};
use crate::model::limits;
use crate::words::quoted;

/// The path as messages name it.
pub(super) fn display(path: &Path) -> String {
    if path == Path::new("-") { "standard input".into() } else { path.display().to_string() }
}

/// The bytes of a file, or for `-` of standard input.
pub(super) fn load(path: &Path) -> Result<Vec<u8>> {
    let too_large = || {
        Error::input(display(path), format!("it is past the limit of {} bytes", limits::FILE_BYTES))
    };
    let failed = |cause| Error::file(path, cause);
    let mut bytes = Vec::new();
    let source: Box<dyn Read> = if path == Path::new("-") {
        Box::new(std::io::stdin())
    } else {
        let file = std::fs::File::open(path).map_err(failed)?;
        let size = file.metadata().map_err(failed)?.len();
        if size > limits::FILE_BYTES {
            return Err(too_large());
        }
        bytes.reserve(size as usize + 1);
        Box::new(file)
    };
    source.take(limits::FILE_BYTES + 1).read_to_end(&mut bytes).map_err(failed)?;
    if bytes.len() as u64 > limits::FILE_BYTES { Err(too_large()) } else { Ok(bytes) }
}

/// The text in `bytes`, without a byte-order mark and with `\n` as its only line end.
pub(super) fn text(bytes: Vec<u8>, file: &str, code_page: Option<&str>) -> Result<String> {
    noted(bytes, file, code_page, &mut Vec::new())
}

/// As [`text`], with a note where the encoding is a guess or not the one asked for.
pub(super) fn noted(
    bytes: Vec<u8>,
    file: &str,
    code_page: Option<&str>,
    notes: &mut Vec<String>,
) -> Result<String> {
    let asked = code_page.map(|label| {
        Encoding::for_label_no_replacement(label.as_bytes())
            .ok_or_else(|| Error::usage(format!("there is no encoding {label:?}")))
    });
    let asked = asked.transpose()?;
    let other = match bytes[..] {
        [0x1f, 0x8b, ..] => Some("it is compressed with gzip: unpack it first"),
        [b'%', b'P', b'D', b'F', b'-', ..] => Some("it is a PDF: export the table as xlsx or CSV"),
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            Some("it is in UTF-32: save it as UTF-8")
        }
        _ => None,
    };
    if let Some(cause) = other {
        return Err(Error::input(file, cause));
    }
    let marked = Encoding::for_bom(&bytes).map(|(marked, _)| marked);
    let wide = marked.or_else(|| unmarked_utf16(&bytes));
    let (mut text, used) = match wide.or(asked.filter(|asked| !asked.is_ascii_compatible())) {
        Some(wide) if wide != UTF_8 => match wide.decode_with_bom_removal(&bytes) {
            // Any even number of bytes passes for UTF-16, but a file has a line end or a digit.
            (text, false) if text.is_empty() || text.contains(|c: char| c.is_ascii()) => {
                (text.into_owned(), wide)
            }
            _ if asked == Some(wide) => return Err(Error::input(file, misfit(wide))),
            _ => return Err(Error::input(file, format!("it is damaged {}", wide.name()))),
        },
        _ => match String::from_utf8(bytes) {
            Ok(text) => (text, UTF_8),
            Err(bad) => {
                (by_lines(bad.as_bytes(), file, asked, notes)?, asked.unwrap_or(WINDOWS_1252))
            }
        },
    };
    if asked.is_some_and(|asked| asked != used) && (used != UTF_8 || !text.is_ascii()) {
        notes.push(format!("{file} is {} text, so --encoding does not apply to it.", used.name()));
    }
    if text.contains('\r') {
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
    }
    if text.contains('\u{feff}') {
        text = text.replace('\u{feff}', "");
    }
    // Old editors end a file with Ctrl-Z, and some pad it with zero bytes.
    text.truncate(text.trim_end_matches(['\u{1a}', '\0']).len());
    match text.find('\0') {
        Some(at) => Err(Error::input(
            line_place(file, line_of(&text, at)),
            "a zero byte: this is not a text file",
        )),
        None => Ok(text),
    }
}

fn misfit(asked: &'static Encoding) -> String {
    format!("this is not {} text, as --encoding says", asked.name())
}

/// Text in a code page. Files that were edited in two programs mix UTF-8 lines with others.
fn by_lines(
    bytes: &[u8],
    file: &str,
    asked: Option<&'static Encoding>,
    notes: &mut Vec<String>,
) -> Result<String> {
    let bytes = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes);
    let code_page = asked.unwrap_or(WINDOWS_1252);
    // A short line of two-byte letters can pass for UTF-8 by chance.
    let may_mix = code_page.is_single_byte() || code_page.decode_without_bom_handling(bytes).1;
    let (mut text, mut is_noted) = (String::new(), asked.is_some());
    for (line, number) in bytes.split_inclusive(|&byte| byte == b'\n').zip(1..) {
        if let Some(line) = str::from_utf8(line).ok().filter(|_| may_mix) {
            text.push_str(line);
            continue;
        }
        let (line, is_damaged) = code_page.decode_without_bom_handling(line);
        // The bytes that a code page leaves unused come out as control characters.
        let is_unused = |c| ('\u{80}'..='\u{9f}').contains(&c);
        if asked.is_some() && (is_damaged || line.contains(is_unused)) {
            return Err(Error::input(line_place(file, number), misfit(code_page)));
        }
        if !std::mem::replace(&mut is_noted, true) {
            let sample = line.split([',', ';', '\t', '|', '\r']).find(|cell| !cell.is_ascii());
            notes.push(format!(
                "{file} is not Unicode and is read as {}, which gives {} in line {number}; if that \
                 is wrong, name the code page with --encoding.",
                code_page.name(),
                quoted(sample.unwrap_or_default().trim())
            ));
        }
        text.push_str(&line);
    }
    Ok(text)
}

/// Mostly-ASCII text in UTF-16 has a zero in every other byte.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let pairs = || bytes.chunks_exact(2).take(512);
    let mostly = |zero: usize| {
        2 * pairs().filter(|pair| pair[zero] == 0 && pair[1 - zero] != 0).count() > pairs().count()
    };
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|&(zero, _)| mostly(zero)).map(|(_, wide)| wide)
}

/// The number, from 1, of the line that holds the byte at `offset`.
pub(super) fn line_of(text: &str, offset: usize) -> usize {
    1 + text.as_bytes()[..offset].iter().filter(|&&byte| byte == b'\n').count()
}

pub(super) fn line_place(file: &str, line: usize) -> String {
    format!("{file}, line {line}")
}
