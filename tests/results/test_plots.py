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
