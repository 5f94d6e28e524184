"""Provably best plans when the data is uncertain, and the plan may be adjusted once the truth is known.

Each of five functions builds an `Instance` from files, or from the tables, graphs and models that you have in memory.
`Instance.solve` then gives a `Result`.

- `k_delete`: commit now, and cancel some items once some costs have risen.
- `min_max_min`: prepare some plans, and carry out the best once the costs are known.
- `k_adapt`: prepare some plans for a table of scenarios, so that they do best on average.
- `adjustable`: decide some variables now, and the rest once the uncertain numbers are known.
- `recoverable`: commit now, and move to a nearby solution once the costs are known.
"""

from planb._answers import Decision, Verdict
from planb._errors import InputError, PlanbWarning, SolveError
from planb._instance import Instance
from planb._items import k_delete, min_max_min, recoverable
from planb._native import VERSION as _VERSION
from planb._progress import Progress
from planb._result import Result
from planb._saved import read
from planb._stages import adjustable, k_adapt

__version__: str = _VERSION

__all__ = [
    "Decision",
    "InputError",
    "Instance",
    "PlanbWarning",
    "Progress",
    "Result",
    "SolveError",
    "Verdict",
    "adjustable",
    "k_adapt",
    "k_delete",
    "min_max_min",
    "read",
    "recoverable",
]

# Pickles and tracebacks then have the public names, which outlast the files' own.
for _name in __all__:
    globals()[_name].__module__ = __name__
