"""Text in a terminal's cells: widths, wrapping and colours, with no library to load."""

import os
import re
import unicodedata
from functools import lru_cache
from typing import TextIO

BOLD, DIM, REVERSE = "1", "2", "7"

# Japanese has no spaces. A line may end at any of its characters, but not after an opening mark
# or before a closing one.
_WORD = re.compile(r" ?[（「]*(?:[^ \u3000-\u9fff\uff00-\uff60]+|\S)[、。）」：／ー]*")


@lru_cache(maxsize=4096)
def width(text: str) -> int:
    return sum(
        2 if unicodedata.east_asian_width(character) in "WF" else 1
        for character in text
        if unicodedata.category(character) not in ("Mn", "Me", "Cf")
    )


def padded(text: str, cells: int) -> str:
    return text + " " * (cells - width(text))


def wrapped(text: str, cells: int) -> list[str]:
    lines: list[str] = []
    for word in _WORD.findall(" ".join(text.split())):
        if lines and width(lines[-1]) + width(word) <= cells:
            lines[-1] += word
        else:
            lines.append(word.lstrip())
    return lines


def columns(stream: TextIO) -> int:
    try:
        return os.get_terminal_size(stream.fileno()).columns or 100
    except (OSError, ValueError):
        return 100


def has_colour(stream: TextIO) -> bool:
    return stream.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"


def badge(colour: str) -> str:
    """The style of legible text on a colour such as `#F2E700`."""
    red, green, blue = bytes.fromhex(colour[1:])
    ink = "38;5;16" if red + green > 400 else "38;5;231"
    if os.environ.get("COLORTERM") in ("truecolor", "24bit"):
        return f"{BOLD};{ink};48;2;{red};{green};{blue}"
    nearest = 16 + 36 * round(red / 51) + 6 * round(green / 51) + round(blue / 51)
    return f"{BOLD};{ink};48;5;{nearest}"
