ROUNDS = """
import contextlib, itertools, warnings
warnings.simplefilter("ignore")
blow_up, stiff = fc.Model({"y": "y**2"}), fc.Model({"y": "-1e6*y + where(t > 0.5, 1, 0)"})
chain = -1e4 * np.eye(20)
calls = [
    lambda: s.solve(),
    lambda: s.solve(events=fc.Event("I_h > 100", True), t_eval=[1, 50]),
    lambda: s.solve(method="pece", h=1),
    lambda: s.solve(method="msgdtm", h=10),
    lambda: fc.solve(stiff, (0, 1), 1, 0.5),
    lambda: fc.solve(lambda t, y: chain @ y, (0, 1), np.ones(20), 1, rtol=1e-2, jac=chain),
    lambda: fc.solve(blow_up, (0, 10), 1, 1, rtol=1e-2),
    lambda: fc.solve(lambda t, y: {}[t], (0, 1), 1, 0.5),
    lambda: fc.solve(lambda t, y: [1, 2], (0, 1), 1, 0.5, method="pece", h=0.1),
    lambda: fc.solve_many(blow_up, (0, 10), [[1], [-1]], 1, workers=1, rtol=1e-2),
]
for count in (2000, 100_000):
    warm = kb("VmRSS")
    for call in itertools.islice(itertools.cycle(calls), count):
        with contextlib.suppress(fc.SolverError, KeyError, ValueError):
            call()
print(kb("VmRSS") - warm)
"""


def test_memory_does_not_grow(peak_memory, report):
    """The smallest block that could leak, 16 bytes a solve, would add 1.6 MB."""
    growth = int(peak_memory(ROUNDS)[1]) / 1000
    report("growth over 1e5 solves, failing ones included (MB)", growth, at_most=1)
    assert growth < 1.5
