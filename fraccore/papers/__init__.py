"""The figures and the printed numbers of the five papers, computed again."""

from collections.abc import Callable

from . import dengue, leptospirosis, tuberculosis
from .results import Reproduction

REPRODUCTIONS: dict[str, Callable[[], Reproduction]] = {
    "dengue": dengue.reproduce,
    "leptospirosis-endemic": leptospirosis.endemic,
    "leptospirosis-disease-free": leptospirosis.disease_free,
    "leptospirosis-msgdtm": leptospirosis.transform,
    "leptospirosis-hpm": leptospirosis.homotopy,
    "tuberculosis": tuberculosis.reproduce,
}
