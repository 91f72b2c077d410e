"""A result in any of its forms, for `check` and for a solve's `start`."""

import json
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from . import _files, _native, _tables
from ._instance import Instance
from ._result import Result

#: The first bytes of workbooks and of UTF-16.
_NO_CODE_PAGE = (b"PK", b"\xd0\xcf", b"\xff\xfe", b"\xfe\xff")


class Stored:
    """A result as a file would have it. Messages call it `name`, unless it is a file."""

    def __init__(self, result: object, name: str) -> None:
        self.source, self.name = _content(result, name)
        self.inputs = _files.files_of(self.source) if isinstance(self.source, str) else []
        if isinstance(self.source, str):
            self.source = _files.content_of(self.source) or self.source

    def objective(self) -> object:
        """The objective that it names."""
        with suppress(ValueError, AttributeError, RecursionError):
            return json.loads(self.source).get("objective")
        return None

    def read(self, instance: Instance) -> _native.Saved:
        source = self.source
        code_page = instance._origin and instance._origin.words.get("encoding")
        if code_page and isinstance(source, bytes) and not source.startswith(_NO_CODE_PAGE):
            source = _as_unicode(source, code_page[0])
        return _native.Saved(instance._native, source, self.name)


def _as_unicode(content: bytes, code_page: str) -> bytes:
    for encoding in ("utf-8", code_page):
        with suppress(UnicodeError, LookupError):
            return content.decode(encoding).encode()
    return content


def _content(result: Any, name: str) -> tuple[str | bytes, str]:
    if isinstance(result, Result):
        return result.to_json().encode(), name
    if _files.is_file(result):
        return _files.opened(result, name)
    if isinstance(result, Mapping) and result.keys() & {"sequence", "idents", "status", "proof"}:
        return _tables.as_json(result), name
    result, cars = _tables.listed_cars(result)
    if cars is None:
        return _tables.as_csv(_tables.rows_of(result, name)), name
    if any(isinstance(car, str) for car in cars):
        return _tables.as_json({"idents": [_tables.text(car) for car in cars]}), name
    # A column with an empty slot has floats.
    return f"[{', '.join(_tables.text(car) or 'null' for car in cars)}]".encode(), name
