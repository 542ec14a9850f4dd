import gzip

import pytest
from hypothesis import given
from hypothesis import strategies as st
from rapidfuzz.distance import OSA

from jitney import InputError
from jitney.dispatch.named_places import place_names
from jitney.model.settings import Settings
from jitney.roads.addresses import index
from jitney.roads.addresses.extract import house_numbers
from jitney.roads.addresses.names import Slips
from tests.roads.addresses.county import meters_of
from tests.roads.towns import osm_text, osm_town

FOUND = {
    ((1010, 1200), "house"): [
        *("Hauptstraße 9, Altdorf", "HAUPTSTRASSE 9 ALTDORF", "9 hauptstr., altdorf"),
        *("Altdorf, Haupt Str 9", "Hauptstr.9, 01234", "Hauptstr. 9, 1234 Altdorf"),
        *("Hauptstrase 9, Altdrof", "Hauptstraße Nr. 9, D-01234 Altdorf, Deutschland"),
        *("Hauptstraße 9, Vieuxbourg", "Hauptstraße 9b, Altdorf", "Hauptstraße 9, Gartenfeld"),
        *("Acme GmbH, Hauptstraße 9, Altdorf", "Hauptstraße 9, 2. OG links, Altdorf, Südland"),
        *("Hauptstraße 9, 05678 Altdorf", "HauptstraBe 9, Altdorf", "Hauptstrae 9, Altdorf"),
    ],
    ((1010, 1240), "house"): ["Hauptstraße 9 A, Altdorf", "9a Hauptstraße, Altdorf"],
    ((1010, 9280), "house"): ["Hauptstraße 22, Neustadt", "Hauptstr. 20-24, 05678"],
    ((1010, 1100), "interpolated"): ["Hauptstraße 5, Altdorf"],
    ((1000, 1150), "street"): ["Hauptstraße 80, Altdorf", "Hauptstraße, Altdorf"],
    ((1000, 9150), "street"): ["Hauptstraße 1, Neustadt am Bach"],
    ((1010, 9280), "street"): ["Hauptstraße 26, Neustadt"],
    ((1220, 1100), "house"): ["Muellerweg 3", "Mullerweg 3", "3, ch. du Meunier", "Müllerw. 3"],
    ((1400, 1150), "street"): ["Fr.-Ebert-Anlage 2", "friedrich ebert anlage"],
    ((1800, 1150), "street"): ["Kalevank. 3", "Kalevankatu", "Kalevanktu 3"],
    ((2000, 1150), "street"): ["Storg. 3"],
    ((2200, 1150), "street"): ["4 bis av St Charles", "4, Ave. Saint Charles, 01234 Altdorf Cedex"],
    ((2400, 1150), "street"): ["Via Garibaldi 7", "v. G. Garibaldi, 7"],
    ((2600, 1150), "street"): ["C/ Alcala 20, 3º izq", "Calle Alcalá nº 20"],
    ((2800, 1150), "street"): ["ул. Ленина, д. 5", "Lenina 5"],
    ((410, 1020), "house"): ["Kerkstr. 7"],
    ((210, 2410), "house"): ["Ringstraße 4, Altdorf"],
    ((3000, 2050), "street"): ["Bachufer"],
    ((9100, 1100), "house"): ["Lhota 27"],
    ((8010, 8020), "house"): [
        *("12 High St", "Flat 3, 12 High Street, Millbrook AB1 2CD", "3/12 high street"),
        *("12 High St Apt 4B, Millbrook", "12 High Street #4"),
    ],
    ((8010, 8020), "postcode"): ["ab12cd"],
    ((8210, 8500), "interpolated"): ["21 Hyde Park Rd"],
    ((8400, 8150), "street"): ["12345 W 5th Ave", "10 West Fifth Avenue, Millbrook 99999"],
    ((8610, 8010), "house"): ["6 Oek Road, Millbrook"],
    ((900, 900), "place"): ["Altdorf station", "Bahnhof Altdorf", "Altdorf Bhf"],
    ((1420, 1020), "place"): ["goetheschule", "Goethe Shule, Altdorf"],
    ((1620, 1050), "place"): ["Billig, Lindenweg", "Billig Lindenweg 4, Altdorf"],
    ((5000, 5100), "place"): ["County Airfield", "XCA airport", "airport"],
}

REFUSED = {
    "add the town": ["Hauptstraße 9", "Hauptstr"],
    "copy the one": ["Ringstraße 50, Altdorf", "Billig"],
    "in that town": ["Müllerweg 3, Neustadt", "Lindenweg 1, Neustadt", "12 High St, Südland"],
    "called 'berlin'": ["Müllerweg 3, Berlin", "Berlin, 3 Müllerweg", "Müllerweg 3 Berlin"],
    "called 'france'": ["Müllerweg 3, France"],
    "at that postcode": ["Müllerweg 3, 80331"],
    "only a town": ["Altdorf", "01234 Altdorf", "Lhota"],
    "only a postcode": ["01234"],
    "no street or named place": [
        *("Mondweg 3, Altdorf", "Mondweg 3, Gartenfeld, Altdorf", "ask at reception", "home"),
        *("Park Road", "12 High Road", "West 6th Avenue", "East 5th Avenue", "Avenue Albert I"),
        *("Oek Road, Millbrook", "Obere Hauptstraße 9, Altdorf", "Bullig", "?!"),
    ],
    "too long": ["Hauptstraße 9, Altdorf " * 20],
}


@pytest.mark.parametrize(("expected", "texts"), FOUND.items(), ids=[t[0] for t in FOUND.values()])
def test_an_address_is_found_as_people_type_it(names, expected, texts):
    places = zip(texts, names.look_up(texts), strict=True)
    found = {text: p.problem or (meters_of(p.lat, p.lon), p.precision) for text, p in places}
    assert found == dict.fromkeys(texts, expected)


