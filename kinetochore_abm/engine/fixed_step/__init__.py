"""The general method: the objects' own methods, compiled, with fixed steps. It runs every law."""
