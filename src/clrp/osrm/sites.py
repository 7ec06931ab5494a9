"""What OSRM's answers say about the sites, in the terms of the network."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

import numpy as np

from clrp.model.arguments import Numbers
from clrp.model.errors import InputError, warn
from clrp.model.instance import Instance
from clrp.osrm.client import RefusalError

_FAR_METRES = 250


def check_on_earth(instance: Instance) -> Numbers:
    if instance.points is None or instance.metric != "great_circle":
        raise InputError("roads need the latitude and longitude of each depot and customer")
    return instance.points


def warn_of_moves(instance: Instance, moved: Mapping[int, float]) -> None:
    """`moved` has the metres from a site to the road that it was put on."""
    # By name, since a customer is a site on each of its days.
    strays = {_name(instance, at): way for at, way in sorted(moved.items()) if way > _FAR_METRES}
    for name, metres in strays.items():
        far = f"{metres:.0f} m" if metres < 10_000 else f"{metres / 1000:.0f} km"
        warn(
            f"{name} is {far} from the nearest road that leads to the others, and was moved "
            "there: check its coordinates, and that the server's map covers it"
        )


@contextmanager
def naming_sites(instance: Instance) -> Iterator[None]:
    """OSRM names a point by its place in one request, which tells the user nothing."""
    try:
        yield
    except RefusalError as refusal:
        if refusal.point is None:
            raise
        site = int(np.abs(check_on_earth(instance) - refusal.point).sum(axis=1).argmin())
        raise InputError(
            f"OSRM at {refusal.server}: it has no road near {_name(instance, site)}: check its "
            "coordinates, and that the server's map covers it"
        ) from None


def _name(instance: Instance, site: int) -> str:
    if site < instance.depot_count:
        return f"depot {instance.depot_ids[site]!r}"
    return f"customer {instance.customer_ids[site - instance.depot_count]!r}"
