"""What `lower_bound` returns, and its file."""

from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

from clrp.formats.documents import FORMAT_VERSION, check_version, dumps, field, parse
from clrp.formats.text import about, read_text, write_text
from clrp.model.instance import Instance
from clrp.model.processor import processor_name
from clrp.model.solution import Configuration, Solution

OPTIMAL = 1e-7
"""A plan is optimal if no other can save this share of its cost."""


@dataclass(frozen=True, kw_only=True)
class Bound:
    """No valid plan costs less than `lower_bound`.

    `cost` is that of the plan that was given, or else of the best one found, or None. `must_open`
    and `must_close` are positions of depots, and hold in every plan that is cheaper than that.
    `cheaper` is a plan that was found on the way, if it beats the given one. `relaxed` names the
    terms that the bound holds only in part. It is `loose` if only a quick bound could be had.
    """

    lower_bound: float
    cost: float | None = None
    must_open: Configuration = ()
    must_close: Configuration = ()
    cheaper: Solution | None = None
    relaxed: tuple[str, ...] = ()
    loose: bool = False
    seconds: float = 0.0
    interrupted: bool = False

    @property
    def gap(self) -> float | None:
        """The most that another plan can save, in per cent of `cost`."""
        return None if self.cost is None else proven_gap(self.cost, self.lower_bound)

    @property
    def optimal(self) -> bool:
        """Whether no plan is cheaper than `cost`."""
        return self.gap == 0


def proven_gap(cost: float, lower_bound: float) -> float:
    return 0.0 if lower_bound >= cost * (1 - OPTIMAL) else 100 * (1 - lower_bound / cost)


def write_bound(path: Path, instance: Instance, bound: Bound) -> None:
    document = {
        "format_version": FORMAT_VERSION,
        "instance": instance.name,
        "lower_bound": bound.lower_bound,
        "cost": bound.cost,
        "gap": bound.gap,
        "optimal": bound.optimal,
        "must_open": [instance.depot_ids[depot] for depot in bound.must_open],
        "must_close": [instance.depot_ids[depot] for depot in bound.must_close],
        "relaxed": bound.relaxed,
        "loose": bound.loose,
        "seconds": round(bound.seconds, 3),
        "interrupted": bound.interrupted,
        "version": version("clrp"),
        "processor": processor_name(),
    }
    write_text(path, dumps(document))


def read_bound(path: Path) -> Bound:
    """As much of it as a report needs."""
    with about(path):
        check_version(document := parse(read_text(path)))
        loose = field(document, "loose", bool, default=False)
        return Bound(lower_bound=field(document, "lower_bound", float), loose=loose)
