"""Legends that label the curves just drawn, and leave the user's own in place."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from .panels import plain

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_OURS = "_fraccore"  # the label of a legend that a later plot may replace
_CORNERS = ("upper right", "upper left", "lower right", "lower left")


def derivative_label(derivative: str) -> str:
    name, space, conventions = derivative.partition(" ")
    return plain(name.title() + space + conventions)


def add_legends(figure: Figure, panels: Sequence[Any]) -> None:
    """One legend above the figure if it holds for all of it; else legends in the panels."""
    handles, labels = panels[0].get_legend_handles_labels()
    unlike = [panel for panel in panels if panel.get_legend_handles_labels()[1] not in (labels, [])]
    is_whole = set(panels) == set(figure.axes) and not (unlike or figure.subfigs)
    if is_whole:
        for artist in (figure, *panels):
            _remove_ours(artist)
    if is_whole and len(panels) > 1 and figure.get_constrained_layout() and not figure.legends:
        columns = max(1, int(10 * figure.get_figwidth() / (max(map(len, labels), default=0) + 6)))
        figure.legend(
            handles, labels, loc="outside upper center", ncols=columns, frameon=False
        ).set_label(_OURS)
        return
    for panel in panels:
        if _remove_ours(panel) or panel in (panels[0], *unlike):
            _label_panel(panel)


def _remove_ours(parent: Any) -> bool:
    ours = [child for child in parent.get_children() if child.get_label() == _OURS]
    for legend in ours:
        legend.remove()
    return bool(ours)


def _label_panel(panel: Any) -> None:
    from matplotlib.legend import Legend

    theirs = panel.get_legend()
    if theirs is None:
        panel.legend(frameon=False).set_label(_OURS)
        return
    shown = {text.get_text() for text in theirs.texts}
    entries = zip(*panel.get_legend_handles_labels(), strict=True)
    if unlabelled := {handle: label for handle, label in entries if label not in shown}:
        legend = panel.add_artist(Legend(panel, unlabelled, unlabelled.values(), frameon=False))
        legend.set_label(_OURS)
        panel.autoscale_view()
        legend.set_loc(min(_CORNERS, key=lambda corner: _hidden(panel, legend, corner)))


def _hidden(panel: Any, legend: Any, corner: str) -> tuple[bool, int]:
    """Whether it would cover the user's legend, which loc="best" ignores, and how many curves."""
    legend.set_loc(corner)
    box = legend.get_window_extent()
    curves = [line.get_transform().transform_path(line.get_path()) for line in panel.lines]
    return (
        box.overlaps(panel.get_legend().get_window_extent()),
        sum(curve.intersects_bbox(box, filled=False) for curve in curves),
    )
