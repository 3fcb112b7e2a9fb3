"""When each row is first met on the forecast. The forecast is an axis: [site, present, time ahead].

A site's outlook stays the same until the hour, its hourly readings or its runs change, so most presents share one.
"""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from criteria.arrays import (
    FOREVER,
    NONE,
    Ints,
    Mask,
    changes,
    distinct,
    firsts,
    keyed,
    owners,
    positions_in,
    ranges,
)
from criteria.evaluation.evaluate import Evaluator, Samples
from criteria.evaluation.outlook import Outlook, outlook
from criteria.evaluation.rows import Shape
from criteria.evaluation.screening import area_allows, may_be_met
from criteria.evaluation.table import RuleGroup
from criteria.evaluation.timeline import Timeline
from criteria.evaluation.truth import UNKNOWN, Truth, as_forecast
from criteria.evaluation.views import criterion
from criteria.times import HOUR, NEVER


class KeptLeads:
    """What each site's last outlook gave, for the steps to come."""

    def __init__(self, site_of_row: Ints, sites: int) -> None:
        self.site_of_row, self.first_true = site_of_row, np.full(len(site_of_row), FOREVER)
        self._hours = np.full((2, sites), NEVER)

    def forget(self, sites: Ints | slice) -> None:
        self._hours[:, sites] = NEVER

    def holds(self, timeline: Timeline, points: Ints) -> Mask:
        return np.asarray(
            (self._hours[:, timeline.points.site[points]] == _hours(timeline, points)).all(axis=0)
        )

    def renew(self, timeline: Timeline, points: Ints) -> None:
        sites, renewed = timeline.points.site[points], np.zeros(self._hours.shape[1] + 1, bool)
        self._hours[:, sites], renewed[sites] = _hours(timeline, points), True
        self.first_true[renewed.take(self.site_of_row)] = FOREVER


