"""The entry point: checks the arguments, and fits the model as given and at order 1."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from .._support.arrays import Array, by_state, whole_number
from .._support.resources import usable_cores
from ..equations.model import Model, compiled
from ..errors import SolverError, warn_accuracy
from ..solvers.derivatives import derivative_of
from ..solvers.options import Options
from .extension import params_in, with_fixed_params
from .findings import sliding
from .intervals import profile_intervals, wald_intervals
from .losses import loss_named
from .observations import Observations
from .options import expressions_in
from .predictor import RTOL, Predictor
from .progress import Stages
from .result import Fit
from .search import Search
from .unknowns import Unknowns
from .weights import weights_for

if TYPE_CHECKING:
    from collections.abc import Sequence
    from datetime import date

    from numpy.typing import ArrayLike
    from pandas import DataFrame

    from .._support.hints import Derivative, Expression, History, Name, Orders
    from ..solvers.events import EventsLike
    from .free import Free

    Entry: TypeAlias = float | Free | str
    Entries: TypeAlias = Entry | Sequence[Entry] | Mapping[str, Entry] | Array

MOST_STARTS = 1000
MOST_WORKERS = 1024


def fit(
    model: Model,
    t: ArrayLike | Sequence[date],
    data: Mapping[Expression, ArrayLike] | DataFrame,
    y0: Entries,
    alpha: Entries | Orders,
    params: Mapping[Name, float | Free] | None = None,
    t0: float | str | date | None = None,
    loss: str = "squares",
    *,
    dy0: Entries | Sequence[Entry | None] | None = None,
    new_cases: str | Mapping[Name, str] | None = None,
    period: float | None = None,
    profile: bool = False,
    starts: int | None = None,
    seed: int = 0,
    history: History | None = None,
    events: EventsLike | None = None,
    initial_derivatives: Sequence[Entries | Sequence[Entry | None]] | None = None,
    derivative: Derivative = "caputo",
    cumulative: bool | Sequence[Name] = False,
    weights: ArrayLike | Mapping[Expression, ArrayLike] | DataFrame | None = None,
    workers: int | None = None,
    progress: bool | float = False,
) -> Fit:
    """Estimate the values marked `Free` by maximum likelihood, and compare with order 1.

    Parameters
    ----------
    model : Model
        The equations, with the values of the parameters that are not in `params`.
    t : (times,) numbers, dates or pandas periods
        The times of the data, in any order and with any gaps or repeats. With dates, the model's t
        is days since `t0`.
    data : mapping of expression to (times,) array, or DataFrame
        The values of each observed expression in states and parameters. NaN and None are missing.
    y0 : sequence, or mapping by state name
        Numbers, `Free`, or formulas in the parameters and the other initial values: ``"N - I"``.
    alpha : float or Free, or one per state
        In place of an order, a state's name shares that state's order. Other text, or a function
        of t, is a variable order as in `solve`. Its parameters may be free.
    params : mapping of name to Free or float, optional
        The others keep the model's values. A name may be one that only `data`, `y0`, `alpha`,
        `history` or `events` use.
    t0 : float or date, optional
        The time of `y0`, where the memory starts. By default it is the earliest time. It is a date
        if `t` holds dates.
    loss : {"squares", "poisson", "negative_binomial"}
        The distribution of the data about the model.
    dy0 : numbers or Free, optional
        y'(t0), for the states whose order may exceed 1.
    new_cases : {"rate", "total"}, or a mapping of some series to these
        The data are counts per interval: the integral of a rate, or the increase of a total.
    period : float, optional
        The time that each count covers. By default it is the day, week, month or quarter that its
        label names or, for numbers, the time since the previous one in `t`.
    profile : bool
        Take the intervals from the profile likelihood, not from the curvature at the optimum.
    starts : int, optional
        The number of starting points. By default it is 4 more than twice the number of free values.
    seed : int
        It places the starting points.
    history, events : optional
        As in `solve`. No event may be terminal.
    initial_derivatives : sequence, each entry like `dy0`
        [y', y'', ...] at t0, where an order may exceed 2.
    derivative : optional
        As in `solve`. A "total" count whose interval begins at t0 includes the jump there.
    cumulative : bool, or a sequence of some series
        Their data are running totals. With `new_cases`, a count spans any gap between two.
    weights : (times,) array, or a mapping of series to such an array or to a number
        With "squares" a weight divides the variance. A count of weight 2 counts twice, and a
        weight of 0 leaves a value out.
    workers : int, optional
        The number of threads, by default as in `solve_many`. The result is the same to the last
        bit for any number.
    progress : bool
        Show a progress bar.

    Returns
    -------
    `Fit`

    Raises
    ------
    SolverError
        If the model cannot be solved at any starting point.

    References
    ----------
    Raue et al. (2009), Structural and practical identifiability analysis of partially observed
    dynamical models by exploiting the profile likelihood, Bioinformatics 25, 1923-1929.

    Examples
    --------
    >>> from fraccore import Free
    >>> decay = Model({"y": "-k*y"}, params={"k": 1})
    >>> result = fit(decay, [0, 1, 2, 3], {"y": [8, 4, 2, 1]}, 8, 1, {"k": Free(0, 5)})
    >>> round(result.params["k"], 6)
    0.693147
    """
    if not isinstance(model, Model):
        raise TypeError(
            f"model must be a Model, such as Model({{'y': '-k*y'}}, {{'k': 1}}), not {model!r:.60}"
        )
    if profile not in (True, False):
        raise TypeError(f"profile must be True or False, not {profile!r}")
    if starts is not None:
        whole_number("starts", starts, 1, MOST_STARTS)
    whole_number("seed", seed, 0, 2**64)
    observations = Observations(t, data, t0, new_cases, period, cumulative, weights)
    used = None if weights is None else weights_for(observations, weights)
    threads = None if workers is None else whole_number("workers", workers, 1, MOST_WORKERS)
    formulas = np.array(by_state("y0", y0, model.states), object).ravel()
    expressions = [*(series.key for series in observations.series), *formulas]
    expressions += expressions_in([history, events])
    orders = list(np.array(by_state("alpha", alpha, model.states), object).ravel())
    model, frees = with_fixed_params(model, {} if params is None else params, expressions + orders)
    kernel = derivative_of(derivative)
    unknowns = Unknowns(model, frees, y0, alpha, dy0, observations, initial_derivatives, kernel)
    plain = Options(RTOL, events=events, history=history)
    options = plain._replace(derivative=kernel or "caputo", variable_order=unknowns.variable_order)
    equations = compiled(model)
    idle = params_in(model, orders) - params_in(model, expressions)  # at order 1
    idle -= equations.graph.names(equations.outputs)
    if len(observations.values) <= len(unknowns.names):
        raise ValueError(
            f"{len(unknowns.names)} free values need more than {len(observations.values)} "
            "data values; fix some of them"
        )
    likelihood = loss_named(loss)(observations, len(unknowns.names), used)

    def explored(unknowns: Unknowns, options: Options) -> Search:
        search = Search(
            Predictor(model, unknowns, observations, options, threads or usable_cores()), likelihood
        )
        count = starts or 4 + 2 * len(unknowns.names)
        search.explore(count, np.random.default_rng(seed), stages.next())
        return search

    compared = not (unknowns.only_order_one or unknowns.unlike_order_one)
    # Trial points may overflow, and are then passed over.
    with np.errstate(all="ignore"), Stages(progress, (1 + compared) * (1 + profile)) as stages:
        search, ordinary = explored(unknowns, options), None
        if compared:
            kept = {name: free for name, free in frees.items() if name not in idle}
            ordinary = explored(Unknowns(model, kept, y0, 1, None, observations), plain)
            _exchange_optima(search, ordinary)
        if not search.found:
            start = search.box.start
            where = "".join(f", {name} = {x:.4g}" for name, x in unknowns.values(start).items())
            raise SolverError(
                f"the model cannot be solved at any starting point. At the first{where}, "
                f"{search.predict.failure(start)}"
            )
        intervals = partial(profile_intervals, stages=stages) if profile else wald_intervals
        order_one = None
        if ordinary is not None and ordinary.found:
            before = ordinary.best.cost
            order_one = Fit(ordinary, intervals(ordinary), None)
            if ordinary.best.cost < before:  # a profile has met a better optimum
                _seed(search, ordinary)
        result = Fit(search, intervals(search), order_one)
        _check_accuracy(search)
    for caution in list(sliding(search.predict)) or sliding((ordinary or search).predict):
        warn_accuracy(caution)
    runs = [one.solution.alpha for one in (result, order_one) if one]
    values = [compiled(one.model).values for one in (result, order_one) if one]
    equations.check_exponent(np.array(values), np.array(runs))
    return result


def _exchange_optima(search: Search, ordinary: Search) -> None:
    """Start each fit from the other's optimum, so that neither wins by a luckier search."""
    _seed(ordinary, search)
    _seed(search, ordinary)


def _seed(target: Search, source: Search) -> None:
    if source.found:
        target.try_from(target.unknowns.point(source.unknowns.values(source.best.point)))


def _check_accuracy(search: Search) -> None:
    predict, best = search.predict, search.best
    tighter = predict.with_rtol(RTOL / 100)
    change = abs(tighter(best.point[None])[0] - best.mean) / predict.observations.sizes(best.mean)
    if change.max() > 1e-6:
        warn_accuracy(
            f"the fitted values change by {change.max():.1e} of their size at a tighter tolerance: "
            "the model amplifies small errors, so the estimates and intervals may be wrong"
        )
