"""What JMA had in force during a replay, from saved telegrams, and how our levels compare."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise

from criteria.engine.office import Outcome, Record
from criteria.errors import counted
from criteria.records.readings import Readings
from criteria.records.telegrams import CANCELLATION, JmaNews, Series, Telegram
from criteria.rules.ruleset import RuleSet
from criteria.times import NEVER, format_time, parse_time
from criteria.vocabulary import HAZARDS, RAISED_LEVELS, YIELDS_TO, Level
from streams.outputs.report.score import Score, Stretch, stretches
from streams.outputs.report.spans import Histories, Span

Pair = tuple[str, str]  # area and hazard
_PAIRS_NAMED = 12


class BesideJma:
    """Give it every telegram, and then the replay. A replay reads all its files before it judges any."""

    def __init__(self, ruleset: RuleSet) -> None:
        self._names = {area.code: area.name for area in ruleset.areas}
        self._telegrams: list[Telegram] = []
        self._read = 0
        self._ours = Histories()
        self._decided: set[str] = set()
        self._start, self._end = -NEVER, NEVER

    def take(self, news: JmaNews) -> None:
        if isinstance(news, Telegram):
            self._read += 1
            ours = tuple(statement for statement in news.statements if statement.area in self._names)
            if ours or news.info_type == CANCELLATION:
                self._telegrams.append(replace(news, statements=ours))

    def add(self, records: Sequence[Record], outcome: Outcome) -> None:
        if not self._telegrams:
            return
        self._ours.add(outcome.alerts)
        self._decided |= outcome.decided
        times = [parse_time(alert["time"]) for alert in outcome.alerts]
        for record in records:
            if not isinstance(record, Readings):
                times.append(record.known_at)
            elif len(record):
                times += [int(record.known_at.min()), int(record.known_at.max())]
        self._start, self._end = min([self._start, *times]), max([self._end, *times])

    def spans(self, area: str, hazard: str) -> list[Span]:
        """JMA's levels that stood during the replay, with their true starts: NEVER where that is not known."""
        changes = self._changes.get((area, hazard), [])
        ends = [time for time, _ in changes[1:]] + [-NEVER] * bool(changes)
        return [
            Span(start, min(end, self._end + 1), level)
            for (start, level), end in zip(changes, ends, strict=True)
            if level.rank > 0 and start <= self._end and end > max(self._start, self._first_heard[area])
        ]

    def scores(self) -> dict[tuple[str, Level], Score]:
        """By hazard, and by the level that an episode reaches or passes."""
        scores: dict[tuple[str, Level], Score] = defaultdict(Score)
        for area, hazard in self._changes:
            # Wind is `none` beneath a snowstorm, for JMA as for us, so a snowstorm on one side covers it.
            covering = {hazard, YIELDS_TO.get(hazard, hazard)}
            judged = f"{area}/{hazard}" in self._decided
            for level in filter(HAZARDS[hazard].code, RAISED_LEVELS):
                score = scores[hazard, level]
                ours = self._our_stretches(area, covering, level)
                score.add_theirs(stretches(self.spans(area, hazard), level), ours, self._start, judged)
                own = self._our_stretches(area, [hazard], level)
                theirs = stretches((span for key in covering for span in self.spans(area, key)), level)
                score.add_ours((each for each in own if each[1] > self._first_heard[area]), theirs)
        order = [(hazard, level) for hazard in HAZARDS for level in RAISED_LEVELS]
        return {key: scores[key] for key in order if scores.get(key)}

    def summary(self) -> Iterator[str]:
        if not self._read:
            return
        read = f"Read {counted(self._read, 'telegram')} of JMA's"
        if not self._changes:
            yield f"{read}, but none that stands names an area that is judged here."
            return
        times = [telegram.issued for telegram in self._standing]
        yield f"{read}, issued {format_time(min(times))[:16]} to {format_time(max(times))[:16]} JST."
        if in_force := [
            f"{self._names[area]} {HAZARDS[hazard].titles(changes[-1][1])[0]}"
            for (area, hazard), changes in sorted(self._changes.items())
            if changes[-1][1].rank > 0
        ]:
            more = f" and {len(in_force) - _PAIRS_NAMED:,} more" if len(in_force) > _PAIRS_NAMED else ""
            yield f"After the last, JMA had in force: {', '.join(in_force[:_PAIRS_NAMED])}{more}."
        if not (scores := self.scores()):
            yield "There is nothing to score: neither side had a level while the replay and the telegrams overlap."
        for (hazard, level), score in scores.items():
            yield f"Against JMA, {hazard} at {level} or above: {_in_words(score)}."

    def for_page(self) -> dict[str, object] | None:
        if not self._read:
            return None
        return {
            "telegrams": self._read,
            "heard": self._first_heard,
            "spans": {"/".join(pair): self.spans(*pair) for pair in self._changes},
            "scores": [
                {"names": (HAZARDS[hazard].name, HAZARDS[hazard].name_en), "level": level, "lead": score.lead}
                | {name: count for name, count in vars(score).items() if name != "leads"}
                for (hazard, level), score in self.scores().items()
            ],
        }

    def _our_stretches(self, area: str, hazards: Iterable[str], level: Level) -> list[Stretch]:
        # A second past the end, so that a level raised at the last moment counts.
        return stretches(
            (span for key in hazards for span in self._ours[area, key].spans(self._end + 1)), level
        )

    @cached_property
    def _standing(self) -> list[Telegram]:
        """In order of issue. A correction takes its telegram's place, and a cancellation takes it away."""
        by_series: dict[Series, dict[int, Telegram]] = defaultdict(dict)
        cancelled = set()
        for telegram in sorted(self._telegrams, key=lambda each: (each.sent, each.info_type == CANCELLATION)):
            issues = by_series[telegram.series]
            if telegram.info_type != CANCELLATION:
                issues[telegram.issued] = telegram
            elif earlier := [each for each in issues.values() if telegram.cancels(each.issued, each.sent)]:
                cancelled.add(max(earlier, key=lambda each: each.issued))
        every = (telegram for issues in by_series.values() for telegram in issues.values())
        return sorted((each for each in every if each not in cancelled), key=lambda each: each.issued)

    @cached_property
    def _first_heard(self) -> dict[str, int]:
        return {said.area: each.issued for each in reversed(self._standing) for said in each.statements}

    @cached_property
    def _changes(self) -> dict[Pair, list[tuple[int, Level]]]:
        """Each begins with what its first telegram says had stood before."""
        stated: dict[Pair, list[tuple[int, Level]]] = {}
        for telegram in self._standing:
            for said in telegram.statements:
                levels = stated.setdefault((said.area, said.hazard), [(NEVER, said.previous)])
                levels.append((telegram.issued, said.level))
        return {
            pair: [levels[0], *(now for before, now in pairwise(levels) if now[1] != before[1])]
            for pair, levels in stated.items()
        }


def _in_words(score: Score) -> str:
    words = f"{score.caught:,} caught, {score.missed:,} missed, {score.ours_alone:,} ours alone"
    if score.unjudged:
        words += f", {score.unjudged:,} not judged"
    return f"{words}; median lead {score.lead[1]:+,.0f} min" if score.lead else words
