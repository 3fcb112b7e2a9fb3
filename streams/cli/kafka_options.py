"""The options of every command that talks to Kafka. They reach the command as one argument, `connection`."""

import functools
import logging
import re
import ssl
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from criteria.errors import InputError, quoted
from streams.cli.secrets import read_secret

if TYPE_CHECKING:
    from streams.kafka import Connection

Command = Callable[..., Any]

_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)
_ADDRESS = re.compile(r"(?:[\w.-]+|\[[0-9A-Fa-f:.]+\]):([0-9]{1,5})")
_MECHANISMS = ("SCRAM-SHA-512", "SCRAM-SHA-256", "PLAIN")
_SECURITY_OPTIONS = (
    click.option("--tls", is_flag=True, help="Use TLS. Any of the --tls-* options implies it."),
    click.option("--tls-ca", type=_FILE, help="Trust this PEM certificate, not the system's."),
    click.option("--tls-cert", type=_FILE, help="A client certificate and its key, in one PEM file."),
    click.option("--sasl-username", metavar="NAME", help="Log in. Set KIJUN_SASL_PASSWORD, or name a file."),
    click.option("--sasl-password-file", type=_FILE, help="A file that holds the password."),
    click.option(
        "--sasl-mechanism",
        type=click.Choice(_MECHANISMS),
        default=_MECHANISMS[0],
        show_default=True,
        help="How to log in.",
    ),
)


def kafka_options(command: Command, required: bool = True) -> Command:
    @functools.wraps(command)
    def connected(broker: str | None, prefix: str, replication_factor: int | None, **options: Any) -> Any:
        tls = _tls(options.pop("tls"), options.pop("tls_ca"), options.pop("tls_cert"))
        login = [options.pop(f"sasl_{name}") for name in ("mechanism", "username", "password_file")]
        if broker is None:
            return command(connection=None, **options)

        from aiokafka.errors import KafkaError

        from streams.kafka.errors import explained

        connection = replace(_connection(broker, prefix, tls, *login), replication_factor=replication_factor)
        # It logs every retry as an error. What does fail is raised, and we report that.
        logging.getLogger("aiokafka").setLevel(logging.CRITICAL)
        try:
            return command(connection=connection, **options)
        except KafkaError as error:
            raise InputError(explained(error), connection.place) from error

    broker = click.option("--broker", metavar="HOST:PORT", required=required, help="Several go with commas.")
    prefix = click.option("--prefix", default="kijun", show_default=True, help="Begins each topic's name.")
    replicas = click.option(
        "--replication-factor",
        type=click.IntRange(1, 2**15 - 1),
        metavar="N",
        help="Of any topic that has to be made.  [default: the cluster's]",
    )
    decorated: Command = connected
    for option in reversed((broker, prefix, replicas, *_SECURITY_OPTIONS)):
        decorated = option(decorated)
    return decorated


def optional_kafka_options(command: Command) -> Command:
    """For a command that also runs with no broker. `connection` is then None."""
    return kafka_options(command, required=False)


def check_prefix(prefix: str) -> None:
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9._-]{0,199}", prefix):
        raise InputError(f"{quoted(prefix)} may hold only letters, digits, '.', '_' and '-'", "--prefix")


def _connection(
    broker: str,
    prefix: str,
    tls: ssl.SSLContext | None,
    mechanism: str,
    username: str | None,
    password_file: Path | None,
) -> "Connection":
    from streams.kafka import Connection, Sasl

    addresses = [address.strip().removeprefix("kafka://") for address in broker.split(",")]
    for address in addresses:
        if not (match := _ADDRESS.fullmatch(address)) or not 0 < int(match[1]) < 2**16:
            shown = quoted(address.rpartition("@")[2])  # what stands before an @ may be a password
            raise InputError(f"{shown} is not an address like 127.0.0.1:9092", "--broker")
    check_prefix(prefix)

    password = read_secret("KIJUN_SASL_PASSWORD", password_file)
    if bool(username) != bool(password):
        raise InputError("a login needs --sasl-username, and KIJUN_SASL_PASSWORD or --sasl-password-file")
    if username and mechanism == "PLAIN" and not tls:
        raise InputError("PLAIN would send the password in the clear. Add --tls", "--sasl-mechanism")
    sasl = Sasl(mechanism, username, password) if username and password else None
    return Connection(",".join(addresses), prefix, tls, sasl)


def _tls(wanted: bool, ca: Path | None, certificate: Path | None) -> ssl.SSLContext | None:
    if not (wanted or ca or certificate):
        return None
    try:
        context = ssl.create_default_context(cafile=ca)
    except ssl.SSLError as error:
        raise InputError("is not a PEM certificate", str(ca)) from error
    if certificate:
        try:
            context.load_cert_chain(certificate, password="")  # else OpenSSL would prompt for one
        except ssl.SSLError as error:
            raise InputError("is not a PEM certificate with an unencrypted key", str(certificate)) from error
    return context
