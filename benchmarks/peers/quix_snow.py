"""The 12 h snowfall rule in Quix Streams: at least once, with state in RocksDB behind a changelog.

The input has one partition, so Quix re-keys in memory and spares itself the second hop that kijun makes.
"""

import sys
from pathlib import Path

from quixstreams import Application, State

from benchmarks.peers.snow_rule import Json, SnowRule


def main(broker: str, prefix: str, areas_file: str, state_directory: str) -> None:
    rule = SnowRule(Path(areas_file))
    app = Application(
        broker_address=broker,
        consumer_group=f"{prefix}.worker",
        auto_offset_reset="earliest",
        processing_guarantee="at-least-once",
        state_dir=state_directory,
        # librdkafka would otherwise rest for a second each time that large messages fill its queue.
        consumer_extra_config={"fetch.queue.backoff.ms": 10},
        loglevel="WARNING",
    )

    def judge(snowfall: Json, state: State) -> Json | None:
        memory = state.get("memory", {})
        alert = rule.judge(snowfall, memory)
        state.set("memory", memory)
        return alert

    (
        app.dataframe(app.topic(f"{prefix}.observations"))
        .apply(rule.snowfalls, expand=True)
        .group_by("area")
        .apply(judge, stateful=True)
        .filter(lambda alert: alert is not None)
        .to_topic(app.topic(f"{prefix}.alerts", key_serializer="str"))
    )
    app.run()


if __name__ == "__main__":
    main(*sys.argv[1:])
