"""Keep each of the workflow's runs that is below the best value known to us, and list them all."""

import json
import math
from dataclasses import replace
from pathlib import Path

from common import catalogue, gap, instance_file

from clrp.formats.instances import read_instance
from clrp.formats.solutions import read_valid_solution, write_solution
from clrp.formats.text import write_text
from clrp.model.quantities import amount

RECORDS = Path("reports/records")
ROUNDING = 0.01
"""Tables cut or round their values to two decimals."""
HEAD = """\
# Solutions below the best value known to us

Each of these {count} is the best of our runs on its instance, whatever the budget and parameters,
so they are no measure of a single run: [performance](../../docs/performance.md) has that. None
started from a published solution. The old values are [the catalogue's](../../instances/README.md),
which may lack recent results. `benchmarks/records.py` writes this folder from the runs in
`results/runs`. To check one:

```console
$ clrp download {first} --out instance.json
$ clrp validate instance.json reports/records/{first}.json
```

[bounds.csv](bounds.csv) has [proven lower bounds](../../docs/performance.md#lower-bounds).

| instance | old value | ours | gap % | seed | budget s | from an earlier solution |
| --- | --- | --- | --- | --- | --- | --- |
"""


def stated_cost(file: Path) -> float:
    """Infinite for a run that found no plan."""
    return json.loads(file.read_text(encoding="utf-8")).get("cost", math.inf)


def keep_best_run(name: str) -> None:
    record = RECORDS / f"{name}.json"
    runs = Path("results/runs", name).glob("hgamp*/*/seed-*.json")  # not other solvers'
    best = min([*RECORDS.glob(record.name), *runs], key=stated_cost, default=record)
    if best != record and stated_cost(best) < catalogue()[name].best_known - ROUNDING:
        instance, solution = read_valid_solution(best, read_instance(instance_file(name)))
        brief = replace(solution, alternatives=(), run=replace(solution.run, trace=()))
        write_solution(record, instance, brief)


def table_row(record: Path) -> str:
    name, document = record.stem, json.loads(record.read_text(encoding="utf-8"))
    cost, run = document["cost"], document["run"]
    cells = (
        f"[{name}]({record.name})",
        amount(catalogue()[name].best_known),
        amount(cost),
        f"{gap(name, cost):.4f}",
        str(run["seed"]),
        f"{run['seconds']:.0f}",
        "yes" if run["warm_start"] else "no",
    )
    return f"| {' | '.join(cells)} |\n"


def main() -> None:
    for name in catalogue():
        keep_best_run(name)
    records = sorted(RECORDS.glob("*.json"))
    head = HEAD.format(count=len(records), first=records[0].stem)
    write_text(RECORDS / "README.md", head + "".join(map(table_row, records)))
    print(f"{len(records)} records in {RECORDS}")


if __name__ == "__main__":
    main()
