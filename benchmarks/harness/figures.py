"""What a benchmark finds, and the table that shows it."""

import os
import platform
import re
from collections.abc import Iterable
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path


@dataclass(frozen=True)
class Figure:
    """A target bounds the ratio to the peer, or the value itself where there is no peer."""

    work: str
    value: float
    unit: str
    peer: str = ""
    peer_value: float | None = None
    at_least: float | None = None
    at_most: float | None = None

    @property
    def ratio(self) -> float | None:
        return self.value / self.peer_value if self.peer_value else None

    @property
    def is_met(self) -> bool | None:
        judged = self.value if self.peer_value is None else self.ratio
        if judged is not None and self.at_least is not None:
            return judged >= self.at_least
        if judged is not None and self.at_most is not None:
            return judged <= self.at_most
        return None

    def cells(self) -> list[str]:
        unit = f" {self.unit}" if self.peer_value is None else "×"
        bounds = (("≥", self.at_least), ("≤", self.at_most))
        return [
            self.work,
            f"{_number(self.value)} {self.unit}",
            "" if self.peer_value is None else f"{self.peer}: {_number(self.peer_value)} {self.unit}",
            "" if self.ratio is None else f"{self.ratio:.2f}×",
            "".join(f"{sign} {bound:,g}{unit}" for sign, bound in bounds if bound is not None),
            {True: "met", False: "MISSED", None: ""}[self.is_met],
        ]


@dataclass(frozen=True)
class Agreement:
    peer: str
    alerts: int
    difference: str  # empty if there is none

    def __str__(self) -> str:
        if self.difference:
            return f"kijun and {self.peer} DISAGREE: {self.difference}."
        return f"kijun and {self.peer} agree on {self.alerts:,} heavy-snow alerts."


Result = Figure | Agreement | str  # text is a remark


def table(figures: Iterable[Figure]) -> str:
    """In Markdown, aligned so that a terminal shows it as well."""
    rows = [["work", "kijun", "beside", "ratio", "target", ""], *(figure.cells() for figure in figures)]
    widths = [max(3, *map(len, column)) for column in zip(*rows, strict=True)]
    rows.insert(1, ["-" * width for width in widths])
    return "\n".join(f"| {' | '.join(map(str.ljust, row, widths))} |" for row in rows)


def machine() -> str:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    libraries = ", ".join(f"{name} {version(name)}" for name in ("faust-streaming", "aiokafka", "numpy"))
    return (
        f"{model[1] if model else platform.machine()}, {len(os.sched_getaffinity(0))} cores, "
        f"{memory / 2**30:.0f} GiB, load {os.getloadavg()[0]:.1f} at the start. "
        f"Python {platform.python_version()}, {libraries}."
    )


def _number(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
