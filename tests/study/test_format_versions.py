"""Every kind of stored file has its version, and the keys that it needs, checked in one way."""

import json

import pytest
from helpers import FIXTURES

from clrp import InputError, read_instance, read_solution
from clrp.formats.configurations import read_candidates
from clrp.study.checks import read_check
from clrp.study.config import check_config, read_config

STORED = FIXTURES / "format-1"
INSTANCE = read_instance(FIXTURES / "smio.txt")
READERS = {
    "solution.json": lambda file: read_solution(file, INSTANCE),
    "configurations.json": lambda file: read_candidates(file, INSTANCE),
    "check.json": read_check,
    "config.yaml": lambda file: check_config(read_config(file)),
}
each_kind = pytest.mark.parametrize("name", READERS)


@pytest.fixture
def reread(name, tmp_path):
    def read(without="", **changes):
        document = read_config(STORED / name) | changes
        document.pop(without, None)
        (tmp_path / name).write_text(json.dumps(document))
        return READERS[name](tmp_path / name)

    return read


@each_kind
def test_no_version_means_the_first(name, reread):
    assert reread(without="format_version") == READERS[name](STORED / name)


@each_kind
def test_a_newer_version_is_told_to_upgrade_whatever_its_keys(reread):
    with pytest.raises(InputError, match=r"format_version 2, .* upgrade clrp"):
        reread(format_version=2, new_key=1, routes=1, runs=1, configurations=1)


@each_kind
@pytest.mark.parametrize("version", [0, -1, 1.5, "one", True, None])
def test_a_version_that_never_was_is_not_told_to_upgrade(reread, version):
    with pytest.raises(InputError, match="format_version") as caught:
        reread(format_version=version)
    assert "upgrade" not in str(caught.value)


@pytest.mark.parametrize(
    ("name", "key"),
    [
        ("solution.json", "routes"),
        ("solution.json", "cost"),
        ("configurations.json", "configurations"),
        ("check.json", "runs"),
        ("check.json", "best_routes"),
        ("check.json", "compact_degree"),
        ("config.yaml", "studies"),
    ],
)
def test_a_missing_key_is_named(reread, key):
    with pytest.raises(InputError, match=f"'{key}'"):
        reread(without=key)


@pytest.mark.parametrize("name", ["check.json"])
def test_a_key_that_a_checked_run_lacks_is_named(reread):
    with pytest.raises(InputError, match=r"check\.json: run 1 has no 'seconds'"):
        reread(runs=[{"seed": 1}])
