"""`kijun topics`"""

import asyncio
import re

import click

from criteria.errors import InputError, counted, quoted
from streams.cli.kafka_options import check_prefix, optional_kafka_options
from streams.kafka import Connection, Topics
from streams.kafka.acls import ROLES, grant
from streams.kafka.inspection import inspect_topics
from streams.kafka.needs import Needs
from streams.kafka.topics import LOG_PARTITIONS

# A certificate's principal has its own `=`, as in User:CN=worker.
_PRINCIPAL = re.compile(r"(?:(\w+)=)?(\w+:[^\x00-\x1f]+)")


@click.command()
@optional_kafka_options
@click.option(
    "--create", is_flag=True, help="Make the missing topics, and grant the ACLs of each --principal."
)
@click.option("--check", is_flag=True, help="Exit with status 1 if a topic is missing or unsafe.")
@click.option(
    "--principal",
    "principals",
    multiple=True,
    metavar="[ROLE=]User:NAME",
    help=f"Who gets a role's ACLs, or with no role, all. The roles are {', '.join(ROLES)}.",
)
@click.option(
    "--partitions",
    type=click.IntRange(1, 256),
    default=LOG_PARTITIONS,
    show_default=True,
    help="Of the log: the most workers that can share the load.",
)
@click.option(
    "--publish", type=click.Choice(["cap", "jmaxml"]), multiple=True, help="As the workers have it."
)
@click.option("--format", type=click.Choice(["table", "shell", "json"]), default="table", show_default=True)
@click.option("--essential", is_flag=True, help="Print only the settings that kijun cannot do without.")
def command(
    connection: Connection | None,
    create: bool,
    check: bool,
    principals: tuple[str, ...],
    partitions: int,
    publish: tuple[str, ...],
    format: str,
    essential: bool,
) -> None:
    """Print the topics and ACLs that kijun needs. With --create or --check, make or check them at --broker.

    Every command makes the topics that it lacks, if it may. This one is for clusters where it may not.
    """
    given = click.get_current_context().params  # these two count without a broker too
    prefix, replicas = given["prefix"], given["replication_factor"]
    check_prefix(prefix)
    needs = Needs(Topics(prefix), partitions, replicas, publish, _by_role(principals), essential)
    if create or check:
        if connection is None:
            raise click.UsageError("--create and --check need --broker")
        if create:
            asyncio.run(_create(connection, needs))
        if not asyncio.run(_check(connection, needs)) and check:
            raise SystemExit(1)
    elif format == "json":
        click.echo(needs.as_json())
    else:
        broker = connection.broker if connection else None
        click.echo("\n".join(needs.as_script(broker) if format == "shell" else needs.as_table()))


def _by_role(principals: tuple[str, ...]) -> dict[str, str]:
    """One that names its role wins over one for all."""
    given: dict[str | None, str] = {}
    for text in principals:
        if not (match := _PRINCIPAL.fullmatch(text)):
            raise InputError(f"{quoted(text)} is not like User:kijun or worker=User:kijun", "--principal")
        role, principal = match.groups()
        if role and role not in ROLES:
            raise InputError(f"{quoted(role)} is no role. They are {', '.join(ROLES)}", "--principal")
        if given.setdefault(role, principal) != principal:
            raise InputError(f"{role or 'every role'} is given twice. Run once for each", "--principal")
    return {role: principal for role in ROLES if (principal := given.get(role) or given.get(None))}


async def _create(connection: Connection, needs: Needs) -> None:
    before = await connection.partition_counts()
    counts = await connection.ensure_topics(*needs.partitions, log_partitions=needs.log_partitions)
    for name, count in counts.items():
        click.echo(f"{'Found' if name in before else 'Made'} {name}, with {counted(count, 'partition')}")
    if needs.principals:
        click.echo(f"Granted {counted(await grant(connection, needs.acls, needs.principals), 'ACL')}")


async def _check(connection: Connection, needs: Needs) -> bool:
    inspection = await inspect_topics(connection, needs.partitions)
    findings = [f"UNSAFE: {problem}" for problem in inspection.problems]
    if missing := [name for name in needs.partitions if name not in inspection.states]:
        findings.insert(0, f"MISSING, or hidden from this login: {', '.join(missing)}")
    click.echo("\n".join(findings) or f"All {len(needs.partitions)} topics are there, and nothing is unsafe.")
    return not findings
