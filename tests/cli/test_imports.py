"""What a new interpreter meets when it imports the package."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import fraccore as fc


def python(*words, cwd=None):
    return subprocess.run([sys.executable, *words], cwd=cwd, capture_output=True, text=True)


def test_import_loads_nothing_heavier_than_numpy():
    loaded = set(python("-c", "import sys, fraccore; print(*sys.modules)").stdout.split())
    assert "fraccore" in loaded
    assert not loaded & {"scipy", "sympy", "pandas", "matplotlib"}


def test_an_unbuilt_copy_says_how_to_build_it(tmp_path):
    built = shutil.ignore_patterns("*.so", "*.pyd", "*.c", "__pycache__")
    shutil.copytree(Path(fc.__file__).parent, tmp_path / "fraccore", ignore=built)
    # -S keeps an editable install from supplying the extensions.
    assert "pip install -e ." in python("-S", "-E", "-c", "import fraccore", cwd=tmp_path).stderr


def test_the_exit_status_reaches_the_shell():
    result = python("-m", "fraccore", "solve", "denge")
    assert (result.returncode, len(result.stderr.splitlines())) == (1, 1)


def test_a_missing_extra_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        fc.scenario("dengue").solve().to_frame()
