"""A chat message for a Slack incoming webhook, or for a service that accepts the same."""

import html
from typing import Any

import aiohttp
import orjson

from criteria.records.alerts import Alert
from criteria.vocabulary import LEVEL_COLOURS, UNOFFICIAL
from streams.outputs.formats.phrases import ENGLISH, JAPANESE, minute, named_level
from streams.outputs.notify.target import Target

_CLEARED = "#C8C8CB"


class Slack(Target):
    kind = "slack"

    async def send(self, session: aiohttp.ClientSession, alert: Alert) -> None:
        await self._request(session, self._url, orjson.dumps(slack_message(alert)))


def slack_message(alert: Alert) -> dict[str, Any]:
    detail = {
        "color": _CLEARED if alert["action"] == "clear" else LEVEL_COLOURS[named_level(alert)],
        "text": _escaped(f"{minute(alert['time'])} JST  {ENGLISH.grounds(alert)}"),
        "footer": UNOFFICIAL,
    }
    text = _escaped(f"{JAPANESE.headline(alert)}\n{ENGLISH.headline(alert)}")
    return {"text": text, "mrkdwn": False, "attachments": [detail]}


def _escaped(text: str) -> str:
    """Without this a name could hold a link, or call a whole channel."""
    return html.escape(text, quote=False).replace("@", "@\u200b")
