"""Capacitated location routing: choose depots, and route vehicles from them at the least cost.

The names below are the whole public API. Submodules are internal and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from clrp.bound.prover import lower_bound
    from clrp.bound.result import Bound
    from clrp.comparison.solving import Comparison, compare
    from clrp.formats.instances import read_instance
    from clrp.formats.solutions import read_solution
    from clrp.formats.tables.network import from_frames
    from clrp.model.errors import InputError, InputWarning, InvalidSolutionError, NoSolutionError
    from clrp.model.fleet import VehicleType
    from clrp.model.instance import Instance
    from clrp.model.solution import Route, Solution
    from clrp.model.validation import validate
    from clrp.outputs.export import export
    from clrp.outputs.picture import plot
    from clrp.search.monitor import Status
    from clrp.search.solver import solve

__all__ = [
    "Bound",
    "Comparison",
    "InputError",
    "InputWarning",
    "Instance",
    "InvalidSolutionError",
    "NoSolutionError",
    "Route",
    "Solution",
    "Status",
    "VehicleType",
    "compare",
    "export",
    "from_frames",
    "lower_bound",
    "plot",
    "read_instance",
    "read_solution",
    "solve",
    "validate",
]

# Imported on first use: numba and matplotlib take seconds, and most commands need neither.
_HOMES = {
    "bound.prover": "lower_bound",
    "bound.result": "Bound",
    "comparison.solving": "Comparison compare",
    "formats.instances": "read_instance",
    "formats.tables.network": "from_frames",
    "formats.solutions": "read_solution",
    "model.errors": "InputError InputWarning InvalidSolutionError NoSolutionError",
    "model.fleet": "VehicleType",
    "model.instance": "Instance",
    "model.solution": "Route Solution",
    "model.validation": "validate",
    "outputs.export": "export",
    "outputs.picture": "plot",
    "search.monitor": "Status",
    "search.solver": "solve",
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names.split():
            return getattr(import_module(f"clrp.{module}"), name)
    raise AttributeError(f"module 'clrp' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
