"""YAML as a tree that knows its lines, so that every complaint can name its place.

Scalars stay text until a reader asks for a type. YAML's own guesses would turn the area 0120300 into an
octal number.
"""

import math
import re
import unicodedata
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any, NoReturn, TypeVar

import yaml

from criteria import limits
from criteria.errors import InputError, quoted

T = TypeVar("T")
_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_INEXACT = 2**53  # from here on, JSON cannot hold a number as written

# Spaces that look like any other, and that YAML does not take for one.
_ODD_SPACES = {"\t": "a tab", "\xa0": "a no-break space (U+00A0)", "\u3000": "a full-width space (U+3000)"}
_ODD_SPACE = re.compile(r"[\t\xa0\u3000\u2000-\u200b\u202f]")
# A line's indent, dashes and key. One space after the colon is enough, and a value may begin with any.
_LEAD = re.compile(r"[\s\u200b-]*[a-z_][a-z_0-9]*\s*:(?:\s|$)|[\s\u200b]*-\s|[\s\u200b]+(?=#|$)| *\t")


@dataclass(slots=True)
class Entry:
    value: "str | list[Entry] | dict[str, Entry] | None"
    source: str = ""
    line: int = 0
    size: int = 1  # nodes, with aliases expanded
    depth: int = 0

    @staticmethod
    def of(data: object, source: str = "") -> "Entry":
        """Plain data, such as parsed JSON, as a tree without lines."""
        if isinstance(data, Mapping):
            return Entry({str(key): Entry.of(value, source) for key, value in data.items()}, source)
        if isinstance(data, list | tuple):
            return Entry([Entry.of(item, source) for item in data], source)
        return Entry(None if data is None else str(data), source)

    def plain(self) -> object:
        if isinstance(self.value, dict):
            return {key: entry.plain() for key, entry in self.value.items()}
        return [item.plain() for item in self.value] if isinstance(self.value, list) else self.value

    def fail(self, cause: str) -> NoReturn:
        raise InputError(cause, f"{self.source}:{self.line}" if self.line else self.source)

    def text(self) -> str:
        if not isinstance(self.value, str):
            self.fail(
                "expected a value here, not " + ("a blank" if self.value is None else "a list or a mapping")
            )
        return self.value

    def parsed(self, parse: Callable[[str], T]) -> T:
        """The text through a parser, with full-width characters folded, and this place put on its complaint."""
        text = unicodedata.normalize("NFKC", self.text()).replace("−", "-").strip()
        try:
            return parse(text)
        except InputError as error:
            self.fail(error.cause)

    def number(self) -> float:
        return self.parsed(parse_number)

    def flag(self) -> bool:
        return self.parsed(lambda text: one_of(text.lower(), ("true", "false", "yes", "no"))) in (
            "true",
            "yes",
        )

    def choice(self, choices: Collection[T]) -> T:
        return self.parsed(lambda text: one_of(text, choices))

    def items(self) -> list["Entry"]:
        """A list. A lone value counts as a list of one."""
        if self.value is None:
            return []
        return self.value if isinstance(self.value, list) else [self]

    def mapping(self) -> dict[str, "Entry"]:
        if self.value is None:
            return {}
        if not isinstance(self.value, dict):
            self.fail("expected `key: value` pairs here")
        return self.value

    def fields(self, required: Collection[str], optional: Collection[str] = ()) -> dict[str, "Entry"]:
        """A mapping with these keys and no others, since a misspelt key would silently change a rule."""
        fields = self.mapping()
        for key, entry in fields.items():
            if key not in required and key not in optional:
                entry.fail(f"unknown key {_not_among(key, [*required, *optional])}")
        for key in required:
            if key not in fields:
                self.fail(f"`{key}` is missing")
        return fields


def parse_number(text: str) -> float:
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise InputError(f"{quoted(text)} is not a number")
    if abs(number) >= _INEXACT:
        raise InputError(f"{quoted(text)} is too large")
    return int(number) if number.is_integer() else number


def one_of(text: str, choices: Collection[T]) -> T:
    for choice in choices:
        if choice == text:
            return choice
    raise InputError(f"unknown value {_not_among(text, [str(choice) for choice in choices])}")


