"""What is unsafe about topics as they are, whoever made them."""

import logging
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass

from aiokafka.admin import AIOKafkaAdminClient
from aiokafka.admin.config_resource import ConfigResource, ConfigResourceType
from aiokafka.errors import KafkaError

from criteria.errors import counted
from criteria.times import DAY, HOUR
from streams.kafka.connection import Connection
from streams.kafka.topics import BATCH_OVERHEAD, LETTER_BYTES, VALUE_BYTES, Topics

log = logging.getLogger(__name__)

SAFE_REPLICAS = 3
_WEEK_MS = 7 * DAY * 1000


@dataclass(frozen=True)
class TopicState:
    partitions: int
    replicas: int  # of the partition that has fewest
    settings: Mapping[str, str]  # empty where the login may not read them

    def number(self, setting: str) -> int | None:
        """None for no limit, and where the cluster does not tell."""
        text = self.settings.get(setting) or ""
        return int(text) if text.isdigit() else None


@dataclass(frozen=True)
class Inspection:
    topics: Topics
    states: Mapping[str, TopicState]

    @property
    def problems(self) -> list[str]:
        """A line for each, with all the topics that have it."""
        found = defaultdict(list)
        for name, state in self.states.items():
            for problem in (*_replica_problems(state), *self._setting_problems(name, state)):
                found[problem].append(name)
        counts = {self.states[name].partitions for name in self.topics.sharded if name in self.states}
        if len(counts) > 1:
            found["their numbers of partitions differ, so no worker starts"] += self.topics.sharded
        return [f"{', '.join(names)}: {problem}" for problem, names in found.items()]

    def value_bytes(self, topic: str) -> int:
        """The largest value to send to it."""
        limit = self.states[topic].number("max.message.bytes")
        return min(limit - BATCH_OVERHEAD, LETTER_BYTES) if limit else VALUE_BYTES

    def _setting_problems(self, name: str, state: TopicState) -> Iterator[str]:
        if not state.settings:
            yield "the settings are unchecked, since this login may not read them. Allow it DescribeConfigs"
            return
        wanted, policy = self.topics.settings(name), state.settings.get("cleanup.policy", "")
        if "cleanup.policy" in wanted:
            if "delete" in policy:
                yield f"cleanup.policy is {policy}, so what is still current gets deleted. Set compact"
        elif "compact" in policy:
            yield f"cleanup.policy is {policy}, so only the last record of each key is kept. Set delete"
        elif name in (*self.topics.inputs, self.topics.log, self.topics.alerts):
            yield from _retention_problems(state, int(wanted.get("retention.ms", _WEEK_MS)))

        is_timed = name in (*self.topics.inputs, self.topics.log)
        if is_timed and state.settings.get("message.timestamp.type") == "CreateTime":
            yield (
                "message.timestamp.type is CreateTime, so a writer's wrong clock can reorder records or have "
                "them deleted unread. Set LogAppendTime"
            )
        needed = VALUE_BYTES + BATCH_OVERHEAD
        if (limit := state.number("max.message.bytes")) and limit < needed:
            yield f"max.message.bytes is {limit}, so a large record stops its writer. Set {needed} or more"


async def inspect_topics(connection: Connection, names: Iterable[str]) -> Inspection:
    """Of those that exist."""
    async with connection.admin() as admin:
        # Not by name, which can make the broker create it.
        described = {topic["topic"]: topic["partitions"] for topic in await admin.describe_topics()}
        present = [name for name in names if described.get(name)]
        settings = await _settings(admin, present)
    states = {
        name: TopicState(
            len(described[name]),
            min(len(partition["replicas"]) for partition in described[name]),
            settings.get(name, {}),
        )
        for name in present
    }
    return Inspection(connection.topics, states)


async def check_topics(connection: Connection, names: Iterable[str]) -> Inspection:
    """Inspect, and log what is unsafe. It stops nothing: alerts on an unsafe topic are better than none."""
    inspection = await inspect_topics(connection, names)
    for problem in inspection.problems:
        log.warning("UNSAFE: %s", problem)
    return inspection


async def _settings(admin: AIOKafkaAdminClient, names: list[str]) -> dict[str, dict[str, str]]:
    with suppress(KafkaError):  # some providers do not answer this at all
        replies = await admin.describe_configs([ConfigResource(ConfigResourceType.TOPIC, n) for n in names])
        return {
            topic["resource_name"]: {
                entry["config_names"]: entry["config_value"] or "" for entry in topic["config_entries"]
            }
            for reply in replies
            for topic in reply.to_object()["resources"]
        }
    return {}


def _replica_problems(state: TopicState) -> Iterator[str]:
    in_sync = state.number("min.insync.replicas")
    if state.replicas < SAFE_REPLICAS:
        yield (
            f"only {counted(state.replicas, 'replica')}, so the loss of one broker can stop or lose alerts. "
            f"{SAFE_REPLICAS} are safe"
        )
    elif in_sync == 1:
        yield "min.insync.replicas is 1, so a write may rest on a single disk. Set 2"
    elif in_sync and in_sync >= state.replicas:
        yield f"min.insync.replicas is {in_sync}, so one broker that is down stops all writes. Set 2"
    if state.settings.get("unclean.leader.election.enable") == "true":
        yield "unclean.leader.election.enable is true, so a new leader may drop records. Set false"


def _retention_problems(state: TopicState, wanted_ms: int) -> Iterator[str]:
    if (kept_ms := state.number("retention.ms")) is not None and kept_ms < wanted_ms:
        yield (
            f"retention.ms is {kept_ms} ({kept_ms / 1000 / HOUR:.4g} h), so a reader that is away for longer "
            f"misses records. Set {wanted_ms} ({wanted_ms // 1000 // DAY} days) or more"
        )
    if (size := state.number("retention.bytes")) is not None:
        yield f"retention.bytes is {size}, so a backlog can be deleted unread. Set -1"
