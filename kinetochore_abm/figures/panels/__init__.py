"""The panels that figures of runs are made of."""
