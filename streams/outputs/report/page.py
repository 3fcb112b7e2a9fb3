"""The report as one HTML file, with its styles, script and data inside."""

import base64
import hashlib
import re
import zlib
from collections.abc import Iterable
from importlib import resources
from string import Template
from typing import Any

import numpy as np
import orjson

from streams.outputs.report.envelope import Envelope

# Under streams/outputs/, each after those that it imports.
_STYLES = ("status/static/theme.css", "report/static/report.css")
_SCRIPTS = (
    "status/static/dom.js",
    "status/static/language.js",
    *(f"report/static/{name}.js" for name in ("words", "tracks", "axis", "charts", "tables", "main")),
)


class Tracks:
    """The curves, each packed alone, so that the browser unpacks only those that it shows."""

    def __init__(self) -> None:
        self.packed: list[str] = []
        self._places: dict[tuple[Envelope, int], int] = {}

    def add(self, envelope: Envelope, row: int, with_values: bool = True) -> int | None:
        """Returns the curve's place, or None if it never had a value."""
        if (envelope, row) not in self._places and envelope.has_values(row):
            track: dict[str, Any] = {
                "start": envelope.start,
                "width": envelope.width,
                "known": envelope.known[row],
            }
            if with_values:
                track["low"], high = envelope.low[row].round(2), envelope.high[row].round(2)
                if not np.array_equal(track["low"], high, equal_nan=True):
                    track["high"] = high
            self._places[envelope, row] = len(self.packed)
            self.packed.append(base64.b64encode(zlib.compress(_json(track))).decode())
        return self._places.get((envelope, row))


def page(summary: dict[str, Any], tracks: Tracks) -> str:
    style = _joined(_STYLES)
    # The modules become one, so what they import is already in scope.
    script = re.sub(r"^import .*\n|^export ", "", _joined(_SCRIPTS), flags=re.MULTILINE)
    return Template(_joined(["report/static/report.html"])).substitute(
        style=style,
        style_hash=_hash(style),
        script=script,
        script_hash=_hash(script),
        # With no "<" in it, a name cannot end the element that holds the data.
        data=_json(summary | {"tracks": tracks.packed}).decode().replace("<", "\\u003c"),
    )


def _json(value: object) -> bytes:
    return orjson.dumps(value, default=_plain, option=orjson.OPT_SERIALIZE_NUMPY)


def _plain(value: Iterable[object]) -> list[object]:
    """Named tuples go as arrays, and so do the arrays that orjson does not take as they are."""
    return value.tolist() if isinstance(value, np.ndarray) else list(value)


def _joined(paths: Iterable[str]) -> str:
    return "".join(resources.files("streams.outputs").joinpath(path).read_text("utf-8") for path in paths)


def _hash(text: str) -> str:
    return "sha256-" + base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()
