"""The compiled core. It computes, and knows nothing of epidemics, files or SymPy."""
