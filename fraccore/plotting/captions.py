"""Captions, for figures that travel without their text."""

from __future__ import annotations

import textwrap
from typing import TYPE_CHECKING

from .panels import plain

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_CHARACTERS_PER_INCH = 14


def captioned(figure: Figure, text: str) -> Figure:
    width = int(_CHARACTERS_PER_INCH * figure.get_figwidth())
    figure.supxlabel(plain(textwrap.fill(text, width)), fontsize=8.5, color="0.25")
    return figure
