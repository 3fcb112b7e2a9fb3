"""The sheet compiler: text -> `layout` (rows) -> `tokens` -> `grammar` (conditions) -> `compiler` (criteria)."""
