"""Read `config.yaml`, and check a configuration against the workflow's schema."""

from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Any

import yaml
from jsonschema import Draft202012Validator
from jsonschema.exceptions import best_match

from clrp.catalogue.template import template_root
from clrp.formats.documents import check_version
from clrp.formats.text import about, read_text
from clrp.model.errors import InputError

SCHEMA = Path("workflow/schemas/config.schema.yaml")
_NAMING = {
    "study",
    "instances",
    "training",
    "algorithms",
    "only",
    "files",
    "path",
    "columns",
    "ignore",
    "as_depot",
}
_BY_NAME = {"studies", "variants", "generated", "only", "columns"}


def read_config(path: Path) -> dict[str, Any]:
    with about(path):
        try:
            config = yaml.safe_load(read_text(path))
        except yaml.YAMLError as fault:
            raise InputError(f"is not valid YAML: {' '.join(str(fault).split())}") from None
        if not isinstance(config, dict):
            raise InputError("does not hold a configuration")
        return config


def check_config(config: Mapping[str, Any]) -> None:
    with about("the configuration"):
        check_version(dict(config))
    schema = read_config(template_root() / SCHEMA)
    if fault := best_match(Draft202012Validator(schema).iter_errors(with_names_as_text(config))):
        place = ".".join(map(str, fault.absolute_path)) or "the top level"
        raise InputError(f"the configuration is wrong at {place}: {fault.message}")


def with_names_as_text(value: Any, key: str = "") -> Any:
    """YAML reads the names 2024 and 2024-05-01 as a number and a date. `key` holds the value."""
    if isinstance(value, Mapping):
        inherited = key if key in _NAMING else ""
        return {
            str(name): with_names_as_text(item, inherited if key in _BY_NAME else name)
            for name, item in value.items()
        }
    if isinstance(value, list):
        return [with_names_as_text(item, key) for item in value]
    return str(value) if key in _NAMING and type(value) in (int, float, date) else value
