"""What brings data in: files of readings, grids, and live feeds. Each ends in the same records."""
