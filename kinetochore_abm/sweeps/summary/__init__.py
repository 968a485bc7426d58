"""A sweep's results, their files and their plots."""
