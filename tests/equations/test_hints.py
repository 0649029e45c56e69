"""A name is offered only for a likely misspelling."""

import pytest

from fraccore._support.names import suggestion

KNOWN = ["cos", "sin", "max", "log", "exp", "sqrt", "tanh", "beta", "gamma", "I_h", "Iraq"]


@pytest.mark.parametrize(
    "name", ["cosh", "asin", "floor", "besselj", "zeta", "log2", "digamma", "atanh", "Iran", "x"]
)
def test_another_word_gets_the_list(name):
    assert suggestion(name, KNOWN).startswith("Known names: cos, sin")


@pytest.mark.parametrize(
    ("typed", "meant"),
    [("epx", "exp"), ("sqr", "sqrt"), ("Cos", "cos"), ("betta", "beta"), ("gamna", "gamma")],
)
def test_a_slip_gets_the_name(typed, meant):
    assert suggestion(typed, KNOWN) == f"Did you mean {meant!r}?"
