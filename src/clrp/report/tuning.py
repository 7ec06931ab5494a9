"""What a tuning found, and whether it holds on instances that it never saw."""

from collections.abc import Mapping
from typing import Any

import polars as pl
import yaml

from clrp.report.comparisons import EFFECT, effect_columns
from clrp.report.results import Results
from clrp.report.statistics import APPROXIMATE, compare, effect_size
from clrp.report.table import Column, Table


def tuning_tables(results: Results) -> list[Table]:
    return (
        [_on_test_instances(results, results.tuning), _values(results.tuning)]
        if results.tuning
        else []
    )


def variant_text(tuning: Mapping[str, Any]) -> str:
    variant = {"preset": tuning["preset"], "parameters": tuning["parameters"]}
    return yaml.safe_dump({"variants": {f"{tuning['preset']}-tuned": variant}}, sort_keys=False)


def _values(tuning: Mapping[str, Any]) -> Table:
    def shown(value: Any) -> str:
        return f"{value:.4g}" if isinstance(value, float) else str(value)

    rows = [
        {
            "parameter": name,
            "default": shown(default),
            "best": shown(tuning["parameters"].get(name, default)),
            "importance": tuning["importance"].get(name),
        }
        for name, default in tuning["defaults"].items()
    ]
    frame = pl.DataFrame(rows, schema_overrides={"importance": pl.Float64})
    found = f"The best was {-tuning['training_score']:z.3f} % cheaper than the defaults there"
    caption = (
        f"{tuning['trials']} trials on {tuning['training_instances']} training instances took "
        f"{tuning['core_hours']:.2g} core-hours, and {tuning['dropped']} were dropped early. "
        + (
            f"{found}, which luck inflates. "
            if tuning["parameters"]
            else "None beat the defaults. "
        )
        + "Importance is a parameter's share in what sets the best trials apart (PED-ANOVA), and "
        "needs over ten trials."
    )
    columns = [Column(name, name.capitalize()) for name in ("parameter", "default", "best")]
    columns.append(Column("importance", "Importance", ".2f"))
    frame = frame.sort("importance", descending=True, nulls_last=True, maintain_order=True)
    return Table("tuning", "The tuned values", caption, frame, columns)


def _on_test_instances(results: Results, tuning: Mapping[str, Any]) -> Table:
    summary = results.summary.with_columns(pl.when(pl.col("no_plan") == 0).then("mean"))
    tuned, defaults = (summary.filter(algorithm=name) for name in ("tuned", tuning["preset"]))
    paired = tuned.join(defaults, on="instance", suffix="_default")
    outcome = compare(paired["mean"], paired["mean_default"])
    effect = effect_size(paired["mean"], paired["mean_default"])
    both = paired.drop_nulls(["mean", "mean_default"])
    gaps = {"tuned": both["mean_gap"].mean(), "defaults": both["mean_gap_default"].mean()}
    better = outcome.p < 0.05 and outcome.wins > outcome.losses
    caption = (
        f"The tuned values are {'' if better else 'not '}significantly better than the defaults on "
        "the test instances, at the 5 % level. Wins count mean costs, and p is from the two-sided "
        f"Wilcoxon signed-rank test. {APPROXIMATE} {EFFECT}"
    )
    columns = [Column(name, name.capitalize(), ".3f", group="Mean gap (%)") for name in gaps]
    columns += [Column(name, name.capitalize(), "d") for name in ("wins", "ties", "losses")]
    columns += [Column("p", "p", "p"), *effect_columns()]
    frame = pl.DataFrame([gaps | outcome._asdict() | effect._asdict()])
    return Table("tuning-test", "Tuned against the defaults", caption, frame, columns)
