"""Figures of solutions."""

import numpy as np
import pytest
from matplotlib import pyplot

import fraccore as fc


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


def test_a_labelled_panel_per_state_and_one_legend():
    first, second = (fc.scenario("tuberculosis").solve(alpha=order) for order in (1, 0.9))
    figure = first.plot(second)
    assert [panel.get_ylabel() for panel in figure.axes] == ["$S$", "$I_{L}$", "$I_{A}$"]
    for panel in figure.axes:
        assert (panel.get_xlabel(), panel.get_legend()) == ("$t$", None)
        assert [line.get_linestyle() for line in panel.lines] == ["-", "--"]
    (legend,) = figure.legends
    assert [text.get_text() for text in legend.texts] == [r"$\alpha$ = 1", r"$\alpha$ = 0.9"]


def test_curves_are_smooth_and_true(solution):
    t, z = solution.plot(states="z").axes[0].lines[0].get_data()
    assert np.diff(t).max() < 2.5 / 100
    np.testing.assert_allclose(z, np.sin(t), atol=1e-9)


def test_all_states_in_the_users_axes(solution):
    figure, panel = pyplot.subplots()
    assert solution.plot(axes=panel, labels="run") is figure
    assert [text.get_text() for text in panel.get_legend().texts] == ["$x$, run", "$z$, run"]


def test_a_solution_that_lacks_a_state_is_named(solution):
    with pytest.raises(ValueError, match="has no state 'x'"):
        solution.plot(fc.scenario("dengue").solve())
    assert not pyplot.get_fignums()


def texts(legend):
    return [text.get_text() for text in legend.texts]


@pytest.mark.parametrize("layout", [None, "constrained", "tight"])
def test_each_of_the_users_axes_is_labelled_and_their_legends_stay(solution, layout):
    figure, (left, right) = pyplot.subplots(1, 2, layout=layout)
    (line,) = right.plot([0, 1], label="data")
    theirs = figure.legend([line], ["mine"]), right.legend()
    solution.plot(states="x", axes=left, labels="first")
    solution.plot(states="x", axes=right, labels="second")
    solution.plot(states="z", axes=right, labels="third")
    assert (*figure.legends, right.get_legend()) == theirs
    (added,) = right.artists
    assert (texts(left.get_legend()), texts(added)) == (["first"], ["second", "third"])
    assert not added.get_window_extent().overlaps(theirs[1].get_window_extent())


def test_a_second_plot_into_all_panels_extends_the_legend(solution):
    figure = solution.plot(labels="first")
    solution.plot(axes=figure.axes, labels="second")
    assert list(map(texts, figure.legends)) == [["first", "second"]]


def test_subfigures(solution):
    figure = pyplot.figure(layout="constrained")
    for part, label in zip(figure.subfigures(2), "ab", strict=True):
        assert solution.plot(axes=part.subplots(1, 2), labels=label) is figure
    figure.draw_without_rendering()
    assert [texts(panel.get_legend()) for panel in figure.axes[::2]] == [["a"], ["b"]]


@pytest.mark.parametrize("labels", [np.array(["1.0", "0.5"]), np.array([1, 0.5])])
def test_labels_in_an_array(solution, labels):
    assert texts(solution.plot(solution, labels=labels).legends[0]) == ["1.0", "0.5"]


def test_a_notebook_shows_a_figure_once(solution, monkeypatch):
    figure = solution.plot()
    monkeypatch.setattr(pyplot, "get_backend", lambda: "module://matplotlib_inline.backend_inline")
    assert pyplot.get_fignums()  # shown at the cell's end, unless it is the cell's value
    assert figure._repr_mimebundle_(include=None, exclude=None) is None
    assert not pyplot.get_fignums()
