"""The tables of a network, and one declaration for each of their columns.

Reading, writing, the account, the checks of a `VehicleType` and the list of terms follow from it.
"""

import math
from typing import Any, Literal, NamedTuple


class Field(NamedTuple):
    kind: Literal["text", "count", "load", "money", "distance", "angle", "time", "factor"]
    headers: str
    """The usual ones, best first, without case, spaces, punctuation or unit."""
    keywords: str = ""
    """A header with one of these words may be this field, if no usual header is."""
    qualifiers: str = ""
    """Words that do not change which field a header names: `Total demand`, `location_x`."""
    hints: str = ""
    """Headers that could be this field, or something else."""
    clues: str = ""
    """A header with one of these words is offered in advice, but never read unasked."""
    by_unit: bool = False
    """Whether any header in a unit of mass or volume may be this field, as a last resort."""
    guarded: bool = False
    """Whether it is read only under a header that can mean nothing else. Others are warned of."""
    recent: bool = False
    """Whether a release left it unused. It stays so if no cell fits, and old plans may break it."""
    per: str = ""
    """For a rate, what it is paid for: "distance", "time" or "load"."""
    attribute: str = ""
    """Where its values go: an argument of `Instance` or, in the fleet, of `VehicleType`."""
    blank: Any = None
    """What an empty cell or no column means."""
    required: bool = False
    positive: bool = False
    """Whether a vehicle cannot have 0."""
    timed: bool = False
    """Whether it applies only where travel times are known."""
    term: str = ""
    """Its name in the list of terms, if it goes beyond the paper's problem."""

    @property
    def is_list(self) -> bool:
        return isinstance(self.blank, frozenset)

    @property
    def in_windows(self) -> bool:
        """Whether an instance keeps it in `windows`, and not under its `attribute`."""
        return self.attribute.endswith("_windows")


TITLES = {
    "customers": "customers customer clients client orders stores",
    "depots": "depots depot sites warehouses facilities warehouse hubs",
    "fleet": "fleet vehicles vehicle trucks vans vehicletypes",
    "distances": "distances distance distancematrix",
    "durations": "durations duration traveltimes traveltime durationmatrix timematrix",
    "orders": "orders order orderlines orderitems demands demand deliveries shipments",
}
"""The usual names of each table's file or sheet, best first."""
OF_PAIRS = {"distances": "distance", "durations": "duration"}
"""The tables that have a value for each pair of sites, and the field of that value."""
FURTHER_LOAD = Field("load", "")
_OF_A_STOP = "demand_", "pickup_"
FURTHER_PREFIXES = {"customers": _OF_A_STOP, "orders": _OF_A_STOP, "fleet": ("capacity_",)}

_PRICE = "cost costs rate price tariff fee charge"
_CUSTOMER = "customer client order delivery stop store"
_DEPOT = "depot warehouse site facility hub"
_VEHICLE = "vehicle truck van"
_LENGTHS = "distance routedistance routelength"
_SPANS = "duration routeduration routetime shift shiftlength workingtime"
_END = "id node location site point code"
_LOAD = "total weight volume in"
_WINDOWS = "tw window timewindow deliverywindow"


def _ends(words: str, ends: str) -> str:
    return " ".join(word + end for word in words.split() for end in ends.split())


def _guarded(kind: Any, headers: str, keywords: str = "", **more: Any) -> Field:
    return Field(kind, headers, keywords, guarded=True, **more)


def _recent(kind: Any, headers: str, keywords: str = "", **more: Any) -> Field:
    return _guarded(kind, headers, keywords, recent=True, **more)


def _place(owner: str) -> dict[str, Field]:
    words = f"{owner} location loc coord coordinate position pos gps geo in"
    east, north = "longitude lon lng long longitud", "latitude lat latitud"
    return {
        "x": Field("distance", "x xcoord xcoordinate coordx easting", "", words, clues="x"),
        "y": Field("distance", "y ycoord ycoordinate coordy northing", "", words, clues="y"),
        "longitude": Field("angle", east, "", words, clues=east),
        "latitude": Field("angle", north, "", words, clues=north),
        "coordinates": Field(
            "text",
            "coordinates coords latlon latlng latlong latitudelongitude lonlat lnglat longlat "
            "longitudelatitude xy gps gpscoordinates geometry wkt point position location "
            "geolocation",
        ),
    }


def _window(attribute: str) -> dict[str, Field]:
    both = {"attribute": attribute, "timed": True, "term": "time windows (earliest, latest)"}
    return {
        "earliest": _guarded(
            "time",
            "earliest readytime opens opensat opentime openingtime openfrom deliverfrom notbefore "
            + _ends(_WINDOWS, "start open from early begin"),
            "earliest ready window tw",
            qualifiers=f"{_CUSTOMER} {_DEPOT} time start arrival departure service in 1",
            hints="start from open starttime",
            clues="earliest early ready start starts begin from open opens opening after min",
            blank=0.0,
            **both,
        ),
        "latest": _guarded(
            "time",
            "latest duetime closes closesat closetime closingtime openuntil deliverby notafter "
            + _ends(_WINDOWS, "end close to late until"),
            "latest due deadline window tw",
            qualifiers=f"{_CUSTOMER} {_DEPOT} time start arrival return service in 1",
            hints="end to until close endtime",
            clues="latest late due deadline end ends finish to until close closes closing by max",
            blank=math.inf,
            **both,
        ),
        "window": _guarded("text", "timewindow deliverywindow"),
    }


