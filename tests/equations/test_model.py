"""`Model` as an object."""

import pickle

import numpy as np
import pytest

import fraccore as fc
from fraccore.equations.model import compiled

MODEL = fc.Model(
    {"S": "-beta*S*I/N", "I": "beta*S*I/N - t"},
    {"beta": 2},
    definitions={"N": "S + I"},
    infected=["I"],
)


def test_it_takes_names_and_columns():
    assert MODEL(1, {"I": 1, "S": 3}).tolist() == [-1.5, 0.5]
    assert MODEL([1, 0], [[3, 1], [1, 1]]).tolist() == [[-1.5, -1], [0.5, 1]]
    with pytest.raises(ValueError, match="2 states"):
        MODEL(0, [1, 2, 3])


def test_it_is_immutable():
    with pytest.raises(AttributeError, match="immutable"):
        MODEL.states = ()
    with pytest.raises(TypeError):
        MODEL.params["beta"] = 1
    MODEL.equations.clear()
    assert list(MODEL.equations) == ["S", "I"]


def test_with_params_shares_the_compiled_part_and_leaves_the_original():
    other = MODEL.with_params(beta=4)
    assert other(0, [1, 1]).tolist() == [-2, 2]
    assert MODEL(0, [1, 1]).tolist() == [-1, 1]
    assert compiled(other).rhs.tape is compiled(MODEL).rhs.tape
    assert other != MODEL
    with pytest.raises(ValueError, match="Did you mean 'beta'"):
        MODEL.with_params(bta=1)


@pytest.mark.parametrize("model", [MODEL.with_params(beta=3), fc.models.Dengue(b=0.6)])
def test_pickling(model):
    copy, y = pickle.loads(pickle.dumps(model)), np.arange(len(model.states)) + 1
    assert (copy, hash(copy), type(copy)) == (model, hash(model), type(model))
    assert copy(1, y).tolist() == model(1, y).tolist()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (({},), "empty"),
        ((["-y"],), "mapping"),
        (({"y": None},), "equation of y"),
        (({"t": "1"},), "is the time"),
        (({"a b": "1"},), "cannot name"),
        (({"y": "y"}, {"y": 1}), "both"),
        (({"y": "y"}, {"k": "1"}), "parameter k"),
        (({"y": "y"}, {"k": np.nan}), "finite"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises((ValueError, TypeError), match=message):
        fc.Model(*arguments)


def test_latex_and_repr():
    model = fc.Model({"S_h": "-beta*S_h"}, {"beta": 2})
    assert r"D^{\alpha} S_{h} &= - S_{h} \beta" in model._repr_latex_()
    assert repr(model) == "<Model of S_h; beta=2>"