def _not_among(text: str, choices: list[str]) -> str:
    close = get_close_matches(text, choices, n=1)
    return f"{quoted(text)}; " + (
        f"did you mean `{close[0]}`?" if close else f"use one of {', '.join(choices)}"
    )


def read_document(text: str, source: str) -> Entry:
    events, lines = yaml.parse(text, Loader=_LOADER), text.split("\n")
    try:
        documents = [
            _Builder(events, source, lines).build(next(events), 0)
            for event in events
            if isinstance(event, yaml.DocumentStartEvent)
        ]
    except yaml.MarkedYAMLError as error:
        for mark in filter(None, (error.problem_mark, error.context_mark)):
            for number in (mark.line, mark.line - 1):
                _refuse_odd_space(lines, number, source, tabs=number == mark.line)
        line = f":{error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(f"not valid YAML: {error.problem}", source + line) from None
    except yaml.YAMLError as error:
        raise InputError(f"not valid YAML: {str(error).splitlines()[0]}", source) from None
    documents = [document for document in documents if document.value]
    if len(documents) != 1:
        raise InputError(
            "holds several YAML documents; use a file for each" if documents else "is empty", source
        )
    return documents[0]


def _refuse_odd_space(lines: list[str], index: int, source: str, *, tabs: bool) -> None:
    """Name such a space in the part of a line that gives its structure: up to where a value begins."""
    lead = _LEAD.match(lines[index]) if 0 <= index < len(lines) else None
    for space in _ODD_SPACE.finditer(lead[0] if lead else ""):
        if tabs or space[0] != "\t":
            name = _ODD_SPACES.get(space[0], f"an unusual space (U+{ord(space[0]):04X})")
            cause = f"column {space.start() + 1} is {name}. YAML needs ordinary spaces here"
            raise InputError(cause, f"{source}:{index + 1}")


class _Builder:
    """Builds from the parser's events, so that the limits apply before anything deep or large exists."""

    def __init__(self, events: Iterator[Any], source: str, lines: list[str]) -> None:
        self._events = events
        self._lines = lines
        self._source = source
        self._anchors: dict[str, Entry] = {}

    def build(self, event: Any, depth: int) -> Entry:
        entry = Entry(None, self._source, event.start_mark.line + 1)
        if isinstance(event, yaml.AliasEvent):
            entry = self._anchors.get(str(event.anchor)) or entry.fail(
                f"*{event.anchor} is not defined above"
            )
        if depth + entry.depth > limits.NESTING:
            entry.fail(f"nested more than {limits.NESTING} deep")
        if isinstance(event, yaml.ScalarEvent):
            if not event.style and not event.value.isascii() and event.end_mark:
                for index in range(entry.line - 1, event.end_mark.line + 1):
                    _refuse_odd_space(self._lines, index, self._source, tabs=False)
            entry.value = None if not event.style and event.value in ("", "~", "null") else event.value
        elif isinstance(event, yaml.CollectionStartEvent):
            children = self._children(entry, depth + 1)
            entry.value = children if isinstance(event, yaml.SequenceStartEvent) else _paired(children)
        if event.anchor:
            self._anchors[event.anchor] = entry
        return entry

    def _children(self, parent: Entry, depth: int) -> list[Entry]:
        children = []
        while not isinstance(event := next(self._events), yaml.CollectionEndEvent):
            children.append(child := self.build(event, depth))
            parent.size += child.size
            parent.depth = max(parent.depth, child.depth + 1)
            if parent.size > limits.RULE_FILE_NODES:
                parent.fail(
                    f"holds more than {limits.RULE_FILE_NODES:,} values once its aliases are expanded"
                )
        return children


def _paired(children: list[Entry]) -> dict[str, Entry]:
    pairs: dict[str, Entry] = {}
    for key, value in zip(children[::2], children[1::2], strict=True):
        if key.text() in pairs:
            key.fail(f"{quoted(key.text())} is given twice")
        pairs[key.text()] = value
    if "<<" in pairs:
        for base in pairs.pop("<<").items():
            pairs = base.mapping() | pairs
    return pairs
