"""What a run found."""

from collections import defaultdict
from dataclasses import dataclass, field

from chaos.checking import Output
from chaos.installation import Installation


@dataclass
class Result:
    recoveries: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))  # seconds, by kind
    problems: list[str] = field(default_factory=list)
    problems_when_broken: list[str] = field(default_factory=list)
    alerts: int = 0
    on_forecasts: int = 0
    repeats: int = 0
    levels: int = 0
    late_exceedances: int = 0
    webhook_repeats: int = 0
    set_aside: int = 0
    compacted: int = 0
    error_exits: int = 0

    @property
    def faults(self) -> int:
        return sum(map(len, self.recoveries.values()))

    @property
    def lost_when_broken(self) -> int:
        return sum(": lost: " in problem for problem in self.problems_when_broken)

    @property
    def passed(self) -> bool:
        return not self.problems and self.lost_when_broken > 0

    def count(self, installation: Installation, output: Output) -> None:
        alerts, taken = set(output.alerts), installation.webhook.taken
        self.alerts += len(alerts)
        self.on_forecasts += sum(b'"basis":"forecast"' in alert for alert in alerts)
        self.repeats += len(output.alerts) - len(alerts)
        self.levels += len(output.levels)
        self.late_exceedances += len(output.payloads("late_exceedance"))
        self.webhook_repeats += len(taken) - len(set(taken))
        self.set_aside += len(output.payloads("undelivered"))
        self.error_exits += installation.supervisor.error_exits
