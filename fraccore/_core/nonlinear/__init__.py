"""Solvers of the stage equation Y = known + M f(t, Y)."""
