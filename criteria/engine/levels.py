"""From what the probes say to the level of each hazard."""

from dataclasses import dataclass, field

import numpy as np

from criteria.engine.finding import FALSE, TRUE, UNKNOWN, Truth
from criteria.engine.hearing import Heard, Hearing
from criteria.engine.latches import EXPIRED, IN_FORCE, OFF, LastWord, Latch, runs_of
from criteria.engine.plan import LEVELS, Plan, Stage, Watch
from criteria.records.readings import Ints, Mask
from criteria.vocabulary import RAISED_LEVELS, Level

_RANKS = np.array([level.rank for level in RAISED_LEVELS], np.int8)

# A level's probes vote by setting bits. It is true if any says so. It is false if one says so and none that
# last said true has gone silent.
_SILENT = 1 << 3
_VERDICT_OF_VOTES = np.array(
    [
        TRUE if votes & 1 << TRUE else FALSE if votes & 1 << FALSE and votes < _SILENT else UNKNOWN
        for votes in range(16)
    ],
    np.int8,
)


@dataclass
class Levels:
    latches: dict[str, Latch] = field(default_factory=dict)  # those not off, by area/hazard/level
    # By probe. Kept apart, so that a calm forecast cannot speak for a gauge that fell silent in a storm.
    last_words: dict[str, LastWord] = field(default_factory=dict)  # on observations alone
    last_forecasts: dict[str, LastWord] = field(default_factory=dict)  # true only by a forecast

    def judge(self, plan: Plan, hearing: Hearing) -> Truth:
        """Move the latches through the hearing's steps. Returns the rank shown for each [watch, step]."""
        times: list[int] = hearing.timeline.times.tolist()
        situation = hearing.situation
        verdicts = np.full((len(plan.watches), LEVELS, len(times)), UNKNOWN, np.int8)
        states = np.full(verdicts.shape, OFF, np.int8)
        for stage in plan.stages:
            if stage.probes:
                verdicts.reshape(-1, len(times))[stage.rungs] = self._vote(stage, hearing.hear(stage), times)
            _imply_lower_levels(plan, verdicts)
            self._follow(plan, stage, verdicts.reshape(-1, len(times)), states.reshape(-1, len(times)), times)
            situation.ranks[:] = ((states == IN_FORCE) * _RANKS[:, None]).max(axis=1)
            situation.ranks[(situation.ranks == 0) & (states == EXPIRED).any(axis=1)] = Level.UNKNOWN.rank
            situation.decided[:] = verdicts[np.arange(len(verdicts)), plan.probed.argmax(axis=1)] != UNKNOWN
            _apply_judgements(plan, hearing)
        shown = situation.ranks.copy()
        own, other = shown[plan.yielding], shown[plan.yielded_to]
        shown[plan.yielding] = np.where((other > 0) & (other >= own), 0, own)
        return shown

    def _vote(self, stage: Stage, heard: Heard, times: list[int]) -> Truth:
        votes = np.left_shift(1, heard.truth, dtype=np.int8)
        seen_true = heard.observed.max(axis=1) == TRUE
        _mark_silences(votes, self.last_words, stage, heard.observed, seen_true, times)
        _mark_silences(votes, self.last_forecasts, stage, heard.truth, heard.only_forecast, times)
        return _VERDICT_OF_VOTES.take(_pooled(votes, stage.starts))

    def _follow(self, plan: Plan, stage: Stage, verdicts: Truth, states: Truth, times: list[int]) -> None:
        wanted = {
            *np.flatnonzero(verdicts.max(axis=1) == TRUE).tolist(),
            *map(plan.rung_of.__getitem__, self.latches),
        }
        rungs = sorted(rung for rung in wanted if plan.watches[rung // LEVELS].stage == stage.number)
        for rung, runs in zip(rungs, runs_of(verdicts[rungs]), strict=True):
            key = plan.rung_keys[rung]
            latch = self.latches.pop(key, None) or Latch()
            start, state = 0, latch.state
            for step, new_state in latch.follow(runs, times, plan.watches[rung // LEVELS].hold):
                states[rung, start:step] = state
                start, state = step, new_state
            states[rung, start:] = state
            if state != OFF:
                self.latches[key] = latch

    def expire(self, plan: Plan, watch: Watch) -> None:
        """Keep a hazard unknown until there is data to judge it."""
        self.latches[plan.rung_keys[watch.index * LEVELS + int(plan.probed[watch.index].argmax())]] = Latch(
            EXPIRED
        )

    def fit(self, plan: Plan) -> None:
        """Forget what new rules have no place for. A hazard that can no longer be judged at all expires in time."""

        def has_place(key: str) -> bool:
            rung = plan.rung_of.get(key)
            return rung is not None and (plan.probed.flat[rung] or not plan.probed[rung // LEVELS].any())

        self.latches = {key: latch for key, latch in self.latches.items() if has_place(key)}
        probes = {key for stage in plan.stages for key in stage.place_of}
        for words in (self.last_words, self.last_forecasts):
            for key in words.keys() - probes:
                del words[key]


def _mark_silences(
    votes: Truth, words: dict[str, LastWord], stage: Stage, truth: Truth, newly_true: Mask, times: list[int]
) -> None:
    """Follow the probes in `words` and those newly true, and keep in `words` the ones that still stand."""
    known = (stage.place_of[key] for key in words if key in stage.place_of)
    places = sorted({*np.flatnonzero(newly_true).tolist(), *known})
    for place, runs in zip(places, runs_of(truth[places]), strict=True):
        key = stage.probes[place].key
        word = words.pop(key, None) or LastWord()
        for silence in word.follow(runs, times):
            votes[place, silence] |= _SILENT
        if word.stands:
            words[key] = word


def _pooled(votes: Truth, starts: Ints) -> Truth:
    """The bits of each group of rows together. numpy goes column by column, so it is given eight in one."""
    steps = votes.shape[1]
    padded = np.zeros((len(votes), -(-steps // 8) * 8), np.int8)
    padded[:, :steps] = votes
    return np.bitwise_or.reduceat(padded.view(np.int64), starts, axis=0).view(np.int8)[:, :steps]


def _imply_lower_levels(plan: Plan, verdicts: Truth) -> None:
    """While a warning is met so is its advisory, so that a warning never ends in a clear on unknown."""
    reached = verdicts[:, -1] == TRUE
    for level in reversed(range(LEVELS - 1)):
        verdicts[:, level][reached & plan.probed[:, level, None]] = TRUE
        reached |= verdicts[:, level] == TRUE


def _apply_judgements(plan: Plan, hearing: Hearing) -> None:
    """An operator can raise a level, and vouch for one that nothing else can judge, but never lower one."""
    situation, times = hearing.situation, hearing.timeline.times
    for key, judgement in situation.notices.judgements.items():
        if watch := plan.watch_of.get(key):
            stands, ranks = times < judgement.expires, situation.ranks[watch.index]
            if judgement.level is not Level.NONE:
                ranks[stands] = np.maximum(ranks[stands], judgement.level.rank)
            if not plan.probed[watch.index].any():
                situation.decided[watch.index] |= stands
