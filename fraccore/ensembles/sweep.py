"""`solve_many`: checks the arguments, cuts the members into chunks, and collects the results."""

from __future__ import annotations

import math
from contextlib import ExitStack, closing
from typing import TYPE_CHECKING, Any

import numpy as np

from .._core.stepper import Status
from .._support.arrays import Array, whole_number
from .._support.files import PathLike
from .._support.groups import grouped, labels_in, positions
from .._support.names import suggestion
from .._support.progress import Progress
from .._support.resources import check_memory, usable_cores
from ..equations.model import Model, compiled
from ..errors import warn_accuracy
from ..solvers.arguments import time_span
from ..solvers.derivatives import normalizations
from ..solvers.options import KEYWORDS, Options
from ..solvers.problem import is_low_level, pose
from ..solvers.solve import set_up
from ..solvers.variable_order import is_variable
from . import dispatch
from .checkpoint import Checkpoint
from .ensemble import Ensemble
from .job import Job
from .members import Members, check_shared, gather

if TYPE_CHECKING:
    from collections.abc import Mapping
    from concurrent.futures import Executor

    from numpy.typing import ArrayLike
    from scipy import LowLevelCallable

    from .._support.hints import Function, Names, Orders, PerMember, Span

_DERIVATIVES = ("dy0", "initial_derivatives")
_DEFAULT_TIMES = 101
_MOST_WORKERS = 4096
_CHUNKS_PER_THREAD = 16  # so that the threads end together
_CHUNKS_PER_EXECUTOR = 64
_LARGEST_CHUNK = 1000  # members: about 0.1 s of work on a small model
_NUMBERS_PER_CHUNK = 1_000_000


def solve_many(
    model: Model | Function | LowLevelCallable,
    t_span: Span,
    y0: PerMember,
    alpha: PerMember | Orders,
    params: Mapping[str, ArrayLike] | None = None,
    t_eval: ArrayLike | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | float = False,
    *,
    checkpoint: PathLike | None = None,
    states: Names | None = None,
    chunk_size: int | None = None,
    **solve_options: Any,
) -> Ensemble:
    """Solve one problem for many parameter values, initial values and orders.

    The result is the same to the last bit for any workers and chunks. A member that fails is NaN.

    Parameters
    ----------
    model, t_span
        As `rhs` and `t_span` of `solve`.
    y0, alpha : arrays that broadcast to (members, states), or mappings
        One order per member is a column, ``orders[:, None]``. A mapping gives each state one value
        or one per member. The members share an order that varies with t, and `params` sweeps
        its parameters.
    params : mapping of name to float or (members,) array, optional
        Values in place of the model's.
    t_eval : (times,) array, optional
        The times to keep. By default they are 101 evenly spaced ones.
    workers : int, optional
        The number of threads. By default it is that of the cores that this process is bound to,
        at most its CPU quota and OMP_NUM_THREADS.
    executor : concurrent.futures.Executor, optional
        It receives the chunks instead, and solves each on one thread.
    progress : bool or float
        Show a progress bar, as in `solve`.
    checkpoint : path, optional
        A folder that keeps finished chunks. The same call resumes from it.
    states : str or sequence of str, optional
        The states to keep. By default all are kept.
    chunk_size : int, optional
        The number of members in a chunk.
    **solve_options
        As for `solve`, with the methods "radau", "pece" and "rk4". `dy0` and each of
        `initial_derivatives` broadcast like `y0`. Events must reset, and not be terminal.

    Returns
    -------
    `Ensemble`
        Its `y` is shaped (members, states, times).
    """
    dy0, derivatives = (solve_options.pop(name, None) for name in _DERIVATIVES)
    varying = alpha if is_variable(alpha) else None
    members = gather(model, y0, alpha if varying is None else 1, dy0, derivatives, params)
    check_shared(varying, members.names)
    job = _job(model, t_span, t_eval, members, states, solve_options, varying)
    count = len(members.y0)
    threads = _threads(job, workers, executor)
    size = _chunk_size(chunk_size, job, members, 0 if executor is not None else threads)
    check_memory(
        count * (len(job.kept) * job.n_times + 4.0),
        f"{count:,} members of {len(job.kept)} states at {job.n_times:,} times",
        "Keep fewer times (t_eval) or fewer states (states=[...]), or split the sweep.",
    )
    folder = None if checkpoint is None else Checkpoint(checkpoint, job, members)
    y, outcomes = np.empty((count, len(job.kept), job.n_times)), np.empty((count, 3))
    pending = np.ones(count, bool)
    for span, values, ends in folder.stored() if folder else ():
        y[span], outcomes[span], pending[span] = values, ends, False
    spans, done = _spans(pending, size), count - int(pending.sum())
    with ExitStack() as stack:
        bar = stack.enter_context(Progress(progress, done, count, unit="run")) if progress else None
        chunks = (
            dispatch.on_threads(job, members, spans, y, threads)
            if executor is None
            else dispatch.on_executor(job, members, spans, executor)
        )
        for span, values, ends in stack.enter_context(closing(chunks)):
            y[span], outcomes[span] = values, ends
            done += len(ends)
            if folder:
                folder.store(span, values, ends)
            if bar:
                bar(done)
    return _result(job, members, y, outcomes)


