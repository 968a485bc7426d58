"""From laws in Python to numba code, and the cache of compiled kernels."""
