"""The parts of Grafana's dashboard JSON that kijun's dashboards use."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from criteria.vocabulary import UNOFFICIAL

Json = dict[str, Any]

COLUMNS = 24
_SOURCE = {"type": "prometheus", "uid": "${source}"}


@dataclass(frozen=True)
class Panel:
    kind: str
    title: str
    description: str
    queries: Mapping[str, str]  # PromQL, by legend
    fields: Json
    options: Json = field(default_factory=dict)
    instant: bool = False


def _steps(first: str, *later: tuple[float, str]) -> Json:
    steps = [{"value": value, "color": colour} for value, colour in ((None, first), *later)]
    return {"mode": "absolute", "steps": steps}


def stat(
    title: str,
    description: str,
    query: str,
    *steps: tuple[float, str],
    unit: str = "none",
    base: str = "transparent",
) -> Panel:
    """One number, on the colour of the last step that it reaches."""
    fields = {"unit": unit, "decimals": 0, "noValue": "No data", "thresholds": _steps(base, *steps)}
    options = {"colorMode": "background_solid", "graphMode": "none", "reduceOptions": {"calcs": ["last"]}}
    return Panel("stat", title, description, {title: query}, fields, options, instant=True)


def lines(
    title: str, description: str, queries: Mapping[str, str], unit: str = "short", limit: float | None = None
) -> Panel:
    fields: Json = {"unit": unit, "min": 0, "color": {"mode": "palette-classic"}, "custom": {"lineWidth": 2}}
    if limit is not None:
        fields["thresholds"] = _steps("transparent", (limit, "red"))
        fields["custom"] |= {"thresholdsStyle": {"mode": "dashed"}, "axisSoftMax": limit}
    return Panel(
        "timeseries", title, description, queries, fields, {"tooltip": {"mode": "multi", "sort": "desc"}}
    )


def bars(title: str, description: str, queries: Mapping[str, str]) -> Panel:
    """Shares of a threshold, as they stand now."""
    thresholds = _steps("blue", (0.8, "orange"), (1, "red"))
    fields = {"unit": "percentunit", "min": 0, "max": 1, "thresholds": thresholds}
    options = {"orientation": "horizontal", "displayMode": "basic", "reduceOptions": {"calcs": ["last"]}}
    return Panel("bargauge", title, description, queries, fields, options, instant=True)


def states(
    title: str, description: str, queries: Mapping[str, str], looks: Mapping[int, tuple[str, str]]
) -> Panel:
    """`looks` gives the text and colour of each value."""
    mapping = {str(value): {"text": text, "color": colour} for value, (text, colour) in looks.items()}
    fields = {
        "color": {"mode": "fixed", "fixedColor": "gray"},
        "custom": {"fillOpacity": 100},
        "mappings": [{"type": "value", "options": mapping}],
    }
    return Panel(
        "state-timeline", title, description, queries, fields, {"mergeValues": True, "showValue": "auto"}
    )


def choice(name: str, metric: str, label: str) -> Json:
    """A drop-down of a label's values."""
    return {
        "type": "query",
        "name": name,
        "datasource": _SOURCE,
        "query": f"label_values({metric}, {label})",
        "refresh": 2,  # whenever the time range changes
        "sort": 1,
        "multi": True,
        "includeAll": True,
        "allValue": ".*",
        "current": {"text": "All", "value": "$__all"},
    }


def dashboard(name: str, rows: Sequence[tuple[int, Sequence[Panel]]], choices: Sequence[Json] = ()) -> Json:
    """Each row has a height, and its panels share the width."""
    panels: list[Json] = []
    top = 0
    for height, row in rows:
        width = COLUMNS // len(row)
        for place, panel in enumerate(row):
            position = {"x": place * width, "y": top, "w": width, "h": height}
            panels.append({"id": len(panels) + 1, "gridPos": position, **_panel(panel)})
        top += height
    return {
        "uid": f"kijun-{name}",
        "title": f"kijun {name} (unofficial)",
        "description": UNOFFICIAL,
        "tags": ["kijun"],
        "schemaVersion": 39,
        "timezone": "Asia/Tokyo",
        "time": {"from": "now-6h", "to": "now"},
        "refresh": "30s",
        "graphTooltip": 1,  # one crosshair for all panels
        "links": [{"type": "dashboards", "tags": ["kijun"], "keepTime": True}],
        "templating": {"list": [{"type": "datasource", "name": "source", "query": "prometheus"}, *choices]},
        "panels": panels,
    }


def _panel(panel: Panel) -> Json:
    return {
        "type": panel.kind,
        "title": panel.title,
        "description": panel.description,
        "datasource": _SOURCE,
        "targets": [
            {
                "refId": chr(ord("A") + place),
                "expr": query,
                "legendFormat": legend,
                "instant": panel.instant,
                "range": not panel.instant,
            }
            for place, (legend, query) in enumerate(panel.queries.items())
        ],
        "fieldConfig": {"defaults": panel.fields, "overrides": []},
        "options": panel.options,
    }
