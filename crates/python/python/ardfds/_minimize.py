"""The loop of ask, evaluate and tell."""

import contextlib
import dataclasses
from collections.abc import Callable
from contextlib import closing
from typing import Any

import numpy as np
from typing_extensions import Unpack

from ._call import describe, drawn, resume
from ._core import Run, default_width
from ._keeper import Keeper
from ._layout import Layout
from ._objective import Objective
from ._plateau import Plateau
from ._prior import PathLike
from ._progress import Bar
from ._result import Result, result_of, result_so_far
from ._rounds import Rounds
from ._settings import WIDE, Method, Settings, Start
from ._setup import Setup
from ._trials import Trials
from ._workers import Executor, connect

ALREADY_ENDED = (
    "the checkpoint's run had already ended, so no value was computed: pass extend=True and higher "
    "limits for more, or name another file if the objective has changed"
)


def minimize(
    fun: Callable[..., Any],
    x0: Start = None,
    args: Any = (),
    *,
    budget: float | None = None,
    seed: int | None = None,
    method: Method = "auto",
    paired: bool = False,
    vectorized: bool = False,
    executor: Executor | None = None,
    asynchronous: bool = False,
    width: int | None = None,
    callback: Callable[[Result], object] | None = None,
    progress: bool = False,
    checkpoint: PathLike | None = None,
    extend: bool = False,
    log: PathLike | None = None,
    **settings: Unpack[Settings],
) -> Result:
    """Minimise `fun(x, *args)` from its values alone.

    Parameters
    ----------
    fun
        Takes a new float64 array in the shape of `x0`, and returns one number. It may be noisy, and
        may return NaN where it is undefined. A `Value` adds measured constraints and outputs.
    x0
        The start, which is not changed: an array of any shape, or a dict of numbers and arrays,
        nested at will. `fun` and the result then have that structure, its keys are the names, and
        `bounds`, `scale` and `kinds` may be dicts with some of them. None is the middle of finite
        `bounds`.
    budget
        The most values. With no limit on values, iterations or time, it is 200 for each dimension,
        from 10,000 to 1,000,000, and no less than 200 rounds.
    seed
        With the other settings it fixes every bit of the run. By default one is drawn, and
        reported in `Result.settings`.
    method
        "auto" needs no constants. "ardfds", "rdfds" and "rsgf" are the published methods, and need
        `lipschitz`.
    paired
        Call `fun(x, *args, seed=s)`, with s below 2**31. If `fun` draws all its randomness from s,
        the noise cancels between the points that are compared.
    vectorized
        Pass several points at once along a new first axis, and take one value for each. With
        `paired`, `seed` is an array with one entry for each point.
    executor
        A thread or process pool, a Dask `Client`, or anything else with `submit`.
    asynchronous
        Give each free worker a new point at once, where rounds would wait for their slowest. The
        result then depends on the order in which evaluations end, which the log records.
    width
        The directions, of two values each, that "auto" asks about in a round. By default there are
        enough to keep the executor busy. With it fixed, the executor does not change the result.
    callback
        Called with the `Result` so far after each round of the search. It ends the run by returning
        True or raising StopIteration.
    progress
        Show a bar on standard error.
    checkpoint
        A file that the run is saved to every two seconds and at its end. If it exists, the same
        call goes on from it, and a call with another start, other settings or other numbers, text
        or arrays in `args` is refused.
    extend
        Replace the checkpoint's limits with this call's, which can give a finished run more.
    log
        A CSV file with a row for every value: its number, seed, value, seconds and point. It must
        be new, or the checkpoint's own, which then gets back the values since its last save.
    **settings
        The limits `iterations`, `max_seconds`, `target`, and `patience`, the most values without
        a gain. `maximize=True` seeks the greatest value, and `names` lists the coordinates' names.

        `constraints` are known ones, which are cheap and exact: SciPy's `LinearConstraint`,
        `NonlinearConstraint` or dict, or a list of them. `fun` is called only where they hold.

        For "auto": `bounds`, as SciPy's `Bounds` or one `(low, high)` for each coordinate, with
        None or an infinity for an open side; `kinds`, "real", "log", "integer" or "log-integer"
        for each coordinate or for all; `scale`, each coordinate's typical size; `radius`, how far
        it is reasonable to move at first, in units of the scale; `restarts=True`, to look for a
        lower minimum once one is found; `prior`, values already paid for, as `(points, values)`,
        data frames, or the paths of logs or tables; and `norm`.

        For the published methods: `lipschitz`, `smoothing`, `batch`, `step_scale` and `iterate`;
        and but for "rsgf", `norm`, `directions`, `exponent`, `center` and `strong_convexity`. A
        setting that the method cannot honour is an error.

    Raises
    ------
    BaseException
        Whatever `fun`, `callback` or a constraint raises, and KeyboardInterrupt. The exception's
        attribute `ardfds_result` holds the `Result` so far.
    """
    if not callable(fun):
        raise TypeError(f"fun must be callable, not {type(fun).__name__}")
    if not (callback is None or callable(callback)):
        raise TypeError(f"callback must be callable, not {type(callback).__name__}")
    if not isinstance(asynchronous, bool | np.bool_):
        raise TypeError(f"asynchronous must be True or False, not {asynchronous!r}")
    if asynchronous and executor is None:
        raise ValueError("asynchronous=True needs an executor, whose workers it keeps busy")
    # As in SciPy, anything but a tuple is one argument.
    args = args if isinstance(args, tuple) else (args,)
    given = dict(settings, budget=budget, seed=seed, method=method, width=width)
    setup = Setup(x0, given)
    run, layout = _first_run(setup), setup.layout
    if asynchronous:
        run.go_by_trials()
    with contextlib.ExitStack() as stack:
        workers = None if executor is None else stack.enter_context(closing(connect(executor)))
        plateau = callback if isinstance(callback, Plateau) else None
        keeper = stack.enter_context(closing(Keeper(checkpoint, log, plateau)))
        saved = keeper.read()
        if checkpoint is not None:
            call = describe(setup, paired, args=args, tol=plateau and plateau.tol)
            if saved is not None:
                run = setup.run(**drawn(saved, given))
                _reattach(saved, setup, checkpoint)
                resume(saved, run, keeper.record, call, plateau, extend, checkpoint)
                if saved.by_trials and not asynchronous and not saved.done:
                    raise ValueError(f"the checkpoint {checkpoint} needs asynchronous=True")
                run = saved
            keeper.record["call"] = call
        before, begun, idle = run.evaluations, False, None
        try:
            if saved is None:
                if workers is not None and method in WIDE and width is None:
                    at_once = workers.at_once(setup.x.size)
                    if asynchronous:
                        at_once = workers.size or at_once
                    most = None if budget is None else run.given["budget"]
                    setup.given["width"] = default_width(at_once, most)
                run = setup.run(setup.prior())
            if asynchronous:
                run.go_by_trials()
            keeper.begin(run, setup.names)
            begun = True
            del setup
            bar = stack.enter_context(closing(Bar(run))) if progress else None
            objective = Objective.of(run, layout, fun, args, paired, vectorized)
            if workers is not None and asynchronous:
                crew = stack.enter_context(closing(workers.crew(objective, run.given["width"])))
                _drive(run, layout, keeper, Trials(run, crew, keeper).step, callback, bar)
            else:
                step = Rounds(run, objective, workers, keeper).step
                _drive(run, layout, keeper, step, callback, bar)
                idle = workers and keeper.files.idle_note(run, workers.size or 1)
        except BaseException as error:
            # Through `vars`, since a frozen exception refuses new attributes.
            vars(error)["ardfds_result"] = _cut_short(run, layout, keeper.log_path, error)
            # Always set, since the error may come from a run inside the objective.
            vars(error)["ardfds_start"] = run.bad_start
            if run.bad_start is not None:
                keeper.files.doubt_the_log()
            raise
        finally:
            if begun:
                keeper.save(run)
    result = dataclasses.replace(result_of(run, layout), log=keeper.log_path)
    note = ALREADY_ENDED if saved is not None and run.evaluations == before else idle
    return dataclasses.replace(result, notes=(*result.notes, note)) if note else result


