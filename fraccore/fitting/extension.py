"""The user's model with what the observations add to it."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

from ..equations.graph import ExpressionError
from ..equations.model import Model, compiled
from ..equations.parser import names_in
from ..equations.printer import to_text
from ..equations.system import canonical
from .free import Free


def with_fixed_params(
    model: Model, params: Any, expressions: Iterable[Any]
) -> tuple[Model, dict[str, Free]]:
    """The model with the fixed values of `params`, and the free ones by name.

    A name that only `expressions` use, such as a reporting fraction, becomes a new parameter.
    """
    if not hasattr(params, "items"):
        raise TypeError(f"params must be a mapping by name, not {type(params).__name__}")
    equations = compiled(model)
    given = {equations.spelling(name): value for name, value in params.items()}
    taken = {"t", "pi", *equations.states, *equations.params, *equations.definition_texts}
    taken.update(equations.tables)
    mentioned = {canonical(name) for source in expressions for name in names_of(source)}
    new = {name: 0.0 for name in given if name not in taken and canonical(name) in mentioned}
    if new:
        model = _rebuilt(model, {}, new)
    for name in given:
        if name in equations.states:
            raise ValueError(f"params names the state {name!r}; its initial value belongs in y0")
        compiled(model).parameter_index(name)
    frees = {name: value for name, value in given.items() if isinstance(value, Free)}
    return model.with_params(**{name: given[name] for name in given if name not in frees}), frees


def params_in(model: Model, expressions: Iterable[Any]) -> set[str]:
    """The parameters that they hold, directly or through a definition."""
    equations = compiled(model)
    mentioned = {equations.spelling(name) for source in expressions for name in names_of(source)}
    known = sorted(mentioned & {*equations.params, *equations.definition_texts})
    graph, nodes = equations.extend(known, "the expression")
    return graph.names(nodes).intersection(equations.params)


def with_counters(model: Model, rates: Sequence[Any]) -> Model:
    """The model with a further state for each rate. At order 1, it is that rate's integral."""
    if not rates:
        return model
    equations = compiled(model)
    graph, nodes = equations.extend(rates, "the observed expression")
    names = *equations.states, *equations.params, *equations.definition_texts, *equations.tables
    longest = max(map(len, names))
    counters = {f"{'_' * longest}{i}": to_text(graph, node) for i, node in enumerate(nodes)}
    # A parameter that follows every state's order does not follow the counters'.
    order = {name: state or model.states[0] for name, state in equations.order.items()}
    return _rebuilt(model, counters, {}, order)


def with_values(model: Model, params: dict[str, float]) -> Model:
    """As `with_params`, for all parameters, those that follow the order included."""
    return _rebuilt(model, {}, params) if compiled(model).order else model.with_params(**params)


def _rebuilt(
    model: Model, added: dict[str, str], params: dict[str, float], order: Any = None
) -> Model:
    return Model(
        compiled(model).equation_texts | added,
        {**model.params, **params},
        definitions=compiled(model).definition_texts,
        infected=model.infected,
        groups=model.groups,
        tables=model.tables,
        order=order or compiled(model).order,
    )


def names_of(source: Any) -> list[str]:
    with suppress(ExpressionError):  # reported, with its place, when it is compiled
        if isinstance(source, str):
            return names_in(source)
    return [symbol.name for symbol in getattr(source, "free_symbols", ())]
