"""One engine for all the offices of a worker, and how it survives a record that makes it raise."""

import logging
from bisect import bisect_right
from collections import defaultdict, deque
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import accumulate

from criteria.engine.engine import Engine, Share
from criteria.engine.office import Outcome
from criteria.records.alerts import Alert
from criteria.rules.ruleset import OfficeRules, RuleSet
from streams.kafka.dead_letters import DeadLetter, dead_letter
from streams.runners.worker.annexes import NO_ANNEX, OfficeAnnex
from streams.runners.worker.steps import (
    Adopt,
    Input,
    JudgeMessage,
    JudgeReadings,
    PassTime,
    Step,
    whole_items,
)

log = logging.getLogger(__name__)

# Readings go last, so that offices with other steps before them catch up and share the call.
_ORDER = Adopt, PassTime, JudgeMessage, JudgeReadings

Call = Mapping[Step, Sequence[str]]  # steps of one kind, each with the offices that take it


@dataclass
class Output:
    alerts: list[Alert] = field(default_factory=list)
    dead_letters: list[DeadLetter] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def add(self, other: "Output") -> None:
        self.alerts += other.alerts
        self.dead_letters += other.dead_letters
        self.notes += other.notes


@dataclass
class _History:
    """How to get an office back if the engine leaves it half changed."""

    state: bytes | None = None
    annex: OfficeAnnex = NO_ANNEX
    likely_rules: OfficeRules | None = None
    steps: list[Step] = field(default_factory=list)


class Judging:
    def __init__(self) -> None:
        self.engine = Engine(RuleSet(()))
        self.annexes: dict[str, OfficeAnnex] = {}  # of each office in the engine
        self._histories: dict[str, _History] = defaultdict(_History)

    def load(self, office: str, state: bytes, annex: OfficeAnnex, likely_rules: OfficeRules | None) -> None:
        self.engine.load_offices([(state, annex.annex, likely_rules)])
        self.annexes[office], self._histories[office] = annex, _History(state, annex, likely_rules)

    def dump(self, code: str) -> bytes:
        office = self.engine.offices[code]
        state = office.dump()
        self._histories[code] = _History(state, self.annexes[code], office.rules)
        return state

    def run(self, steps: Mapping[str, Sequence[Step]]) -> Iterator[Output]:
        """Take each office through its steps, in order. Yields after each call of the engine."""
        queues = {office: deque(its_steps) for office, its_steps in steps.items()}
        while queues := {office: queue for office, queue in queues.items() if queue}:
            kind = min((type(queue[0]) for queue in queues.values()), key=_ORDER.index)
            call: dict[Step, list[str]] = defaultdict(list)
            for office, queue in queues.items():
                if type(queue[0]) is not kind:
                    continue
                step = queue.popleft()
                if self._can_take(office, step):
                    call[step].append(office)
                elif isinstance(step, Input):
                    # Only where both the office's checkpoint and the start of the log are lost.
                    reason = f"the log holds no rules for office {office}. A worker sends them when it starts"
                    yield _refused(step, "no_rules", reason)
            if call:
                yield self._attempt(call)

    def _can_take(self, office: str, step: Step) -> bool:
        if office not in self.annexes:
            return isinstance(step, Adopt)
        if isinstance(step, Adopt):
            held = self.engine.offices[office].rules.version, self.annexes[office].digest
            return held != (step.rules.version, step.annex.digest)
        return True

    def _attempt(self, call: Call) -> Output:
        """If the engine raises, narrow the call down until only what is at fault is left out."""
        try:
            output = self._call(call)
        except MemoryError:
            raise
        except Exception as error:
            touched = [office for offices in call.values() for office in offices]
            self._roll_back(touched)
            output = Output()
            for part in (parts := _narrowed(call)):
                output.add(self._attempt(part))
            if parts:
                return output
            log.exception("The engine failed in office %s, which goes on without the record", touched[0])
            return _refused(next(iter(call)), "engine_error", f"the engine failed on this record: {error!r}")
        for step, offices in call.items():
            for office in offices:
                self._histories[office].steps.append(step)
        return output

    def _call(self, call: Call) -> Output:
        output = Output()
        if adoptions := {offices[0]: step for step, offices in call.items() if isinstance(step, Adopt)}:
            wanted = {office: (step.rules, step.annex.annex) for office, step in adoptions.items()}
            output.add(_output_of(self.engine.adopt_offices(wanted)))
            for office, adoption in adoptions.items():
                if office in self.annexes:
                    output.notes.append(f"Office {office} takes rules {adoption.rules.version}")
                self.annexes[office] = adoption.annex
        for step, offices in call.items():
            if isinstance(step, PassTime):
                output.add(_output_of(self.engine.tick(step.wall, frozenset(offices))))
        if inputs := [(step, offices) for step, offices in call.items() if isinstance(step, Input)]:
            output.add(self._judge(inputs))
        return output

    def _judge(self, inputs: list[tuple[Input, Sequence[str]]]) -> Output:
        firsts = list(accumulate((len(step) for step, _ in inputs), initial=0))
        shares = [
            Share(frozenset(offices), step.records(first))
            for (step, offices), first in zip(inputs, firsts, strict=False)
        ]
        outcome, refused = self.engine.judge_shares(shares), defaultdict(list)
        for rejection in outcome.rejections:
            refused[bisect_right(firsts, rejection.origin) - 1].append(rejection)
        output = _output_of(outcome)
        for number, rejections in refused.items():
            items = inputs[number][0].items([each.origin - firsts[number] for each in rejections])
            output.dead_letters += [
                dead_letter(origin, rejection.kind, rejection.reason, payload)
                for rejection, (origin, payload) in zip(rejections, items, strict=True)
            ]
        return output

    def _roll_back(self, offices: Collection[str]) -> None:
        self.engine.drop_offices([office for office in offices if office in self.engine.offices])
        histories = {office: self._histories.pop(office, _History()) for office in offices}
        for office, history in histories.items():
            self.annexes.pop(office, None)
            if history.state is not None:
                self.load(office, history.state, history.annex, history.likely_rules)
        for _ in self.run({office: history.steps for office, history in histories.items()}):
            pass  # all this was said the first time
        for office, history in histories.items():
            if history.steps and office in self.annexes:
                self.dump(office)  # so that the next fault need not go as far back


def _narrowed(call: Call) -> list[Call]:
    """Smaller calls that add up to this one. Offices are parted before readings, so that each is cut alike."""
    if len(call) > 1:
        return [{step: offices} for step, offices in call.items()]
    ((step, offices),) = call.items()
    if len(offices) > 1:
        return [{step: [office]} for office in offices]
    if isinstance(step, JudgeReadings) and len(step) > 1:
        return [{half: offices} for half in step.halves()]
    return []


def _output_of(outcome: Outcome) -> Output:
    return Output(outcome.alerts, [], outcome.notes)


def _refused(step: Step, kind: str, reason: str) -> Output:
    return Output([], [dead_letter(origin, kind, reason, payload) for origin, payload in whole_items(step)])
