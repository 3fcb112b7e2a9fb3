"""The options that say where alerts are delivered, for `notify` and `watch`."""

import functools
import logging
import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import click

from criteria.errors import InputError, quoted
from criteria.text import decode_text
from criteria.vocabulary import HAZARDS, RAISED_LEVELS, Level
from streams.cli.rule_options import split_values
from streams.outputs.formats.phrases import ENGLISH, Language
from streams.outputs.notify.alertmanager import Alertmanager
from streams.outputs.notify.delivery import Delivery
from streams.outputs.notify.slack import Slack
from streams.outputs.notify.subscription import Subscription
from streams.outputs.notify.target import Target
from streams.outputs.notify.webhook import Webhook, warn_of_plain

SECRET_FILE_BYTES = 2**16

log = logging.getLogger(__name__)


@dataclass(frozen=True, repr=False)
class TargetOptions:
    webhook: tuple[str, ...]
    webhook_secret_file: Path | None
    slack: tuple[str, ...]
    alertmanager: tuple[str, ...]
    hazard: tuple[str, ...]
    min_level: str

    def deliveries(
        self, source: str, areas: Iterable[str] = (), language: Language = ENGLISH
    ) -> list[Delivery]:
        """One for each target. `source` tells our alerts from others' in Alertmanager."""
        subscription = Subscription(frozenset(areas), self._hazards(), Level(self.min_level))
        secret = self._secret()
        if self.webhook and secret:
            warn_of_plain(secret)
        targets: list[Target] = [
            *(Webhook(url, secret) for url in _urls(self.webhook, "--webhook")),
            *(Slack(url, language) for url in _urls(self.slack, "--slack")),
            *(
                Alertmanager(url, source, subscription.lowest)
                for url in _urls(self.alertmanager, "--alertmanager")
            ),
        ]
        return [Delivery(target, subscription) for target in targets]

    def _hazards(self) -> frozenset[str]:
        hazards = frozenset(split_values(self.hazard))
        for hazard in sorted(hazards - HAZARDS.keys()):
            hint = "".join(f" Did you mean {near}?" for near in get_close_matches(hazard, HAZARDS, 1))
            log.warning(
                "%s is not one of JMA's hazards, so it is taken for your own.%s", quoted(hazard), hint
            )
        return hazards

    def _secret(self) -> str | None:
        if self.webhook_secret_file:
            return _text(self.webhook_secret_file, "--webhook-secret-file")
        secret = os.environ.get("KIJUN_WEBHOOK_SECRET", "").strip()
        if self.webhook and not secret:
            log.warning("Webhooks are not signed. Set KIJUN_WEBHOOK_SECRET to sign them.")
        return secret or None


def _urls(values: Iterable[str], option: str) -> list[str]:
    urls: list[str] = []
    for value in values:
        urls += _text(Path(value[1:]), option).split() if value.startswith("@") else [value.strip()]
    return list(dict.fromkeys(urls))


def _text(path: Path, option: str) -> str:
    """The path stays out of messages, because a secret may have been typed in its place."""
    try:
        with path.expanduser().open("rb") as file:
            data = file.read(SECRET_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"its file cannot be read: {error.strerror}", option) from None
    if len(data) > SECRET_FILE_BYTES:
        raise InputError(f"its file is over {SECRET_FILE_BYTES // 1024} KB", option)
    if text := decode_text(data, option).strip():
        return text
    raise InputError("its file is empty", option)


def target_options(command: Callable[..., None]) -> Callable[..., None]:
    """Adds the options, and passes one argument, `targets: TargetOptions`."""
    target = functools.partial(click.option, multiple=True, metavar="URL|@FILE")

    @target("--webhook", help="POST each alert here as JSON. Every target can be repeated.")
    @click.option(
        "--webhook-secret-file",
        type=click.Path(path_type=Path),
        metavar="FILE",
        help="Sign webhooks with this file's secret, in place of KIJUN_WEBHOOK_SECRET.",
    )
    @target("--slack", help="A Slack incoming webhook, or one like it.")
    @target("--alertmanager", help="The base URL of a Prometheus Alertmanager.")
    @click.option("--hazard", multiple=True, metavar="NAME", help="Deliver only these hazards.")
    @click.option(
        "--min-level",
        type=click.Choice([level.value for level in RAISED_LEVELS]),
        default=Level.ADVISORY.value,
        help="Deliver an episode from when it reaches this level until it clears.",
    )
    @functools.wraps(command)
    def with_targets(**options: Any) -> None:
        ours = {name: options.pop(name) for name in TargetOptions.__annotations__}
        command(targets=TargetOptions(**ours), **options)

    return with_targets
