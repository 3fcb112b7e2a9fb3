"""Two Faust agents that only decode and forward: the least that Faust can do over kijun's two hops."""

import asyncio
import sys
from typing import Any

import faust
import orjson


class Orjson(faust.Codec):
    def _loads(self, s: bytes) -> Any:
        return orjson.loads(s)

    def _dumps(self, s: Any) -> bytes:
        return orjson.dumps(s)


def main(broker: str, prefix: str, data_directory: str) -> None:
    asyncio.set_event_loop(asyncio.new_event_loop())
    faust.serializers.codecs.register("orjson", Orjson())
    app = faust.App(
        f"{prefix}.worker",
        broker=f"kafka://{broker}",
        store="memory://",
        datadir=data_directory,
        value_serializer="orjson",
        # With none, Faust makes a request of nearly every message. Larger batches and buffers did not help.
        producer_linger=0.002,
        topic_disable_leader=True,
        web_enabled=False,
    )
    observations, hop, alerts = (app.topic(f"{prefix}.{name}") for name in ("observations", "hop", "alerts"))

    def forward(source: faust.TopicT, sink: faust.TopicT) -> None:
        @app.agent(source, name=source.get_topic_name())
        async def agent(values: faust.StreamT[Any]) -> None:
            async for value in values:
                await sink.send(value=value)

    forward(observations, hop)
    forward(hop, alerts)
    faust.Worker(app, loglevel="warning", quiet=True).execute_from_commandline()


if __name__ == "__main__":
    main(*sys.argv[1:])
