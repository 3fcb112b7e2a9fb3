"""An alert in plain words, shared by every output that a person reads."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from criteria.records.alerts import Alert, Evidence
from criteria.rules.assumption_words import assumption_words
from criteria.series.labels import label_of
from criteria.vocabulary import HAZARDS, RAISED_LEVELS, Level
from streams.outputs.formats.notes import note_in_japanese, suspicion_in_words, unit_in_japanese
from streams.outputs.formats.wording import PHRASES

SHOWN_EVIDENCE = 4  # the record itself holds the rest
SHOWN_UNHEARD = 10

# Controls, line separators, direction overrides, and what XML cannot hold.
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_MET = {">=": "≥", ">": ">", "<=": "≤", "<": "<"}
_MISSED = {">=": "<", ">": "≤", "<=": ">", "<": "≥"}


def printable(text: str) -> str:
    """Users' text on one line, with nothing in it that a terminal or an XML parser would act on."""
    return _UNPRINTABLE.sub(lambda found: " " if found[0].isspace() else "\ufffd", text)


def named_level(alert: Alert) -> Level:
    """The level that an alert is about: the new one, or on `clear` and `expire` the one that ends."""
    return Level(alert["previous" if alert["action"] in ("clear", "expire") else "level"])


def rests_on(alert: Alert) -> list[str]:
    """Which of `forecast`, `estimate`, `suspect` and `judgement` hold. With none, sound measurements do."""
    if alert["action"] == "expire":
        return ["nothing"]  # whatever its `basis` says
    marks = {
        "forecast": alert["basis"] == "forecast",
        "estimate": alert.get("estimated"),
        "suspect": alert.get("suspect"),
        "judgement": Level(alert["level"]).rank > 0
        and [item["quantity"] for item in alert["evidence"]] == ["judgement"],
    }
    return [name for name, holds in marks.items() if holds]


def standing(alert: Alert) -> dict[str, str]:
    """The same for programs, as the named texts that CAP, JMA XML and Alertmanager carry."""
    marks = rests_on(alert)
    fields = {
        "basis": "none" if "nothing" in marks else alert["basis"],
        "estimated": "true" if "estimate" in marks else "",
        "suspect": "true" if "suspect" in marks else "",
        "judgement": "true" if "judgement" in marks else "",
        "unheard": printable(",".join(alert.get("unheard", ()))),
        "assumptions": printable(",".join(alert["assumptions"])),
    }
    return {name: text for name, text in fields.items() if text}


def minute(time: str) -> str:
    """`2022-02-06 13:00`, from a time of a record."""
    return f"{time[:10]} {time[11:16]}"


