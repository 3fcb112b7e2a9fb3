"""The values in a JSON file, each with its line: JSON Lines, an array, or objects over many lines."""

import json
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import chain

from criteria import limits
from criteria.errors import InputError
from criteria.records.wire import parse_json, why_not_json

DOCUMENT_CHARACTERS = 64 * 2**20  # JSON Lines streams, and has no such limit
VALUE_CONTAINERS = 2_000_000  # arrays and objects parsed at once; each takes some 100 bytes

_FAULTS = 1_000  # each costs a pass over the document
_TOKEN = re.compile(r"[^\s,]")
_COMMENT = ("#", "//")

Skip = Callable[[int, str], None]  # a line and a cause


def json_values(blocks: Iterable[str], place: str, skip: Skip) -> Iterator[tuple[int, object]]:
    """The items of an outermost array come one by one."""
    blocks = iter(blocks)
    head = next(blocks, "")
    blocks = chain([head], blocks)
    if _is_json_lines(head):
        return _lines(blocks, place, skip)
    parts, size = [], 0
    for block in blocks:
        parts.append(block)
        size += len(block)
        if size > DOCUMENT_CHARACTERS:
            cause = f"a JSON document of over {DOCUMENT_CHARACTERS // 2**20} MiB. Write it as JSON Lines"
            raise InputError(cause, place)
    return _document("".join(parts), place, skip)


def _is_json_lines(head: str) -> bool:
    """Most lines begin and end a value. The first alone would not tell, since it may be the broken one."""
    lines = [line.strip() for line in head.split("\n", 50)[:50]]
    lines = [line for line in lines if line and not line.startswith(_COMMENT)]
    whole = sum(line[0] + line[-1] in ("{}", "[]") for line in lines)
    return len(lines) > 1 and whole * 2 >= len(lines) and not (lines[0][0] == "[" and lines[0][-1] != "]")


def _lines(blocks: Iterable[str], place: str, skip: Skip) -> Iterator[tuple[int, object]]:
    first = 1
    for block in blocks:
        _check_containers(block, place)
        for number, line in enumerate(block.split("\n"), first):
            line = line.strip()
            if not line or line.startswith(_COMMENT):
                continue
            try:
                value = parse_json(line.removesuffix(","))
            except InputError as error:
                skip(number, error.cause)
                continue
            items = value if isinstance(value, list) else [value]
            if len(items) > limits.READINGS_PER_MESSAGE:
                skip(number, f"more than {limits.READINGS_PER_MESSAGE:,} records on one line")
            else:
                yield from ((number, item) for item in items)
        first += block.count("\n")


def _document(text: str, place: str, skip: Skip) -> Iterator[tuple[int, object]]:
    """Item by item, so that each has its line and a broken one costs only itself."""
    _check_containers(text, place)
    scan = json.JSONDecoder().raw_decode
    line, counted, position, in_array, faults = 1, 0, 0, False, 0
    while token := _TOKEN.search(text, position):
        position = token.start()
        line, counted = line + text.count("\n", counted, position), position
        if text[position] == "[]"[in_array]:
            position, in_array = position + 1, not in_array
        elif text.startswith(_COMMENT, position):
            position = text.find("\n", position) % (len(text) + 1)
        else:
            try:
                value, position = scan(text, position)
            except (ValueError, RecursionError) as error:
                at = error.pos if isinstance(error, json.JSONDecodeError) else len(text)
                faults += 1
                position = _next_record(text, position, at, in_array)
                if faults == 1 and position == len(text) and not text[:counted].strip("[ \n\t"):
                    where = line + text.count("\n", counted, min(at, len(text.rstrip())))
                    raise InputError(why_not_json(error), f"{place}:{where}") from None
                skip(line, why_not_json(error))
                if faults == _FAULTS:
                    raise InputError(f"given up after {_FAULTS} faults in the JSON", place) from None
                in_array = in_array and position < len(text)
            else:
                yield line, value
    if in_array:
        skip(line, "the JSON is cut off after this line")


def _next_record(text: str, broken: int, fault: int, in_array: bool) -> int:
    """Where to go on after a broken value. Outside an array, an indented brace is still part of it."""
    found = text.find("{", max(fault, broken + 1)) if in_array else text.find("\n{", broken)
    return found if found >= 0 else len(text)


def _check_containers(text: str, place: str) -> None:
    if len(text) > 2 * VALUE_CONTAINERS and text.count("{") + text.count("[") > VALUE_CONTAINERS:
        raise InputError(f"more than {VALUE_CONTAINERS:,} arrays and objects in one JSON value", place)
