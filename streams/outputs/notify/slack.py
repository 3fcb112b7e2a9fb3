"""A chat message for a Slack incoming webhook, or for a service that accepts the same."""

import html
from typing import Any

import aiohttp
import orjson

from criteria.records.alerts import Alert
from criteria.vocabulary import LEVEL_COLOURS, UNOFFICIAL, UNOFFICIAL_JA
from streams.outputs.formats.phrases import ENGLISH, JAPANESE, Language, minute, named_level
from streams.outputs.notify.target import Target

_CLEARED = "#C8C8CB"


class Slack(Target):
    kind = "slack"

    def __init__(self, url: str, language: Language = ENGLISH) -> None:
        super().__init__(url)
        self._language = language

    async def send(self, session: aiohttp.ClientSession, alert: Alert) -> None:
        await self._request(session, self._url, orjson.dumps(slack_message(alert, self._language)))


def slack_message(alert: Alert, language: Language = ENGLISH) -> dict[str, Any]:
    """The Japanese headline is always there: it has JMA's own name for the level."""
    detail = {
        "color": _CLEARED if alert["action"] == "clear" else LEVEL_COLOURS[named_level(alert)],
        "text": _escaped(f"{minute(alert['time'])} JST  {language.grounds(alert)}"),
        "footer": UNOFFICIAL_JA if language.japanese else UNOFFICIAL,
    }
    text = _escaped("\n".join(dict.fromkeys((JAPANESE.headline(alert), language.headline(alert)))))
    return {"text": text, "mrkdwn": False, "attachments": [detail]}


def _escaped(text: str) -> str:
    """Without this a name could hold a link, or call a whole channel."""
    return html.escape(text, quote=False).replace("@", "@\u200b")
