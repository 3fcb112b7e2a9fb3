"""The shared examples of live faults, each judged a line at a time and as a replay would."""

import json

import pytest

from criteria.times import parse_time
from tests.engine.scenes import NODA, OTARU, SAZA, TAKASAGO, YUBETSU, Scene

STORM = [("issue", "暴風警報")]
CASES = {
    "late-station": (YUBETSU, "wind", STORM),
    "gauge-dies": (
        OTARU,
        "heavy_snow",
        [("issue", "大雪注意報"), ("upgrade", "大雪警報"), ("expire", "大雪警報")],
    ),
    "old-forecast-clears": (OTARU, None, [*STORM, ("expire", "暴風警報")]),
    "lull-then-dead": (OTARU, None, STORM),
    "old-forecast-raises": (OTARU, None, []),
    "other-station-clears": (YUBETSU, None, [*STORM, ("clear", "暴風警報")]),
    "forecast-flaps": (OTARU, None, STORM),
    "model-depth-in-gap": (OTARU, None, []),
    **dict.fromkeys(("dry-daily", "dry-hourly", "dry-forecast"), (OTARU, None, [("issue", "乾燥注意報")])),
    "avalanche-hourly": (OTARU, None, [("issue", "なだれ注意報")]),
    "daily-beside-hourly": (OTARU, None, [*STORM, ("issue", "霜注意報")]),
    "daily-max-as-2h": (NODA, None, []),
    "ground-blizzard": (OTARU, None, [("issue", "暴風雪警報")]),
    **dict.fromkeys(("snow-as-fog", "depth-dropout", "depth-spike-in-july"), (OTARU, None, [])),
    "depth-jitter": (NODA, None, []),
    "minus-40-in-july": (TAKASAGO, None, []),
    "wind-spike": (OTARU, None, STORM),
    "frozen-anemometer": (YUBETSU, None, STORM),
    "snow-without-gauge": (SAZA, "heavy_snow", [("issue", "大雪注意報"), ("upgrade", "大雪警報")]),
}


def known_at(record):
    return parse_time(record.get("issued") or record.get("time") or record["date"] + "T24:00")


@pytest.mark.parametrize("singly", [True, False], ids=["live", "replay"])
@pytest.mark.parametrize("name", CASES)
def test_a_case_gives_its_right_value(shared, name, singly):
    code, hazard, expected = CASES[name]
    lines = [json.loads(line) for line in (shared / f"cases/judging/{name}.jsonl").read_text().splitlines()]
    lines, scene = lines if name == "late-station" else sorted(lines, key=known_at), Scene(code, "own", None)
    for message in lines if singly else [lines]:
        scene.send(message)
    assert [
        (alert["action"], alert["name"]) for alert in (scene.of(hazard) if hazard else scene.alerts)
    ] == expected
