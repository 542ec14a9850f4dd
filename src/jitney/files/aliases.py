"""The names under which each column is recognised, best first, in the form of `columns.key`."""

from itertools import product

Aliases = dict[str, list[str]]

_LAT = ["lat", "latitude", "纬度", "breite", "latitud"]
_LON = ["lon", "longitude", "lng", "long", "经度", "länge", "longitud"]
_ORIGIN = "origin pickup pickupcentroid start from o orig source src pu home startstation departure"
_DESTINATION = (
    "destination dropoff dropoffcentroid end to d dest dst do drop work endstation arrival"
)
_ORIGIN += " 起点 上车"
_DESTINATION += " 终点 下车"


def _joined(first: str, second: str) -> list[str]:
    return [a + b for a, b in product(first.split(), second.split())]


def _coordinate(ends: str, axis: list[str], letter: str) -> list[str]:
    names = " ".join(axis)
    return _joined(ends, names) + _joined(names, ends) + _joined(ends, letter)


def _point(ends: str) -> list[str]:
    return [*_joined(ends, "location point coordinates coords latlon latlng"), *ends.split()[:2]]


_WHEN = "time datetime timestamp at"
_PLACES: Aliases = {
    "origin_lat": _coordinate(_ORIGIN, _LAT, "y"),
    "origin_lon": _coordinate(_ORIGIN, _LON, "x"),
    "destination_lat": _coordinate(_DESTINATION, _LAT, "y"),
    "destination_lon": _coordinate(_DESTINATION, _LON, "x"),
    "origin": _point(_ORIGIN),
    "destination": _point(_DESTINATION),
}
_DEPARTURE = [
    "earliest",
    *_joined("earliest", "time departure departuretime pickup pickuptime start"),
    *_joined("ready departure depart", _WHEN),
    *["ready", "departure", "notbefore", "leaveafter", "出发时间"],
]
_DEADLINE = [
    "latest",
    *_joined("latest", "time arrival arrivaltime dropoff dropofftime"),
    *["arriveby", "deadline", "arrivaldeadline", "最晚到达时间"],
]
_SHARED: Aliases = {
    "date": ["date", "日期", *_joined("trip travel service pickup ride", "date")],
    "tags": ["tags", "tag"],
    "needs": ["needs", "need", "requires", "requirements"],
    "avoid": ["avoid", "avoids"],
    "circle": ["circle"],
    "circle_only": ["circleonly"],
}

PICKUP_TIMES = [
    *_joined("pickup tpeppickup lpeppickup trippickup tripstart start", _WHEN),
    *["startedat", "pickupdate", "上车时间", "datetime", "timestamp", "time", "时间"],
]
"""When a trip began or is to begin. It stands for the request unless the table has both."""

RECORDED_DROPOFFS = [
    *_joined("dropoff tpepdropoff lpepdropoff tripdropoff tripend end arrival", _WHEN),
    *["endedat", "下车时间"],
]
"""When a past trip ended, which is no deadline."""

RIDERS: Aliases = {
    "id": [
        "id",
        *_joined("request trip ride booking order rider passenger", "id"),
        "uniquekey",
        "编号",
    ],
    "requested": ["requested", *_joined("request requested booking booked created order", _WHEN)],
    "earliest": _DEPARTURE,
    "latest": _DEADLINE,
    "cancelled": [
        "cancelled",
        "canceled",
        *_joined("cancelled canceled cancel cancellation", _WHEN),
    ],
    **_PLACES,
    "party": [
        *["party", "partysize", "passengercount", "passengers", "numpassengers"],
        *["numberofpassengers", "pax", "people", "persons", "groupsize", "seats", "人数"],
    ],
    "max_transfers": ["maxtransfers"],
    "alone": ["alone", "ridealone"],
    **_SHARED,
}

DRIVERS: Aliases = {
    "id": ["id", *_joined("driver vehicle car taxi cab", "id"), "编号"],
    "announced": ["announced", *_joined("announced announcement", _WHEN)],
    "earliest": [*_DEPARTURE, "shiftstart", "availablefrom", *_joined("start shiftstart", _WHEN)],
    "latest": [
        *_DEADLINE,
        "shiftend",
        "availableuntil",
        "availableto",
        *_joined("end shiftend", _WHEN),
    ],
    **_PLACES,
    "origin_lat": [*_PLACES["origin_lat"], *_LAT],
    "origin_lon": [*_PLACES["origin_lon"], *_LON],
    "origin": [*_PLACES["origin"], "location", "position"],
    "seats": [
        "seats",
        "capacity",
        *_joined("free available spare num numberof", "seats"),
        "seatsavailable",
        "座位数",
    ],
    "max_detour": ["maxdetour", *_joined("maxdetour", "s seconds min mins minutes")],
    "min_pay_per_km": ["minpayperkm"],
    "min_profit": ["minprofit"],
    "tolls": ["tolls", "toll"],
    **_SHARED,
}

NAMES = ["name", "fullname", "rider", "driver", "employee", "employeeid", "vehicle", "姓名"]
"""Taken as ids when there is no other, if they are all different."""

POINTS: Aliases = {
    "lat": [*_LAT, *_joined("hub stop station", "lat latitude"), "y"],
    "lon": [*_LON, *_joined("hub stop station", "lon longitude lng"), "x"],
}
