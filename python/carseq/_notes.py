"""What the command line prints as a note is a warning here."""

import sys
import warnings
from collections.abc import Iterable


class Note(UserWarning):
    """A guess that was made, or something that was set aside."""


def warn(notes: Iterable[str]) -> None:
    """Warns of each note, at the caller's line."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    for note in notes:
        warnings.warn(inert(note), Note, stacklevel=level)


def inert(text: str) -> str:
    """Spells out the characters of users' text that would steer a terminal."""

    def steers(c: str) -> bool:
        return c < " " or "\x7f" <= c <= "\x9f" or "\u202a" <= c <= "\u202e" or c in _ISOLATES

    return "".join(f"\\u{ord(c):04x}" if steers(c) else c for c in text)


_ISOLATES = "\u2066\u2067\u2068\u2069"
