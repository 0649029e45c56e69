"""Small helpers that know nothing of differential equations."""
