"""What every layer uses: errors, units, parameters, results, files and workers."""
