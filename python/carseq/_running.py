"""Follows a run from the calling thread, which takes its events and the signals."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal, Protocol

from . import _native


@dataclass(frozen=True, repr=False)
class Event:
    """Something that happened during a run. The fields of the other kinds are `None`.

    Attributes:
        kind: "sequence" for a better sequence, "bound" for a higher bound, "round" for a round.
        seconds: The time since the call began.
        cost: The sequence's cost. It can rise when the sequence breaks the hard rules less.
        sequence: Its class positions, and `None` for an empty slot.
        bound: The new lower bound.
        round: The rounds so far, this one included.
        active: The tasks in it.
    """

    kind: Literal["sequence", "bound", "round"]
    seconds: float
    cost: int | None = None
    sequence: list[int | None] | None = None
    bound: int | None = None
    round: int | None = None
    active: int | None = None

    def __repr__(self) -> str:
        figures = {
            "sequence": f"cost {self.cost}",
            "bound": f"bound {self.bound}",
            "round": f"round {self.round}, {self.active} active",
        }
        return f"<carseq.Event {self.kind!r} at {self.seconds:.3f} s: {figures[self.kind]}>"


Observer = Callable[[Event], object]


class Cancel(Protocol):
    """A `threading.Event`, or the like."""

    def is_set(self) -> bool: ...


def refuse_unusable(on_event: object, cancel: object) -> None:
    """A run without events would hide the mistake."""
    if on_event is not None and not callable(on_event):
        raise TypeError(f"on_event must be callable, not {type(on_event).__name__}")
    if cancel is not None and not hasattr(cancel, "is_set"):
        raise TypeError(f"cancel must be a threading.Event, not {type(cancel).__name__}")


def follow(
    run: _native.Run,
    on_event: Observer | None,
    cancel: Cancel | None,
    meanwhile: Callable[[], None] = lambda: None,
) -> None:
    """Returns or raises when the run is over. Whatever is raised meanwhile stops the run."""
    try:
        while (events := run.wait()) is not None:
            if cancel is not None and cancel.is_set():
                break
            for event in events:
                if on_event is not None:
                    on_event(Event(**event))
            meanwhile()
    finally:
        run.cancel()
        while run.wait() is not None:
            pass


def attach(error: BaseException, result: object) -> None:
    """Keeps the best so far reachable from the exception that stopped the work.

    A subclass of KeyboardInterrupt would not do: uncaught, it ends Python with another status, and
    a shell's loop goes on.
    """
    # An exception of the caller's may have a `result` of its own, or no room for one.
    if not hasattr(error, "result") or type(vars(error).get("result")) is type(result):
        with suppress(AttributeError):
            error.result = result  # type: ignore[attr-defined]
            if isinstance(error, KeyboardInterrupt) and hasattr(error, "add_note"):
                error.add_note(
                    "carseq stopped. The best so far is this exception's `result`; at a prompt, "
                    "`sys.last_value.result`."
                )
