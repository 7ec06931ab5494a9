"""The tables of a network and their fields: the one place that knows what people call them."""

from typing import Any, Literal, NamedTuple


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
    guarded: bool = False
    """Whether it is read only under a header that can mean nothing else. Others are warned of."""
    hints: str = ""
    """Headers that could be this field, or something else."""
    applied: bool = True
    """False for a term that the solver lacks. Its column is warned of."""


TITLES = {
    "customers": "customers customer clients client orders stores",
    "depots": "depots depot sites warehouses facilities warehouse hubs",
    "fleet": "fleet vehicles vehicle trucks vans vehicletypes",
    "distances": "distances distance distancematrix",
    "durations": "durations duration traveltimes traveltime durationmatrix timematrix",
}
"""The usual names of each table's file or sheet, best first."""
OF_PAIRS = {"distances": "distance", "durations": "duration"}
"""The tables that have a value for each pair of sites, and the field of that value."""
FURTHER_LOAD = Field("load", "")
FURTHER_PREFIXES = {"customers": "demand_", "fleet": "capacity_"}

_PRICE = "cost costs rate price tariff fee charge"
_CUSTOMER = "customer client order delivery stop store"
_DEPOT = "depot warehouse site facility hub"
_VEHICLE = "vehicle truck van"
_LENGTHS = "distance routedistance routelength"
_SPANS = "duration routeduration routetime shift shiftlength workingtime"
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


def _term(kind: Any, headers: str, keywords: str = "", **more: Any) -> Field:
    return Field(kind, headers, keywords, guarded=True, **more)


def _ends(words: str, ends: str) -> str:
    return " ".join(word + end for word in words.split() for end in ends.split())


_WINDOWS = "tw window timewindow deliverywindow"
_WINDOW = {
    "earliest": _term(
        "time",
        "earliest readytime opens opensat opentime openingtime openfrom deliverfrom notbefore "
        + _ends(_WINDOWS, "start open from early begin"),
        "earliest ready window tw",
        qualifiers="time start arrival delivery departure service in",
        hints="start from open starttime",
    ),
    "latest": _term(
        "time",
        "latest duetime closes closesat closetime closingtime openuntil deliverby notafter "
        + _ends(_WINDOWS, "end close to late until"),
        "latest due deadline",
        qualifiers="time start arrival delivery return service in",
        hints="end to until close endtime",
    ),
    "window": _term("text", "timewindow deliverywindow"),
}
_PAIR = {
    "from": Field("text", "from fromid origin originid source start i src", qualifiers=_END),
    "to": Field("text", "to toid destination destinationid dest target end j dst", qualifiers=_END),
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
        "service_time": _term(
            "time",
            "servicetime serviceduration stoptime stopduration unloadingtime unloadtime dwelltime",
            "service unloading",
            hints="duration",
        ),
        **_WINDOW,
        "depots": _term(
            "text",
            "depots alloweddepots permitteddepots eligibledepots",
            hints="depot depotid warehouse",
        ),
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
        "handling_cost": _term(
            "money",
            "handlingcost handlingcosts handlingfee handlingrate unithandlingcost",
            f"{_PRICE} handling",
            per="load",
        ),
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
        "depot": _term("text", "depot depotid homedepot basedepot", hints="startdepot warehouse"),
        "max_distance": _term(
            "distance",
            "maxdistance maxrange maxkm maxmiles distancelimit " + _ends("max maximum", _LENGTHS),
            "range",
        ),
        "max_duration": _term(
            "time",
            "maxduration maxtime maxhours shiftlength durationlimit "
            + _ends("max maximum", _SPANS),
            "shift",
            hints="duration",
        ),
        "max_stops": _term(
            "count",
            "maxstops stoplimit " + _ends("max maximum", "stops customers drops visits deliveries"),
            "stops",
        ),
        "speed": _term(
            "distance",
            "speed kmh kph mph",
            "speed",
            qualifiers="average avg mean travel driving in",
        ),
        "cost_per_hour": _term(
            "money", "costperhour hourlyrate hourlycost hourcost", _PRICE, per="time"
        ),
        **{name: _WINDOW[name]._replace(applied=False) for name in ("earliest", "latest")},
    },
    "durations": {
        **_PAIR,
        "duration": Field(
            "time",
            "duration time traveltime minutes min seconds value",
            "duration time",
            "road driving drive travel total in",
        ),
    },
    "distances": {
        **_PAIR,
        "distance": Field(
            "distance",
            "distance dist distancekm km miles length cost value",
            "distance dist",
            "road driving travel total in",
        ),
    },
}
