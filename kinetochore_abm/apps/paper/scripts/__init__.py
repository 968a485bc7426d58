"""A script for each figure, table or claim."""
