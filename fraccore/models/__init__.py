"""The epidemic models that ship. Each takes parameter values as keywords."""

from .epidemics import SEIR, SIR, Dengue, Leptospirosis, Tuberculosis

__all__ = ["SEIR", "SIR", "Dengue", "Leptospirosis", "Tuberculosis"]
