"""Imports of optional dependencies that say how to install what is missing."""

import importlib
from typing import Any


def require(module: str, extra: str) -> Any:
    """Import `module`, which the extra called `extra` installs."""
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        package = module.partition(".")[0]
        raise ImportError(
            f"this needs {package}, which is not installed. Run 'pip install {package}', or "
            f"'pip install \".[{extra}]\"' in the fraccore checkout."
        ) from error
