"""Minimise a function that can only be evaluated, noisily, in up to millions of dimensions.

>>> import ardfds
>>> result = ardfds.minimize(lambda x: ((x - 1) ** 2).sum(), [0] * 100, budget=20_000)
>>> result.fun < 1e-12
True

`minimize` runs the loop for you, `least_squares` fits residuals, `Optimizer` leaves the loop to
you, and `scipy_method` plugs into `scipy.optimize.minimize`.
"""

from importlib import import_module as _import
from typing import TYPE_CHECKING as _CHECKING

from ._core import __version__
from ._directional import minimize_directional
from ._history import History
from ._least_squares import least_squares
from ._minimize import minimize
from ._optimizer import Optimizer, Trial
from ._result import Minimum, Result
from ._scipy import scipy_method
from ._value import Value

__all__ = [
    "History",
    "Minimum",
    "Optimizer",
    "Result",
    "Trial",
    "Value",
    "__version__",
    "least_squares",
    "minimize",
    "minimize_directional",
    "scipy_method",
]

# Pickles name a class by its module, and the private ones may move.
for _class in (History, Minimum, Optimizer, Result, Trial, Value):
    _class.__module__ = __name__

if not _CHECKING:

    def __getattr__(name: str) -> object:
        """`ardfds.torch` imports torch, so it waits until it is used."""
        if name != "torch":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return _import(f"{__name__}.torch")
