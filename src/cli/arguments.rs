//! From the words of a command line to flags.

use std::ffi::OsString;
use std::path::Path;

use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::{Arg, Command, Parser};

/// Parses `words`, the program's name first. A flag with an optional value takes the next word if
/// the line then makes sense, as in `--nogoods off FILE`, and else leaves it: `--nogoods FILE`.
pub fn parse<P: Parser>(words: &[OsString]) -> Result<P, clap::Error> {
    let attempt = |mut command: Command| {
        let matches = command.try_get_matches_from_mut(words)?;
        P::from_arg_matches(&matches).map_err(|error| error.format(&mut command))
    };
    attempt(P::command()).or_else(|greedy| {
        let modest = || attempt(without_spaced_values(P::command()));
        // Once the word is known to be a file, the other attempt has the better message.
        if names_file(&greedy) { modest() } else { modest().map_err(|_| greedy) }
    })
}

fn without_spaced_values(command: Command) -> Command {
    let is_optional = |flag: &Arg| {
        flag.get_num_args().is_some_and(|count| (count.min_values(), count.max_values()) == (0, 1))
    };
    let flags =
        command.mut_args(|flag| if is_optional(&flag) { flag.require_equals(true) } else { flag });
    flags.mut_subcommands(without_spaced_values)
}

fn names_file(error: &clap::Error) -> bool {
    let is_file = |word: &str| word == "-" || Path::new(word).exists();
    error.kind() == ErrorKind::InvalidValue
        && matches!(error.get(ContextKind::InvalidValue), Some(ContextValue::String(word)) if is_file(word))
}
