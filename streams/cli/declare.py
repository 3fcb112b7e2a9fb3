"""`kijun declare`"""

import asyncio
import time
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar
from unicodedata import normalize

import click
import orjson

from criteria.errors import InputError, quoted
from criteria.records.notice_wire import LONGEST_NOTICE, notice_record, parse_notice
from criteria.rules.area import Area
from criteria.rules.document import one_of
from criteria.rules.ruleset import RuleSet
from criteria.times import DAY, format_time, parse_duration, parse_time
from criteria.vocabulary import HAZARDS, LEVEL_NAMES, Level
from streams.cli.kafka_options import optional_kafka_options
from streams.cli.rule_options import RuleOptions, rule_options
from streams.disk import write_whole

if TYPE_CHECKING:
    from streams.kafka import Connection

T = TypeVar("T")

_LEVELS = (
    {level.value: level for level in (Level.NONE, *LEVEL_NAMES)}
    | {name: level for level, name in LEVEL_NAMES.items()}
    | {"解除": Level.NONE}
)


@click.command()
@click.argument("town", metavar="AREA")
@click.argument("hazard")
@click.argument("level")
@click.option("--for", "duration", metavar="DURATION", help="How long it holds, such as 6h or 2d.")
@click.option("--until", metavar="TIME", help="When it ends, such as 2026-02-06T18:00 (JST).")
@click.option("--at", metavar="TIME", help="When it was decided.  [default: now]")
@click.option("--by", metavar="NAME", default="", help="Who decided. The alert says so.")
@click.option("--note", metavar="TEXT", default="", help="Why. The alert says so.")
@click.option(
    "--into",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    metavar="DIR",
    help="Drop it in a directory that `kijun watch --watch` follows.",
)
@click.option("--print", "printing", is_flag=True, help="Only print the record, as for `kijun replay`.")
@optional_kafka_options
@rule_options
def command(
    town: str,
    hazard: str,
    level: str,
    duration: str | None,
    until: str | None,
    at: str | None,
    by: str,
    note: str,
    into: Path | None,
    printing: bool,
    connection: "Connection | None",
    rules: RuleOptions,
) -> None:
    """Hold a hazard at a level or above, on an operator's own judgement. The level `none` withdraws it.

    It never lowers what the data says. AREA is a code or a name, and Japanese does for all three.
    Give the --criteria that the worker has, by which they are checked.

    \b
    kijun declare 0350300 snowmelt advisory --for 24h --broker 127.0.0.1:9092
    kijun declare 野田村 融雪 解除 --into inbox
    """
    if not (connection or into or printing):
        raise click.UsageError("Say where it goes: --broker, --into DIR for `kijun watch`, or --print.")
    area = _area(town, rules.load())
    key, chosen = _hazard(hazard, area), _chosen(level, _LEVELS, "LEVEL")
    if chosen is not Level.NONE and key in HAZARDS and not HAZARDS[key].code(chosen):
        raise InputError(f"JMA has no {chosen} for {key}", "LEVEL")
    now = int(time.time())
    start = _time(at, "--at") if at else now
    end = _end(start, duration, until, needed=chosen is not Level.NONE)
    fields = {
        "type": "judgement",
        "area": area.code,
        "hazard": key,
        "level": chosen.value,
        "by": by,
        "note": note,
    }
    times = {"time": format_time(start), "expires": None if end is None else format_time(end)}
    if start > now:
        raise InputError("is in the future. A judgement takes effect when it is sent", "--at")
    judgement = parse_notice(fields | times, now)

    line = orjson.dumps(notice_record(judgement), option=orjson.OPT_APPEND_NEWLINE)
    if printing:
        click.echo(line, nl=False)
        return
    if into:
        write_whole(into / f"judgement-{area.code}-{time.time_ns()}.jsonl", line)
    elif connection:
        from streams.kafka import publish

        asyncio.run(publish(connection, [judgement]))
    held = f"held at {chosen} or above until {format_time(judgement.expires)[:16]} JST"
    outcome = "left to the data again" if chosen is Level.NONE else held
    click.echo(f"Sent: {key} in {area.name} ({area.code}) is {outcome}.", err=True)


def _chosen(word: str, choices: dict[str, T], place: str) -> T:
    try:
        return choices[one_of(word.strip(), choices)]
    except InputError as error:
        raise InputError(error.cause, place) from None


def _area(town: str, ruleset: RuleSet) -> Area:
    wanted = normalize("NFKC", town).strip().casefold()
    found = {
        area.code: area
        for area in ruleset.areas
        if wanted in (area.code, area.code.lstrip("0"), area.name, area.name_en.casefold() or area.code)
    }
    if len(found) > 1:
        raise InputError(f"{quoted(town)} may be {' or '.join(found)}. Give its code", "AREA")
    if not found:
        raise InputError(f"the rules have no area {quoted(town)}. Is --criteria the worker's?", "AREA")
    return found.popitem()[1]


def _hazard(word: str, area: Area) -> str:
    hazards = {**HAZARDS, **area.own_hazards}
    japanese = {hazard.name: key for key, hazard in hazards.items()}
    japanese |= {names[0]: key for key, hazard in hazards.items() if (names := hazard.advisory_names)}
    key = japanese.get(word) or _chosen(word, {key: key for key in hazards}, "HAZARD")
    if all(criterion.hazard != key for criterion in area.all_criteria):
        raise InputError(f"the rules of {area.name} do not have {key}", "HAZARD")
    return key


def _time(text: str, option: str) -> int:
    try:
        return parse_time(text)
    except InputError as error:
        raise InputError(error.cause, option) from None


def _end(start: int, duration: str | None, until: str | None, needed: bool) -> int | None:
    if (duration and until) or (needed and not (duration or until)):
        raise click.UsageError("Say when it ends, with one of --for and --until.")
    if not (duration or until):
        return None
    try:
        end = parse_time(until) if until else start + parse_duration(duration or "")
        if not 0 < end - start <= LONGEST_NOTICE:
            raise InputError(f"it must end after it begins, and within {LONGEST_NOTICE // DAY} days")
    except InputError as error:
        raise InputError(error.cause, "--until" if until else "--for") from None
    return end
