"""A law's Python code: all that it uses, and what it may not do."""
