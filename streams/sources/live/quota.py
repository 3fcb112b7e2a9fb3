"""Keeps the calls to Open-Meteo within its limits for a minute, an hour and a day."""

import time
from collections import deque

from criteria.times import DAY, HOUR, MINUTE

FREE_CALLS = 10_000  # a day
_SHARES = {MINUTE: 0.06, HOUR: 0.5, DAY: 1.0}  # 600, 5,000 and 10,000
_VARIABLES_PER_CALL = 10


def calls_per_location(variables: int, models: int) -> float:
    return max(1, variables * models / _VARIABLES_PER_CALL)


class Quota:
    def __init__(self, daily: int) -> None:
        self.daily = daily  # 0 for no limit
        self._spent: deque[tuple[float, float]] = deque()  # when, and how many calls

    def wait(self, calls: float) -> float:
        """The seconds until so many more calls are allowed."""
        now, longest = time.monotonic(), 0.0
        for window, share in _SHARES.items() if self.daily else ():
            room = self.daily * share - calls
            for when, spent in reversed(self._spent):
                room -= spent
                if room < 0:
                    longest = max(longest, when + window - now)
                    break
        return longest

    def spend(self, calls: float) -> None:
        now = time.monotonic()
        self._spent.append((now, calls))
        while self._spent[0][0] < now - DAY:
            self._spent.popleft()

    def forget(self) -> None:
        self._spent.clear()

    def shortest_interval(self, calls: float) -> float:
        """Between rounds of so many calls, if a whole number of them is to fit in any day."""
        if not self.daily or not calls:
            return 0
        return DAY / (self.daily // calls) if calls <= self.daily else DAY * calls / self.daily
