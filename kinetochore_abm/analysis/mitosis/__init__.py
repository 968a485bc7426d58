"""What a whole cell shows: its plate, where its metaphase ends, and its anaphase."""
