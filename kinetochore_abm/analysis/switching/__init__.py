"""Changes of direction, the states of a pair, and the runs between them."""
