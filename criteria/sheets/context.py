"""What the grammar knows while it reads one wording, and what it has to say about it."""

from dataclasses import dataclass, field
from functools import cached_property

from criteria.rules import conditions as c
from criteria.sheets import meanings as m
from criteria.sheets.combining import all_of, needs_judgement
from criteria.sheets.footnotes import Reference
from criteria.sheets.lexicon import ENDING
from criteria.sheets.meanings import Tokens
from criteria.sheets.spelling import one_line

_LONGEST_ENDING = 40


@dataclass
class Context:
    lines: str  # the wording, with its line breaks
    hazard: str
    references: list[Reference] = field(default_factory=list)
    exceptions: dict[str, str] = field(default_factory=dict)  # footnotes, by the station they give a value
    season: str = ""  # of the section that is being read

    # The quantities last named, latest last. A bare value belongs to one of them. None stands for words
    # that were not understood: they may have named a quantity, so nothing is inherited across them.
    topics: list[m.Quantity | None] = field(default_factory=list)
    observatories: tuple[str, ...] = ()  # those named with the latest topic

    unknown: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    assumed: list[str] = field(default_factory=list)  # of the wording as a whole

    @cached_property
    def text(self) -> str:
        return one_line(self.lines)

    def words(self, tokens: Tokens) -> str:
        """The text that the tokens came from, without a leading ① and with a closing が予想される場合."""
        if not tokens:
            return ""
        first = tokens[1] if len(tokens) > 1 and isinstance(tokens[0].meaning, m.Item) else tokens[0]
        # A line can break inside the ending.
        letters = [
            at for at in range(tokens[-1].end, len(self.text))[:_LONGEST_ENDING] if self.text[at] != " "
        ]
        ending = ENDING.match("".join(self.text[at] for at in letters))
        return self.text[
            first.start : letters[ending.end() - 1] + 1 if ending and ending[0] else tokens[-1].end
        ]

    def not_understood(self, tokens: Tokens) -> c.LeftToJudgement:
        self.unknown.append(self.words(tokens))
        return c.LeftToJudgement(self.words(tokens))

    def settled(self, condition: c.Condition, tokens: Tokens) -> c.Condition:
        """The condition, or all of its words where readings cannot decide it."""
        return c.LeftToJudgement(self.words(tokens)) if needs_judgement(condition) else condition

    def read_sooner(self, condition: c.Condition, tokens: Tokens) -> c.Condition:
        """Mark the condition as the one of two readings that warns sooner."""
        if needs_judgement(condition):
            return condition
        self.notes.append(
            f"「{self.words(tokens)}」 can be read in two ways; the rule is the one that warns sooner"
        )
        return all_of((condition, c.Assume("sooner_reading")))

    def stations_for(self, quantity: str) -> tuple[str, ...]:
        if self.observatories:
            return self.observatories
        for reference in self.references:
            if quantity.startswith(reference.prefixes) and reference.season in ("", self._half_year()):
                return reference.stations
        return ()

    def _half_year(self) -> str:
        if self.season[:2].isdigit():
            return "$summer" if "04" <= self.season[:2] <= "09" else "$winter"
        return self.season
