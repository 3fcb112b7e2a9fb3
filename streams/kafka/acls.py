"""What each command must be allowed to do, on a cluster that has ACLs."""

from collections.abc import Iterator, Mapping
from typing import Literal, NamedTuple

from aiokafka.errors import for_code
from aiokafka.protocol.admin import CreateAclsRequest

from criteria.errors import InputError
from streams.kafka.connection import Connection
from streams.kafka.topics import Topics

ROLES = {
    "worker": "kijun worker",
    "feeder": "kijun feed, declare, dead-letters resend",
    "notifier": "kijun notify",
    "reader": "kijun tail, dead-letters",
}

# As Kafka's protocol numbers them.
_RESOURCES = {"topic": 2, "group": 3}
_OPERATIONS = {"Read": 3, "Write": 4, "DescribeConfigs": 10}
_PATTERNS = {"literal": 3, "prefixed": 4}
_ALLOW = 3


class Acl(NamedTuple):
    role: str
    operation: str  # each of ours implies Describe, or comes with one that does
    resource: Literal["topic", "group"]
    names: tuple[str, ...]
    pattern: Literal["literal", "prefixed"] = "literal"


def needed_acls(topics: Topics, formatted: tuple[str, ...] = ()) -> list[Acl]:
    """`formatted` are the topics of the alerts in other formats. No role may create or delete anything."""
    read_back = topics.alerts, topics.levels, topics.jma_warnings
    written = *topics.sharded, topics.alerts, topics.levels, topics.dead_letters, *formatted
    return [
        Acl("worker", "Read", "topic", (*topics.inputs, *topics.sharded, *read_back)),
        Acl("worker", "Write", "topic", written),
        Acl("worker", "DescribeConfigs", "topic", (*topics.inputs, *written, topics.jma_warnings)),
        Acl("worker", "Read", "group", (topics.worker_group,)),
        Acl("feeder", "Write", "topic", (*topics.inputs, topics.jma_warnings)),
        Acl("feeder", "Read", "topic", (topics.jma_warnings,)),
        Acl("notifier", "Read", "topic", (topics.alerts,)),
        Acl("notifier", "Write", "topic", (topics.dead_letters,)),
        Acl("notifier", "Read", "group", (topics.notifier_groups,), "prefixed"),
        Acl("reader", "Read", "topic", (*read_back, topics.dead_letters, *formatted)),
    ]


async def grant(connection: Connection, acls: list[Acl], principals: Mapping[str, str]) -> int:
    """Give each role's ACLs to its principal, if it has one, and count them. Granting again changes nothing."""
    requests = dict(_requests(acls, principals))
    async with connection.admin() as admin:
        for what, request in requests.items():
            # aiokafka has the request, but no method that sends it.
            ((code, message),) = (await admin._send_request(request)).creation_responses
            if code:
                cause = for_code(code).__name__ if not message or len(message) > 200 else message
                raise InputError(f"cannot allow {what}: {cause}", connection.place)
    return len(requests)


def _requests(acls: list[Acl], principals: Mapping[str, str]) -> Iterator[tuple[str, CreateAclsRequest]]:
    for acl in acls:
        if principal := principals.get(acl.role):
            resource, pattern = _RESOURCES[acl.resource], _PATTERNS[acl.pattern]
            for name in acl.names:
                yield (
                    f"{principal} to {acl.operation} the {acl.resource} {name}",
                    CreateAclsRequest(
                        resource, name, pattern, principal, "*", _OPERATIONS[acl.operation], _ALLOW
                    ),
                )
