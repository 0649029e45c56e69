"""Solutions saved whole."""

from pathlib import Path

import numpy as np
import pytest
from reference import DECAY
from scipy.special import erfcx

import fraccore as fc

FIXTURE = Path(__file__).parents[1] / "fixtures/solution-1.npz"


def test_format_1_opens_whole():
    loaded, t = fc.Solution.load(FIXTURE), np.linspace(0, 2.5, 41)
    assert (loaded.names, loaded.method, loaded.stats.steps) == (("x", "z"), "radau", 49)
    assert loaded.alpha.tolist() == [0.5, 2]
    np.testing.assert_allclose(loaded(t), [1.5 * erfcx(np.sqrt(t)), np.sin(t)], atol=1e-8)
    np.testing.assert_allclose(loaded.t_events, [[np.pi / 6]], atol=1e-8)
    np.testing.assert_allclose(loaded.y_events, [[[1.5 * erfcx((np.pi / 6) ** 0.5), 0.5]]], 1e-8)


@pytest.mark.parametrize("method", ["radau", "pece", "msgdtm", "rk4"])
def test_dense_output_survives(tmp_path, method):
    options = {} if method == "radau" else {"h": 0.1}
    saved, t = fc.solve(DECAY, (0, 2), 1, 1, method=method, **options), [0.03, 1.234, 2]
    saved.save(tmp_path / "run.npz")
    loaded = fc.Solution.load(tmp_path / "run.npz")
    assert np.array_equal(loaded(t), saved(t))
    assert (loaded.stats, repr(loaded), loaded.t_events) == (saved.stats, repr(saved), None)


def test_events_survive_with_one_that_never_happened(tmp_path, solve):
    solve(events=["z - 0.5", "z - 2"]).save(tmp_path / "run.npz")
    loaded = fc.Solution.load(tmp_path / "run.npz")
    assert loaded.t_events[0] == pytest.approx([np.pi / 6])
    assert [states.shape for states in loaded.y_events] == [(1, 2), (0, 2)]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": 3}, "upgrade fraccore"),
        ({"format": "one"}, "does not give its format"),
        ({"kind": "ensemble"}, "ensemble"),
        ({"names": np.array(["x", "z"], object)}, "allow_pickle"),
        ({"y": np.zeros((2, 3))}, "shape"),
        ({"pieces": np.zeros(3)}, "pieces"),
        ({"facts": "{"}, "damaged"),
    ],
)
def test_wrong_contents(tmp_path, change, message):
    with np.load(FIXTURE, allow_pickle=False) as arrays:
        np.savez(tmp_path / "run.npz", **{**arrays, **change})
    with pytest.raises(ValueError, match=f"run.npz.*{message}"):
        fc.Solution.load(tmp_path / "run.npz")


@pytest.mark.parametrize("length", [0, 100, -30])
def test_a_file_cut_short(tmp_path, length):
    (tmp_path / "run.npz").write_bytes(FIXTURE.read_bytes()[:length])
    with pytest.raises(ValueError, match="not a whole"):
        fc.Solution.load(tmp_path / "run.npz")


def test_one_changed_bit_in_a_header_cannot_shift_the_numbers(tmp_path):
    path = tmp_path / "run.npz"
    fc.solve(DECAY, (0, 1), 1, 0.5, t_eval=np.linspace(0, 1, 2000)).save(path)
    content = bytearray(path.read_bytes())
    header_length = content.index(b"\x93NUMPY", content.index(b"y.npy")) + 8
    content[header_length] ^= 16
    path.write_bytes(content)
    with pytest.raises(ValueError, match="damaged"):
        fc.Solution.load(path)


@pytest.mark.parametrize("name", ["run.npz", "run.csv"])
def test_a_failed_save_leaves_the_old_file_and_no_other(tmp_path, monkeypatch, solution, name):
    def full(descriptor):
        raise OSError("the disk is full")

    (tmp_path / name).write_text("old")
    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(OSError, match="full"):
        solution.save(tmp_path / name)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
