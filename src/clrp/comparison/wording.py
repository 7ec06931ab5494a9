"""A comparison in plain words, for its page and the terminal alike."""

from collections.abc import Sequence

from clrp.comparison.differences import Difference, Flip, difference, margin_of, spread_of
from clrp.comparison.findings import Choice, Findings
from clrp.comparison.records import open_ids
from clrp.comparison.scenarios import Scenario
from clrp.model.days import date_of, day_count
from clrp.model.quantities import amount, counted, rounded
from clrp.outputs.money import leads

PARTS = {
    "opening": "Rent",
    "vehicles": "Vehicles",
    "travel": "Driving",
    "time": "Drivers' time",
    "handling": "Handling",
    "carrier": "Carrier",
    "inbound": "Inbound trucks",
}
_MOST_NAMED = 8
_WHOLE_UNITS_FROM = 10_000


def joined(names: Sequence[str], most: int = _MOST_NAMED) -> str:
    names = [*names[: most - 1], f"{len(names) - most + 1:,} more"] if len(names) > most else names
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def percent(part: float, whole: float) -> str:
    share = 100 * part / whole if whole else 0.0
    return f"{share:.{2 if 0 < abs(share) < 0.1 else 1}f}\xa0%".replace("-", "−")


def day_title(name: str, weekday: bool = True) -> str:
    return f"{day:%a} " * weekday + f"{day.day} {day:%b %Y}" if (day := date_of(name)) else name


def change_of(scenario: Scenario) -> str:
    """Such as "demand is 20 % higher"."""
    factors = {"demand is": scenario.demand, "driving costs are": scenario.driving}
    subject = next((text for text, factor in factors.items() if factor != 1), "rents are")
    factor = factors.get(subject, scenario.rent)
    return f"{subject} {rounded(100 * abs(factor - 1))}\xa0% {'higher' if factor > 1 else 'lower'}"


