"""Follow kijun's alerts with nothing but a Kafka client: python consumer.py HOST:PORT [TOPIC]"""

import asyncio
import json
import sys

from aiokafka import AIOKafkaConsumer


async def follow(broker: str, topic: str = "kijun.alerts") -> None:
    seen = set()
    async with AIOKafkaConsumer(topic, bootstrap_servers=broker, auto_offset_reset="earliest") as consumer:
        async for message in consumer:
            alert = json.loads(message.value)
            if alert["id"] in seen:  # delivery is at least once
                continue
            seen.add(alert["id"])
            # Only `none` is an all-clear, and only if no other hazard took over. `unknown` is lost data.
            state = f"now {alert['replaced_by']}" if "replaced_by" in alert else alert["level"]
            print(f"{alert['time']} {alert['area_name']} {alert['hazard']}: {state} (unofficial)", flush=True)


if __name__ == "__main__":
    asyncio.run(follow(*sys.argv[1:]))