def _first_run(setup: Setup) -> Run:
    """A known constraint's function may raise before there is a run, whose result is the start."""
    try:
        return setup.run()
    except BaseException as error:
        with contextlib.suppress(Exception):
            start = _cut_short(setup.run(constrained=False), setup.layout, None, error)
            vars(error)["ardfds_result"] = dataclasses.replace(start, feasible=False)
        raise


def _reattach(saved: Run, setup: Setup, path: PathLike) -> None:
    try:
        saved.reattach(setup.bound())
    except ValueError as error:
        raise ValueError(f"the checkpoint {path} cannot go on: {error}") from error


def _drive(
    run: Run,
    layout: Layout | None,
    keeper: Keeper,
    step: Callable[[], bool],
    callback: Callable[[Result], object] | None,
    bar: Bar | None,
) -> None:
    seen, checkpoint = run.iterations, keeper.checkpoint
    while step():
        if bar is not None:
            bar.show(run)
        if callback is not None and run.iterations > seen:
            seen = run.iterations
            if _asks_to_stop(callback, result_of(run, layout)):
                run.finish()
                # A log does not show this.
                keeper.save(run)
        if checkpoint is not None and keeper.files.is_due():
            keeper.save(run)


def _asks_to_stop(callback: Callable[[Result], object], result: Result) -> bool:
    try:
        answer = callback(result)
    except StopIteration:
        return True
    # Not any true value: `lambda result: log.write(...)` returns a count.
    return answer is True or answer is np.True_


def _cut_short(run: Run, layout: Layout | None, log: str | None, error: BaseException) -> Result:
    stop = "failed" if isinstance(error, Exception) else "interrupted"
    message = f"the run was cut short by {type(error).__name__}"
    so_far = result_so_far(run, layout)
    return dataclasses.replace(so_far, success=False, stop=stop, message=message, log=log)
