"""Each cell on its own, and conditions compared with the cell as the replicate."""
