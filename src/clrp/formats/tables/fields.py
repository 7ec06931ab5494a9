"""The tables of a network and their fields: the one place that knows what people call them."""

from typing import Literal, NamedTuple


class Field(NamedTuple):
    kind: Literal["text", "count", "load", "money", "distance", "angle", "time"]
    headers: str
    """The usual ones, best first, without case, spaces, punctuation or unit."""
    keywords: str = ""
    """A header with one of these words may be this field, if no usual header is."""
    qualifiers: str = ""
    """Words that do not change which field a header names: `Total demand`, `location_x`."""
    per: str = ""
    """For a rate, what it is paid for: "distance", "time" or "load"."""
    by_unit: bool = False
    """Whether any header in a unit of mass or volume may be this field, as a last resort."""
    applied: bool = True
    """False for a term that the solver lacks. Its column is warned of."""


TITLES = {
    "customers": "customers customer clients client orders stores",
    "depots": "depots depot sites warehouses facilities warehouse hubs",
    "fleet": "fleet vehicles vehicle trucks vans vehicletypes",
    "distances": "distances distance distancematrix",
}
"""The usual names of each table's file or sheet, best first."""

_PRICE = "cost costs rate price tariff fee charge"
_CUSTOMER = "customer client order delivery stop store"
_DEPOT = "depot warehouse site facility hub"
_VEHICLE = "vehicle truck van"
_END = "id node location site point code"
_LOAD = "total weight volume in"


def _place(owner: str) -> dict[str, Field]:
    words = f"{owner} location loc coord coordinate position pos gps geo in"
    return {
        "x": Field("distance", "x xcoord xcoordinate coordx easting", qualifiers=words),
        "y": Field("distance", "y ycoord ycoordinate coordy northing", qualifiers=words),
        "longitude": Field("angle", "longitude lon lng long longitud", qualifiers=words),
        "latitude": Field("angle", "latitude lat latitud", qualifiers=words),
        "coordinates": Field(
            "text",
            "coordinates coords latlon latlng latlong latitudelongitude lonlat lnglat longlat "
            "longitudelatitude xy gps gpscoordinates geometry wkt point position location "
            "geolocation",
        ),
    }


_WINDOW = {
    "earliest": Field(
        "time",
        "earliest start from open opens opentime openingtime starttime twstart twopen",
        "earliest ready window tw",
        applied=False,
    ),
    "latest": Field(
        "time",
        "latest end to until close closes closetime closingtime endtime twend twclose",
        "latest due deadline",
        applied=False,
    ),
}
FIELDS = {
    "customers": {
        "id": Field(
            "text",
            "id customerid clientid customerno customernumber code customer client name "
            "customername orderid orderno ordernumber stopid storeid locationid nodeid node "
            "custno custid no nr",
        ),
        **_place(_CUSTOMER),
        "demand": Field(
            "load",
            "demand demands quantity qty orderquantity load weight volume",
            "demand demands quantity qty load weight volume mass",
            f"{_CUSTOMER} {_LOAD} gross ordered",
            by_unit=True,
        ),
        "service_time": Field("time", "duration stoptime", "service unloading", applied=False),
        **_WINDOW,
        "depots": Field("text", "depots depot alloweddepots depotid warehouse", applied=False),
        "pickup": Field("load", "pickup pickups returns", applied=False),
    },
    "depots": {
        "id": Field(
            "text",
            "id depotid siteid warehouseid facilityid code depot site warehouse facility name "
            "depotname sitename hubid locationid nodeid node no nr",
        ),
        **_place(_DEPOT),
        "opening_cost": Field(
            "money",
            "openingcost openingcosts opencost fixedcost fixedcosts setupcost cost costs",
            qualifiers=f"{_DEPOT} total in",
        ),
        "capacity": Field(
            "load",
            "capacity depotcapacity maxcapacity cap throughput",
            qualifiers=f"{_DEPOT} {_LOAD} max maximum storage supply",
        ),
        "max_vehicles": Field(
            "count", "maxvehicles maximumvehicles vehiclelimit maxroutes maxtrucks vehicles"
        ),
        "status": Field("text", "status"),
        "handling_cost": Field("money", "handlingcost", _PRICE, per="load", applied=False),
        **_WINDOW,
    },
    "fleet": {
        "id": Field("text", "id vehicleid truckid vehicle name type vehicletype"),
        "capacity": Field(
            "load",
            "capacity vehiclecapacity maxcapacity cap payload maxload maxweight maxvolume",
            "capacity payload",
            f"{_VEHICLE} {_LOAD} max maximum load cargo carrying",
        ),
        "fixed_cost": Field(
            "money",
            "fixedcost fixedcosts vehiclefixedcost vehiclecost costpervehicle routecost cost "
            "startupcost dispatchcost",
            qualifiers=f"{_VEHICLE} route trip in",
        ),
        "cost_per_distance": Field(
            "money",
            "costperdistance costperkm costpermile costperunitdistance distancecost variablecost "
            "perkm kmcost kmrate mileagerate",
            _PRICE,
            per="distance",
        ),
        "count": Field(
            "count",
            "count vehiclecount numberofvehicles noofvehicles numvehicles nvehicles nbvehicles "
            "maxvehicles maximumvehicles fleetsize vehiclesavailable availablevehicles "
            "numberavailable numavailable numberoftrucks numtrucks maxtrucks numberofvans "
            "nooftrucks noofvans numvans maxvans truckcount trucksavailable vansavailable",
        ),
        "depot": Field("text", "depot depotid homedepot startdepot warehouse", applied=False),
        "max_distance": Field("distance", "maxdistance maxrange", "range", applied=False),
        "max_duration": Field("time", "maxduration maxtime", "shift duration", applied=False),
        "max_stops": Field("count", "maxstops", "stops", applied=False),
        "speed": Field("distance", "speed", "speed", applied=False),
        "cost_per_hour": Field(
            "money", "costperhour hourlyrate", _PRICE, per="time", applied=False
        ),
        **_WINDOW,
    },
    "distances": {
        "from": Field("text", "from fromid origin originid source start i src", qualifiers=_END),
        "to": Field(
            "text", "to toid destination destinationid dest target end j dst", qualifiers=_END
        ),
        "distance": Field(
            "distance",
            "distance dist distancekm km miles length cost value",
            "distance dist",
            "road driving travel total in",
        ),
    },
}
