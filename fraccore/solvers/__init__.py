"""`solve`, its argument checks, one module per method, and `Solution`."""
