"""The Faust worker.

    observations, grids -> route -> log (by forecast office) -> judge -> alerts, levels

The log is the journal. Readings, tiles, ticks and rules all pass through it, so judging it again from a
checkpoint gives the same alerts, byte for byte. `router`, `shard` and `judging` do the work and know no
broker; `agents` delivers their results in a safe order; `service` starts and stops it all.
"""
