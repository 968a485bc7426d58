"""The time-dependent Fokker-Planck equation, coupled to the kinetochores' balance of forces.

`solver` finds the attractors, by running an `evolution` until `settling` sees one. Each step of it
is made by `transport`, on the cells of a `grid` and with the laws in `law_tables`.
"""
