"""Builds the Cython extensions. The metadata is in pyproject.toml.

FRACCORE_CHECKED=1 turns on Cython's bounds checks and keeps debug symbols.
FRACCORE_NO_EXTENSIONS=1 leaves them out, for the Makefile, which then builds them in place.
"""

import os
from pathlib import Path

import numpy
from Cython.Build import cythonize
from setuptools import Extension, setup

CHECKED = os.environ.get("FRACCORE_CHECKED") == "1"
WORKERS = min(os.cpu_count() or 1, 8)
GENERATED = Path("build", "checked" if CHECKED else "cython")
SHARED_UTILITIES = "fraccore._core.cython_shared"  # memoryview code, compiled once for all modules

DIRECTIVES = {
    "language_level": 3,
    "boundscheck": CHECKED,
    "initializedcheck": CHECKED,
    "wraparound": False,
    "cdivision": True,
    "auto_pickle": False,
}
# No -march=native and no -ffast-math: the build runs on any processor of its architecture, and
# picks its vector instructions at run time.
FLAGS = ["-O1", "-g"] if CHECKED else ["-O3", "-g0"]


def extension(name: str, source: Path) -> Extension:
    return Extension(
        name,
        [str(source)],
        include_dirs=["fraccore/_core", numpy.get_include()],
        define_macros=[("NPY_NO_DEPRECATED_API", "NPY_1_22_API_VERSION")],
        extra_compile_args=[*FLAGS, "-Wall", "-fno-math-errno"],
        depends=sorted(map(str, Path("fraccore/_core").glob("*.h"))),
    )


def extensions() -> list[Extension]:
    sources = sorted(Path("fraccore").rglob("*.pyx"))
    modules = [extension(".".join(source.with_suffix("").parts), source) for source in sources]
    modules.append(extension(SHARED_UTILITIES, GENERATED / "cython_shared.c"))
    GENERATED.mkdir(parents=True, exist_ok=True)
    return cythonize(
        modules,
        build_dir=str(GENERATED),
        compiler_directives=DIRECTIVES,
        shared_utility_qualified_name=SHARED_UTILITIES,
        nthreads=WORKERS,
    )


if __name__ == "__main__":  # Cython's worker processes may import this file
    setup(
        ext_modules=[] if os.environ.get("FRACCORE_NO_EXTENSIONS") == "1" else extensions(),
        options={"build_ext": {"parallel": WORKERS}},
    )
