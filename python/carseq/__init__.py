"""A parallel car sequencing solver whose answers can be checked.

An assembly line can fit each option on at most `max` of any `window` consecutive cars. `solve`
finds an order that respects every such ratio, proves that none exists, or gives the best order
with a lower bound on its cost.

>>> import carseq
>>> line = carseq.Instance(ratios=[(1, 2), (1, 3)], classes=[(3, [0]), (2, [1]), (1, [])])
>>> result = carseq.solve(line, time_limit=10)
>>> result.status, result.cost, len(result.sequence)
('feasible', 0, 6)
>>> carseq.check(line, result).valid
True

Keyword arguments are the command line's flags with underscores, and give the same results. Bad
input raises `Error` with the command line's message.
"""

from ._checking import Verdict, check
from ._generating import generate
from ._instance import Instance
from ._native import VERSION, Error, InternalError
from ._notes import Note
from ._reading import from_records, read, read_all
from ._result import Result
from ._running import Event
from ._solving import solve
from ._sweeping import Sweep, sweep

__version__: str = VERSION
__all__ = [
    "Error",
    "Event",
    "Instance",
    "InternalError",
    "Note",
    "Result",
    "Sweep",
    "Verdict",
    "check",
    "from_records",
    "generate",
    "read",
    "read_all",
    "solve",
    "sweep",
]
