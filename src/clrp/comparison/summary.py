"""A comparison for the terminal."""

import textwrap

from clrp.comparison.findings import Findings
from clrp.comparison.wording import Wording
from clrp.model.quantities import amount

_WIDTH = 100


def summary_lines(findings: Findings) -> list[str]:
    """A line for each scenario with the cost of a day, and then the answer in words."""
    scenarios = findings.scenarios
    words, width = Wording(findings), max(len(scenario.name) for scenario in scenarios)
    costs = [amount(s.solution.cost) if s.solution else "" for s in scenarios]
    lines = [f"{'':{width}}  A mean day"] * (words.days > 1 and any(costs))
    for scenario, cost in zip(scenarios, costs, strict=True):
        if not scenario.solution:
            cost = f"no plan: {scenario.reason}"
        elif words.days > 1:
            cost = f"{cost:>10}  {words.depots(scenario)}"
        lines.append(f"{scenario.name:{width}}  {cost}")
    if findings.best:
        lines += ["", *_wrapped(" ".join([f"{words.headline()}.", *words.answer()]), "")]
        for sentence in words.certainty():
            lines += _wrapped(sentence, "- ")
        if words.days > 1 and not words.year:
            lines.append("For a year's figures, give --days-per-year.")
        lines.append("")
    return lines


def _wrapped(text: str, mark: str) -> list[str]:
    lines = textwrap.wrap(text, _WIDTH, initial_indent=mark, subsequent_indent=" " * len(mark))
    return [line.replace("\xa0", " ").replace("−", "-") for line in lines]
