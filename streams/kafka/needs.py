"""The topics and ACLs of an installation, written out for whoever runs the cluster."""

import shlex
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import orjson

from streams.kafka.acls import ROLES, Acl, needed_acls
from streams.kafka.creation import replica_settings
from streams.kafka.topics import ESSENTIAL_SETTINGS, Topics

NEEDS_VERSION = 1


@dataclass(frozen=True)
class Needs:
    topics: Topics
    log_partitions: int
    replicas: int | None  # None for the cluster's default
    formats: tuple[str, ...]
    principals: Mapping[str, str]  # by role
    essential_only: bool = False

    @property
    def partitions(self) -> dict[str, int]:
        """By topic, for all that there are."""
        topics = self.topics
        single = *topics.public, topics.jma_warnings, *map(topics.formatted, self.formats)
        return dict.fromkeys(single, 1) | dict.fromkeys(topics.sharded, self.log_partitions)

    @property
    def acls(self) -> list[Acl]:
        return needed_acls(self.topics, tuple(map(self.topics.formatted, self.formats)))

    def settings(self, topic: str) -> dict[str, str]:
        wanted = self.topics.settings(topic) | replica_settings(self.replicas)
        return {
            key: value
            for key, value in wanted.items()
            if key in ESSENTIAL_SETTINGS or not self.essential_only
        }

    def as_table(self) -> Iterator[str]:
        width = max(map(len, self.partitions))
        replicas = self.replicas or "the cluster's default"
        yield f"Topics, with {replicas} for the replication factor. Only settings with a * are essential."
        yield ""
        yield f"{'topic':{width}}  partitions  settings"
        for name, count in self.partitions.items():
            lead = f"{name:{width}}  {count:10}"
            for setting in self._marked_settings(name) or [""]:
                yield f"{lead}  {setting}".rstrip()
                lead = " " * len(lead)
        for role, commands in ROLES.items():
            yield ""
            yield f"ACLs of {self.principals.get(role, f'the {role}')}, for {commands}:"
            for acl in self.acls:
                if acl.role == role:
                    names = (name + "*" * (acl.pattern == "prefixed") for name in acl.names)
                    yield f"  {acl.operation:15}  {acl.resource}  {' '.join(names)}"

    def as_script(self, broker: str | None) -> Iterator[str]:
        """For Apache Kafka's own tools. Its arguments, such as --command-config, are passed on to them."""
        server = f'--bootstrap-server {shlex.quote(broker or "127.0.0.1:9092")} "$@"'
        replicas = ["--replication-factor", str(self.replicas)] if self.replicas else []
        yield "#!/bin/sh"
        yield "set -e"
        for name, count in self.partitions.items():
            words = ["--create", "--if-not-exists", "--topic", name, "--partitions", str(count), *replicas]
            words += (word for pair in self.settings(name).items() for word in ("--config", "=".join(pair)))
            yield f"kafka-topics.sh {server} {shlex.join(words)}"
        if not self.principals:
            yield "# For the ACLs too, give --principal."
        for acl in self.acls:
            if principal := self.principals.get(acl.role):
                words = ["--add", "--allow-principal", principal, "--operation", acl.operation]
                words += ["--resource-pattern-type", acl.pattern]
                words += (word for name in acl.names for word in (f"--{acl.resource}", name))
                yield f"kafka-acls.sh {server} {shlex.join(words)}"

    def as_json(self) -> bytes:
        topics = [
            {
                "name": name,
                "partitions": count,
                "replication_factor": self.replicas,
                "config": self.settings(name),
            }
            for name, count in self.partitions.items()
        ]
        acls = [acl._asdict() | {"principal": self.principals.get(acl.role)} for acl in self.acls]
        return orjson.dumps(
            {"topics": topics, "acls": acls, "version": NEEDS_VERSION}, option=orjson.OPT_INDENT_2
        )

    def _marked_settings(self, topic: str) -> list[str]:
        return [
            f"{key}={value}{' *' * (key in ESSENTIAL_SETTINGS)}"
            for key, value in self.settings(topic).items()
        ]
