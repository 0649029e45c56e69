"""The factors of a sensitivity study, and the output at each of their samples."""

import math
import reprlib
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import stats

from .._support.arrays import Array, real_array
from .._support.groups import rows_of
from .._support.names import suggestion
from ..analysis import reproduction_number
from ..ensembles import Ensemble, solve_many
from ..equations.model import Model, compiled
from ..errors import AccuracyWarning, warn_accuracy
from ..models.scenario import Scenario
from ..solvers.arguments import per_state
from ..solvers.options import Options

_NOISE = 0.1  # of rtol; the errors of a run stay below it
_FEW = 0.02  # share of the members whose ranks may be noise
_FINE_ATOL = 1e-100


class Factors:
    """Parameters, initial values and the order, each with a distribution.

    `alpha` is the constant order, or None if the order is the factor `order_name` or is not given.
    """

    def __init__(self, subject: Any, factors: Mapping[Any, Any], alpha: Any, y0: Any) -> None:
        self.scenario = subject if isinstance(subject, Scenario) else None
        self.model = model = subject.model if self.scenario else subject
        built = compiled(model)
        if not hasattr(factors, "items"):
            raise TypeError("factors must map names to ranges, as in {'beta': (0.2, 0.6)}")
        given = {built.spelling(name): value for name, value in factors.items()}
        is_taken = "alpha" in {*model.states, *model.params} - built.order.keys()
        self.order_name = "alpha[all]" if is_taken else "alpha"
        if hasattr(alpha, "ppf") or (isinstance(alpha, tuple) and len(alpha) == 2):
            if self.order_name in given:
                raise ValueError("the order's range is given twice, as a factor and as alpha")
            given[self.order_name], alpha = alpha, None
        elif alpha is not None and self.order_name in given:
            raise ValueError("the order is a factor, so alpha cannot be given too")
        elif alpha is None and self.scenario and self.order_name not in given:
            alpha = self.scenario.alpha
        for name in given.keys() - {self.order_name, *model.states}:
            built.parameter_index(name)
        if not given:
            raise ValueError("factors is empty; give a range for at least one parameter")
        self.alpha, self.y0 = alpha, self.scenario.y0 if y0 is None and self.scenario else y0
        self.names = tuple(given)
        self._distributions = [_distribution(name, value) for name, value in given.items()]

    def values(self, points: Array) -> dict[str, Array]:
        """From points in the unit cube, shaped (samples, factors)."""
        pairs = zip(self._distributions, points.T, strict=True)
        return dict(zip(self.names, (law.ppf(column) for law, column in pairs), strict=True))

    def reproduction_numbers(self, values: dict[str, Array], options: dict[str, Any]) -> Array:
        for name in values.keys() & set(self.model.states):
            raise ValueError(f"the initial value of {name} cannot be a factor of R0")
        for name in options.keys() - {"infected", "new_infections"}:
            raise TypeError(f"R0 solves nothing, so sensitivity cannot use {name}")
        params, alpha = dict(values), self.alpha
        if (orders := params.pop(self.order_name, None)) is not None:
            if not compiled(self.model).order or self.order_name != "alpha":
                raise ValueError(
                    "R0 depends on the order only through a parameter that follows it, as in "
                    "Model(..., order='a'), and no other may be named alpha; leave the order out"
                )
            params["alpha"], alpha = orders, float(orders[0])
        subject = self.scenario or self.model
        number = reproduction_number(subject, self.y0, alpha=alpha, **options)
        return np.reshape(number.at(**params), (-1, 1))

    def outputs(
        self, values: dict[str, Array], output: Any, options: dict[str, Any]
    ) -> tuple[Array, Array | None, str]:
        """Shaped (samples, outputs); the times if they are the outputs; and why a member failed."""
        states, params = self.model.states, dict(values)
        if isinstance(output, str):
            try:
                rows_of(output, states)
            except KeyError:
                hint = suggestion(output, ["R0", *states])
                raise ValueError(
                    f"the output {output!r} is neither R0 nor a state. {hint}"
                ) from None
            options = options | {"states": output}
        if scenario := self.scenario:
            slopes = {"dy0": scenario.dy0, "initial_derivatives": scenario.initial_derivatives}
            options = {"t_span": scenario.t_span, **slopes, **scenario.options} | options
        alpha = params.pop(self.order_name)[:, None] if self.order_name in params else self.alpha
        if "t_span" not in options or self.y0 is None or alpha is None:
            raise ValueError("this output needs runs: give a Scenario, or t_span, y0 and alpha")
        y0 = dict(zip(states, per_state("y0", self.y0, states), strict=True))
        y0 |= {name: params.pop(name) for name in params.keys() & y0.keys()}
        runs = _resolved_runs(self.model, {"y0": y0, "alpha": alpha, "params": params}, options)
        result = real_array(
            "the output", runs.y.sum(axis=1) if isinstance(output, str) else output(runs)
        )
        if result.shape not in ((len(runs),), (len(runs), len(runs.t))):
            raise ValueError(
                f"the output must have one value per member, shaped ({len(runs)},), or one per "
                f"member and time, not shape {result.shape}"
            )
        result[~runs.ok] = np.nan
        if runs.ok.any():  # differences that the solver does not resolve are none
            good, noise = result[runs.ok], _NOISE * np.max(options.get("rtol", Options().rtol))
            flat = np.ptp(good, axis=0) <= noise * abs(good).max(axis=0)
            result[runs.ok] = np.where(flat, good[0], good)
        reason = next(iter(runs.reasons.values()), "")
        return result.reshape(len(runs), -1), runs.t if result.ndim == 2 else None, reason


def _resolved_runs(model: Model, members: dict[str, Any], options: dict[str, Any]) -> Ensemble:
    """Ranks tell apart values that are far below atol, so a state that decays is followed there."""

    def run(atol: Any) -> tuple[Ensemble, bool]:
        with warnings.catch_warnings():  # the caller reports them
            warnings.filterwarnings("ignore", r"\d+ of \d+ members failed", AccuracyWarning)
            runs = solve_many(model, **members, **(options | {"atol": atol}))
        hidden = (abs(runs.y[:, :, 1:]) < np.min(atol)) & (runs.y[:, :, 1:] != 0)
        adaptive = options.get("method", "radau") == "radau"
        return runs, not adaptive or hidden.mean(axis=0).max(initial=0) < _FEW

    runs, is_resolved = run(options.get("atol", Options().atol))
    if not is_resolved and "atol" not in options:
        finer, is_resolved = run(_FINE_ATOL)
        if finer.ok.sum() < runs.ok.sum():
            is_resolved = False
        else:
            runs = finer
    if not is_resolved:
        warn_accuracy(
            "a state falls below atol, where its values are noise, and so are any indices that "
            "rest on them. Shorten t_span, or lower atol."
        )
    return runs


def _distribution(name: str, value: Any) -> Any:
    if hasattr(value, "ppf"):
        return value
    bounds = real_array(f"the range of {name}", value)
    if bounds.shape != (2,) or not -math.inf < bounds[0] < bounds[1] < math.inf:
        raise ValueError(
            f"the range of {name} must be (low, high) with finite low < high, or a distribution of "
            f"scipy.stats, not {reprlib.repr(value)}"
        )
    return stats.uniform(bounds[0], bounds[1] - bounds[0])
