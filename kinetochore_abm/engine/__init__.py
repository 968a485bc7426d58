"""How a spindle gets from one scheduled time to the next: in plain Python, or compiled."""
