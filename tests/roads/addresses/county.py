"""A made-up map: a grid of roads 10 km wide, with named streets in four towns on it."""

from itertools import count

from tests.roads.towns import osm_text, osm_town, spot_of

DEGREE_M = 1 / spot_of(1, 0)[0]


class _Map:
    def __init__(self):
        self.nodes, self.ways = osm_town(11, 1000)
        self.tags, self.relations, self._ids = {}, [], count(1000)

    def node(self, north, east, **tags):
        self.nodes[ref := next(self._ids)] = north, east
        self.tags[ref] = _keys(tags)
        return ref

    def way(self, *points, **tags):
        refs = [point if isinstance(point, int) else self.node(*point) for point in points]
        self.ways.append((refs, _keys(tags)))
        return len(self.ways)

    def box(self, south, west, north, east, **tags):
        first = self.node(south, west)
        return self.way(first, (south, east), (north, east), (north, west), first, **tags)

    def street(self, name, north, east, length=300, **tags):
        self.way((north, east), (north, east + length), highway="footway", name=name, **tags)

    def house(self, street, number, north, east, **tags):
        return self.node(north, east, addr_street=street, addr_housenumber=number, **tags)


def _keys(tags):
    return {key.replace("addr_", "addr:").replace("__", ":"): v for key, v in tags.items()}


def county_text():
    m = _Map()
    m.node(
        1000, 1000, place="town", name="Altdorf", name__fr="Vieuxbourg", is_in__country_code="DE"
    )
    m.node(1000, 9000, place="town", name="Neustadt am Bach")
    m.node(9000, 1000, place="village", name="Lhota")
    m.node(1500, 1500, place="suburb", name="Gartenfeld")
    # Millbrook has a boundary, and no middle.
    m.relations.append((f"outer:w{m.box(7000, 7000, 10000, 10000)}", _boundary("Millbrook", "8")))
    m.relations.append((f"outer:w{m.box(-500, -500, 4000, 11000)}", _boundary("Südland", "4")))

    m.street("Hauptstraße", 1000, 1000)
    for number, east in (("1", 1000), ("9", 1200), ("9a", 1240), ("2", 1010)):
        m.house("Hauptstraße", number, 1010, east, addr_postcode="01234")
    m.street("Hauptstraße", 1000, 9000)
    m.house("Hauptstraße", "20-24", 1010, 9280, addr_postcode="05678")
    m.street("Müllerweg", 1200, 1000, name__fr="Chemin du Meunier")
    m.box(1210, 1090, 1230, 1110, building="yes", addr_street="Müllerweg", addr_housenumber="3")
    m.street("Friedrich-Ebert-Anlage", 1400, 1000)
    m.street("Lindenweg", 1600, 1000)
    m.street("Linsenweg", 1600, 9000)
    m.street("Kalevankatu", 1800, 1000)
    m.street("Storgatan", 2000, 1000)
    m.street("Avenue Saint-Charles", 2200, 1000)
    m.street("Via Giuseppe Garibaldi", 2400, 1000)
    m.street("Calle de Alcalá", 2600, 1000)
    m.street("улица Ленина", 2800, 1000)
    m.street("Avenue Albert II", 600, 1000)
    m.street("Kerkstraat", 400, 1000)
    m.relations.append(
        (
            f"house:n{m.node(410, 1020, addr_housenumber='7')}",
            {"type": "associatedStreet", "name": "Kerkstraat"},
        )
    )
    m.street("Ringstraße", 200, 200)
    m.street("Ringstraße", 200, 2400)
    m.house("Ringstraße", "4", 210, 2410)
    m.way((3000, 1000), (3000, 2000), highway="footway", name="Talstraße")
    m.way((3000, 2000), (3000, 2100), highway="footway", name="Talstraße", alt_name="Bachufer")

    m.node(9100, 1100, addr_place="Lhota", addr_housenumber="27")
    for name, north in (("High Street", 8000), ("Hyde Park Road", 8200), ("West 5th Avenue", 8400)):
        m.street(name, north, 8000)
    m.street("Oak Road", 8600, 8000)
    m.house("Oak Road", "6", 8610, 8010)
    m.house("High Street", "12", 8010, 8020, addr_postcode="AB1 2CD")
    ends = m.house("Hyde Park Road", "1", 8210, 8000), m.house("Hyde Park Road", "41", 8410, 8800)
    m.way(ends[0], (8210, 8800), ends[1], addr_interpolation="odd")

    m.node(900, 900, railway="station", name="Altdorf")
    m.node(1420, 1020, amenity="school", name="Goethe-Schule")
    m.node(1620, 1050, shop="supermarket", name="Billig")
    m.node(2420, 1050, shop="supermarket", name="Billig")
    m.node(2000, 2000, shop="furniture", name="Home")
    m.node(3500, 3500, highway="bus_stop", name="Kalevankatu")
    m.box(5000, 5000, 6000, 7000, aeroway="aerodrome", name="County Airfield", iata="XCA")
    m.node(5000, 5100, aeroway="terminal")
    return osm_text(m.nodes, m.ways, m.tags, m.relations)


def _boundary(name, level):
    return {"type": "boundary", "boundary": "administrative", "admin_level": level, "name": name}


def meters_of(lat, lon):
    """North and east, to the nearest 10 m."""
    return round(lat * DEGREE_M, -1), round((lon - 10) * DEGREE_M, -1)
