"""Leads: the points ahead of a present at which the forecast is looked at."""

from typing import NamedTuple

import numpy as np

from criteria.arrays import NONE, Ints, distinct, firsts, group_of, keyed, owners, ranges, time_of
from criteria.evaluation.timeline import Timeline
from criteria.series.points import Points, at_full_hours
from criteria.times import HOUR


class Outlook(NamedTuple):
    """For each of some presents, its points in time order."""

    points: Points
    first: Ints
    counts: Ints


def outlook(timeline: Timeline, presents: Ints, lead: int, last: Ints) -> Outlook:
    """Each full hour within the lead, and each forecast's own time between them, as far as `last`."""
    base, now = timeline.points, timeline.now.take(presents)
    hour = now // HOUR * HOUR
    counts = ((np.minimum(last, hour + lead + HOUR - 1) - hour) // HOUR).clip(0)
    present = owners(counts)
    time = ranges(hour // HOUR + 1, counts) * HOUR
    if len(off_hour := timeline.forecast.off_hour if timeline.forecast else NONE):
        site = base.site.take(presents)
        start, end = (off_hour.searchsorted(keyed(site, t), "right") for t in (now, hour + lead + HOUR - 1))
        extra, its_time = owners(end - start), time_of(off_hour[ranges(start, end - start)])
        assert timeline.forecast
        live = timeline.forecast.has_row(site[extra], its_time, base.step[presents[extra]])
        keys = distinct([keyed(present, time), keyed(extra[live], its_time[live])])
        present, time = group_of(keys), time_of(keys)
        counts = np.bincount(present, minlength=len(presents))
    places = presents.take(present)
    seen = at_full_hours(base.seen.take(places))
    points = Points(timeline.continued, base.site.take(places), time, seen, base.step.take(places))
    return Outlook(points, firsts(counts), counts)
