"""What the benchmarks stand on: the broker, the processes, and the table of results."""
