"""The alert record itself, signed as the Standard Webhooks specification describes."""

import base64
import hmac
import logging
import time

import aiohttp
import orjson

from criteria.errors import InputError
from criteria.records.alerts import Alert
from streams.outputs.notify.target import Target

log = logging.getLogger(__name__)


class Webhook(Target):
    kind = "webhook"

    def __init__(self, url: str, secret: str | None) -> None:
        super().__init__(url)
        self._key = _signing_key(secret) if secret else None

    async def send(self, session: aiohttp.ClientSession, alert: Alert) -> None:
        body = orjson.dumps(alert)
        now = str(int(time.time()))
        headers = {"Idempotency-Key": alert["id"], "webhook-id": alert["id"], "webhook-timestamp": now}
        if self._key:
            digest = hmac.digest(self._key, f"{alert['id']}.{now}.".encode() + body, "sha256")
            headers["webhook-signature"] = f"v1,{base64.b64encode(digest).decode()}"
        await self._request(session, self._url, body, headers)


def warn_of_plain(secret: str) -> None:
    """The key stays the secret's own text, since receivers may already check it that way."""
    if not secret.startswith("whsec_"):
        log.warning(
            "The webhook secret does not start with whsec_, so its own text is the key. A Standard Webhooks "
            "library would read it as base64, and fail every signature. Give the library whsec_ followed by "
            "the base64 of this secret, or use a whsec_ secret on both sides."
        )


def _signing_key(secret: str) -> bytes:
    if not secret.startswith("whsec_"):
        return secret.encode()
    try:
        if key := base64.b64decode(secret.removeprefix("whsec_").rstrip("=") + "=="):
            return key
    except ValueError:
        pass
    raise InputError("what follows whsec_ is not base64", "the webhook secret")
