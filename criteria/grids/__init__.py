"""Judging on grids: annex tables, the tiles that an office holds, clusters and the soil tanks."""