def _shift() -> dict[str, Field]:
    window, own = _window(""), "shift work working available availability"
    ends = {
        "earliest": _ends(own, "start begin from") + " earlieststart earliestdeparture",
        "latest": _ends(own, "end finish to until") + " latestend latestreturn",
    }
    return {
        **{
            end: window[end]._replace(
                headers=f"{window[end].headers} {headers}",
                qualifiers=f"{window[end].qualifiers} {_VEHICLE} driver",
                recent=True,
                attribute=end,
                term="a shift (earliest, latest)",
            )
            for end, headers in ends.items()
        },
        "window": _recent("text", "timewindow shift shifthours shifttime workinghours"),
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
            clues="wt passengers packages parcels items pieces boxes",
            attribute="demands",
            required=True,
        ),
        "service_time": _guarded(
            "time",
            "servicetime serviceduration stoptime stopduration unloadingtime unloadtime dwelltime",
            "service unloading dwell",
            qualifiers="customer delivery in",
            hints="duration",
            attribute="service_times",
            blank=0.0,
            timed=True,
        ),
        **_window("customer_windows"),
        "depots": _guarded(
            "text",
            "depots alloweddepots permitteddepots eligibledepots",
            hints="depot depotid warehouse",
            attribute="allowed_depots",
            blank=frozenset(),
            term="a customer's depots",
        ),
        "release_time": _recent(
            "time",
            "releasetime releasedat goodsready goodsreadytime goodsreadyat",
            "release",
            qualifiers="order in",
            attribute="release_times",
            blank=0.0,
            timed=True,
            term="release_time",
        ),
        "skills": _recent(
            "text",
            "skills skill requiredskills requiredskill skillsrequired skillrequired skillsneeded",
            attribute="skills",
            blank=frozenset(),
            term="skills",
        ),
        "vehicles": _recent(
            "text",
            "vehicles vehiclesallowed vehicletypesallowed "
            + _ends("allowed permitted eligible", "vehicles vehicletypes trucks vans"),
            attribute="allowed_vehicles",
            blank=frozenset(),
            term="a customer's vehicles",
        ),
        "pickup": _recent(
            "load",
            "pickup pickups pickupquantity pickupqty pickupdemand pickupload pickupamount",
            attribute="pickups",
            blank=0.0,
            term="pickup",
        ),
        "carrier_cost": _recent(
            "money",
            _ends("carrier outsourcing outsource courier", "cost costs price fee charge"),
            qualifiers="total in per order stop delivery",
            attribute="carrier_costs",
            blank=math.inf,
            term="carrier_cost",
        ),
        "day": _recent(
            "text",
            "day deliverydate deliveryday dateofdelivery visitdate visitday weekday dayofweek",
            attribute="days",
            blank="",
            term="days",
        ),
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
            clues="cost costs rent lease",
            attribute="opening_costs",
            required=True,
        ),
        "capacity": Field(
            "load",
            "capacity depotcapacity maxcapacity cap throughput",
            qualifiers=f"{_DEPOT} {_LOAD} max maximum storage supply",
            attribute="depot_capacities",
            blank=math.inf,
        ),
        "max_vehicles": Field(
            "count",
            "maxvehicles maximumvehicles vehiclelimit maxroutes maxtrucks vehicles",
            attribute="max_vehicles",
            blank=math.inf,
        ),
        "status": Field("text", "status", attribute="depot_status", blank=""),
        "handling_cost": _guarded(
            "money",
            "handlingcost handlingcosts handlingfee handlingrate unithandlingcost",
            f"{_PRICE} handling",
            per="load",
            attribute="handling_costs",
            blank=0.0,
            term="handling_cost",
        ),
        **_window("depot_windows"),
        "loading_time": _recent(
            "time",
            "loadingtime loadtime loadingduration reloadtime reloadingtime",
            "loading",
            qualifiers=f"{_DEPOT} in",
            attribute="loading_times",
            blank=0.0,
            timed=True,
            term="loading_time",
        ),
        "inbound_capacity": _recent(
            "load",
            _ends("inbound inboundtruck linehaul", "capacity size payload"),
            attribute="inbound_capacities",
            blank=math.inf,
            positive=True,
        ),
        "inbound_cost": _recent(
            "money",
            _ends("inbound inboundtruck linehaul", "cost costs costpertruck"),
            attribute="inbound_costs",
            blank=0.0,
            term="inbound_cost",
        ),
        "one_of": _recent("text", "oneof", attribute="one_of", blank="", term="one_of"),
    },
    "fleet": {
        "id": Field(
            "text", "id vehicleid truckid vehicle name type vehicletype", attribute="id", blank=""
        ),
        "capacity": Field(
            "load",
            "capacity vehiclecapacity maxcapacity cap payload maxload maxweight maxvolume",
            "capacity payload",
            f"{_VEHICLE} {_LOAD} max maximum load cargo carrying",
            clues="max weight volume load capacities",
            attribute="capacity",
            required=True,
            positive=True,
        ),
        "fixed_cost": Field(
            "money",
            "fixedcost fixedcosts vehiclefixedcost vehiclecost costpervehicle routecost cost "
            "startupcost dispatchcost",
            qualifiers=f"{_VEHICLE} route trip in",
            clues="fixed",
            attribute="fixed_cost",
            blank=0.0,
        ),
        "cost_per_distance": Field(
            "money",
            "costperdistance costperkm costpermile costperunitdistance distancecost variablecost "
            "perkm kmcost kmrate mileagerate",
            _PRICE,
            per="distance",
            attribute="cost_per_distance",
            blank=1.0,
        ),
        "count": Field(
            "count",
            "count vehiclecount numberofvehicles noofvehicles numvehicles nvehicles nbvehicles "
            "maxvehicles maximumvehicles fleetsize vehiclesavailable availablevehicles "
            "numberavailable numavailable numberoftrucks numtrucks maxtrucks numberofvans "
            "nooftrucks noofvans numvans maxvans truckcount trucksavailable vansavailable",
            clues="count quantity qty available number",
            attribute="count",
            blank=math.inf,
            term="count",
        ),
        "depot": _guarded(
            "text",
            "depot depotid homedepot basedepot",
            hints="startdepot warehouse",
            attribute="depot",
            term="a vehicle's depot",
        ),
        "max_distance": _guarded(
            "distance",
            "maxdistance maxrange maxkm maxmiles distancelimit " + _ends("max maximum", _LENGTHS),
            "range",
            clues="max maximum",
            attribute="max_distance",
            blank=math.inf,
            term="max_distance",
        ),
        "max_duration": _guarded(
            "time",
            "maxduration maxtime maxhours shiftlength durationlimit "
            + _ends("max maximum", _SPANS),
            "shift",
            clues="max maximum",
            hints="duration",
            attribute="max_duration",
            blank=math.inf,
            timed=True,
            term="max_duration",
        ),
        "max_stops": _guarded(
            "count",
            "maxstops stoplimit " + _ends("max maximum", "stops customers drops visits deliveries"),
            "stops",
            attribute="max_stops",
            blank=math.inf,
            positive=True,
            term="max_stops",
        ),
        "speed": _guarded(
            "distance",
            "speed kmh kph mph",
            "speed",
            qualifiers="average avg mean travel driving in",
            attribute="speed",
            positive=True,
        ),
        "cost_per_hour": _guarded(
            "money",
            "costperhour hourlyrate hourlycost hourcost",
            _PRICE,
            per="time",
            attribute="cost_per_hour",
            blank=0.0,
            timed=True,
            term="cost_per_hour",
        ),
        "max_trips": _recent(
            "count",
            "maxtrips maximumtrips triplimit maxtours maxtripsperday tripsperday",
            "trips",
            attribute="max_trips",
            blank=1.0,
            positive=True,
            term="max_trips",
        ),
        **_shift(),
        "skills": _recent(
            "text", "skills skill vehicleskills capabilities", attribute="skills", blank=frozenset()
        ),
        "detour": _guarded("factor", "detour detourfactor circuity circuityfactor", blank=1.0),
    },
    "durations": {
        **_PAIR,
        "duration": Field(
            "time",
            "duration time traveltime minutes min seconds value",
            "duration time",
            "road driving drive travel total in",
            required=True,
        ),
    },
    "distances": {
        **_PAIR,
        "distance": Field(
            "distance",
            "distance dist distancekm km miles length cost value",
            "distance dist",
            "road driving travel total in",
            required=True,
        ),
    },
}
FIELDS["orders"] = {
    "customer": Field(
        "text",
        _ends("customer client cust store shop location stop node site", "id no number code")
        + " customer client store shop location destination destinationid customername shipto",
    ),
    **{name: field for name, field in FIELDS["customers"].items() if name != "id"},
}
# Among customers, a bare date may be anything.
FIELDS["orders"]["day"] = FIELDS["customers"]["day"]._replace(
    headers=FIELDS["customers"]["day"].headers.replace("weekday", "date weekday")
)


def declared(table: str) -> dict[str, Field]:
    """The columns whose values an instance holds, apart from the sites' ids and places."""
    return {name: field for name, field in FIELDS[table].items() if field.attribute}


def is_recent(table: str, name: str) -> bool:
    return FIELDS[table].get(name, FURTHER_LOAD).recent or name.startswith("pickup_")
