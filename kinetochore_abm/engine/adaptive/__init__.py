"""The tuned kernel: a predictor-corrector method with adaptive steps.

It names no plugin: `laws` stands for a scenario's sums.

One step, from `stepping.advance`:

1. Predict that each kinetochore keeps its velocity.
2. `tips`: move all tips along that prediction in one vectorised pass, then take sub-steps for the
   few that had an event or changed quickly.
3. `balance`: solve the kinetochores' force balance at the end of the step.
4. Keep the step if the prediction was close, on the scale that `scales` reads off the laws, and
   choose the next step from how close it was.
5. `waiting`: correct the time that tips spent at the kinetochore.
"""
