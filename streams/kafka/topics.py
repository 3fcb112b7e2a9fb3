"""The topics of one installation, and the settings that each is created with."""

from dataclasses import dataclass

from criteria import limits
from criteria.times import DAY, MINUTE

LOG_PARTITIONS = 8
# The largest value that kijun needs a topic to take. With its batch around it, it is still under 1 MB.
VALUE_BYTES = 990_000
BATCH_OVERHEAD = 10_000
RECORD_BYTES = 32 * 2**20  # the most that a producer sends at once, where a topic allows it
# A dead letter holds a whole message, which JSON's escapes can double.
LETTER_BYTES = 2 * limits.MESSAGE_BYTES + 2**16

# A topic is not made without these. Any other setting is left out if the cluster refuses it.
ESSENTIAL_SETTINGS = frozenset({"cleanup.policy"})

# A producer's own timestamps could be last winter's, which retention would delete unread.
_EVERY_TOPIC = {"message.timestamp.type": "LogAppendTime"}
_INPUT = {"max.message.bytes": limits.MESSAGE_BYTES + 2**16}
# Kafka never compacts the newest segment, and a starting worker reads all that is left.
_COMPACTED = {
    "cleanup.policy": "compact",
    "segment.ms": 10 * MINUTE * 1000,
    "segment.bytes": 64 * 2**20,
    "min.cleanable.dirty.ratio": 0.1,
}


@dataclass(frozen=True)
class Topics:
    prefix: str

    @property
    def observations(self) -> str:
        return f"{self.prefix}.observations"

    @property
    def grids(self) -> str:
        return f"{self.prefix}.grids"

    @property
    def inputs(self) -> tuple[str, str]:
        return self.observations, self.grids

    @property
    def log(self) -> str:
        return f"{self.prefix}.log"

    @property
    def checkpoints(self) -> str:
        return f"{self.prefix}.checkpoints"

    @property
    def alerts(self) -> str:
        return f"{self.prefix}.alerts"

    @property
    def levels(self) -> str:
        return f"{self.prefix}.levels"

    @property
    def dead_letters(self) -> str:
        return f"{self.prefix}.dead-letters"

    @property
    def jma_warnings(self) -> str:
        """Not among the `public`, which no worker starts without."""
        return f"{self.prefix}.jma-warnings"

    @property
    def public(self) -> tuple[str, ...]:
        return *self.inputs, self.alerts, self.levels, self.dead_letters

    @property
    def sharded(self) -> tuple[str, str]:
        """The workers' own topics, which are split by forecast office in the same way."""
        return self.log, self.checkpoints

    @property
    def worker_group(self) -> str:
        return f"{self.prefix}.worker"

    @property
    def notifier_groups(self) -> str:
        """How their names begin. Each target has a group."""
        return f"{self.prefix}.notify."

    def formatted(self, format_: str) -> str:
        """The topic of the alerts in another format, such as `cap`."""
        return f"{self.prefix}.{format_}"

    def settings(self, topic: str) -> dict[str, str]:
        special: dict[str, dict[str, object]] = {
            self.observations: {**_INPUT},
            self.grids: {**_INPUT},
            self.log: {"retention.ms": 7 * DAY * 1000},
            self.checkpoints: {**_COMPACTED},
            # The notifier reads back through these to learn what is in force.
            self.alerts: {"retention.ms": 90 * DAY * 1000},
            self.levels: {**_COMPACTED},
            self.jma_warnings: {**_COMPACTED},
            self.dead_letters: {"max.message.bytes": LETTER_BYTES + BATCH_OVERHEAD},
        }
        return {name: str(value) for name, value in (special.get(topic, {}) | _EVERY_TOPIC).items()}
