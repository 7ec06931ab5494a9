"""The depot configurations that a filter hands on."""

from dataclasses import dataclass

from clrp.model.solution import Configuration


@dataclass(frozen=True)
class Candidates:
    configurations: tuple[Configuration, ...]
    costs: tuple[float, ...] = ()
    """What the filter priced each at. Empty where they are not ranked."""
    seconds: float = 0.0
    """The time that this filter and those before it took."""
    cpu_seconds: float = 0.0
