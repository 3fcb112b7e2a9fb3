"""The dashboards. `python -m deploy.grafana.generate` writes them to dashboards/."""

import json
from pathlib import Path

from criteria.vocabulary import LEVEL_COLOURS, LEVEL_NAMES, LEVEL_NAMES_EN, RAISED_LEVELS, Level
from deploy.grafana.panels import Json, Panel, bars, choice, dashboard, lines, stat, states

DIRECTORY = Path(__file__).with_name("dashboards")

_HAZARD = 'hazard=~"$hazard"'
_CHOSEN = f'{{area_name=~"$area", {_HAZARD}}}'
_PAIR = "{{area_name}} {{hazard}}"


def weather() -> Json:
    level, nearness = f"kijun_level{_CHOSEN}", f"kijun_nearness_ratio{_CHOSEN}"
    looks = {Level.UNKNOWN.rank: ("No data", "gray"), Level.NONE.rank: ("None", "transparent")}
    looks |= {level.rank: (LEVEL_NAMES_EN[level], LEVEL_COLOURS[level]) for level in RAISED_LEVELS}
    no_data = _count("kijun_areas_by_status", 'status="no_data"')
    counts = [
        *map(_level_count, reversed(RAISED_LEVELS)),
        stat(
            "JMA is higher 気象庁",
            "Hazards where JMA has more in force. No data while its feed is stale or not followed.",
            f"sum(kijun_jma_higher_areas{{{_HAZARD}}}) unless max(kijun_jma_feed_stale) == 1",
            (1, "blue"),
        ),
        stat(
            "No data データなし", "Hazards that cannot be judged now, over all areas.", no_data, (1, "gray")
        ),
        stat(
            "Coverage",
            "Of the criteria that are set up, those with data.",
            "avg(kijun_coverage_ratio)",
            unit="percentunit",
        ),
    ]
    levels = states(
        "Levels over time",
        "The 30 highest of the period. A blank stretch was not reported, which is not an all-clear.",
        {_PAIR: f"{_by_pair(level)} and on (area, hazard) topk(30, {_peak(level)} > 0)"},
        looks,
    )
    near = lines(
        "Nearness to the lowest threshold",
        "At 100% the criterion is reached. These are the 12 that came nearest in the period.",
        {_PAIR: f"{_by_pair(nearness)} and on (area, hazard) topk(12, {_peak(nearness)})"},
        "percentunit",
        limit=1,
    )
    nearest = bars(
        "Nearest now",
        "At 100% the criterion is reached.",
        {_PAIR: f"sort_desc(topk(12, {_by_pair(nearness)}))"},
    )
    raised = f'sum by (hazard) (kijun_areas_by_level{{level!~"none|unknown", {_HAZARD}}})'
    totals = [
        lines("Areas at advisory or above", "Over all areas.", {"{{hazard}}": raised}),
        lines(
            "Alerts in 10 minutes", "Over all areas and hazards.", {"{{action}}": _recent("alerts", "action")}
        ),
        lines(
            "Coverage by office",
            "Criteria with data.",
            {"{{office}}": "max by (office) (kijun_coverage_ratio)"},
            "percentunit",
        ),
    ]
    return dashboard(
        "weather",
        [(4, counts), (13, [levels]), (11, [near, nearest]), (8, totals), (8, _blind_spots())],
        [choice("area", "kijun_level", "area_name"), choice("hazard", "kijun_areas_by_level", "hazard")],
    )


def _blind_spots() -> list[Panel]:
    """Where a calm level may not mean calm weather."""
    late = 'sum by (kind) (increase(kijun_dead_letters_total{kind=~"late_exceedance|clock_offset"}[1h]))'
    return [
        lines(
            "Areas where a hazard cannot fire",
            "Nothing that their stations measure could meet its criteria.",
            {"{{hazard}}": f"sum by (hazard) (kijun_areas_cannot_fire{{{_HAZARD}}})"},
        ),
        lines(
            "Suspect stations",
            "A sensor check doubts a value. The status page names them.",
            {"{{office}}": "max by (office) (kijun_suspect_stations)"},
        ),
        lines(
            "Late exceedances and wrong clocks in an hour",
            "A late exceedance met a criterion and raised no level. `kijun dead-letters` lists both.",
            {"{{kind}}": late},
        ),
    ]


