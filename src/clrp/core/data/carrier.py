"""The carrier, as one more depot with a vehicle that takes one order at its price."""

from dataclasses import replace
from typing import Any

import numpy as np

from clrp.core.compiled.arrays import Floats, records
from clrp.core.data.network import Network
from clrp.core.data.problem import NO_QUOTA, Quotas
from clrp.core.data.terms import INBOUND, NO_LIMIT, SITE, VEHICLE

_TICKS_OF_A_TYPICAL_PRICE = 1e11


def with_carrier(network: Network, prices: Floats) -> Network:
    """Each of the `prices` is that of the customer's whole order, or infinite if it has none."""
    if not (optional := np.isfinite(prices)).any():
        return network
    n, terms, quotas = network.n, network.terms, network.quotas
    positive = prices[optional & (prices > 0)]
    tick = float(np.median(positive) if len(positive) else 1) / _TICKS_OF_A_TYPICAL_PRICE

    vehicle, site, trucks = records(1, VEHICLE), records(1, SITE), records(1, INBOUND)
    vehicle.capacity = vehicle.max_length = vehicle.max_duration = vehicle.latest = NO_LIMIT
    vehicle.max_stops = vehicle.max_trips = trucks.capacity = 1
    vehicle.kind, vehicle.length_cost = -1, tick
    site.place, site.latest, site.carrier_price = network.places[n], NO_LIMIT, NO_LIMIT
    sites = _appended(terms.sites, site)
    ticks = np.minimum(prices / tick, NO_LIMIT / 10) / sites.parts[:n]
    sites.carrier_price[:n] = np.where(optional, ticks.round(), NO_LIMIT)

    refused = np.zeros(len(terms.forbidden), np.bool_)
    refused[sites.forbidden_row[:n]] = ~optional
    available = np.pad(terms.available, (0, 1))
    available[-1, -1] = True
    return replace(
        network,
        places=np.append(network.places, network.places[n]),  # any will do: no leg to it is driven
        depot_capacity=np.append(network.depot_capacity, 0),
        max_routes=np.append(network.max_routes, 0),
        rent=np.append(network.rent, 0.0),
        handling_cost=np.append(network.handling_cost, 0.0),
        quotas=Quotas(
            least=np.insert(quotas.least, terms.own_vehicles, 0),
            most=np.insert(quotas.most, terms.own_vehicles, 2**30),
            counted=np.append(quotas.counted, False),
            of_site=np.append(quotas.of_site + (quotas.of_site != NO_QUOTA), NO_QUOTA),
        ),
        terms=replace(
            terms,
            sites=sites,
            vehicles=_appended(terms.vehicles, vehicle),
            inbound=_appended(terms.inbound, trucks),
            further_demand=np.pad(terms.further_demand, ((0, 1), (0, 0))),
            further_capacity=np.pad(
                terms.further_capacity, ((0, 1), (0, 0)), constant_values=2 * NO_LIMIT
            ),
            forbidden=np.column_stack([terms.forbidden, refused]),
            barred=np.pad(terms.barred, ((0, 0), (0, 1))),
            available=available,
            carrier=network.m,
        ),
    )


def _appended(rows: Any, row: Any) -> Any:
    return np.concatenate([rows, row], dtype=rows.dtype).view(np.recarray)
