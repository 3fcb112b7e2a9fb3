"""Alerts as a table that grows row by row."""

from collections.abc import Iterable
from typing import TextIO

from criteria.records.alerts import Alert
from criteria.vocabulary import LEVEL_COLOURS, UNOFFICIAL, UNOFFICIAL_JA, Level
from streams.outputs.formats import terminal
from streams.outputs.formats.console import RESPELL
from streams.outputs.formats.phrases import ENGLISH, Language, minute, printable
from streams.outputs.formats.terminal import BOLD, DIM, REVERSE, padded, width, wrapped

# Rows are printed as they come, so widths are fixed. A longer name pushes its own row along.
_AREA, _AREA_JA, _ACTION, _NAME, _NAME_EN = 22, 12, 11, 24, 37
# 発表 and 解除 are what JMA does, so they are not used.
_ACTIONS = {
    "issue": ("▲", "到達"),
    "upgrade": ("▲", "上昇"),
    "downgrade": ("▼", "低下"),
    "clear": ("○", "解消"),
    "expire": ("?", "判定不能"),
    "replaced": ("→", "切り替え"),
}
_INDENT = " " * len("  13:00  ")


class AlertTable:
    """On a terminal, alerts go under their day with the grounds below. Elsewhere each is one line."""

    def __init__(self, stream: TextIO, language: Language = ENGLISH) -> None:
        self._stream = stream
        self._language = language
        self._on_terminal = stream.isatty()
        self._coloured = terminal.has_colour(stream)
        self._begun = False
        self._day = ""

    def write(self, alerts: Iterable[Alert]) -> None:
        row = self._terminal_row if self._on_terminal else self._plain_row
        self._print([line for alert in alerts for line in row(alert)])

    def say(self, words: str, heading: bool = False) -> None:
        """A paragraph between the rows."""
        lines = wrapped(printable(words), min(terminal.columns(self._stream), 100) - 3)
        self._day = ""
        marked = [f"{' ' if number else '»'} {line}" for number, line in enumerate(lines)]
        self._print(["", *(self._styled(line, BOLD if heading else "") for line in marked)])

    def _terminal_row(self, alert: Alert) -> list[str]:
        day, clock = minute(alert["time"]).split()
        lines = [] if day == self._day else ["", self._styled(day, BOLD)]
        self._day = day

        start = f"  {clock}  {self._area(alert)}  {self._action(alert)} "
        # Level 5 is nearly black, which a dark terminal would hide without its white edges.
        edge = "█" if alert["level"] == Level.EMERGENCY else ""
        name = f"{edge} {printable(alert['name'])} {edge}"
        name_en = "" if self._language.japanese else printable(alert["name_en"])
        row, detail = start + self._styled(name, _name_style(alert)), self._language.grounds(alert)
        cells = terminal.columns(self._stream)
        if not name_en or width(f"{start}{name} {name_en}") <= cells:
            row += f" {name_en}".rstrip()
        else:
            detail = f"{name_en}: {detail}" if detail else name_en
        details = wrapped(detail, cells - len(_INDENT))
        return [*lines, row, *(_INDENT + self._styled(line, DIM) for line in details)]

    def _plain_row(self, alert: Alert) -> list[str]:
        names = [padded(printable(alert["name"]), _NAME)]
        if not self._language.japanese:
            names.append(padded(printable(alert["name_en"]), _NAME_EN))
        start = minute(alert["time"]), self._area(alert), self._action(alert)
        return ["  ".join((*start, *names, self._language.grounds(alert))).rstrip()]

    def _area(self, alert: Alert) -> str:
        if self._language.japanese:
            return padded(printable(alert["area_name"]), _AREA_JA)
        return padded(printable(f"{alert['area_name']} {alert['area_name_en']}"), _AREA)

    def _action(self, alert: Alert) -> str:
        action = "replaced" if "replaced_by" in alert else alert["action"]
        mark, japanese = _ACTIONS[action]
        return padded(f"{mark} {japanese if self._language.japanese else action}", _ACTION)

    def _styled(self, text: str, style: str) -> str:
        return f"\x1b[{style}m{text}\x1b[0m" if style and self._coloured else text

    def _print(self, lines: list[str]) -> None:
        if not lines:
            return
        if not self._begun:
            self._begun = True
            if self._language.japanese:
                lines = [f"{UNOFFICIAL_JA}時刻は日本時間です。", *lines]
            else:
                lines = [f"{UNOFFICIAL} Times are JST.", UNOFFICIAL_JA, *lines]
        # A character that the console lacks must not cost the alert.
        encoding = getattr(self._stream, "encoding", None) or "utf-8"
        self._stream.write("\n".join([*lines, ""]).encode(encoding, RESPELL).decode(encoding))
        self._stream.flush()


def _name_style(alert: Alert) -> str:
    if alert["action"] == "clear":
        return DIM
    if alert["action"] == "expire":
        return REVERSE
    return terminal.badge(LEVEL_COLOURS[Level(alert["level"])])
