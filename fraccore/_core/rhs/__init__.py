"""Right-hand sides: users' functions, and tapes of equations."""
