"""A law's Python code: all that it uses, what it may not do, and what its arithmetic means."""
