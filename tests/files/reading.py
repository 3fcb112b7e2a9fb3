"""Reads files as a command would, and keeps what was said on the way."""

from dataclasses import dataclass, field

from criteria.records.readings import Readings
from streams.sources.files import ReadContext, StationNamer, merged

KNOWN = {
    "旭川": {"12442"},
    "札幌": {"14163"},
    "酒田": {"35052"},
    "東京": {"44132"},
    "高松": {"72086", "05411"},
}


@dataclass
class Result:
    context: ReadContext = None
    records: list = field(default_factory=list)  # readings in the wire's form
    others: list = field(default_factory=list)
    problems: list = field(default_factory=list)
    notes: list = field(default_factory=list)

    @property
    def lines(self):
        """The lines that were reported."""
        return [int(problem.place.rpartition(":")[2]) for problem in self.problems]


def read(*paths, chosen=(), **settings):
    result = Result()
    namer = StationNamer(KNOWN, chosen, result.notes.append)
    settings = {"on_problem": result.problems.append, "on_note": result.notes.append} | settings
    result.context = ReadContext(namer, **settings)
    for chunk in merged(paths, result.context):
        for record in chunk:
            if isinstance(record, Readings):
                result.records += record.records()
            else:
                result.others.append(record)
    return result


def at(hour, station="1", **values):
    return {"station": station, "time": f"2022-02-06T{hour:02}:00:00+09:00", **values}
