"""What a fit must match, and the runs that it makes for that."""
