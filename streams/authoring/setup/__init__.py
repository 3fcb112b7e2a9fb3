"""`kijun setup`: one directory with all that some areas need. docs/setup.md describes it."""
