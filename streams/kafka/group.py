"""Keeps workers of two generations from sharing the log during an upgrade.

A worker judges the log again from its last checkpoint. If another release had judged that stretch, the new
alerts could contradict those already sent. So the old workers finish, and the new go on from their checkpoints.
"""

import asyncio
import logging
from collections.abc import Callable

from aiokafka.admin import AIOKafkaAdminClient
from aiokafka.errors import GroupAuthorizationFailedError, KafkaError, for_code

from criteria.errors import InputError, counted
from streams.kafka.connection import GENERATION_MARK, WORKER_GENERATION, Connection
from streams.kafka.errors import explained

log = logging.getLogger(__name__)

_POLL_SECONDS = 0.25
_POLLS_BETWEEN_REMINDERS = 240


async def wait_for_older_workers(connection: Connection, while_waiting: Callable[[], object]) -> None:
    """Return when the group has none. `while_waiting` is called each time that some are seen."""
    polls = 0
    async with connection.admin() as admin:
        while (older := await _count_older(admin, connection)) != 0:
            if older:
                while_waiting()
                if polls % _POLLS_BETWEEN_REMINDERS == 0:
                    log.warning(
                        "Standing by for %s of an earlier release. Stop each with SIGTERM to hand over",
                        counted(older, "worker"),
                    )
                polls += 1
            await asyncio.sleep(_POLL_SECONDS)


def generation_of(client_id: str) -> int:
    """The first generation gave no number."""
    _, mark, number = client_id.rpartition(GENERATION_MARK)
    return int(number) if mark and number.isdecimal() else 1


async def _count_older(admin: AIOKafkaAdminClient, connection: Connection) -> int | None:
    """None while the group's coordinator cannot say."""
    try:
        (reply,) = await admin.describe_consumer_groups([connection.topics.worker_group])
        (group,) = reply.to_object()["groups"]
        if group["error_code"]:
            raise for_code(group["error_code"])(group["group"])
    except GroupAuthorizationFailedError as error:
        raise InputError(explained(error), connection.place) from error
    except KafkaError:
        return None
    return sum(generation_of(member["client_id"]) < WORKER_GENERATION for member in group["members"])
