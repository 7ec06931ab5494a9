import os
from types import SimpleNamespace

import pytest

from clrp.model.processor import is_starved
from clrp.study import cores


@pytest.mark.parametrize(
    ("groups", "files", "expected"),
    [
        ("0::/", {}, 16),
        ("0::/", {"cpu.max": "max 100000"}, 16),
        ("0::/a/b", {"a/cpu.max": "250000 100000", "a/b/cpu.max": "800000 100000"}, 2),
        ("0::/outside/the/container", {"cpu.max": "50000 100000"}, 1),
        (
            "2:cpu,cpuacct:/a",
            {"cpu,cpuacct/a/cpu.cfs_quota_us": "30", "cpu,cpuacct/a/cpu.cfs_period_us": "10"},
            3,
        ),
        ("2:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "10"}, 16),
    ],
)
def test_the_tightest_quota_or_the_affinity_counts(groups, files, expected, tmp_path, monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(16)), raising=False)
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (files | {"proc/self/cgroup": groups}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    assert cores.usable_cores(tmp_path) == expected


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, {"_nodes": None, "_cores": 2}),
        ({"scheduler": "running, as in the first release's rules"}, {"_cores": 2}),
        ({"local_exec": False}, {}),
        ({"is_main_process": False}, {}),
    ],
)
def test_only_jobs_on_this_machine_are_held_back(changes, expected, monkeypatch):
    monkeypatch.setattr(cores, "usable_cores", lambda: 2)
    limits = {}
    workflow = {
        "is_main_process": True,
        "local_exec": True,
        "dryrun": False,
        "scheduler": None,
    } | changes
    settings = SimpleNamespace(cores=32, nodes=500)
    cores.limit_cores(
        SimpleNamespace(
            **workflow, resource_settings=settings, register_resource=limits.__setitem__
        )
    )
    assert limits == expected


def test_starving_is_far_less_cpu_than_was_due():
    assert is_starved(4.3, 0.4)
    assert not is_starved(3, 2.8)
    assert not is_starved(0.05, 0.01)
    assert is_starved(10, 9.9, threads=2)
    assert not is_starved(10, 15, threads=2)
