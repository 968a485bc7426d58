"""The stationary theory, in three steps.

1. One linker: its `distribution` at one velocity, and the `master_curve` over all. They rest on
   `law_values`, `polynomials`, `support` and `quadrature`.
2. One kinetochore: the `mean_field`, with each `branch` that a `scan` finds, and its `thresholds`.
3. Two `sisters`, and their `oscillation`.
"""
