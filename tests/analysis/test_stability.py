import math

import numpy as np
import pytest

import fraccore as fc
from fraccore.analysis import routh_hurwitz, stability

ROTATION = np.array([[0, -1], [1, 0]])


def disguised(matrix, seed=0):
    basis = np.random.default_rng(seed).normal(size=np.shape(matrix))
    return basis @ matrix @ np.linalg.inv(basis)


@pytest.mark.parametrize("critical", [0.1, 0.8, 1, 1.5, 1.99])
def test_spiral_turns_unstable_at_its_argument(critical):
    angle = critical * math.pi / 2
    spiral = math.cos(angle) * np.eye(2) + math.sin(angle) * ROTATION
    verdicts = [stability(spiral, critical + shift) for shift in (-1e-7, 0, 1e-7)]
    assert verdicts == ["stable", "marginal", "unstable"]


@pytest.mark.parametrize(
    ("matrix", "alpha", "expected"),
    [
        (-1, 1.99, "stable"),
        (-1, 2, "marginal"),
        (0, 0.5, "marginal"),
        (0, 1.5, "unstable"),
        ([[-1, 2], [1, -2]], 0.9, "marginal"),
        ([[-1, 2], [1, -2]], [0.5, 0.9], "marginal"),
        ([[-1, 0], [1, 0]], [0.9, 0.5], "marginal"),
        ([[-1, 0], [1, 0]], [0.5, 0.9], "unstable"),  # the second state grows as t^0.4
        ([[0, 1], [0, 0]], 0.9, "unstable"),
        (disguised(np.eye(3, k=1)), 0.9, "unstable"),
        (disguised(np.diag([0, 0, -1])), 0.9, "marginal"),
        (disguised(np.eye(4, k=1) - np.eye(4)), 1.999999, "stable"),
        (disguised(np.kron(np.eye(2), ROTATION)), 1, "marginal"),
        (disguised(np.kron(np.eye(2), ROTATION) + np.eye(4, k=2)), 1, "unstable"),
        (disguised(np.kron(np.eye(2), ROTATION) + np.eye(4, k=2)), 1 - 1e-9, "stable"),
        ([[-1e7, 1e7], [1e-5, -2e-5]], 0.9, "stable"),
        ([[-1e7, 1e7], [2e-5, -1e-5]], 0.9, "unstable"),
        ([[-1e7, 1e7], [1e-5, -2e-5]], [0.3, 0.9], "stable"),
        ([[-1e7, 1e7], [2e-5, -1e-5]], [0.9, 0.3], "unstable"),
        # det = s^(a + b) + 1, which is stable for a + b < 2
        (ROTATION, [2**-0.5, 2 - 2**-0.5 - 1e-6], "stable"),
        (ROTATION, [2**-0.5, 2 - 2**-0.5], "marginal"),
        (ROTATION, [2**-0.5, 2 - 2**-0.5 + 1e-6], "unstable"),
        (ROTATION, [0.01, 1.98], "stable"),
    ],
)
def test_borderline_matrices(matrix, alpha, expected):
    assert stability(matrix, alpha) == expected
    assert fc.is_stable(matrix, alpha) is (expected == "stable")


def test_rational_orders_agree_with_the_equivalent_system_of_one_order():
    random, verdicts = np.random.default_rng(1), []
    for _ in range(150):
        n = random.integers(2, 6)
        matrix = (random.normal(size=(n, n)) - 1.2 * np.eye(n)) * 10 ** random.uniform(-2, 2)
        tenths = random.integers(1, 21, n)
        ends = np.cumsum(tenths)
        chain = np.eye(ends[-1], k=1)  # each state becomes a chain of states of order 0.1
        chain[ends - 1] = 0
        chain[np.ix_(ends - 1, ends - tenths)] = matrix
        margin = abs(np.angle(np.linalg.eigvals(chain))).min() - math.pi / 20
        if abs(margin) > 1e-7:
            verdicts.append(margin > 0)
            assert fc.is_stable(matrix, tenths / 10) == (margin > 0)
    assert 30 < sum(verdicts) < len(verdicts) - 30


@pytest.mark.parametrize(
    ("alpha", "expected"),
    [(0.7, True), (0.9, False), ([2**-0.5, math.pi / 4], True), ([0.75**0.5, math.e / 3], False),
     ([0.1 * math.pi, 1.1], True), ([0.2 * math.pi, 2**0.5], False)],
)  # fmt: skip
def test_verdict_agrees_with_simulation(alpha, expected):
    model = fc.Model({"x": "x - 3*y", "y": "3*x + y"})
    solution = fc.solve(model, (0, 30), [1, 1], alpha, dy0=[0, 0])
    late = abs(solution(np.linspace(25, 30, 50))).max()
    assert late < 0.5 if expected else late > 100
    assert fc.is_stable(model.jacobian([0, 0]), alpha) == expected


@pytest.mark.parametrize(
    ("roots", "alpha", "case", "stable"),
    [
        ([-1, -2, -3], 1, "i", True),
        ([-1, 2j, -2j], 0.99, "ii", True),
        ([-1, 2j, -2j], 1, None, None),
        ([-1, 1 + 0.5j, 1 - 0.5j], 0.7, "iii", False),
        ([1, -2, -3], 0.5, "iv", False),
        ([-1, -1 + 1j, -1 - 1j], 0.9, None, None),
    ],
)
def test_cases_of_proposition_3(roots, alpha, case, stable):
    a, b, c = roots
    result = routh_hurwitz(np.poly(roots).real[1:], alpha)
    assert result.discriminant == pytest.approx(((a - b) * (a - c) * (b - c)) ** 2)
    assert (result.case, result.stable) == (case, stable)


def test_proposition_3_never_contradicts_matignon():
    random, decided = np.random.default_rng(2), 0
    for _ in range(200):
        coefficients, alpha = random.normal(1, 3, 3), random.uniform(0.05, 2)
        if (verdict := routh_hurwitz(coefficients, alpha).stable) is not None:
            decided += 1
            assert fc.is_stable(np.vstack([-coefficients, np.eye(2, 3)]), alpha) == verdict
    assert decided > 50


@pytest.mark.parametrize(
    ("matrix", "alpha", "message"),
    [([[1, 2]], 1, "square"), ([], 1, "square"), ([[np.nan]], 1, "finite"), (-1, 2.5, "alpha"),
     (np.eye(2), [1, 1, 1], "alpha"), ([[1j]], 1, "real"), (-1, {"y": 1}, "names no states")],
)  # fmt: skip
def test_refusals(matrix, alpha, message):
    with pytest.raises((ValueError, TypeError), match=message):
        fc.is_stable(matrix, alpha)
