"""What an instance was read from, kept so that it can be read again: with more flags, under an
objective that switches off a guess, or out of a pickle. The files may have changed by then."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

from . import _files, _flags, _native, _tables

#: A path, a file's content, or rows.
Source: TypeAlias = str | bytes | _tables.Rows


@dataclass(frozen=True)
class Origin:
    """The arguments of one reading."""

    source: Source
    #: What messages call the source.
    name: str
    words: _flags.Words = field(default_factory=dict)
    tables: dict[str, Source] = field(default_factory=dict)

    def with_flags(self, flags: Mapping[str, object]) -> Origin:
        """The same source, read with these flags too."""
        words = _flags.words(flags)
        for flag in words.keys() & _flags.PAIRS:
            renewed = {_key(pair) for pair in words[flag]}
            words[flag][:0] = [it for it in self.words.get(flag, []) if _key(it) not in renewed]
        given = [flag for flag in _flags.TABLES if flags.get(flag) is not None]
        tables = {flag: _table(flag, flags[flag]) for flag in given}
        return replace(self, words=self.words | words, tables=self.tables | tables)

    def read(self) -> _native.Instance:
        return _native.Instance.read(self.source, self.name, self.words, self.tables)

    def inputs(self) -> list[str]:
        """The files that no output may replace. A new plan may replace the old one."""
        sources = [self.source, self.tables.get("rules"), self.tables.get("previous")]
        return [file for it in sources if isinstance(it, str) for file in _files.files_of(it)]

    def in_memory(self) -> Origin | None:
        """With each file's content in place of its path, unless one is a folder or a pipe."""
        kept: dict[str, Source] = {}
        for flag, source in [("", self.source), *self.tables.items()]:
            content = _files.content_of(source) if isinstance(source, str) else source
            if content is None:
                return None
            kept[flag] = content
        return replace(self, source=kept.pop(""), tables=kept)


def _key(pair: str) -> str:
    return pair.partition("=")[0].strip().lower()


def _table(flag: str, value: Any) -> Source:
    if isinstance(value, _flags.Planned):
        return value._rows()
    if _files.is_file(value):
        return _files.opened(value, flag)[0]
    if flag != "rules":
        if isinstance(value, Mapping) and "sequence" in value:
            return _tables.as_json(value)
        value, cars = _tables.listed_cars(value)
        if cars is not None:
            return [[car] for car in cars]
    rows = _tables.rows_of(value, flag)
    # No records have no header either.
    return [["kind", "cars"]] if flag == "rules" and rows == [[]] else rows
