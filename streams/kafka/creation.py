"""Makes topics, with as many of their settings as the cluster allows."""

import logging
from collections.abc import Mapping
from contextlib import suppress

from aiokafka import errors
from aiokafka.admin import AIOKafkaAdminClient, NewTopic
from aiokafka.admin.config_resource import ConfigResource, ConfigResourceType

from criteria.errors import InputError
from streams.kafka.topics import ESSENTIAL_SETTINGS, Topics

log = logging.getLogger(__name__)

_CLUSTERS_DEFAULT = -1
_NO_RIGHT = errors.TopicAuthorizationFailedError, errors.ClusterAuthorizationFailedError
# Providers differ in which of these they answer with.
_BAD_SETTING = errors.PolicyViolationError, errors.InvalidConfigurationError, errors.InvalidRequestError

Settings = dict[str, str]


class MissingTopics(InputError):
    """They are not there for this login, and it cannot make them."""


def replica_settings(replicas: int | None) -> Settings:
    """With three copies, a write can wait for two and still survive the loss of a broker."""
    return {"min.insync.replicas": "2"} if replicas and replicas >= 3 else {}


class TopicCreator:
    """With no `replicas`, the cluster's default decides, and not how many brokers happen to be up."""

    def __init__(self, admin: AIOKafkaAdminClient, topics: Topics, replicas: int | None, place: str) -> None:
        self._admin = admin
        self._topics = topics
        self._replicas = replicas
        self._place = place

    async def create(self, partitions: Mapping[str, int]) -> None:
        durable = replica_settings(self._replicas or await self._default_replicas())
        wanted = {name: self._topics.settings(name) | durable for name in partitions}
        refusals = await self._request(partitions, wanted)
        if forbidden := [name for name, error in refusals.items() if isinstance(error, _NO_RIGHT)]:
            raise MissingTopics(
                f"this login can neither see nor create {', '.join(forbidden)}. "
                "`kijun topics` prints the topics and ACLs for an administrator to make",
                self._place,
            )
        for name, error in refusals.items():
            if not isinstance(error, _BAD_SETTING):
                raise self._cannot_create(name, error)
            await self._create_with_what_is_allowed(name, partitions[name], wanted[name])

    async def _create_with_what_is_allowed(self, name: str, count: int, wanted: Settings) -> None:
        """A refusal names one setting at most, in the provider's own words, so each is put to it in turn."""
        allowed = {key: value for key, value in wanted.items() if key in ESSENTIAL_SETTINGS}
        refused = []
        for key, value in wanted.items():
            if await self._request({name: count}, {name: allowed | {key: value}}, validate_only=True):
                refused.append(f"{key}={value}")
            else:
                allowed[key] = value
        if refusals := await self._request({name: count}, {name: allowed}):
            raise self._cannot_create(name, refusals[name])
        if refused:
            log.warning("%s is made without %s, which the cluster refuses", name, ", ".join(refused))

    async def _request(
        self, partitions: Mapping[str, int], settings: Mapping[str, Settings], validate_only: bool = False
    ) -> dict[str, errors.KafkaError]:
        """The refusals. That another process was first is none."""
        topics = [
            NewTopic(name, count, 1, topic_configs=settings[name]) for name, count in partitions.items()
        ]
        for topic in topics:
            # Kafka has taken -1 since 2.4, but NewTopic's constructor does not.
            topic.replication_factor = self._replicas or _CLUSTERS_DEFAULT
        reply = await self._admin.create_topics(topics, validate_only=validate_only)
        return {
            name: errors.for_code(code)(message or "")
            for name, code, message in reply.topic_errors
            if code not in (0, errors.TopicAlreadyExistsError.errno)
        }

    async def _default_replicas(self) -> int | None:
        """None where the login may not ask, as on most rented clusters. Those set min.insync.replicas."""
        with suppress(errors.KafkaError, LookupError, TypeError, ValueError):
            broker = (await self._admin.describe_cluster())["brokers"][0]["node_id"]
            question = {"default.replication.factor": None}
            (reply,) = await self._admin.describe_configs(
                [ConfigResource(ConfigResourceType.BROKER, str(broker), question)]
            )
            return int(reply.to_object()["resources"][0]["config_entries"][0]["config_value"])
        return None

    def _cannot_create(self, name: str, error: errors.KafkaError) -> MissingTopics:
        cause = str(error.args[0] or type(error).__name__).rstrip(".")
        if isinstance(error, errors.InvalidReplicationFactorError):
            cause += ". Start the missing brokers, or give another --replication-factor"
        return MissingTopics(f"cannot create {name}: {cause}", self._place)
