"""A trajectory against the mean-field theory of its own scenario.

A row agrees if the measurement lies within an allowance, plus the sampling error, of the
prediction. The sampling error is that at 99.9 %, and at 99.99 % for the tips' balance relations.
The warm-up is left out, and so is any further start in which the `record` has not settled.

`check_run` chooses the rows, and each module states the allowances of its own:

- `clamped` and `merotelic`, for a clamped velocity;
- `loaded`, for the balance of forces and for one kinetochore under a constant force;
- `sisters`, for two;
- `tip_balance` and `tip_rows`, for recorded tips;
- `scaled`, for a new run with thousands of tips.

The rows of the stationary theory need its assumptions, permanent linkers, and tips clear of the
poles. The balance of forces holds whatever the tips do, so alone it gives no verdict unless it
fails. The conditions on free runs are empirical, from runs over wide parameters. The rows of two
sisters are bounds, and weak ones, so tip laws are tested sharply only at a clamped velocity or
with recorded tips.
"""

from kinetochore_abm.validation.checks.check_result import Check
from kinetochore_abm.validation.checks.check_run import check

__all__ = ["Check", "check"]
