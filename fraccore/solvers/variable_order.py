"""An argument `alpha` that varies with t, checked."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._support.arrays import Array, by_state, expression, is_function, labels_of
from .._support.names import listing
from .arguments import is_plain


def is_variable(alpha: Any) -> bool:
    """Whether it holds an expression or a function, and not numbers alone."""
    if type(alpha) in (float, int) or is_plain(alpha):
        return False
    if labels_of(alpha) is not None:
        return any(is_variable(alpha[key]) for key in alpha.keys())  # noqa: SIM118 (or a Series)
    if isinstance(alpha, list | tuple) or getattr(getattr(alpha, "dtype", None), "kind", "") in (
        "O",
        "U",
    ):
        return any(map(is_variable, np.atleast_1d(np.array(alpha, object)).ravel()))
    return isinstance(alpha, str) or callable(alpha) or bool(getattr(alpha, "free_symbols", None))


class Orders:
    """The distinct orders `sources`, and in `groups` which of them each state has.

    They are all expressions and numbers, or all functions of t and numbers.
    """

    def __init__(self, alpha: Any, names: Sequence[str], t0: float) -> None:
        self._whole = alpha if is_function(alpha) and np.size(alpha(t0)) > 1 else None
        entries = np.array(by_state("alpha", alpha, names), object).ravel().tolist()
        if len(entries) not in (1, len(names)):
            raise ValueError(
                f"alpha must hold one order, or one for each of the {len(names)} states "
                f"({listing(names)}), not {len(entries)}"
            )
        entries = [x if is_function(x) else expression("alpha", x) for x in entries]
        self.entries = entries * (len(names) // len(entries))
        self.sources = self.entries if self._whole else list(dict.fromkeys(entries))
        self.groups = list(
            range(len(names)) if self._whole else map(self.sources.index, self.entries)
        )
        self.has_functions = any(map(is_function, self.sources))
        for source in self.sources:
            if isinstance(source, float) and not 0 < source <= 1:
                raise ValueError(
                    f"beside a variable order, alpha must be in (0, 1], not {source:g}"
                )
            if self.has_functions and not (is_function(source) or isinstance(source, float)):
                raise ValueError("alpha cannot mix functions and expressions; use one kind")

    @property
    def texts(self) -> tuple[str, ...]:
        """For each state."""
        return tuple(
            "a function of t" if is_function(x) else f"{x:.10g}" if isinstance(x, float) else str(x)
            for x in self.entries
        )

    def evaluate(self, t: float, y: Array) -> Any:
        if self._whole:
            return self._whole(t)
        return [source(t) if is_function(source) else source for source in self.sources]
