"""The kinds of figure that several papers share."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from ..models.scenario import Scenario
from ..plotting.captions import captioned

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def orders_compared(case: Scenario, orders: Sequence[Any], states: Any = None) -> Figure:
    first, *others = (case.solve(alpha=alpha) for alpha in orders)
    return captioned(first.plot(*others, states=states), f"{case.title}. {case.notes}")
