"""The cars to sequence, and the ratios and rules to respect."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from . import _files, _flags, _native, _notes, _tables
from ._native import Error
from ._origin import Origin

_FORMATS = {"": "csplib", "txt": "csplib", "dat": "csplib", "dzn": "minizinc"}
_FORMATS |= {"json": "json", "csv": "csv"}


class Instance:
    """The cars to sequence, and the ratios and rules to respect. It never changes, and pickles.

    `read`, `from_records` and `generate` make one. So do ratios and classes:

    >>> Instance(ratios=[(1, 2), "1/3"], classes=[(3, [0]), (2, [1]), (1, [])])
    <carseq.Instance 'instance': 6 cars, 2 options, 3 classes>

    Args:
        ratios: For each option `(max, window)`: at most `max` of any `window` consecutive cars
            may have it.
        classes: For each class, its number of cars and its options' positions from 0.
    """

    def __init__(
        self, ratios: Iterable[_flags.Ratio], classes: Iterable[tuple[int, Iterable[int]]]
    ) -> None:
        pairs = [
            tuple(list(part) if _tables.is_list(part) else part for part in _flags.items(pair))
            for pair in _flags.items(classes)
        ]
        self._hold(_native.Instance.of_classes(_flags.words({"ratios": ratios}), pairs))

    def _hold(self, native: _native.Instance, origin: Origin | None = None) -> None:
        self._native = native
        self._notes = native.notes
        self._origin = origin and origin.in_memory()
        self._inputs = origin.inputs() if origin else []

    @classmethod
    def _of(cls, native: _native.Instance, origin: Origin | None = None) -> Instance:
        instance = cls.__new__(cls)
        instance._hold(native, origin)
        return instance

    @classmethod
    def _read(cls, origin: Origin, earlier: Sequence[str] = ()) -> Instance:
        """Warns of the notes that are not among `earlier`."""
        instance = cls._of(origin.read(), origin)
        _notes.warn(note for note in instance._notes if note not in earlier)
        return instance

    def _source(self) -> Origin:
        return self._origin or Origin(self.to_json().encode(), self.name)

    def _with(self, flags: Mapping[str, object], as_line: bool) -> Instance:
        """As it would have been read with these flags too."""
        as_line = as_line and self._native.is_day and self._origin is not None
        if not as_line and all(value is None for value in flags.values()):
            return self
        origin = self._source().with_flags({**flags, "as_line": as_line})
        instance = self._read(origin, self._notes)
        instance._inputs += self._inputs
        return instance

    @property
    def name(self) -> str:
        """The name from the input, or else the file's."""
        return self._native.name

    @property
    def cars(self) -> int:
        """The number of cars to sequence."""
        return self._native.cars

    @property
    def ratios(self) -> list[tuple[int, int]]:
        """Each option's `(max, window)`. `info` has their names."""
        return self._native.ratios

    @property
    def classes(self) -> list[tuple[int, list[int]]]:
        """Each class's number of cars and options. A result's `sequence` indexes this list."""
        return self._native.classes

    @property
    def notes(self) -> list[str]:
        """A sentence for each guess made and each thing set aside while reading."""
        return list(self._notes)

    def info(self) -> dict[str, Any]:
        """What `carseq info --json` prints: sizes, each option's load, and the rules."""
        return {**json.loads(self._native.info()[0]), "notes": self.notes}

    def to_json(self) -> str:
        """The instance in carseq's own format, which holds everything."""
        return self._native.convert({})[0][0][1]

    def save(
        self, path: _files.PathLike, *, format: str | None = None, lossy: bool = False
    ) -> None:
        """Writes the instance, as `carseq convert` does.

        Args:
            path: A txt, json, dzn or csv file, or a folder for a factory day.
            format: csplib, json, minizinc, csv or renault. By default the extension decides.
            lossy: Writes it even if the format cannot hold everything, and warns of what is lost.
        """
        path = _files.path_of(path, "path")
        extension = _files.extension(path)
        is_folder = self._native.is_day and (not extension or os.path.isdir(path))
        format = format or ("renault" if is_folder else _FORMATS.get(extension))
        if format is None:
            raise Error(
                f"{path}: the extension must be txt, json, dzn or csv, unless format names one"
            )
        files, lost = self._native.convert(_flags.words({"format": format}))
        if lost and not lossy:
            raise Error(
                f"{path}: this format would drop {', '.join(lost)}; write JSON to keep all, or "
                "pass lossy=True"
            )
        paths = [os.path.join(path, name) if name else path for name, _ in files]
        paths = [_files.destination(it, "path", self._inputs) for it in paths]
        if len(files) > 1:
            try:
                os.makedirs(path, exist_ok=True)
            except OSError as error:
                raise Error(f"{path}: {error.strerror}") from None
        for file, (_, text) in zip(paths, files, strict=True):
            _native.write(file, text)
        _notes.warn([f"{path}: dropped {', '.join(lost)}"] if lost else [])

    def __str__(self) -> str:
        """What `carseq info` prints."""
        return "\n".join(map(_notes.inert, self._native.info()[1]))

    def __repr__(self) -> str:
        sizes = [
            counted(self.cars, "car", "cars"),
            counted(len(self.ratios), "option", "options"),
            counted(len(self.classes), "class", "classes"),
            *["a factory day"] * self._native.is_day,
        ]
        return f"<carseq.Instance {self.name[:40]!r}: {', '.join(sizes)}>"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Instance):
            return NotImplemented
        return self is other or self.to_json() == other.to_json()

    def __hash__(self) -> int:
        return hash((self.name, self.cars))

    def __getstate__(self) -> tuple[Origin, list[str], list[str]]:
        return self._source(), self._notes, self._inputs

    def __setstate__(self, state: tuple[Origin, list[str], list[str]]) -> None:
        self._origin, self._notes, self._inputs = state
        self._native = self._origin.read()


def counted(count: int, one: str, many: str) -> str:
    return f"{count} {one if count == 1 else many}"


def instance_of(given: object, flags: Mapping[str, object], objective: object) -> Instance:
    """An instance or a file, as the command line reads it with these flags and this objective."""
    as_line = _flags.is_for_lines(objective)
    if isinstance(given, Instance):
        return given._with(flags, as_line)
    if not _files.is_file(given):
        raise Error(
            f"give an Instance or a file, not {type(given).__name__}; `from_records` takes a table"
        )
    origin = Origin(*_files.opened(given, "instance"))
    return Instance._read(origin.with_flags({**flags, "as_line": as_line}))
