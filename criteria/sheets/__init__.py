"""The sheet compiler.

text -> `cells`, `aligned` -> `layout`, `table_faults` (rows)
wording -> `tokens` -> `remarks`, `ellipsis` -> `grammar`, `statements`, `sentences`, `clauses` (a condition)
rows -> `compiler` (criteria) -> `plausibility` (doubts)
"""
