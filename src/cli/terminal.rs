//! Standard output and standard error. Users' text reaches them only through here.

use std::fmt::Display;
use std::io::{ErrorKind, IsTerminal, Write, stderr, stdout};

use super::Result;

fn wants_colour(stream: &impl IsTerminal) -> bool {
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    stream.is_terminal() && !is_set("NO_COLOR") && std::env::var("TERM").as_deref() != Ok("dumb")
}

pub fn start_logging(verbosity: u8) {
    let level = match verbosity {
        0 => return,
        1 => tracing::Level::INFO,
        _ => tracing::Level::DEBUG,
    };
    tracing_subscriber::fmt()
        .with_max_level(level)
        .with_ansi(false)
        .with_target(false)
        .with_timer(tracing_subscriber::fmt::time::uptime())
        .with_writer(stderr)
        .log_internal_errors(false)
        .init();
}

/// Spells out the characters that would steer a terminal, in a form that JSON reads back.
pub fn inert(text: &str) -> String {
    let steers =
        |c: char| c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let mut plain = String::with_capacity(text.len());
    for piece in text.split_inclusive(steers) {
        match piece.chars().next_back().filter(|&last| steers(last)) {
            Some(last) => {
                plain += &piece[..piece.len() - last.len_utf8()];
                plain += &format!("\\u{:04x}", u32::from(last));
            }
            None => plain += piece,
        }
    }
    plain
}

/// Writes a file's content as it is. A reader that has gone away is no error.
pub fn write(bytes: &[u8]) -> Result<()> {
    let mut out = stdout().lock();
    match out.write_all(bytes).and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(format!("standard output: {error}").into())
        }
        _ => Ok(()),
    }
}

pub fn lines(lines: impl IntoIterator<Item = impl AsRef<str>>) -> Result<()> {
    write(lines.into_iter().map(|line| inert(line.as_ref()) + "\n").collect::<String>().as_bytes())
}

/// A text file's content: exact when piped, and made harmless for a terminal.
pub fn document(text: &str) -> Result<()> {
    if stdout().is_terminal() { lines(text.lines()) } else { write(text.as_bytes()) }
}

pub fn json(value: &impl serde::Serialize) -> Result<()> {
    lines(serde_json::to_string_pretty(value)?.lines())
}

/// Lines whose first is the answer, and stands out on a terminal.
pub fn answer(all: &[String]) -> Result<()> {
    match all.split_first().filter(|_| wants_colour(&stdout())) {
        Some((first, rest)) => {
            write(format!("\x1b[1m{}\x1b[0m\n", inert(first)).as_bytes())?;
            lines(rest)
        }
        None => lines(all),
    }
}

pub fn warn(message: impl Display) {
    // With standard error closed there is nobody left to tell.
    _ = writeln!(stderr(), "carseq: {}", inert(&message.to_string()));
}

/// A guess that was made, or something that was set aside.
pub fn note(text: impl Display) {
    warn(format_args!("note: {text}"));
}
