"""Rows, numbers and dates as spreadsheets save them, for every reader of a table: readings, grids, annexes."""
