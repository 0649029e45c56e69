"""Where results can be saved."""

import os
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import fraccore as fc

pytestmark = pytest.mark.parametrize("suffix", [".csv", ".npz"])


def test_a_read_only_file_is_kept(tmp_path, solution, suffix):
    path = tmp_path / f"run{suffix}"
    path.write_text("precious")
    path.chmod(0o444)
    with pytest.raises(PermissionError, match="the file is read-only"):
        solution.save(path)
    assert path.read_text() == "precious"


def test_a_named_pipe_is_written_through(tmp_path, solution, suffix):
    pipe, copy = tmp_path / f"pipe{suffix}", tmp_path / f"copy{suffix}"
    os.mkfifo(pipe)
    with ThreadPoolExecutor(1) as pool:
        saved = pool.submit(solution.save, pipe)
        copy.write_bytes(pipe.read_bytes())
        saved.result()
    assert pipe.is_fifo()
    np.testing.assert_array_equal(fc.Solution.load(copy).y, solution.y)


@pytest.mark.parametrize("stem", ["流" * 80, "a" * 251], ids=["wide", "longest"])
def test_long_names(tmp_path, solution, stem, suffix):
    solution.save(tmp_path / (stem + suffix))
    (path,) = tmp_path.iterdir()
    np.testing.assert_array_equal(fc.Solution.load(path).y, solution.y)
