"""Fault runs: real data through real Kafka while things fail, compared with a run in which nothing does.

`workload` is the input, cut into a period for each fault. An `experiment` sends one period to an `installation`
of kijun while one of the `faults`, or the `upgrade`, is injected. `plans` chooses their order, `checking` tests
the output against the guarantee, and `runs` drives it all.
"""
