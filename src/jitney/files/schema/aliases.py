"""The titles under which columns are recognised, best first, in the form of `titles.key`."""

from collections.abc import Mapping, Sequence

from jitney.model.fields import expand, specs_of
from jitney.model.people import DESTINATION, LAT, LON, ORIGIN, WHEN, Driver, Rider

Aliases = Mapping[str, Sequence[str]]

PICKUP_TIMES = expand(
    "{pickup,tpeppickup,lpeppickup,trippickup,tripstart,start}"
    f"{WHEN} startedat pickupdate 上车时间 datetime timestamp time 时间"
)
"""When a trip began or is to begin. It stands for the request unless the table has both."""

RECORDED_DROPOFFS = expand(
    "{dropoff,tpepdropoff,lpepdropoff,tripdropoff,tripend,end,arrival}" + WHEN + " endedat 下车时间"
)
"""When a past trip ended, which is no deadline."""

NAMES = expand("name fullname rider driver employee employeeid vehicle 姓名")
"""Taken as ids when there is no other, if they are all different."""

TRIP_NUMBERS = expand("{request,trip,ride,booking,order}{no,nr,number,ref,reference}")
"""Likewise, for riders."""

PERSON_IDS = expand("{rider,passenger,driver,user,customer,client,employee,member,person}id")
EMAILS = expand("email emailaddress mail")
ROLES = expand(
    "role rolle {user,person,participant,}type kind mode {driver,drive}or{rider,ride,passenger} "
    "{rider,passenger}ordriver {driver,rider,passenger}{driver,rider,passenger} iam iama 角色"
)
ZONES = (
    "(origin|destination|location|pickup|dropoff|from|to)id|zone|node|address|postcode|zip|"
    "^(origin|destination|from|to)$"
)
"""A pattern for titles under which places stand without coordinates."""

_POINT = "{location,point,coordinates,coords,latlon,latlng}"
_PLACE = "{place,location,zone,stop,station,node,site}"
NAMED_ENDS = {
    end: expand(f"{end} {stem}{_PLACE}{{id,,name,code}} {stem}{{id,code,communityarea,address}}")
    for end, stem in (("origin", ORIGIN), ("destination", DESTINATION))
}
"""Titles of columns that name an end. They are tried before those that may hold its point."""


ADDRESS_PARTS = ("street", "number", "postcode", "town")


def _aliases(person: type, origin: str = "") -> Aliases:
    """A person's fields, and the columns that hold two of them or part of one."""
    return {name: spec.aliases for name, spec in specs_of(person).items()} | {
        "origin": expand(f"{ORIGIN}{_POINT} origin pickup home from start {origin}"),
        "destination": expand(f"{DESTINATION}{_POINT} destination dest dropoff work office to end"),
        "origin_lon_lat": expand(ORIGIN + "{lonlat,lnglat}"),
        "destination_lon_lat": expand(DESTINATION + "{lonlat,lnglat}"),
        # The parts of an address are found together.
        **{f"{end}_{part}": () for end in NAMED_ENDS for part in ADDRESS_PARTS},
        "role": (),  # Found by its content.
        "person": ("person",),
        "date": expand("date 日期 {trip,travel,service,pickup,ride}date"),
    }


OF_TABLE: Mapping[str, Aliases] = {
    "riders": _aliases(Rider),
    "drivers": _aliases(Driver, "location position"),
    "hubs": {
        "lat": expand(LAT + " {hub,stop,station}{lat,latitude} y"),
        "lon": expand(LON + " {hub,stop,station}{lon,longitude,lng} x"),
        "address": ("address",),
    },
    "meeting_points": {
        "lat": expand(f"{LAT} {_PLACE}{{lat,latitude}} y"),
        "lon": expand(f"{LON} {_PLACE}{{lon,longitude,lng}} x"),
        "name": expand(f"name {_PLACE}name {_PLACE} id {_PLACE}{{id,code}}"),
        "address": ("address",),
    },
    "places": {
        "id": expand(f"id {_PLACE}{{id,code,no,number}} name {_PLACE}{{,name}} code address"),
        "lat": expand(f"{LAT} {_PLACE}{{lat,latitude}} centroid{{lat,latitude}} y"),
        "lon": expand(f"{LON} {_PLACE}{{lon,longitude,lng}} centroid{{lon,longitude,lng}} x"),
        "address": ("address",),
    },
}
