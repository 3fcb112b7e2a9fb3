"""Delivery of alerts to other systems: at least once, in order, and to each target at its own pace.

A `Delivery` sends what a `Subscription` wants to one `Target`. A `Follower` feeds it from Kafka, and an
`Outbox` does in a process with no broker.
"""
