"""The topics of one installation, and the settings that each is created with."""

from dataclasses import dataclass

from criteria import limits
from criteria.times import DAY, MINUTE

LOG_PARTITIONS = 8
# The largest log entry, checkpoint or dead letter.
RECORD_BYTES = 32 * 2**20
_BATCH_OVERHEAD = 2**16

_LARGE = {"max.message.bytes": RECORD_BYTES + _BATCH_OVERHEAD}
_INPUT = {
    "max.message.bytes": limits.MESSAGE_BYTES + _BATCH_OVERHEAD,
    # A producer's own timestamps could be last winter's, which retention would delete unread.
    "message.timestamp.type": "LogAppendTime",
}
# Kafka never compacts the newest segment, and a starting worker reads all that is left.
_COMPACTED = {
    "cleanup.policy": "compact",
    "segment.ms": 10 * MINUTE * 1000,
    "segment.bytes": 2 * RECORD_BYTES,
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
    def public(self) -> tuple[str, ...]:
        return *self.inputs, self.alerts, self.levels, self.dead_letters

    @property
    def sharded(self) -> tuple[str, str]:
        """The workers' own topics, which are split by forecast office in the same way."""
        return self.log, self.checkpoints

    @property
    def worker_group(self) -> str:
        return f"{self.prefix}.worker"

    def formatted(self, format_: str) -> str:
        """The topic of the alerts in another format, such as `cap`."""
        return f"{self.prefix}.{format_}"

    def settings(self, topic: str) -> dict[str, str]:
        special: dict[str, dict[str, object]] = {
            self.observations: {**_INPUT},
            self.grids: {**_INPUT},
            self.log: {**_LARGE, "retention.ms": 7 * DAY * 1000},
            self.checkpoints: {**_LARGE, **_COMPACTED},
            # The notifier reads back through these to learn what is in force.
            self.alerts: {"retention.ms": 90 * DAY * 1000},
            self.levels: {**_COMPACTED},
            self.dead_letters: {**_LARGE},
        }
        return {name: str(value) for name, value in special.get(topic, {}).items()}
