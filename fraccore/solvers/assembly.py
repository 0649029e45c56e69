"""Puts the compiled parts together for a problem that is more than D^alpha y = f(t, y)."""

import functools
from typing import Any

import numpy as np

from .._core.adaptive.delays import Delays
from .._core.adaptive.events import Events
from .._core.adaptive.formulation import Formulation
from .._core.adaptive.lags import Lags
from .._core.adaptive.nonsingular import NonsingularKernel
from .._core.adaptive.resets import Resets
from .._core.adaptive.thresholds import Thresholds
from .._core.adaptive.variable_order import VariableOrder
from .._core.fixed.grid_delays import GridDelays
from .._core.rhs.base import Rhs
from .._core.rhs.tape import Tape, TapeRhs
from .._core.rhs.user import PythonRhs
from .._support.arrays import Array, is_function
from ..equations.expansion import Request
from ..equations.model import Model, compiled
from ..errors import warn_accuracy
from .derivatives import derivative_of, normalizations
from .events import EventSet
from .history import History, lags_of
from .options import Options
from .problem import Problem, is_low_level
from .solution import Solution
from .variable_order import Orders


class Assembly:
    """Checks and compiles once. Each of its methods then makes a new part, for one stepper."""

    def __init__(
        self, problem: Problem, options: Options, events: EventSet | None, slides: bool
    ) -> None:
        self._problem, self._options = problem, options
        self._history, self._lags = History(options.history, problem.names), lags_of(options.delays)
        self._is_model = isinstance(problem.rhs, Model)
        self.derivative, self.orders = derivative_of(options.derivative), None
        if options.variable_order is not None:
            self.orders = Orders(options.variable_order, problem.names, problem.t0)
        written = self.orders if self.orders and not self.orders.has_functions else None
        listed = events.events if events else []
        resets: list[Any] = [{} if is_function(e.reset) else e.reset or {} for e in listed]
        request = Request(
            tuple(np.ceil(problem.alpha).astype(int).tolist()),
            self._is_model,
            slides and self.derivative is None,
            tuple(listed[i].condition for i in (events.written if events else ())),
            tuple(tuple(reset.values()) for reset in resets),
            self._history.written,
            self._lags,
            tuple(written.sources if written else ()),
            tuple(written.groups if written else ()),
        )
        model = problem.rhs if self._is_model else _stand_in(problem.names, request)
        self._model = compiled(model)
        self.expansion = self._model.expansion(request)
        self._n_added = len(self.expansion.states) - len(model.states)
        self._n = len(problem.names) + self._n_added  # the solver's states
        self._targets = {name for reset in resets for name in reset}
        self._check()
        self._check_derivative()

    def _check(self) -> None:
        options, expansion = self._options, self.expansion
        if self._is_model and self._lags:
            raise ValueError(
                "a Model takes no delays=; write them in its equations, as in I(t - 5)"
            )
        if options.history is not None and expansion.lags is None:
            raise ValueError(
                "history is given, but nothing is delayed. The memory of a fractional derivative "
                "starts at t_span[0], and takes no history."
            )
        for name in self._targets & expansion.chains.order_params:
            raise ValueError(f"{name} is the order of a derivative, so it cannot be reset")
        if self._is_model:
            return
        if expansion.chains.has_terms:
            raise ValueError("D in an event or a reset needs a Model, not a function")
        if expansion.lags is not None or expansion.chains.columns:
            what = "an order above 2" if expansion.lags is None else "delays"
            if is_low_level(self._problem.rhs):
                raise ValueError(f"a LowLevelCallable cannot take {what}; write a Model")
            if expansion.chains.columns and options.jac_sparsity is not None:
                raise ValueError("jac_sparsity cannot be combined with an order above 2")
            if options.jac is not None or options.vectorized:
                raise ValueError(
                    f"jac and vectorized cannot be combined with {what}; leave them out"
                )

    def _check_derivative(self) -> None:
        model, name = self._model, self.derivative and f"the derivative {self.derivative.name}"
        if self.derivative:
            self._normalizations = normalizations(self.derivative, self._problem.alpha)
        if name and self.orders:
            raise ValueError(f"{name} cannot have a variable order")
        if (name or self.orders) and self.expansion.chains.has_terms:
            raise ValueError(f"{name or 'a variable order'} cannot be combined with D")
        if self.orders and self.orders.has_functions and model.order:
            raise ValueError(
                f"{next(iter(model.order))} cannot follow an order that is a function; write the "
                "order as an expression in t"
            )
        if self.orders and (exponent := model.loose_exponent):
            warn_accuracy(
                f"the parameter {exponent} is an exponent in the equations, and stays constant "
                f"while the order varies. To tie it, write Model(..., order={exponent!r})."
            )

    @property
    def has_functions(self) -> bool:
        """Whether its history or its orders need Python."""
        return self._history.has_functions or bool(self.orders and self.orders.has_functions)

    def describe(self, solution: Solution) -> None:
        """Let it say which derivative has made it."""
        if self.derivative:
            solution.derivative = str(self.derivative)
        if self.orders:
            solution.variable_order = self.orders.texts
            solution.alpha = np.array(
                [x if isinstance(x, float) else np.nan for x in self.orders.entries]
            )

    def rows(self, params: Array, y0: Array, dy0: Array, alpha: Array) -> tuple[Array, ...]:
        if self.derivative:
            is_own = alpha.tobytes() == self._problem.alpha.tobytes()
            dy0 = self._normalizations[None] if is_own else normalizations(self.derivative, alpha)
        if not (self._is_model or self._n_added):
            return params, y0, dy0, alpha
        return self.expansion.rows(params, y0, dy0, alpha)

    def tolerances(self, rtol: Array, atol: Array) -> tuple[Array, Array]:
        """A helper has its state's. An error in it acts for the whole span, so its atol is less."""
        if not self._n_added:
            return rtol, atol
        owners, span = self.expansion.chains.owners, self._problem.t_end - self._problem.t0
        shares = self._n_added - len(owners)
        return (
            np.concatenate([rtol, rtol[owners], [rtol.min()] * shares]),
            np.concatenate([atol, atol[owners] / max(1, span), [1.0] * shares]),
        )

    def rhs(self) -> Rhs:
        problem, expansion = self._problem, self.expansion
        if self._is_model:
            return self._native(expansion.rhs)
        if expansion.lags is None and not expansion.chains.columns:
            return problem.native_rhs(self._options.jac, self._options.vectorized)
        n, n_lagged = self._n, len(expansion.lagged_states)
        return PythonRhs(self._call, (), n, n, n_lagged=n_lagged)

    def formulation(self, span: float) -> Formulation | None:
        """None for Caputo's derivative at constant orders."""
        n, derivative, orders = self._n, self.derivative, self.orders
        if derivative:
            return NonsingularKernel(
                n, span, derivative.exponential, derivative.start == "continuous"
            )
        if orders is None:
            return None
        functions = self._optional(self.expansion.orders) or PythonRhs(
            orders.evaluate, (), 0, len(orders.sources), label="alpha"
        )
        return VariableOrder(n, span, functions, orders.groups)

    def switches(self) -> TapeRhs | None:
        return self._optional(self.expansion.switches)

    def thresholds(self) -> Thresholds | None:
        functions = self._optional(self.expansion.thresholds)
        return Thresholds(functions, self._native(self.expansion.rhs)) if functions else None

    def delays(self, t0: float, t_end: float) -> Delays | None:
        expansion = self.expansion
        if expansion.lags is None:
            return None
        lags, times = self._native(expansion.lags), self._optional(expansion.lagged_times)
        switches = self._optional(expansion.history_switches)
        return Delays(
            self._n,
            expansion.lagged_states,
            expansion.lag_numbers,
            Lags(lags, times, expansion.lags_vary, switches, t0, t_end),
            self._history.native(self._optional(expansion.history)),
            self._targets.isdisjoint(expansion.lag_params),
        )

    def grid_delays(self) -> GridDelays | None:
        expansion = self.expansion
        if expansion.lags is None:
            return None
        return GridDelays(
            expansion.lagged_states,
            expansion.lag_numbers,
            self._native(expansion.lags),
            self._history.native(self._optional(expansion.history)),
        )

    def events(self, events: EventSet, timed: Array) -> Events:
        expansion, written, sampled = self.expansion, None, None
        directions = np.array([event.direction for event in events.events], float)
        if expansion.conditions is not None:
            written = self._native(expansion.conditions), np.array(events.written, np.intp)
            for i, becomes_true in zip(events.written, expansion.becomes_true, strict=True):
                directions[i] = directions[i] or becomes_true
        if events.sampled:
            shape = self._n, len(events.sampled)
            functions = PythonRhs(events.evaluate, (), *shape, label="events")
            sampled = functions, np.array(events.sampled, np.intp)
        limits = np.array([event.terminal for event in events.events], float)
        resets = self._resets(events) if events.has_resets else None
        return Events(len(self._problem.names), written, sampled, timed, directions, limits, resets)

    def _resets(self, events: EventSet) -> Resets:
        problem, expansion = self._problem, self.expansion
        n, places = len(problem.names), [*expansion.states, *expansion.params]
        functions: list[Rhs | None] = []
        starts, targets = [0], list[int]()
        for event, tape in zip(events.events, expansion.resets, strict=True):
            reset: Any = event.reset
            if is_function(reset):
                call = functools.partial(_visible, reset, n)
                functions.append(PythonRhs(call, problem.args, self._n, n, label="reset"))
                targets += range(n)
            else:
                functions.append(self._optional(tape))
                targets += map(places.index, reset or ())
            starts.append(len(targets))
        return Resets(functions, np.array(starts, np.intp), np.array(targets, np.intp))

    def _call(self, t: float, y: Array, *lagged: Array) -> Any:
        """The user's function, for the solver's states."""
        problem, chains = self._problem, self.expansion.chains
        n, m = len(problem.names), len(self._lags)
        past = [lagged[0][: n * m].reshape(n, m)] if m else []
        rates = problem.rhs(t, y[:n], *past, *problem.args)
        if not chains.columns:
            return rates
        if np.size(rates) != n:
            raise ValueError(f"rhs returned shape {np.shape(rates)}, but y0 has length {n}")
        slopes = np.concatenate([np.ravel(rates), y[n:]])
        for state, columns in chains.columns.items():
            slopes[columns] = *y[columns[1:]], slopes[state]
        return slopes

    def _native(self, tape: Tape) -> TapeRhs:
        """The run hands it its parameters."""
        return TapeRhs(tape, np.zeros(tape.n_params))

    def _optional(self, tape: Tape | None) -> TapeRhs | None:
        return self._native(tape) if tape else None


def _visible(function: Any, n: int, t: float, y: Array, *args: Any) -> Any:
    return function(t, y[:n], *args)


def _stand_in(names: tuple[str, ...], request: Request) -> Model:
    """For a function: a model in which its events and lags are compiled, as small as can be."""
    if request.conditions or any(request.resets):
        return _model_of(names)
    has_states = request.delays or request.history or max(request.highest) > 2
    return _model_of(tuple(f"y{i}" for i in range(len(names) if has_states else 1)))


@functools.lru_cache(maxsize=16)
def _model_of(names: tuple[str, ...]) -> Model:
    return Model(dict.fromkeys(names, 0))
