"""What a fit found, and the folder that holds it."""
