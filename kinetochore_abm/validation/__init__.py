"""What the theory predicts for a scenario, and checking a run against it."""
