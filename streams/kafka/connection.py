"""How every command reaches Kafka: one place for addresses, TLS, SASL and delivery settings."""

import asyncio
import ssl
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass, field
from typing import Any

from aiokafka import AIOKafkaConsumer, AIOKafkaProducer
from aiokafka.admin import AIOKafkaAdminClient
from aiokafka.errors import KafkaError

from criteria.errors import InputError
from streams.kafka.creation import MissingTopics, TopicCreator
from streams.kafka.topics import LOG_PARTITIONS, RECORD_BYTES, Topics

CONNECT_TIMEOUT = 15
REQUEST_TIMEOUT = 30

# Raise it with any release that judges or stores differently. Workers of two generations never share a group.
WORKER_GENERATION = 2
GENERATION_MARK = ".generation-"  # ends a worker's client id, with the number


@dataclass(frozen=True)
class Sasl:
    mechanism: str
    username: str
    password: str = field(repr=False)


@dataclass(frozen=True)
class Connection:
    broker: str  # HOST:PORT, or several with commas
    prefix: str = "kijun"
    tls: ssl.SSLContext | None = None
    sasl: Sasl | None = None
    replication_factor: int | None = None  # of the topics that it makes; by default, the cluster's

    @property
    def topics(self) -> Topics:
        return Topics(self.prefix)

    def producer(self) -> AIOKafkaProducer:
        """Not yet started. It keeps order through retries, and a send is done once the replicas have it."""
        return AIOKafkaProducer(
            **self._settings(), enable_idempotence=True, max_batch_size=2**19, max_request_size=RECORD_BYTES
        )

    def consumer(self, *topics: str, **options: Any) -> AIOKafkaConsumer:
        """Not yet started. Unless `options` say otherwise, it starts at the beginning and commits nothing."""
        defaults = {
            "auto_offset_reset": "earliest",
            "enable_auto_commit": False,
            "isolation_level": "read_committed",
        }
        settings = self._settings()
        if options.get("group_id") == self.topics.worker_group:
            settings["client_id"] += f"{GENERATION_MARK}{WORKER_GENERATION}"
        return AIOKafkaConsumer(*topics, **settings | defaults | options)

    async def ensure_topics(self, *names: str, log_partitions: int = LOG_PARTITIONS) -> dict[str, int]:
        """Create those that are missing (by default, the public topics), and give each one's partition count.

        Call this first: it is what turns a wrong address or password into a clear error.
        """
        topics, wanted = self.topics, list(dict.fromkeys(names or self.topics.public))
        async with self.admin() as admin:
            first = {
                name: log_partitions if name == topics.log else 1
                for name in wanted
                if name != topics.checkpoints
            }
            counts = await self._ensure(admin, first)
            if topics.checkpoints in wanted:
                # Only now, since another worker may have just made the log with another count.
                counts = await self._ensure(
                    admin, {topics.checkpoints: counts.get(topics.log, log_partitions)}
                )
        return {name: counts[name] for name in wanted}

    async def partition_counts(self) -> dict[str, int]:
        async with self.admin() as admin:
            return await _partition_counts(admin)

    @asynccontextmanager
    async def admin(self) -> AsyncIterator[AIOKafkaAdminClient]:
        admin = AIOKafkaAdminClient(**self._settings())
        try:
            try:
                await asyncio.wait_for(admin.start(), CONNECT_TIMEOUT)
            except (KafkaError, OSError, ValueError) as error:
                raise InputError(await self._diagnose(), self.place) from error
            yield admin
        finally:
            await admin.close()

    @property
    def place(self) -> str:
        return f"Kafka at {self.broker}"

    async def _ensure(self, admin: AIOKafkaAdminClient, partitions: dict[str, int]) -> dict[str, int]:
        counts = await _partition_counts(admin)
        if missing := {name: count for name, count in partitions.items() if name not in counts}:
            await TopicCreator(admin, self.topics, self.replication_factor, self.place).create(missing)
        for _ in range(REQUEST_TIMEOUT * 50):
            if counts.keys() >= partitions.keys():
                return counts
            await asyncio.sleep(0.02)
            counts = await _partition_counts(admin)
        unseen = ", ".join(sorted(partitions.keys() - counts.keys()))
        raise MissingTopics(f"cannot see {unseen}. `kijun topics` prints the ACLs that it needs", self.place)

    async def _diagnose(self) -> str:
        """Why the client could not start. It only says that it could not, so look at each layer in turn."""
        host, _, port = self.broker.split(",")[0].rpartition(":")
        try:
            opening = asyncio.open_connection(host.strip("[]"), int(port), ssl=self.tls)
            _, writer = await asyncio.wait_for(opening, 5)
            writer.transport.abort()
        except ssl.SSLCertVerificationError as error:
            return f"its certificate is not trusted ({error.verify_message}). Give its CA with --tls-ca"
        except (ssl.SSLError, ConnectionResetError):
            return "the TLS handshake failed. Does this port speak TLS?"
        except OSError as error:
            cause = "connection refused" if isinstance(error, ConnectionError) else error.strerror
            return f"cannot connect ({cause or 'timed out'}). Is it running? `make kafka` starts a local one"
        if self.sasl:
            return f"the login of {self.sasl.username} failed. Check the password, --sasl-mechanism and --tls"
        if self.tls:
            return "it ends the connection. Does this port need --sasl-username, or another --tls-cert?"
        return "it does not answer as Kafka does. Does this port need --tls or --sasl-username?"

    def _settings(self) -> dict[str, Any]:
        settings: dict[str, Any] = {
            "bootstrap_servers": self.broker.split(","),
            "client_id": "kijun",
            "request_timeout_ms": REQUEST_TIMEOUT * 1000,
            "security_protocol": ("SASL_" if self.sasl else "") + ("SSL" if self.tls else "PLAINTEXT"),
            "ssl_context": self.tls,
        }
        if self.sasl:
            settings["sasl_mechanism"] = self.sasl.mechanism
            settings["sasl_plain_username"] = self.sasl.username
            settings["sasl_plain_password"] = self.sasl.password
        return settings


async def _partition_counts(admin: AIOKafkaAdminClient) -> dict[str, int]:
    # Asking for every topic, because asking for one by name can make the broker create it with its defaults.
    return {
        topic["topic"]: len(topic["partitions"])
        for topic in await admin.describe_topics()
        if topic["partitions"]
    }
