"""Made-up chains of alerts, for the tests of what carries them."""

from criteria.times import HOUR, format_time, parse_time
from criteria.vocabulary import HAZARDS, Hazard, Level

START = parse_time("2022-02-06T13:00:00+09:00")
RAILWAY = Hazard("列車規制", "Railway Wind")


def episode(levels, hazard="heavy_snow", area="0120300", **fields):
    """The alerts that take a hazard through `levels`, such as "advisory warning none", an hour apart."""
    kind = HAZARDS.get(hazard, RAILWAY)
    alerts, previous, last, named = [], Level.NONE, None, None
    for seq, level in enumerate(map(Level, levels.split()), 1):
        named = level if level.rank > 0 else named
        name, name_en = kind.titles(named)
        time, id_ = format_time(START + (seq - 1) * HOUR), f"{area}-{hazard}-{seq}"
        value = 31 if level.rank > 0 else 12
        evidence = {"station": "16091", "quantity": "snowfall_12h", "value": value, "threshold": 30}
        alert = {
            "id": id_,
            "area": area,
            "area_name": "小樽市",
            "area_name_en": "Otaru City",
            "hazard": hazard,
            "action": _action(previous, level),
            "level": level.value,
            "previous": previous.value,
            "code": kind.code(named),
            "name": name,
            "name_en": name_en,
            "time": time,
            "basis": "observed",
            "onset": time,
            "zones": ["lowland"],
            "episode": last["episode"] if last else id_,
            "seq": seq,
            "previous_id": last and last["id"],
            "previous_time": last and last["time"],
            "criteria_version": "generated",
            "official": False,
            "assumptions": [],
            "evidence": [] if level is Level.UNKNOWN else [evidence | {"unit": "cm", "comparison": ">="}],
            "version": 1,
        } | fields
        alerts.append(alert)
        previous, last = level, None if level is Level.NONE else alert
    return alerts


def _action(previous, level):
    if level.rank <= 0:
        return "clear" if level is Level.NONE else "expire"
    if previous.rank <= 0:
        return "issue"
    return "upgrade" if level.rank > previous.rank else "downgrade"