def pipeline() -> Json:
    health = [
        stat(
            "Workers up",
            "Those that answer a scrape.",
            'sum(up{job="kijun"})',
            (1, "transparent"),
            base="red",
        ),
        stat(
            "Stalled for",
            "Since every partition last moved.",
            "max(kijun_stalled_seconds)",
            (30, "red"),
            unit="s",
        ),
        stat(
            "Oldest observations",
            "The office that has waited longest.",
            "max(kijun_data_age_seconds)",
            (1800, "red"),
            unit="s",
        ),
        stat("Lag", "Messages not yet judged.", "sum(kijun_lag_messages)"),
        stat(
            "Dead letters",
            "In the period.",
            "sum(increase(kijun_dead_letters_total[$__range]))",
            (1, "orange"),
        ),
        stat(
            "Gaps", "Kafka deleted records unjudged.", "sum(increase(kijun_gaps_total[$__range]))", (1, "red")
        ),
    ]
    age = {"{{office}}": "max by (office) (kijun_data_age_seconds)"}
    runs = {"{{office}}": "max by (office) (kijun_forecast_age_seconds)"}
    buckets = "sum by (le) (rate(kijun_latency_seconds_bucket[10m]))"
    latency = {f"p{percent}": f"histogram_quantile({percent / 100}, {buckets})" for percent in (50, 99)}
    delays = [
        lines("Lag", "Messages not yet judged.", {"{{topic}}": "sum by (topic) (kijun_lag_messages)"}),
        lines("Observation age", "By their own time, so a frozen feed shows.", age, "s", limit=1800),
        lines("Forecast age", "Of the newest run. Empty with no forecasts.", runs, "s", limit=12 * 3600),
        lines("Latency", "From reaching Kafka to alerts delivered, over 10 minutes.", latency, "s"),
    ]
    taken = {name.replace("_", " "): _recent(name) for name in ("readings", "unused_readings", "tiles")}
    flows = [
        lines("Input in 10 minutes", "Unused readings are of stations that no area has.", taken),
        lines(
            "Dead letters in 10 minutes",
            "`kijun dead-letters` lists them.",
            {"{{kind}}": _recent("dead_letters", "kind")},
        ),
        lines(
            "Rule reloads in 10 minutes",
            "A refused set leaves the old one.",
            {"{{result}}": _recent("rule_reloads", "result")},
        ),
    ]
    cpu = 'rate(process_cpu_seconds_total{job="kijun"}[$__rate_interval])'
    costs = [
        lines("CPU", "A worker uses one core at most.", {"{{instance}}": cpu}, "percentunit"),
        lines("Memory", "Resident.", {"{{instance}}": 'process_resident_memory_bytes{job="kijun"}'}, "bytes"),
        lines(
            "State written in 10 minutes",
            "Checkpoints sent to Kafka.",
            {"state": _recent("checkpoint_bytes")},
            "bytes",
        ),
    ]
    return dashboard("pipeline", [(4, health), (9, delays), (9, flows), (8, costs)])


def delivery() -> Json:
    """The two ends: `kijun feed` and `kijun notify`."""
    health = [
        stat("Feeds failing", "Or frozen.", "sum(1 - kijun_feed_up)", (1, "orange")),
        stat(
            "Newest station report",
            "Of those that the feeder sent.",
            "min(kijun_feed_observation_age_seconds)",
            (1800, "red"),
            unit="s",
        ),
        stat("Targets down", "Or refusing every alert.", "sum(1 - kijun_target_up)", (1, "red")),
        stat(
            "Alerts set aside", "Refused, and still being tried.", "sum(kijun_set_aside_alerts)", (1, "red")
        ),
    ]
    working = {0: ("Failing", "red"), 1: ("Working", "green")}
    timelines = [
        states(
            "Feeds", "Blank while the feeder is down.", {"{{feed}}": "min by (feed) (kijun_feed_up)"}, working
        ),
        states(
            "Targets",
            "Blank while the notifier is down.",
            {"{{target}}": "min by (target) (kijun_target_up)"},
            working,
        ),
    ]
    sent = {"{{kind}}": _recent("feed_records", "kind"), "skipped": _recent("feed_skipped")}
    tries = {"{{target}} {{result}}": _recent("deliveries", "target, result")}
    waits = {"{{job}}": "max by (job) (kijun_broker_wait_seconds)"}
    flows = [
        lines("Records fed in 10 minutes", "Those that Kafka has taken.", sent),
        lines("Deliveries in 10 minutes", "`failed` counts every try.", tries),
        lines("Waiting for Kafka", "About 0 when all is well.", waits, "s", limit=30),
    ]
    return dashboard("delivery", [(4, health), (8, timelines), (9, flows)])


def _level_count(level: Level) -> Panel:
    count = _count("kijun_areas_by_level", f'level="{level}"')
    title = f"{LEVEL_NAMES_EN[level]} {LEVEL_NAMES[level]}"
    return stat(title, "Hazards at this level, over all areas.", count, (1, LEVEL_COLOURS[level]))


def _count(metric: str, matcher: str) -> str:
    """Zero only while some worker reports. With none it is empty, and shows as no data."""
    return f"sum({metric}{{{matcher}, {_HAZARD}}}) or 0 * sum({metric})"


def _by_pair(series: str) -> str:
    """An area moves between workers, and is still one line."""
    return f"max by (area, area_name, hazard) ({series})"


def _peak(series: str) -> str:
    """Pinned to the period's end, so that the same series are chosen at every step."""
    return _by_pair(f"max_over_time({series}[$__range] @ end())")


def _recent(counter: str, label: str = "") -> str:
    """AMeDAS reports every 10 minutes, so a rate over less would swing between zero and a spike."""
    return f"sum{f' by ({label}) ' if label else ''}(increase(kijun_{counter}_total[10m]))"


def files() -> dict[Path, str]:
    return {
        DIRECTORY / f"{make.__name__}.json": json.dumps(make(), ensure_ascii=False, indent=2) + "\n"
        for make in (weather, pipeline, delivery)
    }


if __name__ == "__main__":
    for path, text in files().items():
        path.write_text(text, encoding="utf-8")
