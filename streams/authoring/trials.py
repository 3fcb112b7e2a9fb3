"""Running a user's test through the engine that `replay` and the worker use."""

from collections.abc import Iterator
from itertools import groupby

from criteria.engine.engine import Engine
from criteria.records.alerts import Explanation
from criteria.records.decode import decode
from criteria.records.elements import DAILY_ELEMENTS
from criteria.rules.ruleset import RuleSet
from criteria.series.normals import DAYS_IN_CALENDAR
from criteria.times import DAY, format_time, to_datetime
from criteria.vocabulary import Level
from streams.authoring.rule_tests import RuleTest, Series

_VERDICTS = {True: "met", False: "not met", None: "unknown"}


def failures(test: RuleTest) -> list[str]:
    """Lines that say what went wrong, and why at the first wrong step of each hazard. None if it passed."""
    area = test.revisions[0]
    year = {element: [normal] * DAYS_IN_CALENDAR for element, normal in test.normals.items()}
    engine = Engine(RuleSet(test.revisions, dict.fromkeys(area.station_ids, year)))
    got: dict[str, list[str]] = {hazard: [] for hazard in test.expected}
    reasons: dict[str, list[str]] = {}
    for step in range(max(map(len, test.expected.values()))):
        if refused := _play(engine, test, step):
            return [f"step {step + 1}: a reading was refused: {reason}" for reason in refused]
        levels = {record["hazard"]: record["level"] for record in engine.levels()}
        for hazard, expected in test.expected.items():
            got[hazard].append(levels.get(hazard, Level.UNKNOWN))
            if (
                step < len(expected)
                and expected[step] not in (None, got[hazard][-1])
                and hazard not in reasons
            ):
                time = format_time(test.start + step * test.interval)
                reasons[hazard] = [
                    f"{hazard} at step {step + 1} ({time}): expected {expected[step]}, got {got[hazard][-1]}",
                    *(f"  {line}" for why in engine.explain(area.code, hazard) for line in _explained(why)),
                ]
    return [
        line
        for hazard, lines in reasons.items()
        for line in (*lines, f"  all steps: {_notation(got[hazard])}")
    ]


def _play(engine: Engine, test: RuleTest, step: int) -> list[str]:
    now = test.start + step * test.interval
    records = list(_records(test.series, step, now))
    if step == max(map(len, test.series.values()), default=1) - 1:
        for ahead in range(max(map(len, test.forecast.values()), default=0)):
            forecast = _records(test.forecast, ahead, now + (ahead + 1) * test.interval)
            records += [record | {"issued": format_time(now)} for record in forecast]
    decoded = decode(records, range(len(records)), None, now)
    rejections = decoded.rejections + engine.judge([decoded.readings]).rejections
    engine.advance(now)
    return [rejection.reason for rejection in rejections]


def _records(series: Series, step: int, time: int) -> Iterator[dict[str, object]]:
    for (station, element), values in series.items():
        if step < len(values) and values[step] is not None:
            daily = element in DAILY_ELEMENTS
            when = (
                {"date": to_datetime(time - DAY).date().isoformat()} if daily else {"time": format_time(time)}
            )
            yield {"station": station, **when, element: values[step]}


def _explained(why: Explanation) -> Iterator[str]:
    yield f"{why['level']}: {_VERDICTS[why['met']]}" + "".join(f"; lacks {lack}" for lack in why["lacks"])
    for check in why["checks"]:
        if check["threshold"] is not None:
            value = "?" if check["value"] is None else f"{check['value']:g}"
            needs = f"{check.get('comparison', '')} {check['threshold']:g} {check['unit']}".strip()
            what = f"{check.get('station', '')} {check['quantity']}".strip()
            yield f"  {what} is {value}, needs {needs}"


def _notation(levels: list[str]) -> str:
    runs = [(level, len(list(run))) for level, run in groupby(levels)]
    return " ".join(level if steps == 1 else f"{level}x{steps - 1}" for level, steps in runs)
