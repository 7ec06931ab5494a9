"""The committed solutions below the best known values are what their table says they are."""

import json
import re

import pytest
from helpers import ROOT, benchmark_files, catalogue, needs_benchmarks

from clrp import read_instance, read_solution, validate

RECORDS = ROOT / "reports/records"
DOCUMENTS = {file.stem: json.loads(file.read_bytes()) for file in RECORDS.glob("*.json")}


def test_the_table_lists_each_record_with_a_cost_below_the_old_value():
    text = (RECORDS / "README.md").read_text(encoding="utf-8").replace(",", "")
    rows = re.findall(r"^\| \[(.+)\]\S+ \| (\S+) \| (\S+) \| \S+ \| (\d+) \|", text, re.M)
    assert rows
    assert sorted(row[0] for row in rows) == sorted(DOCUMENTS)
    for name, old, ours, seed in rows:
        best_known, record = float(catalogue()[name]["best_known"]), DOCUMENTS[name]
        assert [float(old), float(ours)] == pytest.approx([best_known, record["cost"]], abs=0.005)
        assert int(seed) == record["run"]["seed"]
        assert record["cost"] < best_known - 0.01


@needs_benchmarks
def test_each_record_is_feasible_at_its_stated_cost():
    for name, record in DOCUMENTS.items():
        instance = read_instance(benchmark_files(name)[0])
        solution = read_solution(RECORDS / f"{name}.json", instance)
        assert validate(instance, solution) == pytest.approx(record["cost"], abs=1e-6)
