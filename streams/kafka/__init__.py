"""Kafka as every command uses it: the connection, the topics, and records in and out."""

from streams.kafka.connection import Connection, Sasl
from streams.kafka.creation import MissingTopics
from streams.kafka.publishing import publish, publish_all
from streams.kafka.reading import read_topic
from streams.kafka.topics import Topics

__all__ = ["Connection", "MissingTopics", "Sasl", "Topics", "publish", "publish_all", "read_topic"]
