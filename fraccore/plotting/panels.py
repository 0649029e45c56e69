"""The look that all figures share: a labelled panel per state, and one legend."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from .._support.extras import require
from .._support.files import PathLike, atomic_write
from .._support.groups import base_names, rows_in
from .._support.names import index_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_PANELS = 24
# Okabe and Ito's colours, which colour-blind readers can tell apart; the dashes serve in print.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
DASHES = ("-", "--", "-.", ":")
# Journals ask for 300 dots per inch, and refuse the Type 3 fonts that Matplotlib embeds otherwise.
_FOR_PRINT = {"savefig.dpi": 300, "pdf.fonttype": 42, "ps.fonttype": 42}


def curve_style(index: int) -> dict[str, Any]:
    return {
        "color": COLOURS[index % len(COLOURS)],
        "linestyle": DASHES[index % len(DASHES)],
        "linewidth": 1.6,
    }


def plain(text: str) -> str:
    """Text that Matplotlib shows as it is."""
    return text.replace("$", r"\$")


def typeset(name: str) -> str:
    """S_h with its subscript; any longer name as it is."""
    match = re.fullmatch(r"([A-Za-z])(?:_([A-Za-z0-9]+)|(\d+))?", name)
    if match is None:
        return plain(name)
    subscript = match[2] or match[3]
    return f"${match[1]}_{{{subscript}}}$" if subscript else f"${name}$"


def total_label(name: str, names: Sequence[str]) -> str:
    return typeset(name) + ", all groups" * (name in rows_in(names))


def chosen_states(states: Any, names: Sequence[str]) -> list[str]:
    if states is None:
        states = base_names(names)
    chosen = [
        state if state in rows_in(names) else names[index_of(state, names)]
        for state in ([states] if isinstance(states, str) else states)
    ]
    if not 0 < len(chosen) <= MOST_PANELS:
        raise ValueError(
            f"a figure takes 1 to {MOST_PANELS} states, not {len(chosen)}; choose some with "
            "states=[...] (--states)"
        )
    return chosen


def _close_when_shown(figure: Figure, **_: object) -> None:
    """A notebook shows a cell's value, which calls this, and then every figure that is open."""
    pyplot = require("matplotlib.pyplot", "plot")
    if "inline" in pyplot.get_backend():
        pyplot.close(figure)


def panels(labels: Sequence[str], axes: Any = None) -> tuple[Figure, list[Any]]:
    """A figure with a panel against time for each label, or the user's `axes` labelled so."""
    if axes is None:
        pyplot = require("matplotlib.pyplot", "plot")
        columns = 2 if len(labels) == 4 else min(len(labels), 3 if len(labels) <= 12 else 4)
        rows = math.ceil(len(labels) / columns)
        size = (max(3.3 * columns, 5), max(2.5 * rows + 0.4, 3.4))
        figure = pyplot.figure(figsize=size, layout="constrained")
        axes = [figure.add_subplot(rows, columns, i + 1) for i in range(len(labels))]
        for panel in axes:
            panel.spines[["top", "right"]].set_visible(False)
            panel.grid(alpha=0.25, linewidth=0.6)
            panel.margins(x=0)
            panel.ticklabel_format(useOffset=False)
    chosen = list(np.ravel(axes))
    for panel in chosen:
        if not isinstance(panel, require("matplotlib.axes", "plot").Axes):
            raise TypeError(f"axes must be Matplotlib Axes, not {type(panel).__name__}")
    if len(chosen) < len(labels):
        raise ValueError(f"axes must hold {len(labels)} panels, one per state, not {len(chosen)}")
    for panel, label in zip(chosen, labels, strict=False):
        panel.set(xlabel="$t$", ylabel=label)
    figure = chosen[0].figure.figure  # the whole figure, not a SubFigure
    figure._repr_mimebundle_ = partial(_close_when_shown, figure)
    return figure, chosen[: len(labels)]


def image_format(path: PathLike) -> str:
    canvas = require("matplotlib.backend_bases", "plot").FigureCanvasBase
    kind = os.path.splitext(path)[1][1:].lower()
    if kind not in canvas.get_supported_filetypes():
        raise ValueError(f"{os.fspath(path)}: the name of a plot ends in .png, .pdf, .svg or such")
    return kind


def save_figure(figure: Figure, path: PathLike) -> None:
    """Write the figure whole or not at all, and close it."""
    pyplot = require("matplotlib.pyplot", "plot")
    with atomic_write(path) as file, pyplot.rc_context(_FOR_PRINT):
        figure.savefig(file, format=image_format(path))
    pyplot.close(figure)
