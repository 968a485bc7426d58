"""What uses many of the other layers: theory for a scenario, checks, sweeps, fits, reports."""
