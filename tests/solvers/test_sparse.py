"""Large stiff systems, by each way in which a pattern can be known."""

import tracemalloc

import numpy as np
import pytest
from scipy import sparse

import fraccore as fc
from fraccore._core.linear import sparse_factors
from fraccore._support import resources


def laplacian(*sizes):
    """On a unit box with edges at 0: the matrix, two of its modes, and their rates."""
    matrix, modes, rates = sparse.csr_array((1, 1)), np.ones((2, 1)), np.zeros(2)
    for n in sizes:
        line = sparse.diags([1.0, -2, 1], [-1, 0, 1], (n, n)) * (n + 1) ** 2
        angles = np.pi * np.array([1, 7]) / (n + 1)
        waves = np.sin(np.outer(angles, np.arange(1, n + 1)))
        matrix = sparse.kronsum(line, matrix)
        modes = (modes[:, :, None] * waves[:, None, :]).reshape(2, -1)
        rates += (2 * (n + 1) * np.sin(angles / 2)) ** 2
    return sparse.csr_array(matrix), modes, rates


def written(matrix, extra=""):
    rows = (zip(matrix[[i]].indices, matrix[[i]].data, strict=True) for i in range(matrix.shape[0]))
    texts = (" + ".join(f"{value}*u{j}" for j, value in row) + extra for row in rows)
    return {f"u{i}": text for i, text in enumerate(texts)}


@pytest.mark.parametrize("way", ["constant", "function", "pattern", "model"])
@pytest.mark.parametrize(("sizes", "alpha"), [((2500,), 0.8), ((46, 45), 1), ((20, 21), 0.5)])
def test_diffusion_against_the_grids_own_solution(sizes, alpha, way):
    matrix, modes, rates = laplacian(*sizes)
    options = {
        "constant": {"jac": matrix.tocoo()},
        "function": {"jac": lambda t, y: sparse.csc_matrix(matrix)},
        "pattern": {"jac_sparsity": matrix != 0},
    }.get(way, {})
    rhs = fc.Model(written(matrix)) if way == "model" else lambda t, y: matrix @ y
    sol = fc.solve(rhs, (0, 0.5), modes.sum(axis=0), alpha, **options)
    assert (
        abs(sol.y - modes.T @ fc.mittag_leffler(-np.outer(rates, sol.t**alpha), alpha)).max() < 2e-6
    )
    assert sol.stats.steps < 80 and sol.stats.evaluations < 5000


@pytest.mark.parametrize(
    ("exchange", "orders"),
    [(1, [0.6, 0.9]), (1e6, [0.6, 0.9]), (1, np.linspace(0.6, 1, 10))],
    ids=["weak", "stiff", "many"],
)
def test_several_orders_against_the_dense_path(exchange, orders, monkeypatch):
    n, made = 60, []
    matrix, modes, _ = laplacian(n)
    factor = sparse_factors.SparseFactors.factor
    monkeypatch.setattr(
        sparse_factors.SparseFactors, "factor", lambda *a: made.append(1) or factor(*a)
    )

    def f(t, y):
        u, v = y[:n], y[n:]
        flow = exchange * (u - v) + u * v
        return np.concatenate([matrix @ u - flow + 1, 0.1 * matrix @ v + flow])

    pattern = sparse.block_array([[matrix, sparse.eye(n)], [sparse.eye(n), matrix]])
    problem = f, (0, 1), np.tile(modes[0], 2), np.repeat(orders, 2 * n // len(orders))
    dense = fc.solve(*problem, rtol=1e-8)
    assert not made
    sol = fc.solve(*problem, jac_sparsity=pattern, rtol=1e-8)
    assert made and sol.stats.steps < 2 * dense.stats.steps
    assert abs(sol(dense.t) - dense.y).max() < 1e-7


def test_a_total_over_all_states_leaves_the_pattern_sparse():
    matrix, modes, rates = laplacian(2100)
    total = " + ".join(f"u{i}" for i in range(2100))
    equations = written(matrix, " + 0.001*(total - 2*z)") | {"z": f"-{rates[0]}*z"}
    model = fc.Model(equations, definitions={"total": total})
    sol = fc.solve(model, (0, 0.1), [*modes[0], modes[0].sum() / 2], 0.8)
    exact = modes[0] * fc.mittag_leffler(-rates[0] * 0.1**0.8, 0.8)
    assert sol.y[:-1, -1] == pytest.approx(exact, abs=1e-6)


def test_with_another_derivative_a_delay_and_a_sweep():
    matrix, modes, rates = laplacian(300)
    for options in ({"derivative": "atangana-baleanu"}, {}):
        small = fc.solve(fc.Model({"y": f"-{rates[0]}*y - y(t - 0.3)"}), (0, 1), 1, 0.7, **options)
        equations = {name: f"{text} - {name}(t - 0.3)" for name, text in written(matrix).items()}
        runs = fc.solve_many(
            fc.Model(equations), (0, 1), [modes[0]] * 2, 0.7, None, [1], 1, **options
        )
        assert runs.y[0, :, 0] == pytest.approx(modes[0] * small(1), abs=1e-6)
        assert (runs.y[0] == runs.y[1]).all()


def test_nothing_is_n_by_n():
    matrix, modes, _ = laplacian(5000)
    tracemalloc.start()
    fc.solve(lambda t, y: matrix @ y, (0, 1), modes[0], 1, jac=matrix, t_eval=[1])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5000**2


def test_beyond_the_memory_it_is_refused_at_once(monkeypatch):
    monkeypatch.setattr(resources, "memory_limit", lambda: 1e8)
    with pytest.raises(ValueError, match="100,000 states would need"):
        fc.solve(lambda t, y: -y, (0, 1), np.ones(10**5), 1)
    matrix, modes, _ = laplacian(25, 25, 25)
    with pytest.raises(ValueError, match="the factors of this stiff system"):
        fc.solve(lambda t, y: matrix @ y, (0, 1e3), modes[0], 1, jac=matrix, t_eval=[1])


@pytest.mark.parametrize(
    ("rhs", "options", "message"),
    [
        (fc.Model({"y": "-y"}), {"jac_sparsity": [[1]]}, "exact Jacobian"),
        (lambda t, y: -y, {"jac_sparsity": sparse.eye(2)}, "shape"),
        (lambda t, y: -y, {"jac_sparsity": [[1]], "jac": [[1]]}, "not both"),
        (lambda t, y: -y, {"jac_sparsity": [[1]], "method": "pece", "h": 1}, "cannot use"),
    ],
)
def test_refusals(rhs, options, message):
    with pytest.raises(ValueError, match=message):
        fc.solve(rhs, (0, 1), 1, 1, **options)


@pytest.mark.parametrize(
    "options", [{"derivative": "caputo-fabrizio"}, {"events": lambda t, y: y[0] - 0.5}]
)
def test_a_large_function_with_events_or_another_derivative(options):
    sol = fc.solve(lambda t, y: -y, (0, 1), np.ones(25_000), 1, t_eval=[1], rtol=1e-3, **options)
    assert abs(sol.y - np.exp(-1)).max() < 1e-5