def _job(
    model: Any,
    t_span: Any,
    t_eval: Any,
    members: Members,
    states: Any,
    options: dict[str, Any],
    varying: Any,
) -> Job:
    name, args = options.pop("method", "radau"), options.pop("args", ())
    for option in options.keys() - set(KEYWORDS):
        known = (*KEYWORDS, "method", "args", *_DERIVATIVES, "checkpoint", "states", "chunk_size")
        raise TypeError(f"solve_many has no option {option!r}. {suggestion(option, known)}")
    if str(name).lower() == "msgdtm":
        raise ValueError("solve_many takes the methods 'radau', 'pece' and 'rk4', not 'msgdtm'")
    times = np.linspace(*time_span(t_span), _DEFAULT_TIMES) if t_eval is None else t_eval
    start = dict(zip(members.names, members.y0[0], strict=True))
    derivatives = list(members.dy0[0].reshape(-1, len(start)))
    highest = members.alpha.max(axis=0)
    problem = pose(model, t_span, start, highest, times, None, args, False, derivatives)
    method = set_up(name, problem, Options(**options, variable_order=varying))
    if method.events and not all(e.reset and not e.terminal for e in method.events.events):
        raise ValueError(
            "solve_many keeps no events, so it takes only those that reset and are not terminal; "
            "call solve for each member that needs others"
        )
    if varying is None and isinstance(model, Model) and compiled(model).loose_exponent:
        params, *_, alpha = members.rows(slice(None))
        compiled(model).check_exponent(params, alpha)
    method.check_orders([members.alpha.min(), members.alpha.max()])
    if method.assembly and method.assembly.derivative:  # for every member, before any is solved
        normalizations(method.assembly.derivative, np.unique(members.alpha))
    wanted = members.names if states is None else [states] if isinstance(states, str) else states
    kept = list(dict.fromkeys(positions(wanted, members.names)))
    if not kept:
        raise ValueError("states is empty; name the states to keep, or leave it out")
    return Job(method, kept, np.size(problem.t_eval))  # type: ignore[arg-type]


def _threads(job: Job, workers: int | None, executor: Any) -> int:
    if executor is not None:
        if not hasattr(executor, "submit") or hasattr(executor, "get_executor"):
            raise TypeError(
                f"executor must be a concurrent.futures.Executor, not {type(executor).__name__}; "
                "for Dask, pass client.get_executor()"
            )
        if workers is not None:
            raise ValueError("give workers or executor, not both: an executor has its own workers")
    if workers is not None:
        workers = whole_number("workers", workers, 1, _MOST_WORKERS)
    method = job.method
    if is_low_level(method.problem.rhs):
        is_native = not (method.events and method.events.has_functions)
    else:
        is_native = method.is_picklable
    # A Python function holds the GIL, and may not be safe to call from two threads.
    return (workers or usable_cores()) if is_native else 1


def _chunk_size(asked: int | None, job: Job, members: Members, threads: int) -> int:
    """`threads` is 0 for an executor."""
    if asked is not None:
        return whole_number("chunk_size", asked, 1, 10**12)
    count, n = members.y0.shape
    even = math.ceil(count / (threads * _CHUNKS_PER_THREAD or _CHUNKS_PER_EXECUTOR))
    return max(1, min(even, _LARGEST_CHUNK, _NUMBERS_PER_CHUNK // (n * job.n_times)))


def _spans(pending: Array, size: int) -> list[slice]:
    edges = np.flatnonzero(np.diff(pending, prepend=False, append=False)).reshape(-1, 2)
    return [
        slice(first, min(first + size, stop))
        for start, stop in edges.tolist()
        for first in range(start, stop, size)
    ]


def _table_failures(job: Job, members: Members, outcomes: Array) -> dict[int, str]:
    """For each member that failed because it read a table outside its times, which and where."""
    if members.model is None or not members.model.tables:
        return {}
    found = {}
    for member in np.flatnonzero(outcomes[:, 0] == Status.NOT_FINITE).tolist():
        params = members.rows(slice(member, member + 1))[0][0]
        if failure := job.method.table_failure(outcomes[member, 1], params):
            found[member] = failure
    return found


def _result(job: Job, members: Members, y: Array, outcomes: Array) -> Ensemble:
    problem, assembly = job.method.problem, job.method.assembly
    details, orders = _table_failures(job, members, outcomes), assembly.orders if assembly else None
    if orders:
        constants = [x if isinstance(x, float) else np.nan for x in orders.entries]
        members = members._replace(alpha=np.broadcast_to(constants, members.alpha.shape))
    runs = Ensemble(
        np.asarray(problem.t_eval),
        y,
        grouped([members.names[state] for state in job.kept], labels_in(members.names)),
        members.y0,
        members.alpha,
        members.named_params(),
        job.method.name,
        outcomes,
        details,
        derivative=str((assembly and assembly.derivative) or "caputo"),
        variable_order=orders.texts if orders else None,
    )
    if len(failed := np.flatnonzero(~runs.ok)):
        warn_accuracy(
            f"{len(failed)} of {len(y)} members failed and are NaN; see .ok and .reasons. "
            f"Member {failed[0]}: {runs._reason(failed[0])}"
        )
    return runs
