"""The time limit of a bound."""

from collections.abc import Callable


class Expired(Exception):
    """Whatever was proved before it was raised holds."""


class Clock:
    def __init__(self, limit: float, now: Callable[[], float], stop: Callable[[], bool]) -> None:
        """`stop` is asked at each check, and may show progress."""
        self.limit, self._now, self._stop, self._start = limit, now, stop, now()

    @property
    def seconds(self) -> float:
        return self._now() - self._start

    @property
    def left(self) -> float:
        return self.limit - self.seconds

    def part(self, limit: float, stop: Callable[[], bool] = bool) -> "Clock":
        """It also expires when this one is stopped."""
        return Clock(limit, self._now, lambda: self._stop() or stop())

    def check(self) -> None:
        if self._stop() or self.left <= 0:
            raise Expired
