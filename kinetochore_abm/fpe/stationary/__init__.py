"""The stationary theory: one linker, the mean field, and the idealised oscillation."""
