"""The members of an ensemble: their parameters, initial values and orders."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._support.arrays import Array, by_state, labels_of, real_array
from .._support.groups import base_names, labels_in, members
from .._support.names import listing
from ..equations.model import Model, compiled
from ..solvers import arguments


class Members(NamedTuple):
    """The arrays are shaped (members, states), and take no memory along an axis they share.

    Above order 2, `dy0` has the higher derivatives beside y'.
    """

    names: tuple[str, ...]
    y0: Array
    dy0: Array
    alpha: Array
    defaults: Array  # the model's parameter values
    varied: dict[int, Array]  # by the parameter's position
    model: Model | None = None

    def rows(self, span: slice) -> tuple[Array, ...]:
        """(params, y0, dy0, alpha) of some members, as the steppers take them."""
        y0, dy0, alpha = (np.array(a[span], order="C") for a in (self.y0, self.dy0, self.alpha))
        params = np.tile(self.defaults, (len(y0), 1))
        for position, values in self.varied.items():
            params[:, position] = values[span]
        if self.model is not None:
            compiled(self.model).follow_orders(params, alpha)
        used = np.hstack([alpha > k + 1 for k in range(dy0.shape[1] // len(self.names))])
        return params, y0, np.where(used, dy0, 0), alpha

    def named_params(self) -> dict[str, Array]:
        """Those that were given or follow an order, each (members,)."""
        if self.model is None:
            return {}
        built = compiled(self.model)
        return {built.params[i]: values for i, values in self.varied.items()} | {
            name: self.alpha[:, self.names.index(state) if state else 0]
            for name, state in built.order.items()
        }


def gather(rhs: Any, y0: Any, alpha: Any, dy0: Any, derivatives: Any, params: Any) -> Members:
    names = rhs.states if isinstance(rhs, Model) else _state_names(y0)
    tables = {
        "y0": _table("y0", y0, names),
        "alpha": _table("alpha", alpha, names),
    }
    highest = np.broadcast_to(np.nan_to_num(tables["alpha"]).max(axis=0, initial=0), len(names))
    slopes = {"dy0": dy0}
    if derivatives is not None or 2 < highest.max() <= arguments.HIGHEST_ORDER:
        rows = arguments.derivative_rows(dy0, derivatives, highest, names)
        slopes = {f"initial_derivatives[{k}]": row for k, row in enumerate(rows)} or slopes
    for name, row in slopes.items():
        tables[name] = _table(name, 0 if row is None else row, names, default=0)
    params = _by_element(rhs, params)
    columns = {
        (label := f"the parameter {name}"): _column(label, values)
        for name, values in params.items()
    }
    lengths = {name: len(values) for name, values in (tables | columns).items()}
    if len(set(lengths.values()) - {1}) > 1 or 0 in lengths.values():
        found = ", ".join(f"{name} has {count}" for name, count in lengths.items() if count != 1)
        raise ValueError(f"the arguments must agree on one or more members, but {found}")
    count = max(lengths.values())
    for name, values in (tables | columns).items():
        if not np.isfinite(values).all():
            member = np.argwhere(~np.isfinite(values))[0, 0]
            raise ValueError(f"{name} must be finite, and is not for member {member}")
    full = {name: np.broadcast_to(values, (count, len(names))) for name, values in tables.items()}
    for extreme in (full["alpha"].min(axis=0), highest):
        arguments.check_orders(extreme.tolist(), names, arguments.HIGHEST_ORDER)
    for k, row in enumerate(slopes.values()):
        if row is None or labels_of(row):  # asks for the slopes that orders above 1 lack
            given = None if row is None else dict.fromkeys(row.keys(), 0)
            arguments.initial_slopes(given, highest - k, names)
    dy0 = (
        np.hstack([full[name] for name in slopes]) if len(slopes) > 1 else full[next(iter(slopes))]
    )
    varied = {
        compiled(rhs).parameter_index(name): np.broadcast_to(values, count)
        for name, values in zip(params, columns.values(), strict=True)
    }
    defaults = compiled(rhs).values if isinstance(rhs, Model) else np.empty(0)
    return Members(
        names,
        full["y0"],
        dy0,
        full["alpha"],
        defaults,
        varied,
        rhs if isinstance(rhs, Model) else None,
    )


def check_shared(alpha: Any, names: Sequence[str]) -> None:
    """A variable order has no axis of members."""
    entries = by_state("alpha", alpha, names)
    if np.iterable(entries) and any(map(np.ndim, entries)):
        raise ValueError(
            "a variable alpha is shared by the members: give one order, or one per state. To "
            "sweep it, write it with a parameter of the model, and vary that in params."
        )


def _state_names(y0: Any) -> tuple[str, ...]:
    if labels_of(y0) is not None:
        return arguments.state_names(y0)
    return arguments.state_names(np.empty(np.atleast_1d(real_array("y0", y0)).shape[-1]))


def _table(argument: str, value: Any, names: Sequence[str], default: Any = None) -> Array:
    """Shaped (1 or members, 1 or states). A mapping gives each state one value, or one each."""
    if labels_of(value) is not None:
        columns = [_column(argument, item) for item in by_state(argument, value, names, default)]
        if len({len(column) for column in columns} - {1}) > 1:
            raise ValueError(f"{argument} gives its states different numbers of members")
        return np.column_stack(np.broadcast_arrays(*columns))
    table = np.atleast_2d(real_array(argument, value))
    if labels_in(names):
        table = _without_groups(argument, table, names)
    if table.ndim > 2 or table.shape[1] not in (1, len(names)):
        raise ValueError(
            f"{argument} must broadcast against (members, {len(names)}) for the states "
            f"{listing(names)}, but its shape is {np.shape(value)}. One value per member is a "
            f"column: {argument}[:, None]."
        )
    return table


def _without_groups(argument: str, table: Array, names: Sequence[str]) -> Array:
    """From (states, groups), (members, states, groups) or (members, states) by base name."""
    bases = base_names(names)
    shape, per_base = (len(bases), len(labels_in(names))), table.shape[1:] == (len(bases),)
    if table.shape == shape and per_base and argument != "y0" and len(bases) > 1:
        raise ValueError(
            f"the rows of {argument} may be members or states; give it the shape (members, states, "
            "groups), in which any length may be 1"
        )
    if table.shape == shape and (argument == "y0" or shape[1] > 1):
        return table.reshape(1, -1)
    if table.ndim == 3 and table.shape[1] in (1, shape[0]) and table.shape[2] in (1, shape[1]):
        return np.broadcast_to(table, (len(table), *shape)).reshape(len(table), -1)
    if per_base and argument != "y0":
        return table.repeat([len(members(base, names)) for base in bases], axis=1)
    return table


def _column(argument: str, value: Any) -> Array:
    column = np.atleast_1d(real_array(argument, value))
    if column.ndim > 1:
        raise ValueError(
            f"{argument} must be one number or one per member, not shape {column.shape}; "
            "flatten a grid with .ravel()"
        )
    return column


def _by_element(rhs: Any, params: Mapping[str, Any] | None) -> dict[str, Any]:
    """An array parameter comes shaped (members, elements)."""
    if params is None:
        return {}
    if not hasattr(params, "items"):
        raise TypeError(f"params must be a mapping by name, not {type(params).__name__}")
    if len(params) and not isinstance(rhs, Model):
        raise ValueError(
            "params needs a Model. With a function, make the parameter a state whose derivative "
            "is 0, and vary its y0."
        )
    columns: dict[str, Any] = {}
    for name, values in params.items():
        if elements := compiled(rhs).elements(name):
            table = real_array(f"the parameter {name}", values)
            if table.ndim < 2 or math.prod(table.shape[1:]) != len(elements):
                raise ValueError(f"{name} must be shaped (members, {len(elements)} elements)")
            columns = dict(zip(elements, table.reshape(len(table), -1).T, strict=True)) | columns
        else:
            columns[name] = values
    return columns
