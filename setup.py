"""Builds the Cython extensions. The metadata is in pyproject.toml.

FRACCORE_CHECKED=1 turns on Cython's bounds checks and keeps debug symbols.
"""

import os
from pathlib import Path

import numpy
from Cython.Build import cythonize
from setuptools import Extension, setup

CHECKED = os.environ.get("FRACCORE_CHECKED") == "1"
WORKERS = min(os.cpu_count() or 1, 8)
GENERATED = Path("build", "checked" if CHECKED else "cython")
SHARED_UTILITIES = "fraccore._cython_shared"  # memoryview code, compiled once for all modules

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
        include_dirs=["fraccore", numpy.get_include()],
        define_macros=[("NPY_NO_DEPRECATED_API", "NPY_1_22_API_VERSION")],
        extra_compile_args=[*FLAGS, "-Wall", "-fno-math-errno"],
        depends=sorted(map(str, Path("fraccore").glob("*.h"))),
    )


extensions = [
    extension(f"fraccore.{source.stem}", source)
    for source in sorted(Path("fraccore").glob("*.pyx"))
]
extensions.append(extension(SHARED_UTILITIES, GENERATED / "_cython_shared.c"))
GENERATED.mkdir(parents=True, exist_ok=True)

setup(
    ext_modules=cythonize(
        extensions,
        build_dir=str(GENERATED),
        compiler_directives=DIRECTIVES,
        shared_utility_qualified_name=SHARED_UTILITIES,
    ),
    options={"build_ext": {"parallel": WORKERS}},
)
