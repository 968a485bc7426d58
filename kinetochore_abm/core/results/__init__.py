"""What results are made of: estimates, notes and tables."""