@dataclass(frozen=True)
class Language:
    japanese: bool
    phrases: Mapping[str, str]

    def headline(self, alert: Alert) -> str:
        area = self._ours(alert["area_name"], alert["area_name_en"])
        name = self._ours(alert["name"], alert["name_en"])
        words = self.phrases["replaced" if "replaced_by" in alert else alert["action"]].format(name)
        marks = [self.phrases[mark] for mark in rests_on(alert) if mark != "nothing"]
        if alert.get("unheard") and alert["action"] != "expire":
            marks.append(self.phrases["some unheard"])
        if marks:
            words += self.phrases["aside"].format(self._listed(marks))
        return printable(self.phrases["headline"].format(area, words))

    def grounds(self, alert: Alert) -> str:
        """Why the level changed: what that rests on, who was not heard from, the evidence, the assumptions."""
        if alert["action"] == "expire":
            notes = [self._note(item) for item in alert["evidence"] if item.get("note")]
            parts = [self.phrases["lost"], *notes, *self._unheard(alert)]
        elif "replaced_by" in alert:
            parts = [self.phrases["replaced by"].format(self._replacement(alert)), *self._caveats(alert)]
        else:
            parts = self._caveats(alert)
            evidence = alert["evidence"]
            if alert["action"] == "downgrade" and evidence and not any(map(_is_met, evidence)):
                parts.append(self.phrases["held"])
            parts += self._evidence(evidence)
            if assumed := [self._ours(*assumption_words(name)) for name in alert["assumptions"]]:
                parts.append(self.phrases["assumes"].format(self.phrases["and"].join(assumed)))
        return printable(self.phrases["stop"].join(parts))

    def _replacement(self, alert: Alert) -> str:
        if not (hazard := HAZARDS.get(alert["replaced_by"])):
            return alert["replaced_by"]
        ranks = [item["value"] for item in alert["evidence"] if item["quantity"] == "level"]
        titles = (hazard.titles(level) for level in RAISED_LEVELS if level.rank in ranks)
        return self._ours(*next(titles, (hazard.name, hazard.name_en)))

    def _caveats(self, alert: Alert) -> list[str]:
        parts = []
        for mark in rests_on(alert):
            if mark == "forecast" and Level(alert["level"]).rank > 0:
                onset = minute(alert["onset"]).removeprefix(f"{alert['time'][:10]} ")
                parts.append(self.phrases["onset"].format(onset))
            elif mark != "judgement":  # its evidence says so
                parts.append(self.phrases[f"on {mark}"])
        return parts + self._unheard(alert)

    def _unheard(self, alert: Alert) -> list[str]:
        names = [self._ours(re.sub("^cell ", "格子", name), name) for name in alert.get("unheard", ())]
        if len(names) > SHOWN_UNHEARD:
            names[SHOWN_UNHEARD:] = [self.phrases["more"].format(len(names) - SHOWN_UNHEARD)]
        return [self.phrases["unheard"].format(self._listed(names))] if names else []

    def _evidence(self, evidence: list[Evidence]) -> list[str]:
        by_place: dict[object, list[Evidence]] = {}
        for item in evidence[:SHOWN_EVIDENCE]:
            by_place.setdefault((item.get("station"), item.get("cell"), item.get("river")), []).append(item)
        parts = [
            self._listed(dict.fromkeys(map(self._comparison, items))) + self._place(items[0])
            for items in by_place.values()
        ]
        if len(evidence) > SHOWN_EVIDENCE:
            parts.append(self.phrases["more"].format(len(evidence) - SHOWN_EVIDENCE))
        return parts

    def _place(self, item: Evidence) -> str:
        river = self.phrases["river"].format(item["river"]) if item.get("river") else ""
        if "cell" in item:
            count = item.get("cells", 1)
            return river + self.phrases["cells" if count > 1 else "cell"].format(
                self._cell(item["cell"]), count
            )
        return river + self.phrases["station"].format(item["station"]) if item.get("station") else river

    def _cell(self, code: str) -> str:
        """With its position, which a reader of chat can put into any map."""
        if not (len(code) == 8 and code.isdecimal()):
            return code
        # As `places.centres`, which would make `kijun tail` load numpy.
        north, east = (80 * int(code[2 * at : 2 * at + 2]) + int(code[4 + at :: 2]) + 0.5 for at in (0, 1))
        return self.phrases["located"].format(code, north / 120, 100 + east / 80)

    def _comparison(self, item: Evidence) -> str:
        words = self._ours(*label_of(item["quantity"]))
        value, threshold = item["value"], item["threshold"]
        if value is not None and item["quantity"] != "judgement":
            words += f" {value:g}"
            if threshold is not None:
                sign = (_MET if _is_met(item) else _MISSED).get(item.get("comparison", ">="), "/")
                words += f" {sign} {threshold:g}"
            unit = self._ours(unit_in_japanese(item["unit"]), item["unit"])
            words += f" {unit}".rstrip()
        elif threshold is not None:
            words += f" {self.phrases['unknown']}"
        remarks = [self._note(item)] if item.get("note") else []
        if item.get("estimated"):
            remarks.append(self.phrases["estimate"])
        if why := item.get("suspect"):
            remarks.append(self.phrases["suspect, because"].format(self._ours(*suspicion_in_words(why))))
        return words + self.phrases["aside"].format(self._listed(remarks)) if remarks else words

    def _note(self, item: Evidence) -> str:
        return note_in_japanese(item) if self.japanese else item["note"]

    def _listed(self, words: Iterable[str]) -> str:
        return self.phrases["comma"].join(words)

    def _ours(self, japanese: str, english: str) -> str:
        return japanese if self.japanese else english or japanese


def _is_met(item: Evidence) -> bool:
    """The evidence of a fall misses its threshold. A mere remark has none to miss."""
    value, threshold, comparison = item["value"], item["threshold"], item.get("comparison", ">=")
    if value is None or threshold is None:
        return threshold is None
    return "=" in comparison if value == threshold else (value > threshold) == (">" in comparison)


JAPANESE = Language(True, {key: both[0] for key, both in PHRASES.items()})
ENGLISH = Language(False, {key: both[1] for key, both in PHRASES.items()})
LANGUAGES = {"en": ENGLISH, "ja": JAPANESE}
