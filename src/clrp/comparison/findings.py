"""What a comparison shows: the distinct choices, their order, and what would change it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from clrp.comparison.differences import Difference, difference, flips
from clrp.comparison.scenarios import TODAY, Scenario, allows, at_rents_of


@dataclass(frozen=True)
class Choice:
    """One plan at today's demands and prices, with all the scenarios that ended in it."""

    scenario: Scenario
    names: tuple[str, ...]
    extra: Difference | None
    """Over the recommended plan, if there is one."""
    allowed: bool
    """Whether it keeps to the depots and the bounds that were forced on the whole comparison."""
    rival: bool
    """Whether its depots differ from the recommended ones."""


class Findings:
    def __init__(self, scenarios: Sequence[Scenario], interrupted: bool = False) -> None:
        free, self.scenarios, self.interrupted = scenarios[0], scenarios, interrupted
        self.instance = free.instance
        self.best = free if free.solution else None
        self.choices = _choices(scenarios)
        """The recommended one first, and then by cost."""
        self.today = next((choice for choice in self.choices if TODAY in choice.names), None)
        self.rivals = [choice for choice in self.choices if choice.rival and choice.allowed]
        self.ties = [choice for choice in self.rivals if choice.extra and choice.extra.tie]
        self.flips = flips(free, [choice.scenario for choice in self.rivals]) if self.best else []
        self.what_ifs = [s for s in scenarios if s.what_if and s.solution]
        self.failures = [s for s in scenarios if not s.solution]
        self.borrowed = next(
            (s for s in scenarios if s.solution and not s.costs and _same_plan(s, free)), None
        )
        """A stored plan that is the recommended one, and so had a search of its own."""


def _choices(scenarios: Sequence[Scenario]) -> list[Choice]:
    free, solved = scenarios[0], [s for s in scenarios if s.solution]
    entries = [s for s in solved if not s.what_if]
    # Other rents change no route, so the depots that they favour can be priced at today's.
    for scenario in solved:
        known = {entry.ledger.depots for entry in entries}
        if scenario.rent != 1 and scenario.ledger.depots not in known:
            entries.append(at_rents_of(free.instance, scenario))
    choices: list[Choice] = []
    for scenario in entries:
        for at, choice in enumerate(choices):
            if _same_plan(choice.scenario, scenario):
                choices[at] = replace(choice, names=(*choice.names, scenario.name))
                break
        else:
            depots = scenario.ledger.depots
            extra = difference(scenario, free) if free.solution else None
            rival = extra is not None and depots != free.ledger.depots
            # A cheaper plan would have been recommended, if it kept to all rules.
            allowed = allows(free.instance, depots) and not (extra and extra.mean < 0)
            choices.append(Choice(scenario, (scenario.name,), extra, allowed, rival))
    return sorted(
        choices, key=lambda c: (c.scenario is not free, c.scenario.ledger.day_costs.sum())
    )


def _same_plan(one: Scenario, other: Scenario) -> bool:
    if not one.solution or not other.solution:
        return False
    return one.ledger.depots == other.ledger.depots and one.solution.routes == other.solution.routes
