"""Making and working with rule files: what `kijun criteria` does."""
