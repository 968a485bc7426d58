"""Whether a series oscillates, and its period, regularity, amplitude and phase."""
