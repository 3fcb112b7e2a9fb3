"""The state machine that the worker, `replay`, `watch` and the demo all drive. Start at `judging.py`."""
