"""What results, verdicts and sweeps share: JSON with its fields, a summary and a page."""

from __future__ import annotations

import html
import json
import zlib
from functools import cached_property
from typing import Any, Generic, Protocol, TypeVar, overload

from . import _files, _native, _notes

T = TypeVar("T")


class Forms(Protocol):
    def json(self) -> str: ...
    def summary(self) -> list[str]: ...
    def html(self) -> str: ...


class Kept:
    """The forms as a pickle holds them, since they tell of a run that cannot be repeated."""

    def __init__(self, forms: Forms) -> None:
        self._texts = [zlib.compress(text.encode(), 1) for text in (forms.json(), forms.html())]
        self._summary = forms.summary()

    def json(self) -> str:
        return zlib.decompress(self._texts[0]).decode()

    def summary(self) -> list[str]:
        return self._summary

    def html(self) -> str:
        return zlib.decompress(self._texts[1]).decode()


class Document:
    """The answer to a command."""

    def __init__(self, forms: Forms, inputs: list[str]) -> None:
        self._forms = forms
        self._inputs = inputs

    @cached_property
    def _fields(self) -> dict[str, Any]:
        return self.to_dict()

    def to_json(self) -> str:
        """What the command prints with `--json`."""
        return self._forms.json()

    def to_dict(self) -> dict[str, Any]:
        """All of `to_json`, parsed."""
        return dict(json.loads(self.to_json()))

    def to_html(self) -> str:
        """The page of `--report`, which needs no other file and runs no script."""
        return self._forms.html()

    def save(self, path: _files.PathLike) -> None:
        """Writes the page to an html file, or `to_json` to a json file.

        The file is replaced only when the new one is complete, and never if it is an input.
        """
        path = _files.destination(path, "path", self._inputs)
        if _files.extension(path) in ("html", "htm"):
            _native.write(path, self.to_html())
        elif _files.extension(path) == "json":
            _native.write(path, self.to_json())
        else:
            self._save_otherwise(path)

    def _save_otherwise(self, path: str) -> None:
        raise _native.Error(f"{path}: the extension must be html or json")

    def __str__(self) -> str:
        """The summary that the command prints."""
        return "\n".join(map(_notes.inert, self._forms.summary()))

    def _repr_html_(self) -> str:
        # A frame keeps the page's styles and the notebook's apart.
        return (
            '<div style="height:640px;resize:vertical;overflow:hidden">'
            '<iframe sandbox="" title="carseq" style="width:100%;height:100%;border:0" '
            f'srcdoc="{html.escape(self.to_html())}"></iframe></div>'
        )

    def __getstate__(self) -> dict[str, object]:
        state = {name: value for name, value in vars(self).items() if name != "_fields"}
        return state | {"_forms": Kept(self._forms)}


class Field(Generic[T]):
    """A field of the JSON as an attribute. One that is left out is `None`, or an empty list."""

    def __init__(self, doc: str, *, is_list: bool = False) -> None:
        self.__doc__ = doc
        self._is_list = is_list

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    @overload
    def __get__(self, document: None, owner: type) -> Field[T]: ...
    @overload
    def __get__(self, document: Document, owner: type) -> T: ...
    def __get__(self, document: Document | None, owner: type) -> object:
        if document is None:
            return self
        return document._fields.get(self._name, [] if self._is_list else None)

    def __set__(self, document: Document, value: T) -> None:
        raise AttributeError(f"{self._name} cannot be set")
