"""Paths and open files, and the rule that no output replaces an input."""

import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import IO, TypeAlias

from ._native import Error

PathLike: TypeAlias = str | os.PathLike[str]
#: A path, a file's content, or an open file.
File: TypeAlias = PathLike | bytes | IO[bytes] | IO[str]

_DAY_FILE = re.compile(
    r"(vehicles|ratios|paint_batch_limit|optimization_objectives)\.(txt|csv)", re.IGNORECASE
)


def is_file(value: object) -> bool:
    """Whether it is a `File`."""
    if isinstance(value, str | os.PathLike | bytes | bytearray | memoryview):
        return True
    # A data frame has an attribute for each column.
    return callable(getattr(value, "read", None))


def path_of(value: object, name: str) -> str:
    """The path that was given as the argument `name`."""
    if not isinstance(value, str | os.PathLike):
        raise Error(f"{name}: give a path, not {type(value).__name__}")
    return os.path.expanduser(os.fsdecode(value))


def opened(file: object, name: str) -> tuple[str | bytes, str]:
    """A path as it is or else the content, and what messages call it."""
    if isinstance(file, bytes | bytearray | memoryview):
        return bytes(file), name
    if not callable(read := getattr(file, "read", None)):
        source: str | bytes = path_of(file, name)
        own: object = source
    else:
        content, own = read(), getattr(file, "name", None)
        source = content.encode(errors="replace") if isinstance(content, str) else bytes(content)
    return source, own.encode(errors="replace").decode() if isinstance(own, str) else name


def content_of(path: str) -> bytes | None:
    """The content of a file that can be read twice, and that is not one of a Renault day's."""
    if path == "-" or not os.path.isfile(path) or len(files_of(path)) > 1:
        return None
    try:
        return Path(path).read_bytes()
    except OSError:
        return None


def files_of(path: str) -> list[str]:
    """The files that are read for `path`: four for a Renault day."""
    path = os.path.abspath(path)
    folder, name = (path, "") if os.path.isdir(path) else os.path.split(path)
    if name and not _DAY_FILE.fullmatch(name):
        return [path]
    try:
        return [os.path.join(folder, it) for it in os.listdir(folder) if _DAY_FILE.fullmatch(it)]
    except OSError:
        return [path]


def is_same(path: str, other: str) -> bool:
    """Whether both name one file, which need not exist."""
    try:
        return os.path.samefile(path, other)
    except (OSError, ValueError):
        return os.path.abspath(path) == os.path.abspath(other)


def destination(value: object, name: str, inputs: Iterable[str]) -> str:
    """The path of an output, which must not be one of `inputs`."""
    path = path_of(value, name)
    if os.path.isfile(path) and any(is_same(path, it) for it in inputs):
        raise Error(f"{path}: cannot be written: it is the input")
    return path


def extension(path: str) -> str:
    """In lower case, without the dot."""
    return os.path.splitext(path)[1][1:].lower()
