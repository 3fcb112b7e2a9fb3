"""Printing where the encoding lacks a character, as cp932 does on Windows in Japan. That must not cost a line."""

import codecs
import io
import sys
import unicodedata

RESPELL = "kijun-respell"  # the name of an error handler, for `str.encode` and for streams

_SPELLINGS = {
    "≥": ">=",
    "≤": "<=",
    "±": "+/-",
    "×": "x",
    "−": "-",
    "°": "",
    "²": "2",
    "µ": "u",
    "·": ".",
    "–": "-",
    "—": "-",
    "…": "...",
    "‘": "'",
    "’": "'",
    "“": '"',
    "”": '"',
    "〜": "~",
    "»": ">",
    "→": "->",
    "←": "<-",
    "▲": "^",
    "▼": "v",
    "○": "o",
    "•": "*",
    "✓": "v",
    "✗": "x",
    "█": "#",
    "░": ".",
    "─": "-",
    "│": "|",
}


def _respell(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_in_ascii, error.object[error.start : error.end])), error.end


def _in_ascii(character: str) -> str:
    if character in _SPELLINGS:
        return _SPELLINGS[character]
    parts = unicodedata.normalize("NFKD", character)
    bare = "".join(part for part in parts if not unicodedata.combining(part))  # Hyōgo is Hyogo
    return bare if bare.isascii() else "?"


codecs.register_error(RESPELL, _respell)


def prepare_console() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=RESPELL)
    if sys.platform == "win32":
        import colorama

        colorama.just_fix_windows_console()  # or it would print colours as their codes
