"""From a table's rows to each cell's pairs, on even frames and in µm and s."""
