"""Known constraints, from SciPy's forms to the run's."""

import reprlib
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ._layout import Layout
from ._numbers import Array, to_array, untabled

# A matrix, sparse rows or a function; any Jacobian; their arguments; the sides. Pickles hold it.
Known = tuple[Any, Callable[..., Any] | None, tuple[Any, ...], list[float], list[float]]
FORMS = "SciPy's LinearConstraint or NonlinearConstraint, or a dict with 'type' and 'fun'"


class Caller:
    """Calls constraints' functions at flat points."""

    def __init__(self, shape: tuple[int, ...], layout: Layout | None) -> None:
        self.shape, self.layout = shape, layout

    def numbers(self, name: str, fun: Callable[..., Any], args: tuple[Any, ...], x: Array) -> Array:
        # An integer is relaxed while a point is moved inside, so it stays a float here.
        layout = self.layout
        given = fun(x.reshape(self.shape) if layout is None else layout.build(x, ints=False), *args)
        rows = given if isinstance(given, list | tuple) else [given]
        if layout is not None and rows and all(isinstance(row, Mapping) for row in rows):
            given = [layout.flatten(name, row) for row in rows]
        given = given.toarray() if hasattr(given, "toarray") else untabled(given)
        numbers = to_array(f"what {name} returns", given).ravel()
        if np.asarray(given).dtype == np.bool_:
            raise TypeError(f"{name} must return numbers, not True or False")
        return numbers

    def bound(self, known: list[Known]) -> list[tuple[Any, Any, list[float], list[float]]]:
        """As a `Run` takes them."""
        size, all_bound = int(np.prod(self.shape)), []
        for index, (body, jacobian, args, lower, upper) in enumerate(known):
            name, rows = f"constraint {index}", len(lower)
            if callable(body):
                body = self._checked(name, body, args, rows)
            if jacobian is not None:
                jacobian = self._checked(f"the Jacobian of {name}", jacobian, args, rows, size)
            all_bound.append((body, jacobian, lower, upper))
        return all_bound

    def _checked(
        self, name: str, fun: Callable[..., Any], args: tuple[Any, ...], *shape: int
    ) -> Callable[[Array], Array]:
        count = int(np.prod(shape))

        def call(x: Array) -> Array:
            numbers = self.numbers(name, fun, args, x)
            if numbers.size == 1 and np.isnan(numbers[0]):
                return np.full(count, np.nan)
            if numbers.size != count:
                raise ValueError(f"{name} returned {numbers.size} numbers, but has shape {shape}")
            return numbers

        return call


def parse(given: Any, x: Array, layout: Layout | None) -> list[Known]:
    """A function is called at the start `x`, to count its rows."""
    is_one = (isinstance(given, Mapping) and len(given) > 0) or not np.iterable(given)
    listed, caller = [given] if is_one else list(given), Caller(x.shape, layout)
    return [_one(f"constraint {i}", each, x, caller) for i, each in enumerate(listed)]


def _one(name: str, given: Any, x: Array, caller: Caller) -> Known:
    if hasattr(given, "A") and hasattr(given, "lb"):
        matrix = _matrix(name, given.A, x.size)
        return matrix, None, (), *_sides(name, given.lb, given.ub, len(matrix))
    if isinstance(given, Mapping):
        fun, jacobian, args, lower, upper = _from_dict(name, given)
    elif hasattr(given, "fun") and hasattr(given, "lb"):
        fun, jacobian, args, lower, upper = given.fun, given.jac, (), given.lb, given.ub
    else:
        raise TypeError(
            f"{name} must be {FORMS}, not {reprlib.repr(given)}. One that only the objective can "
            "measure goes in the Value that it returns"
        )
    if not callable(fun):
        raise TypeError(f"the fun of {name} must be callable, not {reprlib.repr(fun)}")
    first = caller.numbers(name, fun, args, x.flatten())
    is_undefined = first.size == 1 and np.isnan(first[0])
    rows = max(np.size(lower), np.size(upper)) if is_undefined else first.size
    # SciPy also takes the name of a difference scheme.
    return fun, jacobian if callable(jacobian) else None, args, *_sides(name, lower, upper, rows)


def _from_dict(name: str, given: Mapping[Any, Any]) -> tuple[Any, ...]:
    if unknown := [key for key in given if key not in ("type", "fun", "jac", "args")]:
        raise ValueError(f"{name} has the key {unknown[0]!r}; the keys are type, fun, jac and args")
    kind, args = str(given.get("type")).lower(), given.get("args", ())
    if kind not in ("eq", "ineq"):
        raise ValueError(f"the type of {name} must be 'eq' or 'ineq', not {given.get('type')!r}")
    args = tuple(args) if isinstance(args, list | tuple) else (args,)
    return given.get("fun"), given.get("jac"), args, 0, 0 if kind == "eq" else np.inf


def _matrix(name: str, given: Any, dim: int) -> Array | list[list[tuple[int, float]]]:
    is_sparse = hasattr(given, "tocsr")
    matrix = given if is_sparse else np.atleast_2d(to_array(f"the matrix of {name}", given))
    if matrix.shape[1:] != (dim,):
        raise ValueError(
            f"the matrix of {name} has shape {matrix.shape}, but needs a column for each of the "
            f"{dim} parameters"
        )
    if not is_sparse:
        return matrix.copy()
    rows = given.tocsr()
    numbers = to_array(f"the matrix of {name}", rows.data).tolist()
    entries = list(zip(rows.indices.tolist(), numbers, strict=True))
    return [entries[rows.indptr[i] : rows.indptr[i + 1]] for i in range(rows.shape[0])]


def _sides(name: str, lower: Any, upper: Any, rows: int) -> tuple[list[float], list[float]]:
    def side(which: str, given: Any) -> list[float]:
        numbers = to_array(f"the {which} side of {name}", given).ravel()
        if numbers.size not in (1, rows):
            raise ValueError(f"{name} has {rows} rows, but {numbers.size} {which} sides")
        return [float(number) for number in np.broadcast_to(numbers, rows)]

    return side("lower", lower), side("upper", upper)