class Wording:
    """Costs are given for a year where its days are known, and else for a day."""

    def __init__(self, findings: Findings) -> None:
        self._findings, instance = findings, findings.instance
        self.days, self.year = day_count(instance), instance.days_per_year
        self._day = "on a mean day" if self.days > 1 else "a day"
        self.period = "a year" if self.year else "a day"
        self._scale, self.currency = self.year or 1.0, instance.currency
        cost = findings.choices[0].scenario.ledger.mean_costs.total if findings.choices else 0
        self._whole = cost * self._scale >= _WHOLE_UNITS_FROM
        details = instance.details.get("depots", {})
        names = next((details[title] for title in details if "name" in title.lower()), ())
        self._names = dict(zip(instance.depot_ids, names, strict=False))

    def depot(self, key: str) -> str:
        """Its name, where the table has one, and the id that the maps and the flags use."""
        name = self._names.get(key)
        if name and name != key:
            return f"{name} ({key})"
        return f"depot {key}" if key.isdigit() else key

    def depots(self, scenario: Scenario, *, alone: bool = False) -> str:
        """Too many to name are told by how they differ from the recommended ones."""
        ids, best = open_ids(scenario), self._findings.best
        if len(ids) <= _MOST_NAMED:
            return self._listed(ids) + " alone" * (alone and len(ids) == 1)
        others = open_ids(best) if best else ids
        added, dropped = [d for d in ids if d not in others], [d for d in others if d not in ids]
        changes = [f"with {self._listed(added, 4)}"] * bool(added)
        changes += [f"without {self._listed(dropped, 4)}"] * bool(dropped)
        return f"{len(ids):,} depots" + f" ({'; '.join(changes)})" * bool(changes)

    def _listed(self, ids: list[str], most: int = _MOST_NAMED) -> str:
        names = list(map(self.depot, ids))
        if len(ids) > 1 and names == [f"depot {key}" for key in ids]:
            return f"depots {joined(ids, most)}"
        return joined(names, most) or "no depot"

    def money(self, value: float, *, bare: bool = False) -> str:
        """`bare` leaves out a currency that would follow the number."""
        size = abs(value)
        text = f"{size:,.{0 if self._whole else 2}f}" if size >= 1 else amount(round(size, 6))
        if leads(self.currency):
            text = self.currency + text
        elif self.currency and not bare:
            text = f"{text}\xa0{self.currency}"
        return f"−{text}" if value < 0 else text

    def cost(self, a_day: float) -> str:
        return self.money(self._scale * a_day)

    def signed(self, a_day: float) -> str:
        return f"+{self.cost(a_day)}" if a_day > 0 else self.cost(a_day)

    def span(self, extra: Difference) -> str:
        if extra.low is None or extra.high is None:
            return ""
        return self._from_to(extra.low, extra.high)

    def _from_to(self, low: float, high: float) -> str:
        return f"{self.money(self._scale * low, bare=True)} to {self.cost(high)}"

    def verdict(self, choice: Choice) -> str:
        if (extra := choice.extra) is None:
            return ""
        if choice.scenario is self._findings.best:
            return "Recommended"
        if not choice.allowed and (extra.tie or extra.mean < 0):
            return f"{'A tie' if extra.tie else 'Cheaper'}, but ruled out"
        if not choice.rival:
            return "Same depots, other routes"
        return "A tie" if extra.tie else "Clearly dearer" if self.days > 1 else "Dearer"

    def headline(self) -> str:
        if not (best := self._findings.best):
            return "No depots can be recommended"
        if not best.ledger.depots:
            return "Open no depot, and leave all to the carrier"
        today = self._findings.today
        return f"{'Keep' if today and not today.rival else 'Open'} {self.depots(best)}"

    def answer(self) -> list[str]:
        """What it costs, and what that saves."""
        if not (best := self._findings.best):
            return [f"The network as it stands has no plan: {self._findings.failures[0].reason}."]
        mean = best.ledger.mean_costs.total
        if self.year:
            text = f"That costs {self.cost(mean)} a year, or {self.money(mean)} {self._day}."
        else:
            text = f"That costs {self.cost(mean)} {self._day}."
        return [text, *self._against_today()]

    def _against_today(self) -> list[str]:
        if not (today := self._findings.today) or not (extra := today.extra):
            return []
        if not today.rival:
            return ["These are today's depots, so no change is needed."]
        size, name = f"{self.cost(abs(extra.mean))} {self.period}", self.depots(today.scenario)
        if extra.mean < 0:
            return [f"Today's network ({name}) costs {size} less, but is ruled out."]
        share = percent(extra.mean, today.scenario.ledger.mean_costs.total)
        text = f"It saves {size} against today's network ({name}), or {share} of today's cost."
        if extra.tie:
            return [text, f"That saving is not certain: {self._why_tied(today)}."]
        return [text, *[f"The saving's 95\xa0% interval is {self.span(extra)}."] * (self.days > 1)]

    def certainty(self) -> list[str]:
        """How sure the choice is: against its rivals, other rents and the what-ifs."""
        if not (best := self._findings.best):
            return []
        if self._findings.interrupted:
            return [
                "The comparison was interrupted, so rivals may be missing or have had less search. "
                "Let it finish before you rely on it."
            ]
        texts = [*self._against_rivals(), self._rent_room(), *self._what_ifs()]
        if margin := margin_of(best.ledger.day_costs):
            mean = best.ledger.mean_costs.total
            texts.append(
                f"Other days like these could put the cost itself up to {self.cost(margin)} "
                f"{self.period} higher or lower, which is {percent(margin, mean)}."
            )
        if self.days == 1:
            texts.append(
                "All this rests on one day's orders, so there is no interval over days. "
                "Another day may favour other depots."
            )
        if stored := self._findings.borrowed:
            texts.append(
                f"The recommended routes are those of the stored plan {stored.name}. If it had a "
                "longer search than the rivals, their extra costs are overstated."
            )
        return list(filter(None, texts))

    def _against_rivals(self) -> list[str]:
        if not (rivals := self._findings.rivals):
            return ["No other set of depots was compared that is allowed and has a plan."]
        ties = self._findings.ties
        texts = [
            f"It ties with {self.depots(tie.scenario, alone=True)}, at "
            f"{self.cost(tie.extra.mean)} {self.period} more: {self._why_tied(tie)}."
            for tie in ties[:2]
            if tie.extra
        ]
        if ties:
            more = f"It ties with {counted(len(ties) - 2, 'more set')} too. " * (len(ties) > 2)
            return [*texts[:-1], f"{texts[-1]} {more}Other grounds than cost may decide."]
        runner_up, extra = rivals[0].scenario, rivals[0].extra
        assert extra is not None
        name = self.depots(runner_up, alone=True)
        text = (
            f"The next best of those compared, {name}, costs {self.cost(extra.mean)} {self.period}"
        )
        if self.days > 1:
            return [
                f"The lead is clear. {text} more (95\xa0% interval: {self.span(extra)}), and is "
                f"dearer on {extra.dearer_days:,} of the {self.days:,} days."
            ]
        if spread_of(runner_up) is None:
            return [f"{text} more. One search cannot show how much of that is luck."]
        return [f"{text} more, which is beyond the spread of its repeated searches."]

    def _why_tied(self, choice: Choice) -> str:
        assert choice.extra is not None
        if self.days > 1:
            span = self.span(choice.extra)
            return f"the 95\xa0% interval, {span}, leaves open which is cheaper"
        if not choice.extra.mean:
            return "the two cost the same"
        return f"its repeated searches differ by {self.cost(spread_of(choice.scenario) or 0)}"

    def _rent_room(self) -> str:
        """The one depot whose rent has least room to rise."""
        rising = [flip for flip in self._findings.flips if flip.rising and flip.depot is not None]
        if not (flip := min(rising, key=lambda flip: flip.at - flip.now, default=None)):
            return ""
        return (
            f"The choice would flip to {self.depots(flip.rival, alone=True)} if the rent of "
            f"{self.lever(flip)} rose from {self._from_to(flip.now, flip.at)} {self.period}."
        )

    def lever(self, flip: Flip) -> str:
        ids = self._findings.instance.depot_ids
        return "All rents" if flip.depot is None else self.depot(ids[flip.depot])

    def rent(self, flip: Flip, value: float) -> str:
        """One depot's as money, and all together as a change."""
        value = max(0.0, value)
        if flip.depot is not None:
            return self.cost(value)
        return f"{100 * (value - 1):+,.{0 if abs(value - 1) > 0.1 else 1}f}\xa0%".replace("-", "−")

    def rent_span(self, flip: Flip) -> str:
        low, high = flip.interval or (flip.at, flip.at)
        if flip.depot is None:
            return f"{self.rent(flip, low)} to {self.rent(flip, high)}"
        return self._from_to(max(0.0, low), high)

    def _what_ifs(self) -> list[str]:
        holding, texts = [], []
        for scenario in self._findings.what_ifs:
            if (kept := scenario.kept) and kept.solution is scenario.solution:
                holding.append(f"if {change_of(scenario)}")
            elif kept:
                texts.append(
                    f"If {change_of(scenario)}, the best is {self.depots(scenario, alone=True)}. "
                    + self._regret(scenario, kept)
                )
        lost = [f"if {change_of(s)}" for s in self._findings.failures if s.what_if]
        texts += [f"No plan was found {joined(lost)}."] * bool(lost)
        return [f"The choice stays the same {joined(holding)}."] * bool(holding) + texts

    def _regret(self, scenario: Scenario, kept: Scenario) -> str:
        """What the recommended depots would do under a what-if that favours others."""
        if not kept.solution:
            return f"The recommended depots would have no plan: {kept.reason}."
        extra = difference(kept, scenario)
        size = f"{self.cost(extra.mean)} {self.period} more"
        return f"The recommended depots would cost {size}{', which is a tie' * extra.tie}."
