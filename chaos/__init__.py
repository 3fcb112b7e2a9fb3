"""Fault runs: real data through real Kafka while things die, compared with a run in which nothing does.

`story` is the input, cut into a chapter for each fault. `stage` is one installation of kijun, and `faults`
and `upgrade` are what happens to it, as `plans` deals them out. `checking` holds what came out against the
promise, and `runs` puts it all in order.
"""
