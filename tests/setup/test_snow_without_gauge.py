"""The snow estimate through `kijun replay`, on 高砂市's criterion of 5 cm in 12 h."""

import csv

import orjson

from criteria.times import parse_time

SAPPORO = "14163"


def spells(kijun, path):
    """The start and end of each heavy-snow episode, and the alerts that began them."""
    options = ("--area", "2821600", "--station", SAPPORO, "--hold", 0, "--format", "jsonl")
    alerts = map(orjson.loads, kijun("replay", path, *options).stdout.splitlines())
    steps = [a for a in alerts if a["hazard"] == "heavy_snow" and a["action"] in ("issue", "clear", "expire")]
    steps = [alert for alert in steps if alert["action"] == "issue" or alert["previous"] != "unknown"]
    times = [parse_time(alert["time"]) for alert in steps]
    return list(zip(times[::2], times[1::2], strict=True)), steps[::2]


def share_matched(these, those):
    matched = [any(start < until and since < end for since, until in those) for start, end in these]
    return sum(matched) / len(matched)


def test_with_the_snow_columns_hidden_it_catches_70_percent_of_the_spells(kijun, shared, tmp_path):
    decade, hidden = shared / "data/hourly/sapporo_2016-2025.csv", tmp_path / "hidden.csv"
    with decade.open() as source, hidden.open("w", newline="") as copy:
        rows = csv.DictReader(source)
        writer = csv.DictWriter(copy, [c for c in rows.fieldnames if "snow" not in c], extrasaction="ignore")
        writer.writeheader()
        writer.writerows(rows)
    (seen, _), (estimated, alerts) = spells(kijun, decade), spells(kijun, hidden)
    assert len(seen) > 250
    assert share_matched(seen, estimated) >= 0.7 and share_matched(estimated, seen) > 0.75
    assert all("estimated_snowfall" in alert["assumptions"] for alert in alerts)
