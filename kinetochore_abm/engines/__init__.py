"""How a spindle gets from one scheduled time to the next: `agents` and `compiled`."""
