"""From a movie to its metaphase: sisters, axis, faults, poles and anaphase."""