class Leads:
    def __init__(
        self, evaluator: Evaluator, groups: Mapping[Shape, RuleGroup], kept: KeptLeads | None
    ) -> None:
        self._evaluator = evaluator
        self._timeline = evaluator.timeline
        self._groups = groups
        self._kept = kept
        self._outlooks: dict[int, Outlook] = {}  # of the new presents, by lead
        self._found: dict[RuleGroup, tuple[Ints, Ints, Ints]] = {}

    def may_be_met(self, group: RuleGroup, members: Ints) -> Ints:
        """As `SiteEvaluation.may_be_met`, but for the rows that `KeptLeads` has."""
        if group.shape.is_local:
            return self._first_trues(group)[0]
        return area_allows(self._evaluator.facts, group.shape, group.row.take(members))

    def first_true(self, samples: Samples) -> Ints:
        group, member, _, place = samples
        if not group.shape.is_local:
            times = np.full(len(place), FOREVER)
            if len(
                some := np.flatnonzero(
                    np.isin(group.row, area_allows(self._evaluator.facts, group.shape, group.row)).take(
                        member
                    )
                )
            ):
                times[some] = self._first(samples.only(some), place[some], met=True)
            return times
        row, present = group.row.take(member), self._present_of.take(place)
        times = np.full(len(row), FOREVER)
        if self._kept:
            np.copyto(times, self._kept.first_true.take(row), where=~self._is_new.take(present))
        rows, presents, found = self._first_trues(self._groups.get(group.shape, group))
        if len(rows):
            keys = keyed(rows, presents)
            places, spots = positions_in(keys[order := keys.argsort()], keyed(row, present))
            times[places] = found[order[spots]]
        return times

    def first_false(self, samples: Samples) -> Ints:
        present = self._present_of.take(samples.place) if samples.group.shape.is_local else samples.place
        return self._first(samples, present, met=False)

    def outlook(self, presents: Ints, lead: int) -> Outlook:
        return outlook(self._timeline, presents, lead, self._reach.take(presents))

    def ahead(
        self, group: RuleGroup, member: Ints, ahead: Outlook, present: Ints
    ) -> tuple[Ints, Ints, Truth]:
        """Some members, each at all the points of one present: the pair, the time and the truth of each."""
        counts = ahead.counts.take(present)
        pair, places = owners(counts), ranges(ahead.first.take(present), counts)
        if not len(pair):
            return pair, pair, np.zeros(0, np.int8)
        truth = criterion(self._evaluator, Samples(group, member.take(pair), ahead.points, places))[0]
        return pair, ahead.points.time.take(places), as_forecast(truth)

    def keep(self, screened: Mask) -> None:
        """For the sites at which every group has been screened."""
        assert self._kept
        timeline, screened = self._timeline, screened & (self._timeline.counts > 0)
        last = self._present_of[(timeline.first_point + timeline.counts - 1)[screened]]
        if len(last := last[self._is_new[last]]):
            self._kept.renew(timeline, last)
            for rows, presents, times in self._found.values():
                final = positions_in(last, presents).found
                self._kept.first_true[rows[final]] = times[final]

    def _first_trues(self, group: RuleGroup) -> tuple[Ints, Ints, Ints]:
        """Of the new presents: each row and present that has one, and the time."""
        if not len(self._new):
            return NONE, NONE, NONE
        if group not in self._found:
            if (lead := group.shape.lead) not in self._outlooks:
                self._outlooks[lead] = self.outlook(self._new, lead)
            ahead, (first, counts) = self._outlooks[lead], self._new_by_site
            members = np.flatnonzero(counts.take(group.site)) if len(ahead.points) else NONE
            members = may_be_met(self._evaluator, group, members, ahead.points)
            sites = group.site.take(members)
            member, present = members.repeat(counts[sites]), ranges(first[sites], counts[sites])
            pair, time = _firsts_of(*self.ahead(group, member, ahead, present), met=True)
            self._found[group] = group.row[member[pair]], self._new[present[pair]], time
        return self._found[group]

    def _first(self, samples: Samples, present: Ints, met: bool) -> Ints:
        new = changes(samples.member, present)
        presents, times = distinct([present[new]]), np.full(np.count_nonzero(new), FOREVER)
        ahead = self.outlook(presents, samples.group.shape.lead)
        said = self.ahead(samples.group, samples.member[new], ahead, presents.searchsorted(present[new]))
        pair, time = _firsts_of(*said, met=met)
        times[pair] = time
        return np.asarray(times.take(new.cumsum() - 1))

    @cached_property
    def _present_of(self) -> Ints:
        """For each point, the site's first point with the same outlook."""
        starts = (
            changes(self._timeline.points.site, *_hours(self._timeline, slice(None)))
            | self._timeline.forecast_changes
        )
        return np.asarray(np.flatnonzero(starts).take(starts.cumsum() - 1))

    @cached_property
    def _is_new(self) -> Mask:
        """The presents whose outlook is not the one that was kept."""
        timeline, new = self._timeline, changes(self._present_of)
        if self._kept:
            first = timeline.first_point[timeline.counts > 0]
            new[first] = timeline.forecast_changes[first] | ~self._kept.holds(timeline, first)
        return new

    @cached_property
    def _new(self) -> Ints:
        return np.flatnonzero(self._is_new)

    @cached_property
    def _new_by_site(self) -> tuple[Ints, Ints]:
        counts = np.bincount(self._timeline.points.site[self._new], minlength=len(self._timeline.counts))
        return firsts(counts), counts

    @cached_property
    def _reach(self) -> Ints:
        offices = self._timeline.steps.office.take(self._timeline.points.step)
        return np.maximum(self._timeline.forecast_reach[0], self._evaluator.facts.foreseen_until(offices))


def _hours(timeline: Timeline, points: Ints | slice) -> Ints:
    return np.stack([timeline.now[points], timeline.points.seen[points]]) // HOUR


def _firsts_of(pair: Ints, time: Ints, truth: Truth, met: bool) -> tuple[Ints, Ints]:
    found = np.flatnonzero(truth > UNKNOWN if met else truth < UNKNOWN)
    found = found[changes(pair[found])]
    return pair[found], time[found]
