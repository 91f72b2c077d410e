//! From a path to clean text: the one place that knows about encodings and line ends.

use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Error, Result};
use crate::model::limits;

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
    let code_page = code_page.map_or(Ok(WINDOWS_1252), |label| {
        Encoding::for_label(label.as_bytes())
            .ok_or_else(|| Error::usage(format!("there is no encoding {label:?}")))
    })?;
    let other = match bytes[..] {
        [0x1f, 0x8b, ..] => Some("it is compressed with gzip: unpack it first"),
        [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            Some("it is an xls or a password-protected workbook: save it as plain xlsx or CSV")
        }
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            Some("it is in UTF-32: save it as UTF-8")
        }
        _ => None,
    };
    if let Some(cause) = other {
        return Err(Error::input(file, cause));
    }
    let mut text = match Encoding::for_bom(&bytes)
        .map(|(marked, _)| marked)
        .or_else(|| unmarked_utf16(&bytes))
    {
        Some(wide) if wide != UTF_8 => match wide.decode_with_bom_removal(&bytes) {
            (text, false) => text.into_owned(),
            _ => return Err(Error::input(file, format!("it is damaged {}", wide.name()))),
        },
        _ => String::from_utf8(bytes).unwrap_or_else(|bad| by_lines(bad.as_bytes(), code_page)),
    };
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

/// Files that were edited in two programs mix UTF-8 lines with others.
fn by_lines(bytes: &[u8], code_page: &'static Encoding) -> String {
    let bytes = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes);
    let decode = |line| {
        str::from_utf8(line)
            .map_or_else(|_| code_page.decode_without_bom_handling(line).0, Into::into)
    };
    bytes.split_inclusive(|&byte| byte == b'\n').map(decode).collect()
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
