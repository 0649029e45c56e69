"""`Solution` in memory."""

import pickle

import numpy as np
import pytest
from scipy.special import erfcx

import fraccore as fc


def test_indexing(solution):
    np.testing.assert_allclose(solution["z"], np.sin(solution.t), atol=1e-9)
    assert solution[-1].tolist() == solution["z"].tolist()
    assert "x" in solution
    with pytest.raises(KeyError, match="Did you mean 'x'"):
        solution["X"]


def test_values_between_the_steps(solution):
    t = np.array([[2.2, 1e-5, 0], [0.3, 2.5, 1]])
    np.testing.assert_allclose(solution(t), [erfcx(np.sqrt(t)), np.sin(t)], atol=1e-9)
    assert solution(1).shape == (2,)
    assert solution([]).shape == (2, 0)
    assert np.array_equal(solution(solution.t), solution.y)


@pytest.mark.parametrize("t", [-0.01, 2.51, np.nan])
def test_it_never_extrapolates(solution, t):
    with pytest.raises(ValueError, match="span"):
        solution(t)


def test_with_t_eval_only_those_times_are_known(solve):
    kept = solve(t_eval=[0.1, 0.3, 2])
    assert kept(0.1 + 0.2)[1] == pytest.approx(np.sin(0.3), rel=1e-6)
    with pytest.raises(ValueError, match="t_eval"):
        kept(1)
    assert repr(kept) == "<Solution of x, z at 3 times from 0.1 to 2; radau, alpha (0.5, 2)>"


def test_the_frame_is_a_labelled_copy(solution):
    frame = solution.to_frame()
    assert (frame.index.name, list(frame)) == ("t", ["x", "z"])
    assert np.array_equal(frame.reset_index().T, [solution.t, *solution.y])
    frame.iloc[0, 0] = 7
    assert solution.y[0, 0] == 1


def test_pickling_keeps_a_model_and_leaves_a_function_out(solve):
    assert pickle.loads(pickle.dumps(solve())).error_estimate().max() < 1e-5
    copy = pickle.loads(pickle.dumps(fc.solve(lambda t, y: -y, (0, 2), 1, 0.5)))
    assert copy(1)[0] == pytest.approx(erfcx(1), rel=1e-6)
    with pytest.raises(ValueError, match="without its right-hand side"):
        copy.error_estimate()