@pytest.mark.parametrize(("reason", "texts"), REFUSED.items(), ids=list(REFUSED))
def test_what_is_absent_or_ambiguous_is_refused(names, reason, texts):
    places = zip(texts, names.look_up(texts), strict=True)
    assert {t: p for t, p in places if reason not in (p.problem or "") or p.lat is not None} == {}


def test_a_label_says_no_more_than_was_found(names):
    texts = ["hauptstr 9a altdorf", "hauptstr 9c altdorf", "hauptstr 80 altdorf", "Bahnhof Altdorf"]
    assert [place.label for place in names.look_up(texts)] == [
        *("Hauptstraße 9a, 01234 Altdorf", "Hauptstraße 9, 01234 Altdorf"),
        *("Hauptstraße, Altdorf", "Altdorf station, Altdorf"),
    ]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Hauptstraße 9", [((1010, 1200), "house"), ((1000, 9150), "street")]),
        ("Ringstraße 50, Altdorf", [((200, 350), "street"), ((200, 2550), "street")]),
        ("Billig", [((1620, 1050), "place"), ((2420, 1050), "place")]),
        ("Müllerweg 3, Berlin", [((1220, 1100), "house")]),
        ("12 High Road", [((8010, 8020), "house")]),
    ],
)
def test_each_candidate_can_be_copied_back(names, text, expected):
    (refused,) = names.look_up([text])
    assert all(label in refused.problem for label in refused.candidates)
    places = names.look_up(refused.candidates)
    assert [(meters_of(p.lat, p.lon), p.precision) for p in places] == expected


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("haupt", ["Hauptstraße, Altdorf", "Hauptstraße, Neustadt am Bach"]),
        ("Hauptstraße 22, neu", ["Hauptstraße 22, 05678 Neustadt am Bach"]),
        ("12 hig", ["High Street 12, AB1 2CD Millbrook"]),
        ("garib", ["Via Giuseppe Garibaldi, Altdorf"]),
        ("Storgaten", ["Storgatan, Altdorf"]),
        ("", []),
        ("zzz", []),
    ],
)
def test_a_half_typed_text_is_completed(names, text, labels):
    offered = names.suggest(text)
    offered.sort(key=lambda place: place.label)
    assert [place.label for place in offered] == labels
    assert [place[:2] for place in names.look_up(labels)] == [place[:2] for place in offered]


WORDS = "Hauptstraße High St 12 9 a , Altdorf 01234 AB1 2CD Billig Lhota ( ) . flat nr 5th in - ² ٣"


@given(st.lists(st.sampled_from(WORDS.split()) | st.text(max_size=4), max_size=9))
def test_any_text_gets_a_place_or_a_reason(names, words):
    (place,) = names.look_up([text := " ".join(words)])
    assert (place.problem is None) != (place.lat is None)
    assert all(offer.label for offer in names.suggest(text))


@given(st.sets(st.text("abc", min_size=2, max_size=6), max_size=60), st.text("abc", min_size=3))
def test_slips_are_the_keys_one_edit_away(keys, typed):
    assert Slips(keys).near(typed) == sorted(k for k in keys if OSA.distance(k, typed) == 1)


def test_a_tag_may_hold_several_house_numbers():
    assert house_numbers("3 B;4bis, 10-12") == [(3, "b"), (4, "bis"), (10, "-"), (12, "-")]
    assert house_numbers("1-999") == [(1, "")]
    assert house_numbers("Old Mill") == house_numbers("12345678901") == []


def test_the_index_is_built_at_the_first_address_and_kept(county, tmp_path, map_cache, monkeypatch):
    (packed := tmp_path / "county.osm.gz").write_bytes(gzip.compress(county.read_bytes()))
    names = place_names(Settings(roads=packed), None)
    assert names.look_up(["0.01, 10.01"])[0][:2] == (0.01, 10.01)
    assert not list(map_cache.iterdir())
    (first,) = names.look_up(["Lhota 27"])
    monkeypatch.setattr(index, "read_features", None)
    assert place_names(Settings(roads=packed), None).look_up(["Lhota 27"]) == [first]
    assert first.precision == "house"


def test_a_map_without_names_refuses_each_address_and_no_map_refuses_the_run(tmp_path):
    (path := tmp_path / "bare.osm").write_text(osm_text(*osm_town(3)))
    names = place_names(Settings(roads=path), None)
    assert "no street or named place in bare.osm" in names.look_up(["High Street 1"])[0].problem
    assert names.suggest("High") == []
    with pytest.raises(InputError, match=r"absent\.osm.* cannot be opened"):
        place_names(Settings(roads=tmp_path / "absent.osm"), None).look_up(["High Street 1"])


def test_the_streets_of_a_graphml_file_are_found(tmp_path):
    keys = "".join(f'<key id="{key}" attr.name="{key}"/>' for key in ("x", "y", "name"))
    nodes = "".join(
        f'<node id="{n}"><data key="x">{10 + n / 1000}</data><data key="y">0</data></node>'
        for n in (0, 1)
    )
    edge = """<edge source="0" target="1"><data key="name">['Markt', "'t Pad"]</data></edge>"""
    (path := tmp_path / "town.graphml").write_text(
        f"<graphml>{keys}<graph>{nodes}{edge}</graph></graphml>"
    )
    places = place_names(Settings(roads=path), None).look_up(["markt 3", "t pad"])
    assert [(p.label, p.lon) for p in places] == [("Markt", 10.0005), ("'t Pad", 10.0005)]
