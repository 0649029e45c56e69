"""`sensitivity` and its result."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import stats

from .._support.arrays import Array, real_number, whole_number
from .._support.names import listing
from .._support.text_tables import text_table
from ..equations.model import Model
from ..errors import SolverError, warn_accuracy
from ..models.scenario import Scenario
from .factors import Factors
from .indices import Estimates, partial_rank_correlation, sobol, sobol_design

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from numpy.typing import ArrayLike
    from scipy.stats.distributions import rv_frozen

    from .._support.hints import Name, PerState
    from ..ensembles import Ensemble

_MOST_SAMPLES = 2**24
_SPARE_SAMPLES = 8  # beyond the number of factors, for any estimate at all


@dataclass(frozen=True, eq=False, repr=False)
class Sensitivity:
    """The result of `sensitivity`. Printed, it is a table.

    Each index is a float, or a (times,) array. It is NaN where the output does not vary.

    Attributes
    ----------
    method, output : str
        The method, and the name of the output.
    indices : dict by factor
        Partial rank correlations, or first-order Sobol indices.
    intervals : dict by factor
        The interval (low, high) of each.
    total, total_intervals : dicts by factor, or None
        The same for total Sobol indices.
    t : (times,) array or None
        The times, unless the output is one number.
    samples, failed : int
        How many samples were used, and how many runs had no output.
    """

    method: str
    output: str
    indices: dict[str, Any]
    intervals: dict[str, tuple[Any, Any]]
    total: dict[str, Any] | None
    total_intervals: dict[str, tuple[Any, Any]] | None
    t: Array | None
    samples: int
    failed: int

    def plot(self, axes: Axes | None = None) -> Figure:
        """A bar for each factor, or its index over time."""
        from ..plotting.sensitivities import plot_sensitivity

        return plot_sensitivity(self, axes)

    def __str__(self) -> str:
        kinds = {"PRCC" if self.total is None else "first order": (self.indices, self.intervals)}
        if self.total is not None and self.total_intervals is not None:
            kinds["total"] = self.total, self.total_intervals
        rows = [["factor", *(word for kind in kinds for word in (kind, "interval"))]]
        for name in self.indices:
            rows.append([name])
            for values, intervals in kinds.values():
                value, low, high = (np.ravel(x)[-1] for x in (values[name], *intervals[name]))
                rows[-1] += [f"{value:.3f}", f"{low:.3f} to {high:.3f}"]
        when = "" if self.t is None else f" at t = {self.t[-1]:g}"
        failed = f"; {self.failed} runs failed" * bool(self.failed)
        table = text_table(rows, indent="  ")
        return f"{self.output}{when}, from {self.samples} samples{failed}\n{table}"

    def __repr__(self) -> str:
        return f"<Sensitivity of {self.output} to {listing(self.indices)}; {self.method}>"


def sensitivity(
    model: Model | Scenario,
    factors: Mapping[Name, tuple[float, float] | rv_frozen],
    output: str | Callable[[Ensemble], ArrayLike] = "R0",
    method: str = "prcc",
    samples: int = 1000,
    seed: int = 0,
    alpha: PerState | tuple[float, float] | None = None,
    *,
    y0: PerState | None = None,
    level: float = 0.95,
    **options: Any,
) -> Sensitivity:
    """How strongly an output depends on each factor, while all of them vary.

    Parameters
    ----------
    model : Model or Scenario
        A scenario brings its own `y0`, `alpha` and span.
    factors : mapping of name to (low, high) or a distribution of scipy.stats
        The parameters, and the states whose initial values vary.
    output : str or callable
        "R0", a state's name, or a function of the `Ensemble`. A state gives indices over time.
        A function returns an array shaped (members,) or (members, times).
    method : {"prcc", "sobol"}
        Partial rank correlation on a Latin hypercube, or Sobol indices.
    samples : int
        The number of samples. "sobol" rounds it up to a power of 2, and takes that many runs for
        each factor and twice more.
    seed : int
        It places the samples.
    alpha : float, a list with one per state, or a tuple (low, high)
        The order. A tuple makes it a factor.
    y0 : (states,) array or mapping by name, optional
        The initial values.
    level : float
        The confidence level of the intervals.
    **options
        For `solve_many`, such as `t_span` and `t_eval`. For R0, `infected`.

    Returns
    -------
    `Sensitivity`

    References
    ----------
    - Marino, Hogue, Ray and Kirschner (2008), Journal of Theoretical Biology 254, 178-196.
    - Saltelli et al. (2010), Computer Physics Communications 181, 259-270.
    """
    if not isinstance(model, Model | Scenario):
        raise TypeError(f"sensitivity needs a Model or a Scenario, not {type(model).__name__}")
    if method not in ("prcc", "sobol"):
        raise ValueError(f"method must be 'prcc' or 'sobol', not {method!r}")
    if not (isinstance(output, str) or callable(output)):
        raise TypeError("output must be 'R0', a state's name or a function of the Ensemble")
    if not 0 < real_number("level", level) < 1:
        raise ValueError(f"level must be between 0 and 1, not {level}")
    varied = Factors(model, factors, alpha, y0)
    count, fewest = len(varied.names), len(varied.names) + _SPARE_SAMPLES
    samples = whole_number("samples", samples, fewest, _MOST_SAMPLES)
    random = np.random.default_rng(whole_number("seed", seed, 0, 2**64))
    if method == "prcc":
        points = stats.qmc.LatinHypercube(count, seed=random).random(samples)[None]
    else:
        points = sobol_design(count, 2 ** math.ceil(math.log2(samples)), random)
    values = varied.values(points.reshape(-1, count))
    if output == "R0" and output not in varied.model.states:
        outputs, t, reason = varied.reproduction_numbers(values, options), None, ""
    else:
        outputs, t, reason = varied.outputs(values, output, options)
    outputs = outputs.reshape(*points.shape[:2], -1)
    good = np.isfinite(outputs).all(axis=2)
    rows, failed = np.flatnonzero(good.all(axis=0)), int((~good).sum())
    if failed:
        report = f"{failed} of {good.size} runs have no output" + f" ({reason})" * bool(reason)
        if len(rows) < fewest:
            raise SolverError(f"{report}, which leaves too few")
        warn_accuracy(f"{report}. The indices are those of the rest, and may be biased.")
    total = None
    if method == "prcc":
        columns = np.column_stack(list(values.values()))
        first = partial_rank_correlation(columns[rows], outputs[0, rows], level)
    else:
        rows = rows[: 2 ** int(math.log2(len(rows)))]
        first, total = sobol(outputs[:, rows], level, random)

    if np.isnan(first.values).all():
        warn_accuracy(
            f"the output is {outputs[0, rows[0], -1]:g} in every sample, so it has no indices"
        )

    def by_name(estimates: Estimates) -> tuple[Any, Any]:
        middle, low, high = (x[:, 0].tolist() if t is None else x for x in estimates)
        ends = zip(low, high, strict=True)
        return dict(zip(varied.names, middle, strict=True)), dict(
            zip(varied.names, ends, strict=True)
        )

    label = output if isinstance(output, str) else getattr(output, "__name__", "<lambda>")
    label = "the output" if label == "<lambda>" else label
    indices, intervals = by_name(first)
    totals, total_intervals = by_name(total) if total else (None, None)
    return Sensitivity(
        method, label, indices, intervals, totals, total_intervals, t, len(rows), failed
    )
