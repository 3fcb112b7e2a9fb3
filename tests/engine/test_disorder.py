"""However late, shuffled, repeated and gappy a stream is, no exceedance is lost and no all-clear is false."""

import operator
import random

import pytest

from criteria.times import HOUR, format_time, parse_time
from criteria.vocabulary import Level
from tests.engine.scenes import NODA, OTARU, WINTER, YUBETSU, Scene

STATIONS = {"A": "lowland", "B": "lowland", "C": "upland"}
HOURS = 40
MEETS = {">=": operator.ge, ">": operator.gt, "<=": operator.le, "<": operator.lt}


def weather(chance, station):
    """Generated: short gales, bursts of snow and fog in a cold calm."""
    for hour in range(HOURS):
        snow = chance.choice([0] * 7 + [4, 11])
        yield {
            "station": station,
            "time": format_time(WINTER + hour * HOUR),
            "wind_speed": round(chance.choice([4] * 14 + [13, 20]) + chance.random(), 1),
            "temperature": round(-5 + chance.random(), 1),
            "snowfall_1h": snow,
            "precipitation_1h": snow / 2,
            "visibility": chance.choice([9000] * 19 + [80]),
        }


def run_at(chance, station, issued):
    times = (format_time(issued + lead * HOUR) for lead in range(1, 7))
    stamp = {"station": station, "issued": format_time(issued)}
    return [stamp | {"time": time, "wind_speed": chance.choice([3] * 30 + [14])} for time in times]


def stream(seed):
    """Messages, each with when it was made and when it arrives."""
    chance, messages = random.Random(seed), []
    for station in STATIONS:
        lag = chance.randrange(0, 3 * HOUR + 1, 600)
        for reading in weather(chance, station):
            made = parse_time(reading["time"])
            for _ in range(chance.choice([0] + [1] * 8 + [2])):
                messages.append((made, made + lag + chance.choice([0] * 4 + [2 * HOUR, 5 * HOUR]), [reading]))
        for issued in range(WINTER, WINTER + HOURS * HOUR, 6 * HOUR):
            messages.append((issued, issued, run_at(chance, station, issued)))
    chance.shuffle(messages)
    return messages


def raised(scene):
    """Each hazard and level with the spans for which it, or a higher, stood. A snowstorm stands for its wind."""
    spans = []
    for alert in scene.alerts:
        later = [each for each in scene.of(alert["hazard"]) if each["seq"] > alert["seq"]]
        end = parse_time(later[0]["time"]) if later else 2**40
        for hazard in {alert["hazard"], "wind" if alert["hazard"] == "snowstorm" else alert["hazard"]}:
            spans.append((hazard, Level(alert["level"]).rank, parse_time(alert["time"]), end))
    return spans


@pytest.mark.parametrize("seed", range(9))
def test_every_level_of_the_sorted_stream_is_raised_or_reported_and_no_fall_is_baseless(seed):
    code, messages = (OTARU, NODA, YUBETSU)[seed % 3], stream(seed)
    in_order, live, reports = Scene(code, STATIONS, None), Scene(code, STATIONS, None), []
    in_order.send(*(message for *_, message in sorted(messages, key=operator.itemgetter(0))))
    for made, _, message in sorted(messages, key=operator.itemgetter(1)):
        seen = len(live.rejections)
        reports += [
            (made, each.reason)
            for each in live.send(message).rejections[seen:]
            if each.kind == "late_exceedance"
        ]

    spans = raised(live)
    rises = [alert for alert in in_order.alerts if alert["action"] in ("issue", "upgrade")]
    assert len(rises) > 3
    for alert in rises:
        hazard, rank, time = alert["hazard"], Level(alert["level"]).rank, parse_time(alert["time"])
        if any(item["quantity"] == "level" for item in alert["evidence"]) or alert["basis"] == "forecast":
            continue  # it follows another hazard's level, or a gap that the live stream did not yet have
        was_raised = any(
            h == hazard and r >= rank and start <= time + 8 * HOUR and end >= time
            for h, r, start, end in spans
        )
        names = [f"{code}/{hazard} {level}" for level in Level if level.rank >= rank]
        was_reported = any(made <= time and name in reason for made, reason in reports for name in names)
        assert was_raised or was_reported, alert

    for alert in live.alerts:
        if alert["action"] in ("clear", "downgrade") and "replaced_by" not in alert:
            compared = [item for item in alert["evidence"] if item["value"] is not None]
            assert any(
                MEETS[item["comparison"]](item["value"], item["threshold"])
                == (item.get("note") == "rules it out")
                for item in compared
            ), alert
