"""Delivery of alerts to other systems: at least once, in order, and to each target at its own pace.

An alert passes a `Subscription`, and a `Courier` carries it to one `Target` until that takes it.
"""
