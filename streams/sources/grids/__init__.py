"""Reading grids (GRIB2, CF NetCDF, JSON and CSV) into tiles, and JMA's annexes into tables."""

from streams.sources.grids.annex_files import read_annex
from streams.sources.grids.reader import is_grid, is_grid_content, read_grid, read_grid_content

__all__ = ["is_grid", "is_grid_content", "read_annex", "read_grid", "read_grid_content"]
